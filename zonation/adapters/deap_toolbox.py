"""The problem, as DEAP sees it."""

import random
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from deap import base, tools

from zonation.adapters import genetics
from zonation.adapters.context import check_kind
from zonation.adapters.deap_forest import cx_region, init_forest, mut_local_search, repair_limits
from zonation.adapters.forest_operators import check_effort
from zonation.adapters.individuals import Individual
from zonation.adapters.scorer import Scorer
from zonation.model.model import HasModel

# DEAP's selections know no constraints. A plan that breaks a limit gets this times (1 + violation) as its fitness.
INFEASIBLE = 1e30
HEADROOM = 1e6  # where penalties could come within this factor of it, it is raised
LEAST_VIOLATION = 1e-15  # that still shows beside 1


def _infeasible_from(scorer: Scorer) -> float:
    """A fitness above that of any feasible plan."""
    model = scorer.model
    if not len(model.limits):
        return np.inf
    terms = model.goals if scorer.objectives is None else scorer.objectives.terms
    sizes = {name: model.outcomes[name].magnitude.size for name in set(terms.name)}
    farthest = np.abs(terms.target) + np.array([sizes[name] for name in terms.name]) * model.schedules.counts.max()
    most = np.maximum(np.abs(terms.under), np.abs(terms.over)) @ farthest**terms.power
    return max(INFEASIBLE, HEADROOM * float(most))


class _Tools:
    def __init__(self, scorer: Scorer, mutation_rate: float, seed: Any) -> None:
        self.scorer, self.rate = scorer, mutation_rate
        self.own_rng = None if seed is None else np.random.default_rng(seed)
        self.infeasible = _infeasible_from(scorer)

    def rng(self) -> np.random.Generator:
        return self.own_rng or np.random.default_rng(random.getrandbits(64))

    def wrap(self, genes: np.ndarray) -> Individual:
        return Individual.of(genes, len(self.scorer.names))

    def individuals(self, plans: Any) -> list[Individual]:
        return [self.wrap(genes) for genes in np.atleast_2d(self.scorer.genomes(plans))]

    def individual(self) -> Individual:
        return self.population(1)[0]

    def population(self, n: int) -> list[Individual]:
        """Under a search that has plans to start from, the first population begins with them."""
        start = self.scorer.context.take_start(n)
        given = [] if start is None else self.individuals(start)
        return given + self.sample(n - len(given))

    def sample(self, n: int) -> list[Individual]:
        return [self.wrap(genes) for genes in self.scorer.genome.random(self.rng(), n)]

    def evaluate(self, individual: Sequence[int]) -> tuple[float, ...]:
        return self.evaluate_all([individual])[0]

    def evaluate_all(self, individuals: Iterable[Sequence[int]]) -> list[tuple[float, ...]]:
        genomes = list(individuals)
        if not genomes:
            return []
        found, broken = self.scorer.score(genomes)
        violation = broken.sum(axis=1, keepdims=True)
        worse = self.infeasible * (1 + np.maximum(violation, LEAST_VIOLATION))
        return [tuple(row) for row in np.where(violation > 0, worse, found).tolist()]

    def _scores(self, individuals: Sequence[Individual]) -> tuple[np.ndarray, np.ndarray]:
        penalty = np.array([individual.fitness.values[0] for individual in individuals])
        return penalty, np.maximum(penalty / self.infeasible - 1, 0)

    def map(self, function: Callable, *items: Iterable) -> Iterable:
        """Like `map`, but scores a whole population in one call."""
        if getattr(function, "func", None) == self.evaluate:
            return self.evaluate_all(*items)
        return map(function, *items)

    def mate(self, first: Individual, second: Individual) -> tuple[Individual, Individual]:
        first[:], second[:] = genetics.cross(np.array([first]), np.array([second]), self.rng())[:, 0].tolist()
        return first, second

    def mutate(self, individual: Individual) -> tuple[Individual]:
        genes = np.array(individual)
        genetics.mutate(genes, self.scorer.genome.sizes, self.rate, self.rng())
        individual[:] = genes.tolist()
        return (individual,)

    def select(self, individuals: Sequence[Individual], k: int) -> list[Individual]:
        """The thesis's roulette. DEAP's own favours high values whatever the weights' sign."""
        return [individuals[row] for row in genetics.draw_parents(*self._scores(individuals), k, self.rng())]

    def next_generation(self, population: Sequence[Individual]) -> list[Individual]:
        """One generation of the thesis's GA, from an evaluated population."""
        bred = self.breed(np.array(population, dtype=self.scorer.genome.dtype), *self._scores(population))
        children = [self.wrap(genes) for genes in bred]
        for child, values in zip(children, self.evaluate_all(bred), strict=True):
            child.fitness.values = values
        return [children[row] for row in genetics.better_siblings(*self._scores(children))]

    def breed(self, genomes: np.ndarray, penalty: np.ndarray, violation: np.ndarray) -> np.ndarray:
        return genetics.breed(genomes, penalty, violation, self.scorer.genome.sizes, self.rate, self.rng())

    def plans(self, individuals: Any) -> np.ndarray:
        return self.scorer.plans(individuals).astype(np.int64)


