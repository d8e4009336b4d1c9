"""What `init` makes of FVS, Heureka, published yield tables and US inventories."""

import tomllib
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from real_forests import DATA, needs_data
from simulated_files import ACRES, fvs_tables, heureka_table, write_database, write_workbook, write_zip
from systems import needs_workbooks

import zonation

TABLES = fvs_tables()
HEUREKA = heureka_table()


def written():
    return tomllib.loads(Path("problem.toml").read_text("utf-8"))


def squares(path, count, crs=26910, **columns):
    """Of 10 ha each."""
    lefts = 500_000 + 1000 * np.arange(count)
    shapes = shapely.box(lefts, 5_000_000, lefts + 1000, 5_000_100)
    gpd.GeoDataFrame(columns, geometry=shapes, crs=26910).to_crs(crs).to_file(path)


@pytest.mark.parametrize(
    "name",
    ["FVSOut.db", pytest.param("FVSOut.xlsx", marks=needs_workbooks), "FVS_Summary2.csv", "FVS_Cases.csv", "a.zip"],
)
def test_fvs_needs_no_flags(cli, name):
    tables = {one: TABLES[one] for one in ("FVS_Cases", "FVS_Summary2")}
    files = {f"{one}.csv": table for one, table in tables.items()}
    if name.endswith("csv"):
        for one, table in files.items():
            table.to_csv(one, index=False)
    else:
        writers = {".db": write_database, ".xlsx": write_workbook, ".zip": lambda path, _: write_zip(path, files)}
        writers[Path(name).suffix](name, tables)
    assert "3 stands on 125 acres" in cli("init", name).out
    problem = zonation.load("problem.toml")
    found = problem.evaluate(["CC01", "THIN", "CC03"])
    cuts = np.array([40 * 4000 + 25 * 1000, 25 * 3800, 60 * 5600])
    assert found["lowest_harvest"] == pytest.approx(cuts.min())
    assert found["npv"] == pytest.approx(2.5 * cuts @ 1.04 ** -np.array([0, 10, 20.0]))
    assert problem.evaluate(["NONE", "THIN", "NONE"])["reserve_area"] == pytest.approx(100)
    assert problem.forest.notes == []
    best = zonation.exact(problem, "mip")
    assert best.feasible and best.outcomes["lowest_harvest"] > 0


@pytest.mark.parametrize("given", ["FVSOut.db", "stands.gpkg"])
@pytest.mark.parametrize("is_shared", [False, True])
def test_fvs_beside_a_map(cli, given, is_shared):
    write_database("FVSOut.db", TABLES)
    ids = {"stand_id": list("abcd"), "plot": ["0101", "0102", "0101", "0102"]} if is_shared else {"Stand": list(ACRES)}
    count = 3 + is_shared
    squares("stands.gpkg", count, **ids)
    cli("init", given)
    cut = zonation.load("problem.toml").evaluate(["CC01"] * count)["harvest"][0]
    assert cut == pytest.approx(count * 24.7105 * 4000, rel=1e-4)
    assert written()["units"]["area"] == "acres"


def test_fvs_with_a_list_of_areas_and_runs_that_start_in_different_years(cli):
    summary = TABLES["FVS_Summary2"]
    earlier = summary[(summary.StandID == "0101") & (summary.Year == 2055)].assign(Year=2019)
    write_database("FVSOut.db", TABLES | {"FVS_Summary2": pd.concat([earlier, summary])})
    Path("stands.csv").write_text("StandID,acres\n" + "".join(f"{stand},10\n" for stand in ACRES))
    assert "The others are 2019." in cli("init", "FVSOut.db").out
    assert zonation.load("problem.toml").evaluate(["CC01"] * 3)["harvest"] == pytest.approx([120_000, 0, 0, 0])


@pytest.mark.parametrize("stand", ["StandId", "Description", "Objekt"])
def test_heureka(cli, stand):
    HEUREKA.rename(columns={"StandId": stand}).to_csv("results.csv", sep=";", decimal=",", index=False)
    cli("init", "results.csv")
    assert written()["schedules"]["columns"]["id"] == stand
    problem = zonation.load("problem.toml")
    found = problem.evaluate(["Even + 1", "Even + 2", "Even + 3"])
    assert (found["lowest_harvest"], problem.periods) == (780, 3)
    assert problem.evaluate(["Unmanaged + 1"] * 3)["reserve_area"] == 14
    assert [note[:8] for note in problem.forest.notes] == ["Period 0"]


@pytest.mark.parametrize(
    "given",
    [["runs/run1.csv"], ["runs/*.csv"], ["runs"], ["runs.zip"], ["runs/run1.csv", "runs/run2.csv", "runs/run3.csv"]],
)
@pytest.mark.parametrize("dropped", [[], ["AlternativeNo"]])
def test_a_file_for_each_schedule(cli, given, dropped):
    Path("runs").mkdir()
    even = HEUREKA[HEUREKA.Category == "Even"].drop(columns="Category")
    runs = {f"runs/run{number}.csv": rows.drop(columns=dropped) for number, rows in even.groupby("AlternativeNo")}
    for name, rows in runs.items():
        rows.to_csv(name, index=False)
    write_zip("runs.zip", runs)
    cli("init", *given)
    assert zonation.load("problem.toml").evaluate([0, 1, 2])["harvest"].tolist() == [880, 1680, 780]


def test_several_tables_that_are_no_schedules(cli):
    write_zip("a.zip", {"stands.csv": "stand_id,ha,age\na,2,47.5\n", "curve.csv": "age,m3_ha\n10,5\n50,100\n"})
    assert "give init the one file that has the stands" in cli("init", "a.zip", code=2).err
    cli("init", "a.zip/stands.csv")
    assert zonation.load("problem.toml").evaluate([1])["timber"][0] == 200


