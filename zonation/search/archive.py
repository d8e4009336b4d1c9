"""What a search keeps of the plans that it sees: the best one, or a bounded archive of trade-offs."""

import moocore
import numpy as np

from zonation.adapters.genetics import best_row
from zonation.annealing.weights import WeightSpace
from zonation.model.levels import Levels
from zonation.model.model import Model
from zonation.model.objectives import Objectives
from zonation.schedules.schedule_table import GENE
from zonation.search.pruning import prune

SECONDS_TO_TEST_A_PLAN = 0.001  # roughly
FULL_FRONT = 1000  # a smaller front has no places for plans that another beats
Score = tuple[float, float]  # violation, penalty


def feasible_penalty(score: Score) -> float:
    return score[1] if score[0] == 0 else np.inf


class Incumbent:
    """The least-violating plan and, among those, the one with the lowest penalty."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.plans = np.empty((0, model.schedules.width), GENE)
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

    def costs(self, values: np.ndarray) -> np.ndarray:
        """For each plan, a row of all that it is judged by."""
        return np.column_stack([self.model.limits.total(values), self.model.goals.total(values)])

    def is_bettered_by(self, values: np.ndarray) -> bool:
        """By one feasible plan."""
        kept, own = self.costs(self.values), self.costs(values[None])[0]
        return bool(own[0] == 0 and tuple(own) < min(map(tuple, kept)))

    def replace(self, plans: np.ndarray, values: np.ndarray) -> None:
        """Hold these in place of its own plans, than which they are no worse."""
        self.plans = self.plans[:0]
        self.values = self.values[:0]
        self.score = (np.inf, np.inf)
        self.add(plans, values, self.model.goals.total(values), self.model.limits.total(values))

    def finish(self) -> None:
        pass

    @property
    def finishing_seconds(self) -> float:
        return 0.0

    def state(self) -> dict[str, np.ndarray]:
        return {"plans": self.plans, "values": self.values, "score": np.array(self.score), "leader": self.leader}

    def restore(self, plans: np.ndarray, values: np.ndarray, leader: np.ndarray) -> None:
        self.plans, self.values = plans, values
        if len(plans):
            self.leader = leader.reshape(len(self.model.columns)) if len(plans) > 1 else values[0]
            self.score = (float(self.model.limits.total(self.leader)), float(self.model.goals.total(self.leader)))


class Nearest(Incumbent):
    """The least-violating plan and, among those, the nearest to the aims. The penalty only breaks ties."""

    def __init__(self, model: Model, levels: Levels) -> None:
        super().__init__(model)
        self.levels, self._rank = levels, (np.inf, np.inf, np.inf)

    def costs(self, values: np.ndarray) -> np.ndarray:
        violation, penalty = super().costs(values).T
        return np.column_stack([violation + self.levels.violation(values), self.levels.achievement(values), penalty])

    def replace(self, plans: np.ndarray, values: np.ndarray) -> None:
        self._rank = (np.inf, np.inf, np.inf)
        super().replace(plans, values)

    def _lead(self, penalty: np.ndarray, violation: np.ndarray, values: np.ndarray) -> int | None:
        ranks = self.costs(values).T
        row = int(np.lexsort(ranks[::-1])[0])
        if (rank := tuple(ranks[:, row].tolist())) >= self._rank:
            return None
        self._rank = rank
        self.score = (rank[0], rank[2])
        self.leader = values[row].copy()
        return row


class Archive(Incumbent):
    """Plans that meet the hard limits and that no other beats on every objective, up to `size` of them.

    Until some plan meets the limits, it holds the least-violating one. The best plan under a limit on a side figure,
    such as the reserve's area, is often beaten on every objective. A search that breeds those can have them kept.
    """

    def __init__(self, model: Model, objectives: Objectives, size: int) -> None:
        super().__init__(model)
        self.objectives, self.size = objectives, size
        self.space, self._side_plans = WeightSpace(model, objectives), False

    def costs(self, values: np.ndarray) -> np.ndarray:
        return np.column_stack([super().costs(values), self.objectives.of(values)])

    def is_bettered_by(self, values: np.ndarray) -> bool:
        """Or by one that beats some plan of the front on every objective."""
        kept, own = self.objectives.of(self.values), self.objectives.of(values)
        beats = ((own <= kept).all(axis=1) & (own < kept).any(axis=1)).any()
        return super().is_bettered_by(values) or bool(beats and self.model.limits.total(values) == 0)

    def keep_side_plans(self) -> None:
        self._side_plans = self.size >= FULL_FRONT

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
        stay = np.append(~_covers(new[fresh], old), np.isin(np.arange(len(new)), fresh))
        values = np.concatenate([self.values, values])
        if self._side_plans:
            stay |= self.space.under_side_limits(values)
        self.plans = np.concatenate([self.plans[stay[: len(old)]], plans[stay[len(old) :]]])
        self.values = values[stay]

    def _take(self, rows: np.ndarray) -> None:
        self.plans, self.values = self.plans[rows], self.values[rows]

    def _drop_beaten(self, but_side_plans: bool) -> None:
        if self._side_plans and len(self.values):
            unbeaten = moocore.is_nondominated(self.objectives.of(self.values))
            self._take(unbeaten | (but_side_plans & self.space.under_side_limits(self.values)))

    def _prune(self, size: int, thorough: bool) -> None:
        self._drop_beaten(but_side_plans=True)
        if len(self.plans) > size:
            self._take(prune(self.space, self.values, size, thorough))

    def finish(self) -> None:
        self._prune(self.size, thorough=True)
        if len(self.plans) < FULL_FRONT:
            self._drop_beaten(but_side_plans=False)

    @property
    def finishing_seconds(self) -> float:
        return (len(self.plans) > self.size) * self.size * SECONDS_TO_TEST_A_PLAN


def _covers(better: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Whether some row of `better` is at least as good as each point on every objective."""
    covered = np.ones((len(points), len(better)), dtype=bool)
    for objective in range(points.shape[1]):
        covered &= better[:, objective] <= points[:, objective, None]
    return np.asarray(covered.any(axis=1))
