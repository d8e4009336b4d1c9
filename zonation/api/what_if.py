"""Solve a problem in each of its scenarios."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from math import nan
from os import PathLike
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from zonation.adapters.context import check_operators
from zonation.api.notebook_progress import in_notebook
from zonation.api.problem import Problem, model_of, problem_of
from zonation.api.result import Interrupted, Result
from zonation.api.solve import as_result, plan_task
from zonation.checkpoints.checkpoint import clear
from zonation.model.carried_plans import carried_over
from zonation.model.scenes import scene_models, scenes_of, scored_in
from zonation.model.variants import BASE, naming
from zonation.report.folder import save_scenarios
from zonation.results.scenarios_record import ScenariosRecord
from zonation.schedules.old_plan import nearest_allowed
from zonation.schedules.schedule_table import GENE
from zonation.search.budget import Budget
from zonation.search.launch import Launch, Runs
from zonation.search.named import choose_algorithm
from zonation.search.repeat import score
from zonation.search.run import Progress
from zonation.search.task import Found, Task

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIRST_RUNS = 2  # of the base. A third goes on from the better one, as each scenario does
SECOND_STAGE = "scenarios"  # its folder within the checkpoint


@dataclass(eq=False, repr=False, kw_only=True)
class Scenarios(ScenariosRecord[Result]):
    """What `scenarios` returns. `found["slump"]` is that scenario's own Result.

    Attributes
    ----------
    results : the Result of each scenario by its name, with `base` first.
    """

    def save(self, folder: str | PathLike[str], *, force: bool = False, excel: bool = False) -> Path:
        """Write a result folder for each scenario, and beside those the tables and the page that compare them."""
        return save_scenarios(self, Path(folder), force, excel)

    def plot(self, kind: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw "harvest" or "stock" over time, or "agreement", the map of the stands that all plans treat alike."""
        from zonation.report.figures import plot  # Matplotlib is slow to import

        return plot(self, kind, ax)

    def _repr_html_(self) -> str:
        from zonation.report.scenario_page import scenarios_html  # Matplotlib is slow to import

        return scenarios_html(self, {})


def scenarios(
    problem: Problem,
    algorithm: Any = "anneal",
    *,
    rule_costs: bool = False,
    seed: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    operators: str = "plain",
    start: Any = None,
    workers: int | None = None,
    cluster: str | Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> Scenarios:
    """Solve the base, then each scenario from the base's plan, and score every plan in every scenario.

    The base is searched three times, which shows the search's own noise. A search has one core; `workers` run at once.

    Parameters
    ----------
    rule_costs : adds a scenario for each hard limit, lock and rule, in which that one is dropped.
    time_limit, generations : the budget of each search.
    start : plans for the base to begin from.
    The rest are as for `solve`.
    """
    began = perf_counter()
    scenes = scenes_of(model_of(problem), rule_costs)
    chosen = choose_algorithm(algorithm, "weighted", operators=check_operators(operators))
    budget = Budget.of(generations, time_limit)
    problems = {name: problem_of(model) for name, model in scene_models(problem.model, scenes).items()}
    tasks = {}
    for name, own in problems.items():
        with naming(name):
            tasks[name] = replace(plan_task(own, chosen, budget, start if name == BASE else None), problem_name=name)
    with in_notebook(progress, "Solving the scenarios") as told:
        launch = Launch(seed=seed, workers=workers, cluster=cluster, checkpoint=checkpoint, resume=resume)
        stages = _search(tasks, launch, told)
    found = {name: [one for stage in stages for one in stage.finished.get(name, [])] for name in tasks}
    repeats = [one.values[0] for one in found[BASE] if not score(tasks[BASE], one)[0]]
    for name in tasks:
        found[name] += stages[-1].unfinished.get(name, [])
    if not found[BASE]:
        raise KeyboardInterrupt
    best = {name: as_result(problems[name], _best(tasks[name], runs)) for name, runs in found.items() if runs}
    facts = {"settings": tasks[BASE].settings(), "seed": min(one.facts["seed"] for one in found[BASE])}
    facts |= {"seconds": perf_counter() - began, "status": "interrupted" if stages[-1].interrupted else "finished"}
    results = _with_borrowed_plans(best)
    if repeats and results[BASE].feasible:
        repeats += [results[BASE].values] * (results[BASE] is not best[BASE])
    answer = Scenarios(results=results, scenes=scenes, repeats=np.array(repeats), facts=facts)
    if stages[-1].interrupted:
        raise Interrupted(answer)
    return answer


def _search(tasks: Mapping[str, Task], launch: Launch, progress: Progress | None) -> list[Runs]:
    """The runs of each stage that began."""
    first_share = FIRST_RUNS / (FIRST_RUNS + len(tasks))

    def within(low: float, high: float) -> Progress | None:
        return progress and (lambda share, _: progress(low + share * (high - low), nan))

    folder = None if launch.checkpoint is None else Path(launch.checkpoint, SECOND_STAGE)
    if folder and not (launch.resume and (folder.parent / "search.npz").exists()):
        clear(folder)
    first = replace(launch, progress=within(0, first_share)).many({BASE: tasks[BASE]}, FIRST_RUNS)
    if first.interrupted:
        return [first]
    base = _best(tasks[BASE], first.finished[BASE])
    started = {}
    for name, task in tasks.items():
        plan = nearest_allowed(task.model.schedules, carried_over(tasks[BASE].model, base.plans[0], task.model).plan)
        started[name] = replace(task, start=plan[None].astype(GENE))
    seed = first.finished[BASE][-1].facts["seed"] + 1
    second = replace(launch, seed=seed, checkpoint=folder, progress=within(first_share, 1))
    return [first, second.many(started, 1, compared=True, in_parts=True)]


def _best(task: Task, runs: list[Found]) -> Found:
    return min(runs, key=lambda found: score(task, found))


def _with_borrowed_plans(results: dict[str, Result]) -> dict[str, Result]:
    """A scenario takes another's plan if that is better there. Or to drop a rule could seem to cost something."""
    found = dict(results)
    for name, own in results.items():
        for source, other in results.items():
            scored = None if other is own else scored_in(other.model, other.plan, own.model)
            held = found[name].evaluation
            if scored is not None and (scored.violation, scored.penalty) < (held.violation, held.penalty):
                notes = [f"This plan was found for the scenario {source}, and is better here than this one's own."]
                found[name] = replace(own, genes=scored.genes, values=scored.values, history=None).with_facts(
                    notes=notes
                )
    return found
