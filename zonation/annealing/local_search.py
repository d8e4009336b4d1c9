"""Short annealing runs, each from its own plan and for its own goals."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from time import perf_counter

import numpy as np

from zonation.annealing.chain import Chain
from zonation.annealing.cooling import WARM_START, cooling_for
from zonation.annealing.landscape import Landscape
from zonation.annealing.regional_chain import FEWEST_STANDS, RegionalChain, suits_regions
from zonation.annealing.relaxation import Relaxation, is_all_sums, needs_relaxation, solve_relaxation
from zonation.annealing.steering import learns_prices
from zonation.kernels.jit import Kernel
from zonation.kernels.lagrangian import retune
from zonation.kernels.metropolis import advance
from zonation.kernels.region import enter_region, steer
from zonation.model.model import Model
from zonation.model.shortfalls import with_shortfalls
from zonation.model.terms import Terms

SNAPSHOTS = (0.6, 0.7, 0.8, 0.9, 1.0)  # a cooling chain passes through good trade-offs of its own
# A repair starts nearly cold, so as to change little, and warmer each time that it fails.
REPAIRS_FROM, REPAIR_SLICES = (0.9, 0.5, 0.0), 20


@dataclass(frozen=True, kw_only=True)
class Job:
    plan: np.ndarray
    goals: Terms
    cold: bool  # whether the plan is only a place to start from, with nothing in it to keep
    seed: int


@dataclass(frozen=True)
class Walk:
    plans: np.ndarray  # those passed on the way, and last of all the best
    moves: int


def annealer_kernels(model: Model) -> list[Kernel]:
    """All that chains on this model may need, whatever their goals."""
    regions = len(model.genome.stands) >= FEWEST_STANDS
    model = with_shortfalls(model)
    own = [advance, retune, *[steer, enter_region] * regions, *model.evaluator.kernels(moves=True, regions=regions)]
    return own if len(model.genome) else []


class Annealer:
    """`goals` are those that many jobs share, so that their LP is solved only once. `stop` says when to give up."""

    def __init__(self, landscape: Landscape, goals: Terms, stop: Callable[[], bool], lp_seconds: float) -> None:
        self.landscape = landscape
        self.model = landscape.model
        self.goals = goals
        self.stop = stop
        self.lp_seconds = lp_seconds
        self._relaxations: list[Relaxation | None] = []

    def _solve_relaxation(self, goals: Terms) -> Relaxation | None:
        return solve_relaxation(self.landscape, goals, perf_counter() + self.lp_seconds)

    def _relaxation(self, job: Job) -> Relaxation | None:
        """An LP for one short job pays only if it has the whole problem, or if the job has no plan to go by."""
        if not needs_relaxation(self.model, job.goals):
            return None
        if job.goals is self.goals:
            self._relaxations = self._relaxations or [self._solve_relaxation(job.goals)]
            return self._relaxations[0]
        return self._solve_relaxation(job.goals) if job.cold or is_all_sums(self.model, job.goals) else None

    def anneal(self, job: Job, effort: int, seconds: float | None = None) -> Walk:
        """For this effort or, if they are given, these seconds. The best is never worse than the job's own plan."""
        if self.stop():
            return Walk(job.plan[None], 0)
        lp = self._relaxation(job)
        plan = job.plan
        cold = job.cold
        if lp is not None:
            effort = int(min(effort, lp.enough_moves))
            seconds = seconds and min(seconds, lp.enough_moves / self.landscape.pace)
            if cold or (lp.complete and job.goals is not self.goals):
                plan, cold = lp.prices.plan, True
        kind = RegionalChain if suits_regions(self.landscape, job.goals, lp) else Chain
        cooling = cooling_for(lp, cold, job.seed, learns_prices(self.model, job.goals))
        chain, found = kind(self.landscape, job.goals, plan, job.seed, cooling, lp), []
        for first, last in zip((0, *SNAPSHOTS), SNAPSHOTS, strict=False):
            if seconds is None:
                chain.cool(first, last, max(int(effort * (last - first)), 1))
            else:
                chain.cool_for(first, last, seconds * (last - first))
            found.append(chain.current)
            if self.stop():
                break
        best = chain.best if plan is job.plan else min(chain.best, job.plan, key=lambda one: self._score(one, job))
        return Walk(np.array([*found, best]), chain.moves_tried)

    def _score(self, plan: np.ndarray, job: Job) -> tuple[float, float]:
        values = self.model.measure(plan[None])[0]
        return float(self.model.limits.total(values)), float(job.goals.total(values))

    def repair(self, job: Job, effort: int) -> Walk:
        """Stop at the first plan that meets the hard limits, or else give the least-violating one."""
        lp = self._relaxation(job)
        plan = job.plan
        moves = 0
        for turn, start in enumerate(REPAIRS_FROM):
            chain = Chain(self.landscape, job.goals, plan, job.seed + turn, WARM_START, lp)
            stages = np.linspace(start, 1, REPAIR_SLICES + 1)
            for first, last in pairwise(stages):
                if chain.score[0] > 0 and not self.stop():
                    chain.cool(first, last, max(int(effort * (last - first)), 1))
            plan, moves = chain.best, moves + chain.moves_tried
            if chain.score[0] == 0:
                break
        return Walk(plan[None], moves)
