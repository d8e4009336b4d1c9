"""Read delimited text and Excel sheets, with titles, blank rows and totals left out."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, file_error, some
from zonation.files.decode import FALLBACK_NOTE, check_file, read_text
from zonation.files.formats import EXCEL
from zonation.files.formula_errors import MARK, formula_errors
from zonation.files.numbers import readings
from zonation.files.parts import choose_part
from zonation.files.table import Table, as_text, fold
from zonation.limits import MAX_PAIRS, MAX_TABLE_BYTES

HEADER_WITHIN = 50
SAMPLED_LINES = 300  # what the separator and the header are judged by
SAMPLED_TEXT = 5_000_000
BATCH_CELLS = 200_000  # few enough that a batch stays in the processor's cache
_END = "\x00"  # a last line that no text file has. A quote that is never closed swallows it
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

    def extended(self, rows: Iterable[tuple[int, list[Any]]]) -> "Grid":
        for place, row in rows:
            self.places.append(place)
            self.rows.append(row)
        return self


Rows = Iterator[tuple[int, list[Any]]]  # each with its place in the file


def read_grid(path: Path, sheet: str | None = None, encoding: str | None = None, most_rows: int = MAX_PAIRS) -> Grid:
    grid, rows = _open(path, sheet, encoding, most_rows)
    return grid.extended(rows)


def read_sheet(
    path: Path,
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
    wanted: Collection[str],
    most_rows: int,
    only_wanted: bool,
) -> Table:
    """The table in a text file or workbook, whose header has some of the `wanted` names.

    It is read in batches, so that with `only_wanted` the other columns never fill the memory.
    """
    grid, rows = _open(path, sheet, encoding, most_rows)
    header = header_row(grid, wanted)
    batch_rows = max(SAMPLED_LINES, BATCH_CELLS // len(grid.rows[header]))
    only, parts = {fold(name) for name in wanted} if only_wanted else None, []
    while len(batch := list(islice(rows, batch_rows))) == batch_rows:
        parts.append(to_table(grid, header, decimal=decimal, only=only, ends_file=False))
        grid = replace(grid, rows=[grid.rows[header]], places=[grid.places[header]]).extended(batch)
        header = 0
    last = to_table(grid.extended(batch), header, decimal=decimal, only=only)
    if not parts:
        return last
    frames = [part.frame for part in (*parts, last)]
    # A column with no header is kept only in the batches in which it holds something.
    frame = pd.concat([frame.loc[:, frame.columns.isin(last.frame.columns)] for frame in frames], ignore_index=True)
    return replace(last, frame=frame, places=np.concatenate([part.places for part in (*parts, last)]))


def _open(path: Path, sheet: str | None, encoding: str | None, most_rows: int) -> tuple[Grid, Rows]:
    """A grid with the file's first rows, and the rest."""
    grid, rows = (
        _excel_rows(path, sheet, most_rows) if path.suffix.lower() in EXCEL else _text_rows(path, encoding, most_rows)
    )
    if not grid.extended(islice(rows, SAMPLED_LINES)).rows:
        raise file_error(grid.name, "there is nothing in it.")
    return grid, rows


def _too_long(path: Path, most_rows: int) -> InputError:
    return file_error(path, f"has more rows than the limit of {most_rows:,}. Split the forest into parts.")


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    from python_calamine import CalamineError, CalamineWorkbook

    check_file(path, MAX_TABLE_BYTES)
    try:
        with CalamineWorkbook.from_path(str(path)) as book:
            yield book
    except (CalamineError, OSError) as error:
        raise file_error(path, f"can't be read as a workbook ({error}). Save it again as .xlsx or CSV.") from None


def _filled_sheets(book: Any) -> list[str]:
    return [name for name in book.sheet_names if book.get_sheet_by_name(name).height > 1] or book.sheet_names[:1]


def sheet_names(path: Path, with_empty: bool = False) -> list[str]:
    """The sheets that hold something, which takes a reading of each. A file that is no workbook has none."""
    if path.suffix.lower() not in EXCEL:
        return []
    with _workbook(path) as book:
        return book.sheet_names if with_empty else _filled_sheets(book)


def _excel_rows(path: Path, sheet: str | None, most_rows: int) -> tuple[Grid, Rows]:
    with _workbook(path) as book:
        names = _filled_sheets(book) if sheet is None else book.sheet_names
        page = book.get_sheet_by_name(choose_part(path, "sheet", sheet, names))
        if page.height > most_rows + HEADER_WITHIN:
            raise _too_long(path, most_rows)
        cells, place = page.to_python(skip_empty_area=False), book.sheet_names.index(page.name)
    grid = Grid(name=f"{path} [{page.name}]", rows=[], places=[], unit="row")
    try:
        errors = list(formula_errors(path, place, page.name))
    except Exception as error:  # each format's reader has its own
        errors = []
        grid.notes.append(f"{grid.name}: could not be checked for errors in formulas ({error}). They count as empty.")
    for row, column, shown in errors:
        cells += [[] for _ in range(row + 1 - len(cells))]
        cells[row] += [""] * (column + 1 - len(cells[row]))
        cells[row][column] = shown[:35] + MARK
    if errors:
        grid.notes.append(
            f"{grid.name}: formulas give no value in row {some(dict.fromkeys(e[0] + 1 for e in errors))}."
        )
    rows = ((number, list(row)) for number, row in enumerate(cells, 1) if any(as_text(cell) for cell in row))
    return grid, rows


