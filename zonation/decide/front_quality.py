"""How good each of several fronts is, against the joint front of them all."""

from collections.abc import Sequence

import moocore
import numpy as np
import pandas as pd

from zonation.annealing.weights import WeightSpace
from zonation.decide.rank_tests import without_rounding
from zonation.measures.tolerance import ROUNDING

REFERENCE = 1.1  # the hypervolume's corner, where the joint front runs from 0 to 1 in each objective
MOST_EXACT, MOST_SAMPLED, SAMPLES = 4, 31, 100_000  # objectives, for moocore's hypervolume and for its approximation
WEIGHT_SETS = 200


def front_quality(space: WeightSpace, fronts: Sequence[np.ndarray]) -> pd.DataFrame:
    """A row for each front, given as the values of its feasible plans. One with none has the worst figures."""
    table = pd.DataFrame({"plans": [len(values) for values in fronts]})
    table = table.assign(hypervolume=0.0, igd_plus=np.inf, regret=np.inf, worst_regret=np.inf)
    filled = [row for row, values in enumerate(fronts) if len(values)]
    if not filled:
        return table
    points = _points(space, [fronts[row] for row in filled])
    joint = moocore.filter_dominated(np.vstack(points))
    low, span = joint.min(axis=0), np.ptp(joint, axis=0)
    span = np.where(span > 0, span, np.maximum(np.ptp(np.vstack(points), axis=0), 1e-300))
    joint, points = (joint - low) / span, [(found - low) / span for found in points]
    table.loc[filled, "hypervolume"] = [_hypervolume(found) for found in points]
    table.loc[filled, "igd_plus"] = [moocore.igd_plus(found, joint) for found in points]
    regrets = _regrets(space, [fronts[row] for row in filled])
    table.loc[filled, "regret"], table.loc[filled, "worst_regret"] = np.median(regrets, axis=1), regrets.max(axis=1)
    return table


def _points(space: WeightSpace, fronts: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Their objectives. Scaled to the joint front, a rounding error could otherwise become its whole width."""
    objectives = space.objectives
    points = objectives.of(np.vstack(fronts))
    for index in range(len(objectives)):
        rounding = space.model.magnitude(objectives.terms.take(objectives.owner == index)).rounding
        points[:, index] = without_rounding(points[:, index], rounding)
    return np.split(points, np.cumsum([len(values) for values in fronts])[:-1])


def _hypervolume(points: np.ndarray) -> float:
    """As a share of the box."""
    inside, corner = points[(points < REFERENCE).all(axis=1)] / REFERENCE, np.ones(points.shape[1])
    if len(corner) > MOST_SAMPLED:
        return np.nan
    if not len(inside):
        return 0.0
    exact = len(corner) <= MOST_EXACT
    return float(moocore.hypervolume(inside, corner) if exact else moocore.hv_approx(inside, corner, nsamples=SAMPLES))


def _regrets(space: WeightSpace, fronts: Sequence[np.ndarray]) -> np.ndarray:
    """For each front and set of weights, how far its pick's penalty is above the best pick's, as a share of that.

    Where the best has no penalty, it is a share of the worst pick's.
    Where an objective has no goal, penalties count from the best value that any plan has in each objective.
    """
    count, weights = len(space.objectives), space.like_peoples(np.random.default_rng(0), WEIGHT_SETS)
    costs = [space.costs(values) for values in fronts]
    ideal = np.vstack(costs).min(axis=0) * (np.arange(2 * count) >= count)
    picked = np.array([((cost - ideal) @ weights.T).min(axis=0) for cost in costs])
    errors = [space.model.magnitude(form).rounding for form in space.forms] + ROUNDING * np.abs(ideal)
    rounding, best = weights @ errors, picked.min(axis=0)
    base = np.where(best > rounding, best, picked.max(axis=0))
    return np.divide(picked - best, base, out=np.zeros_like(picked), where=picked - best > rounding)
