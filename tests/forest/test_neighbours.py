"""Neighbours of rectangles, which are known from whole numbers, after the layer is turned, moved and reprojected."""

from itertools import combinations

import geopandas as gpd
import numpy as np
import pytest
import shapely
from shapely import affinity

import zonation


def rectangles(rng):
    """Split a square again and again, so that most edges are shared only in part. Some blocks are then left out."""
    blocks = [np.array([0, 0, 32, 32])]
    for _ in range(60):
        block, axis = blocks[rng.integers(len(blocks))], rng.integers(2)
        if block[axis + 2] - block[axis] > 1:
            blocks.append(block.copy())
            block[axis + 2] = blocks[-1][axis] = rng.integers(block[axis] + 1, block[axis + 2])
    blocks = [block for block in blocks if rng.random() < 0.85]
    pairs = combinations(enumerate(blocks), 2)
    shared = {(i, j): np.minimum(a[2:], b[2:]) - np.maximum(a[:2], b[:2]) for (i, a), (j, b) in pairs}
    point = [list(pair) for pair, lengths in shared.items() if lengths.min() >= 0]
    return [shapely.box(*block * 25) for block in blocks], point, [pair for pair in point if shared[*pair].max() > 0]


def pairs_of(layer, neighbours="point"):
    return zonation.Forest.from_dataframe(layer, neighbours=neighbours).pairs.tolist()


def rounded(layer, digits):
    return layer.set_geometry(shapely.transform(layer.geometry.to_numpy(), lambda xy: xy.round(digits)), crs=layer.crs)


@pytest.mark.parametrize("seed", range(10))
def test_turning_moving_reprojecting_and_rounding_change_no_pair(seed):
    rng = np.random.default_rng(seed)
    shapes, point, edge = rectangles(rng)
    angle, east, north = rng.uniform(0, 360), rng.uniform(4e5, 6e5), rng.uniform(5.5e6, 6.3e6)
    moved = [affinity.translate(affinity.rotate(shape, angle, (0, 0)), east, north) for shape in shapes]
    layer = gpd.GeoDataFrame(geometry=moved, crs=26910)
    others = [layer.to_crs(code) for code in (4326, 3857, 3005)]
    for form in (layer, rounded(layer, 2), *others, rounded(others[0], 7), rounded(others[0], 6)):
        assert (pairs_of(form), pairs_of(form, "edge"), pairs_of(form, 0)) == (point, edge, point)


@pytest.mark.parametrize("crs", [4326, 3857])
def test_a_forest_across_the_antimeridian(crs):
    shapes, point, edge = rectangles(np.random.default_rng(1))
    moved = [affinity.translate(shape, -400, -400) for shape in shapes]
    layer = gpd.GeoDataFrame(geometry=moved, crs="+proj=laea +lon_0=180 +lat_0=-17 +datum=WGS84")
    forest = zonation.Forest.from_dataframe(layer.to_crs(crs))
    assert (forest.pairs.tolist(), pairs_of(layer.to_crs(crs), "edge")) == (point, edge)
    np.testing.assert_allclose(forest.area, layer.area / 1e4, rtol=1e-4)


def test_long_edges_drawn_in_degrees():
    blocks = [
        shapely.box(20, 65, 20.2, 65.01),
        shapely.box(20.08, 65.01, 20.12, 65.02),
        shapely.box(20.08, 64.99, 20.1, 65),
    ]
    assert pairs_of(gpd.GeoDataFrame(geometry=blocks, crs=4326), "edge") == [[0, 1], [0, 2]]


@pytest.mark.parametrize(("gap", "pairs"), [(0.019, [[0, 1]]), (0.021, [])])
def test_the_tolerance_is_two_centimetres(gap, pairs):
    blocks = [shapely.box(5e5, 6e6, 5e5 + 90, 6e6 + 90), shapely.box(5e5 + 90 + gap, 6e6 + 9, 5e5 + 200, 6e6 + 80)]
    layer = gpd.GeoDataFrame(geometry=blocks, crs=26910)
    assert pairs_of(layer) == pairs_of(layer, "edge") == pairs
