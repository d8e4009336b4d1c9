"""Neighbour tables: pairs, a row for each stand, ArcGIS Polygon Neighbors, Patchworks, GeoDa .gal and 0/1 matrices."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, file_error
from zonation.files.decode import read_text
from zonation.files.ids import UNKNOWN, locate, unknown_stands
from zonation.files.numbers import readings
from zonation.files.pair_columns import OUTSIDE, pair_columns
from zonation.files.reader import Reader
from zonation.files.sheets import Grid, filled, header_row, to_table
from zonation.files.table import Table, as_text, fold
from zonation.limits import MAX_TABLE_BYTES

_HEADERS = ("stand_id", "neighbor_id", "neighbour_id", "block1", "block2", "id1", "id2")
_LENGTH = re.compile(r"(?:(?:shared|common)_?)?(?:(?:edge|border|boundary)_?)?(?:length|len)?(?:_?\(?(m|km|ft)\)?)?")


@dataclass(frozen=True, kw_only=True)
class Lengths:
    """The shared length of each pair, as a table gives it. Most problems use none, so a fault waits for a use."""

    values: np.ndarray
    unit: str | None = None
    fault: str | None = None


@dataclass(frozen=True, kw_only=True)
class Neighbours:
    pairs: np.ndarray  # of rows of the stands, in any order and with repeats
    notes: list[str] = field(default_factory=list)
    lengths: Lengths | None = None


def read_pairs(
    reader: Reader, source: Any, ids: np.ndarray, *, id_column: str, sheet: str | None, touch: str | float, forest: str
) -> Neighbours:
    if not isinstance(source, pd.DataFrame) and Path(source).suffix.lower() == ".gal":
        table = _gal_table(reader.path(source), reader.encoding)
    else:
        read = reader.grid(source, sheet, "the neighbour table")
        table = _grid_table(read, ids, reader.decimal) if isinstance(read, Grid) else read
    if _is_matrix(table, ids):
        return Neighbours(pairs=_matrix_pairs(table, ids, forest), notes=table.notes + _unused(touch))
    first, second = pair_columns(table, ids, id_column)
    kept = _touching(table, second, touch)
    table = table.take(np.flatnonzero(kept)) if kept is not None else table
    found = [_pairs(table, first, column, ids, forest) for column in _neighbour_columns(table, first, second, ids)]
    return Neighbours(
        pairs=np.concatenate([pairs for pairs, _ in found]),
        notes=table.notes + (_unused(touch) if kept is None else []),
        lengths=_lengths(table.take(found[0][1]), first, second) if len(found) == 1 else None,
    )


def _lengths(table: Table, first: str, second: str) -> Lengths | None:
    headers = ((column, _LENGTH.fullmatch(fold(column))) for column in table.columns if column not in (first, second))
    named = [(column, match[1]) for column, match in headers if match and fold(column) not in ("", match[1])]
    if not named:
        return None
    column, unit = named[0]
    try:
        if len(named) > 1:
            raise file_error(table.name, f"both {column!r} and {named[1][0]!r} may be shared lengths. Remove one.")
        values = table.numbers(column, empty=0, least=0)
        if distance := _distance_column(table, second):  # the length is then of the edges that are near each other
            values[table.numbers(distance, empty=0) > 0] = 0
    except InputError as error:
        return Lengths(values=np.zeros(len(table)), fault=str(error))
    return Lengths(values=values, unit=unit)


def _distance_column(table: Table, second: str) -> str | None:
    return table.find("distance") if fold(second) == "block2" else None


def _unused(touch: str | float) -> list[str]:
    return [] if touch == "point" else ["forest.neighbours has no effect: every pair of forest.adjacency counts."]


def _pairs(table: Table, first: str, second: str, ids: np.ndarray, forest: str) -> tuple[np.ndarray, np.ndarray]:
    """The pairs, and the rows of the table that have them. A stand's outer edge pairs it with itself."""
    ends, real = [], np.ones(len(table), dtype=bool)
    is_outer = np.zeros(len(table), dtype=bool)
    for column in (first, second):
        texts = table.texts(column)
        rows = locate(texts, ids)
        real &= (rows != UNKNOWN) | ~((texts == OUTSIDE) | ((texts == "") & (column == second)))
        is_outer |= (rows == UNKNOWN) & (texts == OUTSIDE)
        ends.append(rows)
    for column, rows in zip((first, second), ends, strict=True):
        if (rows[real] == UNKNOWN).any():
            raise unknown_stands(table, column, np.where(real, rows, 0), forest)
    pairs = np.column_stack(ends)
    pairs[is_outer] = pairs[is_outer].max(axis=1, keepdims=True)
    real |= is_outer & (pairs[:, 0] != UNKNOWN)
    return pairs[real], np.flatnonzero(real)


