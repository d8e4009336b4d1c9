"""What is particular to the tables of the Forest Vegetation Simulator."""

import re
from collections.abc import Collection
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.files.formats import TEXTS
from zonation.files.reader import Reader
from zonation.files.spec import ProblemSettings, Schedules
from zonation.files.table import Table, combined, fold
from zonation.schedules.keyed_table import USUAL_CASES, KeyedTable
from zonation.schedules.schedule_table import Calendar

REMOVAL_CODE = "RmvCode"  # in Summary2: 0 in a year with no cut, 1 before a cut and 2 after it
BEFORE = 1
AFTER = 2
VOLUMES = ("MCuFt", "TCuFt", "SCuFt", "BdFt", "SBdFt")
AMOUNTS = (*VOLUMES, "Tpa")  # R before one is what a cut removes
STATES = ("BA", "SDI", "CCF", "TopHt", "QMD")  # AT before one of either is what a cut leaves
REMOVED_SHARE = "removed_share"
_SUMMARIES = (r"(fvs_)?summary2(_east)?", r"(fvs_)?summary(_east)?")


def is_summary(table: Table) -> bool:
    names = set(map(fold, table.all_columns))
    return "year" in names and any(fold(f"R{name}") in names for name in VOLUMES)


def parts_of(reader: Reader, source: Any) -> list[str]:
    """The summaries and the cases among a database's tables or a workbook's sheets, if it is FVS's."""
    if not isinstance(source, str | PathLike) or Path(source).suffix.lower() in TEXTS:
        return []
    with reader.file(source, label="schedules.table") as file:
        names = [] if file.part else file.parts
    cases = [name for name in names if re.fullmatch(r"(fvs_)?cases", fold(name))]
    for pattern in _SUMMARIES:
        found = [name for name in names if re.fullmatch(pattern, fold(name))]
        if found and (cases or fold(found[0]).startswith("fvs_")):
            return [*found, *cases[:1]]
    return []


def columns_behind(wanted: Collection[str]) -> list[str]:
    """Those that `as_periods` needs, to give the wanted ones."""
    names = set(map(fold, wanted))
    used = [name for name in (*AMOUNTS, *STATES) if fold(f"AT{name}") in names] + ["MCuFt"] * (REMOVED_SHARE in names)
    return [REMOVAL_CODE, *used, *(f"R{name}" for name in used)]


def as_periods(rows: KeyedTable, wanted: Collection[str], settings: Schedules) -> KeyedTable:
    """One row a year, as in the table Summary: the stand before any cut, what is removed, and what is left."""
    table = rows.table
    if "period" not in rows.keys or not (is_summary(table) or table.find(REMOVAL_CODE)):
        return rows
    after = _rows_after(rows)
    is_cut = after != np.arange(len(table))
    cells = {}
    for name in AMOUNTS:
        if is_cut.any() and (column := table.find(f"R{name}")):  # on whichever of the two rows it stands
            removed = table.numbers(column, empty=np.nan)
            if (removed[after] > np.nan_to_num(removed)).any():
                cells[column] = np.fmax(removed, removed[after])
    table = table.with_cells(cells)
    table = table.with_cells(_left_and_share(table, after, set(map(fold, wanted))))
    rows = replace(rows, table=table)
    if fold(REMOVAL_CODE) in map(fold, settings.where):  # the user chooses among the rows
        return rows
    return rows.take(np.delete(np.arange(len(table)), after[is_cut]))


def _rows_after(rows: KeyedTable) -> np.ndarray:
    """For a row before a cut, the row after it. For any other, itself."""
    table = rows.table
    after = np.arange(len(table))
    if not (column := table.find(REMOVAL_CODE)):
        return after
    code = table.numbers(column, empty=0)
    year = combined([table.coded(name)[0] for name in (*rows.keys.values(), table.find(*USUAL_CASES)) if name])
    # Estates that a filter will part may repeat a key, so the nth row before goes with the nth row after.
    pair = combined([year, pd.Series(year).groupby([year, code]).cumcount().to_numpy()])
    firsts = np.flatnonzero(code == BEFORE)
    seconds = np.flatnonzero(code == AFTER)
    found = pd.Index(pair[seconds]).get_indexer(pair[firsts])
    after[firsts[found >= 0]] = seconds[found[found >= 0]]
    return after


def _left_and_share(table: Table, after: np.ndarray, wanted: set[str]) -> dict[str, np.ndarray]:
    def numbers(name: str) -> np.ndarray:
        return table.numbers(table.need(name, "FVS's summary"), empty=np.nan)

    cells = {}
    for name in (*AMOUNTS, *STATES):
        if fold(f"AT{name}") in wanted and table.find(name) and not table.find(f"AT{name}"):
            if name in AMOUNTS and table.find(f"R{name}"):
                cells[f"AT{name}"] = np.maximum(numbers(name) - numbers(f"R{name}"), 0)
            elif table.find(REMOVAL_CODE):
                cells[f"AT{name}"] = numbers(name)[after]
    if REMOVED_SHARE in wanted and not table.find(REMOVED_SHARE):
        standing = numbers("MCuFt")
        cells[REMOVED_SHARE] = np.divide(numbers("RMCuFt"), standing, out=np.zeros(len(table)), where=standing > 0)
    return cells


def settings_notes(table: Table, settings: ProblemSettings, calendar: Calendar) -> list[str]:
    """On settings that go against what FVS means by its figures."""
    if settings.schedules is None or not is_summary(table):
        return []
    notes = []
    if settings.schedules.per != "acre":
        notes.append(
            f"FVS gives its values for an acre, but they are read for a {settings.schedules.per}. "
            'Unless you have converted them, set per = "acre" under [schedules].'
        )
    if settings.economics.discount_rate and settings.horizon.first_year is None and calendar.names:
        notes.append(
            f"FVS cuts in the year that it lists, but the cuts of {calendar.names[0]} are discounted by "
            f"{calendar.midpoints[0]:g} years. If that year is now, set horizon.first_year = {calendar.names[0]}."
        )
    return notes
