"""Read a plan: a period for every stand."""

from pathlib import Path
from typing import Any

import numpy as np

from zonation.errors import InputError, some
from zonation.files.ids import UNKNOWN, locate, refuse_repeats, unknown_stands
from zonation.files.read import Reader
from zonation.files.sheets import sheet_names
from zonation.files.table import Table, fold

# A plan saved in a legacy code page is read in whichever one spells the forest's ids.
_CODE_PAGES = (None, "cp1250", "cp1251", "cp1257", "cp1254", "cp1253", "mac_roman", "cp850", "cp932", "gbk")


def read_plan(
    source: Any, ids: np.ndarray, id_column: str, needed: np.ndarray, periods: int
) -> tuple[np.ndarray, list[str]]:
    """Periods in the order of `ids`, and notes on what was passed over. Non-forest stands aren't `needed`."""
    table, column, rows = _match(source, ids, id_column)
    if (rows == UNKNOWN).any():
        raise unknown_stands(table, column, rows, "this forest")
    refuse_repeats(table, column, rows)
    period = table.need("period", "the plan")
    advice = f"Give 1 to {periods}, or 0 for a stand that is left standing."
    values = table.numbers(period, if_empty=advice)
    wrong = ~np.isin(values, np.arange(periods + 1))
    if wrong.any():
        raise table.fault(np.flatnonzero(wrong), period, "is not a period of this problem", advice)
    missing = np.setdiff1d(np.flatnonzero(needed), rows)
    if len(missing):
        raise InputError(f"{table.name}: has no row for stand {some(ids[missing])}. Add one for each. {advice}")
    plan = np.zeros(len(ids), dtype=np.int64)
    plan[rows] = values
    notes = []
    if (bare := (plan > 0) & ~needed).any():
        notes.append(f"{table.name} cuts stand {some(ids[bare])}, which has no volume. That counts as no cut.")
    if zone := table.find("zone"):
        zones = np.array([fold(text) for text in table.texts(zone)])
        if (against := zones == np.where(values > 0, "reserve", "harvest")).any():
            notes.append(f"{table.name}: zone and period disagree for stand {some(ids[rows[against]])}. Period counts.")
    return plan, notes


def _sheet(source: Any) -> str | None:
    names = sheet_names(Reader().path(source)) if isinstance(source, str | Path) else []
    if len(names) < 2:
        return None
    if "plan" not in map(fold, names):
        raise InputError(f"{source}: has {len(names)} sheets. Name the one with the plan 'plan', or save it alone.")
    return "plan"


def _match(source: Any, ids: np.ndarray, id_column: str) -> tuple[Table, str, np.ndarray]:
    tries, sheet = [], _sheet(source)
    for encoding in _CODE_PAGES:
        try:
            table = Reader(Path(), encoding).table(source, ("stand_id", id_column, "period"), sheet, "the plan")
            column = table.find("stand_id", id_column) or table.need("stand_id", "the plan")
        except InputError:
            if encoding is None:
                raise
            continue
        tries.append((table, column, locate(table.texts(column), ids)))
        if (tries[-1][2] != UNKNOWN).all():
            return tries[-1]
        if not tries[0][0].notes:
            break
    return tries[0]
