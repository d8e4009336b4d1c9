"""Run pymoo's algorithms: the stock ones by name, and any other as an object."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.algorithm import Algorithm
from pymoo.core.duplicate import DefaultDuplicateElimination
from pymoo.core.population import Population
from pymoo.core.repair import NoRepair
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import FloatRandomSampling
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.operators.survival.rank_and_crowding import RankAndCrowding
from pymoo.termination.max_gen import MaximumGenerationTermination

from zonation.adapters import genetics
from zonation.adapters.operators import pymoo_operators
from zonation.adapters.pymoo_problem import PymooProblem
from zonation.errors import InputError
from zonation.search.checkpoint import State
from zonation.search.run import Run

POPULATION = 200
_RESUMED = ("X", "F", "G", "rank", "crowding")


class _Watched(PymooProblem):
    """Hands every plan that pymoo scores to the run.

    With `unconstrained`, for algorithms that know neither constraints nor units, objectives are scaled by their
    spread among the first plans, and broken limits are added to each.
    """

    def __init__(self, run: Run, unconstrained: bool) -> None:
        super().__init__(run)
        self.run, self.unconstrained = run, unconstrained
        self.spread: np.ndarray | None = None
        if run.aims is not None:
            self._scorer.objectives, self.n_obj = run.aims, len(run.aims)
        if unconstrained:
            self.n_ieq_constr = 0

    def __deepcopy__(self, memo: dict) -> "_Watched":
        return self

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        values, _, violation = self.run.measure(self._scorer.plans(np.clip(x, self.xl, self.xu)))
        self.run.stop_if_overdue()
        out["F"], broken = self._scorer.judge(values)
        if self.n_ieq_constr:
            out["G"] = broken
        if self.unconstrained:
            if self.spread is None:
                self.spread = np.where(np.ptp(out["F"], axis=0) > 0, np.ptp(out["F"], axis=0), 1)
            out["F"] = out["F"] / self.spread + 1000 * (violation + (violation > 0))[:, None]


class _Forecast(MaximumGenerationTermination):
    """Never ends a search, as that is the run's job. Algorithms such as RVEA pace themselves by its count."""

    def _update(self, algorithm: Any) -> float:
        return 0.0


def run_pymoo(run: Run, given: Algorithm) -> None:
    from pymoo.algorithms.moo.moead import MOEAD, ParallelMOEAD

    algorithm = deepcopy(given)
    _keep_genes_integer(algorithm, run)
    _apply_options(algorithm, run)
    _seed_ties(algorithm, run)
    problem = _Watched(run, isinstance(algorithm, MOEAD | ParallelMOEAD))
    directions = getattr(algorithm, "ref_dirs", None)
    if directions is not None and directions.shape[1] != problem.n_obj:
        raise InputError(f"The algorithm has directions for {directions.shape[1]} objectives, not {problem.n_obj}.")
    if problem.n_obj > 1 and ".soo." in type(algorithm).__module__:
        raise InputError(f"{type(algorithm).__name__} takes one objective. Use it with solve, not pareto.")
    algorithm.setup(problem, seed=run.seed, termination=_Forecast())
    algorithm.random_state = run.rng
    resumable = type(algorithm) is NSGA2
    if run.resumed:
        algorithm._initialize()  # noqa: SLF001 - pymoo has no public way to take up a saved population
        algorithm.pop, algorithm.is_initialized = Population.new(**run.resumed), True
        algorithm.n_iter = run.generation + 1

    def state() -> State:
        return {name: algorithm.pop.get(name).astype(np.int64 if name == "X" else float) for name in _RESUMED}

    for generation in run.generations(genetics.GENERATIONS, state if resumable else None):
        algorithm.termination.n_max_gen = run.planned(genetics.GENERATIONS) or generation / max(run.share_done, 1e-3)
        started = algorithm.n_iter or 1
        while (algorithm.n_iter or 1) == started and algorithm.has_next():  # some take a step for each individual
            algorithm.next()
        if not algorithm.has_next():  # it can find no new plan
            break


def _operators(run: Run) -> dict[str, Any]:
    rate = run.mutation_rate
    return pymoo_operators(min(genetics.MUTATION_RATE, 4 / len(run.model.genome)) if rate is None else rate)


