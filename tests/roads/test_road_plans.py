"""A problem with roads, from its first draft to next year's plan."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
from real_forests import ROOT
from small_estate import as_result, estate, plan_of

import zonation
from zonation.explore.messages import Keeping
from zonation.explore.workbench import Workbench
from zonation.files.atomic import load_arrays, save_arrays
from zonation.report.land_base import land_base
from zonation.report.page_plans import plan_key
from zonation.report.scenario_tables import outcome_table, regret_table

ROADS = """
[roads]
segments = "segments.csv"
landing = "stand_id"
build_cost_per_km = 2000
upkeep_per_km = 100
haul_cost = 2
[mills.town]
node = "A"
prices = { timber = [60, 61, 62, 63, 64, 65] }
[mills.port]
node = "D"
prices = { timber = 61 }
"""
THINNED = {"price = 60\n": "", "min_age = 50": "min_age = 50\nthinnings = [{ age = 35, share = 0.3 }]"}
no_figures = pytest.mark.no_figures


def estate_with_roads(folder, more=""):
    """H has no road."""
    folder.mkdir(exist_ok=True)
    pairs = ["AB", "BC", "CD", "AE", "EF", "FG", "GC"]
    segments = pd.DataFrame(
        [(f"={pair}", *pair, 1.5) for pair in pairs], columns=["segment_id", "from", "to", "length_km"]
    )
    segments.to_csv(folder / "segments.csv", index=False)
    return estate(folder, ROADS + more, THINNED)


@pytest.fixture(scope="module")
def planned():
    return zonation.solve(zonation.load(ROOT / "problems" / "roads.toml"), seed=1, generations=3)


def test_a_thinning_needs_a_road_and_a_mill_too(tmp_path):
    problem = estate_with_roads(tmp_path)
    found = plan_of(problem, B="plain: thin 1, cut 3")
    assert found.actions["action"].tolist() == ["thinning", "clearcut"]
    assert found.deliveries["volume"].tolist() == pytest.approx(found.actions["timber_m3"].tolist())
    assert found.outcomes["road_built"].tolist() == [1.5, 0, 0, 0, 0, 0]
    assert found.outcomes["road_open"].tolist() == [1.5, 0, 1.5, 0, 0, 0]
    assert problem.allowed[-1].sum() == 1
    assert {line.label: line.stands for line in land_base(problem.model)}["With no road to a mill"] == 1


@pytest.mark.parametrize("landing", ["stand_id", "node"])
def test_a_simulators_schedules_are_hauled(landing):
    rows = [("A", "keep", 1, 0), ("A", "keep", 2, 0), ("A", "twice", 1, 10), ("A", "twice", 2, 30)]
    table = pd.DataFrame(rows, columns=["stand_id", "schedule", "period", "cut"])
    problem = zonation.Problem(
        schedules={"table": table.assign(area_ha=1, node="A")},
        products={"timber": {"volume": "cut"}},
        roads={"segments": pd.DataFrame({"from": ["A"], "to": ["M"], "length_km": [4]}), "landing": landing}
        | {"build_cost_per_km": 25, "haul_cost": 0.5},
        mills={"town": {"node": "M", "prices": {"timber": 20}}},
        goals={"npv": {"maximize": 1}},
    )
    assert zonation.solve(problem, seed=0, generations=2).outcomes["npv"] == pytest.approx(40 * (20 - 2) - 100)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({}, "products.timber.price: would count twice"),
        ({"price = 60\n": "", "plain]": "plain]\nthinnings = [{ age = 30, share = 0.3, price = 9 }]"}, "Use `mix`"),
    ],
)
def test_a_price_beside_the_mills_is_refused(tmp_path, change, message):
    estate_with_roads(tmp_path)
    with pytest.raises(zonation.InputError, match=message):
        estate(tmp_path, ROADS, change)


def test_a_folder_holds_its_routes_and_their_map(planned, tmp_path, cli, visit):
    folder = planned.save(tmp_path / "plan")
    again = zonation.load_result(folder)
    assert again.problem.evaluate(again.plan).values.tolist() == planned.values.tolist()
    assert planned.problem.evaluate(folder / "plan.csv").values == pytest.approx(planned.values)
    assert (folder / "figures" / "roads.png").exists()
    layer = gpd.read_file(folder / "plan.gpkg", layer="roads")
    assert layer.length.to_numpy() == pytest.approx(1000 * layer["length_km"].to_numpy(), abs=1)
    assert layer.groupby("built_in")["length_km"].sum().reindex(range(1, 5), fill_value=0).tolist() == pytest.approx(
        planned.outcomes["road_built"].tolist()
    )
    styles = pyogrio.read_dataframe(folder / "plan.gpkg", layer="layer_styles").set_index("f_table_name")
    assert all(f'value="{status}"' in styles.loc["roads", "styleQML"] for status in layer["status"])
    page = visit(folder)
    assert f"{planned.outcomes['road_cost'].sum():,.0f}" in page.inner_text("#road-work tr.total")
    assert f"{planned.outcomes['west_conifer'].sum():,.0f}" in page.inner_text("#deliveries tr.total")
    assert f"{planned.outcomes['cash_flow'].sum():,.0f}" in page.inner_text("#periods tr.total")
    assert page.locator("#new-roads tbody tr").count() == len(planned.roads.query("built and period == 1"))
    page.fill("#time", "1")
    assert "Road built now" in page.inner_text("#legend")
    page.fill("#time", "0")
    assert "Road built now" not in page.inner_text("#legend")


@no_figures
def test_an_edited_plan_gets_roads_for_its_new_cuts(planned, tmp_path, cli):
    folder = planned.save(tmp_path / "plan")
    plan = pd.read_csv(folder / "plan.csv")[["stand_id", "period"]]
    plan.loc[plan["period"] == 1, "period"] = 2
    plan.to_csv(folder / "plan.csv", index=False)
    printed = cli("evaluate", ROOT / "problems" / "roads.toml", folder / "plan.csv", "--out", "edited")
    assert "don't fit the plan in stand" in printed.err
    assert set(pd.read_csv(tmp_path / "edited" / "roads.csv")["period"]) == {2, 3, 4}


@no_figures
def test_a_users_own_roads_csv_is_never_replaced(planned, small, tmp_path):
    (mine := tmp_path / "mine").mkdir()
    (mine / "roads.csv").write_text("my own")
    as_result(small, small.random_plans(1, 0)[0]).save(mine)
    with pytest.raises(zonation.InputError, match=r"a roads\.csv that is no result's"):
        planned.save(mine, force=True)
    assert (mine / "roads.csv").read_text() == "my own"


@no_figures
@pytest.mark.parametrize("name", ["ends", "landing", "mill_node"])
def test_a_damaged_network_is_refused(tmp_path, name):
    folder = plan_of(estate_with_roads(tmp_path)).save(tmp_path / "plan")
    arrays, facts = load_arrays(folder / "result.npz", "")
    save_arrays(folder / "result.npz", arrays | {f"network_{name}": arrays[f"network_{name}"] + 99}, facts)
    with pytest.raises(zonation.InputError, match="can't be right"):
        zonation.load_result(folder)


@no_figures
def test_a_kept_plan_keeps_its_own_routes(tmp_path):
    front = zonation.pareto(estate_with_roads(tmp_path), objectives=["npv", "road_built"], seed=0, generations=2)
    bench = Workbench(front, front.save(tmp_path / "front"), 1)
    bench.keep(Keeping(name="first", genes=front.plans[0, :8].tolist(), key=plan_key(front.plans[0])))
    assert bench.shelf.kept("first").genes.tolist() == front.plans[0].tolist()
    assert bench.plans().plans[0].genes == front.plans[0, :8].tolist()
    assert pd.read_csv(tmp_path / "front" / "plans.csv").shape == (8, len(front) + 1)


def test_next_years_problem_has_the_roads_that_were_built(planned, tmp_path):
    later = zonation.advance(planned, 10, tmp_path)
    uncut = planned.plan[:287] <= 2
    rest = later.evaluate(np.where(uncut, 0, planned.plan[:287] - 2))
    network = later.model.schedules.network
    built = planned.problem.model.schedules.network.km[planned.problem.model.schedules.network.is_built].sum()
    assert network.km[network.is_built].sum() == pytest.approx(built + planned.outcomes["road_built"][:2].sum())
    assert rest["east_deciduous"] == pytest.approx(planned.outcomes["east_deciduous"][2:])
    assert rest["cash_flow"].sum() == pytest.approx(planned.outcomes["cash_flow"][2:].sum(), rel=0.02)
    assert later.model.settings.mills["east"].prices["deciduous"] == [38, 38]


def test_a_plan_is_scored_in_a_scenario_with_its_own_routes(tmp_path):
    problem = estate_with_roads(tmp_path, "[scenarios.dear]\nroads.haul_cost = 4\nmills.port.prices.timber = 90\n")
    found = zonation.solve(problem, seed=0, generations=5)
    scores = problem.evaluate_in_scenarios(found).set_index("scenario")
    assert scores.filter(like="haul_cost").loc["dear"].tolist() == pytest.approx(
        (2 * found.outcomes["haul_cost"]).tolist()
    )
    assert scores.filter(like="port_timber").loc["dear"].tolist() == pytest.approx(
        found.outcomes["port_timber"].tolist()
    )


def test_a_plan_that_needs_a_mill_which_a_scenario_lacks_is_marked(tmp_path):
    problem = estate_with_roads(tmp_path, '[scenarios.third]\nmills.new = { node = "C", prices = { timber = 99 } }\n')
    found = zonation.scenarios(problem, seed=0, generations=2, workers=1)
    cells = found.to_dataframe().set_index(["plan", "scenario"])["npv"]
    assert np.isnan(cells["third", "base"]) and cells["base", "third"] == pytest.approx(cells["base", "base"])
    regrets = regret_table(found)
    assert ["*" in cell for row in regrets.rows for cell in row[1:3]] == [False, False, True, False]
    assert "its routes and mills are chosen anew" in regrets.caption
    (row,) = (row for row in outcome_table(found).rows if row[0].startswith("Timber to new"))
    assert row[1] == "-" and float(row[2].replace(",", "")) == pytest.approx(
        found["third"].outcomes["new_timber"].mean(), abs=1
    )


def test_init_and_check_lead_to_a_problem_with_roads(cli, tmp_path):
    for name in ("stands.gpkg", "roads.geojson"):
        shutil.copy(ROOT / "problems" / "forest" / name, tmp_path)
    assert "km are proposed" in cli("init", "stands.gpkg", "--roads", "roads.geojson").out
    assert "No road:" not in cli("check", "problem.toml").out
    (tmp_path / "problem.toml").write_text((tmp_path / "problem.toml").read_text().replace("propose = true", ""))
    checked = cli("check", "problem.toml").out
    assert "No road:" in checked and "reach no mill: 1.1 km around segment C" in checked
