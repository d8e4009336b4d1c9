"""Guess what an inventory's columns hold, from their names and values."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

from zonation.errors import InputError
from zonation.files.neighbour_tables import read_pairs
from zonation.files.reader import Reader
from zonation.files.table import Table, fold

# Each is a list of patterns for a folded name, the likeliest first.
IDS = (
    r"stand_?(id|no|nr|num|number|#)?\.?",
    r"id",
    r"(block|unit|poly|polygon|compartment|feature).*",
    r".*(id|num|no|nr|key|code)\.?",
)
AREAS = (r"area_?\(?ha\)?", r"area", r"ha|hectares?|acres?", r"(?!.*(basal|type)).*(area|hectare|acre).*")
AGES = (r"age", r"(stand|proj|f)_?age.*", r"(?!.*(rot|harv|min|max|class))(.*_)?age(_.*)?")
VOLUMES = (r".*(vol|m3|mbf).*",)
NOT_LIVE_VOLUME = r"(?<!old)(?<!old_)(?<!second)(?<!second_)growth|incr|dead|snag|mortal|pct|percent|(^|_)[cmp]ai(_|$)"
TOTAL = r"tot|sum|live|gross|standing|(^|_)all(_|$)"
ROUNDING, ROUNDING_M3 = 0.01, 1.0  # by which an inventory's parts may miss their total
MOST_PARTS, MOST_OF_IT = 10, 0.7
DISTANCES = (r".*(km|dist).*",)
EASTINGS, NORTHINGS = (r"x|lon|longitude", r"east(ing)?|.*_x|x_.*"), (r"y|lat|latitude", r"north(ing)?|.*_y|y_.*")
NEIGHBOURS = r"adjac|neighb|topolog|\.gal$"
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".gal")


def named(table: Table, patterns: tuple[str, ...]) -> list[str]:
    found = (name for pattern in patterns for name in table.columns if re.fullmatch(pattern, fold(name)))
    return list(dict.fromkeys(found))


def numeric(table: Table, patterns: tuple[str, ...]) -> list[str]:
    """Columns so named in which most cells start like numbers. Their faults are for the reader to report."""

    def mostly_numbers(name: str) -> bool:
        cells = [cell for cell in table.texts(name)[:2000] if cell]
        return sum(bool(re.match(r"[+-]?[.,]?\d", cell)) for cell in cells) > len(cells) / 2

    return [name for name in named(table, patterns) if table.columns.count(name) == 1 and mostly_numbers(name)]


def id_column(table: Table, reader: Reader, pairs: Path | None, sheet: str | None) -> str | None:
    """The likeliest column of unique ids; by preference, one that the neighbour table uses."""
    cells = {name: table.texts(name) for name in named(table, IDS) if table.columns.count(name) == 1}
    unique = [name for name, ids in cells.items() if len(set(ids) - {""}) == len(ids)]
    for name in unique if pairs and len(unique) > 1 else []:
        with suppress(InputError):
            read_pairs(reader, pairs, cells[name], id_column=name, sheet=sheet, touch="point", forest="")
            return name
    return next((name for name in cells if name in unique or fold(name) == "stand_id"), None)


def area_unit(name: str) -> str | None:
    units = {"acres": r"acre|(^|_)\(?ac\b", "m2": r"m2|sq_?m|shape", "ha": r"(^|_|\()ha\b|hectare"}
    return next((unit for unit, pattern in units.items() if re.search(pattern, fold(name))), None)


def products(table: Table, given: list[str]) -> dict[str, str | list[str]]:
    """Volume columns by product. volume_1, volume_2 and so on are one product's periods."""
    names = given or numeric(table, VOLUMES)
    names = given or [name for name in names if not re.search(NOT_LIVE_VOLUME, fold(name))] or names
    series: dict[str, dict[int, str]] = {}
    for name in names:
        if match := re.fullmatch(r"(.*?)_?p?(\d+)", fold(name)):
            series.setdefault(match[1], {})[int(match[2])] = name
    found: dict[str, str | list[str]] = {}
    for stem, columns in series.items():
        if len(columns) > 1 and sorted(columns) == list(range(1, len(columns) + 1)):
            found[_product_name(stem, found)] = [columns[period] for period in sorted(columns)]
            names = [name for name in names if name not in columns.values()]
    with suppress(InputError):  # reported with the goals
        names = names if given else _counted_once({name: table.numbers(name, empty=0) for name in names})
    for name in names:
        found[_product_name(name, found)] = name
    return found


