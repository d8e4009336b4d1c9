"""Results name the user's schedules, read them back, and store them."""

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure
from real_forests import ROOT
from systems import needs_workbooks
from tiny_table import TinyTable

import zonation

NAMES = {"r0": "r0", "r1": "=1+1", "r2": "007", "r3": 'a, "b"', "r4": "Ääni $x$", "r5": "NA"}
GOALS = {"profit": {"maximize": 1}, "final_carbon": {"maximize": 60}}


@pytest.fixture(scope="module")
def problem():
    tiny = TinyTable(1, [6] * 12, GOALS, {"harvest": {"flow": "sequential", "tolerance": 0.1}})
    return tiny.problem(tiny.table.replace({"schedule": NAMES}))


@needs_workbooks
def test_a_saved_plan_reads_back_from_each_of_its_files(problem, tmp_path):
    result = zonation.solve(problem, lambda problem, run: np.arange(12) % 6)
    folder = result.save(tmp_path, excel=True)
    written = pd.read_csv(folder / "plan.csv", dtype=str, keep_default_na=False)
    assert written.schedule[:6].tolist() == ["r0", "'=1+1", "007", 'a, "b"', "Ääni $x$", "NA"]
    for name in ("plan.csv", "results.xlsx"):
        assert problem.evaluate(folder / name).genes.tolist() == result.plan.tolist()
    assert not any(
        cell.data_type == "f"
        for sheet in openpyxl.load_workbook(folder / "results.xlsx")
        for row in sheet
        for cell in row
    )
    stands = gpd.read_file(folder / "plan.gpkg", layer="stands")
    assert stands.schedule[:6].tolist() == list(NAMES.values())
    assert stands.profit.sum() == pytest.approx(result.outcomes["profit"])
    again = zonation.load_result(folder)
    pd.testing.assert_frame_equal(again.to_dataframe(), result.to_dataframe())
    plans = problem.random_plans(20, 1)
    pd.testing.assert_frame_equal(again.problem.evaluate(plans).to_dataframe(), problem.evaluate(plans).to_dataframe())


@pytest.mark.no_figures
def test_a_stored_front_is_picked_from_and_refined_within_its_flow(problem, tmp_path):
    front = zonation.load_result(zonation.pareto(problem, seed=1, generations=3).save(tmp_path))
    plans = pd.read_csv(tmp_path / "plans.csv", dtype=str, keep_default_na=False, index_col="stand_id")
    assert problem.evaluate(plans["2"]).genes.tolist() == front.plan(2).plan.tolist()
    floor = front.to_dataframe().harvest_1.median()
    picked, refined = (front.pick({"profit": 2}, f"harvest_1>={floor}", refine=refine) for refine in (False, True))
    assert refined.feasible
    assert refined.penalty <= picked.penalty
    assert refined.outcomes["harvest"][0] >= floor * (1 - 1e-9)


def test_the_lps_shares_are_listed_by_name(problem, tmp_path):
    result = zonation.exact(problem)
    shares = pd.read_csv(result.save(tmp_path, excel=True) / "shares.csv")
    assert len(shares) > 12
    np.testing.assert_allclose(shares.groupby("stand_id").share.sum(), 1)
    np.testing.assert_array_equal(zonation.load_result(tmp_path).shares, result.shares)


def test_a_name_that_the_stand_lacks_is_refused():
    with pytest.raises(zonation.InputError, match="'r4' is not a schedule of stand s0"):
        TinyTable(1).problem().evaluate(["r4", "r4", "r0", "r0", "r0"])


@pytest.mark.no_figures
def test_a_thesis_plan_scores_as_its_periods_were_edited(cli, problem_file, tmp_path):
    cli("solve", problem_file, "--out", "plan", "--generations", 1, "--seed", 1)
    plan = pd.read_csv("plan/plan.csv")
    plan.loc[plan.period == 1, "period"] = 3
    plan.to_csv("edited.csv", index=False)
    problem = zonation.load(problem_file)
    assert problem.evaluate("edited.csv").penalty == problem.evaluate(plan.period.to_numpy()).penalty
    assert "schedule and period disagree" in cli("evaluate", problem_file, "edited.csv").err


def test_pictures_need_no_map_area_or_period(tmp_path):
    table = pd.DataFrame({"stand_id": [1, 1, 2], "schedule": ["a", "b", "a"], "worth": [1, 2, 3]})
    bare = zonation.Problem(
        schedules={"table": table}, indicators={"worth": {"of": "worth"}}, goals={"worth": {"maximize": 1}}
    )
    result = zonation.solve(bare, seed=1, generations=1)
    assert {path.stem for path in (result.save(tmp_path) / "figures").iterdir()} == {
        "schedule_shares",
        "penalty",
        "history",
    }
    assert result.plot(ax=Figure().subplots()).get_xlabel() == "Stands"
    assert (tmp_path / "plan.csv").read_text() == "stand_id,period,zone,schedule\n1,0,harvest,b\n2,0,harvest,a\n"


def test_the_example_on_a_map_keeps_its_rules(tmp_path):
    result = zonation.solve(zonation.load(ROOT / "problems" / "simulator.toml"), seed=1, generations=20)
    stands = result.to_geodataframe()
    rows = pd.read_csv(ROOT / "problems" / "forest" / "schedules.csv", dtype={"stand_id": str}).merge(
        stands[["stand_id", "schedule"]]
    )
    cuts = rows[rows.clearcut == 1]
    for year in range(2030, 2080, 10):
        opened = stands[stands.stand_id.isin(cuts.stand_id[cuts.year.isin([year, year + 10])])]
        assert opened.union_all().area > 0
        assert gpd.GeoSeries([opened.buffer(0.01).union_all()]).explode().area.max() < 40.01e4
    assert result.feasible
