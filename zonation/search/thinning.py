"""Cut a set of non-dominated plans down to size, keeping those that some weights would choose."""

import numpy as np

from zonation.search.weights import WeightSpace

DRAWS, DRAWS_ON_THE_WAY = 30_000, 6_000
_BATCH = 1000


def thin(space: WeightSpace, values: np.ndarray, size: int, thorough: bool) -> np.ndarray:
    """The rows to keep: extremes, then winners, then plans that nearly win, then those that fill the widest gaps."""
    rng, draws = np.random.default_rng(0), DRAWS if thorough else DRAWS_ON_THE_WAY
    costs, points = space.costs(values), space.objectives.of(values)
    costs -= costs.min(axis=0)
    weights = np.vstack([space.draw(rng, 2 * draws // 3), space.draw(rng, draws // 3, stretch=3)])
    missed, nearness = _contests(costs, weights)
    own = space.problem._goals.total(values).argmin()
    order = [own, *points.argmin(axis=0), *(space.corners() @ costs.T).argmin(axis=1)]
    order += np.argsort(-missed, kind="stable")[: (missed > 0).sum()].tolist()
    kept = list(dict.fromkeys(order))[:size]
    kept = list(dict.fromkeys([*kept, *np.argsort(nearness, kind="stable")]))[: (len(kept) + size) // 2]
    return np.sort(_spread_out(points, kept, size))


def _contests(costs: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each plan, how much the weights that choose it would lose without it, and how near it comes to winning."""
    missed, nearness, typical = np.zeros(len(costs)), np.full(len(costs), np.inf), costs.mean(axis=0)
    for start in range(0, len(weights), _BATCH):
        batch = weights[start : start + _BATCH]
        scores = np.einsum("wf,fp->wp", batch / (batch @ typical + 1e-300)[:, None], np.ascontiguousarray(costs.T))
        rows, winner = np.arange(len(batch)), scores.argmin(axis=1)
        scores -= scores[rows, winner][:, None]
        nearness = np.minimum(nearness, scores.min(axis=0))
        scores[rows, winner] = np.inf
        np.add.at(missed, winner, scores.min(axis=1) + 1e-12)
    return missed, nearness


def _spread_out(points: np.ndarray, kept: list[int], size: int) -> list[int]:
    points = points / np.maximum(np.ptp(points, axis=0), 1e-300)
    gap = np.full(len(points), np.inf)
    for place in range(size):
        if place == len(kept):
            kept.append(int(gap.argmax()))
        gap = np.minimum(gap, ((points - points[kept[place]]) ** 2).sum(axis=1))
        gap[kept[place]] = -1
    return kept