def _keep_genes_integer(algorithm: Any, run: Run) -> None:
    """Replace pymoo's real-valued default operators, and round whatever any others make."""
    own = _operators(run)
    for part in (algorithm, getattr(algorithm, "initialization", None), getattr(algorithm, "mating", None)):
        defaults = {"sampling": FloatRandomSampling, "crossover": SBX, "mutation": PM}
        for name, default in (defaults | {"eliminate_duplicates": DefaultDuplicateElimination}).items():
            if type(getattr(part, name, None)) is default:
                setattr(part, name, own[name])
        crossover = getattr(part, "crossover", own["crossover"])
        if type(getattr(part, "repair", None)) is NoRepair and crossover is not own["crossover"]:
            part.repair = RoundingRepair()  # type: ignore[union-attr]


def _apply_options(algorithm: Any, run: Run) -> None:
    """A population or mutation rate that the user gave wins over the object's own."""
    if run.population and hasattr(algorithm, "pop_size") and not hasattr(algorithm, "ref_dirs"):
        if getattr(algorithm, "n_offsprings", None) == algorithm.pop_size:
            algorithm.n_offsprings = run.population
        algorithm.pop_size = run.population
    if run.mutation_rate is not None:
        mutation: Any = getattr(getattr(algorithm, "mating", None), "mutation", None)
        for part in (algorithm, mutation):
            if hasattr(part, "mutation_rate"):
                part.mutation_rate = run.mutation_rate


def _seed_ties(algorithm: Any, run: Run) -> None:
    """Two of pymoo's operators break ties with unseeded generators."""
    selection = getattr(getattr(algorithm, "mating", None), "selection", None)
    if isinstance(selection, TournamentSelection) and selection.func_comp.__name__ == "comp_by_cv_then_random":

        def least_violation(pop: Any, rivals: np.ndarray, **_: Any) -> np.ndarray:
            luck = run.rng.random(rivals.shape)
            order = np.lexsort((luck, pop.get("CV")[rivals, 0]), axis=1)
            return np.take_along_axis(rivals, order[:, :1], axis=1)

        selection.func_comp = least_violation
    if type(getattr(algorithm, "survival", None)).__name__ == "ConstrRankAndCrowding":
        algorithm.survival = RankAndCrowding()  # the same order among feasible plans, and by violation among the rest


def _directions(run: Run) -> np.ndarray:
    from pymoo.util.ref_dirs.reduction import ReductionBasedReferenceDirectionFactory

    count, objectives = run.population or POPULATION, len(run.aims or "1")
    if count <= objectives:
        raise InputError(f"population: {count} is too few for {objectives} objectives. Give more than {objectives}.")
    factory = ReductionBasedReferenceDirectionFactory(objectives, count, n_sample_points=10 * count, kmeans_max_iter=10)
    return factory.do(random_state=np.random.default_rng(0))


def _nsga2(run: Run) -> Algorithm:
    return NSGA2(pop_size=run.population or POPULATION)


def _nsga3(run: Run) -> Algorithm:
    from pymoo.algorithms.moo.nsga3 import NSGA3

    return NSGA3(_directions(run))


def _sms_emoa(run: Run) -> Algorithm:
    from pymoo.algorithms.moo.sms import SMSEMOA

    from zonation.search.hypervolume import SampledContribution

    size = run.population or POPULATION
    if len(run.aims or "1") <= 3:
        return SMSEMOA(pop_size=size)
    return SMSEMOA(pop_size=size, survival=SampledContribution())


def _moead(run: Run) -> Algorithm:
    from pymoo.algorithms.moo.moead import ParallelMOEAD

    directions = _directions(run)
    return ParallelMOEAD(directions, n_neighbors=min(20, len(directions)))


def _spea2(run: Run) -> Algorithm:
    from pymoo.algorithms.moo.nsga3 import HyperplaneNormalization
    from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival

    class NeverFlat(HyperplaneNormalization):
        """SPEA2 divides by each objective's span, which is zero where all plans agree."""

        def update(self, *args: Any, **kwargs: Any) -> None:
            super().update(*args, **kwargs)
            self.nadir_point: np.ndarray = self.nadir_point + (self.nadir_point == self.ideal_point)

    survival = SPEA2Survival(normalize=True)
    survival.norm = NeverFlat(len(run.aims or "1"))
    return SPEA2(pop_size=run.population or POPULATION, survival=survival)


STOCK: dict[str, Callable[[Run], Algorithm]] = {
    "nsga2": _nsga2,
    "nsga3": _nsga3,
    "sms-emoa": _sms_emoa,
    "moead": _moead,
    "spea2": _spea2,
}
