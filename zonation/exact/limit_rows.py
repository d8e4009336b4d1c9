"""Hold HiGHS's whole plans to the hard limits as `evaluate` judges them, and not as HiGHS's tolerances do."""

import numpy as np

from zonation.exact.linear_model import LinearModel
from zonation.linear.digit_rows import hold_exactly
from zonation.model.terms import Term

SLACK_GIVEN_UP = 0.01  # to the rounding of all stands' amounts together


class LimitRows:
    def __init__(self, linear: LinearModel) -> None:
        self.linear = linear
        self.shares = linear.shares
        self.on_sums = linear.limits.take(linear.model.are_sums(linear.limits))
        self._exact: set[tuple[Term, int]] = set()

    def forbid_broken(self, solution: np.ndarray) -> bool:
        """Whether a whole solution breaks a limit. If so, no later one does in the same way."""
        if any(rows.forbid_broken(solution) for rows in self.linear):
            return True
        if not len(self.on_sums):
            return False
        plan = self.shares.read_plan(solution)
        broken = self.on_sums.take(self.on_sums.amounts(self.linear.model.evaluator.measure(plan[None], 1)[0]) > 0)
        added = [self._hold(term, plan) for term in broken.rows()]
        if added and not any(added):
            taken = self.shares.columns[self.shares.of(plan) > 0]
            self.shares.program.rows(1, (0, taken, 1), upper=len(taken) - 1)
        return bool(added)

    def _hold(self, term: Term, plan: np.ndarray) -> bool:
        """Whether there was a sum behind this limit that could still be made exact."""
        shares = self.shares
        outcome = self.linear.model.outcomes[term.name]
        measure = outcome.measure
        if not (measure.is_linear or (measure.is_floor and term.under)):
            return False
        sums = measure.matrix[shares.rows]
        column = term.slot - outcome.start if measure.is_linear else int((shares.of(plan) @ sums).argmin())
        amounts = sums[:, [column]].toarray().ravel()
        if term.factor:
            amounts -= term.factor * sums[:, [term.base - outcome.start]].toarray().ravel()
        if (term, column) in self._exact or not amounts.any():
            return False
        self._exact.add((term, column))
        sign = 1 if term.over else -1
        if term.slack:
            grain = SLACK_GIVEN_UP * term.slack / len(shares.map.stands)
        else:  # a bound of 0, on amounts of one sign
            amounts = np.sign(amounts)
            grain = 1.0
        hold_exactly(shares.program, shares.columns, sign * amounts, sign * term.target + term.slack, grain)
        return True
