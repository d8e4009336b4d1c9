"""How good each of several fronts is, against the joint front of them all."""

from collections.abc import Sequence

import moocore
import numpy as np
import pandas as pd

from zonation.annealing.weights import WeightSpace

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
    points = [space.objectives.of(fronts[row]) for row in filled]
    joint = moocore.filter_dominated(np.vstack(points))
    low, span = joint.min(axis=0), np.ptp(joint, axis=0)
    span = np.where(span > 0, span, np.maximum(np.ptp(np.vstack(points), axis=0), 1e-300))
    joint, points = (joint - low) / span, [(found - low) / span for found in points]
    table.loc[filled, "hypervolume"] = [_hypervolume(found) for found in points]
    table.loc[filled, "igd_plus"] = [moocore.igd_plus(found, joint) for found in points]
    regrets = _regrets(space, [fronts[row] for row in filled])
    table.loc[filled, "regret"], table.loc[filled, "worst_regret"] = np.median(regrets, axis=1), regrets.max(axis=1)
    return table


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

    Where an objective has no goal, penalties count from the best value that any plan has in each objective.
    """
    count, weights = len(space.objectives), space.like_peoples(np.random.default_rng(0), WEIGHT_SETS)
    costs = [space.costs(values) for values in fronts]
    ideal = np.vstack(costs).min(axis=0) * (np.arange(2 * count) >= count)
    picked = np.array([((cost - ideal) @ weights.T).min(axis=0) for cost in costs])
    best = picked.min(axis=0)
    return np.divide(picked - best, best, out=np.where(picked > best, np.inf, 0), where=best > 0)
