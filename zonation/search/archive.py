"""What a search keeps of the plans that it sees: the best one, or a bounded archive of trade-offs."""

import moocore
import numpy as np

from zonation.adapters.genetics import best_row
from zonation.annealing.weights import WeightSpace
from zonation.model.model import Model
from zonation.model.objectives import Objectives
from zonation.schedules.schedule_table import GENE
from zonation.search.pruning import prune

SECONDS_TO_TEST_A_PLAN = 0.001  # roughly
Score = tuple[float, float]  # violation, penalty


class Incumbent:
    """The least-violating plan and, among those, the one with the lowest penalty."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.plans = np.empty((0, len(model.forest)), GENE)
        self.values = np.empty((0, len(model.columns)))
        self.score: Score = (np.inf, np.inf)
        self.leader = np.zeros(len(model.columns))

    def _lead(self, penalty: np.ndarray, violation: np.ndarray, values: np.ndarray) -> int | None:
        row = best_row(penalty, violation)
        if (violation[row], penalty[row]) >= self.score:
            return None
        self.score, self.leader = (float(violation[row]), float(penalty[row])), values[row].copy()
        return row

    def add(self, plans: np.ndarray, values: np.ndarray, penalty: np.ndarray, violation: np.ndarray) -> None:
        if (row := self._lead(penalty, violation, values)) is not None:
            self.plans, self.values = plans[[row]], values[[row]]

    def finish(self) -> None:
        pass

    @property
    def finishing_seconds(self) -> float:
        return 0.0

    def state(self) -> dict[str, np.ndarray]:
        return {"plans": self.plans, "values": self.values, "score": np.array(self.score), "leader": self.leader}

    def restore(self, state: dict[str, np.ndarray]) -> None:
        self.plans, self.values, self.leader = state["plans"].astype(GENE), state["values"], state["leader"]
        self.score = (float(state["score"][0]), float(state["score"][1]))


class Archive(Incumbent):
    """Plans that meet the hard limits and that no other beats on every objective, up to `size` of them.

    Until some plan meets the limits, it holds the least-violating one.
    """

    def __init__(self, model: Model, objectives: Objectives, size: int) -> None:
        super().__init__(model)
        self.objectives, self.size = objectives, size
        self.space = WeightSpace(model, objectives)

    def add(self, plans: np.ndarray, values: np.ndarray, penalty: np.ndarray, violation: np.ndarray) -> None:
        if self.score[0] > 0:
            super().add(plans, values, penalty, violation)
        else:
            self._lead(penalty, violation, values)
        feasible = violation == 0
        if feasible.any():
            self._merge(plans[feasible], values[feasible])
            if len(self.plans) > 2 * self.size:
                self._prune(3 * self.size // 2, thorough=False)

    def _merge(self, plans: np.ndarray, values: np.ndarray) -> None:
        old, new = self.objectives.of(self.values), self.objectives.of(values)
        fresh = np.flatnonzero(moocore.is_nondominated(new))
        fresh = fresh[~_covers(old, new[fresh])]
        if len(fresh):
            stay = ~_covers(new[fresh], old)
            self.plans = np.concatenate([self.plans[stay], plans[fresh]])
            self.values = np.concatenate([self.values[stay], values[fresh]])

    def _prune(self, size: int, thorough: bool) -> None:
        rows = prune(self.space, self.values, size, thorough)
        self.plans, self.values = self.plans[rows], self.values[rows]

    def finish(self) -> None:
        if len(self.plans) > self.size:
            self._prune(self.size, thorough=True)

    @property
    def finishing_seconds(self) -> float:
        return (len(self.plans) > self.size) * self.size * SECONDS_TO_TEST_A_PLAN


def _covers(better: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Whether some row of `better` is at least as good as each point on every objective."""
    covered = np.ones((len(points), len(better)), dtype=bool)
    for objective in range(points.shape[1]):
        covered &= better[:, objective] <= points[:, objective, None]
    return np.asarray(covered.any(axis=1))
