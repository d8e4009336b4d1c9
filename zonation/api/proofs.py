"""The calls that prove something with HiGHS: an exact model's optimum, or a bound on the penalty."""

import warnings
from os import PathLike
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from zonation.api.problem import Problem, model_of
from zonation.api.result import Interrupted, Result
from zonation.api.starts import start_plans
from zonation.errors import InputError, optional_step, suggest, warn
from zonation.exact.bound import BOUND_SECONDS, Bound, gains_by_a_start, prove_bound
from zonation.exact.exact_model import ExactModel, default_adjacency, default_flow
from zonation.files.atomic import check_writable
from zonation.kernels.compiling import compile_all
from zonation.linear.highs import EXPORTS
from zonation.model.model import Model
from zonation.model.terms import FLOW_TOLERANCE
from zonation.search.budget import Budget, check_count, check_seconds
from zonation.search.launch import Launch
from zonation.search.named import Anneal
from zonation.search.task import Task

MODELS, ADJACENCY = ("lp", "mip", "goal"), ("off", "pairwise", "printed")
TIME_LIMIT, GAP = 60.0, 1e-4
START_GENERATIONS, START_SHARE = 40, 0.25  # the search for a first plan, and the most of the time that it may take
BOUND_START_SHARE = 0.1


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
        A problem with a `maximize` or `minimize` goal, or with no products, is solved as it stands: "lp" and "mip"
        follow its own goals, and add no flow or adjacency rule unless asked to.
    flow : for each product: "even" (the LP's default), "sequential" (the MIP's), "non-declining" or "none".
    tolerance : how far a period may differ from the first (even, default 0) or the one before (sequential, 0.05).
    adjacency : "off" (the LP's default), "pairwise", or "printed" for Eq. 2.15 as the thesis prints it.
    gap : the relative gap within which a plan counts as optimal.
    export : a .mps or .lp file to write the model to.

    Raises NoPlanError if the model is infeasible, or time runs out before any plan is found.
    """
    inner, kind = model_of(problem), _one_of("model", model, MODELS)
    flow = _one_of("flow", flow or default_flow(inner, kind), (*FLOW_TOLERANCE, "none"))
    adjacency = _one_of("adjacency", adjacency or default_adjacency(inner, kind), ADJACENCY)
    tolerance = FLOW_TOLERANCE.get(flow, 0.0) if tolerance is None else tolerance
    _check(tolerance, gap, export)
    check_seconds(time_limit)
    check_count("seed", seed, 0)
    seed, time_limit, tolerance, gap = int(seed), time_limit and float(time_limit), float(tolerance), float(gap)
    if tolerance and flow == "none":
        warn("tolerance: is for the flow, and this model has none. Choose a `flow`, or leave it out.")
    if export is not None:
        check_writable(Path(export).parent)

    _compile(inner)
    build = ExactModel(inner, kind, flow, tolerance, adjacency, seed)
    search = _search_for_a_start(build.for_a_start(), time_limit and START_SHARE * time_limit)
    began = perf_counter()
    solution = build.solve(_first_plan(search, seed, workers), began + (time_limit or np.inf), gap)
    seconds = perf_counter() - began
    if export is not None:
        try:
            build.export(Path(export))
        except InputError as error:  # the plan is worth keeping all the same
            warn(f"The model was not exported. {error}")
    answer = build.answer(solution)
    settings = {"model": kind, "flow": flow, "tolerance": tolerance, "adjacency": adjacency, "gap": gap}
    facts = {"settings": settings | {"time_limit": time_limit}, "seed": seed, "seconds": seconds} | answer.facts
    result = Result(
        problem=problem,
        model=inner,
        genes=answer.plan,
        schedule_shares=answer.shares,
        values=answer.values,
        facts=facts,
    )
    if solution.status == "interrupted":
        raise Interrupted(result)
    if build.cannot:
        warnings.warn(f"The model leaves out {', '.join(build.cannot)}.", stacklevel=2)
    return result


def lower_bound(problem: Problem, *, time_limit: float = BOUND_SECONDS, start: Any = None) -> Bound:
    """Prove a lower bound on the penalty, from a relaxation that tightens until the time is up.

    `start` is a good plan, as `solve` takes one, which lets HiGHS drop branches. By default a short search finds one.

    Raises NoPlanError if it proves that no plan meets the hard limits.
    """
    check_seconds(time_limit)
    model, seconds = model_of(problem), float(time_limit)
    _compile(model)
    given = start_plans(model, start)
    wanted = given is None and gains_by_a_start(model)
    search = _search_for_a_start(model if wanted else None, BOUND_START_SHARE * seconds)
    began = perf_counter()
    plans = _first_plan(search, 0, None) if given is None else given
    return prove_bound(model, began, seconds, None if plans is None else np.atleast_2d(plans))


def _compile(model: Model) -> None:
    """Before the clock starts."""
    rows = (one for measure in model.measures_of(model.goals + model.limits) for one in measure.kernels_for_rows)
    compile_all([*model.kernels(), *rows])
    model.measure(model.genome.fixed[None])


def _search_for_a_start(model: Model | None, seconds: float | None) -> Task | None:
    if model is None:
        return None
    search = Task(model=model, algorithm=Anneal(), budget=Budget.of(START_GENERATIONS, seconds))
    search.prepare()
    return search


def _first_plan(search: Task | None, seed: int, workers: int | None) -> np.ndarray | None:
    if search is None:
        return None
    with optional_step("The search for a first plan"):
        found = Launch(seed=seed, workers=workers).once(search)
        if found.interrupted:
            raise KeyboardInterrupt
        return found.plans[0]
    return None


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