class _ForestTools(_Tools):
    effort: int | None = None

    def sample(self, n: int) -> list[Individual]:
        return init_forest(self, n)

    def mate(self, first: Individual, second: Individual) -> Any:
        return repair_limits(self, *cx_region(self, first, second))

    def mutate(self, individual: Individual) -> tuple[Individual]:
        return mut_local_search(self, individual, self.effort)

    def breed(self, genomes: np.ndarray, penalty: np.ndarray, violation: np.ndarray) -> np.ndarray:
        return self.scorer.forest_operators.breed(genomes, penalty, violation, self.rng(), self.effort)


def deap_toolbox(
    problem: HasModel,
    mode: str = "weighted",
    *,
    objectives: Sequence[str] | None = None,
    per_period: bool = False,
    operators: str | None = None,
    effort: int | None = None,
    mutation_rate: float = genetics.MUTATION_RATE,
    seed: int | np.random.Generator | None = None,
    workers: int | None = None,
) -> base.Toolbox:
    """A plain DEAP toolbox, with the modes and objectives of `PymooProblem`.

    It has `individual`, `population`, `evaluate`, a batching `map`, `mate`, `mutate`, `select` (the thesis's
    roulette, or NSGA-II's), `plans`, which turns individuals into whole plans, and its inverse `individuals`. Weighted
    mode adds `next_generation`, one step of the thesis's GA. With no `seed` the operators draw from `random`.
    A plan that breaks a hard limit has 1e30 x (1 + violation) for every objective, or more if penalties are vast.

    `operators` are "plain", or "forest": `init_forest`, `cx_region` followed by `repair_limits`, and `mut_local_search`
    with this `effort`. They are plain by default, except in a plug-in that is run with forest operators.
    """
    scorer, toolbox = Scorer(problem, mode, objectives, per_period, workers), base.Toolbox()
    inherited = operators is None and scorer.context.operators == "forest"  # the plug-in's own rate then gives way
    own = _Tools(scorer, mutation_rate, seed)
    if inherited or check_kind(operators or "plain", mutation_rate, effort) == "forest":
        own = _ForestTools(scorer, mutation_rate, seed)
        own.effort = check_effort(effort)
    toolbox.scorer = scorer
    for name in ("individual", "individuals", "population", "evaluate", "map", "mate", "mutate", "plans", "rng"):
        toolbox.register(name, getattr(own, name))
    toolbox.register("select", own.select if mode == "weighted" else tools.selNSGA2)
    if mode == "weighted":
        toolbox.register("next_generation", own.next_generation)
    toolbox.objective_names = list(own.scorer.names)
    return toolbox
