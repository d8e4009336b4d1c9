"""How old stands are under each schedule. A cut falls at its period's midpoint, and the age starts again from 0."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from zonation.errors import InputError
from zonation.forest.forest import Forest
from zonation.schedules.schedule_table import ROUNDING, ScheduleTable


def need_ages(forest: Forest, needed: np.ndarray, purpose: str) -> np.ndarray:
    if forest.age is None:
        raise InputError(f"{forest.table.name}: has no ages, needed for {purpose}. Name them in forest.columns.age.")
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


def youngest_cut(table: ScheduleTable, age: np.ndarray) -> np.ndarray:
    """The lowest age at which each schedule opens its stand; infinity if it never does."""
    row, after, end = _rotations(table)
    times = np.append(table.calendar.midpoints, np.inf)
    at_cut = times[end] - np.where(after < 0, -age[table.stand[row]], np.append(times[:-1], 0)[after])
    return np.minimum.reduceat(at_cut, np.flatnonzero(after < 0))


def old_forest_changes(table: ScheduleTable, age: np.ndarray, area: np.ndarray, old: float) -> csr_array:
    """The hectares that become old (+) or stop being old (-) in each period, for each schedule."""
    row, after, end = _rotations(table)
    times, stand = table.calendar.midpoints, table.stand[row]
    origin = np.where(after < 0, -age[stand], times[after])
    first = np.maximum(np.searchsorted(times, origin + old - ROUNDING), after + 1)
    # On this binary grid every sum is exact, so that gains and losses cancel to a clean zero.
    grid = 2.0 ** (np.ceil(np.log2(area.sum() + 1)) - 52)
    hectares = (np.round(area / grid) * grid * table.forested)[stand] * (first < end)
    ends = (np.tile(row, 2), np.concatenate([first, end]))
    changes = coo_array((np.concatenate([hectares, -hectares]), ends), shape=(len(table), len(times) + 2)).tocsr()
    changes.eliminate_zeros()
    return changes[:, : len(times)]
