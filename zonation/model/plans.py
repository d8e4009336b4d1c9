"""Check the plans that a user gives, and bring them to the form that the kernels read."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, some, warn
from zonation.files.spec import as_list
from zonation.kernels.threads import in_threads
from zonation.model.model import Model
from zonation.model.road_tables import with_routes_beside
from zonation.model.routing import with_routes
from zonation.schedules.old_plan import nearest_allowed
from zonation.schedules.plan_file import read_plan
from zonation.schedules.schedule_table import GENE

BLOCK_CELLS = 2**17  # few enough to stay in the processor's cache between passes


def plan_from_table(model: Model, source: Any) -> tuple[np.ndarray, list[str]]:
    """A plan from a file or a DataFrame, and notes on the reading."""
    genes, notes = stand_genes(model, source)
    return with_routes_beside(model, genes, source, notes), notes


def stand_genes(model: Model, source: Any) -> tuple[np.ndarray, list[str]]:
    """The same, without routes and mills."""
    given = model.settings.schedules
    if model.settings.marxan is not None:
        return read_plan(source, model.forest, model.schedules, gene_column="solution")
    if given is None:
        return read_plan(source, model.forest, model.schedules)
    ids = "stand_id" if given.key else given.columns.id or "stand_id"
    return read_plan(
        source, model.forest, model.schedules, (as_list(ids), as_list(given.columns.schedule or "schedule"))
    )


def allowed_plans(model: Model, plans: Any) -> np.ndarray:
    """Plans to start from, as `checked_plans` gives them. They may have been made under other locks and rules."""
    given = checked_plans(model, plans, 1)
    allowed = np.array([nearest_allowed(model.schedules, plan) for plan in np.atleast_2d(given)]).reshape(given.shape)
    if (changed := np.atleast_2d(allowed != given)[:, : len(model.forest)].any(axis=0)).any():
        warn(
            f"A lock or rule bars the start's choice for stand {some(model.forest.ids[changed])}, "
            "so it takes the nearest schedule that is allowed."
        )
    return allowed


def checked_plans(model: Model, plans: Any, workers: int) -> np.ndarray:
    """One plan or a batch as C-ordered genes, with 0 for non-forest stands. A plan that lacks routes gets some."""
    forest, table = model.forest, model.schedules
    if isinstance(plans, pd.Series) and not isinstance(plans.index, pd.RangeIndex):
        plans = pd.DataFrame({"stand_id": plans.index, "schedule": plans.to_numpy()})
    if isinstance(plans, str | Path | pd.DataFrame):
        plans = plan_from_table(model, plans)[0]
    plans = np.asarray(plans)
    if plans.shape == (len(forest),) and plans.dtype.kind in "UO" and table.names is not None:
        plans = plan_from_table(model, pd.DataFrame({"stand_id": forest.ids, "schedule": plans}))[0]
    if plans.ndim not in (1, 2) or plans.shape[-1] not in (len(forest), table.width) or plans.dtype.kind not in "iufb":
        routes = f", or {table.width:,} numbers with its routes and mills" * (table.network is not None)
        raise InputError(
            f"A plan has a number for each of the {len(forest):,} stands{routes}, not shape {plans.shape}."
        )
    rows, step = np.atleast_2d(plans), max(1, BLOCK_CELLS // plans.shape[-1])
    narrowed, keep, last = np.empty(rows.shape, GENE), table.forested.astype(GENE), table.last_gene
    if plans.shape[-1] > len(forest):
        keep = np.append(keep, np.ones(len(table.extra_sizes), GENE))
        last = np.append(last, (table.extra_sizes - 1).astype(GENE))

    def narrow(start: int) -> None:
        given, small = rows[start : start + step], narrowed[start : start + step]
        with np.errstate(invalid="ignore"):
            small[:] = given
        # Read as unsigned, a negative integer is too large as well, so one pass checks both ends.
        whole = given.dtype.kind in "iu" and given.dtype.isnative and given.itemsize > small.itemsize
        highest = (given.view(f"u{given.itemsize}") if whole else small).max(axis=0)
        if (highest > last).any() or not (whole or (small == given).all()):
            row, stand = np.argwhere((small > last) | (small != given))[0]
            if stand >= len(forest):
                raise InputError(
                    f"Gene {stand}, for a mill or a route, is {given[row, stand]}. Give 0 to {last[stand]}."
                )
            word = "period" if table.names is None else "gene"
            raise InputError(f"Stand {forest.ids[stand]} has {word} {given[row, stand]}. Give 0 to {last[stand]}.")
        small *= keep

    in_threads(narrow, range(0, len(rows), step), workers)
    return with_routes(model, narrowed.reshape(plans.shape))
