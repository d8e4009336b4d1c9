"""How old stands are under each schedule. A cut falls at its period's midpoint, and the age starts again from 0."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from zonation.errors import file_error
from zonation.files.spec import ProblemSettings, Rules
from zonation.forest.forest import Forest
from zonation.schedules.economics import stand_numbers
from zonation.schedules.schedule_table import ROUNDING, ScheduleTable

OLD_FOREST_AGE = 120.0


def need_ages(forest: Forest, needed: np.ndarray, purpose: str) -> np.ndarray:
    if forest.age is None:
        raise file_error(forest.table.name, f"has no ages, needed for {purpose}. Name them in forest.columns.age.")
    empty = np.flatnonzero(np.isnan(forest.age) & needed)
    if len(empty):
        advice = f"An age is needed for {purpose}. Fill it in, or leave those stands out with forest.where."
        raise forest.table.fault(empty, str(forest.age_column), "is empty", advice)
    return np.nan_to_num(forest.age)


def _rotations(table: ScheduleTable) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each stretch between openings: its row, the period of the opening before it or -1, and where it ends."""
    opens = table.opens
    row = np.repeat(np.arange(len(table)), np.diff(opens.indptr) + 1)
    after = np.insert(opens.indices, opens.indptr[:-1], -1)
    return row, after, np.insert(opens.indices, opens.indptr[1:], table.calendar.periods)


def ages_at_openings(table: ScheduleTable, age: np.ndarray) -> csr_array:
    """With an entry wherever `opens` has one."""
    row, after, end = _rotations(table)
    times, cut = table.calendar.midpoints, end < table.calendar.periods
    at_cut = times[end[cut]] - np.where(after < 0, -age[table.stand[row]], times[after])[cut]
    return csr_array((at_cut, table.opens.indices, table.opens.indptr), shape=table.opens.shape)


def youngest_cut(table: ScheduleTable, age: np.ndarray) -> np.ndarray:
    """The lowest age at which each schedule opens its stand; infinity if it never does."""
    ages, youngest = ages_at_openings(table, age), np.full(len(table), np.inf)
    cut = np.diff(ages.indptr) > 0
    youngest[cut] = np.minimum.reduceat(ages.data, ages.indptr[:-1][cut])
    return youngest


def regeneration_delays(
    forest: Forest, table: ScheduleTable, settings: ProblemSettings, rows: np.ndarray
) -> np.ndarray:
    """For each of these rows, the years from a final cut until the new stand's age is 0."""
    delays = np.zeros(len(rows))
    for name, regime in settings.regimes.items():
        if regime.regeneration_delay and table.regimes is not None:
            own = table.regimes[rows] == name
            stands = table.stand[rows[own]]
            needed = np.bincount(stands, minlength=len(forest)) > 0
            delays[own] = stand_numbers(forest, regime.regeneration_delay, f"regimes.{name}", needed)[stands]
    return delays


def old_age(rules: Rules) -> float:
    return OLD_FOREST_AGE if rules.old_forest_age is None else rules.old_forest_age


def on_a_grid(area: np.ndarray, total: float) -> np.ndarray:
    """Areas rounded so that every sum up to the total is exact. Gains and losses then cancel to a clean zero."""
    grid = 2.0 ** (np.ceil(np.log2(total + 1)) - 52)
    return np.round(area / grid) * grid


def old_forest_changes(table: ScheduleTable, age: np.ndarray, area: np.ndarray, old: float) -> csr_array:
    """The hectares that become old (+) or stop being old (-) in each period, for each schedule."""
    row, after, end = _rotations(table)
    times, worked = table.calendar.midpoints, table.worked_area(area)
    hectares = worked[table.stand[row]]
    if table.workable is not None:  # the rest of the stand is one more stretch, which never ends
        count = len(table)
        row, hectares = (
            np.append(row, np.arange(count)),
            np.append(hectares, (area * table.forested - worked)[table.stand]),
        )
        after, end = np.append(after, np.full(count, -1)), np.append(end, np.full(count, len(times)))
    origin = np.where(after < 0, -age[table.stand[row]], times[after])
    first = np.maximum(np.searchsorted(times, origin + old - ROUNDING), after + 1)
    hectares = on_a_grid(hectares, area.sum()) * (first < end)
    ends = (np.tile(row, 2), np.concatenate([first, end]))
    changes = coo_array((np.concatenate([hectares, -hectares]), ends), shape=(len(table), len(times) + 2)).tocsr()
    changes.eliminate_zeros()
    return changes[:, : len(times)]
