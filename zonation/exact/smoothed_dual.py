"""Prices for many limits at once, from Lagrange's dual made smooth (Nesterov 2005).

Each stand spreads itself over its schedules as it would at some temperature. The dual then has a gradient, which is how
far that blend misses each target, and a quasi-Newton method climbs it while the temperature falls.
"""

from time import perf_counter

import numpy as np

from zonation.model.term_sums import TermSums
from zonation.model.terms import Terms
from zonation.schedules.schedule_table import ScheduleTable

HEATS = (0.1, 0.03, 0.01, 0.003, 0.001, 0.0003)  # as shares of what is at stake in each stand
STEPS = 80  # at each heat
DEAREST = 30.0  # in stakes: for a stand's part of a hard limit. One that can't be met would have no end


def smoothed_prices(
    table: ScheduleTable, sums: TermSums, terms: Terms, price: np.ndarray, deadline: float
) -> np.ndarray:
    """From a first guess at the `price` of each term."""
    from scipy.optimize import OptimizeResult, minimize  # it is slow to import

    rows = np.flatnonzero(table.allowed)
    stand = table.stand[rows]
    first = np.flatnonzero(np.diff(stand, prepend=-1))
    amounts = sums.sums if len(rows) == len(table) else sums.sums[rows]
    low = -terms.under * sums.linear
    high = terms.over * sums.linear
    worth = amounts @ (sums.mix @ np.where(sums.hard, 0, np.maximum(-low, high)))
    stakes = np.maximum.reduceat(worth, first) - np.minimum.reduceat(worth, first)
    if not stakes.any():
        return price
    stake = stakes[stakes > 0].mean()
    stakes = np.maximum(stakes, 1e-3 * stake)
    # In these units, each term's curvature is about the same.
    chance = 1 / np.diff(first, append=len(rows))[stand]
    squares = (chance / stakes[stand]) @ amounts.power(2) @ sums.mix.power(2)
    unit = np.sqrt(stake / np.where(squares > 0, squares, 1))
    dearest = DEAREST * stakes.sum() / np.where(squares > 0, chance @ abs(amounts) @ abs(sums.mix), np.inf)
    low = np.where(sums.hard, -dearest * (low < 0), low)
    high = np.where(sums.hard, dearest * (high > 0), high)

    def negated_dual(scaled: np.ndarray, heat: np.ndarray) -> tuple[float, np.ndarray]:
        cost = amounts @ (sums.mix @ (scaled * unit))
        least = np.minimum.reduceat(cost, first)
        weight = np.exp(np.maximum((least[stand] - cost) / heat[stand], -50))
        total = np.add.reduceat(weight, first)
        misses = (weight / total[stand]) @ amounts @ sums.mix - terms.target
        dual = (least - heat * np.log(total)).sum() - (scaled * unit) @ terms.target
        return -dual / stake, -misses * unit / stake

    def keep_time(intermediate_result: OptimizeResult) -> None:
        if perf_counter() > due:
            raise StopIteration

    for left, heat in zip(range(len(HEATS), 0, -1), HEATS, strict=True):
        due = perf_counter() + (deadline - perf_counter()) / min(left, 3)
        if perf_counter() < deadline:
            options = {"jac": True, "method": "L-BFGS-B", "options": {"maxiter": STEPS, "ftol": 1e-10}}
            bounds = np.column_stack([low / unit, high / unit])
            price = (
                unit
                * minimize(negated_dual, price / unit, (heat * stakes,), bounds=bounds, callback=keep_time, **options).x
            )
    return price
