"""Select rows by the values in their columns."""

import numpy as np

from zonation.errors import some
from zonation.files.ids import loose
from zonation.files.spec import Code, Range, Where
from zonation.files.table import Table, as_text


def matching(table: Table, where: Where, setting: str) -> np.ndarray:
    """Which rows meet every condition."""
    keep = np.ones(len(table), dtype=bool)
    for name, wanted in where.items():
        column = table.need(name, setting)
        if not isinstance(wanted, Range):
            keep &= _among(table, column, wanted)
            continue
        if wanted.other_than is not None:
            keep &= ~_among(table, column, wanted.other_than)
        if wanted.min is not None:
            keep &= table.numbers(column, empty=np.nan) >= wanted.min
        if wanted.max is not None:
            keep &= table.numbers(column, empty=np.nan) <= wanted.max
    return keep


def unmatched(table: Table, where: Where, setting: str, what: str = "stand") -> list[str]:
    """Notes on listed or excluded values that no row has. A misspelt one would otherwise pass unseen."""
    notes = []
    for name, wanted in where.items():
        codes = wanted.other_than if isinstance(wanted, Range) else wanted if isinstance(wanted, list) else None
        if codes is not None and (column := table.find(name)):
            present = {_plain(text) for text in table.coded(column)[1]}
            absent = [repr(code) for code in _listed(codes) if _plain(as_text(code)) not in present]
            notes += [f"{setting}: no {what} has {some(absent)} in the column {column!r}."] if absent else []
    return notes


def _plain(text: str) -> str:
    """A flag is 1 in one program's files and TRUE in another's."""
    text = loose(text)
    return {"true": "1", "false": "0"}.get(text, text)


def _listed(wanted: Code | list[Code]) -> list[Code]:
    return wanted if isinstance(wanted, list) else [wanted]


def _among(table: Table, column: str, wanted: Code | list[Code]) -> np.ndarray:
    codes = {_plain(as_text(code)) for code in _listed(wanted)}
    rows, texts = table.coded(column)
    return np.array([_plain(text) in codes for text in texts], dtype=bool)[rows]
