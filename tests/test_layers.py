"""Polygons in each format and coordinate system."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely import MultiPolygon, Polygon, box

import zonation

X, Y = 500_000, 6_000_000


def squares(crs="EPSG:32633"):
    """Four hectares in a square, and one more 5 m to the east of it."""
    corners = [(0, 0), (100, 0), (0, 100), (100, 100), (205, 0)]
    shapes = [box(X + x, Y + y, X + x + 100, Y + y + 100 - 20 * (x > 200)) for x, y in corners]
    return gpd.GeoDataFrame({"stand_id": ["01", "02", "03", "04", "05"], "volume": 100.0}, geometry=shapes, crs=crs)


def load(folder, stands, forest="", product='volume = "volume"'):
    (folder / "p.toml").write_text(
        f'[forest]\nstands = "{stands}"\n{forest}\n[horizon]\nperiods = 1\n[products.w]\n{product}'
    )
    return zonation.load(folder / "p.toml")


@pytest.mark.parametrize("name", ["s.shp", "s.gpkg", "s.geojson", "s.gdb", "s.zip"])
def test_formats(tmp_path, name):
    if name == "s.zip":
        (tmp_path / "in" / "sub").mkdir(parents=True)
        squares().to_file(tmp_path / "in" / "sub" / "s.shp")
        shutil.make_archive(tmp_path / "s", "zip", tmp_path / "in")
    else:
        squares().to_file(tmp_path / name, **({"driver": "OpenFileGDB"} if name == "s.gdb" else {}))
    forest = load(tmp_path, name).forest
    assert forest.ids.tolist() == ["01", "02", "03", "04", "05"]
    assert forest.area == pytest.approx([1, 1, 1, 1, 0.8])
    assert (len(forest.pairs), forest.isolated().tolist()) == (6, ["05"])


def test_a_choice_of_layer(tmp_path):
    squares().to_file(tmp_path / "s.gpkg", layer="all")
    squares()[:2].to_file(tmp_path / "s.gpkg", layer="some")
    assert len(load(tmp_path, "s.gpkg", 'layer = "some"').forest) == 2
    with pytest.raises(zonation.InputError, match="all, some"):
        load(tmp_path, "s.gpkg")


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "+proj=utm +zone=33 +datum=WGS84 +units=us-ft"])
def test_measures_are_true_metres(crs):
    forest = zonation.Forest.from_dataframe(squares().to_crs(crs), neighbours=6)
    assert forest.area == pytest.approx([1, 1, 1, 1, 0.8], rel=1e-3)
    assert np.hypot(*(forest.xy[0] - forest.xy[3])) == pytest.approx(141.42, rel=1e-3)
    assert len(forest.pairs) == 7


def test_with_no_crs_the_units_are_asked_for():
    with pytest.raises(zonation.InputError, match="coordinate_unit"):
        zonation.Forest.from_dataframe(squares(None))
    assert zonation.Forest.from_dataframe(squares(None), coordinate_unit="ft").area[0] == pytest.approx(0.3048**2)


@pytest.mark.parametrize(("touch", "pairs"), [("point", 6), ("edge", 4), (4.0, 6), (5.5, 7)])
def test_kinds_of_neighbour(touch, pairs):
    assert len(zonation.Forest.from_dataframe(squares(), neighbours=touch).pairs) == pairs


def test_a_bow_tie_is_repaired_and_a_multipolygon_accepted():
    stands = squares()
    stands.loc[0, "geometry"] = Polygon([(X, Y), (X + 100, Y + 100), (X + 100, Y), (X, Y + 100)])
    stands.loc[4, "geometry"] = MultiPolygon([stands.geometry[4], box(X + 900, Y, X + 1000, Y + 100)])
    forest = zonation.Forest.from_dataframe(stands)
    assert forest.area[[0, 4]] == pytest.approx([0.5, 1.8])
    assert "Repaired 1 invalid polygon(s)" in forest.notes[0]


def test_a_joined_table_and_a_mill_as_a_point(tmp_path):
    squares().drop(columns="volume").to_file(tmp_path / "s.gpkg")
    pd.DataFrame({"stand_id": ["05", "04", "03", "02", "01"], "v": [5, 4, 3, 2, 1]}).to_csv(
        tmp_path / "v.csv", index=False
    )
    product = f'volume = "v"\nprice = 10\nhaul_cost = 1\nmill = [{X + 50}, {Y + 3050}]'
    assert load(tmp_path, "s.gpkg", 'join = { table = "v.csv" }', product).evaluate([1, 0, 0, 0, 0])[
        "npv"
    ] == pytest.approx(7)


def test_rows_are_numbered_where_there_is_no_id():
    forest = zonation.Forest.from_dataframe(squares().drop(columns="stand_id"))
    assert forest.ids.tolist() == list("12345")
    assert "row numbers" in forest.notes[0]
