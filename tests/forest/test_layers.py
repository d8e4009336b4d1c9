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


@pytest.mark.parametrize(
    ("name", "column", "first"), [("s.shp", "FID", 0), ("s.gpkg", "fid", 1), ("s.gdb", "OBJECTID", 1)]
)
def test_feature_ids_serve_as_stand_ids(tmp_path, name, column, first):
    squares().to_file(tmp_path / name, **({"driver": "OpenFileGDB"} if name == "s.gdb" else {}))
    (tmp_path / "n.csv").write_text(f"src_{column},nbr_{column}\n{first},{first + 1}\n")
    if first == 0:
        with pytest.raises(zonation.InputError, match='set id = "FID"'):
            load(tmp_path, name, 'adjacency = "n.csv"')
    problem = load(tmp_path, name, f'adjacency = "n.csv"\ncolumns = {{ id = "{column}" }}')
    assert (problem.forest.ids.tolist(), problem.forest.pairs.tolist()) == (
        [str(first + i) for i in range(5)],
        [[0, 1]],
    )
    saved = zonation.exact(problem).save(tmp_path / "lp")
    assert gpd.read_file(saved / "plan.gpkg").stand_id.tolist() == problem.forest.ids.tolist()


def test_a_quality_column_as_a_shapefile_shortens_it(tmp_path):
    squares().assign(reserve_qu=0.5, age=130).to_file(tmp_path / "s.shp")
    assert load(tmp_path, "s.shp").evaluate([0] * 5)["reserve_value"] == pytest.approx(2.4)


@pytest.mark.parametrize(
    ("forest", "note"),
    [
        ('columns = { area = "m2" }\narea_unit = "m2"\ncrs = "EPSG:32633"\nadjacency = "near.csv"', ""),
        ('columns = { area = "m2" }', "adds up to 48,000.0 ha, but the polygons to 4.8 ha"),
        ('crs = "EPSG:32634"', "replaces the coordinate system"),
        ('adjacency = "far.csv"', "100% of the pairs"),
        ('adjacency = "near.csv"\nneighbours = 20', "forest.neighbours has no effect"),
    ],
)
def test_settings_that_contradict_the_polygons_get_a_note(tmp_path, forest, note):
    squares().assign(m2=squares().area).to_file(tmp_path / "s.gpkg")
    (tmp_path / "near.csv").write_text("a,b\n01,02\n02,05\n")
    (tmp_path / "far.csv").write_text("a,b\n01,05\n03,05\n")
    notes = load(tmp_path, "s.gpkg", forest).forest.notes
    assert [note in line for line in notes] == [True] * bool(note)


def test_a_layer_with_no_shapes_is_not_taken_for_lines():
    with pytest.raises(zonation.InputError, match="stand 01, 02, 03, 04, 05 has no shape"):
        zonation.Forest.from_dataframe(squares().set_geometry([None] * 5, crs="EPSG:32633"))


def test_a_layer_of_lines_is_refused(tmp_path):
    squares().set_geometry(squares().boundary).to_file(tmp_path / "s.gpkg")
    with pytest.raises(zonation.InputError, match="holds lines"):
        load(tmp_path, "s.gpkg")


@pytest.mark.parametrize(
    "table",
    [
        "stand_id,n1,n2,n3\n01,02,03,04\n02,04,,\n03,04,,\n05,,,\n",
        "id,count,neighbour 1,neighbour 2,neighbour 3\n01,3,02,03,04\n02,1,04\n03,1,04\n",
        "id,n1,n2,n3,note\n01,02,03,04,checked\n02,04,,,\n03,04,,,\n",
        "id,neighbours,,\n01,02,03,04\n02,04,,\n03,04,,\n",
        "05\n02,04\n01,02,03,04\n04,03\n",
        "a,b,length\n01,02,3\n01,03,4\n01,04,\n02,04,5\n03,04,1\n",
    ],
)
def test_a_neighbour_table_may_have_a_row_for_each_stand(tmp_path, table):
    squares().to_file(tmp_path / "s.gpkg")
    (tmp_path / "n.csv").write_text(table)
    assert load(tmp_path, "s.gpkg", 'adjacency = "n.csv"').forest.pairs.tolist() == [
        [0, 1],
        [0, 2],
        [0, 3],
        [1, 3],
        [2, 3],
    ]


@pytest.mark.parametrize("header", ["", "a,b,length\n", "id1,id2,length\n"])
def test_a_third_column_of_a_pair_list_is_no_neighbour(tmp_path, header):
    squares().to_file(tmp_path / "s.gpkg")
    (tmp_path / "n.csv").write_text(f"{header}01,02,4\n02,04,5\n03,04,1\n")
    assert load(tmp_path, "s.gpkg", 'adjacency = "n.csv"').forest.pairs.tolist() == [[0, 1], [1, 3], [2, 3]]
