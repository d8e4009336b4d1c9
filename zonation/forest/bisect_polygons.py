"""Cut a polygon into compact pieces of equal area."""

import numpy as np
import shapely
from scipy.optimize import brentq

ANGLES = np.linspace(0, np.pi, 12, endpoint=False)  # of the cuts that are tried


def equal_pieces(shape: shapely.Geometry, count: int, to_metres: np.ndarray) -> list[shapely.Geometry]:
    """`to_metres` is the matrix that takes a small step in the shape's coordinates to metres on the ground.

    Each straight cut parts it in about two halves. It is the shortest, among those that leave the fewest loose bits.
    """
    if count == 1:
        return [shape]
    origin = shapely.get_coordinates(shape)[0]
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    points = (points - origin) @ to_metres
    edges = np.stack([points[:-1], points[1:]])[:, ring[:-1] == ring[1:]]
    few = count // 2
    cuts = [(*_cut(edges @ _turn(angle), few / count), angle) for angle in ANGLES]
    _, _, at, angle = min(cuts)
    far = 2 * np.abs(points).sum(axis=1).max()
    back = np.linalg.inv(to_metres @ _turn(angle))
    side = shapely.transform(shapely.box(-far, -far, at, far), lambda corners: corners @ back + origin)
    halves = shapely.intersection(shape, side), shapely.difference(shape, side)
    return [
        piece
        for half, own in zip(halves, (few, count - few), strict=True)
        for piece in equal_pieces(_polygons_of(half), own, to_metres)
    ]


def _turn(angle: float) -> np.ndarray:
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def _cut(edges: np.ndarray, share: float) -> tuple[int, float, float]:
    """The upright cut with this share of the area to its left: how often it crosses the outline, its length, its x."""
    (x0, y0), (x1, y1) = edges.transpose(0, 2, 1)
    slope = np.divide(y1 - y0, x1 - x0, out=np.zeros(len(x0)), where=x1 != x0)

    def area_left_of(at: float) -> float:
        start, end = np.minimum(x0, at), np.minimum(x1, at)
        return abs(float((end - start) @ (y0 + slope * ((start + end) / 2 - x0))))

    whole = area_left_of(x0.max())
    at = brentq(lambda at: area_left_of(at) - share * whole, x0.min(), x0.max())
    crosses = (x0 < at) != (x1 < at)
    length = abs(np.sign(x1 - x0)[crosses] @ (y0 + slope * (at - x0))[crosses])
    return int(crosses.sum()), round(float(length), 3), at


def _polygons_of(shape: shapely.Geometry) -> shapely.Geometry:
    """A cut along an edge leaves lines too."""
    parts = shapely.get_parts(shape)
    parts = parts[shapely.area(parts) > 0]
    return parts[0] if len(parts) == 1 else shapely.multipolygons(parts)
