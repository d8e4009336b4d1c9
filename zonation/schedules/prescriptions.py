"""The series of actions that a regime allows: how many there are, and which.

Both go through the periods once for all kinds of stand together, by the same rule for what may be done next.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zonation.files.spec import Regime
from zonation.schedules.schedule_table import ROUNDING, Calendar

NOTHING, FINAL_CUT, REMOVAL, FIRST_THINNING = range(4)  # the n-th thinning is FIRST_THINNING + n
NEVER = -1


class State(NamedTuple):
    """All that the next action depends on, for many unfinished series."""

    kind: np.ndarray
    last_cut: np.ndarray  # its period, or NEVER
    cuts: np.ndarray
    acted: np.ndarray


@dataclass(frozen=True, kw_only=True)
class Prescriber:
    """Each array has an entry for each kind of stand."""

    regime: Regime
    calendar: Calendar
    age: np.ndarray
    min_age: np.ndarray
    max_age: np.ndarray
    delay: np.ndarray
    since_cut: np.ndarray  # years, for a kind that waits for a shelterwood's removal today; otherwise negative
    next_thinning: np.ndarray  # the age from which they are still to be made: usually today's
    thinning_ages: np.ndarray  # (kind, thinning)

    def count(self) -> np.ndarray:
        """For each kind, the series that do something. They are floats, as there can be astronomically many."""
        state = self._start()
        ways: np.ndarray = np.ones(len(self.age))
        for period in range(self.calendar.periods):
            before, _, state = self._step(state, period)
            keys = np.ravel_multi_index([part - part.min() for part in state], [np.ptp(part) + 1 for part in state])
            _, first, merged = np.unique(keys, return_index=True, return_inverse=True)
            state, ways = State(*(part[first] for part in state)), np.bincount(merged, ways[before])
        return np.bincount(state.kind, ways * state.acted, len(self.age))

    def series(self) -> tuple[np.ndarray, np.ndarray]:
        """The kind of each series that does something, in order, and its action in each period."""
        state, steps = self._start(), []
        for period in range(self.calendar.periods):
            before, action, state = self._step(state, period)
            steps.append((before, action))
        rows = np.flatnonzero(state.acted)
        kind, actions = state.kind[rows], np.empty((len(rows), len(steps)), np.uint8)
        for period, (before, action) in reversed(list(enumerate(steps))):
            actions[:, period], rows = action[rows], before[rows]
        return kind, actions

    def _start(self) -> State:
        zeros = np.zeros(len(self.age), np.int64)
        return State(kind=np.arange(len(zeros)), last_cut=zeros + NEVER, cuts=zeros, acted=zeros)

    def _step(self, state: State, period: int) -> tuple[np.ndarray, np.ndarray, State]:
        """Every way on from each state: the state that it leaves, its action, and the state that it reaches."""
        codes, possible = zip(*self._options(state, period), strict=True)
        before, option = np.nonzero(np.column_stack(possible))
        action = np.array(codes, np.uint8)[option]
        cut = action == FINAL_CUT
        return (
            before.astype(np.int32),
            action,
            State(
                kind=state.kind[before],
                last_cut=np.where(cut, period, state.last_cut[before]),
                cuts=state.cuts[before] + (cut if self.regime.max_cuts is not None else 0),
                acted=state.acted[before] | (action != NOTHING),
            ),
        )

    def _options(self, state: State, period: int) -> Iterator[tuple[int, np.ndarray]]:
        regime, times, kind = self.regime, self.calendar.midpoints, state.kind
        was_cut, since_cut = state.last_cut != NEVER, times[period] - times[state.last_cut]
        gap = times[period] - (times[period - 1] if period else 0)
        age = np.where(was_cut, since_cut - self.delay[kind], self.age[kind] + times[period])
        sheltered = waiting = np.zeros(len(kind), dtype=bool)
        if regime.shelterwood is not None:
            under_way = ~was_cut & (self.since_cut[kind] >= 0)
            since_cut = np.where(under_way, self.since_cut[kind] + times[period], since_cut)
            sheltered = (was_cut | under_way) & (since_cut - gap < regime.shelterwood.years - ROUNDING)
            sheltered |= under_way & (period == 0)  # its removal may be overdue
            yield REMOVAL, (removing := sheltered & (since_cut >= regime.shelterwood.years - ROUNDING))
            waiting = sheltered & ~removing
        ripe = ~sheltered & (age >= self.min_age[kind] - ROUNDING) & (age <= self.max_age[kind] + ROUNDING)
        yield FINAL_CUT, ripe & (state.cuts < (np.inf if regime.max_cuts is None else regime.max_cuts))
        idle, free = ~sheltered, ~sheltered
        for number, thinning in enumerate(regime.thinnings):
            at = self.thinning_ages[kind, number]
            # It is due at the first midpoint that has reached its age, unless the stand is past that age today.
            due = free & (age >= at - ROUNDING) & (was_cut | (self.next_thinning[kind] < at + ROUNDING))
            due &= (age - gap < at - ROUNDING) | (period == 0)
            yield FIRST_THINNING + number, due
            idle, free = idle & ~(due & (not thinning.optional)), free & ~due
        yield NOTHING, idle | waiting