def _text_rows(path: Path, encoding: str | None, most_rows: int) -> tuple[Grid, Rows]:
    text, assumed = read_text(path, MAX_TABLE_BYTES, encoding)
    csv.field_size_limit(max(csv.field_size_limit(), MAX_TABLE_BYTES))  # an outline as text can be very long
    declared = re.match(r'"?sep=(.)"?\s*?[\r\n]', text, re.IGNORECASE)
    delimiter = declared[1] if declared else _delimiter(text[:SAMPLED_TEXT])
    grid = Grid(name=str(path), rows=[], places=[], unit="line", points_are_decimal=delimiter not in ";\t")
    if assumed:
        grid.notes.append(f"{path} {FALLBACK_NOTE}")
    lines = io.TextIOWrapper(io.BytesIO(text.encode("utf-8", "surrogatepass")), "utf-8", "surrogatepass")
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=delimiter != "\t")

    def rows() -> Rows:
        count = before = 0
        for row in islice(reader, 1 if declared else 0, None):
            if row and row[-1].endswith(_END):
                if row != [_END]:
                    raise file_error(path, "has a quote that isn't closed. Close or remove it.", f"line {before + 1}")
                return
            before = reader.line_num
            if any(map(str.strip, row)):
                if (count := count + 1) > most_rows + HEADER_WITHIN:
                    raise _too_long(path, most_rows)
                yield before, row

    return grid, rows()


def _delimiter(sample: str) -> str:
    """The mark that splits the most lines into the same number of cells."""
    lines = [
        line for line in sample.split("\n" if "\n" in sample else "\r", SAMPLED_LINES)[:SAMPLED_LINES] if line.strip()
    ]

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


def _hits(row: list[Any], names: set[str]) -> int:
    """Beside numbers, x and y are more likely a tick and a yes than the names of coordinates."""
    numbers = {cell for cell in map(as_text, row) if cell[:1].isdigit()}
    texts = set(map(as_text, row)) - (set() if any(name[:1].isdigit() for name in names) else numbers)
    found = names & set(map(fold, texts))
    return len(found) if any(len(name) > 1 for name in found) or not any(map(readings, numbers)) else 0


def header_row(grid: Grid, wanted: Collection[str] = ()) -> int:
    """The row with the most of the wanted names, or else the first that is about as full as the data."""
    top, names = grid.rows[:HEADER_WITHIN], {fold(name) for name in wanted}
    hits = [_hits(row, names) for row in top]
    if max(hits) > 0:
        return max(range(len(top)), key=lambda i: (hits[i], filled(top[i])))
    usual = Counter(filled(row) for row in grid.rows[:SAMPLED_LINES]).most_common(1)[0][0]
    full = [i for i, row in enumerate(top) if filled(row) >= min(usual, max(2, usual - 1))] or [0]
    for before, row in pairwise(full):
        if any(readings(as_text(cell)) for cell in top[row]):
            return before if not any(readings(as_text(cell)) for cell in top[before]) else full[0]
    return full[0]


def to_table(
    grid: Grid,
    header: int,
    names: list[str] | None = None,
    decimal: str | None = None,
    only: Collection[str] | None = None,
    ends_file: bool = True,
) -> Table:
    """The rows below `header`, or `only` their columns with these folded names.

    With `names`, the file has no header and that row is data.
    """
    first = header if names else header + 1
    names = names or [" ".join(as_text(cell).split()) for cell in grid.rows[header]]
    width, notes = len(names), list(grid.notes)
    kept = [i for i in range(first, len(grid.rows)) if first == header or grid.rows[i] != grid.rows[header]]
    while ends_file and kept and _is_footer(grid, kept[-1], width):
        notes.append(f"{grid.name}, {grid.unit} {grid.places[kept.pop()]} is a total or a note, and was left out.")
    for i in kept:
        if len(grid.rows[i]) > width and filled(grid.rows[i][width:]):
            raise file_error(
                grid.name,
                f"has {len(grid.rows[i])} cells, and the header {width}. "
                "Put quotes around any value that holds the separator, such as a number with a comma.",
                f"{grid.unit} {grid.places[i]}",
            )
    rows = [row if len(row := grid.rows[i]) >= width else row + [""] * (width - len(row)) for i in kept]
    columns = {i: [row[i] for row in rows] for i, name in enumerate(names) if only is None or fold(name) in only}
    columns = {i: _shared(cells) for i, cells in columns.items() if names[i] or filled(cells)}
    frame = pd.DataFrame(columns, index=range(len(rows)), dtype=object)
    return Table(
        frame=frame.set_axis([names[i] or f"column {i + 1}" for i in columns], axis=1),
        name=grid.name,
        places=np.array(grid.places, dtype=np.int64)[kept],
        unit=grid.unit,
        decimal=decimal,
        points_are_decimal=grid.points_are_decimal,
        notes=notes,
        unread=[name for i, name in enumerate(names) if name and i not in columns],
    )


def _shared(cells: list[Any]) -> list[Any]:
    """One copy of each text, which in a long table is most of the memory. A workbook's 1 and TRUE must stay apart."""
    known: dict[str, str] = {}
    return [known.setdefault(cell, cell) if type(cell) is str else cell for cell in cells]


def _is_footer(grid: Grid, index: int, width: int) -> bool:
    texts = [text for cell in grid.rows[index] if (text := as_text(cell))]
    if _TOTAL.fullmatch(texts[0]) or (texts[0].startswith("# ") and len(texts) < width):
        return True
    after_gap = grid.places[index] > grid.places[index - 1] + 1
    return width > 1 and len(texts) == 1 and " " in texts[0] and (after_gap or len(grid.rows[index]) == 1)
