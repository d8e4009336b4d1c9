"""What a file says about itself may be missing, or a placeholder."""

import sqlite3
import struct
import warnings
import zipfile
from contextlib import closing

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
import xlrd
import xlsxwriter
import xlwt
from systems import needs_workbooks

import zonation
from zonation.files.formula_errors import formula_errors

IDS = ["Łąka", "Sjö", "森"]


def three_stands(**columns):
    shapes = [shapely.box(5e5 + 1000 * i, 6e6, 5e5 + 1000 * i + 1000, 6e6 + 1000) for i in range(3)]
    return gpd.GeoDataFrame({"stand_id": list("abc"), "m3": 9.0} | columns, geometry=shapes, crs=26910)


def load(stands, forest="", rest=""):
    text = f"[forest]\nstands = '{stands.name}'\n{forest}\n[horizon]\nperiods = 2\n[products.timber]\nvolume = 'm3'\n"
    (path := stands.with_name("problem.toml")).write_text(text + rest)
    return zonation.load(path)


@pytest.mark.parametrize("code", [-1, 0])
def test_an_undefined_coordinate_system_is_none(tmp_path, code):
    three_stands().to_file(path := tmp_path / "stands.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        for table in ("gpkg_geometry_columns", "gpkg_contents"):
            database.execute(f"UPDATE {table} SET srs_id = {code}")
    with pytest.raises(zonation.InputError, match="no coordinate system"):
        load(path)
    assert load(path, "coordinate_unit = 'ft'").forest.area == pytest.approx([100 * 0.3048**2] * 3)


@pytest.mark.parametrize("page", [None, "", "System", "ISO-8859-1"])
def test_a_shapefile_in_utf8_that_does_not_say_so(tmp_path, page):
    three_stands(stand_id=IDS, größe=1).to_file(path := tmp_path / "stands.shp", encoding="utf-8")
    path.with_suffix(".cpg").unlink() if page is None else path.with_suffix(".cpg").write_text(page)
    forest = load(path).forest
    assert (forest.ids.tolist(), list(forest.attributes)[-1], forest.notes) == (IDS, "größe", [])


def test_a_shapefile_in_a_code_page_that_does_not_say_so(tmp_path):
    three_stands(stand_id=["Café", "Œil", "c"]).to_file(path := tmp_path / "stands.shp", encoding="cp1252")
    path.with_suffix(".cpg").unlink()
    forest = load(path).forest
    assert forest.ids.tolist() == ["Café", "Œil", "c"]
    assert "Windows-1252" in forest.notes[0]


@pytest.mark.parametrize("shown", ["#DIV/0!", "#N/A", "#REF!"])
@needs_workbooks
def test_an_error_cell_is_not_an_empty_one(tmp_path, shown):
    with xlsxwriter.Workbook(path := tmp_path / "stands.xlsx") as book:
        book.add_worksheet("empty")
        sheet = book.add_worksheet()
        for row, cells in enumerate([("stand_id", "area_ha", "m3"), ("a", 4), ("b", 5)], 2):
            sheet.write_row(row, 27, cells)
        sheet.write_formula(3, 29, "=1+1", None, 2)
        sheet.write_formula(4, 29, "=A1", None, shown)
    with pytest.raises(zonation.InputError, match=f"row 5, column 'm3': \"{shown} .* is not a number\\. "):
        load(path, "empty_volume = 0")


@needs_workbooks
def test_a_formula_that_was_never_calculated(tmp_path):
    book = openpyxl.Workbook()
    for cells in [("stand_id", "area_ha", "m3"), ("a", 4, 7), ("b", 5, "=B3*2")]:
        book.active.append(cells)
    book.save(path := tmp_path / "stands.xlsx")
    with pytest.raises(zonation.InputError, match="not yet calculated"):
        load(path, "empty_volume = 0")


def test_error_cells_in_the_other_kinds_of_workbook(tmp_path):
    def record(kind, body):
        return bytes([kind & 127 | 128, kind >> 7] if kind > 127 else [kind]) + bytes([len(body)]) + body

    book = xlwt.Workbook()
    book.add_sheet("stands").row(2).set_cell_error(1, "#DIV/0!")
    book.save(tmp_path / "old.xls")
    with zipfile.ZipFile(tmp_path / "open.ods", "w") as ods:
        cells = '<table-cell number-columns-repeated="1"/><table-cell c:value-type="error"><p>#DIV/0!</p></table-cell>'
        rows = f'<table-row number-rows-repeated="2"/><table-row>{cells}</table-row>'
        ods.writestr("content.xml", f'<a xmlns="t" xmlns:c="c"><spreadsheet><table>{rows}</table></spreadsheet></a>')
    with zipfile.ZipFile(tmp_path / "binary.xlsb", "w") as xlsb:
        xlsb.writestr("xl/workbook.bin", record(156, struct.pack("<III", 0, 1, 2) + "r1".encode("utf-16-le")))
        xlsb.writestr("xl/_rels/workbook.bin.rels", '<a><b Id="r1" Target="sheet.bin"/></a>')
        xlsb.writestr("xl/sheet.bin", record(0, struct.pack("<I", 2)) + record(11, struct.pack("<IIB", 1, 0, 7)))
    for name in ("old.xls", "open.ods", "binary.xlsb"):
        assert list(formula_errors(tmp_path / name, 0, "stands")) == [(2, 1, "#DIV/0!")]


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_very_long_field(tmp_path, separator):
    outline = shapely.Point(5e5, 6e6).buffer(200, 3000).wkt
    table = pd.DataFrame({"WKT": outline, "stand_id": ["a", "b"], "area_ha": [4, 5], "m3": 9})
    table.to_csv(path := tmp_path / "stands.csv", sep=separator, index=False)
    forest = load(path).forest
    assert (forest.area.tolist(), forest.attributes["WKT"][1]) == ([4, 5], outline)


def test_a_quote_that_is_never_closed_loses_no_rows(tmp_path):
    (path := tmp_path / "stands.csv").write_text('stand_id,area_ha,m3,remark\na,4,9,\nb,5,9,"wet\nc,6,9,\n')
    with pytest.raises(zonation.InputError, match="line 3: has a quote that isn't closed"):
        load(path)


@pytest.mark.parametrize("shape", [None, shapely.Polygon()])
def test_an_empty_shape_gets_one_message(tmp_path, shape):
    layer = three_stands()
    layer.loc[1, "geometry"] = shape
    layer.to_file(path := tmp_path / "stands.gpkg")
    with warnings.catch_warnings(action="error"), pytest.raises(zonation.InputError) as caught:
        load(path, rest="[rules]\ngreen_up = 5\n[goals]\nreserve_mst = { target = 0, over = 1 }")
    assert [fault.split(": ")[-1] for fault in caught.value.faults] == [
        "stand b has no shape. Draw it, or remove the row."
    ]


@pytest.mark.parametrize(
    ("suffix", "forest", "rest", "said"),
    [
        (".gpkg", "", "[yields]\ncurves = 'curve.csv'", "No product reads the curves"),
        (".gpkg", "coordinate_unit = 'ft'", "", "coordinate_unit plays no part"),
        (".gpkg", "area_unit = 'm2'", "", "area_unit plays no part"),
        (".csv", "neighbours = 'edge'", "", "neighbours plays no part"),
        (".csv", "crs = 3005", "", "crs plays no part"),
        (".csv", "sheet = 'stands'", "", "has no sheets"),
    ],
)
def test_a_setting_that_plays_no_part_gets_a_note(tmp_path, suffix, forest, rest, said):
    layer, path = three_stands(age=80, area_ha=100), tmp_path / f"stands{suffix}"
    layer.to_file(path) if suffix == ".gpkg" else layer.drop(columns="geometry").to_csv(path, index=False)
    (tmp_path / "curve.csv").write_text("age,volume\n40,60\n100,400\n")
    assert load(path).forest.notes == []
    assert [said in note for note in load(path, forest, rest).forest.notes] == [True]


@pytest.mark.parametrize(
    ("columns", "each"),
    [
        ({"vol": 300, "vol_saw": 180, "vol_pulp": 90, "vol_increment": 8}, 270),
        ({"vol_total": 300, "vol_pine": 200, "vol_birch": 100, "vol_saw": 180, "vol_pulp": 90, "vol_dead": 20}, 300),
        ({"live_vol_125": 300, "live_vol_175": 260}, 300),
        ({"volume": 300, "sawlog_volume": 80}, 300),
        ({"pine_m3_ha": 200, "birch_m3_ha": 100}, 300),
    ],
)
def test_init_counts_wood_once(cli, tmp_path, columns, each):
    three_stands(**columns).drop(columns="m3").to_file(tmp_path / "stands.gpkg")
    cli("init", "stands.gpkg")
    problem = zonation.load("problem.toml")
    assert sum(np.sum(problem.evaluate([1] * 3)[name]) for name in problem.products) == pytest.approx(300 * each)


def test_curves_with_no_rows(tmp_path):
    three_stands(age=80).to_file(path := tmp_path / "stands.gpkg")
    (tmp_path / "curve.csv").write_text("age,volume\n")
    with pytest.raises(zonation.InputError, match="no curves"):
        load(path, rest="[yields]\ncurves = 'curve.csv'")


def test_an_xls_is_checked_on_the_sheet_that_was_read(tmp_path):
    book = xlwt.Workbook()
    for name in ("chart", "stands", "spare"):
        book.add_sheet(name)
    book.get_sheet(1).row(2).set_cell_error(1, "#DIV/0!")
    book.save(path := tmp_path / "old.xls")
    # The byte before a sheet's name says that it is a chart, which xlrd then doesn't count.
    path.write_bytes(path.read_bytes().replace(b"\x00\x05\x00chart", b"\x02\x05\x00chart"))
    assert xlrd.open_workbook(path, on_demand=True).sheet_names() == ["stands", "spare"]
    assert list(formula_errors(path, 1, "stands")) == [(2, 1, "#DIV/0!")]
