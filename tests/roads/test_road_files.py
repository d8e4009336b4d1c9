"""Roads as people have them: tables, lines with gaps, and none at all."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from small_estate import as_result
from tiny_roads import TinyRoads

import zonation
from zonation import InputError

CRS, EAST, NORTH = "EPSG:3067", 500_000, 7_000_000


def placed(shapes):
    return gpd.GeoSeries(shapes, crs=CRS).translate(EAST, NORTH)


def grid(lakes=()):
    """Five by five stands of 400 m, numbered by rows from the south-west."""
    cells = [shapely.box(x, y, x + 400, y + 400) for y in range(0, 2000, 400) for x in range(0, 2000, 400)]
    is_lake = np.isin(np.arange(25), lakes)
    return gpd.GeoDataFrame({"stand_id": range(25), "m3": 100 * ~is_lake, "lake": is_lake}, geometry=placed(cells))


def lines(*drawn):
    return gpd.GeoDataFrame(geometry=placed([shapely.LineString(line) for line in drawn]))


def on_the_grid(segments, stands=None, mill=(0, 200), **roads):
    return zonation.Problem(
        zonation.Forest.from_dataframe(grid() if stands is None else stands),
        periods=1,
        products={"timber": {"volume": "m3"}},
        roads={"segments": segments, "built": True, "skid_distance": 50, "haul_cost": 1} | roads,
        mills={"town": {"at": (EAST + mill[0], NORTH + mill[1]), "prices": {"timber": 50}}},
        goals={"npv": {"maximize": 1}},
    )


def haul_km(problem):
    """Of each stand that can be cut."""
    sent = as_result(problem, problem.allowed[:, 1].astype(int)).deliveries
    return dict(zip(sent["stand_id"].astype(int), sent["haul_cost"] / sent["volume"], strict=True))


MAIN = [(0, 200), (2000, 200)]
ALONG_MAIN = {stand: 0.2 + 0.4 * stand for stand in range(5)}


@pytest.mark.parametrize(
    "spur",
    [[(1000, 200), (1000, 1100)], [(1000, 1100), (1000, 206)], [(1000, 150), (1000, 1100)]],
    ids=["touches", "ends short", "crosses"],
)
def test_lines_are_split_at_junctions_and_snapped(spur):
    problem = on_the_grid(lines(MAIN, spur))
    assert haul_km(problem) == pytest.approx(ALONG_MAIN | {7: 1.4, 12: 1.8}, abs=0.007)
    assert "18 stand(s) reach no road" in problem.forest.notes[-1]


def test_the_same_lines_in_degrees_in_parts_or_twice_give_the_same_hauls():
    drawn = lines(MAIN, [(1000, 200), (1000, 1100)])
    expected = pytest.approx(haul_km(on_the_grid(drawn)), abs=1e-3)
    with_a_blank = pd.concat([drawn, drawn, gpd.GeoDataFrame(geometry=[None], crs=CRS)])
    for other in (drawn.to_crs("EPSG:4326"), drawn.dissolve(), with_a_blank):
        assert haul_km(on_the_grid(other)) == expected


def test_parts_that_reach_no_mill_are_named_and_their_stands_stay_uncut():
    problem = on_the_grid(lines(MAIN, [(1000, 240), (1000, 1100)]))
    assert haul_km(problem) == pytest.approx(ALONG_MAIN)
    assert "1 part(s) of the roads reach no mill: 0.9 km around segment 2" in " ".join(problem.forest.notes)
    assert 12 in haul_km(on_the_grid(lines(MAIN, [(1000, 240), (1000, 1100)]), snap=50))
    forced = problem.evaluate(np.ones(25, int))
    assert not forced.feasible and "the lack of a road to a mill bars" in forced.broken[0]


def test_a_one_way_line_runs_as_it_is_drawn():
    assert haul_km(on_the_grid(lines(MAIN[::-1]), one_way=True)) == pytest.approx(ALONG_MAIN)
    assert haul_km(on_the_grid(lines(MAIN), mill=(1000, 200), one_way=True)) == pytest.approx({0: 0.8, 1: 0.4, 2: 0})


@pytest.mark.parametrize("segments", [None, lines(MAIN, [(200, 1800), (600, 1800)])])
def test_proposed_roads_reach_every_stand_and_keep_out_of_the_lakes(segments):
    stands = grid(lakes=[10, 11, 12, 13])
    problem = on_the_grid(segments, stands, propose=True, avoid={"lake": True})
    assert set(haul_km(problem)) == set(stands.loc[~stands["lake"], "stand_id"])
    network = problem.model.schedules.network
    drawn = [shapely.LineString(line) for line, new in zip(network.lines, network.is_proposed, strict=True) if new]
    assert not shapely.intersects(drawn, stands[stands["lake"]].union_all().buffer(-2)).any()
    assert not network.is_built[network.is_proposed].any()
    assert haul_km(problem)[15] > 3 > 2 > haul_km(on_the_grid(segments, stands, propose=True))[15]


def test_an_island_is_named():
    problem = on_the_grid(lines(MAIN), grid(lakes=[18, 19, 23]), propose=True, avoid={"lake": True})
    assert "1 stand(s) have no way to a mill that takes their wood, and so can't be cut: 24" in problem.forest.notes[-1]


def with_a_river():
    """It is 20 m wide, and runs through the third column of stands from one edge of the map to the other."""
    river = placed([shapely.box(990, 0, 1010, 2000)])[0]
    stands = grid().assign(geometry=lambda cells: cells.difference(river)).explode(ignore_index=True)
    water = gpd.GeoDataFrame({"m3": [0], "lake": [True]}, geometry=[river], crs=CRS)
    return pd.concat([stands, water], ignore_index=True).assign(stand_id=lambda cells: cells.index)


@pytest.mark.parametrize("skid_distance", [50, 500])
def test_no_wood_crosses_a_river_by_the_maps_edge_or_by_skidding(skid_distance):
    stands = with_a_river()
    banks = lines([(0, 200), (500, 200), (500, 0)], [(1100, 0), (1100, 2000)])
    problem = on_the_grid(banks, stands, propose=True, avoid={"lake": True}, skid_distance=skid_distance)
    assert set(haul_km(problem)) == set(stands.index[stands.centroid.x < EAST + 990])
    assert "Rule out fewer stands in roads.avoid" in " ".join(problem.forest.notes)


@pytest.mark.parametrize(("column", "in_a_km"), [("length_m", 1000), ("Length (ft)", 3280.8399), ("MILES", 0.6213712)])
def test_a_columns_name_gives_the_unit_of_its_lengths(column, in_a_km):
    tiny = TinyRoads(0)
    km = tiny.segments.pop("length_km")
    tiny.segments[column] = km * in_a_km
    problem = tiny.problem(columns={} if column == "length_m" else {"length_km": column})
    assert problem.model.schedules.network.km == pytest.approx(km.to_numpy())


def test_figures_that_look_wrong_get_a_note():
    tiny = TinyRoads(1)
    assert not tiny.problem().forest.notes
    assert "the haul costs more than any mill pays" in tiny.problem(haul_cost=120).forest.notes[-1]
    tiny.segments["length_km"] *= 1000
    assert "If those are metres" in tiny.problem().forest.notes[0]
    assert "New roads cost nothing" in on_the_grid(lines(MAIN), propose=True).forest.notes[-1]


def test_the_product_that_can_reach_no_mill_is_named():
    tiny = TinyRoads(0)
    tiny.segments = pd.concat([tiny.segments, tiny.segments[:1].assign(segment_id="apart", to="y", **{"from": "x"})])
    tiny.mills["pulp"]["node"] = "y"
    assert "no way to a mill that takes their birch," in tiny.problem().forest.notes[-1]


def test_a_limit_on_a_fronts_total_is_pointed_to_an_indicator():
    with pytest.raises(InputError, match='of = "road_built", across = "sum"'):
        TinyRoads(0).problem({"road_built_sum": {"max": 3}})


def test_a_table_as_a_spreadsheet_saves_it(tmp_path):
    tiny = TinyRoads(0)
    plan = tiny.problem().random_plans(1, 0)[0]
    expected = tiny.problem().evaluate(plan)["npv"]
    saved = tiny.segments.rename(columns={"from": "Start", "to": " TO ", "length_km": "km", "segment_id": "Road"})
    saved.to_csv(tmp_path / "roads.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    own = {"segments": tmp_path / "roads.csv", "columns": {"from": "start", "length_km": "KM", "segment_id": "Road"}}
    assert tiny.problem(**own).evaluate(plan)["npv"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "column", "cell", "message"),
    [
        ("segments", "length_km", -1, "row 2, column 'length_km': '-1' is negative"),
        ("segments", "to", "", "Name the node at each end"),
        ("segments", "segment_id", "s0", "is repeated"),
        ("segments", "haul", np.nan, "is empty"),
        ("stands", "node", "n77", "'n77' is no node"),
    ],
)
def test_a_faulty_cell_is_named(table, column, cell, message):
    tiny = TinyRoads(0)
    getattr(tiny, table).loc[1, column] = cell
    with pytest.raises(InputError, match=message):
        tiny.problem()


@pytest.mark.parametrize(
    ("mill", "message"),
    [
        ({"node": "n9", "prices": {"pine": 1, "birch": 1}}, "has no node 'n9'"),
        ({"node": "n1", "prices": {"pine": 1}}, "products.birch: no mill takes it"),
        ({"node": "n1", "prices": {"pine": 1, "birch": 1, "brich": 2}}, "Did you mean 'birch'"),
        ({"node": "n1", "prices": {"pine": [1, 2, 3], "birch": 1}}, "lists 3 values for 2 periods"),
        ({"at": (0, 0), "prices": {"pine": 1, "birch": 1}}, "the nodes have no coordinates"),
        ({"prices": {"pine": 1, "birch": 1}}, "needs either `node` or `at`"),
    ],
)
def test_a_faulty_mill_is_named(mill, message):
    tiny = TinyRoads(0)
    tiny.mills = {"town": mill}
    with pytest.raises(InputError, match=message):
        tiny.problem()
