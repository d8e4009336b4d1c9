"""The lengths that neighbours share, worked out by hand."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import zonation

# A wide stand, two on top of it, and one that meets it at a corner.
BOXES = np.array([(0, 0, 300, 100), (0, 100, 120, 150), (120, 100, 300, 180), (300, -50, 400, 0)])
SHARED = {(0, 1): 120, (0, 2): 180, (0, 3): 0, (1, 2): 50}
STANDS = pd.DataFrame({"stand_id": list("abcd"), "area_ha": 1, "volume": 100})


def edges_of(forest):
    return dict(zip(map(tuple, forest.pairs.tolist()), forest.edges, strict=True))


def layer():
    return gpd.GeoDataFrame(STANDS, geometry=shapely.box(*(BOXES + [5e5, 6e6] * 2).T), crs=32633)


def turned_and_rounded():
    turned = layer().rotate(31, origin=(5e5, 6e6))
    return layer().set_geometry(shapely.transform(turned.to_numpy(), lambda xy: xy.round(2)), crs=32633)


@pytest.mark.parametrize(
    "stands", [layer(), turned_and_rounded(), layer().to_crs(4326), layer().to_crs("+proj=utm +zone=33 +units=ft")]
)
def test_polygons_give_metres(stands):
    assert edges_of(zonation.Forest.from_dataframe(stands)) == pytest.approx(SHARED, rel=1e-3)


@pytest.mark.parametrize(
    ("header", "metres"),
    [("LENGTH", 1), ("shared_length", 1), ("boundary", 1), ("Length (km)", 1000), ("edge_ft", 0.3048)],
)
def test_a_table_gives_them_once_or_both_ways(header, metres):
    rows = [("abcd"[a], "abcd"[b], length / metres) for (a, b), length in SHARED.items()]
    rows += [(b, a, length) for a, b, length in rows[1:]] + [("a", "a", 7), ("-9999", "a", 9)]
    table = pd.DataFrame(rows[::-1], columns=["stand_id", "neighbor_id", header])
    assert edges_of(zonation.Forest.from_dataframe(STANDS, table)) == pytest.approx(SHARED)


def test_stands_that_are_only_near_share_nothing():
    table = pd.DataFrame({"BLOCK1": ["a", "a"], "BLOCK2": ["b", "c"], "DISTANCE": [0, 20], "LENGTH": [70, 80]})
    assert edges_of(zonation.Forest.from_dataframe(STANDS, table, neighbours=50)) == {(0, 1): 70, (0, 2): 0}


def test_unknown_lengths_are_0_and_a_bad_one_troubles_only_those_who_ask():
    table = pd.DataFrame({"stand_id": ["a", "b"], "neighbor_id": ["b", "c"], "weight": 3})
    assert zonation.Forest.from_dataframe(STANDS).edges is None
    assert zonation.Forest.from_dataframe(STANDS, table).edges.tolist() == [0, 0]
    forest = zonation.Forest.from_dataframe(STANDS, table.assign(length=[5, -1]))
    with pytest.raises(zonation.InputError, match="negative"):
        _ = forest.edges


def test_a_result_keeps_them(tmp_path):
    table = pd.DataFrame({"stand_id": ["a", "b"], "neighbor_id": ["b", "c"], "length": [5, 6]})
    forest = zonation.Forest.from_dataframe(STANDS, table)
    problem = zonation.Problem(
        forest, periods=1, products={"wood": {"volume": "volume"}}, goals={"wood": {"maximize": 1}}
    )
    zonation.solve(problem, "ga", generations=1).save(tmp_path)
    assert zonation.load_result(tmp_path).problem.forest.edges.tolist() == [5, 6]
