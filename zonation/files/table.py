"""A table that knows where each cell came from, so that every fault can name its place."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import Fault, InputError, file_error, some, suggest
from zonation.files.attributes import storable
from zonation.files.decode import FALLBACK_NOTE
from zonation.files.numbers import EMPTY_WORDS, decimal_marks, plain_numbers, readings

SAMPLED_ROWS, SAMPLED_CELLS = 5000, 200_000  # enough to show a file's decimal mark
KEY_JOIN = " + "  # with / or -, a spreadsheet would take some keys for dates


def fold(name: object) -> str:
    """A header without its case, stray spaces or choice of separator."""
    text = unicodedata.normalize("NFKC", str(name)).replace("\u200b", "").replace("\ufeff", "")
    return re.sub(r"[\s_-]+", "_", text.strip().casefold())


def as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if pd.isna(cell) is True:
        return ""
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))
    return str(cell)


def _as_they_look(texts: list[str]) -> list[str]:
    """A label with a no-break space, or an accent apart from its letter, is its plain twin. They look the same."""
    known = set(texts)
    plains = (text if text.isascii() else unicodedata.normalize("NFC", text.replace("\u00a0", " ")) for text in texts)
    return [plain if plain in known else text for plain, text in zip(plains, texts, strict=True)]


def combined(codes: list[np.ndarray]) -> np.ndarray:
    """One number for each row, the same wherever all of these codes are."""
    whole = np.zeros(len(codes[0]), np.int64)
    for part in codes:
        whole = pd.factorize(whole * (part.max(initial=0) + 2) + part + 1)[0]
    return whole


@dataclass(eq=False)
class Table:
    frame: pd.DataFrame
    name: str
    places: np.ndarray  # each row's line, row or feature number in its file
    unit: str = "row"
    decimal: str | None = None  # as the user set it
    points_are_decimal: bool = True  # False where 1.234 may mean 1234: in semicolon and tab files
    notes: list[str] = field(default_factory=list)
    joined: "Table | None" = None  # more columns, row for row
    unread: list[str] = field(default_factory=list)  # the file's other columns, where only some were read
    section: str = "forest"  # the part of the problem file that says how to read it
    typed: bool = False  # whether its source gives each column a type, as a layer does and a sheet doesn't
    files: np.ndarray | None = None  # each row's, where several are stacked

    @classmethod
    def of(cls, frame: pd.DataFrame, name: str, unit: str = "row") -> "Table":
        frame = pd.DataFrame(frame).reset_index(drop=True).rename(columns=str)
        return cls(frame, name, np.arange(1, len(frame) + 1), unit, typed=True)

    def __len__(self) -> int:
        return len(self.places)

    @property
    def columns(self) -> list[str]:
        return [*self.frame.columns, *(self.joined.columns if self.joined else [])]

    @property
    def all_columns(self) -> list[str]:
        return [*self.frame.columns, *self.unread, *(self.joined.all_columns if self.joined else [])]

    def take(self, rows: np.ndarray) -> "Table":
        return replace(
            self,
            frame=self.frame.iloc[rows].reset_index(drop=True),
            places=self.places[rows],
            files=None if self.files is None else self.files[rows],
            joined=self.joined.take(rows) if self.joined else None,
        )

    def with_columns(self, other: "Table") -> "Table":
        """This table with another's columns beside its own, row for row."""
        return replace(self, joined=self.joined.with_columns(other) if self.joined else other)

    def with_cells(self, columns: dict[str, Any]) -> "Table":
        """This table with these columns of its own, which are new or take the place of old ones."""
        frame = self.frame.copy(deep=False)
        for name, cells in columns.items():
            frame[name] = cells
        return replace(self, frame=frame)

    def keyed_by(self, names: str | Sequence[str], setting: str) -> "tuple[Table, str]":
        """A table, and its column with the key. Several columns make one: spruce and 8 give "spruce + 8"."""
        columns = [self.need(name, setting) for name in ([names] if isinstance(names, str) else names)]
        if len(columns) == 1:
            return self, columns[0]
        coded = [self.coded(column) for column in columns]
        key = combined([codes for codes, _ in coded])
        first = np.unique(key, return_index=True)[1]
        cells = zip(*(texts[codes[first]] for codes, texts in coded), strict=True)
        labels = np.array([KEY_JOIN.join(row).strip() if any(row) else "" for row in cells], dtype=object)
        name = KEY_JOIN.join(columns)
        return self.with_cells({name: pd.Series(labels[key], dtype=object)}), name

    def find(self, *names: str) -> str | None:
        """The first of these columns that the table has, as the table spells it."""
        for name in names:
            own = list(self.frame.columns)
            found = [column for column in own if column == name] or [c for c in own if fold(c) == fold(name)]
            if len(found) > 1:
                raise file_error(self.name, f"{len(found)} columns are called {name!r}. Rename all but one.")
            if found:
                return found[0]
            if self.joined and (column := self.joined.find(name)):
                return column
        return None

    def need(self, name: str, setting: str) -> str:
        column = self.find(name)
        if column is None:
            advice = [suggest(name, self.all_columns)]
            advice += [note for note in self.notes if note.endswith(FALLBACK_NOTE) and not name.isascii()]
            raise file_error(self.name, f"no column {name!r}, needed for {setting}. {' '.join(advice)}")
        return column

    def owner(self, column: str) -> "Table":
        """This table or the joined one, whichever holds the column."""
        return self.joined.owner(column) if self.joined and column not in self.frame.columns else self

    def located(self, cause: str, row: int, column: str | None = None) -> Fault:
        owner = self.owner(column) if column else self
        place = f"{owner.unit} {owner.places[row]}" + (f", column {column!r}" if column else "")
        return Fault(cause, owner.name if owner.files is None else owner.files[row], place)

    def also(self, first: int, rest: Sequence[int] | np.ndarray) -> str:
        """Such as " (also line 7, 9)", for the other rows of the first one's file."""
        rows = np.asarray(rest, dtype=np.int64)
        rows = rows if self.files is None else rows[self.files[rows] == self.files[first]]
        places = np.setdiff1d(self.places[rows], self.places[first])
        return f" (also {self.unit} {some(places, 5)})" if len(places) else ""

    def fault(self, rows: Iterable[int], column: str, what: str, advice: str) -> InputError:
        """One message for a fault that several cells of a column share."""
        first, *rest = rows
        owner = self.owner(column)
        others = owner.also(first, rest)
        cell = as_text(owner.frame[column].iloc[first])[:60]
        return InputError(self.located(f"{repr(cell) if cell else 'the cell'} {what}{others}. {advice}", first, column))

    def texts(self, column: str) -> np.ndarray:
        return np.array([as_text(cell) for cell in self.owner(column).frame[column].tolist()], dtype=object)

    def coded(self, column: str) -> tuple[np.ndarray, np.ndarray]:
        """Each row's place among the column's distinct texts, and those texts in the order of first appearance."""
        if column not in self._coded:
            codes, cells = pd.factorize(self.owner(column).frame[column].to_numpy(dtype=object))
            spelt = _as_they_look([*map(as_text, cells), *[""] * int((codes < 0).any())])
            merged, texts = pd.factorize(np.array(spelt, dtype=object))
            self._coded[column] = merged[codes], texts
        return self._coded[column]

    @cached_property
    def _coded(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        return {}

    def numbers(
        self, column: str, *, empty: float | None = None, least: float | None = None, if_empty: str = "Fill it in."
    ) -> np.ndarray:
        """A column as floats. Empty cells are refused unless `empty` says what they stand for."""
        values = self.owner(column).parse(column)
        if np.isinf(values).any():
            raise self.fault(np.flatnonzero(np.isinf(values)), column, "is not a finite number", "Correct it.")
        missing = np.isnan(values)
        if missing.any():
            if empty is None:
                raise self.fault(np.flatnonzero(missing), column, "is empty", if_empty)
            values[missing] = empty
        if least is not None and (values < least).any():
            what = "is negative" if least == 0 else f"is below {least:g}"
            advice = f"Give {least:g} or more."
            if re.fullmatch(r"-9{2,}", f"{values.min():.0f}"):
                advice += " If it is a code for no data, empty the cell."
            raise self.fault(np.flatnonzero(values < least), column, what, advice)
        return values

    @cached_property
    def _file_marks(self) -> set[str]:
        return decimal_marks(self._sample)

    @cached_property
    def _sample(self) -> np.ndarray:
        cells = self.frame.head(SAMPLED_ROWS).to_numpy(dtype=object).ravel()[:SAMPLED_CELLS]
        return pd.unique(np.array([cell for cell in cells if isinstance(cell, str)], dtype=object))

    @cached_property
    def _may_be_plain(self) -> bool:
        """Whether a point is sure to be a decimal point."""
        if self.decimal:
            return self.decimal == "."
        return self.points_are_decimal and "," not in decimal_marks(cell for cell in self._sample if "," in str(cell))

    def parse(self, column: str) -> np.ndarray:
        """One of this table's own columns as floats, with NaN for an empty cell."""
        cells = self.frame[column]
        if pd.api.types.is_numeric_dtype(cells):
            return np.array(cells.to_numpy(dtype=float, na_value=np.nan))
        codes, distinct = pd.factorize(cells.to_numpy(dtype=object))
        if self._may_be_plain and (plain := plain_numbers(distinct)) is not None:
            return np.append(plain, np.nan)[codes]
        options = [_options(cell) for cell in distinct]
        if self.decimal:
            options = [{mark: value for mark, value in found.items() if mark == self.decimal} for found in options]
        wrong = [code for code, found in enumerate(options) if not found]
        if wrong:
            advice = f'Correct it, or change `decimal = "{self.decimal}"`.' if self.decimal else "Correct it."
            raise self.fault(np.flatnonzero(np.isin(codes, wrong)), column, "is not a number", advice)
        unclear = [code for code, found in enumerate(options) if len(set(found.values())) > 1]
        mark = "."
        if unclear:
            marks = {next(iter(found)) for found in options if len(found) == 1} or self._file_marks
            if self.points_are_decimal and marks != {","} and all("," not in distinct[code] for code in unclear):
                marks = {"."}
            if len(marks) != 1:
                either = " or ".join(f"{value:g}" for value in options[unclear[0]].values())
                advice = f'Name the decimal mark under [{self.section}]: decimal = "." or decimal = ",".'
                raise self.fault(np.flatnonzero(np.isin(codes, unclear)), column, f"could mean {either}", advice)
            (mark,) = marks
        values = [found[mark] if mark in found else next(iter(found.values())) for found in options]
        return np.array([*values, np.nan])[codes]

    def attributes(self) -> pd.DataFrame:
        """Every column once, for display and export. A sheet's are numbers where that loses nothing."""
        columns: dict[str, Any] = {}
        for index, column in enumerate(self.frame.columns):
            cells = self.frame.iloc[:, index]
            if not self.typed and list(self.frame.columns).count(column) == 1:
                cells = self._from_sheet(column, cells)
            columns.setdefault(column, storable(cells))
        for column, cells in self.joined.attributes().items() if self.joined else ():
            columns.setdefault(str(column), cells)
        return pd.DataFrame(columns, index=self.frame.index)

    def _from_sheet(self, column: str, cells: pd.Series) -> pd.Series:
        texts = cells.map(as_text).astype(object)
        filled = texts != ""
        if pd.api.types.infer_dtype(cells[filled]) in ("date", "datetime", "boolean"):
            return cells.where(filled, None)
        if not texts.str.match(r"0\d|\d{16}").any():  # codes, not quantities
            with suppress(InputError):
                values = pd.Series(self.numbers(column, empty=np.nan))
                whole = (values.dropna() % 1 == 0).all() and values.abs().max() < 2**53
                return values.astype("Int64" if values.hasnans else np.int64) if whole else values
        return texts.where(filled, None)


def _options(cell: Any) -> dict[str, float]:
    if isinstance(cell, str) and cell.strip().casefold() in EMPTY_WORDS:
        return dict.fromkeys(".,", np.nan)
    if isinstance(cell, int | float | np.number):
        return dict.fromkeys(".,", float(cell))
    return readings(str(cell))
