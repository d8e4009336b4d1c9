"""A result in figures and in words: summary.json, and the lines that the CLI and the report share."""

import platform
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np

from zonation.annealing.doing_without import REACH
from zonation.errors import some
from zonation.files.numbers import number
from zonation.model.each import in_short
from zonation.report.change_words import of_the_futures, what_moved
from zonation.report.features import chosen_rows
from zonation.report.gap import in_own_units, proven
from zonation.results.comparison_record import ComparisonRecord
from zonation.results.comparisons_record import Compared
from zonation.results.packing import settings_as_json
from zonation.results.records import FrontRecord, PlanRecord
from zonation.results.scenarios_record import ScenariosRecord, folder_names
from zonation.results.store import FORMAT
from zonation.version import __version__

MOST_BROKEN = 30  # limits that are named
_LIBRARIES = ("numpy", "numba", "scipy", "pymoo", "deap", "highspy")
_ENDINGS = {
    "optimal": "Optimal within the gap",
    "time limit": "Stopped at the time limit",
    "interrupted": "Interrupted",
    "solver error": "HiGHS gave up, and this is the plan that it started from,",
}


def as_json(value: Any) -> Any:
    """Plain lists and numbers, with null for what JSON can't hold."""
    if isinstance(value, dict):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [item if type(item) is str else as_json(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value


def summary(answer: PlanRecord | FrontRecord) -> dict[str, Any]:
    """For a front, the penalty, outcomes and goals are those of plan 1: the best for the problem's own weights."""
    plan = answer.plan(1) if isinstance(answer, FrontRecord) else answer
    found: dict[str, Any] = {"format": FORMAT, "kind": "front" if isinstance(answer, FrontRecord) else "plan"}
    found |= {"penalty": plan.penalty, "outcomes": plan.outcomes, "goals": plan.goals.to_dict("index")}
    found |= plan.facts | {"status": plan.status, "feasible": plan.feasible, "broken": plan.broken}
    found["units"] = {name: outcome.unit for name, outcome in plan.model.outcomes.items()}
    found |= {"bound": plan.bound, "gap": plan.gap}
    if isinstance(answer, FrontRecord):
        found["plans"] = len(answer)
    if plan.lower_bound:
        found["lower_bound"] = asdict(plan.lower_bound)
    if plan.runs is not None:
        found["runs"] = {"count": len(plan.runs), **plan.runs["penalty"].agg(["min", "median", "max"])}
    found |= {"problem": settings_as_json(plan.model), "forest_notes": plan.model.forest.notes}
    if plan.model.settings.schedules and (calendar := plan.model.schedules.calendar).periods:  # no setting tells it
        found["calendar"] = {"first_year": calendar.first_year, "midpoints": calendar.midpoints}
    return as_json(found | {"versions": _versions()})


def comparison_summary(found: Compared) -> dict[str, Any]:
    if isinstance(found, ComparisonRecord):
        facts = {"kind": "comparison"} | _on_one_problem(found)
    else:
        facts = {"kind": "comparisons"} | found.facts
        facts |= {name: getattr(found, name).to_dict("records") for name in ("ranks", "friedman")}
        facts["problems"] = {name: _on_one_problem(one) for name, one in found.problems.items()}
    return as_json({"format": FORMAT} | facts | {"versions": _versions()})


def scenarios_summary(found: ScenariosRecord) -> dict[str, Any]:
    folders = folder_names(list(found.scenes))
    scenarios = {
        name: {"folder": folders[name], "probability": found.scenes[name].probability}
        | {"feasible": result.feasible, "penalty": result.penalty, "outcomes": result.outcomes}
        for name, result in found.results.items()
    }
    facts = {"format": FORMAT, "kind": "scenarios"} | found.facts | {"scenarios": scenarios}
    return as_json(facts | {"versions": _versions()})


def _on_one_problem(found: ComparisonRecord) -> dict[str, Any]:
    return found.facts | {"medians": found.medians.to_dict("records"), "problem": settings_as_json(found.model)}


@cache  # each look-up reads a package's metadata
def _versions() -> dict[str, str]:
    return {"zonation": __version__, "python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def warnings_about(result: PlanRecord) -> list[str]:
    broken = result.broken
    lines = [f"Breaks a hard limit: {one}." for one in broken[:MOST_BROKEN]]
    lines += [f"Breaks {len(broken) - MOST_BROKEN:,} more."] * (len(broken) > MOST_BROKEN)
    return lines + notices_about(result)


def notices_about(answer: PlanRecord | FrontRecord) -> list[str]:
    was_cut_short = answer.facts.get("status") == "interrupted"
    return ["The search was interrupted. This is the best that it had found."] * was_cut_short


def found_by(answer: PlanRecord | FrontRecord) -> str:
    settings = answer.facts.get("settings", {})
    operators = " and forest operators" * (settings.get("operators") == "forest")
    return f"{settings.get('algorithm')}{operators}" + ("" if answer.seed is None else f" with seed {answer.seed}")


def account(result: PlanRecord) -> list[str]:
    """How the result came about, and how good it is known to be."""
    facts, lines = result.facts, []
    settings = facts.get("settings", {})
    if "model" in settings:
        name = {"lp": "LP", "mip": "MIP", "goal": "Goal program"}[settings["model"]]
        unruled = "no flow rule" + " but the problem's own" * result.model.limits.has_flow
        flow = unruled if settings["flow"] == "none" else f"{settings['flow']} flow"
        flow += f" within {settings['tolerance']:.1%}" if settings["tolerance"] else ""
        has_cuts = result.model.settings.marxan is None
        lines.append(name + f" with {flow} and adjacency {settings['adjacency']}" * has_cuts + ".")
        bound = "no bound yet" if result.bound is None else f"bound {number(result.bound, 0)}, gap {result.gap:.3%}"
        bound += " of the penalty" * (result.bound is not None and facts.get("minimises_penalty", False))
        ending = _ENDINGS[facts["status"]]
        lines.append(f"{ending} after {result.seconds:.1f} s: objective {number(result.objective, 0)}, {bound}.")
        if facts.get("minimises_penalty") and result.bound is not None and not result.left_out:
            lines += in_own_units(result, result.bound, "plan of this model")
    elif "refined_from" in facts:
        before = "" if "aims" in facts else f", whose penalty was {number(facts['penalty_before'], 0)}"
        lines.append(f"Refined from plan {facts['refined_from']} of the front{before}.")
    elif "kept_as" in facts:
        lines.append(f"Kept as “{facts['kept_as']}” while exploring a front.")
    elif "read_from" in facts:
        lines.append(f"Read from {facts['read_from']} and scored as it is, with no search.")
    else:
        search = f"{found_by(result)}, in {result.seconds:.1f} s"
        lines.append(
            f"Plan {facts['plan_id']} of a front found by {search}." if "plan_id" in facts else f"Found by {search}."
        )
    lines += how_chosen(result)
    if result.genes is None:
        lines.append(f"The plan is in shares: {chosen_rows(result)[1].sum():,} stand(s) are split between schedules.")
    goals = in_short(result.model.settings.goals, result.model.outcomes.values())
    if open_ended := [name for name, goal in goals.items() if goal.target is None and goal.has_weight]:
        lines.append(f"For {', '.join(open_ended)}, the penalty is counted from a bound that no plan passes.")
    if result.runs is not None:
        low, middle, high = (number(value, 0) for value in result.runs["penalty"].quantile([0, 0.5, 1]))
        lines.append(f"The best of {len(result.runs)} runs. Penalties: lowest {low}, median {middle}, highest {high}.")
    if result.replacement_cost is not None:
        lines.append(
            "The cost of doing without a stand is how far the penalty rises if it can't be reserve. It is an estimate, "
            f"from short searches with the stand and without it, in which about {REACH} stands may change."
        )
    if bound_found := result.lower_bound:
        lines += proven(result, bound_found.value)
        lines += [f"Relaxed for that bound. {line}" for line in bound_found.relaxed]
    return lines + of_the_futures(result.model) + what_moved(result) + facts.get("notes", [])


def how_chosen(answer: PlanRecord | FrontRecord) -> list[str]:
    """The limits, aims, answers and locks that were given beside the problem."""
    facts, lines = answer.facts, []
    for key, verb in {"searched_within": "Searched", "require": "Chosen"}.items():
        if facts.get(key):
            lines.append(f"{verb} within these limits: {', '.join(facts[key])}.")
    for aim in facts.get("aims", ()):
        verdict = "is met" if aim["met"] else f"falls short by {number(aim['shortfall'])}"
        worst = " in its worst period" * (
            aim["outcome"] not in answer.model.columns and aim["outcome"] in answer.model.outcomes
        )
        lines.append(
            f"The aim for {aim['outcome']}, {aim['wanted']} {number(aim['aim'])}, {verdict}: "
            f"the plan has {number(aim['achieved'])}{worst}."
        )
    if facts.get("no_aim"):
        lines.append(
            f"With no aim, these goals gave way: {', '.join(facts['no_aim'])}. Aim at them too, or limit them."
        )
    if found := facts.get("preferences"):
        lines.append(
            f"Chosen by {found['answers']} answer(s), of which its weights explain {found['explained']}. The chance "
            f"that it is the front's best plan for you is {found['chance']:.0%}, and it is expected to be within "
            f"{found['regret']:.1%} of that plan."
        )
    if facts.get("locked"):
        lines.append(f"Locked beside the problem's own locks: stand {some(facts['locked'], 30)}.")
    return lines
