"""Repair stand polygons and find their neighbours."""

import numpy as np
import shapely

from zonation.errors import InputError, some
from zonation.limits import MAX_PAIRS

_POLYGONS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
_BATCH = 5000


def repair(shapes: np.ndarray, ids: np.ndarray, name: str, notes: list[str]) -> np.ndarray:
    shapes = shapes.copy()
    broken = np.flatnonzero(~shapely.is_valid(shapes) | ~np.isin(shapely.get_type_id(shapes), _POLYGONS))
    for row in broken:
        parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapes[row])))
        areas = parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]
        if len(areas):
            shapes[row] = shapely.union_all(areas)
        elif shapely.get_type_id(shapes[row]) not in _POLYGONS:
            raise InputError(
                f"{name}: stand {ids[row]} is a {shapes[row].geom_type}, not a polygon. Redraw or remove it."
            )
    if len(broken):
        notes.append(f"Repaired {len(broken):,} invalid polygon(s) in {name}: stand {some(ids[broken])}.")
    return shapes


def touching_pairs(shapes: np.ndarray, touch: str | float) -> np.ndarray:
    """Pairs that share a "point" or an "edge", or lie within a distance. Overlaps count as edges."""
    tree, found, count = shapely.STRtree(shapes), [], 0
    for start in range(0, len(shapes), _BATCH):
        batch = shapes[start : start + _BATCH]
        if isinstance(touch, str):
            first, second = tree.query(batch)
        else:
            first, second = tree.query(batch, predicate="dwithin", distance=touch)
        first += start
        first, second = first[first < second], second[first < second]
        if isinstance(touch, str):
            meet = shapely.intersects(shapes[first], shapes[second])
            first, second = first[meet], second[meet]
        if touch == "edge":
            # DE-9IM: the first character is the interiors' meeting, the fifth the boundaries'.
            meet = [kind[0] == "2" or kind[4] == "1" for kind in shapely.relate(shapes[first], shapes[second])]
            first, second = first[meet], second[meet]
        found.append(np.column_stack([first, second]))
        count += len(first)
        if count > MAX_PAIRS:
            raise InputError(f"forest.neighbours: gives over the limit of {MAX_PAIRS:,} pairs. Use a shorter distance.")
    return np.concatenate(found)
