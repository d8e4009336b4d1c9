"""The stands of a forest, and which are neighbours."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.files.table import Table
from zonation.forest.ground import Ground


@dataclass(eq=False, repr=False, kw_only=True)
class Stands:
    """The fields of a Forest, which `inventory` fills in."""

    ids: np.ndarray
    area: np.ndarray
    quality: np.ndarray
    table: Table
    pairs: np.ndarray | None = None
    listed_edges: np.ndarray | None = None  # from a neighbour table
    edges_fault: str | None = None  # why those can't be read
    xy: np.ndarray | None = None
    age: np.ndarray | None = None
    id_column: str = "stand_id"
    shapes: np.ndarray | None = None  # polygons, in the input's coordinates
    native_xy: np.ndarray | None = None
    ground: Ground = field(default_factory=Ground)
    volume_per: str = "ha"
    empty_volume: float | None = None
    age_column: str | None = None
    quality_column: str | None = None
    notes: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # the ids of the rows that `where` dropped

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        pairs = "unknown neighbours" if self.pairs is None else f"{len(self.pairs):,} neighbour pairs"
        area = f"{self.area.sum():,.1f} ha" if self.has_area else "unknown area"
        return f"<Forest: {len(self):,} stands, {area}, {pairs}>"

    @property
    def has_area(self) -> bool:
        return not np.isnan(self.area).any()

    @cached_property
    def outlines(self) -> np.ndarray | None:
        """The polygons in metres."""
        if self.shapes is None or (self.ground.local is None and self.ground.scale == 1):
            return self.shapes
        import shapely

        return shapely.transform(self.shapes, self.ground.to_metres)

    @cached_property
    def edges(self) -> np.ndarray | None:
        """The metres that each of `pairs` shares."""
        if self.edges_fault:
            raise InputError(self.edges_fault)
        if self.pairs is None or self.listed_edges is not None:
            return self.listed_edges
        if self.outlines is None:
            return np.zeros(len(self.pairs))
        from zonation.forest.shared_edges import shared_lengths  # Shapely is slow to import

        return shared_lengths(self.outlines, self.pairs, in_degrees=self.ground.local is not None)

    @cached_property
    def attributes(self) -> pd.DataFrame:
        return self.table.attributes()

    def isolated(self) -> np.ndarray:
        """The ids of the stands with no neighbour."""
        return self.ids[:0] if self.pairs is None else np.delete(self.ids, self.pairs.ravel())