def _counted_once(volumes: dict[str, np.ndarray]) -> list[str]:
    """Columns that share no wood. A total gives way to the parts that fill it best, if they are most of it."""
    names = sorted(volumes, key=lambda name: -volumes[name].sum())
    if len(names) < 2:
        return names
    total, rest = volumes[names[0]], names[1:]

    def fits(part: np.ndarray) -> bool:
        return bool((part <= total * (1 + ROUNDING) + ROUNDING_M3).all())

    others = sum(volumes[name] for name in rest)
    adds_up = len(rest) > 1 and np.allclose(others, total, ROUNDING, ROUNDING_M3)
    named_so = _product_name(names[0], {}) == "timber" or re.search(TOTAL, fold(names[0]))
    if not (adds_up or (named_so and all(fits(volumes[name]) for name in rest))):
        return list(volumes)
    groups = (group for size in range(2, len(rest) + 1) for group in combinations(rest[:MOST_PARTS], size))
    sums = {group: np.sum([volumes[name] for name in group], axis=0) for group in (tuple(rest), *groups)}
    sums = {group: summed for group, summed in sums.items() if fits(summed)}
    parts = max(sums, key=lambda group: sums[group].sum(), default=())
    enough = len(parts) > 1 and sums[parts].sum() >= MOST_OF_IT * total.sum()
    return [name for name in volumes if name in parts] if enough else names[:1]


def _product_name(column: str, taken: dict) -> str:
    words = re.split(r"[\W_]+", re.sub(r"volume|vol|m3|mbf", "_", fold(column)))
    name = "_".join(word for word in words if word not in ("", "ha", "per", "ac", "acre", "total")) or "timber"
    while name in taken:
        name += "_b"
    return name


def beside(stands: Path, pattern: str) -> Iterator[Path]:
    """Tables in the stands' folder with such a name."""
    for path in sorted(stands.parent.iterdir()):
        if path != stands and path.suffix.lower() in _TABLES and re.search(pattern, path.name.lower()):
            yield path


@dataclass
class CurveGuess:
    settings: dict[str, str]
    lookup: Path | None = None


def curves(stands: Table, stands_path: Path, path: Path, reader: Reader) -> CurveGuess:
    table = reader.table(path, ("curve_id", "age", "volume", "x", "y"))
    roles = {"curve_column": (r"curve_?id", r".*(curve|strat|species).*"), "age_column": (*AGES, "x")}
    roles["volume_column"] = (*VOLUMES, r"y|yield.*")
    guess = CurveGuess({role: found[0] for role, patterns in roles.items() if (found := named(table, patterns))})
    if key := _matching(stands, set(table.columns)):  # a column for each curve
        return CurveGuess({role: name for role, name in guess.settings.items() if role == "age_column"} | {"key": key})
    if "curve_column" not in guess.settings:
        return guess
    ids = set(table.texts(guess.settings["curve_column"]))
    if key := _matching(stands, ids):
        guess.settings["key"] = key
        return guess
    for other in (other for other in beside(stands_path, r"au|look|strat|unit") if other != path):
        with suppress(InputError):
            lookup = reader.table(other)
            for column in named(lookup, IDS):
                curve, key = _matching(lookup, ids), _matching(stands, set(lookup.texts(column)))
                if curve and key and "key" not in guess.settings:
                    guess = CurveGuess(
                        guess.settings | {"key": key, "lookup_key": column, "lookup_curve": curve}, other
                    )
    return guess


def _matching(table: Table, values: set[str]) -> str | None:
    """A column whose cells are nearly all among the values; by preference, one named for curves."""
    for name in dict.fromkeys([*named(table, (r".*(curve|yield).*", r"au|.*strat.*")), *table.columns]):
        cells = [cell for cell in table.texts(name) if cell] if name and table.columns.count(name) == 1 else []
        if cells and set(cells) - {"0", "1"} and sum(cell in values for cell in cells) > 0.9 * len(cells):
            return name
    return None
