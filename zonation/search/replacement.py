"""The replacement cost of each stand of a plan, on all cores."""

from collections.abc import Callable
from functools import partial

import numpy as np

from zonation.annealing.doing_without import DoingWithout
from zonation.annealing.landscape import Landscape
from zonation.annealing.local_search import annealer_kernels
from zonation.annealing.relaxation import needs_relaxation, solve_relaxation
from zonation.errors import InputError
from zonation.kernels.compiling import compile_all
from zonation.kernels.threads import in_threads
from zonation.model.model import Model
from zonation.schedules.rules import SAY_RESERVE

STANDS_A_WORKER = 4  # between reports of progress


def check_replaceable(model: Model) -> None:
    if not model.schedules.has_reserve:
        raise InputError(f"Replacement costs are for the stands of a reserve, and this has none. {SAY_RESERVE}")
    if not len(model.goals.weighted()):
        raise InputError("A replacement cost is a rise in the penalty, and this problem has no goals. Add some.")


def replacement_costs(
    model: Model, plan: np.ndarray, seed: int, rounds: int, workers: int, progress: Callable[[float], None]
) -> np.ndarray:
    """By stand: 0 outside the reserve, and NaN for one that has no other schedule."""
    table = model.schedules
    is_reserve = table.reserve[table.rows(plan)] & table.forested
    may_leave = is_reserve & table.by_stand(np.logical_or, table.allowed & ~table.reserve)
    costs = np.where(is_reserve, np.nan, 0.0)
    if not may_leave.any():
        return costs
    compile_all(annealer_kernels(model))
    landscape = Landscape(model)
    lp = solve_relaxation(landscape, model.goals) if needs_relaxation(model, model.goals) else None
    trials = DoingWithout(landscape, lp, plan, rounds)
    waiting = np.flatnonzero(may_leave[landscape.stands])
    threads = 1 if model.is_slow else workers
    least = np.full(len(costs), np.inf)
    for first in range(0, len(waiting), STANDS_A_WORKER * threads):
        own = waiting[first : first + STANDS_A_WORKER * threads]
        least = np.min([least, *in_threads(partial(trials.costs, seed=seed), own.tolist(), threads)], axis=0)
        progress((first + len(own)) / len(waiting))
    return np.where(may_leave, least, costs)
