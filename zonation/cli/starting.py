"""The commands that write a first problem."""

from pathlib import Path

from zonation.advice.draft import Draft
from zonation.advice.given import Inventory
from zonation.advice.init import propose
from zonation.advice.targets import first_goals, first_limits
from zonation.api.problem import Problem
from zonation.cli import show
from zonation.errors import InputError
from zonation.files.atomic import whole_file
from zonation.files.shell_words import word


def example(folder: Path, stands: int, seed: int, force: bool) -> None:
    from zonation.advice.example_files import write_example  # GeoPandas is slow to import

    forest = write_example(folder, stands, seed, force)
    show.say(f"Wrote a synthetic forest of {len(forest):,} stands on {forest.area.sum():,.0f} ha to {folder}.")
    show.say(f"Next: zonation solve {word(folder / 'problem.toml')} --out {word(folder / 'plan')}")


def init(given: Inventory, path: Path, force: bool) -> None:
    if path.suffix.lower() != ".toml":
        raise InputError(f"--out: {path} should end in .toml.")
    if path.exists() and not force:
        raise InputError(f"{path}: already exists. Choose another name with --out, or replace it with --force.")
    with show.progress("Reading the files", if_slow=True):
        draft = propose(given)
    with whole_file(path) as partial:
        partial.write_text(draft.text, encoding="utf-8")
    show.say(f"Wrote {path}." + " As it stands, it has:" * bool(draft.forest))
    show.say(*(f"  {line}" for line in (*draft.forest, *draft.left_out)), "")
    if draft.faults:
        show.say("It can't be loaded yet, so it has no goals:", *(f"  {fault}" for fault in draft.faults), "")
    if draft.marks:
        show.say("These lines are marked CHECK, for you to settle:", *(f"  {mark}" for mark in draft.marks))
    show.say(f"Next: zonation check {word(path)}")


def suggest_goals(problem: Problem) -> None:
    show.say("The files are sound, but there are no goals yet. Under [goals], these would make a start:", "")
    draft = Draft()
    for goal in first_goals(problem):
        draft.set(*goal)
    if limits := first_limits(problem):
        draft.table("constraints")
    for limit in limits:
        draft.set(*limit)
    show.say(*draft.text.splitlines())
