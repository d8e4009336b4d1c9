"""What a column's name says, and above all of its unit."""

import re
import unicodedata

from zonation.files.table import fold

_AREA_UNITS = {
    "acres": r"acre|(^|_)ac(_|$)",
    "m2": r"m2|sq_?m|shape",
    "ha": r"(^|_|area|sup|pow|flache)ha(_|$)|hectare",
}
_BASES = {
    "acre": r"acre|(?<![a-z])ac(?![a-z])|(vol|bf|ft3?|per|tons?)ac(?![a-z])",
    "ha": r"(?<![a-z])ha(?![a-z])|(vol|m3|sk|per)ha|hectare|^lvl",
}
_VOLUME_UNITS = {
    "MBF": r"mbf",
    "board feet": r"bd_?ft|board_?f|(?<![a-z])bf(?![a-z])|scribner",
    "CCF": r"ccf|cunit",
    "ft³": r"cu_?ft|ft3|cubic_?f|(?<![a-z])cf(?![a-z])",
    "cords": r"(?<![a-z])cords?(?![a-z])",
    "tons": r"(?<![a-z])tons?(?![a-z])",
    "m³": r"m3",
}
US_VOLUMES = ("MBF", "board feet", "CCF", "ft³", "cords")


def spelt(name: str) -> str:
    """In lower case and without accents, with `_` between the words, however they were parted."""
    parted = fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[A-Z]{2})", "_", name)).translate(str.maketrans("øłæ", "ola"))
    letters = "".join(letter for letter in unicodedata.normalize("NFKD", parted) if not unicodedata.combining(letter))
    return re.sub(r"[^\w#]+", "_", letters).strip("_")


def says(name: str, pattern: str) -> bool:
    return bool(re.search(pattern, spelt(name)))


def _first_said(name: str, patterns: dict[str, str]) -> str | None:
    return next((unit for unit, pattern in patterns.items() if says(name, pattern)), None)


def area_unit_of(name: str) -> str | None:
    """Of a column of areas: "ha", "acres" or "m2"."""
    return _first_said(name, _AREA_UNITS)


def basis_of(name: str) -> str | None:
    """What a column's amounts are given for: an "acre" or a "ha"."""
    return _first_said(name, _BASES)


def volume_unit_of(name: str) -> str | None:
    return _first_said(name, _VOLUME_UNITS)


def basis_notes(column: str, per: str, setting: str) -> list[str]:
    """If a column's name is at odds with what its amounts are taken to be for."""
    basis = basis_of(column) or ("acre" if per == "ha" and volume_unit_of(column) in US_VOLUMES else per)
    is_an_area = not (volume_unit_of(column) or says(column, r"vol|per"))  # such as old_forest_ha
    if basis == per or is_an_area:
        return []
    return [
        f"The column {column!r} seems to be for each {basis}, but is read for each {per}. "
        f'If that is wrong, set {setting} = "{basis}".'
    ]


def area_notes(column: str, unit: str, setting: str) -> list[str]:
    """If a column's name is at odds with the unit that its areas are taken to be in."""
    said = area_unit_of(column)
    if said in (None, unit) or says(column, "shape"):  # which is in the unit of its layer
        return []
    return [f'The column {column!r} seems to be in {said}, but is read in {unit}. If so, set {setting} = "{said}".']
