"""Large neighbourhood search: under tight limits, HiGHS re-solves one subproblem of the best plan after another.

Where many limits bind, a better plan differs in a dozen stands at once, which annealing seldom finds. A subproblem
offers some stands some other schedules. It grows while HiGHS proves its optimum, and shrinks while it doesn't.
"""

from dataclasses import dataclass
from functools import partial
from threading import Lock
from time import perf_counter

import numpy as np
from scipy.sparse import csr_array

from zonation.annealing.relaxation import Relaxation, limits_a_sum
from zonation.checkpoints.checkpoint import Saved
from zonation.errors import optional_step
from zonation.exact.resolve import Resolved, alternatives, can_resolve, resolve
from zonation.kernels.threads import in_threads
from zonation.model.model import Model
from zonation.model.narrowing import allowed_only
from zonation.search.run import Run

# The kinds of subproblem: changes within a few periods, which leave the other periods' limits alone; those that the LP
# prices lowest; and all changes to a few stands, which are neighbours where there is a map.
FEW_PERIODS, CHEAPEST, FEW_STANDS = range(3)
KIND = np.dtype([("size", float), ("tried", float), ("paid", float)])  # the size is in alternatives
FIRST_SIZE, GROWTH, SMALLEST = 60, 1.2, 20
GAIN = 1e-6  # of the penalty, for a subproblem to count as having paid
MEMORY = 0.9  # of a kind's record, at each try
SCHEDULES_A_STAND = 10  # in a subproblem of few stands
PATIENCE = 8  # subproblems in a row that gain nothing, before the annealer has the time back
LONGEST, SHORTEST, SECONDS_A_GENERATION = 1.0, 0.25, 2.5  # under a time limit: for a subproblem, and for a run of them
SUBPROBLEM_EFFORT = 500_000  # about what one costs, in plain moves
MOST_STANDS, MOST_SCHEDULES = (
    2000,
    200_000,
)  # in a larger forest, no stand is large enough to leave much room in a limit
MOST_LIMITED = 1000  # outcomes. With more, a subproblem's time goes on building it


def subproblems_can_help(model: Model) -> bool:
    small = len(model.genome.stands) <= MOST_STANDS and len(model.schedules) <= MOST_SCHEDULES
    small &= len(set(model.limits.name)) <= MOST_LIMITED
    return small and limits_a_sum(model) and can_resolve(model)


@dataclass(frozen=True, kw_only=True)
class _Try:
    kind: int
    before: np.ndarray
    found: Resolved


