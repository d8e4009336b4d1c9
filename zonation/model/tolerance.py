"""When a limit counts as met. Every search, proof and page asks here, so that "feasible" means one thing.

Sums in another order differ in their last digits. So a limit forgives a share of its own size and, where gains and
losses cancel out, a far smaller share of what cancels. Nothing is absolute: a change of unit changes no verdict.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from zonation.model.outcomes import Outcome, PythonFunction, Spatial, Total
from zonation.schedules.schedule_table import ScheduleTable

LIMIT_TOLERANCE = 1e-9  # of a limit
ROUNDING = 1e-12  # of the amounts that a sum is made of


@dataclass(frozen=True, kw_only=True)
class Magnitude:
    """How large the numbers are that an outcome adds up."""

    size: float = 1.0  # of the amounts in a typical plan, whatever their signs
    rounding: float = 0.0  # the error that may be left where they cancel out

    def slack(self, bound: float) -> float:
        """How far a plan may pass this bound, and still meet it."""
        return max(LIMIT_TOLERANCE * abs(bound), self.rounding)

    def step(self, bound: float) -> float:
        """How far from this bound a value must lie, to differ from it."""
        return 2 * (self.slack(bound) or ROUNDING * self.size)


def magnitude_of(outcome: Outcome, table: ScheduleTable) -> Magnitude:
    form = outcome.form
    if isinstance(form, Spatial):
        return Magnitude(size=max(float(form.most), 1.0))
    if isinstance(form, PythonFunction):
        return Magnitude(size=form.size, rounding=ROUNDING * form.size)
    gains, losses = _gains_and_losses(form, table)
    size = float((gains + losses).max(initial=0))
    return Magnitude(size=size or 1.0, rounding=ROUNDING * float(np.minimum(gains, losses).max(initial=0)))


def _gains_and_losses(form: Total, table: ScheduleTable) -> tuple[np.ndarray, np.ndarray]:
    """For each sum, in the mean plan."""
    chance = 1 / table.counts[table.stand]
    amounts = form.amounts

    def mean(data: np.ndarray) -> np.ndarray:
        return chance @ csr_array((data, amounts.indices, amounts.indptr), shape=amounts.shape)

    gains = mean(np.maximum(amounts.data, 0))
    losses = mean(np.maximum(-amounts.data, 0))
    if form.combine is None:
        return gains, losses
    added = np.maximum(form.combine, 0)
    taken = np.maximum(-form.combine, 0)
    return gains @ added + losses @ taken, losses @ added + gains @ taken
