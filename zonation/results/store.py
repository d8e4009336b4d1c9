"""result.npz: the problem and its result as plain arrays, so that a folder needs nothing outside itself."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from zonation.errors import InputError, some, warn
from zonation.exact.bound import Bound
from zonation.files.atomic import checksum, load_arrays, reading_stored, save_arrays, table_as_facts, table_from_facts
from zonation.model.model import Model
from zonation.model.objectives import choose_objectives
from zonation.results.packing import pack_model, unpack_model
from zonation.results.records import FrontRecord, PlanRecord
from zonation.results.stored_checks import measured_again, need
from zonation.schedules.schedule_table import GENE

FORMAT, FILE = 1, "result.npz"
_ADVICE = "Restore it from a copy, or run the search again."
_TABLES = ("history", "runs", "weight_ranges", "draws")


def store(answer: PlanRecord | FrontRecord, path: Path) -> None:
    table = answer.model.schedules
    arrays, facts = pack_model(answer.model)
    facts |= {"format": FORMAT, "facts": answer.facts, "columns": answer.model.columns}
    arrays["values"] = np.atleast_2d(answer.values)
    narrowest = np.min_scalar_type(table.extra_sizes.max(initial=table.counts.max()) - 1)
    genes = None if answer.genes is None else answer.genes.astype(narrowest)
    if isinstance(answer, FrontRecord):
        arrays["plans"], facts["objectives"] = genes, answer.criteria.names
    else:
        shares = answer.shares if table.names is None else answer.schedule_shares
        arrays |= {"plan": genes, "shares": shares, "frequency": answer.reserve_frequency}
        arrays["replacement_cost"] = answer.replacement_cost
        facts["bound"] = answer.lower_bound and asdict(answer.lower_bound)
    for name in _TABLES:
        if (frame := getattr(answer, name, None)) is not None:
            facts[name] = table_as_facts(frame)
    arrays = {name: array for name, array in arrays.items() if array is not None}
    save_arrays(path, arrays | {"checksum": checksum(arrays, facts)}, facts)


def load_record(folder: Path) -> PlanRecord | FrontRecord:
    path = folder / FILE
    if not path.is_file():
        raise InputError(f"{folder}: is not a result folder: it has no {FILE}. Name the folder that a search wrote.")
    arrays, facts = load_arrays(path, _ADVICE)
    if facts.get("format") != FORMAT:
        raise InputError(f"{folder}: has format {facts.get('format')}, which is newer than this zonation. Upgrade it.")
    with reading_stored(path, _ADVICE):
        return _record(path, arrays, facts)


def _record(path: Path, arrays: dict[str, np.ndarray], facts: dict[str, Any]) -> PlanRecord | FrontRecord:
    written = arrays.pop("checksum", None)
    is_intact = written is not None and written == checksum(arrays, facts)
    model, is_front = unpack_model(arrays, facts), "objectives" in facts
    table, genes, shares = model.schedules, None, None
    if is_front or "shares" not in arrays:
        genes = arrays["plans" if is_front else "plan"]
        need(genes.ndim == 1 + is_front and len(genes) and table.has_plans(genes), "plans")
        genes = np.ascontiguousarray(genes, GENE)
    else:
        shares = arrays["shares"].ravel()
        need(shares.shape == (len(table),) and (shares >= 0).all(), "shares")
    need(arrays["values"].shape == (len(arrays["plans"]) if is_front else 1, len(facts["columns"])), "figures")
    values = arrays["values"][:, [facts["columns"].index(column) for column in model.columns]].astype(float)
    if not is_intact:
        values = _own_values(path, model, measured_again(model, genes, shares, values), values, written is not None)
    tables = {name: table_from_facts(facts[name]) for name in _TABLES if name in facts}
    if is_front:
        assert genes is not None
        criteria = choose_objectives(model, facts["objectives"])[1]
        return FrontRecord(model=model, genes=genes, values=values, criteria=criteria, facts=facts["facts"], **tables)
    frequency = arrays.get("frequency")
    need(frequency is None or frequency.shape == (len(model.forest),), "frequencies")
    costs = arrays.get("replacement_cost")
    need(costs is None or (costs.shape == (len(model.forest),) and costs.dtype == float), "replacement costs")
    return PlanRecord(
        model=model,
        genes=genes,
        values=values[0],
        facts=facts["facts"],
        schedule_shares=shares,
        reserve_frequency=frequency,
        replacement_cost=costs,
        lower_bound=facts["bound"] and Bound(**facts["bound"]),
        **tables,
    )


def _own_values(path: Path, model: Model, measured: np.ndarray, stored: np.ndarray, edited: bool) -> np.ndarray:
    """A file with no checksum may differ because a measure has since been corrected, and must still open."""
    wrong = some(np.array(model.columns)[~np.isclose(stored, measured, 0, 0, equal_nan=True).all(axis=0)], 4)
    if edited and (wrong or model.own):
        raise ValueError(f"its figures for {wrong or some(model.own)} are not known to be those of its plans")
    if wrong:
        warn(f"{path}: its figures for {wrong} are not those of its plans, so they have been worked out again.")
    return measured
