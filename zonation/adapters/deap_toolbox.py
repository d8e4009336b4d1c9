"""The problem, as DEAP sees it."""

import random
from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from typing import Any

import numpy as np
from deap import base, tools

from zonation.adapters import genetics
from zonation.adapters.scorer import Scorer
from zonation.model.model import HasModel

# DEAP's selections know no constraints. A plan that breaks a limit gets this times (1 + violation) as its fitness.
INFEASIBLE = 1e30


class Fitness(base.Fitness):
    """Minimises each objective. Its weights are its own, so nothing is added to DEAP's global `creator`."""

    def __init__(self, objectives: int) -> None:
        self.weights = (-1.0,) * objectives
        super().__init__()

    def __deepcopy__(self, memo: dict) -> "Fitness":
        twin: Any = object.__new__(type(self))
        vars(twin).update(vars(self) | _own_attributes(self, memo, "weights", "wvalues"))
        return twin


class Individual(list):
    fitness: Fitness

    def __deepcopy__(self, memo: dict) -> "Individual":
        twin = memo[id(self)] = type(self)(self)  # genes are numbers, and a deep copy of each is slow
        vars(twin).update(_own_attributes(self, memo))
        return twin


def _own_attributes(holder: object, memo: dict, *unchanging: str) -> dict[str, Any]:
    """DEAP's tools and its users hang their own state on individuals, and count on `clone` to copy it."""
    return {name: deepcopy(value, memo) for name, value in vars(holder).items() if name not in unchanging}


class _Tools:
    def __init__(self, scorer: Scorer, mutation_rate: float, seed: Any) -> None:
        self.scorer, self.rate = scorer, mutation_rate
        self.own_rng = None if seed is None else np.random.default_rng(seed)

    @property
    def rng(self) -> np.random.Generator:
        return self.own_rng or np.random.default_rng(random.getrandbits(64))

    def wrap(self, genes: np.ndarray) -> Individual:
        individual = Individual(genes.tolist())
        individual.fitness = Fitness(len(self.scorer.names))
        return individual

    def individual(self) -> Individual:
        return self.population(1)[0]

    def population(self, n: int) -> list[Individual]:
        return [self.wrap(genes) for genes in self.scorer.genome.random(self.rng, n)]

    def evaluate(self, individual: Sequence[int]) -> tuple[float, ...]:
        return self.evaluate_all([individual])[0]

    def evaluate_all(self, individuals: Iterable[Sequence[int]]) -> list[tuple[float, ...]]:
        genomes = list(individuals)
        if not genomes:
            return []
        found, broken = self.scorer.score(genomes)
        violation = broken.sum(axis=1, keepdims=True)
        return [tuple(row) for row in np.where(violation > 0, INFEASIBLE * (1 + violation), found).tolist()]

    def map(self, function: Callable, *items: Iterable) -> Iterable:
        """Like `map`, but scores a whole population in one call."""
        if getattr(function, "func", None) == self.evaluate:
            return self.evaluate_all(*items)
        return map(function, *items)

    def mate(self, first: Individual, second: Individual) -> tuple[Individual, Individual]:
        first[:], second[:] = genetics.cross(np.array([first]), np.array([second]), self.rng)[:, 0].tolist()
        return first, second

    def mutate(self, individual: Individual) -> tuple[Individual]:
        genes = np.array(individual)
        genetics.mutate(genes, self.scorer.genome.sizes, self.rate, self.rng)
        individual[:] = genes.tolist()
        return (individual,)

    def select(self, individuals: Sequence[Individual], k: int) -> list[Individual]:
        """The thesis's roulette. DEAP's own favours high values whatever the weights' sign."""
        return [individuals[row] for row in genetics.draw_parents(*_scores(individuals), k, self.rng)]

    def next_generation(self, population: Sequence[Individual]) -> list[Individual]:
        """One generation of the thesis's GA, from an evaluated population."""
        genomes = np.array(population, dtype=self.scorer.genome.dtype)
        bred = genetics.breed(genomes, *_scores(population), self.scorer.genome.sizes, self.rate, self.rng)
        children = [self.wrap(genes) for genes in bred]
        for child, values in zip(children, self.evaluate_all(bred), strict=True):
            child.fitness.values = values
        return [children[row] for row in genetics.better_siblings(*_scores(children))]

    def plans(self, individuals: Any) -> np.ndarray:
        return self.scorer.plans(individuals).astype(np.int64)


def _scores(individuals: Sequence[Individual]) -> tuple[np.ndarray, np.ndarray]:
    penalty = np.array([individual.fitness.values[0] for individual in individuals])
    return penalty, np.maximum(penalty / INFEASIBLE - 1, 0)


def deap_toolbox(
    problem: HasModel,
    mode: str = "weighted",
    *,
    objectives: Sequence[str] | None = None,
    per_period: bool = False,
    mutation_rate: float = genetics.MUTATION_RATE,
    seed: int | np.random.Generator | None = None,
    workers: int | None = None,
) -> base.Toolbox:
    """A plain DEAP toolbox, with the modes and objectives of `PymooProblem`.

    It has `individual`, `population`, `evaluate`, a batching `map`, `mate`, `mutate`, `select` (the thesis's
    roulette, or NSGA-II's), and `plans`, which turns individuals into whole plans. Weighted mode adds
    `next_generation`, one step of the thesis's GA. With no `seed` the operators draw from `random`, as DEAP's do.
    A plan that breaks a hard limit has 1e30 x (1 + violation) for every objective.
    """
    genetics.check_settings(genetics.POPULATION, mutation_rate)
    own, toolbox = (
        _Tools(Scorer(problem.model, mode, objectives, per_period, workers), mutation_rate, seed),
        base.Toolbox(),
    )
    for name in ("individual", "population", "evaluate", "map", "mate", "mutate", "plans"):
        toolbox.register(name, getattr(own, name))
    toolbox.register("select", own.select if mode == "weighted" else tools.selNSGA2)
    if mode == "weighted":
        toolbox.register("next_generation", own.next_generation)
    toolbox.objective_names = list(own.scorer.names)
    return toolbox
