"""The forest operators, as classes for pymoo. They work on a PymooProblem, in either mode."""

from copy import deepcopy
from typing import Any
from zlib import crc32

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling
from pymoo.core.variable import get
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from zonation.adapters.forest_operators import CROSSING_SHARE, Stresses, check_effort
from zonation.adapters.pymoo_problem import PymooProblem
from zonation.adapters.scorer import Scorer
from zonation.errors import InputError

LEAST_SHARE = 0.01  # of a direction, so that no objective counts for nothing or for everything
_WEIGHING = ("Tchebicheff", "WeightedSum")  # MOEA/D's decompositions that read a direction as weights, not as a ray


class ForestSampling(Sampling):
    """Good plans within the hard limits, each annealed from nothing for `effort` moves: by default 1,000 a stand."""

    def __init__(self, effort: int | None = None) -> None:
        super().__init__()
        self.effort = check_effort(effort)

    def _do(self, problem: Any, n_samples: int, *args: Any, random_state: Any = None, **kwargs: Any) -> np.ndarray:
        scorer, algorithm = _scorer(problem), kwargs.get("algorithm")
        stresses = _stresses(algorithm, np.arange(n_samples)) if hasattr(algorithm, "neighbors") else ()
        return _genomes(scorer, scorer.forest_operators.sample(n_samples, random_state, self.effort, stresses))


class RegionCrossover(Crossover):
    """One child, which takes a compact region of the map from its second parent; with no map, a group of stands."""

    def __init__(self, prob: float = CROSSING_SHARE) -> None:
        super().__init__(2, 1, prob=prob)

    def _do(self, problem: Any, X: np.ndarray, *args: Any, random_state: Any = None, **kwargs: Any) -> np.ndarray:
        scorer = _scorer(problem)
        children = [
            scorer.forest_operators.crossover().cross(first, second, random_state)
            for first, second in zip(*scorer.nearest_plans(X), strict=True)
        ]
        return _genomes(scorer, np.array(children))[None]


class LocalSearch(Mutation):
    """Anneal each child for `effort` moves: by default 500 a stand. `prob` is the share of children that it takes.

    For a front, a child is improved in the direction that its algorithm gives it, or else for weights of its own.
    """

    def __init__(self, effort: int | None = None, prob: float = 1.0) -> None:
        super().__init__(prob=prob)
        self.effort = check_effort(effort)

    def do(
        self, problem: Any, pop: Any, inplace: bool = True, *args: Any, random_state: Any = None, **kwargs: Any
    ) -> Any:
        """pymoo's own would search from every child, and only then draw those that keep the result."""
        rng, pop = np.random.default_rng(random_state), pop if inplace else deepcopy(pop)
        chosen = pop[rng.random(len(pop)) < get(self.prob, size=len(pop))]
        if len(chosen):
            chosen.set("X", self._do(problem, chosen.get("X"), random_state=rng, **kwargs))
        return pop

    def _do(self, problem: Any, X: np.ndarray, *args: Any, random_state: Any = None, **kwargs: Any) -> np.ndarray:
        scorer, algorithm = _scorer(problem), kwargs.get("algorithm") or problem.algorithm
        plans = scorer.nearest_plans(X)
        people = getattr(algorithm, "pop", None)
        among = None
        stresses: Stresses = ()
        if scorer.objectives is not None and people is not None and len(people):
            others = scorer.nearest_plans(people.get("X"))
            among = scorer.model.measure(others)
            if getattr(algorithm, "ref_dirs", None) is not None:
                stresses = _stresses(algorithm, _inherited(algorithm, plans, others, random_state))
        return _genomes(scorer, scorer.forest_operators.improve(plans, random_state, self.effort, among, stresses))


class LimitRepair(Repair):
    """Anneal a plan that breaks a hard limit until it first meets them all, for about `effort` moves at most."""

    def __init__(self, effort: int | None = None) -> None:
        super().__init__()
        self.effort = check_effort(effort)

    def _do(self, problem: Any, X: np.ndarray, random_state: Any = None, **kwargs: Any) -> np.ndarray:
        scorer = _scorer(problem)
        if not len(X):
            return X
        # Some algorithms give a repair no generator. The plans themselves then seed it, so that a run repeats.
        plans = scorer.nearest_plans(X)
        rng = np.random.default_rng(random_state or crc32(plans.tobytes()))
        return _genomes(scorer, scorer.forest_operators.repair(plans, rng, self.effort))


def _scorer(problem: Any) -> Scorer:
    if not isinstance(problem, PymooProblem):
        raise InputError(f"Forest operators need a zonation.PymooProblem, not {type(problem).__name__}.")
    return problem.scorer


def _genomes(scorer: Scorer, plans: np.ndarray) -> np.ndarray:
    return scorer.genome.of(plans).astype(np.int64)


def _inherited(algorithm: Any, children: np.ndarray, parents: np.ndarray, rng: np.random.Generator) -> list[int | None]:
    """Each child has the direction of the parent that it is most like: its place in MOEA/D, or else its niche.

    A population crowds into few niches. So where children would share one, some take the nearest that have none.
    """
    nearest = [int(((parents != child).sum(axis=1) + rng.random(len(parents))).argmin()) for child in children]
    if hasattr(algorithm, "neighbors"):
        return list(nearest)
    niches, directions = [algorithm.pop[row].get("niche") for row in nearest], algorithm.ref_dirs
    known = [row for row, niche in enumerate(niches) if niche is not None]
    distance = cdist(directions[[niches[row] for row in known]], directions)
    for row, niche in zip(*linear_sum_assignment(distance), strict=True):
        niches[known[row]] = niche
    return niches


def _stresses(algorithm: Any, places: Any) -> Stresses:
    """A ray that points far along an objective lets that objective be bad."""
    shares = algorithm.ref_dirs / algorithm.ref_dirs.sum(axis=1, keepdims=True) + LEAST_SHARE
    stress = shares if type(getattr(algorithm, "decomposition", None)).__name__ in _WEIGHING else 1 / shares
    return [None if place is None else stress[place % len(stress)] for place in places]
