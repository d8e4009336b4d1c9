"""Which stand polygons touch, within a tolerance for the rounding of their coordinates."""

import numpy as np
import shapely

from zonation.errors import setting_error
from zonation.forest.ground import HALF_THE_EQUATOR, Ground, looks_like_degrees
from zonation.forest.shared_edges import SIX_DECIMALS, TOLERANCE
from zonation.kernels.threads import core_count, in_threads
from zonation.limits import MAX_PAIRS

FLOAT_ERROR = 1e-6  # metres
_BATCH, _THREADS = 5000, 4


def touching_pairs(shapes: np.ndarray, outlines: np.ndarray, ground: Ground, touch: str | float) -> np.ndarray:
    """Pairs that share a "point" or an "edge", or lie within a distance. A pair may be listed twice."""
    if ground.local is None:
        return _pairs(outlines, touch, TOLERANCE)
    # A straight edge bends a little in another projection. It may have been drawn in either, so both are tried.
    corners, tolerance = shapely.get_coordinates(shapes), TOLERANCE
    if looks_like_degrees(shapely.total_bounds(shapes)):
        tolerance = SIX_DECIMALS if np.allclose(corners, corners.round(6), 0, 1e-11) else TOLERANCE
        if np.ptp(corners[:, 0]) > 180:  # across the antimeridian
            corners[:, 0] %= 360
    elif np.ptp(corners[:, 0]) > HALF_THE_EQUATOR:  # the same on a world map, which has the forest at both its ends
        return _pairs(outlines, touch, tolerance)
    drawn = shapely.set_coordinates(shapes.copy(), corners)
    scale = np.sqrt(shapely.area(outlines).sum() / (shapely.area(drawn).sum() or 1))
    as_drawn = _pairs(
        shapely.transform(drawn, lambda xy: xy * scale), touch if isinstance(touch, str) else 0, TOLERANCE
    )
    return np.concatenate([_pairs(outlines, touch, tolerance), as_drawn])


def _pairs(shapes: np.ndarray, touch: str | float, tolerance: float) -> np.ndarray:
    reach = tolerance if isinstance(touch, str) else max(touch + FLOAT_ERROR, tolerance)
    boxes = shapely.box(*(shapely.bounds(shapes) + reach * np.array([-1, -1, 1, 1])).T)
    tree, counts = shapely.STRtree(shapes), []

    def of_batch(start: int) -> np.ndarray:
        pairs = tree.query(boxes[start : start + _BATCH]).T + np.array([start, 0])
        pairs = pairs[pairs[:, 0] < pairs[:, 1]]
        meet = shapely.intersects(*shapes[pairs.T])  # much quicker than a distance, and settles most
        meet[~meet] = shapely.dwithin(*shapes[pairs[~meet].T], reach)
        pairs = pairs[meet]
        first, second = shapes[pairs.T]
        pairs = pairs[_share_an_edge(first, second, tolerance)] if touch == "edge" else pairs
        counts.append(len(pairs))
        if sum(counts) > MAX_PAIRS:
            raise setting_error(
                "forest.neighbours", f"gives over the limit of {MAX_PAIRS:,} pairs. Use a shorter distance."
            )
        return pairs

    return np.concatenate(in_threads(of_batch, range(0, len(shapes), _BATCH), min(core_count(), _THREADS)))


def _share_an_edge(first: np.ndarray, second: np.ndarray, tolerance: float) -> np.ndarray:
    """Overlaps count. So do outlines that run together once each one's corners are snapped to the other."""
    one, other = shapely.boundary(first), shapely.boundary(second)
    shared = shapely.length(shapely.intersection(one, other)) > FLOAT_ERROR
    rest = np.flatnonzero(~shared)
    snapped = shapely.snap(one[rest], other[rest], tolerance)
    shared[rest] = (
        shapely.length(shapely.intersection(snapped, shapely.snap(other[rest], snapped, tolerance))) > tolerance
    )
    rest = np.flatnonzero(~shared)
    overlap = shapely.intersection(shapely.make_valid(first[rest]), shapely.make_valid(second[rest]))
    shared[rest] = shapely.area(overlap) > (tolerance / 10) ** 2
    return shared
