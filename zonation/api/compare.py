"""Compare algorithms on one problem or on several, over the same seeds and with the same budget."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from math import isfinite, nan
from os import PathLike
from typing import Any, overload

import pandas as pd

from zonation.adapters.context import check_operators
from zonation.adapters.scorer import MODES
from zonation.annealing.weights import WeightSpace
from zonation.api.comparison import Comparison, Comparisons
from zonation.api.entries import entries
from zonation.api.notebook_progress import in_notebook
from zonation.api.problem import Problem, model_of
from zonation.api.result import Interrupted
from zonation.api.solve import front_task, plan_task
from zonation.api.suite import Instance
from zonation.decide.front_quality import front_quality, with_hypervolume
from zonation.decide.gaps_to_best import gap_table
from zonation.errors import InputError, suggest
from zonation.instances.known import Known, known_of
from zonation.search.algorithm import Algorithm
from zonation.search.budget import Budget, check_count
from zonation.search.launch import Launch
from zonation.search.repeat import score
from zonation.search.run import Progress
from zonation.search.task import Found, Task

TIME_LIMIT = 3.0  # seconds for each run, where no budget is given
TARGET = 0.01
Algorithms = Sequence[Any] | Mapping[str, Any]


@overload
def compare(problem: Problem, algorithms: Algorithms, **settings: Any) -> Comparison: ...
@overload
def compare(problem: Mapping[str, Problem | Instance], algorithms: Algorithms, **settings: Any) -> Comparisons: ...
def compare(  # type: ignore[misc]
    problem: Problem | Mapping[str, Problem | Instance],
    algorithms: Algorithms,
    *,
    runs: int = 10,
    time_limit: float | None = None,
    evaluations: int | None = None,
    generations: int | None = None,
    operators: str = "plain",
    mode: str | None = None,
    objectives: Sequence[str] | None = None,
    per_period: bool = False,
    target: float | None = None,
    start: Any = None,
    seed: int | None = None,
    workers: int | None = None,
    cluster: str | Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> Comparison | Comparisons:
    """Run each algorithm with the seeds `seed`, `seed + 1`, and so on. A run has one core; `workers` run at once.

    Parameters
    ----------
    problem : one Problem, which gives a Comparison. Or a dict of problems or of the suite's instances by name, which
        gives Comparisons.
    algorithms : whatever `solve` or `pareto` takes, as a list or as a dict by label. "nsga2+forest", or a pair such
        as `(NSGA2(), "forest")`, gives one of them other operators than `operators`. "ga:mutation_rate=0.01", or a
        pair such as `("ga", {"population": 50})`, gives it options.
    time_limit, evaluations, generations : each run's budget, by default 3 s. A move of the local search counts as an
        evaluation. Without a time limit, the same seed gives the same runs on any number of workers.
    mode : "weighted" or "pareto", for the plug-ins and functions that could search for a plan or for a front. By
        default they search for a front if `objectives` are named, or if all of the other algorithms do.
    target : the gap to the best known plan that a run should get within, by default 0.01, which is 1%.
    checkpoint, resume : a folder to keep finished runs in, and whether to skip those that are there.

    The rest are as for `solve` and `pareto`.
    """
    is_several = isinstance(problem, Mapping)
    problems = _problems(problem if isinstance(problem, Mapping) else {"": problem})
    check_count("runs", runs)
    _check_target(target)
    time_limit = TIME_LIMIT if (time_limit, evaluations, generations) == (None, None, None) else time_limit
    budget = Budget.of(generations, time_limit, evaluations)
    chosen = entries(algorithms, check_operators(operators))
    modes = _modes(chosen, mode, bool(objectives or per_period))
    tasks: dict[str, dict[str, Task]] = {name: {} for name in problems}
    for name, one in problems.items():
        for label, algorithm in chosen.items():
            with _naming(name):
                if modes[label] == "weighted":
                    task = plan_task(one, algorithm, budget, start)
                else:
                    task = front_task(one, algorithm, budget, start, objectives, per_period, None)
            # An algorithm is judged by what it finds itself.
            tasks[name][label] = replace(task, may_do_nothing=False, problem_name=name)
    every = {_key(name, label): task for name, own in tasks.items() for label, task in own.items()}
    with in_notebook(progress, "Comparing") as told:
        told = _share_alone(told) if told and is_several else told
        launch = Launch(
            seed=seed, workers=workers, cluster=cluster, checkpoint=checkpoint, resume=resume, progress=told
        )
        made = launch.many(every, int(runs), compared=True)
    status = "interrupted" if made.interrupted else "finished"
    parts = {}
    for name, own in tasks.items():
        found = {label: made.finished[_key(name, label)] for label in own}
        known = known_of(problems[name].model)
        settings = budget.keywords()
        settings |= {"runs": int(runs), "algorithms": {label: task.settings() for label, task in own.items()}}
        if is_several or known or target is not None:
            settings["target"] = TARGET if target is None else float(target)
        if any(found.values()):
            parts[name] = _gathered(own, found, known, {"settings": settings, "status": status})
    if not parts:
        raise KeyboardInterrupt
    comparison = _together(parts) if is_several else parts[""]
    if made.interrupted:
        raise Interrupted(comparison)
    return comparison


def _problems(given: Mapping[str, Any]) -> dict[str, Problem]:
    problems = {str(name): one.problem if isinstance(one, Instance) else one for name, one in given.items()}
    if not problems or len(problems) < len(given):
        raise InputError("problem: give one or more to compare on, each under a name of its own.")
    for name, problem in problems.items():
        if isinstance(problem, list | tuple):
            raise InputError('problem: give several as a dict by name, such as {"north": north, "south": south}.')
        with _naming(name):
            model_of(problem)
    return problems


def _check_target(target: Any) -> None:
    if target is not None and not (isinstance(target, int | float) and isfinite(target) and target >= 0):
        raise InputError(f"target: {target!r} is out of range. Give a gap of 0 or more: 0.01 is 1%.")


@contextmanager
def _naming(problem: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise (InputError(*(f"{problem}: {fault}" for fault in error.faults)) if problem else error) from None


def _key(problem: str, label: str) -> str:
    return repr((problem, label)) if problem else label


def _share_alone(progress: Progress) -> Progress:
    """No penalty is the best over several problems."""
    return lambda share, _: progress(share, nan)


def _modes(chosen: Mapping[str, Algorithm], mode: str | None, has_objectives: bool) -> dict[str, str]:
    if mode not in (None, *MODES):
        raise InputError(f"mode: {mode!r} is unknown. {suggest(str(mode), MODES)}")
    known = {label: algorithm.mode for label, algorithm in chosen.items()}
    usual = mode or ("pareto" if has_objectives or set(known.values()) - {None} == {"pareto"} else "weighted")
    modes = {label: own or usual for label, own in known.items()}
    if has_objectives and "pareto" not in modes.values():
        raise InputError("objectives: are for fronts, and these algorithms each search for one plan. Leave them out.")
    return modes


def _gathered(
    tasks: Mapping[str, Task], found: Mapping[str, list[Found]], known: Known | None, facts: dict[str, Any]
) -> Comparison:
    rows: list[dict[str, Any]] = []
    every, fronts, notes = [], {}, []
    for label, task in tasks.items():
        for run in found[label]:
            violation, penalty = score(task, run)
            if task.objectives is not None:
                fronts[len(rows)] = run.values[task.model.limits.total(run.values) == 0]
            row = {"algorithm": label, "seed": run.facts["seed"], "penalty": penalty, "feasible": violation == 0}
            rows.append(row | {key: run.facts[key] for key in ("seconds", "evaluations", "moves", "generations")})
            every.append(run)
            notes += [f"{label}: {note}" for note in run.facts.get("overruled", ())]
    table = pd.DataFrame(rows)
    histories = [run.history for run in every]
    chief = max(tasks.values(), key=lambda task: task.objectives is not None)
    if known:
        facts["instance"] = {"name": known.name, "version": known.version, "best_known": known.penalty}
    if (target := facts["settings"].get("target")) is not None:
        table = table.join(gap_table(chief.model, table, histories, known.penalty if known else None, target))
    if criteria := chief.objectives:
        reference = known.front_of(criteria.columns) if known else None
        quality, scale = front_quality(WeightSpace(chief.model, criteria), list(fronts.values()), reference)
        table = table.join(quality.astype({"plans": "Int64"}).set_axis(list(fronts)))
        fronts = {row: criteria.of(values) for row, values in fronts.items()}
        for place, points in fronts.items():
            histories[place] = with_hypervolume(histories[place], every[place].trail, points, scale)
        facts["has_reference_front"] = reference is not None
    facts |= {"seed": int(table["seed"].min()), "notes": list(dict.fromkeys(notes))}
    return Comparison(model=chief.model, criteria=criteria, runs=table, histories=histories, fronts=fronts, facts=facts)


def _together(parts: dict[str, Comparison]) -> Comparisons:
    first = next(iter(parts.values())).facts
    notes = dict.fromkeys(note for one in parts.values() for note in one.facts["notes"])
    settings = {key: value for key, value in first["settings"].items() if key != "algorithms"}
    facts = {"settings": settings, "status": first["status"], "seed": first["seed"], "notes": list(notes)}
    return Comparisons(problems=parts, facts=facts)