@pytest.mark.parametrize(
    ("area", "volume", "cut", "units", "asked"),
    [
        ("acres", "mbf_per_acre", 65 * 30, {"area": "acres", "volume": "MBF"}, ""),
        ("acres", "volume", 65 * 30, {"area": "acres", "volume": "units"}, "volume_per"),
        ("area", "BdFt/ac", 65 * 30, {"area": "acres", "volume": "board feet"}, "area_unit"),
        ("acres", "m3_ha", 65 * 30 * 0.40468564, {"area": "acres", "volume": "m³"}, ""),
        ("hectares", "cuft_ac", 65 * 30 / 0.40468564, {"volume": "ft³"}, ""),
        ("hectares", "m3_ha", 65 * 30, None, ""),
    ],
)
@pytest.mark.parametrize("on_curves", [True, False])
def test_areas_and_volumes_agree_or_it_asks(cli, area, volume, cut, units, asked, on_curves):
    stands = pd.DataFrame({"stand_id": ["a", "b"], area: [40, 25], "age": 55} | ({} if on_curves else {volume: 30}))
    stands.to_csv("stands.csv", index=False)
    Path("table.csv").write_text(f"age,{volume}\n20,2\n50,30\n100,30\n")
    said = cli("init", "stands.csv", *["--curves", "table.csv"] * on_curves).out
    assert zonation.load("problem.toml").evaluate([1, 1])["timber"][0] == pytest.approx(cut)
    assert written().get("units") == units
    assert [key for key in ("volume_per", "area_unit") if f"forest.{key}:" in said] == [asked] * bool(asked)
    assert f"2 on 65 {'ha' if area == 'hectares' else 'acres'}" in cli("check", "problem.toml").out


def test_a_map_in_feet_suggests_acres(cli):
    squares("stands.gpkg", 2, crs=2913, volume=[30, 30])
    assert "forest.volume_per:" in cli("init", "stands.gpkg").out
    assert zonation.load("problem.toml").evaluate([1, 1])["timber"][0] == pytest.approx(2 * 24.71 * 30, rel=0.002)
    assert written()["goals"]["reserve_area"]["target"] == pytest.approx(0.15 * 49.4, rel=0.01)


@pytest.mark.parametrize(
    "curves",
    [
        "tipo,clase,edad,volumen\nP,1,20,9\nP,1,50,100\nP,2,20,9\nP,2,50,7\nE,1,20,9\nE,1,50,8\nE,2,20,9\nE,2,50,300\n",
        "zz,edad,volumen\nP,20,9\nE,20,9\nP,50,100\nE,50,300\n",
        "zz,edad,qq\nP,20,9\nP,50,100\nE,20,9\nE,50,300\n",
        "fuente,zz,edad,volumen\nx,P,20,9\nx,P,50,100\nx,E,20,9\nx,E,50,300\ny,P,20,1\ny,P,50,2\n",
        "zz,vol_20,vol_40,vol_50\nP,,60,100\nE,9,200,300\n",
        "especie,sitio,edad,volumen\nP,1,20,9\nP,1,50,100\nE,2,20,9\nE,2,50,300\n",
        "edad,P,E\n20,9,9\n50,100,300\n",
    ],
)
def test_curves_in_any_layout(cli, curves):
    Path("stands.csv").write_text("id_rodal,hectareas,edad,especie,sitio\na,2,47.5,P,1\nb,3,47.5,E,2\n")
    Path("table.csv").write_text(curves)
    cli("init", "stands.csv", "--curves", "table.csv")
    assert zonation.load("problem.toml").evaluate([1, 1])["timber"][0] == 2 * 100 + 3 * 300


@pytest.mark.parametrize("suffix", ["shp", "gpkg"])
@pytest.mark.parametrize("has_total", [True, False])
@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_ranks_are_not_products(cli, suffix, has_total):
    """As British Columbia's inventory has them. A shapefile cuts these names to LIVE_VOL_P, LIVE_VOL_1 and so on."""
    rng = np.random.default_rng(2)
    ranks = -np.sort(-rng.dirichlet(np.ones(4), 40) * rng.uniform(50, 400, (40, 1)), axis=1).T
    limits = {125: 1, 175: 0.93, 225: 0.85}
    name = "LIVE_VOL_PER_HA_SPP{}_{}" if has_total or suffix == "gpkg" else "LVLSP{}_{}"
    columns = {name.format(n, cm): one * part for n, one in enumerate(ranks, 1) for cm, part in limits.items()}
    columns |= {f"LIVE_STAND_VOLUME_{cm}": ranks.sum(axis=0) * part for cm, part in limits.items() if has_total}
    squares(f"vri.{suffix}", 40, **columns)
    cli("init", f"vri.{suffix}")
    problem = zonation.load("problem.toml")
    assert problem.products == ["timber"]
    assert problem.evaluate([1] * 40)["timber"][0] == pytest.approx(10 * ranks.sum())


def test_init_says_that_nothing_grows(cli):
    squares("stands.gpkg", 2, m3_ha=[100, 200])
    assert "nothing grows in these 150 years" in cli("init", "stands.gpkg", "--periods", 15, "--period-years", 10).out


@needs_data
def test_real_runs_in_a_zip_with_their_stands(cli):
    cli("init", DATA / "fvs" / "ecotrust.zip")
    schedules = written()["schedules"]
    assert schedules["columns"] == {"id": "cond", "schedule": ["rx", "offset"], "period": "year"}
    assert (schedules["key"], schedules["per"]) == ("cond", "acre")
    assert written()["indicators"]["harvest"]["of"].startswith("removed_merch")
