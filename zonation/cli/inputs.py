"""The commands that read a problem, and the reading of their arguments."""

from pathlib import Path

import typer

from zonation.advice.describe import describe
from zonation.advice.gaps import thin_gaps
from zonation.advice.reach import out_of_reach
from zonation.api.problem import Problem, load
from zonation.cli import show
from zonation.cli.exit_codes import NO_PLAN
from zonation.errors import InputError
from zonation.files.numbers import plain_number
from zonation.files.shell_words import word
from zonation.model.scenes import scene_models, scenes_of


def listed(given: list[str] | None) -> list[str]:
    return [item.strip() for text in given or [] for item in text.split(",") if item.strip()]


def read_named(given: list[str] | None, flag: str = "--weight", example: str = "reserve_mst=100") -> dict[str, float]:
    numbers: dict[str, float] = {}
    for text in given or []:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name or name.endswith(("<", ">")):
            raise InputError(f"{flag}: can't read {text!r}. Write it like {example}.")
        number = plain_number(value, f"{flag}: in {text!r}")
        if numbers.setdefault(name, number) != number:
            raise InputError(f"{flag}: {name} is given twice. Keep one.")
    return numbers


def read_problem(path: Path, weights: list[str] | None = None) -> Problem:
    with show.progress("Reading the problem", if_slow=True):
        problem = load(path).with_weights(read_named(weights))
    show.note(*(f"Note: {line}" for line in problem.forest.notes))
    return problem


def check(path: Path) -> None:
    with show.progress("Reading the problem", if_slow=True):
        problem = load(path)
        if problem.model.settings.scenarios:  # their own files may have faults
            scene_models(problem.model, scenes_of(problem.model, False))
    show.say(*(f"{name and name + ':':<15} {text}" for name, text in describe(problem.model)), "")
    show.say(*(f"Note: {line}" for line in problem.forest.notes))
    if gaps := thin_gaps(problem.forest):
        show.say(f"Note: {gaps}")
    if marks := path.read_bytes().count(b"CHECK:"):
        show.say(f"Note: {marks} line(s) of {path} are still marked CHECK.")
    with show.progress("Trying the targets and limits", if_slow=True):
        reach = out_of_reach(problem.model)
    show.say(*(f"Target: {line}" for line in reach.targets), *(f"Hard limit: {line}" for line in reach.limits))
    if reach.limits:
        show.say("No plan can meet the hard limits. Loosen them.")
        raise typer.Exit(NO_PLAN)
    if reach.targets:
        show.say("A target out of reach is allowed: the search gets as near as its weight makes worthwhile.")
    if not problem.goals:
        from zonation.cli.starting import suggest_goals  # which imports the searches

        suggest_goals(problem)
    else:
        show.say(f"No faults found. Next: zonation solve {word(path)} --out plan")
