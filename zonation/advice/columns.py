"""Guess which columns hold an inventory's ids, ages and areas. A name suggests one, and its values must agree."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from zonation.advice import vocabulary as words
from zonation.advice.vocabulary import named, says, spelt
from zonation.errors import InputError, some
from zonation.files.neighbour_tables import read_pairs
from zonation.files.reader import Reader
from zonation.files.table import Table
from zonation.forest.inventory import OLDEST

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".gal", ".gz", ".parquet")
MOST_FILES_TRIED, LARGEST_FILE_TRIED = 40, 50 * 2**20


def numeric(table: Table, patterns: tuple[str, ...]) -> list[str]:
    """Columns so named in which most cells start like numbers. Their faults are for the reader to report."""
    head = table.take(np.arange(min(len(table), 2000)))

    def mostly_numbers(name: str) -> bool:
        cells = [cell for cell in head.texts(name) if cell] or [cell for cell in table.coded(name)[1] if cell]
        return sum(bool(re.match(r"[+-]?[.,]?\d", cell)) for cell in cells) > len(cells) / 2

    return [name for name in named(table, patterns) if mostly_numbers(name)]


def numbers(table: Table, name: str) -> np.ndarray | None:
    """With NaN for an empty cell. None if they can't be read."""
    with suppress(InputError):
        return table.numbers(name, empty=np.nan)
    return None


def with_samples(table: Table, names: Iterable[str]) -> str:
    """Such as "age (85, 120, 40); rot (100, 80)"."""
    cells = {
        name: [re.sub(r"(\.\d\d)\d{3,}$", r"\1", text)[:30] for text in table.coded(name)[1][:4] if text][:3]
        for name in list(names)[:6]
    }
    return "; ".join(f"{name} ({some(shown)})" for name, shown in cells.items())


def are_labels(table: Table, name: str) -> bool:
    """Rather than measurements."""
    return not any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d\d+", text) for text in table.coded(name)[1][:200])


def id_columns(table: Table, patterns: tuple[str, ...] = words.IDS) -> list[str]:
    """Those with a label of its own in every row, the likeliest first."""
    measures = {*named(table, (*words.VOLUMES, *words.SURE_AGES)), *numeric(table, words.AREAS)}
    names = [name for name in named(table, patterns) if name not in measures]
    return [name for name in names if len(set(table.coded(name)[1]) - {""}) == len(table) and are_labels(table, name)]


def id_used_by(pairs: Path, sheet: str | None, table: Table, names: list[str], reader: Reader) -> str | None:
    """The first of these columns whose ids a table of neighbours uses."""
    for name in names:
        with suppress(InputError):
            read_pairs(reader, pairs, table.texts(name), id_column=name, sheet=sheet, touch="point", forest="")
            return name
    return None


def age_columns(table: Table) -> list[str]:
    def holds_ages(name: str) -> bool:
        if (values := numbers(table, name)) is None:
            return True  # the reader will name the cell
        known = values[values > 0]
        return len(known) > 0 and 1 <= np.median(known) < OLDEST

    names = numeric(table, words.AGES)
    return [name for name in names if not says(name, words.NOT_AGE) and holds_ages(name)]


def area_unit(name: str) -> str | None:
    units = {"acres": r"acre|(^|_)ac(_|$)", "m2": r"m2|sq_?m|shape", "ha": r"(^|_|area|sup|pow|flache)ha(_|$)|hectare"}
    return next((unit for unit, pattern in units.items() if says(name, pattern)), None)


def area_columns(table: Table) -> list[str]:
    return [name for name in numeric(table, words.AREAS) if not says(name, words.VOLUME_WORDS)]


def grows_with(values: np.ndarray, area: np.ndarray) -> bool:
    """Whether stands of twice the area have about twice as much, as amounts for a whole stand do."""
    known = (values > 0) & (area > 0)
    if known.sum() < 5 or np.log(area[known]).std() < 0.2:
        return False
    x, y = np.log(area[known]), np.log(values[known])
    return bool(np.polyfit(x, y, 1)[0] > 0.6 and np.corrcoef(x, y)[0, 1] > 0.4)


def beside(stands: Path, pattern: str, suffixes: Iterable[str] = _TABLES) -> Iterator[Path]:
    """Files in the stands' folder with such a name."""
    for path in sorted(stands.parent.iterdir()):
        if path != stands and path.suffix.lower() in suffixes and re.search(pattern, path.name.lower()):
            yield path


def tables_beside(stands: Path, reader: Reader, wanted: Iterable[str] = ()) -> dict[Path, Table]:
    """Those that can be read, and are small enough to try."""
    found = {}
    paths = [
        path for path in beside(stands, "") if path.is_file() and not re.search(words.NEIGHBOURS, spelt(path.name))
    ]
    for path in [path for path in paths if path.stat().st_size < LARGEST_FILE_TRIED][:MOST_FILES_TRIED]:
        with suppress(InputError):
            found[path] = reader.table(path, list(wanted))
    return found
