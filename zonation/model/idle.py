"""The plans that do nothing. They keep any flow and any cap on cuts, and a search may well pass them by."""

import numpy as np

from zonation.model.model import Model
from zonation.schedules.schedule_table import product_account


def idle_plans(model: Model) -> np.ndarray:
    """Each stand cuts as little as its locks allow. The plans differ in how they choose among such schedules.

    A simulator's table may not say what a cut is. Its first schedules, its reserve, or those that add least to the
    outcomes with limits then stand for doing nothing.
    """
    table = model.schedules
    volume = np.zeros(len(table))
    for name in model.settings.products:
        volume += abs(table.accounts[product_account(name)].amounts) @ np.ones(table.calendar.periods)
    idle = table.allowed
    for cut in (np.diff(table.opens.indptr), volume):
        idle = idle & (cut == table.by_stand(np.minimum, np.where(idle, cut, np.inf))[table.stand])
    limited = dict.fromkeys(one for one in model.measures_of(model.limits) if one.schedules is None)
    added = [
        abs(measure.matrix) @ np.ones(measure.matrix.shape[1]) for measure in limited if measure.matrix is not None
    ]
    costs = [1.0 * table.reserve, -1.0 * table.reserve, *added]
    rows = np.array([table.best_rows(np.where(idle, -cost, -np.inf)) for cost in costs])
    return table.padded(table.gene[rows])
