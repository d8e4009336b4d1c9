"""The stands' outlines as plain arrays of points, which are much quicker to draw from than polygons."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.path import Path

from zonation.forest.forest import Forest

Made = TypeVar("Made")


class Rings(NamedTuple):
    points: np.ndarray
    ring_start: np.ndarray  # among the points
    first_ring: np.ndarray  # of each stand. Holes run against their outer ring

    def simplified(self, tolerance: float) -> "Rings":
        """As lines, since a drawing has no need of valid polygons, and checking those takes most of the time."""
        import shapely

        sizes = np.diff(self.ring_start)
        lines = shapely.linestrings(self.points, indices=np.repeat(np.arange(len(sizes)), sizes))
        points, ring = shapely.get_coordinates(
            shapely.simplify(lines, tolerance, preserve_topology=False), return_index=True
        )
        return Rings(points, np.searchsorted(ring, np.arange(len(sizes) + 1)), self.first_ring)


def _once_a_forest(work: Callable[[Forest], Made]) -> Callable[[Forest], Made]:
    """Each map and the page need the same."""
    known: WeakKeyDictionary[Forest, Made] = WeakKeyDictionary()
    return lambda forest: known[forest] if forest in known else known.setdefault(forest, work(forest))


@_once_a_forest
def rings_of(forest: Forest) -> Rings:
    assert forest.outlines is not None
    return rings_of_shapes(forest.outlines)


def rings_of_shapes(shapes: np.ndarray) -> Rings:
    import shapely

    parts, stand = shapely.get_parts(shapes, return_index=True)
    found, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(found, return_index=True)
    start, places = np.searchsorted(ring, np.arange(len(found) + 1)), np.arange(len(points))
    backwards = shapely.is_ccw(found) != (np.diff(part, prepend=-1) > 0)  # a part's first ring is its outer one
    order = np.where(backwards[ring], start[ring] + start[ring + 1] - 1 - places, places)
    return Rings(points[order], start, np.searchsorted(stand[part], np.arange(len(shapes) + 1)))


@_once_a_forest
def paths_of(forest: Forest) -> list[Path]:
    return as_paths(rings_of(forest))


def as_paths(rings: Rings) -> list[Path]:
    points, ring_start, first_ring = rings
    steps = np.full(len(points), Path.LINETO, dtype=Path.code_type)
    steps[ring_start[:-1]] = Path.MOVETO
    return [Path(points[a:b], steps[a:b]) for a, b in pairwise(ring_start[first_ring].tolist())]
