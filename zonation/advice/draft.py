"""A problem file in the making, with marks on what its user must settle."""

import re
from dataclasses import dataclass, field
from typing import Any

from zonation.files.toml_text import as_toml, key_of


def _one_line(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]+", " ", text)


@dataclass
class Draft:
    """`text` is for the user. `assumed` also has the guesses that are too unsafe to switch on for them."""

    text: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    marks: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # columns that look like volumes, and why they don't count
    forest: list[str] = field(default_factory=list)  # what it came to when it was loaded
    faults: list[str] = field(default_factory=list)  # or why it couldn't be loaded
    _table: str = ""

    def _add(self, line: str) -> None:
        self.text.append(line)
        self.assumed.append(line)

    def table(self, name: str) -> None:
        self._table = name
        self._add(f"\n[{name}]")

    def comment(self, *lines: str) -> None:
        for line in lines:
            self._add(f"# {_one_line(line)}" if line else "")

    def set(self, key: str, value: Any, note: str = "") -> None:
        self._add(f"{key_of(key)} = {as_toml(value)}" + (f"  # {_one_line(note)}" if note else ""))

    def guess(self, key: str, value: Any, question: str) -> None:
        self.set(key, value, f"CHECK: {question}")
        self.marks.append(f"{self._table}.{key}: {question}")

    def remark(self, topic: str, question: str, line: str = "") -> None:
        """A mark that sets nothing. `line` is one that the user might switch on."""
        self.comment(f"{line}  # CHECK: {question}" if line else f"CHECK: {question}")
        self.marks.append(f"{topic}: {question}")

    def lacks(self, key: str, what: str) -> None:
        self.remark(f"{self._table}.{key}", what, f"{key} = ...")

    def ask(self, key: str, value: Any, question: str) -> None:
        """The line is written as a comment, so the problem can't be solved until the user has answered."""
        self.guess(key, value, f"{question} If so, remove this line's first #.")
        self.text[-1] = f"# {self.text[-1]}"