class Subproblems:
    def __init__(self, run: Run, model: Model, lp: Relaxation) -> None:
        self.run = run
        self.model = model
        self._lock = Lock()
        rows, self.stand = self.model.schedules.on_offer
        self.reduced_cost, self.scale = lp.prices.reduced_cost[rows], lp.scale
        self.timelines = [account[rows] for account in _timelines(self.model)]
        self.kinds = np.zeros(3, KIND)
        self.kinds["size"], self.kinds["tried"] = FIRST_SIZE, 1
        self.kinds["paid"] = 2 * bool(self.timelines), 0.3, 0.3
        self.failures = 0
        self.credit = 0.0
        self.score = run.archive.score

    @property
    def pay(self) -> bool:
        """They get a fresh chance with each better plan that the annealer finds."""
        if self.run.archive.score != self.score:
            self.failures, self.score = 0, self.run.archive.score
        return self.failures < PATIENCE

    def spend_effort(self, effort: int, lanes: int) -> None:
        """One in each lane, whenever enough effort has been saved up. Any number of workers gives one result."""
        self.credit += effort
        while self.credit >= SUBPROBLEM_EFFORT:
            self.credit -= SUBPROBLEM_EFFORT
            jobs = [self._draw(np.random.default_rng(seed)) for seed in self.run.rng.integers(2**63, size=lanes)]
            seconds = self.run.seconds_left
            for done in in_threads(lambda job: job(seconds), jobs, self.run.workers):  # noqa: B023
                self._learn(done)

    def spend_time(self) -> None:
        """Each worker goes on from the best plan as soon as it is free."""
        left = self.run.seconds_left
        end = perf_counter() + (left if left < 1.5 * SECONDS_A_GENERATION else SECONDS_A_GENERATION)
        seeds = self.run.rng.integers(2**63, size=self.run.workers).tolist()
        in_threads(partial(self._work, end), seeds, self.run.workers)

    def _work(self, end: float, seed: int) -> None:
        rng, left = np.random.default_rng(seed), end - perf_counter()
        while True:
            with self._lock:
                job = self._draw(rng)
            done = job(min(left, LONGEST))
            with self._lock:
                self._learn(done)
            if (left := end - perf_counter()) < SHORTEST or self.run.interrupted or self.failures >= PATIENCE:
                return

    def _draw(self, rng: np.random.Generator) -> "partial[_Try]":
        chance = (self.kinds["paid"] / self.kinds["tried"] + 0.05) * [bool(self.timelines), 1, 1]
        kind, plan = int(rng.choice(len(chance), p=chance / chance.sum())), self.run.archive.plans[0]
        plan = allowed_only(self.model, plan)
        own, usable = alternatives(self.model, plan)
        rank = (self._by_period, self._by_cost, self._by_stand)[kind](own, rng)
        chosen = np.flatnonzero(usable)[np.argsort(rank[usable], kind="stable")[: int(self.kinds["size"][kind])]]
        return partial(self._solve, kind, plan, np.union1d(own, chosen), int(rng.integers(2**31)))

    def _solve(self, kind: int, plan: np.ndarray, offered: np.ndarray, seed: int, seconds: float) -> _Try:
        found = Resolved(plan=plan, proven=False)
        with optional_step("An exact search of a part of the plan"):
            found = resolve(self.model, plan, offered, seed, seconds)
        return _Try(kind=kind, before=plan, found=found)

    def _by_period(self, own: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Periods join one by one. An alternative comes in with the last of those in which it changes anything."""
        timeline = self.timelines[rng.integers(len(self.timelines))]
        periods, changes = timeline.shape[1], (timeline - timeline[own]).tocoo()
        away = np.abs(np.arange(periods) - rng.uniform(0, periods - 1)) + rng.choice([0, 0, 3]) * rng.random(periods)
        joins, rank = np.argsort(np.argsort(away)), np.full(len(own), rng.integers(2, 4))
        np.maximum.at(rank, changes.row, joins[changes.col])
        return rank + rng.random(len(own))[own]

    def _by_cost(self, own: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        dearer = np.maximum(self.reduced_cost - self.reduced_cost[own], 0)
        return (dearer + self.scale) * rng.exponential(size=len(own))

    def _by_stand(self, own: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        count = len(self.model.stands.map.stands)
        xy = self.model.stands.xy
        away = rng.random(count)
        centre = rng.integers(count)
        if len(xy) and rng.random() < 0.5:
            away = np.hypot(*(xy - xy[centre]).T)
        order = np.lexsort((self.reduced_cost * rng.uniform(0.5, 1.5, len(own)), self.stand))
        place = np.argsort(order) - np.searchsorted(self.stand, self.stand)
        return np.where(place < SCHEDULES_A_STAND, away[self.stand], np.inf)

    def _learn(self, done: _Try) -> None:
        """The best plan may have changed meanwhile, so the subproblem's changes are tried on that one too."""
        run = self.run
        plan = done.found.plan
        kind = self.kinds[done.kind]
        before = run.archive.score
        run.measure(np.array([plan, np.where(plan != done.before, plan, run.archive.plans[0])]))
        self.score = run.archive.score
        paid = self.score[0] < before[0] or self.score[1] < before[1] - GAIN * abs(before[1])
        self.failures = 0 if paid else self.failures + 1
        kind["tried"], kind["paid"] = MEMORY * kind["tried"] + 1, MEMORY * kind["paid"] + paid
        kind["size"] = np.clip(kind["size"] * (GROWTH if done.found.proven else 1 / GROWTH), SMALLEST, len(self.stand))

    def saved(self) -> Saved:
        return {"kinds": self.kinds, "counts": np.array([self.failures, self.credit, *self.score])}

    def restore(self, saved: Saved) -> None:
        failures, self.credit, violation, penalty = saved["counts"].tolist()
        if not all(
            (saved["kinds"][field] >= least).all() for field, least in {"size": 1, "tried": 1, "paid": 0}.items()
        ):
            raise ValueError("its record of subproblems can't be right")
        self.kinds[:], self.failures, self.score = saved["kinds"], int(failures), (violation, penalty)


def _timelines(model: Model) -> list[csr_array]:
    """What each schedule does in each period, in each account that a goal or a limit follows period by period."""
    measures = model.measures_of(model.goals.weighted() + model.limits)
    found = {id(account): account for measure in measures for account in measure.timelines(model.schedules)}
    return [csr_array(account, dtype=float) for account in found.values() if account.shape[1] > 1]
