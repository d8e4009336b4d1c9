"""Search for one plan, or for a front."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from os import PathLike
from time import perf_counter
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from zonation.adapters.context import check_operators
from zonation.adapters.genetics import best_row
from zonation.api.front import Front
from zonation.api.notebook_progress import in_notebook
from zonation.api.problem import Problem, model_of, problem_of
from zonation.api.result import Interrupted, Result
from zonation.api.starts import start_plans
from zonation.decide.front_quality import with_hypervolume
from zonation.decide.requirements import listed, required
from zonation.errors import InputError
from zonation.model.model import Model
from zonation.model.objectives import choose_objectives, default_objectives
from zonation.search.algorithm import Algorithm
from zonation.search.budget import Budget, check_count
from zonation.search.launch import Launch
from zonation.search.named import choose_algorithm
from zonation.search.repeat import score
from zonation.search.run import Progress
from zonation.search.task import Found, Task

FRONT_SIZE, FRONT_CELLS = 1000, 10_000_000  # large forests keep fewer plans
Either = TypeVar("Either", Result, Front)


def solve(
    problem: Problem,
    algorithm: Any = "anneal",
    *,
    require: str | Sequence[str] = (),
    seed: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    population: int | None = None,
    mutation_rate: float | None = None,
    operators: str = "plain",
    start: Any = None,
    workers: int | None = None,
    runs: int = 1,
    cluster: str | Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> Result:
    """The plan with the lowest weighted penalty that the search finds within the hard limits.

    Parameters
    ----------
    algorithm : "anneal", "ga" (the thesis's), a plug-in's path, a `search(problem, run)` function or a pymoo object.
    require : hard limits beside the problem's own, such as "npv>=8e6", on an outcome or on one of its periods.
    seed : with no `time_limit`, the same seed gives the same plan on any number of workers. None draws one.
    time_limit, generations : the search ends at whichever comes first. Compilation doesn't count.
    operators : "forest" gives an evolutionary algorithm good first plans, a crossover by region, local search and a
        repair for hard limits. "anneal", "memetic" and "seeds" have those already.
    start : plans to begin from: a file, a result folder, a Result, a Front, whatever `Problem.evaluate` takes, or a
        list of these. The result is no worse than the best of them that meets the hard limits.
    runs : repeat with the seeds `seed`, `seed + 1`, and so on, and return the best. Each has the whole budget.
    cluster : where runs go: None for local processes, a Dask scheduler's address or Client, or any Executor.
    checkpoint, resume : a folder to save progress in, and whether to go on from what is there.
    progress : called with the share done and the best penalty so far. That is infinite until a plan is feasible.
        By default a Jupyter notebook shows a bar, and False turns that off.
    """
    check_count("runs", runs)
    operators = check_operators(operators)
    chosen = choose_algorithm(
        algorithm, "weighted", population=population, mutation_rate=mutation_rate, operators=operators
    )
    problem, facts = _within(problem, require)
    task = plan_task(problem, chosen, Budget.of(generations, time_limit), start)
    with in_notebook(progress, "Searching", task.model) as told:
        launch = Launch(
            seed=seed, workers=workers, cluster=cluster, checkpoint=checkpoint, resume=resume, progress=told
        )
        if runs == 1 and cluster is None:
            found = launch.once(task)
            return _unless(found.interrupted, as_result(problem, found).with_facts(**facts))
        began = perf_counter()
        made = launch.many({chosen.name: task}, runs)
    every = made.finished[chosen.name]
    # An unfinished run would skew the spread, so it counts only if it has the best plan of all.
    best = min([*every, *made.unfinished[chosen.name]], key=partial(score, task), default=None)
    if best is None:
        raise KeyboardInterrupt
    every = sorted(
        every if any(best is one for one in every) else [*every, best], key=lambda found: found.facts["seed"]
    )
    facts |= {"seconds": perf_counter() - began, "status": "interrupted" if made.interrupted else "finished"}
    return _unless(made.interrupted, _best_of(problem, every).with_facts(**facts))


def pareto(
    problem: Problem,
    algorithm: Any = "memetic",
    *,
    objectives: Sequence[str] | None = None,
    per_period: bool = False,
    require: str | Sequence[str] = (),
    seed: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    population: int | None = None,
    mutation_rate: float | None = None,
    operators: str = "plain",
    start: Any = None,
    front_size: int | None = None,
    workers: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> Front:
    """Plans that trade the objectives off against each other, to choose from afterwards.

    Parameters
    ----------
    algorithm : "memetic" (NSGA-II with annealing), "seeds" (its first phase alone), the textbook "nsga2", "nsga3",
        "sms-emoa", "moead" or "spea2", or your own as for `solve`.
    objectives : outcomes by name; by default, one for each goal. `per_period` splits each into its periods.
    front_size : the most plans to keep: 1,000, or fewer on forests of over 10,000 stands.

    The rest are as for `solve`.
    """
    operators = check_operators(operators)
    chosen = choose_algorithm(
        algorithm, "pareto", population=population, mutation_rate=mutation_rate, operators=operators
    )
    if require and not objectives:  # limits narrow the search, and add no objective to it
        objectives = default_objectives(model_of(problem))
    problem, facts = _within(problem, require)
    task = front_task(problem, chosen, Budget.of(generations, time_limit), start, objectives, per_period, front_size)
    with in_notebook(progress, "Searching", task.model) as told:
        found = Launch(seed=seed, workers=workers, checkpoint=checkpoint, resume=resume, progress=told).once(task)
        return _unless(found.interrupted, as_front(task.problem, task.objectives, found).with_facts(**facts))


def _within(problem: Problem, require: str | Sequence[str]) -> tuple[Problem, dict[str, Any]]:
    """The problem under these limits, and what its result should say of them."""
    if not require:
        return problem, {}
    return problem_of(required(model_of(problem), listed(require))), {"searched_within": listed(require)}


def plan_task(problem: Problem, algorithm: Algorithm, budget: Budget, start: Any) -> Task:
    model = model_of(problem)
    if not problem.goals and not problem.constraints:
        raise InputError("The problem has no goals, so every plan is as good as any other. Add some under [goals].")
    return Task(model=model, problem=problem, algorithm=algorithm, budget=budget, start=start_plans(model, start))


def front_task(
    problem: Problem,
    algorithm: Algorithm,
    budget: Budget,
    start: Any,
    objectives: Sequence[str] | None,
    per_period: bool,
    front_size: int | None,
) -> Task:
    model, criteria = choose_objectives(model_of(problem), objectives, per_period)
    return Task(
        model=model,
        problem=problem if model is problem.model else problem_of(model),
        algorithm=algorithm,
        budget=budget,
        objectives=criteria,
        front_size=most_plans(model, front_size),
        start=start_plans(model, start),
    )


def most_plans(model: Model, front_size: int | None) -> int:
    check_count("front size", front_size, 2)
    return int(front_size or np.clip(FRONT_CELLS // model.schedules.width, 50, FRONT_SIZE))


def as_front(problem: Any, criteria: Any, found: Found) -> Front:
    order = np.lexsort((criteria.of(found.values)[:, 0], problem.model.goals.total(found.values)))
    history = found.history
    if history is not None:
        feasible = found.values[problem.model.limits.total(found.values) == 0]
        history = with_hypervolume(history, found.trail, criteria.of(feasible))
    return Front(
        problem=problem,
        model=problem.model,
        genes=found.plans[order],
        values=found.values[order],
        criteria=criteria,
        facts=found.facts,
        history=history,
    )


def as_result(problem: Problem, found: Found) -> Result:
    return Result(
        problem=problem,
        model=problem.model,
        genes=found.plans[0],
        values=found.values[0],
        facts=found.facts,
        history=found.history,
    )


def _unless(interrupted: bool, answer: Either) -> Either:
    if interrupted:
        raise Interrupted(answer)
    return answer


def _best_of(problem: Problem, runs: list[Found]) -> Result:
    model = problem.model
    plans, values = np.concatenate([run.plans for run in runs]), np.concatenate([run.values for run in runs])
    violation = model.limits.total(values)
    table = model.frame(values).set_index(pd.RangeIndex(1, len(runs) + 1, name="run"))
    table.insert(0, "seed", [run.facts["seed"] for run in runs])
    table = table.assign(feasible=violation == 0, seconds=[run.facts["seconds"] for run in runs])
    best = as_result(problem, runs[best_row(table["penalty"].to_numpy(), violation)])
    return replace(best, runs=table, reserve_frequency=model.schedules.reserve_frequency(plans))
