"""The thesis's GA as a pymoo algorithm."""

from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.util.display.single import SingleObjectiveOutput

from zonation.adapters import genetics
from zonation.adapters.operators import gene_sizes
from zonation.errors import InputError


class ThesisTermination(MaximumGenerationTermination):
    """A class of its own, to tell it from one that a user set."""


class WeightedGA(Algorithm):
    """The GA of Kuloglu (2014), chapter 3.

    Each mating draws two parents in proportion to fitness, crosses them at one point, mutates both children and
    keeps the better. The children replace the whole population. The answer is the best plan of any generation.
    """

    opt: Population | None
    archive: Any

    def __init__(self, population: int = genetics.POPULATION, mutation_rate: float = genetics.MUTATION_RATE) -> None:
        genetics.check_settings(population, mutation_rate)
        self._pop: Population | None = None
        self._arrays: tuple[np.ndarray, ...] | None = None  # the population's X, F and G
        super().__init__(termination=ThesisTermination(genetics.GENERATIONS), output=SingleObjectiveOutput())
        self.pop_size, self.mutation_rate = population, mutation_rate

    @property
    def pop(self) -> Population | None:
        """Built only on request: pymoo's individuals cost more than scoring them does."""
        if self._pop is None and self._arrays is not None:
            self._pop = _population(*self._arrays)
        return self._pop

    @pop.setter
    def pop(self, population: Population | None) -> None:
        self._pop = population

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        if problem.n_obj != 1:
            raise InputError('WeightedGA needs one objective. Use PymooProblem(problem, mode="weighted").')
        self._dtype = np.min_scalar_type(gene_sizes(problem).max(initial=1) - 1)

    def next(self) -> None:
        if not self.is_initialized:
            self._initialize()
        genomes = self._propose()
        self._settle(genomes, *self.problem.evaluate(genomes, return_values_of=["F", "G"]))
        self.evaluator.n_eval += len(genomes)
        if self.archive is not None:
            self.archive = self.archive.add(self.pop)
        self.advance()

    def _propose(self) -> np.ndarray:
        sizes = gene_sizes(self.problem)
        if self._arrays is None:
            return (self.random_state.random((self.pop_size, len(sizes))) * sizes).astype(self._dtype)
        genomes, penalty, limits = self._arrays
        return genetics.breed(genomes, penalty[:, 0], _violation(limits), sizes, self.mutation_rate, self.random_state)

    def _settle(self, genomes: np.ndarray, penalty: np.ndarray, limits: np.ndarray) -> None:
        rows = slice(None) if self._arrays is None else genetics.better_siblings(penalty[:, 0], _violation(limits))
        self._arrays, self._pop = (genomes[rows].astype(self._dtype), penalty[rows], limits[rows]), None

    def _set_optimum(self) -> None:
        assert self._arrays is not None
        penalty, violation = self._arrays[1][:, 0], _violation(self._arrays[2])
        row = genetics.best_row(penalty, violation)
        if self.opt is None or (violation[row], penalty[row]) < (self.opt[0].CV[0], self.opt[0].F[0]):
            self.opt = _population(*(array[[row]] for array in self._arrays))

    # pymoo's ask and tell take the same steps, through individuals.
    def _infill(self) -> Population:
        return Population.new(X=self._propose().astype(np.int64))

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        if infills is not None:
            self._settle(*infills.get("X", "F", "G"))

    _initialize_infill, _initialize_advance = _infill, _advance


def _violation(limits: np.ndarray) -> np.ndarray:
    return np.maximum(limits, 0).sum(axis=1)


def _population(genomes: np.ndarray, penalty: np.ndarray, limits: np.ndarray) -> Population:
    return Population.new(X=genomes.astype(np.int64), F=penalty, G=limits)
