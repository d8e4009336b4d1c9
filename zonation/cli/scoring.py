"""The command that scores a plan of the user's own."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from zonation.api.problem import Problem
from zonation.cli import show
from zonation.model.evaluation import Evaluation
from zonation.model.plans import plan_from_table
from zonation.results.records import PlanRecord


def evaluate(
    problem: Problem,
    plan: Path,
    as_json: bool,
    out: Path | None,
    force: bool,
    excel: bool,
    replaces: bool,
    drawing: dict[str, Any],
) -> None:
    genes, notes = plan_from_table(problem.model, plan)
    show.note(*(f"Note: {line}" for line in notes))
    found = problem.evaluate(genes)
    draws = None
    if any(value is not None for value in drawing.values()):
        with show.progress("Scoring fresh draws", if_slow=True) as progress:
            draws = problem.evaluate_in_scenarios(genes, **drawing, progress=progress)
    if as_json:
        facts = {
            "penalty": found.penalty,
            "outcomes": found.outcomes,
            "feasible": found.feasible,
            "broken": found.broken,
        }
        facts |= {} if draws is None else {"draws": json.loads(draws.to_json(orient="records", double_precision=15))}
        print(json.dumps(facts, indent=2, default=lambda array: array.tolist()))
    else:
        show.goals(found)
        show.say(*(f"Breaks a hard limit: {line}." for line in found.broken))
        if draws is not None:
            _show_spread(found, draws)
    if out or excel:
        saved = _save(problem, found, draws, {"read_from": plan.name, "notes": notes}, out, force, excel, replaces)
        (show.note if as_json else show.say)(saved)


def _show_spread(found: Evaluation, draws: pd.DataFrame) -> None:
    from zonation.report.scenario_tables import spread_table  # Matplotlib is slow to import

    table = spread_table(PlanRecord(model=found.model, genes=found.genes, values=found.values, draws=draws))
    show.say("", table.caption)
    show.table(table.heads, table.rows)


def _save(
    problem: Problem,
    found: Evaluation,
    draws: pd.DataFrame | None,
    facts: dict,
    out: Path | None,
    force: bool,
    excel: bool,
    replaces: bool,
) -> str:
    from zonation.api.result import Result  # only a folder needs these, and they are slow to import
    from zonation.cli.searches import place_if_any, save, with_replacement_cost

    place = place_if_any(out, force, excel)
    assert place is not None
    facts = facts | {"settings": {"algorithm": "evaluate"}}
    result = Result(
        problem=problem, model=problem.model, genes=found.genes, values=found.values, facts=facts, draws=draws
    )
    return save(with_replacement_cost(result) if replaces else result, place)
