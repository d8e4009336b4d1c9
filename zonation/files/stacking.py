"""Many files as one table: those that a pattern, a folder or a zip stands for, and their rows one below another."""

import glob
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from fnmatch import fnmatchcase
from os import PathLike
from pathlib import Path, PurePath, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, file_error, some
from zonation.files.formats import TABLES
from zonation.files.parts import split_path
from zonation.files.reader import Reader
from zonation.files.table import Table, fold
from zonation.files.zips import Zip, is_hidden
from zonation.limits import MAX_FILES

FILE = "file"  # a column that stacked tables gain, with each row's file


def files_of(reader: Reader, source: Any) -> list[Any]:
    """The tables in a folder or zip, or the files that fit a pattern such as runs/*.csv. Or else the source itself."""
    if not isinstance(source, str | PathLike):
        return [source]
    given = reader.path(source)
    path, inner = split_path(given)
    if path.suffix.lower() == ".zip" and path.is_file():
        with reader.zip(path) as archive:
            found = [path / name for name in _in_zip(archive, inner)]
    elif path.is_dir() and path.suffix.lower() != ".gdb":
        inside = [one for one in path.iterdir() if one.suffix.lower() in TABLES and not is_hidden(one.name)]
        found = [one for one in inside if one.suffix.lower() != ".txt"] or inside
    elif not path.exists() and re.search(r"[*?]", str(source)):
        # Brackets are commoner in names than in patterns.
        pattern = str(Path(str(source).replace("\\", "/")).expanduser()).replace("[", "[[]")
        found = [reader.folder / name for name in glob.glob(pattern, root_dir=reader.folder)]
        found = [one for one in found if one.is_file() and not is_hidden(one.name)]
        if not found:
            raise file_error(given, "no file fits this pattern. Check the folder and the names.")
    else:
        return [source]
    if len(found) > MAX_FILES:
        raise file_error(given, f"stands for {len(found):,} files, over the limit of {MAX_FILES:,}. Put them together.")
    return [_from_folder(one, reader.folder) for one in sorted(found, key=_in_natural_order)] or [source]


def _from_folder(path: Path, folder: Path) -> Path:
    return path.relative_to(folder) if path.is_relative_to(folder) else path


def _in_zip(archive: Zip, inner: str | None) -> list[PurePosixPath]:
    if inner is None or not re.search(r"[*?]", inner):
        folder = f"{inner}/".casefold() if inner else ""
        return [name for name in archive.tables if str(name).casefold().startswith(folder)]
    pattern = inner.casefold().replace("[", "[[]")
    fitting = [name for name in archive.members if fnmatchcase(str(name).casefold(), pattern)]
    if not fitting:
        raise file_error(archive.path, f"no file in it fits {inner!r}. It holds {some(archive.members, 5)}.")
    return fitting


def _in_natural_order(path: PurePath) -> list[str]:
    """So that run2 comes before run10, on any system."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.as_posix().casefold()), path.as_posix()]


def stacked(tables: Sequence[Table], keys: Collection[str] = ()) -> Table:
    """With the first one's spelling of each column. A table that lacks a column has empty cells there."""
    first = tables[0]
    if len(tables) == 1:
        return first
    if len({table.points_are_decimal for table in tables}) > 1:
        tables = [_with_numbers(table, keys) for table in tables]
    spellings: dict[str, str] = {}
    frames = []
    for table in tables:
        names = {table.need(name, ""): spellings.setdefault(fold(name), name) for name in table.frame.columns}
        frames.append(table.frame.rename(columns=names))
    if len({tuple(frame.dtypes.items()) for frame in frames}) > 1:  # or else whole numbers could become floats
        frames = [frame.astype(object) for frame in frames]
    counts = [len(table) for table in tables]
    frame = pd.concat(frames, ignore_index=True)
    if FILE not in map(fold, first.all_columns):
        labels = np.array(_labels([table.name for table in tables]), dtype=object)
        frame = pd.concat([frame, pd.Series(labels.repeat(counts), dtype=object, name=FILE)], axis=1)
    return replace(
        first,
        frame=frame,
        name=f"{first.name} and {len(tables) - 1:,} more",
        places=np.concatenate([table.places for table in tables]),
        files=np.array([table.name for table in tables], dtype=object).repeat(counts),
        points_are_decimal=all(table.points_are_decimal for table in tables),
        notes=[note for table in tables for note in table.notes],
    )


def _with_numbers(table: Table, keys: Collection[str]) -> Table:
    """Where files differ in their decimal marks, each must be read by its own."""
    numbers = {}
    for name in table.frame.columns:
        if fold(name) not in map(fold, keys):
            with suppress(InputError):  # text, or a fault that is named when the column is used
                numbers[name] = table.parse(table.need(name, ""))
    return table.with_cells(numbers)


def _labels(names: list[str]) -> list[str]:
    """The folders, file or sheet that tell each name from the others."""
    parts = [re.split(r"[/\\]| \[(?=[^/\\]*\]$)", name) for name in names]
    ending = re.compile(rf"({'|'.join(map(re.escape, TABLES))})*\]?$", re.IGNORECASE)
    parts = [[ending.sub("", part) for part in one] for one in parts]
    for end in (0, -1):
        while all(len(one) > 1 for one in parts) and len({one[end] for one in parts}) == 1:
            parts = [one[1:] if end == 0 else one[:-1] for one in parts]
    depth = min(map(len, parts))
    while depth > 1 and len({tuple(one[1 - depth :]) for one in parts}) == len(parts):
        depth -= 1
    return ["/".join(one[-depth:]) for one in parts]
