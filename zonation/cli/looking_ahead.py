"""The commands for what if, and what next."""

from pathlib import Path
from typing import Any

import numpy as np

from zonation.api.advance import advance as roll_on
from zonation.api.problem import Problem
from zonation.api.what_if import Scenarios
from zonation.api.what_if import scenarios as solve_each
from zonation.cli import show
from zonation.cli.searches import Place, deliver
from zonation.errors import some
from zonation.files.shell_words import word
from zonation.measures.sums.change_outcomes import changed_periods
from zonation.model.scenes import scenes_of
from zonation.report.folder import check_scenario_folders
from zonation.rolling.next_problem import PROBLEM
from zonation.schedules.old_plan import is_dated


def scenarios(problem: Problem, place: Place, settings: dict[str, Any]) -> None:
    check_scenario_folders(place.folder, list(scenes_of(problem.model, settings["rule_costs"])), place.force)

    def work() -> Scenarios:
        with show.progress("Solving the scenarios") as progress:
            return solve_each(problem, **settings, **place.keywords(), progress=progress)

    deliver(place, work)


def advance(result: Path, years: int, out: Path, settings: dict[str, Any]) -> None:
    with show.progress("Growing the forest on", if_slow=True):
        model = roll_on(result, years, out, **settings).model
    table = model.schedules
    calendar = table.calendar
    show.note(*(f"Note: {line}" for line in model.forest.notes))
    periods = f"{calendar.periods} period" + "s" * (calendar.periods > 1)
    show.say(f"Wrote the forest {years} years on to {out}. It has {periods}, {calendar.span}.")
    if not is_dated(calendar.first_year):
        show.say("The old problem names no calendar year, so years count from the start of the first plan.")
    if settings["periods"] is None:
        show.say("To plan beyond the old plan's end, give --periods.")
    can_keep = table.by_stand(np.logical_or, table.allowed & ~changed_periods(table).any(axis=1)) | ~table.forested
    if can_keep.all():
        show.say("Every stand can keep the rest of its old schedule.")
    else:
        show.say(f"{(~can_keep).sum():,} stand(s) can't keep their old schedule: {some(model.forest.ids[~can_keep])}.")
    show.say(f"Next: zonation solve {word(out / PROBLEM)} --start {word(result)} --out {word(out / 'plan')}")
