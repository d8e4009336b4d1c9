"""The stands of a forest, and which are neighbours."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from zonation.files.problem_file import checked
from zonation.files.read import Reader
from zonation.files.spec import ForestSettings
from zonation.files.table import Table
from zonation.forest.ground import Ground


@dataclass(eq=False, repr=False)
class Forest:
    """Stands with their areas, places and neighbours. Build one with `Forest.from_dataframe`.

    Attributes
    ----------
    ids : each stand's id, as text.
    area : hectares.
    pairs : the rows of each two neighbours, once; None if neighbours are unknown.
    xy : centroids in metres, or None.
    age : years, or None.
    notes : what was repaired or assumed while reading.
    """

    ids: np.ndarray
    area: np.ndarray
    pairs: np.ndarray | None
    xy: np.ndarray | None
    age: np.ndarray | None
    quality: np.ndarray
    table: Table
    id_column: str = "stand_id"
    shapes: np.ndarray | None = None  # polygons, in the input's coordinates
    native_xy: np.ndarray | None = None
    ground: Ground = field(default_factory=Ground)
    volume_per: str = "ha"
    empty_volume: float | None = None
    age_column: str | None = None
    quality_column: str | None = None
    notes: list[str] = field(default_factory=list)

    @staticmethod
    def from_dataframe(stands: pd.DataFrame, adjacency: pd.DataFrame | None = None, **settings: Any) -> "Forest":
        """A forest from a DataFrame or GeoDataFrame of stands, and optionally one of neighbour pairs.

        `settings` are the keys of a problem file's ``[forest]`` table. Unknown ones are refused.
        """
        from zonation.forest.read import read_forest

        given = {"stands": stands, "adjacency": adjacency, **settings}
        return read_forest(checked(ForestSettings, given, "Forest.from_dataframe"), Reader())

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        pairs = "unknown neighbours" if self.pairs is None else f"{len(self.pairs):,} neighbour pairs"
        return f"<Forest: {len(self):,} stands, {self.area.sum():,.1f} ha, {pairs}>"

    @cached_property
    def outlines(self) -> np.ndarray | None:
        """The polygons in metres."""
        if self.shapes is None:
            return None
        import shapely

        return shapely.transform(self.shapes, self.ground.to_metres)

    @cached_property
    def attributes(self) -> pd.DataFrame:
        return self.table.attributes()

    def isolated(self) -> np.ndarray:
        """The ids of the stands with no neighbour."""
        return self.ids[:0] if self.pairs is None else np.delete(self.ids, self.pairs.ravel())
