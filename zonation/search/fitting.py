"""Fit a pymoo algorithm to a forest's whole-numbered genes, keeping what its user set."""

from inspect import signature
from typing import Any

import numpy as np
from pymoo.core.duplicate import DefaultDuplicateElimination
from pymoo.core.mating import Mating
from pymoo.core.mixed import MixedVariableMating
from pymoo.core.population import Population
from pymoo.core.repair import NoRepair
from pymoo.core.sampling import Sampling
from pymoo.core.termination import NoTermination
from pymoo.core.variable import get
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import FloatRandomSampling, IntegerRandomSampling
from pymoo.termination import get_termination
from pymoo.termination.default import DefaultTermination

from zonation.adapters import genetics
from zonation.adapters.operators import OnePointCrossover, RandomReset, SameGenome, UniformSampling, pymoo_operators
from zonation.adapters.pymoo_problem import PymooProblem
from zonation.checkpoints.description import described
from zonation.errors import InputError
from zonation.search.run import Run

_REPLACED = {  # pymoo's default, and the plain ones
    "sampling": (FloatRandomSampling, (UniformSampling, IntegerRandomSampling)),
    "crossover": (SBX, (OnePointCrossover,)),
    "mutation": (PM, (RandomReset,)),
    "eliminate_duplicates": (DefaultDuplicateElimination, (SameGenome,)),
}
_SET_BY_CONSTRUCTORS = ("NelderAndMeadTermination", "RobustTermination", "ThesisTermination")


def fit(algorithm: Any, problem: PymooProblem, run: Run) -> list[str]:
    """Returns the names of the default operators that were replaced."""
    _refuse_misfits(algorithm, problem.n_obj)
    replaced = _keep_genes_integer(algorithm, run)
    _apply_options(algorithm, run)
    if len(run.start) and hasattr(algorithm, "initialization"):
        algorithm.initialization.sampling = _FromStart(run, algorithm.initialization.sampling)
    elif len(run.start):
        run.overrule(
            f"{type(algorithm).__name__} takes no first population, so the start only competes with its plans."
        )
    return replaced


def own_termination(algorithm: Any) -> Any:
    """The end that the user gave this object, if any."""
    ending = algorithm.termination
    ending = get_termination(*ending) if isinstance(ending, tuple) else ending
    untouched = isinstance(ending, DefaultTermination) and described(ending) == described(type(ending)())
    return (
        None
        if untouched or isinstance(ending, NoTermination) or type(ending).__name__ in _SET_BY_CONSTRUCTORS
        else ending
    )


def _refuse_misfits(algorithm: Any, objectives: int) -> None:
    name, directions = type(algorithm).__name__, getattr(algorithm, "ref_dirs", None)
    if isinstance(getattr(algorithm, "mating", None), MixedVariableMating):
        raise InputError(
            f"{name} is for named variables of mixed types, and a plan is a row of whole numbers. Use GA or NSGA2."
        )
    if directions is not None and directions.shape[1] != objectives:
        raise InputError(f"The algorithm has directions for {directions.shape[1]} objectives, not {objectives}.")
    if objectives > 1 and ".soo." in type(algorithm).__module__:
        raise InputError(f"{name} takes one objective. Use it with solve, not pareto.")


def _is_default(algorithm: Any, name: str, operator: Any) -> bool:
    """It is, if the algorithm takes no such argument and so made it itself."""
    stated = [one for kind in type(algorithm).__mro__ if (one := signature(kind.__init__).parameters.get(name))]  # type: ignore[misc]
    defaults = [one.default for one in stated if type(one.default) is type(operator)] or [type(operator)()]
    own = getattr(algorithm, "mating", None)
    return not stated or not isinstance(own, Mating | None) or described(operator) == described(defaults[0])


def _keep_genes_integer(algorithm: Any, run: Run) -> list[str]:
    """Replace pymoo's real-valued operators, and round whatever any others make. Forest ones replace our plain too."""
    rate, forest = run.mutation_rate, run.operators == "forest"
    rate = min(genetics.MUTATION_RATE, 4 / len(run.model.genome)) if rate is None else rate
    own, defaults = pymoo_operators(kind="forest") if forest else pymoo_operators(rate), []
    for part in (algorithm, getattr(algorithm, "initialization", None), getattr(algorithm, "mating", None)):
        for name, (real, plain) in _REPLACED.items():
            if (kind := type(operator := getattr(part, name, None))) is real or (forest and kind in plain):
                setattr(part, name, own[name])
                if kind in (SBX, PM) and not _is_default(algorithm, name, operator):
                    _take_over(own[name], operator, run)
                elif kind is real is not DefaultDuplicateElimination:
                    defaults.append(kind.__name__)
        crossover = getattr(part, "crossover", own["crossover"])
        if type(getattr(part, "repair", None)) is NoRepair and (forest or crossover is not own["crossover"]):
            part.repair = own["repair"] if forest else RoundingRepair()  # type: ignore[union-attr]
    return list(dict.fromkeys(defaults))


class _FromStart(Sampling):
    """The plans to start from, and the algorithm's own sampling for the rest."""

    def __init__(self, run: Run, sampling: Any) -> None:
        super().__init__()
        self.run, self.sampling = run, sampling

    def __deepcopy__(self, memo: dict) -> "_FromStart":
        return self

    def _do(self, problem: Any, n_samples: int, *args: Any, **kwargs: Any) -> np.ndarray:
        start = self.run.take_start(n_samples)
        given = np.empty((0, problem.n_var), np.int64) if start is None else problem.genomes(start)
        if isinstance(self.sampling, Population | np.ndarray):
            rest = self.sampling.get("X") if isinstance(self.sampling, Population) else self.sampling
        else:
            rest = self.sampling(problem, n_samples - len(given), **kwargs).get("X") if n_samples > len(given) else []
        return np.vstack([given, *rest])


def _take_over(ours: Any, theirs: Any, run: Run) -> None:
    """A gene's number is only a name, so nearness means nothing. The chances of being applied carry over."""
    ours.prob, kept = theirs.prob, f"prob={get(theirs.prob):g}"
    if (
        isinstance(theirs, PM)
        and theirs.prob_var is not None
        and run.mutation_rate is None
        and isinstance(ours, RandomReset)
    ):
        ours.mutation_rate = get(theirs.prob_var)
        kept += f" and prob_var={ours.mutation_rate:g}"
    run.overrule(
        f"{type(theirs).__name__} is for real numbers, so {type(ours).__name__} takes its place, with its {kept}. "
        "Its other settings, such as eta, play no part."
    )


def _apply_options(algorithm: Any, run: Run) -> None:
    """A population or mutation rate that the user gave wins over the object's own."""
    name, directions = type(algorithm).__name__, getattr(algorithm, "ref_dirs", None)
    if run.population and hasattr(algorithm, "pop_size") and not hasattr(algorithm, "ref_dirs"):
        if getattr(algorithm, "n_offsprings", None) == algorithm.pop_size:
            algorithm.n_offsprings = run.population
        algorithm.pop_size = run.population
    elif run.population not in (
        None,
        getattr(algorithm, "pop_size", None),
        0 if directions is None else len(directions),
    ):
        run.overrule(f"population: plays no part, as {name} has none, or has a plan for each of its own directions.")
    if run.mutation_rate is not None:
        mutation: Any = getattr(getattr(algorithm, "mating", None), "mutation", None)
        parts = [part for part in (algorithm, mutation) if hasattr(part, "mutation_rate")]
        for part in parts:
            part.mutation_rate = run.mutation_rate
        if not parts:
            run.overrule(f"mutation rate: plays no part, as {name} has its own way to mutate.")
