"""forest.split: large stands become compact pieces, and everything still adds up."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from real_forests import DATA, needs_data

import zonation

WEST, SOUTH = 500_000, 6_000_000


def layer(*shapes, **columns):
    placed = [shapely.transform(shape, lambda xy: xy + np.array([WEST, SOUTH])) for shape in shapes]
    return gpd.GeoDataFrame({"stand_id": list("abc")[: len(shapes)]} | columns, geometry=placed, crs=32633)


STRIP = layer(shapely.box(0, 0, 1500, 500), shapely.box(1500, 0, 1600, 500), m3=[6000, 100], age=[90, 70], ha=[60, 4])


def problem_of(forest, **settings):
    return zonation.Problem(forest, periods=2, products={"wood": {"volume": "m3", "price": 1}}, **settings)


def named_pairs(forest):
    return {tuple(forest.ids[pair]) for pair in forest.pairs}


@pytest.mark.parametrize("adjacency", [None, pd.DataFrame({"stand_id": ["a"], "neighbor_id": ["b"]})])
def test_a_strip_becomes_three_squares(adjacency):
    forest = zonation.Forest.from_dataframe(STRIP, adjacency, split=25)
    assert forest.ids.tolist() == ["a.1", "a.2", "a.3", "b"]
    np.testing.assert_allclose(shapely.length(forest.shapes[:3]), 2000)
    np.testing.assert_allclose(forest.area, [25, 25, 25, 5])
    np.testing.assert_allclose(forest.xy[:, 0] - WEST, [250, 750, 1250, 1550])
    assert named_pairs(forest) == {("a.1", "a.2"), ("a.2", "a.3"), ("a.3", "b")}
    np.testing.assert_allclose(forest.edges, 500)
    assert forest.age.tolist() == [90, 90, 90, 70]
    assert forest.attributes["parent_id"].tolist() == list("aaab")


@pytest.mark.parametrize("settings", [{}, {"volume_per": "stand"}, {"columns": {"area": "ha"}}])
def test_volumes_add_up_and_a_plan_may_name_the_parent(settings):
    whole, split = (problem_of(zonation.Forest.from_dataframe(STRIP, **settings, split=most)) for most in (None, 20))
    plan = pd.Series({"b": 1, "a": 2})
    assert split.forest.area.max() <= 20
    assert split.forest.area.sum() == pytest.approx(whole.forest.area.sum())
    np.testing.assert_allclose(split.evaluate(plan)["wood"], whole.evaluate(plan)["wood"])


def test_a_lock_holds_a_parents_pieces_or_one_of_them():
    forest = zonation.Forest.from_dataframe(STRIP, split=25)
    for stand, locked in {"a": [1, 1, 1, 0], "a.2": [0, 1, 0, 0]}.items():
        assert (~problem_of(forest, locks=[{"stands": [stand], "to": "reserve"}]).allowed[:, 1]).tolist() == locked


def test_a_simulators_amounts_are_shared_among_the_pieces():
    table = pd.DataFrame({"stand_id": list("baa"), "schedule": list("xxy"), "income": [7, 90, 30], "size": [4, 60, 60]})
    problem = zonation.Problem(
        zonation.Forest.from_dataframe(STRIP, split=25),
        schedules={"table": table, "columns": {"area": "size"}},
        indicators={"income": {"of": "income"}},
    )
    assert problem.evaluate(list("xyyx"))["income"] == pytest.approx(30 + 10 + 10 + 7)
    np.testing.assert_allclose(problem.forest.area, [20, 20, 20, 4])


def test_stands_with_no_polygons_keep_their_neighbours():
    stands = pd.DataFrame({"stand_id": list("abc"), "area_ha": [30, 5, 5]})
    pairs = pd.DataFrame({"stand_id": list("ab"), "neighbor_id": list("bc")})
    forest = zonation.Forest.from_dataframe(stands, pairs, split=20)
    assert named_pairs(forest) == {("a.1", "a.2"), ("a.1", "b"), ("a.2", "b"), ("b", "c")}


def covers_its_parents(split, whole, most):
    assert shapely.is_valid(split.shapes).all()
    np.testing.assert_allclose(shapely.area(split.outlines) / 1e4, split.area, rtol=2e-3)
    assert split.area.max() <= most * (1 + 1e-9)
    for name, shape in zip(whole.ids, whole.shapes, strict=True):
        pieces = split.shapes[split.parents == name]
        assert shapely.area(pieces).sum() == pytest.approx(shape.area)
        assert shapely.intersection(shapely.union_all(pieces), shape).area == pytest.approx(shape.area)
    parent = dict(zip(split.ids, split.parents, strict=True))
    assert {(parent[a], parent[b]) for a, b in named_pairs(split) if parent[a] != parent[b]} == named_pairs(whole)


@pytest.mark.parametrize("seed", range(6))
def test_odd_shapes_are_covered_exactly(seed):
    rng = np.random.default_rng(seed)
    blobs = shapely.buffer(shapely.points(rng.uniform(0, 1500, (9, 2))), rng.uniform(150, 400, 9), quad_segs=3)
    shape = shapely.union_all(blobs[1:]).difference(blobs[0])
    stands = layer(shape, blobs[0]).to_crs([32633, 4326, 3857][seed % 3])
    covers_its_parents(*(zonation.Forest.from_dataframe(stands, split=most) for most in (17, None)), 17)


@needs_data
def test_real_pieces_are_compact():
    stands = gpd.read_file(DATA / "tsa24" / "stands.shp")
    split, whole = (zonation.Forest.from_dataframe(stands, columns={"id": False}, split=most) for most in (10, None))
    covers_its_parents(split, whole, 10)
    pieces, parents = split.shapes[split.share_of_parent < 1], whole.shapes[whole.area > 10]
    assert (shapely.get_num_geometries(pieces) == 1).mean() > 0.85
    ratios = [np.median(shapely.length(shapes) / np.sqrt(shapely.area(shapes))) for shapes in (pieces, parents)]
    assert ratios[0] < ratios[1]


@pytest.mark.parametrize(
    ("stands", "most", "message"),
    [(STRIP.assign(stand_id=["a", "a.2"]), 25, "would call a piece a.2"), (STRIP, 1e-6, "over the limit of 500,000")],
)
def test_refusals(stands, most, message):
    with pytest.raises(zonation.InputError, match=message):
        zonation.Forest.from_dataframe(stands, split=most)
