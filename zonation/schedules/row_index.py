"""Work out which stand, schedule and period each row of a simulator's table belongs to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from zonation.errors import InputError, file_error, some
from zonation.files.table import as_text
from zonation.limits import MAX_PERIODS, MAX_SCHEDULES_A_STAND
from zonation.schedules.keyed_table import KeyedTable
from zonation.schedules.period_labels import period_numbers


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
    ends: np.ndarray | None  # where they are ranges of years, of which `periods` has the first


def index_rows(rows: KeyedTable, stand: np.ndarray, ids: np.ndarray) -> RowIndex:
    """A stand's schedules keep the order in which they first appear. A stand with no row gets one, with no name."""
    code, names = rows.table.coded(rows.keys["schedule"])
    bare = np.flatnonzero(np.bincount(stand, minlength=len(ids)) == 0)
    size = len(names) + 1
    schedule, distinct = pd.factorize(np.append(stand * size + code, bare * size + len(names)))
    order = np.argsort(distinct // size, kind="stable")
    schedule, counts = np.argsort(order)[schedule[: len(stand)]], np.bincount(distinct // size)
    if counts.max() > MAX_SCHEDULES_A_STAND:
        raise file_error(
            rows.table.name,
            f"stand {ids[counts.argmax()]} has {counts.max():,} schedules, over the limit of "
            f"{MAX_SCHEDULES_A_STAND:,}. Keep fewer with schedules.where.",
        )
    period, periods, ends = np.zeros(len(stand), np.int64), None, None
    if "period" in rows.keys:
        numbers, ends = period_numbers(rows.table, rows.keys["period"])
        periods, period = np.unique(numbers, return_inverse=True)
        if len(periods) > MAX_PERIODS:
            raise file_error(
                rows.table.name,
                f"has {len(periods):,} periods, over the limit of {MAX_PERIODS}. Keep fewer with schedules.where.",
                f"column {rows.keys['period']!r}",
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
        ends=ends,
    )


def _refuse_gaps(rows: KeyedTable, schedule: np.ndarray, period: np.ndarray, periods: np.ndarray) -> None:
    counts = np.bincount(schedule)
    short = np.flatnonzero((counts > 0) & (counts < len(periods)))
    if not len(short):
        return
    uses = np.bincount(period)
    if uses.min() < uses.max() / 2:  # a few rows are out of step, rather than all the others
        row = int(np.argmax(period == uses.argmin()))
        cause = (
            f"{rows.describe(row)} is in a period that most schedules lack. Give every schedule the same periods, or "
            "leave such rows out with schedules.where."
        )
        raise InputError(rows.table.located(cause, row))
    listed = []
    for one in short[:4]:
        own = np.flatnonzero(schedule == one)
        missing = some(map(as_text, np.delete(periods, period[own])), 5)
        listed.append(f"{rows.describe(own[0], ('id', 'schedule'))} lacks period {missing}")
    more = f"; and {len(short) - 4:,} more" if len(short) > 4 else ""
    raise file_error(
        rows.table.name,
        f"{'; '.join(listed)}{more}. Give every schedule a row for each period, or leave it out with schedules.where.",
    )
