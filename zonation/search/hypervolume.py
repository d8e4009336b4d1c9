"""SMS-EMOA's survival for many objectives, where exact hypervolume takes seconds for a few dozen points."""

from typing import Any

import moocore
import numpy as np
from pymoo.core.survival import Survival

SAMPLES = 5000
REFERENCE = 1.1


class SampledContribution(Survival):
    """Drops the point that alone covers the fewest random samples, after Bader and Zitzler (2011)."""

    def _do(
        self, problem: Any, pop: Any, *args: Any, n_survive: int = 0, random_state: Any = None, **kwargs: Any
    ) -> Any:
        points = pop.get("F")
        points = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-30)
        rank = moocore.pareto_rank(points)
        pop.set("rank", rank)
        last = np.sort(rank)[n_survive - 1]
        front = np.flatnonzero(rank == last)
        samples = random_state.random((SAMPLES, points.shape[1])) * REFERENCE
        covers = np.ones((len(front), SAMPLES), dtype=bool)
        for objective in range(points.shape[1]):
            covers &= points[front, objective, None] <= samples[:, objective]
        depth, kept = covers.sum(axis=0), rank <= last
        # The size of a point's own box settles ties between points that no sample tells apart.
        box = ((REFERENCE - points[front]) / REFERENCE).prod(axis=1) / 2
        for _ in range(kept.sum() - n_survive):
            worst = np.where(kept[front], covers[:, depth == 1].sum(axis=1) + box, np.inf).argmin()
            kept[front[worst]] = False
            depth -= covers[worst]
        return pop[kept]
