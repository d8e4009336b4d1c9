"""Read a plan: a schedule for every stand, by its name or, where schedules have none, by its period."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, file_error, some, suggest
from zonation.files.ids import UNKNOWN, locate, refuse_repeats, unknown_stands
from zonation.files.reader import Reader
from zonation.files.sheets import sheet_names
from zonation.files.table import KEY_JOIN, Table, fold
from zonation.forest.forest import Forest
from zonation.forest.planning_units import ID_COLUMNS
from zonation.schedules.schedule_table import ScheduleTable

# A plan saved in a legacy code page is read in whichever one spells the forest's ids and schedules.
_CODE_PAGES = (None, "cp1250", "cp1251", "cp1257", "cp1254", "cp1253", "mac_roman", "cp850", "cp932", "gbk")


def read_plan(
    source: Any, forest: Forest, schedules: ScheduleTable, keys: tuple[list[str], ...] = (), gene_column: str = ""
) -> tuple[np.ndarray, list[str]]:
    """Genes in the forest's order, and notes on what was passed over. Non-forest stands need no row.

    `keys` are the columns that the user's own table has for the stand and the schedule. A table with the `gene_column`
    and no schedules is one of Marxan's solutions.
    """
    sheet, first_fault = plan_sheet(source, Reader()), None
    columns = [KEY_JOIN.join(key) for key in keys]
    id_names, schedule_names = ("stand_id", forest.id_column, *columns[:1]), ("schedule", *columns[1:])
    id_names += ID_COLUMNS * bool(gene_column)
    wanted = (
        *id_names,
        *schedule_names,
        "period",
        *[gene_column] * bool(gene_column),
        *(name for key in keys for name in key),
    )
    for encoding in _CODE_PAGES:
        table = None
        try:
            table = Reader(Path(), encoding).table(source, wanted, sheet, "the plan")
            for key in (key for key in keys if all(map(table.find, key))):
                table = table.keyed_by(key, "the plan")[0]
            id_column = table.find(*id_names) or table.need("stand_id", "the plan")
            if gene_column and not table.find(*schedule_names) and (column := table.find(gene_column)):
                table = table.with_cells({"schedule": _named_genes(table, column, schedules)})
            return _genes(table, id_column, table.find(*schedule_names), forest, schedules)
        except InputError as error:
            first_fault = first_fault or error
            if encoding is None and not (table and table.notes):
                break
    raise first_fault or InputError


def _named_genes(table: Table, column: str, schedules: ScheduleTable) -> np.ndarray:
    genes = table.numbers(column)
    if len(wrong := np.flatnonzero(~np.isin(genes, (0, 1)))):
        raise table.fault(wrong, column, "is not 0 or 1", "Give 1 for a unit in the reserve, and 0 for the others.")
    return schedules.name_of(genes.astype(np.int64))


def plan_sheet(source: Any, reader: Reader) -> str | None:
    names = sheet_names(reader.path(source)) if isinstance(source, str | Path) else []
    if len(names) < 2:
        return None
    if "plan" not in map(fold, names):
        raise file_error(source, f"has {len(names)} sheets. Name the one with the plan 'plan', or save it alone.")
    return "plan"


def _genes(
    table: Table, id_column: str, name_column: str | None, forest: Forest, schedules: ScheduleTable
) -> tuple[np.ndarray, list[str]]:
    ids = forest.ids
    place, stands = forest.named(table.texts(id_column))
    table = table if forest.parents is None else table.take(place)
    if (stands == UNKNOWN).any():
        raise unknown_stands(table, id_column, stands, "this forest")
    refuse_repeats(table, id_column, stands)
    if schedules.names is None:
        counted = table.find("period") or name_column or table.need("period", "the plan")
        advice = f"Give 1 to {schedules.calendar.periods}, or 0 for a stand that is left standing."
        rows = _by_period(table, counted, stands, schedules, advice)
    else:
        counted, advice = name_column or table.need("schedule", "the plan"), "Name one of its schedules."
        rows = _by_name(table, counted, stands, ids, schedules)
    missing = np.setdiff1d(np.flatnonzero(schedules.forested), stands)
    if len(missing):
        raise file_error(table.name, f"has no row for stand {some(ids[missing])}. Add one for each. {advice}")
    plan, notes = np.zeros(len(ids), dtype=np.int64), []
    plan[stands] = rows - schedules.start[stands]
    if (bare := (plan > 0) & ~schedules.forested).any():
        notes.append(f"{table.name} cuts stand {some(ids[bare])}, which has no volume. That counts as no cut.")
    follows = {"zone": schedules.zones[rows], "period": schedules.first_opening[rows]}
    for name, expected in (follows | {"schedule": schedules.name_of(rows)}).items():
        if (column := table.find(name)) and column != counted:
            given = np.array([fold(text) for text in table.texts(column)])
            against = (given != [fold(cell) for cell in expected]) & (given != "") & schedules.forested[stands]
            if against.any():
                notes.append(
                    f"{table.name}: {name} and {fold(counted)} disagree for stand {some(ids[stands[against]])}. "
                    f"{counted.capitalize()} counts."
                )
    return plan, notes


def _by_period(table: Table, column: str, stands: np.ndarray, schedules: ScheduleTable, advice: str) -> np.ndarray:
    periods, count = table.numbers(column, if_empty=advice), schedules.calendar.periods + 1
    wrong = ~np.isin(periods, np.arange(count))
    if wrong.any():
        raise table.fault(np.flatnonzero(wrong), column, "is not a period of this problem", advice)
    return _rows(schedules, schedules.first_opening, count, stands, periods.astype(np.int64))


def _by_name(table: Table, column: str, stands: np.ndarray, ids: np.ndarray, schedules: ScheduleTable) -> np.ndarray:
    rows = rows_named(schedules, stands, table.texts(column))
    if (rows == UNKNOWN).any():
        wrong = np.flatnonzero(rows == UNKNOWN)
        stand = stands[wrong[0]]
        own = schedules.name_of(np.arange(*schedules.start[stand : stand + 2]))
        raise table.fault(
            wrong, column, f"is not a schedule of stand {ids[stand]}", suggest(table.texts(column)[wrong[0]], own)
        )
    return rows


def rows_named(schedules: ScheduleTable, stands: np.ndarray, names: np.ndarray) -> np.ndarray:
    """Each of these stands' schedule of that name, or UNKNOWN. A non-forest stand has its one, whatever the name."""
    assert schedules.names is not None
    codes = locate(names, schedules.names.texts)
    rows = np.where(
        codes == UNKNOWN, UNKNOWN, _rows(schedules, schedules.names.codes, len(schedules.names.texts), stands, codes)
    )
    return np.where(schedules.forested[stands], rows, schedules.start[stands])


def _rows(
    schedules: ScheduleTable, codes: np.ndarray, count: int, stands: np.ndarray, wanted: np.ndarray
) -> np.ndarray:
    return pd.Index(schedules.stand.astype(np.int64) * count + codes).get_indexer(stands * count + wanted)
