"""Which plans of a front some weights could choose."""

import highspy
import numpy as np

from zonation.errors import optional_step
from zonation.linear.highs import in_own_thread


def could_win(costs: np.ndarray, winners: list[int], rows: np.ndarray) -> np.ndarray:
    """No positive weights choose a plan that a blend of the winners beats. An LP for each plan looks for one."""
    with optional_step("The LP that helps to thin the front"):
        return in_own_thread(lambda: _unbeaten(costs / np.maximum(costs.max(axis=0), 1e-300), winners, rows))
    return np.ones(len(rows), dtype=bool)


def _unbeaten(costs: np.ndarray, winners: list[int], rows: np.ndarray) -> np.ndarray:
    count = len(winners)
    blend, shares = highspy.Highs(), np.arange(count, dtype=np.int32)
    blend.silent()
    blend.setOptionValue("presolve", "off")
    blend.addVars(count, np.zeros(count), np.ones(count))
    blend.changeColsCost(count, shares, costs[winners].sum(axis=1))
    for column in costs[winners].T:
        blend.addRow(-np.inf, np.inf, count, shares, column)
    blend.addRow(1, 1, count, shares, np.ones(count))
    possible = np.ones(len(rows), dtype=bool)
    for place, own in enumerate(costs[rows]):
        for row, most in enumerate(own):
            blend.changeRowBounds(row, -np.inf, most)
        blend.run()
        if blend.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            possible[place] = blend.getObjectiveValue() > own.sum() - 1e-7
    return possible
