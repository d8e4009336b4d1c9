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
    """Notes on values that no row has, and on those spelt nearly alike. A misspelt one would otherwise pass unseen."""
    notes = []
    for name, wanted in where.items():
        codes = wanted.other_than if isinstance(wanted, Range) else wanted
        if codes is None or not (column := table.find(name)):
            continue
        spellings = _spellings(table.coded(column)[1])
        absent = [repr(code) for code in _listed(codes) if not _meant(code, spellings)]
        if absent and isinstance(wanted, Range | list):
            notes.append(f"{setting}: no {what} has {some(absent)} in the column {column!r}.")
        taken = {text for code in _listed(codes) for text in _meant(code, spellings)}
        alike = [text for code in _listed(codes) for text in spellings.get(_plain(as_text(code)), ())]
        if passed := [repr(text) for text in alike if text not in taken]:
            notes.append(
                f"{setting}: the column {column!r} also has {some(passed)}, which does not match. "
                "If it means the same, list it too."
            )
    return notes


def _plain(text: str) -> str:
    """A flag is 1 in one program's files and TRUE in another's."""
    text = loose(text)
    return {"true": "1", "false": "0"}.get(text, text)


def _listed(wanted: Code | list[Code]) -> list[Code]:
    return wanted if isinstance(wanted, list) else [wanted]


def _spellings(texts: np.ndarray) -> dict[str, list[str]]:
    spellings: dict[str, list[str]] = {}
    for text in texts:
        spellings.setdefault(_plain(text), []).append(text)
    return spellings


def _meant(code: Code, spellings: dict[str, list[str]]) -> list[str]:
    """The texts that are this code or, if none is, those that are like it. The number 1 is exactly 1.0 too."""
    text = as_text(code)
    alike = spellings.get(_plain(text), [])
    endings = ("",) if isinstance(code, str) else ("", ".0", ",0", ".00", ",00")
    return [one for one in alike if one in (text + ending for ending in endings)] or alike


def _among(table: Table, column: str, wanted: Code | list[Code]) -> np.ndarray:
    rows, texts = table.coded(column)
    spellings = _spellings(texts)
    meant = {text for code in _listed(wanted) for text in _meant(code, spellings)}
    return np.array([text in meant for text in texts], dtype=bool)[rows]
