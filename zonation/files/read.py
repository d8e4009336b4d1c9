"""One way in for any table, from a file of any kind or from a DataFrame."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from zonation.files.ids import FEATURE_IDS
from zonation.files.layers import LAYERS, read_layer
from zonation.files.sheets import header_row, read_grid, to_table
from zonation.files.table import Table, fold
from zonation.limits import MAX_PAIRS


@dataclass(frozen=True)
class Reader:
    """The folder that paths start from, and the user's answers about how their files are written."""

    folder: Path = Path()
    encoding: str | None = None
    decimal: str | None = None

    def path(self, name: str | Path) -> Path:
        path = self.folder / Path(name).expanduser()
        return path if path.exists() else self.folder / Path(str(name).replace("\\", "/")).expanduser()

    def table(self, source: Any, wanted: Collection[str] = (), part: str | None = None, label: str = "table") -> Table:
        return self.table_and_geometry(source, wanted, part, label, MAX_PAIRS)[0]

    def table_and_geometry(
        self, source: Any, wanted: Collection[str], part: str | None, label: str, most_rows: int
    ) -> tuple[Table, Any]:
        """`wanted` names help to find the header. `part` is a sheet or layer. The geometry is a GeoSeries or None."""
        unit = "row"
        if not isinstance(source, pd.DataFrame):
            path = self.path(source)
            if path.suffix.lower() not in LAYERS:
                grid = read_grid(path, part, self.encoding, most_rows)
                return to_table(grid, header_row(grid, wanted), decimal=self.decimal), None
            source, label, unit = read_layer(path, part, self.encoding, most_rows), str(path), "feature"
            # A GIS shows the feature ids as a column, though the file has none.
            for name in (name for name in wanted if fold(name) in FEATURE_IDS - set(map(fold, source.columns))):
                source[name] = source.index
        elif source.index.name is not None and source.index.name not in source.columns:
            source = source.reset_index()
        geometry = None
        if getattr(source, "active_geometry_name", None):
            geometry = source.geometry.reset_index(drop=True)
            source = source.drop(columns=source.active_geometry_name)
        table = Table.of(source, label, unit)
        table.decimal = self.decimal
        return table, geometry
