"""result.npz: the problem and its result as plain arrays, so that a folder needs nothing outside itself."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from zonation.errors import InputError
from zonation.exact.bound import Bound
from zonation.files.atomic import load_arrays, save_arrays, table_as_facts, table_from_facts
from zonation.model.objectives import choose_objectives
from zonation.results.packing import pack_model, unpack_model
from zonation.results.records import FrontRecord, PlanRecord
from zonation.schedules.schedule_table import GENE

FORMAT, FILE = 1, "result.npz"
_TABLES = ("history", "runs", "weight_ranges")


def store(answer: PlanRecord | FrontRecord, path: Path) -> None:
    table = answer.model.schedules
    arrays, facts = pack_model(answer.model)
    facts |= {"format": FORMAT, "facts": answer.facts, "columns": answer.model.columns}
    arrays["values"] = np.atleast_2d(answer.values)
    genes = None if answer.genes is None else answer.genes.astype(np.min_scalar_type(table.counts.max() - 1))
    if isinstance(answer, FrontRecord):
        arrays["plans"], facts["objectives"] = genes, answer.aims.names
    else:
        shares = answer.shares if table.names is None else answer.schedule_shares
        arrays |= {"plan": genes, "shares": shares, "frequency": answer.reserve_frequency}
        facts["bound"] = answer.lower_bound and asdict(answer.lower_bound)
    for name in _TABLES:
        if (frame := getattr(answer, name, None)) is not None:
            facts[name] = table_as_facts(frame)
    save_arrays(path, {name: array for name, array in arrays.items() if array is not None}, facts)


def load_record(folder: Path) -> PlanRecord | FrontRecord:
    path = folder / FILE
    if not path.is_file():
        raise InputError(f"{folder}: is not a result folder: it has no {FILE}. Name the folder that a search wrote.")
    arrays, facts = load_arrays(path, "Restore it from a copy, or run the search again.")
    if facts.get("format") != FORMAT:
        raise InputError(f"{folder}: has format {facts.get('format')}, which is newer than this zonation. Upgrade it.")
    model = unpack_model(arrays, facts)
    values = arrays["values"][:, [facts["columns"].index(column) for column in model.columns]]
    tables = {name: table_from_facts(facts[name]) for name in _TABLES if name in facts}
    if "plans" in arrays:
        aims, genes = choose_objectives(model, facts["objectives"])[1], arrays["plans"].astype(GENE)
        return FrontRecord(model=model, genes=genes, values=values, aims=aims, facts=facts["facts"], **tables)
    return PlanRecord(
        model=model,
        genes=arrays["plan"].astype(GENE) if "plan" in arrays else None,
        values=values[0],
        facts=facts["facts"],
        schedule_shares=arrays["shares"].ravel() if "shares" in arrays else None,
        reserve_frequency=arrays.get("frequency"),
        lower_bound=facts["bound"] and Bound(**facts["bound"]),
        **tables,
    )
