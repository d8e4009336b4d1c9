"""The stands of a forest, and which are neighbours."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.files.ids import UNKNOWN, locate
from zonation.files.table import Table
from zonation.forest.borders import Borders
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
    listed_perimeters: np.ndarray | None = None  # if it has the outer edges too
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
    parents: np.ndarray | None = None  # where some stands are split: the id that each had in the input
    share_of_parent: np.ndarray | None = None
    quality_by_age: list[tuple[float, float]] | None = None
    spared_age: np.ndarray | None = None  # of the share that a netdown leaves out, where the rest has been felled
    years_open: np.ndarray | None = None  # since the last opening, where that is not the stand's age
    _ages_read: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.ids)

    def __repr__(self) -> str:
        pairs = "unknown neighbours" if self.pairs is None else f"{len(self.pairs):,} neighbour pairs"
        area = f"{self.area.sum():,.1f} ha" if self.has_area else "unknown area"
        return f"<Forest: {len(self):,} stands, {area}, {pairs}>"

    @property
    def has_area(self) -> bool:
        return not np.isnan(self.area).any()

    @property
    def inventory_age(self) -> np.ndarray | None:
        return self.age if self._ages_read is None else self._ages_read

    def take_crop_ages(self, which: np.ndarray, ages: np.ndarray) -> None:
        """Under a shelterwood, the inventory has the old trees' age, and a plan counts from the new crop's."""
        assert self.age is not None
        self._ages_read = self.age
        self.age = np.where(which, ages, self.age)

    def named(self, ids: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each stand that these ids name: the place of its id, and its own row. An unknown id has the row UNKNOWN.

        The id of a stand that was split names all of its pieces.
        """
        rows = locate(ids, self.ids)
        if self.parents is None:
            return np.arange(len(ids)), rows
        parent, known = pd.factorize(self.parents)
        whole = np.where(rows == UNKNOWN, locate(ids, known), UNKNOWN)
        counts = np.where(whole == UNKNOWN, 1, np.bincount(parent)[whole])
        first = np.where(whole == UNKNOWN, rows, np.searchsorted(parent, whole))
        place = np.repeat(np.arange(len(ids)), counts)
        return place, first[place] + np.arange(len(place)) - (counts.cumsum() - counts)[place]

    @cached_property
    def outlines(self) -> np.ndarray | None:
        """The polygons in metres."""
        if self.shapes is None or (self.ground.local is None and self.ground.scale == 1):
            return self.shapes
        import shapely

        return shapely.transform(self.shapes, self.ground.to_metres)

    def polygon_pairs(self, touch: str | float) -> np.ndarray:
        from zonation.forest.neighbours import touching_pairs  # Shapely is slow to import

        assert self.shapes is not None and self.outlines is not None
        return touching_pairs(self.shapes, self.outlines, self.ground, touch)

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
    def perimeters(self) -> np.ndarray | None:
        if self.edges_fault:
            raise InputError(self.edges_fault)
        if self.listed_perimeters is not None or self.outlines is None:
            return self.listed_perimeters
        import shapely

        return shapely.length(self.outlines)

    @property
    def borders(self) -> Borders:
        """For a forest that has perimeters."""
        if self.listed_perimeters is None:
            return self.drawn_borders
        assert self.pairs is not None and self.listed_edges is not None
        return Borders(perimeters=self.listed_perimeters, pairs=self.pairs, shared=self.listed_edges)

    @cached_property
    def drawn_borders(self) -> Borders:
        """From the polygons alone, as a neighbour table may leave out stands that touch."""
        import shapely

        from zonation.forest.shared_edges import shared_lengths

        assert self.outlines is not None
        pairs = np.unique(self.polygon_pairs("point"), axis=0)
        shared = shared_lengths(self.outlines, pairs, in_degrees=self.ground.local is not None)
        return Borders.drawn(shapely.length(self.outlines), pairs, shared)

    @cached_property
    def attributes(self) -> pd.DataFrame:
        return self.table.attributes()

    def isolated(self) -> np.ndarray:
        """The ids of the stands with no neighbour."""
        return self.ids[:0] if self.pairs is None else np.delete(self.ids, self.pairs.ravel())
