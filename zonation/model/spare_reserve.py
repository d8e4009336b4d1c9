"""Where uncut need not mean reserve, a stand stays reserve only if something rewards that."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, hstack

from zonation.model.model import Model

Costs = Callable[[np.ndarray], np.ndarray]  # from rows of values to rows of figures, none of which may rise
MOST_STANDS_MEASURED = 50_000_000  # in trials of whole plans: a second or two
FEWEST_TRIALS = 4  # for each plan


def may_have_spare_reserve(model: Model) -> bool:
    return not model.settings.rules.uncut_is_reserve


class SpareReserve:
    """Turns reserve into `uncut` wherever that costs nothing. A stand's first schedule is its uncut one."""

    def __init__(self, model: Model, costs: Costs) -> None:
        self.model = model
        self.costs = costs
        table = model.schedules
        rows = np.flatnonzero(table.reserve & table.allowed & table.allowed[table.start[table.stand]])
        self.rows = rows[np.argsort(-model.forest.area[table.stand[rows]], kind="stable")]  # the largest first
        self.stands = table.stand[self.rows]

    @cached_property
    def _shifts(self) -> csr_array:
        """What leaving each of those stands uncut adds to each slot that is a sum."""
        uncut = self.model.schedules.start[self.stands]
        parts = []
        for outcome in self.model.outcomes.values():
            if outcome.measure.is_linear:
                parts.append(outcome.measure.matrix[uncut] - outcome.measure.matrix[self.rows])
            else:
                parts.append(csr_array((len(self.rows), len(outcome.slots))))
        return hstack(parts, format="csr")

    def _no_worse(self, values: np.ndarray, than: np.ndarray) -> np.ndarray:
        return np.count_nonzero(self.costs(np.atleast_2d(values)) > self.costs(than[None]), axis=1) == 0

    def _spare_by_sums(self, shares: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Places among `rows` that can all go together, as far as the sums show."""
        held = np.flatnonzero(shares)
        shifts = self._shifts[held].toarray() * shares[held, None]
        spare = self._no_worse(values + shifts, values)
        if self._no_worse(values + shifts[spare].sum(axis=0), values):
            return held[spare]
        for place in np.flatnonzero(spare):
            spare[place] = self._no_worse(values + shifts[place], values)[0]
            values = values + spare[place] * shifts[place]
        return held[spare]

    def from_plans(self, plans: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The plans without it, and their values."""
        trials = max(MOST_STANDS_MEASURED // plans.size, FEWEST_TRIALS)
        found = [self._from_plan(plan, row, trials) for plan, row in zip(plans, values, strict=True)]
        return np.array([plan for plan, _ in found]), np.array([row for _, row in found])

    def _from_plan(self, plan: np.ndarray, values: np.ndarray, trials: int) -> tuple[np.ndarray, np.ndarray]:
        """The map's measures need whole plans. So stands go in groups, and a group that is missed is halved."""
        groups: list[np.ndarray] = []
        changed = True
        for _ in range(trials):
            if not groups and changed:
                held = self.model.schedules.rows(plan)[self.stands] == self.rows
                spare = self.stands[self._spare_by_sums(1.0 * held, values)]
                groups = [spare] if len(spare) else []
                changed = False
            if not groups:
                break
            group = groups.pop(0)
            trial = plan.copy()
            trial[group] = 0
            measured = self.model.measure(trial[None])[0]
            if self._no_worse(measured, values):
                plan = trial
                values = measured
                changed = True
            elif len(group) > 1:
                groups += np.array_split(group, 2)
        return plan, values

    def from_shares(self, shares: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same for an LP's share of each schedule."""
        spare = self._spare_by_sums(shares[self.rows], values)
        moved = shares.copy()
        moved[self.model.schedules.start[self.stands[spare]]] += shares[self.rows[spare]]
        moved[self.rows[spare]] = 0
        measured = self.model.measure_shares(moved)
        after = np.where(measured == self.model.measure_shares(shares), values, measured)
        return (moved, after) if self._no_worse(after, values) else (shares, values)
