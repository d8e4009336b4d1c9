"""Numbers as people write them: 1234.5, 1,234.5, 1.234,5 or 1 234,5."""

import re
from collections.abc import Iterable

import numpy as np

from zonation.errors import InputError

_SPACED = re.compile(r"[+-]?\d{1,3}(?:[ \u00a0\u202f\u2009'’]\d{3})+(?:[.,]\d*)?")
_SPACES = re.compile(r"[ \u00a0\u202f\u2009'’]")
_FORMS = {
    ".": re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[+-]?[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?"),
    ",": re.compile(r"[+-]?(?:\d+,?\d*|,\d+)(?:[eE][+-]?\d+)?|[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_NOT_PLAIN = re.compile(r"[^0-9.eE+-]")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－", "0123456789.,-")
NOISE = 1e-9
EMPTY_WORDS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "<null>", "none", "-", "–", "—"})


def readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that fits it. Empty if it is no number."""
    text = text.translate(_FULL_WIDTH).strip().replace("−", "-").removeprefix("'")
    if _SPACED.fullmatch(text):
        text = _SPACES.sub("", text)
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def decimal_marks(texts: Iterable[object]) -> set[str]:
    """The decimal marks that these cells prove."""
    marks: set[str] = set()
    for text in texts:
        if isinstance(text, str) and len(found := readings(text)) == 1:
            marks.update(found)
    return marks


def one_reading(text: str) -> float | None:
    """The number that a setting's text means, or None if it means none or could mean two."""
    found = readings(text)
    if len(set(found.values())) == 1 or ("." in found and "," not in text):
        return found.get(".", found.get(","))
    return None


def plain_number(text: str, place: str) -> float:
    number = one_reading(text.replace("_", ""))
    if number is None or not abs(number) < 1e300:
        raise InputError(f"{place}, {text!r} is not a plain number. Write it like 15000, 0.05 or 8e6.")
    return number


def plain_numbers(cells: np.ndarray) -> np.ndarray | None:
    """Cells as a program writes them, all at once: digits and decimal points, or NA. None if any is something else."""
    absent = np.isin(cells, ("", "NA"))
    try:
        if _NOT_PLAIN.search("".join(cells[~absent])):
            return None
        return np.where(absent, np.nan, cells).astype(float)
    except (TypeError, ValueError):
        return None


def number(value: float, noise: float = NOISE) -> str:
    """A figure for people: separators for large ones, and a few digits for small ones.

    Rounding error shows as 0. A penalty has no natural size, and so no `noise` that can be told from its figure.
    """
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    if abs(value) <= noise:
        return "0"
    return f"{value:.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"


def number_beside(value: float, other: float) -> str:
    """A figure with as many digits as it takes to tell it from another, such as the limit that it breaks."""
    if value == other or number(value, 0) != number(other, 0):
        return number(value, 0)
    digits = next((digits for digits in range(3, 17) if f"{value:.{digits}g}" != f"{other:.{digits}g}"), 17)
    return f"{value:,.{digits}g}"
