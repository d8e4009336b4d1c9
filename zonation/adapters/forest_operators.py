"""What we know about forests, as operators on whole plans. pymoo's, DEAP's and `memetic` are all made of these."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from zonation.adapters.context import CROSSOVER, LOCAL_SEARCH, REPAIR, SAMPLING, SearchContext
from zonation.adapters.genetics import draw_parents
from zonation.adapters.regions import Regions
from zonation.annealing.landscape import Landscape
from zonation.annealing.local_search import Annealer, Job, Walk, annealer_kernels
from zonation.annealing.weights import WeightSpace
from zonation.errors import InputError
from zonation.kernels.compiling import compile_all
from zonation.kernels.threads import in_threads
from zonation.model.model import Model
from zonation.model.terms import Terms

POPULATION = {"weighted": 20, "pareto": 40}  # good plans are dear, so a few do better than the usual hundreds
GENERATIONS = 20
# The effort, in moves for each stand with a choice, and the most of a search's budget that one call may spend.
SAMPLE_SWEEPS, CHILD_SWEEPS, FEWEST_STANDS = 1000, 500, 20
SAMPLING_SHARE, GENERATION_SHARE = 0.3, 0.1
CROSSING_SHARE = 0.5  # the other children are one parent, annealed again
LEVEL_SHARE = 0.8  # of the weights that rest on no goal. Weights alone find only the ends of a flat front
WEIGHTS_OFFERED = 3  # a child takes the best suited of so many. More would keep it where it already is
Stresses = Sequence[np.ndarray | None]  # for each plan, how much each objective counts, where its algorithm says so


def check_effort(effort: int | None) -> int | None:
    if effort is not None and not (isinstance(effort, int | float | np.number) and 1 <= float(effort) < 2**62):
        raise InputError(f"effort: {effort!r} is out of range. Give the moves for each plan, 1 or more.")
    return effort and int(effort)


class ForestOperators:
    """Each makes jobs from one generator, and only then runs them, so the number of workers changes no result."""

    def __init__(self, model: Model, space: WeightSpace | None, context: SearchContext, workers: int) -> None:
        compile_all(annealer_kernels(model))
        self.model = model
        self.context = context
        self._regions = Regions(model.forest)
        self.threads = 1 if model.is_slow else workers
        self.space = space
        self.landscape = self.space.landscape if self.space else Landscape(model)
        self.goals = self.space.terms(self.space.corners()[0]) if self.space else model.goals
        self.annealer = Annealer(self.landscape, self.goals, context.must_stop, context.seconds_left * SAMPLING_SHARE)

    def crossover(self) -> Regions:
        self.context.operators_used.add(CROSSOVER)
        return self._regions

    def job(self, plan: np.ndarray | None, goals: Terms, rng: np.random.Generator) -> Job:
        """With no plan, it starts afresh."""
        start = self.model.genome.random_plans(rng, 1)[0] if plan is None else plan
        return Job(plan=start, goals=goals, cold=plan is None, seed=int(rng.integers(2**63)))

    def run(self, work: Callable[[Job], Walk], jobs: Sequence[Job]) -> list[np.ndarray]:
        """For each job, the plans that it passed, with its best last."""
        walks = in_threads(work, jobs, self.threads)
        self.context.moves += sum(walk.moves for walk in walks)
        return [walk.plans for walk in walks]

    def _best(self, work: Callable[[Job], Walk], jobs: Sequence[Job]) -> np.ndarray:
        return np.array([plans[-1] for plans in self.run(work, jobs)])

    def _effort(self, given: int | None, sweeps: int, jobs: int, share: float) -> int:
        usual = min(sweeps * max(self.model.genome.choices, FEWEST_STANDS), self.landscape.pace)
        return max(int(min(given or usual, self.context.most_effort(jobs, share))), 1)

    def sample(
        self, count: int, rng: np.random.Generator, effort: int | None = None, stresses: Stresses = ()
    ) -> np.ndarray:
        """Plans annealed from nothing. For a front, each has its own weights, and the extremes come first.

        If the search's time for this runs out, the rest are copies.
        """
        self.context.operators_used.add(SAMPLING)
        work = partial(self.annealer.anneal, effort=self._effort(effort, SAMPLE_SWEEPS, count, SAMPLING_SHARE))
        keep_for_later, plans = (1 - SAMPLING_SHARE) * self.context.seconds_left, list[np.ndarray]()
        if (space := self.space) and count > len(space.corners()) and not len(stresses):
            plans += list(self._corners(space, work, rng))
        while len(plans) < count and not (plans and self.context.seconds_left < keep_for_later):
            rows = range(len(plans), min(count, len(plans) + 2 * self.threads) if keep_for_later < np.inf else count)
            plans += list(self._best(work, [self.job(None, self._goals_for(row, stresses, rng), rng) for row in rows]))
        return np.resize(plans, (count, self.model.schedules.width))

    def _corners(self, space: WeightSpace, work: Callable[[Job], Walk], rng: np.random.Generator) -> np.ndarray:
        return self._best(work, [self.job(None, space.terms(row), rng) for row in space.corners()])

    @cached_property
    def _extremes(self) -> np.ndarray:
        """The values that levels lie between. A population may be too poor or too narrow to show them."""
        assert self.space is not None
        effort = self._effort(
            None, CHILD_SWEEPS, max(len(self.space.corners()), POPULATION["weighted"]), GENERATION_SHARE
        )
        work = partial(self.annealer.anneal, effort=effort)
        return self.model.measure(self._corners(self.space, work, np.random.default_rng(0)))

    def _goals_for(
        self,
        row: int,
        stresses: Stresses,
        rng: np.random.Generator,
        values: np.ndarray | None = None,
        among: np.ndarray | None = None,
    ) -> Terms:
        """What one plan, with these `values`, is annealed for."""
        space, stress = self.space, stresses[row] if len(stresses) else None
        if space is None:
            return self.goals
        if stress is not None:
            weights = space.stressing(stress, rng)
        elif values is None or among is None:
            weights = space.draw(rng, 1)[0]
        else:
            weights = space.suiting(values, among, rng, WEIGHTS_OFFERED)
        if weights[: len(space.objectives)].any() or (stress is None and rng.random() > LEVEL_SHARE):
            return space.terms(weights)
        return space.aspiring(weights, self._extremes, rng, stress)

    def improving(
        self,
        plans: np.ndarray,
        rng: np.random.Generator,
        effort: int | None,
        among: np.ndarray | None,
        stresses: Stresses = (),
    ) -> tuple[Callable[[Job], Walk], list[Job]]:
        """What `improve` runs. `among` are the values of the plans that these compete with."""
        self.context.operators_used.add(LOCAL_SEARCH)
        goals = [
            self._goals_for(row, stresses, rng, values, among) for row, values in enumerate(self.model.measure(plans))
        ]
        effort = self._effort(effort, CHILD_SWEEPS, max(len(plans), POPULATION["weighted"]), GENERATION_SHARE)
        jobs = [self.job(plan, one, rng) for plan, one in zip(plans, goals, strict=True)]
        return partial(self.annealer.anneal, effort=effort), jobs

    def improve(
        self,
        plans: np.ndarray,
        rng: np.random.Generator,
        effort: int | None = None,
        among: np.ndarray | None = None,
        stresses: Stresses = (),
    ) -> np.ndarray:
        return self._best(*self.improving(plans, rng, effort, among, stresses))

    def breed(
        self,
        genomes: np.ndarray,
        penalty: np.ndarray,
        violation: np.ndarray,
        rng: np.random.Generator,
        effort: int | None = None,
    ) -> np.ndarray:
        """As `genetics.breed`, with these operators in place of the thesis's."""
        parents = self.model.genome.plans(genomes)[draw_parents(penalty, violation, 2 * len(genomes), rng)]
        pairs = zip(parents, np.roll(parents, len(genomes), axis=0), strict=True)
        children = np.array([self.crossover().cross(first, second, rng) for first, second in pairs])
        return self.model.genome.of(self.repair(self.improve(children, rng, effort), rng))

    def repair(self, plans: np.ndarray, rng: np.random.Generator, effort: int | None = None) -> np.ndarray:
        """Plans that meet the hard limits stay as they are."""
        if not len(self.model.limits):
            return plans
        plans, broken = plans.copy(), np.flatnonzero(self.model.limits.total(self.model.measure(plans)) > 0)
        if len(broken):
            self.context.operators_used.add(REPAIR)
            effort = self._effort(effort, CHILD_SWEEPS, max(len(plans), POPULATION["weighted"]), GENERATION_SHARE)
            jobs = [self.job(plan, self.goals, rng) for plan in plans[broken]]
            plans[broken] = self._best(partial(self.annealer.repair, effort=effort), jobs)
        return plans
