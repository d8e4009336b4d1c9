"""Read delimited text and Excel sheets, with titles, blank rows and totals left out."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, suggest
from zonation.files.decode import FALLBACK_NOTE, check_file, read_text
from zonation.files.numbers import readings
from zonation.files.table import Table, as_text, fold
from zonation.limits import MAX_PAIRS, MAX_TABLE_BYTES

EXCEL = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
HEADER_WITHIN = 50
_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|sum|summe|gesamt|razem|suma):?", re.IGNORECASE)


@dataclass
class Grid:
    """A file's rows that aren't blank, before any is known to be the header."""

    name: str
    rows: list[list[Any]]
    places: list[int]
    unit: str
    points_are_decimal: bool = True
    notes: list[str] = field(default_factory=list)


def read_grid(path: Path, sheet: str | None = None, encoding: str | None = None, most_rows: int = MAX_PAIRS) -> Grid:
    grid = (
        _excel_grid(path, sheet, most_rows) if path.suffix.lower() in EXCEL else _text_grid(path, encoding, most_rows)
    )
    if not grid.rows:
        raise InputError(f"{grid.name}: there is nothing in it.")
    return grid


def _too_long(path: Path, most_rows: int) -> InputError:
    return InputError(f"{path}: has more rows than the limit of {most_rows:,}. Split the forest into parts.")


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    from python_calamine import CalamineError, CalamineWorkbook

    check_file(path, MAX_TABLE_BYTES)
    try:
        with CalamineWorkbook.from_path(str(path)) as book:
            yield book
    except (CalamineError, OSError) as error:
        raise InputError(f"{path}: can't be read as a workbook ({error}). Save it again as .xlsx or CSV.") from None


def _filled_sheets(book: Any) -> list[str]:
    return [name for name in book.sheet_names if book.get_sheet_by_name(name).height > 1] or book.sheet_names[:1]


def sheet_names(path: Path) -> list[str]:
    """The sheets that hold something. A file that is no workbook has none."""
    if path.suffix.lower() not in EXCEL:
        return []
    with _workbook(path) as book:
        return _filled_sheets(book)


def _excel_grid(path: Path, sheet: str | None, most_rows: int) -> Grid:
    with _workbook(path) as book:
        names = _filled_sheets(book) if sheet is None else book.sheet_names
        page = book.get_sheet_by_name(choose_part(path, "sheet", sheet, names))
        if page.height > most_rows + HEADER_WITHIN:
            raise _too_long(path, most_rows)
        cells = page.to_python(skip_empty_area=False)
    kept = [(number, list(row)) for number, row in enumerate(cells, 1) if any(as_text(cell) for cell in row)]
    return Grid(f"{path} [{page.name}]", [row for _, row in kept], [number for number, _ in kept], "row")


def choose_part(path: Path, kind: str, asked: str | None, names: list[str]) -> str:
    """The sheet or layer that the user asked for, or the only one."""
    if asked is None:
        if len(names) != 1:
            raise InputError(f"{path}: has {len(names)} {kind}s. Name one with `{kind}`. {suggest('', names)}")
        return names[0]
    for name in sorted(names, key=lambda name: name != asked):
        if fold(name) == fold(asked):
            return name
    raise InputError(f"{path}: has no {kind} {asked!r}. {suggest(asked, names)}")


def _text_grid(path: Path, encoding: str | None, most_rows: int) -> Grid:
    text, assumed = read_text(path, MAX_TABLE_BYTES, encoding)
    declared = re.match(r'"?sep=(.)"?\s*?[\r\n]', text, re.IGNORECASE)
    delimiter = declared[1] if declared else _delimiter(text[:200_000])
    grid = Grid(str(path), [], [], "line", points_are_decimal=delimiter not in ";\t")
    if assumed:
        grid.notes.append(f"{path} {FALLBACK_NOTE}")
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        for row in islice(reader, 1 if declared else 0, None):
            if "".join(row).strip():
                grid.rows.append(row)
                grid.places.append(reader.line_num)
                if len(grid.rows) > most_rows + HEADER_WITHIN:
                    raise _too_long(path, most_rows)
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Look for a quote that isn't closed.") from None
    return grid


def _delimiter(sample: str) -> str:
    """The mark that splits the most lines into the same number of cells."""
    lines = [line for line in sample.splitlines()[:300] if line.strip()]

    def agreement(mark: str) -> int:
        try:
            widths = Counter(len(row) for row in csv.reader(lines, delimiter=mark, skipinitialspace=mark == " "))
        except csv.Error:
            return 0
        return max((count for width, count in widths.items() if width > 1), default=0)

    best = max("\t;|,", key=agreement)
    return " " if agreement(best) < len(lines) / 4 and agreement(" ") > len(lines) / 2 else best


def filled(row: list[Any]) -> int:
    return sum(as_text(cell) != "" for cell in row)


def header_row(grid: Grid, wanted: Collection[str] = ()) -> int:
    """The row with the most of the wanted names, or else the first that is about as full as the data."""
    top, names = grid.rows[:HEADER_WITHIN], {fold(name) for name in wanted}
    hits = [len(names & {fold(cell) for cell in row}) for row in top]
    if max(hits) > 0:
        return max(range(len(top)), key=lambda i: (hits[i], filled(top[i])))
    usual = Counter(filled(row) for row in grid.rows[:300]).most_common(1)[0][0]
    full = [i for i, row in enumerate(top) if filled(row) >= min(usual, max(2, usual - 1))] or [0]
    for before, row in pairwise(full):
        if any(readings(as_text(cell)) for cell in top[row]):
            return before if not any(readings(as_text(cell)) for cell in top[before]) else full[0]
    return full[0]


def to_table(grid: Grid, header: int, names: list[str] | None = None, decimal: str | None = None) -> Table:
    """The rows below `header`. With `names`, the file has no header and that row is data."""
    first = header if names else header + 1
    names = names or [" ".join(as_text(cell).split()) for cell in grid.rows[header]]
    width, notes = len(names), list(grid.notes)
    kept = [i for i in range(first, len(grid.rows)) if first == header or grid.rows[i] != grid.rows[header]]
    while kept and _is_footer(grid, kept[-1], width):
        notes.append(f"{grid.name}, {grid.unit} {grid.places[kept.pop()]} is a total or a note, and was left out.")
    for i in kept:
        if len(grid.rows[i]) > width and filled(grid.rows[i][width:]):
            raise InputError(
                f"{grid.name}, {grid.unit} {grid.places[i]}: has {len(grid.rows[i])} cells, and the header {width}. "
                "Put quotes around any value that holds the separator, such as a number with a comma."
            )
    cells = [grid.rows[i][:width] + [""] * (width - len(grid.rows[i])) for i in kept]
    frame = pd.DataFrame(cells, columns=[name or f"column {i}" for i, name in enumerate(names, 1)], dtype=object)
    frame = frame.loc[:, [bool(name) or filled(frame.iloc[:, i].tolist()) > 0 for i, name in enumerate(names)]]
    places = np.array(grid.places, dtype=np.int64)[kept]
    return Table(frame, grid.name, places, grid.unit, decimal, grid.points_are_decimal, notes)


def _is_footer(grid: Grid, index: int, width: int) -> bool:
    texts = [text for cell in grid.rows[index] if (text := as_text(cell))]
    if _TOTAL.fullmatch(texts[0]) or (texts[0].startswith("# ") and len(texts) < width):
        return True
    after_gap = grid.places[index] > grid.places[index - 1] + 1
    return width > 1 and len(texts) == 1 and " " in texts[0] and (after_gap or len(grid.rows[index]) == 1)
