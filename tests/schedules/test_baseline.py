"""An earlier plan, as a baseline and as a start."""

import json

import numpy as np
import pandas as pd
import pytest
from small_estate import STANDS, as_result, estate, plan_of

import zonation
from zonation import InputError
from zonation.api.starts import start_plans
from zonation.report.page import payload_of
from zonation.report.spreadsheets import result_tables, write_csv
from zonation.report.summary import summary
from zonation.results.store import FILE, store

pytestmark = pytest.mark.filterwarnings("ignore::zonation.errors.Note")
OLD = {"A": "plain: cut 1, cut 6", "B": "plain: cut 3", "C": "plain: cut 2", "E": "plain: cut 4"}
LATER = {"first_year = 2030": "first_year = 2040"}


def save_tables(result, folder):
    """A result folder, without its pictures."""
    folder.mkdir()
    store(result, folder / FILE)
    for name, table in result_tables(result).items():
        write_csv(table, folder / f"{name}.csv")
    (folder / "summary.json").write_text(json.dumps(summary(result)))
    return folder


@pytest.fixture
def old(tmp_path):
    result = plan_of(estate(tmp_path), **OLD)
    save_tables(result, tmp_path / "old")
    result.to_dataframe()[["stand_id", "schedule"]].to_csv(tmp_path / "bare.csv", index=False)
    return result


def started(problem, start):
    table = as_result(problem, start_plans(problem.model, start)[0]).to_dataframe()
    return {row.stand_id: row.schedule for row in table.itertuples() if row.schedule != "uncut"}


@pytest.mark.parametrize("source", ["old", "old/plan.csv", "old/actions.csv", "bare.csv"])
def test_changed_area_is_what_was_worked_out_by_hand(source, old, tmp_path):
    problem = estate(tmp_path, f'[baseline]\nplan = "{source}"')
    new = plan_of(problem, A="plain: cut 1", B="plain: cut 4", C="plain: cut 2", G="plain: cut 1")
    assert new.outcomes["changed_area"].tolist() == [7, 0, 6, 6 + 8, 0, 4]
    assert new.changes[["stand_id", "year", "action", "next_action"]].to_numpy().tolist() == [
        ["G", 2035, "clearcut", "added"],
        ["B", 2055, "none", "later"],
        ["B", 2065, "clearcut", "later"],
        ["E", 2065, "none", "dropped"],
        ["A", 2085, "none", "later actions differ"],
    ]
    assert "4 (25.0 ha) are treated otherwise" in payload_of(new).remarks[0]


@pytest.mark.parametrize(
    "keys",
    [
        'plan = "old"',
        'plan = "old/plan.csv"',
        'plan = "old/actions.csv"\nuntil = 2090',
        'plan = "bare.csv"\nfirst_year = 2030',
    ],
)
def test_an_old_plan_is_matched_by_calendar_year(keys, old, tmp_path):
    problem = estate(tmp_path, f"[baseline]\n{keys}", LATER)
    new = plan_of(problem, A="plain: cut 5", B="plain: cut 3", C="plain: cut 1, cut 6", E="plain: cut 3")
    assert new.outcomes["changed_area"].tolist() == [0, 6, 6, 0, 0, 0]


def test_a_result_is_a_baseline_in_python_and_changes_can_be_limited(old, tmp_path):
    settings = old.problem.model.settings
    problem = zonation.Problem(
        zonation.Forest.from_dataframe(STANDS),
        periods=6,
        period_years=10,
        first_year=2030,
        products=settings.products,
        yields={"curves": tmp_path / "curves.csv", "key": "curve"},
        regimes=settings.regimes,
        goals=settings.goals,
        units={"area": "acres"},
        baseline={"plan": old},
    )
    assert plan_of(problem).outcomes["changed_area"][0] == pytest.approx(4 * 2.47105381)
    held = zonation.solve(problem.with_constraint("changed_area", max=0, to_period=3), seed=0, generations=3)
    assert held.actions.query("period <= 3")["stand_id"].tolist() == ["A", "C", "B"]
    again = zonation.load_result(save_tables(held, tmp_path / "held"))
    assert len(again.changes) and again.changes.equals(held.changes)
    front = zonation.pareto(problem, objectives=["npv", "changed_area"], seed=0, generations=5).to_dataframe()
    assert front["changed_area_sum"].min() == 0 and front["npv"].min() == pytest.approx(
        problem.evaluate(old.plan)["npv"]
    )


