"""Make the Python reference: an entry for each name in `zonation.__all__`, and for what they hand back."""

import dataclasses
import inspect
import json
import re
from pathlib import Path
from typing import Any

from key_reference import link_to_keys

import zonation
from zonation.exact.bound import Bound
from zonation.files.spec import Settings
from zonation.model.evaluation import Evaluation
from zonation.model.state import State

MARK = "<!-- every public name -->"
RETURNED = {"Bound": Bound, "Evaluation": Evaluation, "State": State}
NEVER_BUILT = {*RETURNED, "Instance"}  # by users, who never build a dataclass either
GUIDE = Path(__file__).parents[1] / "python.md"


def public_members() -> dict[str, list[str]]:
    """By class. The guide's last table is the promise of what is public, so the reference follows it."""
    table = GUIDE.read_text("utf-8").partition("| Class | Its public members |")[2]
    rows = re.findall(r"^\| `(\w+)` \|(.*)\|$", table, re.MULTILINE)
    return {name: re.findall(r"`(\w+)", members) for name, members in rows}


def group_of(thing: Any) -> str:
    if thing.__module__.startswith("zonation.adapters"):
        return "For pymoo and DEAP"
    if not inspect.isclass(thing):
        return "Functions"
    if issubclass(thing, BaseException):
        return "Errors"
    return "Settings" if issubclass(thing, Settings) else "Classes"


def listed_in_docstring(thing: Any) -> list[str]:
    entries = re.findall(r"^(\w+(?:, \w+)*) : ", inspect.getdoc(thing) or "", re.MULTILINE)
    return [name for names in entries for name in names.split(", ")]


def entry(name: str, thing: Any, members: list[str]) -> str:
    listed = listed_in_docstring(thing)  # a second entry for these would have no text
    options = {
        "heading": name if name in RETURNED else f"zonation.{name}",
        "toc_label": name,
        "members": [member for member in members if member not in listed] or False,
        "merge_init_into_class": not (dataclasses.is_dataclass(thing) or name in NEVER_BUILT),
    }
    text = f"::: {thing.__module__}.{thing.__qualname__}\n    options: {json.dumps(options)}"
    if group_of(thing) == "Settings":
        text += f"\n\nIts arguments are the keys of {link_to_keys(thing)}."
    return text


def reference() -> str:
    things = {name: getattr(zonation, name) for name in zonation.__all__} | RETURNED
    members = public_members()
    parts = []
    for group in ("Functions", "Classes", "Settings", "For pymoo and DEAP", "Errors"):
        parts.append(f"## {group}")
        names = [name for name in sorted(things) if group_of(things[name]) == group]
        parts += [entry(name, things[name], members.get(name, [])) for name in names]
    return "\n\n".join(parts)


def on_page_markdown(markdown: str, **_: Any) -> str:
    return markdown.replace(MARK, reference()) if MARK in markdown else markdown
