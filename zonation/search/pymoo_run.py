"""Drive a pymoo algorithm under a run's budget, seed and archive."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from traceback import walk_tb
from typing import Any

import numpy as np
import pymoo.util
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.termination.max_gen import MaximumGenerationTermination

from zonation.adapters import forest_operators, genetics
from zonation.adapters.pymoo_forest import LocalSearch
from zonation.adapters.pymoo_problem import PymooProblem
from zonation.checkpoints.checkpoint import Saved
from zonation.checkpoints.saved_state import checked_people
from zonation.errors import InputError
from zonation.search.fitting import fit, own_termination
from zonation.search.observers import working_copy
from zonation.search.run import Run

_RESUMED = ("X", "F", "G", "rank", "crowding")
_LIBRARIES = ("pymoo", "zonation", "numpy", "scipy", "moocore", "cma")
_RUNS_GENERATOR: ContextVar[np.random.Generator | None] = ContextVar("generator", default=None)


class _Watched(PymooProblem):
    """Hands every plan that pymoo scores to the run.

    With `unconstrained`, for algorithms that know neither constraints nor units, objectives are scaled by their
    spread among the first plans, and broken limits are added to each.
    """

    def __init__(self, run: Run, unconstrained: bool) -> None:
        super().__init__(run)
        self.run, self.unconstrained = run, unconstrained
        self.spread: np.ndarray | None = None
        if run.criteria is not None:
            self.scorer.objectives, self.n_obj = run.criteria, len(run.criteria)
        if unconstrained:
            self.n_ieq_constr = 0

    def __deepcopy__(self, memo: dict) -> "_Watched":
        return self

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        self.algorithm = kwargs.get("algorithm")
        values, _, violation = self.run.measure(self.scorer.nearest_plans(x))
        self.run.stop_if_overdue()
        out["F"], broken = self.scorer.judge(values)
        if self.n_ieq_constr:
            out["G"] = broken
        if self.unconstrained:
            if self.spread is None:
                self.spread = np.where(np.ptp(out["F"], axis=0) > 0, np.ptp(out["F"], axis=0), 1)
            out["F"] = out["F"] / self.spread + 1000 * (violation + (violation > 0))[:, None]


class _Forecast(MaximumGenerationTermination):
    """Ending a search is the run's job, unless the user gave the object an end of its `own`.

    Algorithms such as RVEA pace themselves by its count.
    """

    def __init__(self, own: Any) -> None:
        super().__init__()
        self.own = own

    def _update(self, algorithm: Any) -> float:
        return 0.0 if self.own is None else self.own.update(algorithm)


class _SeededNumPy:
    """In a dozen places, such as ties between infeasible plans, pymoo forgets to pass its generator on.

    One decorator then makes an unseeded one. This stands in for that decorator's NumPy: within `_seeded` it gives the
    run's generator, and anywhere else it does as NumPy does.
    """

    class random:
        @staticmethod
        def default_rng(seed: Any = None) -> np.random.Generator:
            return np.random.default_rng(_RUNS_GENERATOR.get() if seed is None else seed)


pymoo.util.np = _SeededNumPy  # at once, since a decorated function takes it along to a worker


@contextmanager
def _seeded(rng: np.random.Generator) -> Iterator[None]:
    token = _RUNS_GENERATOR.set(rng)
    try:
        yield
    finally:
        _RUNS_GENERATOR.reset(token)


def run_object(run: Run, given: Algorithm) -> None:
    """A user's own object, which is left as it was, but for what its callback and its history record."""
    name, algorithm = type(given).__name__, working_copy(given)
    if given.seed not in (None, run.seed):
        run.overrule(f"{name}'s own seed, {given.seed}, gives way to the search's, {run.seed}.")
    ending = own_termination(algorithm)
    if ending is None:
        run.notes.append(f"{name} ran to the search's generations or time limit, in place of pymoo's termination.")
    else:
        run.plan_for(int(min(getattr(ending, "n_max_gen", None) or 2**62, 2**62)))
    try:
        run_pymoo(run, algorithm, ending, told=run.notes)
    except Exception as error:
        files = [Path(frame.f_code.co_filename) for frame, _ in walk_tb(error.__traceback__)]
        theirs = not all(set(_LIBRARIES) & set(file.parts) for file in files) or "pymoo" not in files[-1].parts
        if theirs or not type(given).__module__.startswith("pymoo."):
            raise
        raise InputError(
            f"{name} can't search this problem, which has a whole number for each stand and "
            f"{len(run.model.limits)} constraint(s). pymoo says: {error}. Choose another, such as GA or NSGA2."
        ) from error


def run_pymoo(run: Run, algorithm: Algorithm, ending: Any = None, told: list[str] | None = None) -> None:
    """`told` gets a line on the default operators that were replaced."""
    from pymoo.algorithms.moo.moead import MOEAD, ParallelMOEAD

    problem = _Watched(run, isinstance(algorithm, MOEAD | ParallelMOEAD))
    replaced = fit(algorithm, problem, run)
    if told is not None and replaced:
        told.append(f"Genes are whole numbers, so ours replaced pymoo's default {', '.join(replaced)}.")
    searching = isinstance(getattr(getattr(algorithm, "mating", None), "mutation", None), LocalSearch)
    usual = forest_operators.GENERATIONS if searching else genetics.GENERATIONS
    if run.operators == "plain" and not searching and hasattr(algorithm, "mating"):
        run.notes.append(
            'These operators know nothing of forests. --operators forest (operators="forest") gives far better plans.'
        )
    resumable = type(algorithm) is NSGA2

    def state() -> Saved:
        return {name: algorithm.pop.get(name).astype(np.int64 if name == "X" else float) for name in _RESUMED}

    with _seeded(run.rng):
        algorithm.setup(problem, verbose=algorithm.verbose, seed=run.seed, termination=_Forecast(ending))
        algorithm.random_state = run.rng
        if run.resumed:
            with run.taking_up():
                checked_people(run.model, *(run.resumed[name] for name in _RESUMED))
                if [run.resumed[name].shape[1:] for name in _RESUMED[1:]] != [
                    (problem.n_obj,),
                    (problem.n_ieq_constr,),
                    (),
                    (),
                ]:
                    raise ValueError("its population's scores have the wrong shape")
            algorithm._initialize()  # noqa: SLF001 - pymoo has no public way to take up a saved population
            algorithm.pop, algorithm.is_initialized = Population.new(**run.resumed), True
            algorithm.n_iter = run.generation + 1
        for generation in run.generations(usual, state if resumable else None):
            algorithm.termination.n_max_gen = run.budget.planned or generation / max(run.share_done, 1e-3)
            started = algorithm.n_iter or 1
            while (algorithm.n_iter or 1) == started and algorithm.has_next():  # some take a step for each individual
                algorithm.next()
            if not algorithm.has_next():  # its own end, or it can find no new plan
                run.finish()
    if ending is not None and algorithm.has_next() and not run.interrupted:
        run.overrule(f"The search's budget ran out before {type(algorithm).__name__}'s own termination was met.")
