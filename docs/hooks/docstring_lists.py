"""Show the "name : text" entries of a docstring as a list. NumPy's own style would take each text for a type."""

import re
from typing import Any

import griffe

SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n((?:.+\n?)+)", re.MULTILINE)
ENTRY = re.compile(r"^(\w+(?:, \w+)*) : ", re.MULTILINE)


def as_item(entry: re.Match[str]) -> str:
    return "- " + ", ".join(f"`{name}`" for name in entry[1].split(", ")) + ": "


def with_lists(docstring: str) -> str:
    return SECTION.sub(lambda section: f"**{section[1]}**\n\n{ENTRY.sub(as_item, section[2])}", docstring)


class DocstringLists(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = with_lists(obj.docstring.value)
