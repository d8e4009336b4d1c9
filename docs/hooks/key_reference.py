"""Make the reference of the problem file's keys, from the classes that check them."""

import ast
import inspect
import json
import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from zonation.files import spec
from zonation.files.spec import ProblemFile, Range, Settings

MARK = "<!-- every key -->"
PAGE = "problem-keys.md"
PLAIN = {str: "text", int: "whole number", float: "number", bool: "`true` or `false`", Any: "path"}
SIGNS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


@cache
def descriptions() -> dict[str, dict[str, str]]:
    """By class and key. Python drops the text under an attribute, so it is read from the source."""
    found: dict[str, dict[str, str]] = {}
    for table in ast.parse(inspect.getsource(spec)).body:
        if isinstance(table, ast.ClassDef):
            found[table.name] = {}
            for key, below in pairwise(table.body):
                if isinstance(key, ast.AnnAssign) and isinstance(below, ast.Expr):
                    found[table.name][ast.unparse(key.target)] = " ".join(ast.literal_eval(below.value).split())
    return found


def description(table: type[Settings], key: str) -> str:
    texts = (descriptions().get(base.__name__, {}).get(key) for base in table.__mro__)
    return next(filter(None, texts), "")


def fields_of(table: type[Settings]) -> dict[str, FieldInfo]:
    """Its own keys come before those that it inherits."""
    return dict(sorted(table.model_fields.items(), key=lambda item: item[0] not in table.__annotations__))


def table_in(kind: Any) -> type[Settings] | None:
    """The class of settings that a type holds, other than a filter's."""
    if isinstance(kind, type) and issubclass(kind, Settings):
        return None if kind is Range else kind
    return next(filter(None, map(table_in, get_args(kind))), None)


def tables(parent: type[Settings] = ProblemFile, path: str = "") -> Iterator[tuple[str, type[Settings], str]]:
    """Each table's header, class and description, with those inside it after it."""
    for key, field in fields_of(parent).items():
        table = table_in(field.annotation)
        if table and table is not parent:
            holder = get_origin(field.annotation)
            name = path + key + (".NAME" if holder is dict else "")
            yield f"[[{name}]]" if holder is list else f"[{name}]", table, description(parent, key)
            yield from tables(table, f"{name}.")


def link_to_keys(table: type[Settings], page: str = PAGE) -> str:
    header = next(header for header, one, _ in tables() if one is table)
    anchor = re.sub(r"\W", "", header.lower())
    return f"[`{header}`]({page}#{anchor})"


def bounds(marks: Any) -> Iterator[str]:
    for mark in marks:
        yield from bounds(getattr(mark, "metadata", ()))
        yield from (f"{sign} {getattr(mark, name):g}" for name, sign in SIGNS.items() if hasattr(mark, name))


def forms(kind: Any, marks: tuple[Any, ...] = ()) -> list[str]:
    """What may be written for a type, in a planner's words."""
    holder = get_origin(kind)
    inner = get_args(kind)
    if kind == spec.Where:
        return ["[filter](#filters)"]
    if holder is Annotated:
        return forms(inner[0], (*inner[1:], *marks))
    if holder in (Union, UnionType):
        return list(dict.fromkeys(form for one in inner if one is not NoneType for form in forms(one, marks)))
    if holder is Literal:
        return [f"`{json.dumps(value)}`" for value in inner]
    if table := table_in(kind):
        return [link_to_keys(table, "")]
    if holder is list:
        return ["list"]
    if holder is tuple:
        return ["pair of numbers"]
    if holder is dict:
        return ["table by name"]
    return [f"{PLAIN[kind]} {' and '.join(bounds(marks))}".strip()]


def default_of(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default in (None, [], {}) or isinstance(field.default, Settings):
        return ""
    return f"`{json.dumps(field.default, ensure_ascii=False)}`"


def key_table(table: type[Settings], keys: dict[str, FieldInfo]) -> str:
    lines = ["| Key | Type | Default | Meaning |", "|---|---|---|---|"]
    for key, field in keys.items():
        kinds = ", ".join(forms(field.annotation, tuple(field.metadata)))
        lines.append(f"| `{field.alias or key}` | {kinds} | {default_of(field)} | {description(table, key)} |")
    return "\n".join(lines)


def reference() -> str:
    loose = {key: field for key, field in ProblemFile.model_fields.items() if not table_in(field.annotation)}
    parts = []
    for header, table, about in tables():
        level = "###" if "." in header.replace(".NAME", "") else "##"
        parts += [f"{level} `{header}`", about, key_table(table, fields_of(table))]
    parts += ["## Before the first table", key_table(ProblemFile, loose)]
    parts += ["## Filters", "A filter is a table of columns, and a row must meet the condition on each of them."]
    parts += ["A condition is a value, a list of values, or a table with these keys:"]
    parts += [key_table(Range, fields_of(Range))]
    return "\n\n".join(parts)


def on_page_markdown(markdown: str, **_: Any) -> str:
    return markdown.replace(MARK, reference()) if MARK in markdown else markdown
