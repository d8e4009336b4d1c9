"""The command that scores a plan of the user's own."""

import json
from pathlib import Path

from zonation.api.problem import Problem
from zonation.cli import show
from zonation.model.evaluation import Evaluation
from zonation.model.plans import plan_from_table


def evaluate(
    problem: Problem, plan: Path, as_json: bool, out: Path | None, force: bool, excel: bool, replaces: bool
) -> None:
    genes, notes = plan_from_table(problem.model, plan)
    show.note(*(f"Note: {line}" for line in notes))
    found = problem.evaluate(genes)
    if as_json:
        facts = {
            "penalty": found.penalty,
            "outcomes": found.outcomes,
            "feasible": found.feasible,
            "broken": found.broken,
        }
        print(json.dumps(facts, indent=2, default=lambda array: array.tolist()))
    else:
        show.goals(found)
        show.say(*(f"Breaks a hard limit: {line}." for line in found.broken))
    if out or excel:
        saved = _save(problem, found, {"read_from": plan.name, "notes": notes}, out, force, excel, replaces)
        (show.note if as_json else show.say)(saved)


def _save(
    problem: Problem, found: Evaluation, facts: dict, out: Path | None, force: bool, excel: bool, replaces: bool
) -> str:
    from zonation.api.result import Result  # only a folder needs these, and they are slow to import
    from zonation.cli.searches import place_if_any, save, with_replacement_cost

    place = place_if_any(out, force, excel)
    assert place is not None
    facts = facts | {"settings": {"algorithm": "evaluate"}}
    result = Result(problem=problem, model=problem.model, genes=found.genes, values=found.values, facts=facts)
    return save(with_replacement_cost(result) if replaces else result, place)
