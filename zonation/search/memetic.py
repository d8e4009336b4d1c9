"""NSGA-II, seeded and improved by annealing: the default for a front. It is made of the forest operators.

Seeds are short annealing runs, each for its own weights or limit. After them, each generation mates the archive's best
plan for fresh weights or a limit, or a tournament's winner, with another winner. The child takes a region from the
second parent and is annealed briefly.
Survival is NSGA-II's (Deb et al. 2002), and the archive sees every plan.
Where an LP has the whole problem, each seed and child starts from the rounded LP for its own weights instead.
"""

from functools import partial

import moocore
import numpy as np
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance

from zonation.adapters.forest_operators import CROSSING_SHARE, ForestOperators
from zonation.annealing.local_search import Job
from zonation.checkpoints.checkpoint import Saved
from zonation.checkpoints.saved_state import scored_again
from zonation.model.terms import Terms
from zonation.search.archive import Archive
from zonation.search.run import Run

GENERATIONS, POPULATION = 50, 200
SEEDS_A_GENERATION, CHILDREN_A_GENERATION = 4, 16
SEED_SWEEPS, CHILD_SHARE = 3000, 0.25  # a child gets this share of a seed's moves
CORNERS_SHARE = 0.3  # of the budget: it pays for twice as many seeds as there are extremes
LIMITED_SEEDS = 0.5  # the share that have a limit rather than fresh weights
# A first parent is the archive's best for fresh weights, a limit, an extreme or a gap, or a tournament's winner.
CHILDREN = {"weights": 0.3, "limit": 0.5, "corner": 0.03, "gap": 0.1, "winner": 0.07}
WEIGHTS_OFFERED = 30  # to a winner, which takes those that suit it best


class _Breeding:
    def __init__(self, run: Run, seeding_share: float) -> None:
        assert isinstance(run.archive, Archive)
        self.run = run
        self.archive = run.archive
        self.space = run.archive.space
        self.seeding_share = seeding_share
        self.operators = ForestOperators(run.model, self.space, run, run.workers)
        self.corners = self.space.corners()
        self.archive.keep_side_plans()
        self.planned = run.plan_for(GENERATIONS).planned
        self.threads = self.operators.threads
        self.seed_moves = min(SEED_SWEEPS * max(run.model.genome.choices, 20), self.space.landscape.pace)
        empty: Saved = {"plans": self.archive.plans[:0], "values": self.archive.values[:0], "seeded": np.array(0)}
        self.state = self._resumed() if run.resumed else empty  # the population, best first
        if not run.resumed and (start := run.take_start(run.population or POPULATION)) is not None:
            self._survive(start, run.model.measure(start))

    def _resumed(self) -> Saved:
        saved = self.run.resumed
        with self.run.taking_up() as path:
            plans, values = scored_again(self.run.model, saved["plans"], saved["values"], path)
            if not len(plans) or int(saved["seeded"]) < 0:
                raise ValueError("its population can't be right")
            return {"plans": plans, "values": values, "seeded": saved["seeded"]}

    def search(self) -> None:
        run = self.run
        for generation in run.generations(GENERATIONS, lambda: self.state):
            share = (generation - 1) / self.planned if self.planned else run.share_done
            seeding = share < self.seeding_share or int(self.state["seeded"]) < len(self.corners)
            count, moves, seconds = self._effort(seeding)
            jobs = [self._seed() if seeding else self._child() for _ in range(count)]
            plans = np.concatenate(
                self.operators.run(partial(self.operators.annealer.anneal, effort=moves, seconds=seconds), jobs)
            )
            self._survive(plans, run.measure(plans)[0])

    def _effort(self, seeding: bool) -> tuple[int, int, float | None]:
        """How many chains this generation has, and each one's moves or, where the clock rules, seconds."""
        size = 1 if seeding else CHILD_SHARE
        limit = self.run.budget.seconds
        count = SEEDS_A_GENERATION if seeding else CHILDREN_A_GENERATION
        moves = int(self.seed_moves * size)
        if self.run.budget.counts_evaluations:
            most = self.run.most_effort(2 * len(self.corners), CORNERS_SHARE)
            moves = max(int(min(moves, most * size)), 1)
        if self.run.is_on_time(self.run.generation, self.planned):
            return max(count, len(self.corners) - int(self.state["seeded"])), moves, None
        wanted = SEED_SWEEPS * self.run.model.genome.choices / self.space.landscape.pace
        seconds = size * min(max(wanted, 0.02), limit * CORNERS_SHARE * self.threads / (2 * len(self.corners)))
        left = max(limit - self.run.seconds, 1e-3)
        turns = int(np.clip(min(limit / 50, left, 0.5) / seconds, 1, count))
        return turns * self.threads, moves, min(seconds, left)

    def _seed(self) -> Job:
        rng, done = self.run.rng, int(self.state["seeded"])
        self.state["seeded"] = np.array(done + 1)
        if done >= len(self.corners) and len(self.archive.values) and rng.random() < LIMITED_SEEDS:
            return self.operators.job(None, self.space.limiting(self.archive.values, rng), rng)
        weights = self.corners[done] if done < len(self.corners) else self.space.draw(rng, 1)[0]
        return self.operators.job(None, self.space.terms(weights), rng)

    def _child(self) -> Job:
        rng = self.run.rng
        plans = self.state["plans"]
        values = self.archive.values
        first, second = rng.integers(len(plans), size=(2, 2)).min(axis=1)  # binary tournaments
        kind = rng.choice(list(CHILDREN), p=list(CHILDREN.values()))
        if kind == "winner":
            weights = self.space.suiting(self.state["values"][first], values, rng, WEIGHTS_OFFERED)
            plan, goals = plans[first], self.space.terms(weights)
        else:
            goals = self._goals(kind)
            plan = self.archive.plans[goals.total(values).argmin()]
        if rng.random() < CROSSING_SHARE:
            plan = self.operators.crossover().cross(plan, plans[second], rng)
        return self.operators.job(plan, goals, rng)

    def _goals(self, kind: str) -> Terms:
        rng = self.run.rng
        values = self.archive.values
        space = self.space
        if kind == "limit" and space.limitable:
            return space.limiting(values, rng)
        weights = self.corners[rng.integers(len(self.corners))] if kind == "corner" else space.draw(rng, 1)[0]
        by_weights = kind == "corner" or (kind == "weights" and space.has_goals)  # or else nobody has weights to serve
        return space.terms(weights) if by_weights else space.aspiring(weights, values, rng)

    def _survive(self, plans: np.ndarray, values: np.ndarray) -> None:
        plans, values = np.concatenate([self.state["plans"], plans]), np.concatenate([self.state["values"], values])
        points, distinct = np.unique(self.archive.objectives.of(values), axis=0, return_index=True)
        violation = self.run.model.limits.total(values[distinct])
        rank, crowding = np.zeros(len(points), np.int64), np.zeros(len(points))
        feasible = np.flatnonzero(violation == 0)
        if len(feasible):
            rank[feasible] = moocore.pareto_rank(points[feasible])
        for level in np.unique(rank[feasible]):
            front = feasible[rank[feasible] == level]
            crowding[front] = calc_crowding_distance(points[front]) if len(front) > 2 else np.inf
        rows = distinct[np.lexsort((-crowding, rank, violation))[: self.run.population or POPULATION]]
        self.state.update(plans=plans[rows], values=values[rows])


def memetic(run: Run, seeding_share: float) -> None:
    _Breeding(run, seeding_share).search()
