"""Guess which columns hold an inventory's ids, ages and areas. A name suggests one, and its values must agree."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from zonation.advice import vocabulary as words
from zonation.advice.vocabulary import named
from zonation.errors import InputError, some
from zonation.files.headers import says, spelt
from zonation.files.neighbour_tables import read_pairs
from zonation.files.numbers import EMPTY_WORDS
from zonation.files.parts import split_path
from zonation.files.reader import Reader
from zonation.files.table import Table, combined
from zonation.files.zips import Zip, is_hidden
from zonation.forest.inventory import OLDEST

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".gal", ".gz", ".parquet")
_NUMBER_AND_UNIT = re.compile(r"[+−-]?[.,]?\d[\d.,'’\s]*([eE][+-]?\d+)?\s*([^\d\s]+[23]?(/\D+)?)?")
MOST_FILES_TRIED, LARGEST_FILE_TRIED = 40, 50 * 2**20


def numeric(table: Table, patterns: tuple[str, ...]) -> list[str]:
    """Columns so named in which most cells are numbers. Their faults are for the reader to report."""
    head = table.take(np.arange(min(len(table), 2000)))

    def mostly_numbers(name: str) -> bool:
        cells = [cell for cell in head.texts(name) if cell] or [cell for cell in table.coded(name)[1] if cell]
        cells = [cell for cell in cells if cell.casefold() not in EMPTY_WORDS]
        return sum(bool(_NUMBER_AND_UNIT.fullmatch(cell)) for cell in cells) > len(cells) / 2

    return [name for name in named(table, patterns) if mostly_numbers(name)]


def is_measurement(table: Table, name: str) -> bool:
    """By its name and its values. Such a column is never an id."""
    if not are_labels(table, name):
        return True
    return (
        says(name, words.MEASUREMENTS)
        and not says(name, words.LABELS)
        and name in numeric(table, (re.escape(spelt(name)),))
    )


def amounts(table: Table) -> list[str]:
    """The columns that could be added up. An id or a class is not one, though it be a number."""
    return [name for name in numeric(table, (".+",)) if not says(name, rf"{words.LABELS}|(^|_)(type|class|flag)$")]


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
    names = [name for name in names if len(set(table.coded(name)[1]) - {""}) == len(table)]
    return [name for name in names if not is_measurement(table, name)]


def distinct(table: Table, names: Iterable[str]) -> int:
    """How many combinations of these columns' cells there are."""
    return int(combined([table.coded(name)[0] for name in names]).max(initial=-1)) + 1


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


def area_columns(table: Table) -> list[str]:
    return [
        name for name in numeric(table, words.AREAS) if not says(name, rf"{words.VOLUME_WORDS}|per_?(acre|hectare)")
    ]


def grows_with(values: np.ndarray, area: np.ndarray) -> bool:
    """Whether stands of twice the area have about twice as much, as amounts for a whole stand do."""
    known = (values > 0) & (area > 0)
    if known.sum() < 5 or np.log(area[known]).std() < 0.2:
        return False
    x, y = np.log(area[known]), np.log(values[known])
    return bool(np.polyfit(x, y, 1)[0] > 0.6 and np.corrcoef(x, y)[0, 1] > 0.4)


def _files_beside(stands: Path) -> dict[Path, int]:
    """With their sizes. In a zip, the other files in it come first."""
    file = split_path(stands)[0]
    sizes = {}
    if file.suffix.lower() == ".zip":
        with Zip(file) as archive:
            sizes = {file / name: archive.members[name].entry.file_size for name in archive.tables}
    for path in sorted(file.parent.iterdir()) if file.parent.is_dir() else ():
        with suppress(OSError):
            sizes[path] = path.stat().st_size
    return {path: size for path, size in sizes.items() if path not in (stands, file) and not is_hidden(path.name)}


def beside(stands: Path, pattern: str, suffixes: Iterable[str] = _TABLES) -> Iterator[Path]:
    """Files in the stands' folder with such a name."""
    for path in _files_beside(stands):
        if path.suffix.lower() in suffixes and re.search(pattern, path.name.lower()):
            yield path


def tables_beside(stands: Path, reader: Reader, wanted: Iterable[str] = ()) -> dict[Path, Table]:
    """Those that can be read, and are small enough to try."""
    found = {}
    sizes = _files_beside(stands)
    paths = [path for path in beside(stands, "") if not re.search(words.NEIGHBOURS, spelt(path.name))]
    for path in [path for path in paths if sizes[path] < LARGEST_FILE_TRIED][:MOST_FILES_TRIED]:
        with suppress(InputError):
            found[path] = reader.table(path, list(wanted))
    return found
