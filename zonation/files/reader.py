"""One way in for any table, from a file of any kind or from a DataFrame."""

import gc
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from zonation.errors import setting_error
from zonation.files.ids import FEATURE_IDS
from zonation.files.layers import LAYERS, read_layer
from zonation.files.parquet import PARQUET, read_parquet
from zonation.files.sheets import EXCEL, read_sheet
from zonation.files.table import Table, fold
from zonation.limits import MAX_TABLE_ROWS


@dataclass(frozen=True)
class Reader:
    """The folder that paths start from, and the user's answers about how their files are written."""

    folder: Path = Path()
    encoding: str | None = None
    decimal: str | None = None
    section: str = "forest"  # the part of the problem file that those answers go in
    opened: set[Path] = field(default_factory=set)  # shared with its copies

    def path(self, name: str | PathLike[str]) -> Path:
        path = self.folder / Path(name).expanduser()
        path = path if path.exists() else self.folder / Path(str(name).replace("\\", "/")).expanduser()
        self.opened.add(path)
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
        return self.table_and_geometry(source, wanted, part, label, MAX_TABLE_ROWS, only_wanted)[0]

    def table_and_geometry(
        self,
        source: Any,
        wanted: Collection[str],
        part: str | None,
        label: str,
        most_rows: int,
        only_wanted: bool = False,
    ) -> tuple[Table, Any]:
        """`wanted` names help to find the header. `part` is a sheet or layer. The geometry is a GeoSeries or None."""
        geometry = None
        if isinstance(source, pd.DataFrame):
            indexes = [name for name in source.index.names if name is not None and name not in source.columns]
            table, geometry = _without_geometry(source.reset_index(indexes) if indexes else source, label, "row")
        elif not isinstance(source, str | PathLike):
            raise setting_error(label, f"should be a file's name or a DataFrame, not {type(source).__name__}.")
        elif (path := self.path(source)).suffix.lower() in LAYERS:
            layer, notes = read_layer(path, part, self.encoding, most_rows)
            # A GIS shows the feature ids as a column, though the file has none.
            for name in (name for name in wanted if fold(name) in FEATURE_IDS - set(map(fold, layer.columns))):
                layer[name] = layer.index
            table, geometry = _without_geometry(layer, str(path), "feature")
            table.notes += notes
        elif path.suffix.lower() in PARQUET:
            table = read_parquet(path, wanted if only_wanted else None, most_rows)
        else:
            with _no_collection():
                table = read_sheet(path, part, self.encoding, self.decimal, wanted, most_rows, only_wanted)
        if part and not isinstance(source, pd.DataFrame) and path.suffix.lower() not in LAYERS | EXCEL:
            table.notes.append(f"{path} has no sheets or layers, so the name {part!r} plays no part.")
        table.decimal, table.section = self.decimal, self.section
        return table, geometry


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