def _neighbour_columns(table: Table, first: str, second: str, ids: np.ndarray) -> list[str]:
    """The second column; or, where each stand has one row, the numbered series that lists its neighbours."""
    if len(table.columns) < 3 or pd.Index(table.texts(first)).has_duplicates:
        return [second]
    later = [column for column in table.columns[table.columns.index(second) :] if column != first]
    stems = [re.sub(r"_?\d+$", "", fold(column)) for column in later]
    # A count or a note may stand beside the series, or only its first column may have a header.
    usual = max(reversed(stems), key=stems.count)
    series = [column for column, stem in zip(later, stems, strict=True) if stem == usual]
    if usual == "column" and len(series) == len(later) - 1:
        series = later
    if len(series) < 2:
        return [second]
    cells = np.concatenate([table.texts(column) for column in series if column != second])
    if usual == "column":  # without headers, only rows of uneven length tell such a list from pairs with lengths
        return series if (cells == "").any() else [second]
    return series if second in series or (locate(cells[cells != ""], ids) != UNKNOWN).all() else [second]


def _grid_table(grid: Grid, ids: np.ndarray, decimal: str | None) -> Table:
    top = np.array([text for cell in grid.rows[0] if (text := as_text(cell))], dtype=object)
    ragged = len({filled(row) for row in grid.rows[:300]}) > 2
    if ragged and as_text(grid.rows[0][0]) and (locate(top, ids) != UNKNOWN).all():  # a row for each stand, no header
        return to_table(grid, 0, [f"neighbour {i}" for i in range(max(map(len, grid.rows)))], decimal)
    header = header_row(grid, _HEADERS)
    cells = np.array([as_text(cell) for cell in grid.rows[header][: filled(grid.rows[header])]], dtype=object)
    square = len(cells) == len(grid.rows) - header == len(ids) and set(cells) <= {"0", "1"}
    if square and len(ids) > 1:
        return to_table(grid, header, list(ids), decimal)
    known = locate(cells, ids) != UNKNOWN
    labelled_matrix = len(cells) >= len(ids) > 2 and len(grid.rows) - header - 1 == len(ids)
    if len(cells) > 1 and not labelled_matrix and (known.sum() > 1 or all(readings(cell) for cell in cells[:2])):
        return to_table(grid, header, [f"column {i + 1}" for i in range(len(grid.rows[header]))], decimal)
    return to_table(grid, header, decimal=decimal)


def _is_matrix(table: Table, ids: np.ndarray) -> bool:
    if len(table) < 2 or len(table.columns) - len(table) not in (0, 1):
        return False
    labels = np.array(table.columns[-len(table) :], dtype=object)
    return bool(len(table) > 8 or (locate(labels, ids) != UNKNOWN).all() or len(table) == len(ids) > 4)


def _matrix_pairs(table: Table, ids: np.ndarray, forest: str) -> np.ndarray:
    labels = table.columns[-len(table) :]
    across = down = locate(np.array(labels, dtype=object), ids)
    if len(table.columns) > len(table):
        down = locate(table.texts(table.columns[0]), ids)
        if (down == UNKNOWN).any():
            raise unknown_stands(table, table.columns[0], down, forest)
    if (across == UNKNOWN).all():  # labels such as V1, V2: columns follow the rows
        across = down = down if len(table.columns) > len(table) else np.arange(min(len(ids), len(table)))
    if (across == UNKNOWN).any() or len(across) != len(table):
        label = labels[int(np.argmin(across))]
        raise file_error(table.name, f"{label!r} is not a stand of {forest}. Correct the id.", "header")
    pairs = []
    for label, other in zip(labels, across, strict=True):
        marks = table.numbers(label, empty=0)
        if not np.isin(marks, (0, 1)).all():
            raise table.fault(np.flatnonzero(~np.isin(marks, (0, 1))), label, "is not 0 or 1", "Correct it.")
        pairs += [(row, other) for row in down[marks == 1]]
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def _touching(table: Table, second: str, touch: str | float) -> np.ndarray | None:
    """Rows that count as neighbours; None unless the table gives distances or shared lengths to judge by."""
    tests = []
    length = table.find("length")
    if distance := _distance_column(table, second):
        tests.append(table.numbers(distance, empty=0) <= (0 if isinstance(touch, str) else touch))
    if length and touch == "edge":
        tests.append(table.numbers(length, empty=0) > 0)
    return np.all(tests, axis=0) if tests else None


def _gal_table(path: Path, encoding: str | None) -> Table:
    lines = enumerate(read_text(path, MAX_TABLE_BYTES, encoding)[0].splitlines(), 1)
    words = iter([(number, line.split()) for number, line in lines if line.strip()][1:])
    pairs, places = [], []
    for number, head in words:
        if len(head) != 2 or not head[1].isdecimal():
            raise file_error(path, "expected an id and a count of neighbours. Export it again.", f"line {number}")
        number, others = next(words, (number, [])) if int(head[1]) else (number, [])
        if len(others) != int(head[1]):
            raise file_error(path, f"expected {head[1]} neighbours of {head[0]}. Export it again.", f"line {number}")
        pairs += [(head[0], other) for other in others]
        places += [number] * len(others)
    return Table(pd.DataFrame(pairs, columns=["stand_id", "neighbor_id"]), str(path), np.array(places), "line")
