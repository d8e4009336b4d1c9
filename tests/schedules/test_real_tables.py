"""The simulators' tables among the test forests, against their known answers and re-scored with pandas."""

from functools import cache

import pandas as pd
import pytest
from real_forests import DATA, needs_data

import zonation

pytestmark = needs_data
MATRICES = {
    "revenue": "Timber_revenues",
    "carbon": "Carbon_storage",
    "deadwood": "Deadwood_volume",
    "habitat": "Combined_HA",
}


@cache
def real(name):
    return zonation.load(DATA / name / "problem.toml")


def test_holdings():
    problem = real("holdings")
    result, proven = zonation.solve(problem, seed=1), zonation.exact(problem, "mip", gap=0)
    assert (round(proven.objective, 2), proven.status) == (31_612.19, "optimal")
    assert zonation.exact(problem).objective == pytest.approx(35_623.88, abs=0.005)
    table = pd.read_csv(DATA / "holdings" / "alternatives_290124.csv").query("holding == 2")
    plan = result.to_dataframe()[["stand_id", "schedule"]].astype(float).rename(columns={"stand_id": "unit"})
    totals = table.astype(float).merge(plan).sum()
    assert round(totals.npv_5_percent, 2) == 31_612.19
    assert totals.filter(like="harvest_value").min() >= 5000


@pytest.mark.parametrize(("holding", "best"), [(1, 45_654.952), (2, 42_937.004)])
def test_holdings_with_no_limits(tmp_path, holding, best):
    text = (DATA / "holdings" / "problem.toml").read_text("utf-8").split("[constraints]")[0]
    text = text.replace('"2.json', f'"{DATA.as_posix()}/holdings/{holding}.json').replace(
        "holding = 2", f"holding = {holding}"
    )
    (tmp_path / "p.toml").write_text(
        text.replace('"alternatives', f'"{DATA.as_posix()}/holdings/alternatives'), "utf-8"
    )
    assert round(zonation.solve(zonation.load(tmp_path / "p.toml"), seed=1, generations=1).outcomes["npv"], 3) == best


def test_region():
    assert zonation.exact(real("region")).objective == pytest.approx(463_755.24, abs=0.005)
    plan = zonation.solve(real("region"), seed=1, generations=60).to_dataframe()
    table = pd.read_csv(DATA / "region" / "schedules.csv.gz", dtype={"id": str})
    table = table.merge(plan, left_on=["id", "regime"], right_on=["stand_id", "schedule"])
    totals = (
        table[["Harvested_V", "V_total_deadwood"]]
        .mul(table.represented_area_by_NFIplot, axis=0)
        .groupby(table.year)
        .sum()
    )
    assert totals.Harvested_V.min() >= 0.99 * 463_755.24
    assert totals.V_total_deadwood.iloc[-1] >= 1.8e6


def test_boreal():
    problem = real("boreal")
    names = zonation.solve(problem, seed=1, generations=5).to_dataframe().schedule
    totals = {}
    for name, file in MATRICES.items():
        matrix = pd.read_csv(DATA / "boreal" / f"{file}.csv")
        totals[name] = matrix.to_numpy()[range(len(names)), matrix.columns.get_indexer(names)].sum()
    assert totals["revenue"] >= 0.999 * 229_444_461
    assert all(totals[name] >= limit.min for name, limit in problem.constraints.items())
    assert zonation.exact(problem).objective == pytest.approx(229_444_461, abs=0.5)
    mip = zonation.exact(problem, "mip")
    assert (mip.status, mip.feasible, mip.bound) == ("optimal", True, pytest.approx(229_444_461, rel=1e-7))


def test_each_of_boreals_indicators_alone():
    matrices = {name: DATA / "boreal" / f"{file}.csv" for name, file in MATRICES.items()}
    problem = zonation.Problem(schedules={"matrices": matrices})
    for name, best in zip(MATRICES, [249_966_739.0, 4_449_001.472, 218_153.215, 20_225.258], strict=True):
        result = zonation.solve(problem.with_goal(name, maximize=1), seed=1, generations=1)
        assert result.outcomes[name] == pytest.approx(best, abs=0.05 if name == "revenue" else 0.0005)
