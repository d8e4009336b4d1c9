"""The counts that come with the real inventories, and independent checks of plans for them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from real_forests import DATA, needs_data, problem_file
from reference import group_areas

import zonation

pytestmark = [needs_data, pytest.mark.no_figures]


def forest_of(path, **settings):
    return zonation.Forest.from_dataframe(gpd.read_file(DATA / path), **settings)


@pytest.mark.parametrize(
    ("path", "stands", "by_point", "by_edge"),
    [
        ("standin/stands.gpkg", 287, 784, 784),
        ("tsa24/stands.shp", 190, 385, 349),
        ("k3z/blocks.shp", 218, 334, 331),
        ("kluczbork/G_SUBAREA.shp", 5797, 14_038, 12_600),  # see the next test
    ],
)
def test_counts_of_stands_and_pairs(path, stands, by_point, by_edge):
    point, edge = forest_of(path), forest_of(path, neighbours="edge")
    assert (len(point), len(point.pairs), len(edge.pairs)) == (stands, by_point, by_edge)


def test_the_tolerance_adds_only_pairs_that_rounding_parted():
    """Exact contact gives 14,008 pairs by point and 12,503 by edge. The layer is rounded to the centimetre."""
    point, edge = (forest_of("kluczbork/G_SUBAREA.shp", neighbours=touch) for touch in ("point", "edge"))
    gaps = shapely.distance(*point.shapes[point.pairs.T])
    assert ((gaps == 0).sum(), gaps.max() < 0.02) == (14_008, True)
    first, second = edge.shapes[edge.pairs.T]
    added = [kind[0] != "2" and kind[4] != "1" for kind in shapely.relate(first, second)]
    beside = shapely.length(shapely.intersection(shapely.boundary(first[added]), shapely.buffer(second[added], 0.02)))
    assert (len(added) - sum(added), sum(added), (beside > 1).sum()) == (12_503, 97, 93)


def test_the_patchworks_table_matches_the_polygons(tmp_path):
    assert np.array_equal(zonation.load(problem_file("k3z", tmp_path)).forest.pairs, forest_of("k3z/blocks.shp").pairs)
    assert len(forest_of("k3z/blocks.shp", neighbours="edge").isolated()) == 12


def test_the_gal_file_matches_the_polygons():
    path, gal = "neighbour-tables/10740.shp", DATA / "neighbour-tables" / "10740_rook.gal"
    listed = forest_of(path, adjacency=gal, coordinate_unit="degrees").pairs
    assert len(listed) == 501
    assert np.array_equal(listed, forest_of(path, neighbours="edge", coordinate_unit="degrees").pairs)


def test_standing_volume_and_sizes(tmp_path):
    path = problem_file("tsa24", tmp_path)
    path.write_text(path.read_text().replace("period_years = 5", "period_years = 1e-9"))
    assert zonation.load(path).evaluate(np.ones(190))["timber"][0] == pytest.approx(152_081, abs=0.5)
    west = zonation.load(DATA / "west73" / "problem.toml")
    assert (len(west.forest), west.periods, west.forest.xy) == (73, 3, None)


@pytest.mark.parametrize("how", ["anneal", "mip"])
@pytest.mark.parametrize(("name", "layer", "age"), [("tsa24", "stands.shp", "age"), ("k3z", "blocks.shp", "F_AGE")])
def test_plans_from_raw_shapefiles_break_no_rule(tmp_path, name, layer, age, how):
    problem = zonation.load(problem_file(name, tmp_path))
    if how == "mip":
        result = zonation.exact(problem, "mip", flow="none", gap=0.05, time_limit=10)
    else:
        result = zonation.solve(problem, seed=1, generations=20)
    stands, curves = gpd.read_file(DATA / name / layer), pd.read_csv(DATA / name / "curve_points_table.csv")
    stands = stands.assign(period=result.plan, ha=stands.geometry.area / 1e4, then=stands[age] + 5 * result.plan - 2.5)
    cut = stands[stands.period > 0]
    assert len(cut) > 15
    assert (cut.then >= 80).all()
    if name == "tsa24":
        assert (cut.theme1 != 0).all()
        cut = cut.assign(curve=cut.curve1.astype(int))
    else:
        cut = cut.assign(
            curve=cut.AU.astype(int).map(
                pd.read_csv(DATA / name / "au_table.csv", index_col="au_id").unmanaged_curve_id
            )
        )
    pairs = stands.sindex.query(stands.geometry, predicate="intersects").T.tolist()
    for first in range(1, 6):
        assert max(group_areas(cut.index[cut.period.between(first, first + 1)], pairs, stands.ha), default=0) <= 40
    volume = [
        row.ha * np.interp(row.then, *curves[curves.curve_id == row.curve][["x", "y"]].T.values)
        for row in cut.itertuples()
    ]
    np.testing.assert_allclose(result.outcomes["timber"], np.bincount(cut.period, volume, 7)[1:], rtol=1e-9)


def test_kluczbork_reads_and_solves(tmp_path):
    problem = zonation.load(problem_file("kluczbork", tmp_path))
    result = zonation.solve(problem, seed=1, generations=10)
    assert len(problem.forest) == 4771
    assert result.outcomes["adjacency"] == 0
    assert result.outcomes["timber"] == pytest.approx([300_000] * 6, rel=0.005)


@pytest.mark.parametrize("stands", ["tsa24/stands.shp", "k3z/blocks.shp", "standin/stands.csv", "west73/stands.csv"])
def test_three_commands_from_an_inventory_to_a_plan(cli, tmp_path, stands):
    cli("init", DATA / stands)
    assert "Target:" not in cli("check", "problem.toml").out
    cli("solve", "problem.toml", "--out", "plan", "--seed", 1, "--generations", 30)
    goals = zonation.load_result(tmp_path / "plan").goals
    volumes = goals.filter(regex=r"_\d$", axis=0)
    assert (volumes.achieved / volumes.target).tolist() == pytest.approx([1] * len(volumes), abs=0.03)
