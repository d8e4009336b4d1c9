"""A problem file in the making, with marks on what its user must settle."""

import re
from collections.abc import Sequence
from typing import Any, TypeVar

import tomlkit

from zonation.files.toml_text import as_toml, key_of, toml_item

Item = TypeVar("Item")


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text)


def one_or_list(items: Sequence[Item]) -> Item | list[Item]:
    return items[0] if len(items) == 1 else list(items)


def as_code(text: str) -> str | int:
    """A cell, as a filter would name it."""
    return int(whole[1]) if (whole := re.fullmatch(r"(0|[1-9]\d{0,14})(\.0)?", text)) else text


class Draft:
    """`text` is for the user. `assumed` has the same settings, and the guesses that are too unsafe to switch on."""

    def __init__(self) -> None:
        self.assumed: dict[str, Any] = {}
        self.marks: list[str] = []
        self.left_out: list[str] = []  # columns that look like volumes, and why they don't count
        self.forest: list[str] = []  # what it came to when it was loaded
        self.faults: list[str] = []  # or why it couldn't be loaded
        self._document = tomlkit.document()
        self._written: Any = self._document
        self._settings = self.assumed
        self._name = ""

    @property
    def text(self) -> str:
        return re.sub(r"\n+(?=\[)", "\n\n", self._document.as_string())

    def table(self, *names: str) -> None:
        """Later lines go under [products.pine], for the names "products" and "pine"."""
        self._name = ".".join(map(key_of, names))
        self._written = self._document
        self._settings = self.assumed
        for depth, name in enumerate(names, 1):
            if name not in self._written:
                self._written.add(name, tomlkit.table(is_super_table=depth < len(names)))
            self._written = self._written[name]
            self._settings = self._settings.setdefault(name, {})

    def comment(self, *lines: str) -> None:
        for line in lines:
            self._written.add(tomlkit.comment(_one_line(line)) if line else tomlkit.nl())

    def set(self, key: str, value: Any, note: str = "") -> None:
        item = toml_item(value)
        if note:
            item.trivia.comment_ws = "  "
            item.trivia.comment = f"# {_one_line(note)}"
        self._written.add(key, item)
        self._settings[key] = value

    def guess(self, key: str, value: Any, question: str) -> None:
        self.set(key, value, f"CHECK: {question}")
        self.marks.append(f"{self._name}.{key}: {question}")

    def remark(self, topic: str, question: str, line: str = "") -> None:
        """A mark that sets nothing. `line` is one that the user might switch on."""
        self.comment(f"{line}  # CHECK: {question}" if line else f"CHECK: {question}")
        self.marks.append(f"{topic}: {question}")

    def lacks(self, key: str, what: str) -> None:
        self.remark(f"{self._name}.{key}", what, f"{key} = ...")

    def ask(self, key: str, value: Any, question: str) -> None:
        """The line is written as a comment, so the problem can't be solved until the user has answered."""
        line = f"{key_of(key)} = {as_toml(value)}"
        self.remark(f"{self._name}.{key}", f"{question} If so, remove this line's first #.", line)
        self._settings[key] = value