@pytest.mark.parametrize("source", ["old", "old/plan.csv", "old/actions.csv", "bare.csv", None])
def test_a_start_gives_way_to_the_nearest_schedule(source, old, tmp_path):
    start = tmp_path / source if source else old
    stricter = estate(tmp_path, "", {"min_age = 50": "min_age = 90"})
    assert started(stricter, start) == {"A": "plain: cut 1", "C": "plain: cut 3", "E": "plain: cut 4"}
    barred = estate(tmp_path, '[rules]\nmin_harvest_age = 60\n[[locks]]\nto = [2, 6]\nstands = ["E"]')
    assert started(barred, start) == OLD | {"A": "plain: cut 1", "B": "plain: cut 4", "E": "plain: cut 6"}
    if source != "bare.csv":
        later = {"A": "plain: cut 5", "B": "plain: cut 3", "C": "plain: cut 1", "E": "plain: cut 3"}
        assert started(estate(tmp_path, "", LATER), start) == later


def test_a_result_may_be_of_a_forest_that_has_lost_stands(old, tmp_path):
    fewer = {"[horizon]": 'where = { curve = "fast" }\n[horizon]'}
    problem = estate(tmp_path, '[baseline]\nplan = "old"', fewer)
    assert any("stand C, E, F, H, which is not in this forest" in note for note in problem.forest.notes)
    assert started(problem, tmp_path / "old") == started(problem, old) == {"A": OLD["A"], "B": OLD["B"]}
    with pytest.raises(InputError, match="is not a stand"):
        started(problem, tmp_path / "bare.csv")


def simulated(years, **more):
    rows = [
        (stand, name, year, 1 * (year == cut))
        for stand in "AB"
        for name, cut in {"rest": 0, **{f"fell{y}": y for y in years}}.items()
        for year in years
    ]
    table = pd.DataFrame(rows, columns=["stand_id", "schedule", "year", "cut"]).assign(area=3)
    return zonation.Problem(schedules={"table": table, **more.pop("keys", {})}, indicators={"v": {"of": "cut"}}, **more)


def test_a_simulators_table_takes_a_baseline_by_year(tmp_path):
    opens = {"opens": {"cut": 1}}
    folder = save_tables(
        as_result(simulated([2030, 2040, 2050], keys=opens), ["fell2030", "fell2050"]), tmp_path / "old"
    )
    rerun = simulated([2040, 2050, 2060], keys=opens, baseline={"plan": folder})
    assert rerun.evaluate(["fell2060", "fell2040"])["changed_area"].tolist() == [3, 3, 0]
    assert as_result(rerun, start_plans(rerun.model, folder)[0]).to_dataframe()["schedule"].tolist() == [
        "rest",
        "fell2050",
    ]


def test_a_table_that_tells_no_actions_counts_other_schedules(tmp_path):
    folder = save_tables(as_result(simulated([2030, 2040]), ["fell2030", "rest"]), tmp_path / "old")
    new = as_result(simulated([2030, 2040], baseline={"plan": folder}), ["fell2040", "rest"])
    assert new.outcomes["changed_area"].tolist() == [3, 0]
    assert new.changes.to_numpy().tolist() == [["A", "fell2030", "fell2040", 3]]


@pytest.mark.parametrize(
    ("text", "changes", "said"),
    [
        ("stand_id,year,action\nA,2035,mown", {}, "is not an action"),
        ("stand_id,year,action\nZ,2035,cut", {}, "none of this forest's stands"),
        ("stand_id,year,action\nA,2035,cut", {"first_year = 2030": ""}, "horizon.first_year"),
        ("stand_id,schedule\nA,plian cut", {}, "is not a schedule of stand A"),
        ("stand_id,when\nA,1", {}, "no column 'schedule'"),
        ("stand_id,year\nA,2035", {}, "no column 'action'"),
        ("stand_id,action\nA,cut", {}, "no column 'year'"),
    ],
)
def test_a_baseline_that_cannot_be_read_is_refused(text, changes, said, tmp_path):
    (tmp_path / "b.csv").write_text(text + "\n")
    with pytest.raises(InputError, match=said):
        estate(tmp_path, '[baseline]\nplan = "b.csv"', changes)


def test_the_thesis_plans_are_baselines_too(small, tmp_path):
    first, second = small.random_plans(2, 0)
    old = pd.DataFrame({"stand_id": small.forest.ids, "period": first})
    settings = small.model.settings
    problem = zonation.Problem(small.forest, periods=4, products=settings.products, baseline={"plan": old})
    periods = np.arange(1, 5)[:, None]
    expected = ((first == periods) != (second == periods)) @ small.forest.area
    assert problem.evaluate(second)["changed_area"] == pytest.approx(expected)
