"""How good each of several fronts is, against a reference front or the joint front of them all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import moocore
import numpy as np
import pandas as pd

from zonation.annealing.weights import WeightSpace
from zonation.decide.rank_tests import without_rounding
from zonation.measures.tolerance import ROUNDING

REFERENCE = 1.1  # the hypervolume's corner, where the joint front runs from 0 to 1 in each objective
MOST_EXACT, MOST_SAMPLED, SAMPLES = 4, 31, 100_000  # objectives, for moocore's hypervolume and for its approximation
HISTORY_SAMPLES = 1000  # enough for a curve, and quick
WEIGHT_SETS = 200


@dataclass(frozen=True, kw_only=True)
class Scale:
    """It puts a front's ideal point at 0 and its nadir at 1, in each objective."""

    ideal: np.ndarray
    span: np.ndarray
    front: np.ndarray

    @staticmethod
    def of(points: np.ndarray) -> "Scale":
        """From the unbeaten ones. In an objective on which those all agree, the others give the span."""
        front = moocore.filter_dominated(points)
        span = np.ptp(front, axis=0)
        span = np.where(span > 0, span, np.maximum(np.ptp(points, axis=0), 1e-300))
        return Scale(ideal=front.min(axis=0), span=span, front=front)

    def hypervolume(self, points: np.ndarray, samples: int = SAMPLES) -> float:
        """As a share of the box."""
        points = self._scaled(points)
        inside = points[(points < REFERENCE).all(axis=1)] / REFERENCE
        corner = np.ones(points.shape[1])
        if len(corner) > MOST_SAMPLED:
            return np.nan
        if not len(inside):
            return 0.0
        if len(corner) <= MOST_EXACT:
            return float(moocore.hypervolume(inside, corner))
        return float(moocore.hv_approx(inside, corner, nsamples=samples))

    def indicators(self, points: np.ndarray) -> dict[str, float]:
        distance = moocore.igd_plus(self._scaled(points), self._scaled(self.front)) if len(points) else np.inf
        return {"hypervolume": self.hypervolume(points), "igd_plus": float(distance)}

    def _scaled(self, points: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return (points - self.ideal) / self.span


def front_quality(
    space: WeightSpace, fronts: Sequence[np.ndarray], reference: np.ndarray | None = None
) -> tuple[pd.DataFrame, Scale | None]:
    """A row for each front, given as the values of its feasible plans. One with none has the worst figures."""
    table = pd.DataFrame({"plans": [len(values) for values in fronts]})
    table = table.assign(hypervolume=0.0, igd_plus=np.inf, regret=np.inf, worst_regret=np.inf)
    filled = [row for row, values in enumerate(fronts) if len(values)]
    if not filled:
        return table, None
    points = _points(space, [fronts[row] for row in filled])
    scale = Scale.of(np.vstack(points) if reference is None else reference)
    table.loc[filled, ["hypervolume", "igd_plus"]] = pd.DataFrame(map(scale.indicators, points), filled)
    regrets = _regrets(space, [fronts[row] for row in filled])
    table.loc[filled, "regret"], table.loc[filled, "worst_regret"] = np.median(regrets, axis=1), regrets.max(axis=1)
    return table, scale


def with_hypervolume(
    history: pd.DataFrame, earlier: Mapping[int, np.ndarray], last: np.ndarray, scale: Scale | None = None
) -> pd.DataFrame:
    """`earlier` fronts are by generation. Between them, the figure stays level. By default `last` sets the scale."""
    generations = history["generation"]
    column = pd.Series(0.0, history.index)
    if len(last):
        scale = scale or Scale.of(last)
        fronts = {**earlier, generations.iloc[-1]: last}
        measured = pd.Series({when: scale.hypervolume(points, HISTORY_SAMPLES) for when, points in fronts.items()})
        column[:] = measured.sort_index().reindex(generations, method="ffill").to_numpy()
    if "violation" in history:
        column[history["violation"] > 0] = 0
    return history.assign(hypervolume=column)


def has_hypervolume(history: pd.DataFrame) -> bool:
    """One plan's has none, nor has that of a front with too many objectives, or of one from an earlier release."""
    return "hypervolume" in history and bool(history["hypervolume"].notna().any())


def _points(space: WeightSpace, fronts: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Their objectives. Scaled to the joint front, a rounding error could otherwise become its whole width."""
    objectives = space.objectives
    points = objectives.of(np.vstack(fronts))
    for index in range(len(objectives)):
        rounding = space.model.magnitude(objectives.terms.take(objectives.owner == index)).rounding
        points[:, index] = without_rounding(points[:, index], rounding)
    return np.split(points, np.cumsum([len(values) for values in fronts])[:-1])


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
