"""The commands that choose from a front."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from zonation.api.front import Front, load_result
from zonation.api.result import Result, as_fields
from zonation.cli import show
from zonation.cli.searches import Place, deliver
from zonation.errors import InputError
from zonation.files.numbers import number
from zonation.report.features import column_labels, compared_columns
from zonation.report.subject import Subject

ANSWERS = {"a": 0, "1": 0, "b": 1, "2": 1, "?": None, "c": None, "can't say": None}
COMMANDS = {"u": "undo", "undo": "undo", "s": "stop", "stop": "stop", "q": "stop", "quit": "stop"}
PROMPT = "Which is better? a, b, ? (can't say), u (undo) or s (stop): "


def open_front(folder: Path, place: Place | None, functions: Path | None = None) -> Front:
    front = load_result(folder, functions=functions)
    if not isinstance(front, Front):
        raise InputError(f"{folder}: holds one plan, not a front. Pick from a folder that `zonation pareto` wrote.")
    if place and place.folder.resolve() == folder.resolve():
        raise InputError(f"--out: {folder} is the front itself, which would be lost. Choose another folder.")
    return front


def pick(
    front: Front, place: Place | None, wanted: dict[str, Any], plan_id: int | None, refining: dict[str, Any]
) -> None:
    if plan_id is not None and (wanted["require"] or wanted["aim"] or refining["refine"]):
        raise InputError("--plan names the plan outright, so it goes with neither --require, --aim nor --refine.")
    if refining["time_limit"] is not None and not refining["refine"]:
        show.note("Note: --time-limit is for --refine. Without that, there is no search to limit.")

    def work() -> Result:
        if plan_id is not None:
            problem = front.problem.with_weights(wanted["weights"])
            return replace(Result(**as_fields(front.plan(plan_id), problem)), history=None)
        if not refining["refine"]:
            return front.pick(**wanted)
        with show.progress("Refining") as progress:
            return front.pick(**wanted, **refining, progress=progress)

    deliver(place, work)


def ask(folder: Path, place: Place | None, questions: int, require: list[str]) -> None:
    front = open_front(folder, place)
    deliver(place, partial(front.ask, partial(_ask_the_user, front, questions), questions, require=require))


def _ask_the_user(front: Front, questions: int, a: Result, b: Result) -> Result | str | None:
    labels, rows = column_labels(front.model), []
    first, second = (front.to_dataframe().loc[plan.facts["plan_id"]] for plan in (a, b))
    for name in compared_columns(front, Subject.of(front).shows):
        change = number(second[name] - first[name])
        change = "same" if change == "0" else change if change.startswith("-") else f"+{change}"
        rows.append((labels[name][0], first[name], second[name], change, labels[name][1]))
    show.say("", f"Question {a.facts['question']} of at most {questions}")
    show.table(["Outcome", "Plan A", "Plan B", "B - A", "Unit"], rows)
    while True:
        try:
            typed = input(PROMPT).strip().casefold()
        except EOFError:
            show.say("")
            return "stop"
        if typed in COMMANDS:
            return COMMANDS[typed]
        if typed in ANSWERS:
            return None if (place := ANSWERS[typed]) is None else (a, b)[place]
        show.say("Type one of those letters, then Enter.")


def explore(folder: Path, port: int, workers: int | None, functions: Path | None) -> None:
    from zonation.explore.server import listen, serve  # Starlette is slow to import
    from zonation.explore.workbench import Workbench

    with listen(port) as listener:
        with show.progress("Getting ready"):
            workbench = Workbench(open_front(folder, None, functions), folder, workers)
        serve(workbench, listener, lambda address: show.say(f"Open {address} in a browser. Ctrl-C ends it."))
    show.say(f"Stopped. What was kept or found is in {workbench.shelf.folder}.")
