"""Integer operators that pymoo's stock algorithms accept."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination, NoDuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling

from zonation.adapters.context import check_kind
from zonation.adapters.genetics import MUTATION_RATE, cross, mutate
from zonation.adapters.pymoo_forest import ForestSampling, LimitRepair, LocalSearch, RegionCrossover


def gene_sizes(problem: Any) -> np.ndarray:
    return np.asarray(problem.xu, dtype=np.int64) + 1


class UniformSampling(Sampling):
    def _do(self, problem: Any, n_samples: int, *args: Any, random_state: Any = None, **kwargs: Any) -> np.ndarray:
        return random_state.integers(gene_sizes(problem), size=(n_samples, problem.n_var))


class OnePointCrossover(Crossover):
    def __init__(self) -> None:
        super().__init__(2, 2, prob=0.9)

    def _do(self, problem: Any, X: np.ndarray, *args: Any, random_state: Any = None, **kwargs: Any) -> np.ndarray:
        parents = np.rint(X).astype(np.int64) if X.dtype.kind == "f" else X
        return cross(parents[0], parents[1], random_state)


class RandomReset(Mutation):
    def __init__(self, rate: float) -> None:
        super().__init__()
        self.mutation_rate = rate

    def _do(self, problem: Any, X: np.ndarray, *args: Any, random_state: Any = None, **kwargs: Any) -> np.ndarray:
        genomes = np.rint(X).astype(np.int64)
        mutate(genomes, gene_sizes(problem), self.mutation_rate, random_state)
        return genomes


class SameGenome(DuplicateElimination):
    """Finds duplicates by hashing, where pymoo's default builds a matrix of distances."""

    def _do(self, pop: Any, other: Any, is_duplicate: np.ndarray) -> np.ndarray:
        seen = set() if other is None else {_key(individual) for individual in other}
        for row, individual in enumerate(pop):
            key = _key(individual)
            is_duplicate[row] |= key in seen
            if other is None:
                seen.add(key)
        return is_duplicate


def _key(individual: Any) -> bytes:
    genes = individual.X
    return (np.rint(genes) if genes.dtype.kind == "f" else genes).astype(np.uint16).tobytes()


def pymoo_operators(
    mutation_rate: float = MUTATION_RATE,
    *,
    kind: str = "plain",
    effort: int | None = None,
    eliminate_duplicates: bool = True,
) -> dict[str, Any]:
    """Operators for a stock algorithm, as in ``NSGA2(**pymoo_operators())``.

    "plain" ones are uniform sampling, one-point crossover and random-reset mutation. "forest" ones are ForestSampling,
    RegionCrossover, LocalSearch with this `effort`, and LimitRepair. They keep duplicates, since a search may well end
    where another did, and pymoo would then search again and again.

    For an algorithm that takes no duplicate check, such as MOEA/D, pass ``eliminate_duplicates=False``.
    """
    operators: dict[str, Any]
    if check_kind(kind, mutation_rate, effort) == "forest":
        operators = {"sampling": ForestSampling(), "crossover": RegionCrossover(), "mutation": LocalSearch(effort)}
        operators["repair"] = LimitRepair()
        return operators | ({"eliminate_duplicates": NoDuplicateElimination()} if eliminate_duplicates else {})
    operators = {
        "sampling": UniformSampling(),
        "crossover": OnePointCrossover(),
        "mutation": RandomReset(mutation_rate),
    }
    return operators | ({"eliminate_duplicates": SameGenome()} if eliminate_duplicates else {})
