"""Repair stand polygons."""

import numpy as np
import shapely

from zonation.errors import file_error, some

_POLYGONS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def repair(shapes: np.ndarray, ids: np.ndarray, name: str, notes: list[str]) -> np.ndarray:
    shapes = shapes.copy()
    broken = np.flatnonzero(~shapely.is_valid(shapes) | ~np.isin(shapely.get_type_id(shapes), _POLYGONS))
    for row in broken:
        parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shapes[row])))
        areas = parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]
        if len(areas):
            shapes[row] = shapely.union_all(areas)
        elif shapely.get_type_id(shapes[row]) not in _POLYGONS:
            raise file_error(
                name, f"stand {ids[row]} is a {shapes[row].geom_type}, not a polygon. Redraw or remove it."
            )
    if len(broken):
        notes.append(f"Repaired {len(broken):,} invalid polygon(s) in {name}: stand {some(ids[broken])}.")
    return shapes
