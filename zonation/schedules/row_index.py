"""Work out which stand, schedule and period each row of a simulator's table belongs to."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from zonation.errors import InputError, some
from zonation.files.spec import Horizon
from zonation.files.table import Table, as_text
from zonation.limits import MAX_PERIODS, MAX_SCHEDULES_A_STAND
from zonation.schedules.joins import KeyedTable
from zonation.schedules.schedule_table import PERIOD_YEARS, Calendar

FIRST_CALENDAR_YEAR = 1000  # periods numbered above this are years, even if they are consecutive


@dataclass(frozen=True, kw_only=True)
class RowIndex:
    """The first three fields have an entry for each row that was read."""

    stand: np.ndarray
    schedule: np.ndarray  # its row in the table of schedules
    period: np.ndarray  # from 0; all 0 in a wide table
    start: np.ndarray
    names: np.ndarray
    name_code: np.ndarray
    periods: np.ndarray | None  # a long table's, as the user numbered them


def index_rows(rows: KeyedTable, stand: np.ndarray, ids: np.ndarray) -> RowIndex:
    """A stand's schedules keep the order in which they first appear. A stand with no row gets one, with no name."""
    code, names = rows.table.coded(rows.keys["schedule"])
    bare = np.flatnonzero(np.bincount(stand, minlength=len(ids)) == 0)
    size = len(names) + 1
    schedule, distinct = pd.factorize(np.append(stand * size + code, bare * size + len(names)))
    order = np.argsort(distinct // size, kind="stable")
    schedule, counts = np.argsort(order)[schedule[: len(stand)]], np.bincount(distinct // size)
    if counts.max() > MAX_SCHEDULES_A_STAND:
        raise InputError(
            f"{rows.table.name}: stand {ids[counts.argmax()]} has {counts.max():,} schedules, over the limit of "
            f"{MAX_SCHEDULES_A_STAND:,}. Keep fewer with schedules.where."
        )
    period, periods = np.zeros(len(stand), np.int64), None
    if "period" in rows.keys:
        periods, period = np.unique(_period_numbers(rows.table, rows.keys["period"]), return_inverse=True)
        if len(periods) > MAX_PERIODS:
            raise InputError(
                f"{rows.table.name}, column {rows.keys['period']!r}: has {len(periods):,} periods, over the limit of "
                f"{MAX_PERIODS}. Keep fewer with schedules.where."
            )
    rows.refuse_repeats(schedule * MAX_PERIODS + period, list(rows.keys))
    if periods is not None:
        _refuse_gaps(rows, schedule, period, periods)
    return RowIndex(
        stand=stand,
        schedule=schedule,
        period=period,
        start=np.append(0, counts.cumsum()),
        names=np.append(names, "") if len(bare) else names,
        name_code=(distinct[order] % size).astype(np.int32),
        periods=periods,
    )


def _period_numbers(table: Table, column: str) -> np.ndarray:
    """Numbers, or labels such as P3, 2021-2025 and 2021-01-01, each of which starts with a number of its own."""
    codes, texts = table.coded(column)
    labels = [re.fullmatch(r"[^\W\d]\D*(\d+)|(\d+)\s*[-–/]\s*\d.*", text) for text in texts]
    numbers = [float(label[1] or label[2]) for label in labels if label]
    return np.array(numbers)[codes] if len(set(numbers)) == len(texts) else table.numbers(column)


def _refuse_gaps(rows: KeyedTable, schedule: np.ndarray, period: np.ndarray, periods: np.ndarray) -> None:
    counts = np.bincount(schedule)
    short = np.flatnonzero((counts > 0) & (counts < len(periods)))
    if not len(short):
        return
    uses = np.bincount(period)
    if uses.min() < uses.max() / 2:  # a few rows are out of step, rather than all the others
        row = int(np.argmax(period == uses.argmin()))
        raise InputError(
            f"{rows.table.place(row)}: {rows.describe(row)} is in a period that most schedules lack. Give every "
            "schedule the same periods, or leave such rows out with schedules.where."
        )
    listed = []
    for one in short[:4]:
        own = np.flatnonzero(schedule == one)
        missing = some(map(as_text, np.delete(periods, period[own])), 5)
        listed.append(f"{rows.describe(own[0], ('id', 'schedule'))} lacks period {missing}")
    more = f"; and {len(short) - 4:,} more" if len(short) > 4 else ""
    raise InputError(
        f"{rows.table.name}: {'; '.join(listed)}{more}. Give every schedule a row for each period, or leave it out "
        "with schedules.where."
    )


def calendar_of(periods: np.ndarray, horizon: Horizon) -> Calendar:
    """Periods numbered one by one are as long as [horizon] says. Other numbers are years."""
    if horizon.periods not in (None, len(periods)):
        raise InputError(
            f"horizon.periods: is {horizon.periods}, but the schedules have {len(periods)}. "
            "Remove it, or keep fewer periods with schedules.where."
        )
    gaps = np.diff(periods)
    names = () if np.array_equal(periods, np.arange(len(periods)) + 1) else tuple(map(as_text, periods))
    if not len(gaps) or ((gaps == 1).all() and periods[0] < FIRST_CALENDAR_YEAR):
        even = Calendar.even(len(periods), horizon.period_years or PERIOD_YEARS, horizon.first_year)
        return replace(even, period_years=horizon.period_years, names=even.names or names)
    if horizon.period_years is not None and not np.allclose(gaps, horizon.period_years):
        raise InputError(
            f"horizon.period_years: is {horizon.period_years:g}, but the schedules' periods are "
            f"{some(map(as_text, np.unique(gaps)))} years apart. Remove it, or correct the periods."
        )
    years = float(gaps[0]) if np.allclose(gaps, gaps[0]) else None
    now = periods[0] - gaps[0] / 2
    if periods[0] >= FIRST_CALENDAR_YEAR and horizon.first_year is not None:
        raise InputError("horizon.first_year: plays no part, as the schedules' periods are years already. Remove it.")
    first_year = float(now) if periods[0] >= FIRST_CALENDAR_YEAR else horizon.first_year or 0
    return Calendar(midpoints=periods - now, period_years=years, names=names, first_year=first_year)
