"""Select rows by the values in their columns."""

import numpy as np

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


def _among(table: Table, column: str, wanted: Code | list[Code]) -> np.ndarray:
    codes = {loose(as_text(code)) for code in (wanted if isinstance(wanted, list) else [wanted])}
    return np.array([loose(text) in codes for text in table.texts(column)], dtype=bool)
