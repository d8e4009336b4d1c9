"""Search for one plan, or for a front."""

import secrets
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from os import PathLike
from pathlib import Path
from time import perf_counter
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from zonation.adapters.genetics import best_row
from zonation.errors import InputError
from zonation.kernels.threads import core_count
from zonation.model.objectives import choose_objectives
from zonation.model.problem import Problem
from zonation.results.front import Front
from zonation.results.result import Result
from zonation.search.repeat import open_executor, repeat
from zonation.search.run import Options, Progress
from zonation.search.task import FOR_A_FRONT, FOR_A_PLAN, Found, Task, check_count, choose_algorithm

FRONT_SIZE, FRONT_CELLS = 1000, 10_000_000  # large forests keep fewer plans
MOST_WORKERS = 1024
Either = TypeVar("Either", Result, Front)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. `result` is the best that it had found."""

    def __init__(self, result: Result | Front) -> None:
        super().__init__()
        self.result = result


def solve(
    problem: Problem,
    algorithm: Any = "anneal",
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    population: int | None = None,
    mutation_rate: float | None = None,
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
    seed : with no `time_limit`, the same seed gives the same plan on any number of workers. None draws one.
    time_limit, generations : the search ends at whichever comes first. Compilation doesn't count.
    runs : repeat with the seeds `seed`, `seed + 1`, and so on, and return the best. Each has the whole budget.
    cluster : where runs go: None for local processes, a Dask scheduler's address or Client, or any Executor.
    checkpoint, resume : a folder to save progress in, and whether to go on from what is there.
    progress : called with the share done and the best penalty so far.
    """
    _check(problem)
    if not problem.goals and not problem.constraints:
        raise InputError("The problem has no goals, so every plan is as good as any other. Add some under [goals].")
    check_count("runs", runs)
    options = Options(generations, time_limit, population, mutation_rate)
    task = Task(problem, choose_algorithm(algorithm, FOR_A_PLAN), options)
    if runs > 1 or cluster is not None:
        return _repeated(task, seed, worker_count(workers), runs, cluster, checkpoint, resume, progress)
    found = _run(task, seed, workers, checkpoint, resume, progress)
    return _unless(found.interrupted, _result(problem, found))


def pareto(
    problem: Problem,
    algorithm: Any = "memetic",
    *,
    objectives: Sequence[str] | None = None,
    per_period: bool = False,
    seed: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    population: int | None = None,
    mutation_rate: float | None = None,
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
    _check(problem)
    problem, chosen = choose_objectives(problem, objectives, per_period)
    check_count("front size", front_size, 2)
    size = front_size or int(np.clip(FRONT_CELLS // len(problem.forest), 50, FRONT_SIZE))
    options = Options(generations, time_limit, population, mutation_rate)
    task = Task(problem, choose_algorithm(algorithm, FOR_A_FRONT), options, chosen, size)
    found = _run(task, seed, workers, checkpoint, resume, progress)
    order = np.lexsort((chosen.of(found.values)[:, 0], problem._goals.total(found.values)))
    front = Front(problem, found.plans[order], found.values[order], chosen, found.facts, found.history)
    return _unless(found.interrupted, front)


def refined(
    picked: Result,
    limited: Problem,
    acceptable: Callable[[Result], bool],
    options: Options,
    seed: int | None,
    workers: int | None,
    progress: Progress | None,
) -> Result:
    """Anneal a picked plan within `limited`'s constraints. The picked plan stays if the new one isn't acceptable."""
    found = _run(Task(limited, "polish", options, start=picked._plan), seed, workers, None, False, progress)
    facts = {"refined_from": picked._facts["plan_id"], "penalty_before": picked.penalty}
    better = _result(picked.problem, found)._with_facts(require=picked._facts["require"], **facts)
    better = better if acceptable(better) else picked._with_facts(**facts)
    return _unless(found.interrupted, replace(better, weight_ranges=picked.weight_ranges))


def _check(problem: Problem) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"Give a Problem, not {type(problem).__name__}. zonation.load(path) reads one from a file.")


def worker_count(workers: int | None) -> int:
    check_count("workers", workers)
    return int(min(workers or core_count(), MOST_WORKERS))


def _seed(seed: int | None, saved: dict[str, Any]) -> int:
    check_count("seed", seed, 0)
    return saved.get("seed", secrets.randbelow(10**9)) if seed is None else int(seed)


def _run(
    task: Task, seed: int | None, workers: int | None, folder: Any, resume: bool, progress: Progress | None
) -> Found:
    if resume and folder is None:
        raise InputError("resume: needs the `checkpoint` folder of the search to go on with.")
    saved = None if folder is None else task.checkpoint(Path(folder), seed, resume)
    return task.run(_seed(seed, saved.facts if saved else {}), worker_count(workers), saved, progress)


def _result(problem: Problem, found: Found) -> Result:
    return Result(problem, found.plans[0], found.values[0], found.facts, found.history)


def _unless(interrupted: bool, answer: Either) -> Either:
    if interrupted:
        raise Interrupted(answer)
    return answer


def _repeated(
    task: Task,
    seed: int | None,
    workers: int,
    runs: int,
    cluster: str | Executor | None,
    folder: Any,
    resume: bool,
    progress: Progress | None,
) -> Result:
    problem, began = task.problem, perf_counter()
    saved = None if folder is None else task.checkpoint(Path(folder), seed, resume, repeated=True)
    first = _seed(seed, saved.facts if saved else {})
    task.prepare()  # compile once here, and the workers find it in the cache
    with open_executor(cluster, min(workers, runs)) as executor:
        if saved and not saved.facts:
            saved.save({}, {"seed": first})
        seeds, local = range(first, first + runs), workers if cluster is None else None
        found, interrupted = repeat(task, seeds, executor, local, folder and Path(folder), progress)
    plans, values = np.concatenate([run.plans for run in found]), np.concatenate([run.values for run in found])
    violation = problem._limits.total(values)
    table = problem._frame(values).set_index(pd.RangeIndex(1, len(found) + 1, name="run"))
    table.insert(0, "seed", [run.facts["seed"] for run in found])
    table = table.assign(feasible=violation == 0, seconds=[run.facts["seconds"] for run in found])
    best = _result(problem, found[best_row(table["penalty"].to_numpy(), violation)])
    best = best._with_facts(seconds=perf_counter() - began, status="interrupted" if interrupted else "finished")
    frequency = (plans == 0).mean(axis=0) * problem._choices.forested
    return _unless(interrupted, replace(best, runs=table, reserve_frequency=frequency))
