"""Layers of any format, loose or zipped, the choice among them, and the formats that are named but not read."""

import pickle
import tomllib
import zipfile

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st
from simulated_files import write_database, write_zip

import zonation
from zonation.files.toml_text import as_toml, key_of

IDS = ["s1", "s2", "s3"]


def stands(count=3):
    shapes = [shapely.box(500_000 + 300 * i, 5_900_000, 500_300 + 300 * i, 5_900_300) for i in range(count)]
    return gpd.GeoDataFrame({"stand_id": IDS[:count], "m3_ha": 200.0}, geometry=shapes, crs=26912)


def load(folder, name, more=""):
    (folder / "p.toml").write_text(
        f'[forest]\nstands = "{name}"\n{more}\n[horizon]\nperiods = 1\n[products.timber]\nvolume = "m3_ha"\n', "utf-8"
    )
    return zonation.load(folder / "p.toml")


def assert_is_the_layer(problem):
    assert problem.forest.ids.tolist() == IDS and len(problem.forest.pairs) == 2
    assert problem.evaluate([1, 1, 1])["timber"][0] == pytest.approx(27 * 200, rel=0.002)


def files_of(layer, folder, name="stands.shp", **options):
    folder.mkdir()
    layer.to_file(folder / name, **options)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


DRIVERS = {"kml": "LIBKML", "kmz": "LIBKML", "gml": "GML", "xml": "GML", "tab": "MapInfo File", "mif": "MapInfo File"}
DRIVERS |= {"sqlite": "SQLite", "geojsonl": "GeoJSONSeq", "fgb": "FlatGeobuf"}


@pytest.mark.parametrize("suffix", DRIVERS)
def test_whatever_gdal_reads(tmp_path, suffix):
    if DRIVERS[suffix] not in pyogrio.list_drivers():
        pytest.skip(f"this GDAL has no {DRIVERS[suffix]} driver")
    options = {"driver": DRIVERS[suffix]} | ({"SPATIAL_INDEX": "NO"} if suffix == "fgb" else {})
    files = files_of(stands(), tmp_path / "loose", f"stands.{suffix}", **options)
    assert_is_the_layer(load(tmp_path, f"loose/stands.{suffix}"))
    if suffix not in ("xml", "sqlite"):
        write_zip(tmp_path / "a.zip", files)
        assert_is_the_layer(load(tmp_path, "a.zip"))


def test_reading_gml_leaves_no_file_behind(tmp_path):
    stands().to_file(tmp_path / "stands.gml", driver="GML", XSISCHEMA="OFF")
    assert_is_the_layer(load(tmp_path, "stands.gml"))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["p.toml", "stands.gml"]


def test_a_tab_file_may_be_text(tmp_path):
    (tmp_path / "stands.tab").write_text("stand_id\tarea\tm3_ha\na\t2\t100\n")
    assert load(tmp_path, "stands.tab").evaluate([1])["timber"][0] == 200


@pytest.mark.parametrize("rename", ["forest/{}".format, "My forest\\GIS\\{}".format, str.upper, "Skóg/å{}".format])
def test_zips_as_macs_and_windows_make_them(tmp_path, rename):
    files = {rename(name): held for name, held in files_of(stands(), tmp_path / "parts").items()}
    hidden = {"forest/._stands.shp": b"\0\5", "__MACOSX/forest/._stands.shp": b"\0\5", "about.json": "{}"}
    write_zip(tmp_path / "a.zip", files | hidden)
    assert_is_the_layer(load(tmp_path, "a.zip"))


def test_a_macs_names_in_a_zip(tmp_path):
    """It writes UTF-8 with no flag, and an accent apart from its letter."""
    files = {name.replace("stands", "foXXXt"): held for name, held in files_of(stands(), tmp_path / "parts").items()}
    write_zip(tmp_path / "a.zip", files | files_of(stands(1), tmp_path / "other"))
    (tmp_path / "a.zip").write_bytes((tmp_path / "a.zip").read_bytes().replace(b"XXX", "e\u0302".encode()))
    assert_is_the_layer(load(tmp_path, "a.zip", 'layer = "foêt"'))


def test_two_layers_of_one_name_are_never_settled_by_the_first(tmp_path):
    files = {f"2019/{name}": held for name, held in files_of(stands(1), tmp_path / "old").items()}
    files |= {f"2024/{name}": held for name, held in files_of(stands(), tmp_path / "new").items()}
    write_zip(tmp_path / "a.zip", files)
    for layer in ("", 'layer = "stands"', 'layer = "Stands"'):
        with pytest.raises(zonation.InputError, match=r"2019/stands\.shp.*2024/stands\.shp"):
            load(tmp_path, "a.zip", layer)
    assert_is_the_layer(load(tmp_path, "a.zip", 'layer = "2024/stands.shp"'))
    assert_is_the_layer(load(tmp_path, "a.zip", 'layer = "2024/stands"'))
    assert_is_the_layer(load(tmp_path, "a.zip/2024/stands.shp"))


def test_names_that_differ_only_in_their_spelling(tmp_path):
    stands(1).to_file(tmp_path / "f.gpkg", layer="my stands")
    stands().to_file(tmp_path / "f.gpkg", layer="my_stands")
    assert_is_the_layer(load(tmp_path, "f.gpkg", 'layer = "my_stands"'))
    with pytest.raises(zonation.InputError, match="has 2 layers that fit"):
        load(tmp_path, "f.gpkg", 'layer = "My Stands"')


