"""One way in for any table, from a file of any kind or from a DataFrame."""

import gc
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from zonation.errors import setting_error
from zonation.files.database import read_database
from zonation.files.formats import Format
from zonation.files.ids import FEATURE_IDS
from zonation.files.layers import read_layer
from zonation.files.opening import OpenFile, open_file
from zonation.files.parquet import read_parquet
from zonation.files.parts import split_path
from zonation.files.sheets import Grid, read_grid, read_sheet
from zonation.files.table import Table, fold
from zonation.files.zips import Zip
from zonation.limits import MAX_TABLE_ROWS


@dataclass(frozen=True)
class Reader:
    """The folder that paths start from, and the user's answers about how their files are written."""

    folder: Path = Path()
    encoding: str | None = None
    decimal: str | None = None
    section: str = "forest"  # the part of the problem file that those answers go in
    opened: set[Path] = field(default_factory=set)  # shared with its copies
    open_zips: dict[Path, Zip] | None = None
    kept: dict[tuple, Table] | None = None  # the tables that it has read, where scenarios ask for them again

    def path(self, name: str | PathLike[str]) -> Path:
        path = self.folder / Path(name).expanduser()
        path = path if path.exists() else self.folder / Path(str(name).replace("\\", "/")).expanduser()
        self.opened.add(split_path(path)[0])
        return path

    def without_folders(self, notes: list[str]) -> list[str]:
        """Notes go into reports and workbooks, which get passed on."""
        for path in sorted(self.opened, key=lambda path: -len(str(path))):
            notes = [note.replace(str(path), path.name) for note in notes]
        return notes

    def table(
        self,
        source: Any,
        wanted: Collection[str] = (),
        part: str | None = None,
        label: str = "table",
        only_wanted: bool = False,
    ) -> Table:
        """With `only_wanted`, a file's other columns may be left unread."""
        key = source, tuple(wanted), part, only_wanted, self.encoding, self.decimal, self.section
        if self.kept is None or not isinstance(source, str | Path):
            return self.table_and_geometry(source, wanted, part, label, MAX_TABLE_ROWS, only_wanted)[0]
        if key not in self.kept:
            self.kept[key] = replace(self, kept=None).table(source, wanted, part, label, only_wanted)
        return self.kept[key]

    def table_and_geometry(
        self,
        source: Any,
        wanted: Collection[str],
        part: str | None,
        label: str,
        most_rows: int,
        only_wanted: bool = False,
        kind: str = "Polygon",
    ) -> tuple[Table, Any]:
        """`wanted` names help to find the header. `part` is a sheet or layer. The geometry is a GeoSeries or None.

        Of several layers, it takes the one with this `kind` of shape.
        """
        if isinstance(source, pd.DataFrame):
            indexes = [name for name in source.index.names if name is not None and name not in source.columns]
            table, geometry = _without_geometry(source.reset_index(indexes) if indexes else source, label, "row")
        else:
            with self.file(source, part, label) as file:
                table, geometry = self._read(file, wanted, most_rows, only_wanted, kind)
                file.rename(table)
        table.decimal = self.decimal
        table.section = self.section
        return table, geometry

    def grid(self, source: Any, part: str | None, label: str) -> Grid | Table:
        """A sheet or text as it stands, for a caller that knows of files with no header. Anything else has one."""
        if not isinstance(source, pd.DataFrame):
            with self.file(source, part, label) as file:
                if file.format in (Format.TEXT, Format.WORKBOOK):
                    grid = read_grid(file.path, file.part, self.encoding)
                    file.rename(grid)
                    return grid
        return self.table(source, part=part, label=label)

    def file(self, source: Any, part: str | None = None, label: str = "table") -> AbstractContextManager[OpenFile]:
        if not isinstance(source, str | PathLike):
            raise setting_error(label, f"should be a file's name or a DataFrame, not {type(source).__name__}.")
        return open_file(self.path(source), part, self.zip)

    def zip(self, path: Path) -> AbstractContextManager[Zip]:
        if self.open_zips is None:
            return Zip(path)
        if path not in self.open_zips:
            self.open_zips[path] = Zip(path)
        return nullcontext(self.open_zips[path])

    @contextmanager
    def batch(self) -> Iterator["Reader"]:
        """One that keeps its zips open. A zip of thousands of tables takes as long to open as to read one."""
        zips: dict[Path, Zip] = {}
        try:
            yield replace(self, open_zips=zips)
        finally:
            for archive in zips.values():
                archive.close()

    def _read(
        self, file: OpenFile, wanted: Collection[str], most_rows: int, only_wanted: bool, kind: str
    ) -> tuple[Table, Any]:
        path = file.path
        only = wanted if only_wanted else None
        if file.format is Format.LAYER:
            layer, notes = read_layer(path, file.part, self.encoding, most_rows, kind)
            # A GIS shows the feature ids as a column, though the file has none.
            for name in (name for name in wanted if fold(name) in FEATURE_IDS - set(map(fold, layer.columns))):
                layer[name] = layer.index
            table, geometry = _without_geometry(layer, str(path), "feature")
            table.notes += notes
            return table, geometry
        with _no_collection():
            if file.format is Format.DATABASE:
                table = read_database(path, file.part, only, most_rows)
            elif file.format is Format.PARQUET:
                table = read_parquet(path, only, most_rows)
            else:
                table = read_sheet(path, file.part, self.encoding, self.decimal, wanted, most_rows, only_wanted)
        if file.part and file.format in (Format.TEXT, Format.PARQUET):
            table.notes.append(f"{path} has no sheets or layers, so the name {file.part!r} plays no part.")
        return table, None


@contextmanager
def _no_collection() -> Iterator[None]:
    """Rows make no cycles, and Python's collector would go through millions of them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _without_geometry(frame: Any, name: str, unit: str) -> tuple[Table, Any]:
    if not getattr(frame, "active_geometry_name", None):
        return Table.of(frame, name, unit), None
    geometry = frame.geometry.reset_index(drop=True)
    if geometry.crs is not None and _is_placeholder(geometry.crs):
        geometry = type(geometry)(geometry.to_numpy())
    return Table.of(frame.drop(columns=frame.active_geometry_name), name, unit), geometry


def _is_placeholder(crs: Any) -> bool:
    """A GeoPackage must name a coordinate system, so it has some that mean "none", with a unit that means nothing."""
    name = fold(crs.name)
    return name.startswith("undefined") or (crs.is_engineering and name in ("", "unknown", "unnamed"))
