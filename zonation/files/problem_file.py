"""Read a problem file, and turn faults in any settings into advice."""

import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from zonation.errors import Fault, InputError, file_error
from zonation.files.decode import read_text
from zonation.files.formats import LAYERS, TABLES
from zonation.files.marxan_input import is_marxan_input
from zonation.files.spec import YIELD_TABLES, ProblemFile, ProblemSettings, home_of
from zonation.limits import MAX_PROBLEM_BYTES

Model = TypeVar("Model", bound=BaseModel)

_SHARES = {"share", "leave", "retention", "recovery", "netdown", "mix", "tail", "probability"}
_HINTS = (
    (
        r"^\s*\[[\w. -]+\]\s*$",
        "A [table] appears once, with all of its keys below it. Each lock starts with [[locks]].",
    ),
    (r"\\", "In a path, write / in place of \\."),
    (r"[“”‘’„]", 'Use straight quotes (").'),
    (r"=\s*[+-]?\d+[, ]\d", "Write numbers like 15000 or 0.05."),
    (r"\d\s*%", "Write a rate as a fraction, such as 0.05."),
    (r"=\s*[A-Za-z]", "Put text in double quotes."),
)


def read_problem_file(path: Path) -> ProblemFile:
    if path.is_dir():
        raise file_error(path, f"is a folder. Name the problem file, such as {path / 'problem.toml'}.")
    if is_marxan_input(path):
        return checked(ProblemFile, {"marxan": {"input": path.name}}, str(path))
    if path.suffix.lower() in {*LAYERS, *TABLES, ".zip"} - {".txt", ".dat"}:
        raise file_error(path, "is not a problem file. `zonation init` writes one for an inventory.")
    text = re.sub(r"\r\n?", "\n", read_text(path, MAX_PROBLEM_BYTES)[0]).replace("\u00a0", " ")
    try:
        given = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        number = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1].split("#")[0] if number else ""
        hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), "Correct it as TOML.")
        raise file_error(path, f"{error}{': ' + line.strip()[:80] if line else ''}. {hint}") from None
    settings = checked(ProblemFile, given, str(path))
    refuse_unnamed_files(settings, str(path))
    return settings


def refuse_unnamed_files(settings: ProblemFile, source: str) -> None:
    forest, curves, schedules = settings.forest, settings.yields, settings.schedules
    paths = {"forest.stands": forest.stands, "forest.adjacency": forest.adjacency} if forest else {}
    paths |= {"forest.join.table": forest.join.table} if forest and forest.join else {}
    paths |= {f"yields.{key}": getattr(curves, key) for key in YIELD_TABLES} if curves else {}
    paths |= {"baseline.plan": settings.baseline.plan} if settings.baseline else {}
    paths |= {"roads.segments": settings.roads.segments} if settings.roads else {}
    if schedules:
        paths |= {f"schedules.table.{number}": table for number, table in enumerate(schedules.table, 1)}
        paths |= {f"schedules.matrices.{name}": table for name, table in schedules.matrices.items()}
    for key, value in paths.items():
        if not isinstance(value, str | None):
            raise file_error(source, "should be a file's name, in quotes.", key)


def checked(model: type[Model], given: dict[str, Any], source: str) -> Model:
    try:
        settings = model.model_validate(given)
    except ValidationError as error:
        by_place: dict[str, list[str]] = {}
        for fault in error.errors():
            # A value that fits no member of a union is reported once for each member, under the member's name.
            keys = [str(key + 1 if isinstance(key, int) else key) for key in fault["loc"] if not _is_type_name(key)]
            by_place.setdefault(".".join(keys), []).append(_describe(fault))
        raise InputError(*(Fault(_most_telling(texts), source, place) for place, texts in by_place.items())) from None
    if isinstance(settings, ProblemSettings) and (keys := settings.missing()):
        raise InputError(*(Fault("is missing. Add it, or give [schedules].", source, key) for key in keys))
    return settings


def _is_type_name(key: str | int) -> bool:
    return isinstance(key, str) and (
        "[" in key or key in ("str", "int", "float", "bool", "Range") or "constrained" in key
    )


def _most_telling(texts: list[str]) -> str:
    text = next((text for text in texts if "a valid" not in text), texts[0])
    return text if text.endswith((".", "?")) else text + "."


def _describe(fault: Any) -> str:
    if fault["type"] == "missing":
        return "is missing. Add it"
    if fault["type"] == "value_error":
        return fault["msg"].removeprefix("Value error, ")
    if fault["type"] == "too_long":
        sizes = fault["ctx"]
        return f"has {len(fault['input']):,} entries, over the limit of {sizes['max_length']:,}. Use fewer"
    if fault["type"] == "too_short":
        return f"has {len(fault['input']):,} entries, and needs {fault['ctx']['min_length']:,} or more"
    if fault["type"] in ("model_type", "dict_type"):
        home = home_of(str(fault["loc"][-1])) if len(fault["loc"]) == 2 else ""
        return f"should be a valid table of keys in braces, not {fault['input']!r:.60}. {home}".strip()
    hint = ". A rate is a fraction: 0.05 is 5%" if "discount_rate" in fault["loc"] else ""
    hint = ". A share is a fraction: 0.3 is 30%" if _SHARES & set(fault["loc"]) else hint
    is_spread = fault["loc"][:1] == ("draws",) and fault["loc"][-1] not in ("count", "seed")
    hint = ". It is a fraction: 0.1 is 10%" if "tolerance" in fault["loc"] or is_spread else hint
    hint = ". It is the goal's weight, such as 1" if {"maximize", "minimize"} & set(fault["loc"]) else hint
    return f"{fault['msg'].removeprefix('Input ')}, not {fault['input']!r:.60}{hint}"
