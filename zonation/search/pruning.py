"""Cut a set of non-dominated plans down to size, keeping those that some weights or a limit would choose."""

import numpy as np

from zonation.annealing.weights import FEW_OBJECTIVES, WeightSpace, on_a_log_scale, staircase
from zonation.exact.dominance import could_win

DRAWS, DRAWS_ON_THE_WAY = 30_000, 6_000
LIMITS_SHARE = 0.4  # of the places, at most, for plans that a limit would choose
_BATCH = 1000


def prune(space: WeightSpace, values: np.ndarray, size: int, thorough: bool) -> np.ndarray:
    """The rows to keep: extremes, winners under limits and for sampled weights, possible winners, and the rest."""
    rng, draws = np.random.default_rng(0), DRAWS if thorough else DRAWS_ON_THE_WAY
    costs, points = space.costs(values), space.objectives.of(values)
    costs -= costs.min(axis=0)
    weights = np.vstack([space.draw(rng, 2 * draws // 3), space.draw(rng, draws // 3, stretch=3)])
    missed, nearness = _contests(costs, weights)
    own = space.model.goals.total(values).argmin()
    order = [own, *points.argmin(axis=0), *(space.corners() @ costs.T).argmin(axis=1)]
    if len(space.objectives) > FEW_OBJECTIVES:  # or else the plans that fill its gaps serve limits
        order += _under_limits(space, values, int(LIMITS_SHARE * size))
    order += np.argsort(-missed, kind="stable")[: (missed > 0).sum()].tolist()
    winners = list(dict.fromkeys(map(int, order)))[:size]
    rest = np.argsort(nearness, kind="stable")
    rest = rest[~np.isin(rest, winners)]
    if thorough:
        possible = could_win(costs, winners, rest[: size if len(winners) > size // 4 else None])
        kept = _fill(points, winners, rest[: len(possible)][possible], size)
        return np.sort(_fill(points, kept, rest[~np.isin(rest, kept)], size))
    # On the way, only plans about to go are tested, and only while all that could win may still fit.
    kept = _fill(points, winners, rest, size)
    going = rest[~np.isin(rest, kept) & (len(winners) <= size // 5)]
    return np.sort([*kept, *going[could_win(costs, winners, going)][: size // 6]])


def _under_limits(space: WeightSpace, values: np.ndarray, most: int) -> list[int]:
    """The plans that one limit would choose with the problem's own weights, thinned where least is lost."""
    penalty = space.own_goals.total(values)
    stairs = [staircase(penalty, quantity.total(values)) for quantity in space.limitable]
    heights = [np.log1p(on_a_log_scale(penalty[rows])) for rows in stairs]  # coarser where few would go
    for step in np.geomspace(1e-3, 10, 60):
        firsts = (np.unique(height // step, return_index=True)[1] for height in heights)
        kept = {int(row) for rows, first in zip(stairs, firsts, strict=True) for row in rows[first]}
        if len(kept) <= most:
            return sorted(kept)
    return []


def _fill(points: np.ndarray, kept: list[int], group: np.ndarray, size: int) -> list[int]:
    """Add a group, in which the plans that nearly win come first. If it overflows, gaps get half the places."""
    room = size - len(kept)
    if len(group) <= room:
        return kept + group.tolist()
    return _spread_out(points, kept + group[: room // 2].tolist(), group, size)


def _contests(costs: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each plan, how much the weights that choose it would lose without it, and how near it comes to winning."""
    missed = np.zeros(len(costs))
    nearness = np.full(len(costs), np.inf)
    typical = costs.mean(axis=0)
    for start in range(0, len(weights), _BATCH):
        batch = weights[start : start + _BATCH]
        scores = np.einsum("wf,fp->wp", batch / (batch @ typical + 1e-300)[:, None], np.ascontiguousarray(costs.T))
        rows, winner = np.arange(len(batch)), scores.argmin(axis=1)
        scores -= scores[rows, winner][:, None]
        nearness = np.minimum(nearness, scores.min(axis=0))
        scores[rows, winner] = np.inf
        np.add.at(missed, winner, scores.min(axis=1) + 1e-12)
    return missed, nearness


def _spread_out(points: np.ndarray, kept: list[int], among: np.ndarray, size: int) -> list[int]:
    """Add, one by one, the plan that lies farthest from all that are kept."""
    points = points / np.maximum(np.ptp(points, axis=0), 1e-300)
    open_points, gap = points[among], np.where(np.isin(among, kept), -1, np.inf)
    for place in range(size):
        if place == len(kept):
            kept.append(int(among[gap.argmax()]))
            gap[gap.argmax()] = -1
        gap = np.minimum(gap, ((open_points - points[kept[place]]) ** 2).sum(axis=1))
    return kept
