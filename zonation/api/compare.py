"""Compare algorithms on one problem, over the same seeds and with the same budget."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from zonation.adapters.context import OPERATORS, check_operators
from zonation.adapters.scorer import MODES
from zonation.annealing.weights import WeightSpace
from zonation.api.problem import Problem, model_of
from zonation.api.result import Interrupted
from zonation.api.solve import front_task, plan_task
from zonation.decide.front_quality import front_quality
from zonation.errors import InputError, suggest
from zonation.report.comparison_page import comparison_html
from zonation.report.folder import save_comparison
from zonation.results.comparison_record import ComparisonRecord
from zonation.search.algorithm import Algorithm
from zonation.search.budget import Budget, check_count
from zonation.search.launch import Launch
from zonation.search.named import choose_algorithm
from zonation.search.repeat import score
from zonation.search.run import Progress
from zonation.search.task import Found, Task

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TIME_LIMIT = 3.0  # seconds for each run, where no budget is given


@dataclass(eq=False, repr=False, kw_only=True)
class Comparison(ComparisonRecord):
    """What `compare` returns.

    Attributes
    ----------
    runs : a row for each run: its penalty, seconds and evaluations and, for a front, its indicators.
    medians : for each measure and algorithm, the median with its interval, and the mean rank.
    tests : for each measure and pair of algorithms, the effect size, and p before and after its correction.
    """

    @property
    def aims(self) -> Any:
        """The name that `criteria` had in 0.2.0."""
        return self.criteria

    def save(self, folder: str | PathLike[str], *, force: bool = False) -> Path:
        """Write the tables, the pictures and the page. A folder that holds results is replaced only with `force`."""
        return save_comparison(self, Path(folder), force)

    def plot(self, kind: str = "penalty", ax: "Axes | None" = None) -> "Axes":
        """Draw "convergence", "attainment", or the boxes of "penalty", "hypervolume", "igd_plus" or "regret"."""
        from zonation.report.figures import plot  # Matplotlib is slow to import

        return plot(self, kind, ax)

    def _repr_html_(self) -> str:
        return comparison_html(self, {})


def compare(
    problem: Problem,
    algorithms: Sequence[Any] | Mapping[str, Any],
    *,
    runs: int = 10,
    time_limit: float | None = None,
    evaluations: int | None = None,
    generations: int | None = None,
    operators: str = "plain",
    mode: str | None = None,
    objectives: Sequence[str] | None = None,
    per_period: bool = False,
    start: Any = None,
    seed: int | None = None,
    workers: int | None = None,
    cluster: str | Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> Comparison:
    """Run each algorithm with the seeds `seed`, `seed + 1`, and so on. A run has one core; `workers` run at once.

    Parameters
    ----------
    algorithms : whatever `solve` or `pareto` takes, as a list or as a dict by label. "nsga2+forest", or a pair such
        as `(NSGA2(), "forest")`, gives one of them other operators than `operators`.
    time_limit, evaluations, generations : each run's budget, by default 3 s. A move of the local search counts as an
        evaluation. Without a time limit, the same seed gives the same runs on any number of workers.
    mode : "weighted" or "pareto", for the plug-ins and functions that could search for a plan or for a front. By
        default they search for a front if `objectives` are named, or if all of the other algorithms do.
    checkpoint, resume : a folder to keep finished runs in, and whether to skip those that are there.

    The rest are as for `solve` and `pareto`.
    """
    model_of(problem)
    check_count("runs", runs)
    time_limit = TIME_LIMIT if (time_limit, evaluations, generations) == (None, None, None) else time_limit
    budget = Budget.of(generations, time_limit, evaluations)
    entries = _entries(algorithms, check_operators(operators))
    modes = _modes(entries, mode, bool(objectives or per_period))
    tasks = {}
    for label, algorithm in entries.items():
        if modes[label] == "weighted":
            task = plan_task(problem, algorithm, budget, start)
        else:
            task = front_task(problem, algorithm, budget, start, objectives, per_period, None)
        tasks[label] = replace(task, may_do_nothing=False)  # an algorithm is judged by what it finds itself
    launch = Launch(
        seed=seed, workers=workers, cluster=cluster, checkpoint=checkpoint, resume=resume, progress=progress
    )
    made = launch.many(tasks, int(runs), compared=True)
    if not any(made.finished.values()):
        raise KeyboardInterrupt
    settings = budget.keywords()
    settings |= {"runs": int(runs), "algorithms": {label: task.settings() for label, task in tasks.items()}}
    status = "interrupted" if made.interrupted else "finished"
    comparison = _gathered(tasks, made.finished, {"settings": settings, "status": status})
    if made.interrupted:
        raise Interrupted(comparison)
    return comparison


def _entries(given: Any, operators: str) -> dict[str, Algorithm]:
    """By label."""
    listed = [given] if isinstance(given, str | Path) or not isinstance(given, Sequence | Mapping) else given
    if not listed:
        raise InputError("algorithms: give one or more to compare.")
    entries: dict[str, Algorithm] = {}
    labelled: Any = listed.items() if isinstance(listed, Mapping) else ((None, one) for one in listed)
    for label, algorithm in labelled:
        if isinstance(algorithm, str) and algorithm.rpartition("+")[2].strip().lower() in OPERATORS:
            algorithm = tuple(part.strip() for part in algorithm.rpartition("+")[::2])
        own = isinstance(algorithm, tuple) and len(algorithm) == 2
        algorithm, kind = (algorithm[0], check_operators(algorithm[1])) if own else (algorithm, operators)
        algorithm = choose_algorithm(algorithm, operators=kind)
        name = algorithm.name + f"+{kind}" * own if label is None else str(label)
        twins = (f"{name} ({number})" if number > 1 else name for number in range(1, len(entries) + 2))
        entries[next(twin for twin in twins if twin not in entries)] = algorithm
    return entries


def _modes(entries: Mapping[str, Algorithm], mode: str | None, has_objectives: bool) -> dict[str, str]:
    if mode not in (None, *MODES):
        raise InputError(f"mode: {mode!r} is unknown. {suggest(str(mode), MODES)}")
    known = {label: algorithm.mode for label, algorithm in entries.items()}
    usual = mode or ("pareto" if has_objectives or set(known.values()) - {None} == {"pareto"} else "weighted")
    modes = {label: own or usual for label, own in known.items()}
    if has_objectives and "pareto" not in modes.values():
        raise InputError("objectives: are for fronts, and these algorithms each search for one plan. Leave them out.")
    return modes


def _gathered(tasks: Mapping[str, Task], found: Mapping[str, list[Found]], facts: dict[str, Any]) -> Comparison:
    rows: list[dict[str, Any]] = []
    histories, fronts, notes = [], {}, []
    for label, task in tasks.items():
        for run in found[label]:
            violation, penalty = score(task, run)
            if task.objectives is not None:
                fronts[len(rows)] = run.values[task.model.limits.total(run.values) == 0]
            row = {"algorithm": label, "seed": run.facts["seed"], "penalty": penalty, "feasible": violation == 0}
            rows.append(row | {key: run.facts[key] for key in ("seconds", "evaluations", "moves", "generations")})
            histories.append(run.history)
            notes += [f"{label}: {note}" for note in run.facts.get("overruled", ())]
    table, chief = pd.DataFrame(rows), max(tasks.values(), key=lambda task: task.objectives is not None)
    if criteria := chief.objectives:
        quality = front_quality(WeightSpace(chief.model, criteria), list(fronts.values()))
        table = table.join(quality.astype({"plans": "Int64"}).set_axis(list(fronts)))
        fronts = {row: criteria.of(values) for row, values in fronts.items()}
    facts |= {"seed": int(table["seed"].min()), "notes": list(dict.fromkeys(notes))}
    return Comparison(model=chief.model, criteria=criteria, runs=table, histories=histories, fronts=fronts, facts=facts)
