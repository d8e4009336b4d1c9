"""A random mosaic of irregular polygons that fill a rectangle."""

from itertools import chain

import numpy as np
import shapely
from scipy.spatial import Voronoi

ASPECT = 1.1
POINTS_AN_EDGE = 3


def smooth_field(rng: np.random.Generator, xy: np.ndarray, wavelength: float) -> np.ndarray:
    """A random surface of unit variance: a sum of waves of about this length."""
    field = np.zeros(len(xy))
    for _ in range(12):
        angle, phase = rng.uniform(0, 2 * np.pi, 2)
        along = xy @ [np.cos(angle), np.sin(angle)]
        field += np.sin(2 * np.pi * along / (wavelength * rng.uniform(0.6, 1.6)) + phase)
    return field / np.sqrt(6)


def mosaic(rng: np.random.Generator, count: int, pairs: int) -> np.ndarray:
    """`count` polygons of mean area near 1, with about this many touching pairs."""
    size = np.sqrt(count * np.array([ASPECT, 1 / ASPECT]))
    sites = rng.random((8 * count, 2)) * size
    density = np.exp(0.75 * smooth_field(rng, sites, 6))
    sites = sites[rng.choice(len(sites), count, replace=False, p=density / density.sum())]
    # Mirror images beyond each side end the cells exactly at that side.
    mirrors = []
    for axis, side in [(0, 0), (0, size[0]), (1, 0), (1, size[1])]:
        images = sites[np.abs(sites[:, axis] - side) < 20].copy()
        images[:, axis] = 2 * side - images[:, axis]
        mirrors.append(images)
    diagram = Voronoi(np.vstack([sites, *mirrors]))
    regions = [diagram.regions[region] for region in diagram.point_region[:count]]
    cell = np.repeat(np.arange(count), [len(region) for region in regions])
    corner = np.fromiter(chain.from_iterable(regions), dtype=np.int64)
    offset = diagram.vertices[corner] - sites[cell]
    corner = corner[np.lexsort((np.arctan2(offset[:, 1], offset[:, 0]), cell))]
    vertices, merged = _merge_corners(diagram, count, size, pairs)
    return _bent_polygons(rng, vertices, merged[corner], cell)


def _merge_corners(diagram: Voronoi, count: int, size: np.ndarray, pairs: int) -> tuple[np.ndarray, np.ndarray]:
    """Shrink the shortest edges to points. Four stands then meet there, which adds a pair, as on real maps."""
    vertices, merged = diagram.vertices.copy(), np.arange(len(diagram.vertices))
    inner = (diagram.ridge_points < count).all(axis=1)
    edges, cells = np.array(diagram.ridge_vertices)[inner], diagram.ridge_points[inner]
    sides = np.bincount(cells.ravel(), minlength=count)
    free = ((vertices > 1e-6) & (vertices < size - 1e-6)).all(axis=1)
    wanted = pairs - len(edges)
    for edge in np.argsort(np.hypot(*(vertices[edges[:, 0]] - vertices[edges[:, 1]]).T)):
        if wanted <= 0:
            break
        ends = edges[edge]
        if free[ends].all() and sides[cells[edge]].min() > 4:
            vertices[ends[0]], merged[ends[1]], free[ends] = vertices[ends].mean(axis=0), ends[0], False
            sides[cells[edge]] -= 1
            wanted -= 1
    return vertices, merged


def _bent_polygons(rng: np.random.Generator, vertices: np.ndarray, corner: np.ndarray, cell: np.ndarray) -> np.ndarray:
    following = np.roll(corner, -1)
    first = np.flatnonzero(np.diff(cell, prepend=-1))
    following[np.append(first[1:], len(cell)) - 1] = corner[first]
    real = corner != following
    start, end = vertices[corner[real], None], vertices[following[real], None]
    step = np.arange(POINTS_AN_EDGE)[:, None]
    # Written so that both stands along an edge get the very same points.
    points = ((POINTS_AN_EDGE - step) * start + step * end).reshape(-1, 2) / POINTS_AN_EDGE
    for wavelength, height in [(12, 0.3), (1.7, 0.055)]:
        for axis in (0, 1):  # a shear at a time, which can't fold the map
            across = points * [axis, 1 - axis]
            points[:, axis] += height * smooth_field(rng, across, wavelength)
    return shapely.polygons(shapely.linearrings(points, indices=np.repeat(cell[real], POINTS_AN_EDGE)))