def test_a_layer_of_mixed_geometry_counts_if_it_has_polygons(tmp_path):
    mixed = stands()
    mixed.loc[0, "geometry"] = shapely.MultiPolygon([mixed.geometry[0]])
    mixed.to_file(tmp_path / "f.gpkg", layer="stands", promote_to_multi=False)
    roads = stands(2).set_geometry([shapely.Point(0, 0), shapely.LineString([(0, 0), (1, 1)])], crs=26912)
    roads.to_file(tmp_path / "f.gpkg", layer="roads")
    assert_is_the_layer(load(tmp_path, "f.gpkg"))
    stands(1).to_file(tmp_path / "f.gpkg", layer="survey")
    with pytest.raises(zonation.InputError, match=r"has 2 layers.*stands, survey"):
        load(tmp_path, "f.gpkg")


@pytest.mark.parametrize(
    "path", ["f.gdb/Stands", "f.gdb/Forest/Stands", "f.gpkg/main.Stands", "f.gpkg|layername=Stands"]
)
def test_a_layers_path_as_a_gis_gives_it(tmp_path, path):
    options = {"driver": "OpenFileGDB"} if "gdb" in path else {}
    for name, layer in {"Other": stands(1), "Stands": stands()}.items():
        layer.to_file(tmp_path / ("f.gdb" if options else "f.gpkg"), layer=name, **options)
    assert_is_the_layer(load(tmp_path, path))


def test_tables_in_a_database_and_a_zip(tmp_path):
    table = pd.DataFrame({"stand_id": ["007", "8"], "area": [2, 3], "m3_ha": [100, 10]})
    write_database(tmp_path / "a #1%.db", {"stands": table, "notes": table[:1]})
    write_zip(tmp_path / "a.zip", {"in/stands.csv": table, "in/pairs.csv": "007,8\n"})
    for name, more in [("a #1%.db/stands", ""), ("a #1%.db", 'sheet = "Stands"'), ("a.zip/in/stands.csv", "")]:
        problem = load(tmp_path, name, f'{more}\nadjacency = "a.zip/in/pairs.csv"')
        assert problem.evaluate([1, 1])["timber"][0] == 230 and problem.forest.ids.tolist() == ["007", "8"]
        assert problem.forest.pairs.tolist() == [[0, 1]]
    with pytest.raises(zonation.InputError, match=r"has 2 tables\. Name one with `sheet`"):
        load(tmp_path, "a #1%.db")
    with pytest.raises(zonation.InputError, match=r"Name one, as in a\.zip/in/stands\.csv"):
        load(tmp_path, "a.zip")


def test_a_note_on_a_zipped_table_names_no_folder(tmp_path):
    write_zip(tmp_path / "a.zip", {"stands.csv": "area,m3_ha\n2,100\nTotal,100\n"})
    notes = load(tmp_path, "a.zip").forest.notes
    assert len(notes) == 2 and all(note.startswith("a.zip") for note in notes)


@pytest.mark.parametrize(
    ("name", "held", "message"),
    [
        ("model.yld", b"; yields\n*Y ? pine\n_AGE vol\n1 5\n", "Woodstock model.*Export the yields"),
        ("areas.txt", b"*A pine good 12 40.5\n*A fir poor 3 12\n", "Woodstock model"),
        ("run.key", b"StdIdent\n0101\nProcess\n", "keyword file of FVS.*FVSOut.db"),
        ("forest.accdb", b"\0\1\0\0Standard ACE DB", "Access database"),
        ("stands.rds", b"\x1f\x8b\x08\0\0\0", "R data file"),
        ("map.qgz", b"PK\3\4\0\0", "GIS project"),
        ("stands.xyz9", b"\1\2\0\0\3", "no table or GIS layer"),
        ("stands.db", b"SQLite format 3\0" + bytes(200), "can't be read as a SQLite database"),
        ("stands.zip", b"PK\3\4", "can't be read as a zip"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, name, held, message):
    (tmp_path / name).write_bytes(held)
    with pytest.raises(zonation.InputError, match=message):
        load(tmp_path, name)


def test_a_zip_that_lacks_something(tmp_path):
    files = files_of(stands(), tmp_path / "parts")
    del files["stands.dbf"]
    for held, message in [(files, r"its \.dbf file is missing"), ({"map.pdf": "x"}, r"but only map\.pdf")]:
        write_zip(tmp_path / "a.zip", held)
        with pytest.raises(zonation.InputError, match=message):
            load(tmp_path, "a.zip")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("stands.csv", "x")
        archive.infolist()[0].flag_bits |= 1
    with pytest.raises(zonation.InputError, match="needs a password"):
        load(tmp_path, "a.zip")


def test_a_fault_has_its_file_place_and_cause(tmp_path):
    (tmp_path / "forest.csv").write_text("stand_id,area,m3_ha\na,2,much\n")
    with pytest.raises(zonation.InputError) as caught:
        load(tmp_path, "forest.csv", '[products.pulp]\nvolume = ["m3_ha", "m3_ha"]')
    error = pickle.loads(pickle.dumps(caught.value))
    assert [(fault.file, fault.place) for fault in error.found] == [
        (str(tmp_path / "p.toml"), "products.pulp.volume"),
        (str(tmp_path / "forest.csv"), "line 2, column 'm3_ha'"),
    ]
    assert error.faults[1] == f"{tmp_path / 'forest.csv'}, line 2, column 'm3_ha': 'much' is not a number. Correct it."
    assert str(zonation.InputError("one", "two")) == "one\ntwo"


PLAIN = st.text() | st.booleans() | st.integers(-(2**62), 2**62) | st.floats(allow_nan=False)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.text(),
    st.recursive(
        PLAIN, lambda one: st.lists(one, max_size=3) | st.dictionaries(st.text(), one, max_size=3), max_leaves=6
    ),
)
@example("\x1b\x7f", {"a.b": ["\x1b", '"\\']})
def test_any_setting_is_read_back_as_it_was_written(key, value):
    assert tomllib.loads(f"{key_of(key)} = {as_toml(value)}") == {key: value}
