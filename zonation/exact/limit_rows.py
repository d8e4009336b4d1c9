"""Hold HiGHS's whole plans to the hard limits as `evaluate` judges them, and not as HiGHS's tolerances do."""

import numpy as np

from zonation.exact.digit_rows import hold_exactly
from zonation.exact.linear_model import LinearModel
from zonation.model.outcomes import Total
from zonation.model.terms import Term

SLACK_GIVEN_UP = 0.01  # to the rounding of all stands' amounts together


class LimitRows:
    """For the limits on sums that the linear model has. Its other rows count whole things already."""

    def __init__(self, linear: LinearModel) -> None:
        forms = (linear.model.outcomes[name].form for name in linear.limits.name)
        self.linear = linear
        self.limits = linear.limits.take(np.array([isinstance(form, Total) for form in forms], dtype=bool))
        self._exact: set[tuple[Term, int]] = set()

    def forbid_broken(self, solution: np.ndarray) -> bool:
        """Whether a whole solution breaks a limit. If so, no later one does in the same way."""
        if not len(self.limits):
            return False
        linear = self.linear
        plan = linear.read_plan(solution)
        broken = self.limits.take(self.limits.amounts(linear.model.measure(plan[None])[0]) > 0)
        added = [self._hold(term, plan) for term in broken.rows()]
        if added and not any(added):
            taken = linear.shares[linear.shares_of(plan) > 0]
            linear.program.rows(1, (0, taken, 1), upper=len(taken) - 1)
        return bool(added)

    def _hold(self, term: Term, plan: np.ndarray) -> bool:
        """Whether there was a sum behind this limit that could still be made exact."""
        linear = self.linear
        outcome = linear.model.outcomes[term.name]
        form = outcome.form
        if not isinstance(form, Total) or (form.lowest and term.over):
            return False
        sums = form.matrix[linear.rows]
        column = int((linear.shares_of(plan) @ sums).argmin()) if form.lowest else term.slot - outcome.start
        amounts = sums[:, [column]].toarray().ravel()
        if term.factor:
            amounts -= term.factor * sums[:, [term.base - outcome.start]].toarray().ravel()
        if (term, column) in self._exact or not amounts.any():
            return False
        self._exact.add((term, column))
        sign = 1 if term.over else -1
        if term.slack:
            grain = SLACK_GIVEN_UP * term.slack / len(linear.layout.stands)
        else:  # a bound of 0, on amounts of one sign
            amounts, grain = np.sign(amounts), 1.0
        hold_exactly(linear.program, linear.shares, sign * amounts, sign * term.target + term.slack, grain)
        return True
