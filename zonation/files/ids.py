"""Match the ids of one table to those of another."""

import re
import unicodedata
from collections import Counter

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.files.formula_errors import MARK
from zonation.files.safe_text import unescape
from zonation.files.table import KEY_JOIN, Table, fold

UNKNOWN = -1
FEATURE_IDS = {"fid", "objectid", "oid"}
_WHOLE = re.compile(r"'?0*(\d+?)(?:[.,]0{0,2})?")
_GROUPED = re.compile(r"\d{1,3}(?:[,. \u00a0\u202f'’]\d{3})+")
_DECIMAL = re.compile(r"\d+,\d+")
_SMALL_EXPONENT = re.compile(r"\d(?:[.,]\d+)?[Ee]\+0\d")
_EXPONENT = re.compile(r"\d(?:[.,](\d+))?[Ee]\+(\d\d)")
SPREADSHEET_DIGITS = 15
ROUNDED = "is an id that a spreadsheet has rounded"
KEEP_DIGITS = "Its last digits are lost. Export the table again, and keep that column as text."


def loose(text: str) -> str:
    """An id without what a spreadsheet does to it: 007, 7 and 7.0 are alike."""
    if KEY_JOIN in text:
        return KEY_JOIN.join(map(loose, text.split(KEY_JOIN)))
    text = text if text.isascii() else unicodedata.normalize("NFKC", text)
    if _SMALL_EXPONENT.fullmatch(text):
        text = f"{float(text.replace(',', '.')):.10g}"
    elif _GROUPED.fullmatch(text):
        text = re.sub(r"\D", "", text)
    whole = _WHOLE.fullmatch(text)
    text = text.replace(",", ".") if _DECIMAL.fullmatch(text) else text
    return whole[1] if whole else " ".join(text.casefold().split())


def locate(wanted: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Each wanted id's row among the known ones, or UNKNOWN. Loose matches count only where they are unique."""
    index = pd.Index(known, dtype=object)
    rows = index.get_indexer(pd.Index(wanted, dtype=object))
    if (rows == UNKNOWN).any():
        unescaped = index.get_indexer(pd.Index([unescape(text) for text in wanted], dtype=object))
        rows = np.where(unescaped == UNKNOWN, rows, unescaped)
    if (rows == UNKNOWN).any():
        keys = [loose(text) for text in known]
        counts = Counter(keys)
        unique = {key: row for row, key in enumerate(keys) if counts[key] == 1}
        for i in np.flatnonzero(rows == UNKNOWN):
            rows[i] = unique.get(loose(wanted[i]), UNKNOWN)
    return rows


def rounded_rows(table: Table, column: str) -> np.ndarray:
    """Those with an id such as 5.11268E+14, or with a number that has more digits than a spreadsheet keeps."""
    if not any("+" in text or len(text) > SPREADSHEET_DIGITS for text in table.coded(column)[1]):
        return np.zeros(0, np.int64)
    codes, cells = pd.factorize(table.owner(column).frame[column].to_numpy(dtype=object))
    return np.flatnonzero(np.array([*map(_is_rounded, cells), False])[codes])


def _is_rounded(cell: object) -> bool:
    if isinstance(cell, float):
        return abs(cell) >= 10**SPREADSHEET_DIGITS
    match = _EXPONENT.fullmatch(cell.strip()) if isinstance(cell, str) and "+" in cell else None
    # R writes 100000 as 1e+05, and loses nothing.
    return bool(match and int(match[2]) > max(len(match[1] or ""), 9))


def refuse_rounded(table: Table, column: str) -> None:
    if len(rows := rounded_rows(table, column)):
        raise table.fault(rows, column, ROUNDED, KEEP_DIGITS)


def unique_ids(table: Table, column: str) -> np.ndarray:
    ids = table.texts(column)
    if (ids == "").any():
        raise table.fault(np.flatnonzero(ids == ""), column, "is empty", "Give every row an id.")
    if failed := [row for row, text in enumerate(ids) if text.endswith(MARK)]:
        raise table.fault(failed, column, "is not an id", "Correct the formula.")
    refuse_repeats(table, column, ids)
    return ids


def refuse_repeats(table: Table, column: str, keys: np.ndarray) -> None:
    repeated = np.flatnonzero(pd.Index(keys).duplicated())
    if len(repeated):
        refuse_rounded(table.take(repeated), column)
        first = table.places[np.flatnonzero(keys == keys[repeated[0]])[0]]
        raise table.fault(repeated, column, f"is repeated from {table.unit} {first}", "Give each id one row only.")


def unknown_stands(table: Table, column: str, rows: np.ndarray, forest_name: str) -> InputError:
    if len(rounded := np.intersect1d(rounded_rows(table, column), np.flatnonzero(rows == UNKNOWN))):
        return table.fault(rounded, column, ROUNDED, KEEP_DIGITS)
    advice = "Correct the id, or remove the row."
    if (field := fold(column).removeprefix("src_").removeprefix("nbr_")) in FEATURE_IDS:
        advice = f'If these are the layer\'s feature ids, set id = "{field.upper()}" under [forest.columns].'
    elif (rows == UNKNOWN).sum() > max(len(rows) / 2, 3):
        advice = (
            "Most rows are like that. If the stands have these ids in another column, name it in forest.columns.id."
        )
    return table.fault(np.flatnonzero(rows == UNKNOWN), column, f"is not a stand of {forest_name}", advice)
