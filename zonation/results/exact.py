"""The call that solves one of the thesis's exact models."""

import warnings
from os import PathLike
from pathlib import Path
from time import perf_counter

import numpy as np

from zonation.adapters.highs import EXPORTS
from zonation.errors import InputError, suggest
from zonation.model.problem import Problem
from zonation.results.exact_model import ExactModel
from zonation.results.result import Result
from zonation.results.solve import Interrupted, worker_count
from zonation.search.flow import FLOWS, flow_rules
from zonation.search.task import check_count, check_seconds

MODELS, ADJACENCY = ("lp", "mip", "goal"), ("off", "pairwise", "printed")
TIME_LIMIT, GAP, TOLERANCE = 60.0, 1e-4, 0.05


def exact(
    problem: Problem,
    model: str = "lp",
    *,
    flow: str | None = None,
    tolerance: float | None = None,
    adjacency: str | None = None,
    time_limit: float | None = TIME_LIMIT,
    gap: float = GAP,
    seed: int = 0,
    workers: int | None = None,
    export: str | PathLike[str] | None = None,
) -> Result:
    """Solve a model of Kuloglu (2014), chapter 2. The problem's locks and hard limits always apply.

    Parameters
    ----------
    model : "lp" and "mip" maximise NPV, or volume if there are no prices. "goal" minimises the weighted penalty.
    flow : "even" (the LP's default), "sequential" (the MIP's) or "none" (the goal program's).
    tolerance : how far a period may differ from the first (even, default 0) or the one before (sequential, 0.05).
    adjacency : "off" (the LP's default), "pairwise", or "printed" for Eq. 2.15 as the thesis prints it.
    gap : the relative gap within which a plan counts as optimal.
    export : a .mps or .lp file to write the model to.

    Raises NoPlanError if the model is infeasible, or time runs out before any plan is found.
    """
    model = _one_of("model", model, MODELS)
    flow = _one_of("flow", flow or {"lp": "even", "mip": "sequential", "goal": "none"}[model], FLOWS)
    known = problem.forest.pairs is not None
    by_default = "pairwise" if model != "lp" and known and problem._settings.rules.max_opening is None else "off"
    adjacency = _one_of("adjacency", adjacency or by_default, ADJACENCY)
    tolerance = (TOLERANCE if flow == "sequential" else 0.0) if tolerance is None else tolerance
    _check(tolerance, gap, export)
    check_seconds(time_limit)
    check_count("seed", seed, 0)
    if adjacency != "off" and not known:
        raise InputError("adjacency: this forest has no neighbours. Give polygons or forest.adjacency, or choose off.")

    problem._measure(problem._genome.fixed[None], 1)  # compile before the clock starts
    build = ExactModel(problem, model, flow_rules(problem, flow, tolerance), adjacency, seed)
    start = build.starter(time_limit)
    began = perf_counter()
    first = start.run(seed, worker_count(workers)) if start else None
    if first and first.interrupted:
        raise KeyboardInterrupt
    solution = build.solve(first.plans[0] if first else None, began + (time_limit or np.inf), gap)
    seconds = perf_counter() - began
    if export is not None:
        build.linear.program.export(Path(export))
        if not build.all_openings:
            build.notes.append("The exported model has only those opening rows that this solve needed.")
    settings = {"model": model, "flow": flow, "tolerance": tolerance, "adjacency": adjacency, "gap": gap}
    result = build.result(
        solution, {"settings": settings | {"time_limit": time_limit}, "seed": seed, "seconds": seconds}
    )
    if solution.status == "interrupted":
        raise Interrupted(result)
    if build.cannot:
        warnings.warn(f"The model leaves out {', '.join(build.cannot)}.", stacklevel=2)
    return result


def _one_of(name: str, given: str, known: tuple[str, ...]) -> str:
    if str(given).lower() not in known:
        raise InputError(f"{name}: {given!r} is unknown. {suggest(str(given), known)}")
    return given.lower()


def _check(tolerance: float, gap: float, export: str | PathLike[str] | None) -> None:
    for name, share in {"tolerance": tolerance, "gap": gap}.items():
        if not 0 <= share <= 1:
            raise InputError(f"{name}: {share!r} is out of range. Give a fraction from 0 to 1: 0.05 is 5%.")
    if export is not None and Path(export).suffix not in EXPORTS:
        raise InputError(f"export: {export} should end in .mps or .lp.")
