"""Schedules in several files, named by several columns, shared between stands, and with a period 0."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from simulated_files import heureka_table, write_workbook, write_zip
from systems import needs_workbooks

import zonation

TODAY = heureka_table()
TABLE = TODAY[TODAY.Period > 0]
COLUMNS = {"schedule": ["Category", "AlternativeNo"], "area": "RepresentedArea"}
PLAN = ["Even + 1", "Even + 2", "Even + 3"]
CUT = [4 * 220, 7 * 240, 3 * 260]
RUNS = {f"{category}{number}": rows for (category, number), rows in TABLE.groupby(["Category", "AlternativeNo"])}
BARE_RUNS = {name: rows.drop(columns=["Category", "AlternativeNo"]) for name, rows in RUNS.items()}


def problem_of(table, forest=None, schedules=None, indicators=None, **settings):
    given = {"table": table, "columns": COLUMNS, "per": "ha"} | (schedules or {})
    indicators = {"cut": {"of": "SumVolumeCutTotal"}} | (indicators or {})
    return zonation.Problem(forest, schedules=given, indicators=indicators, **settings)


@pytest.mark.parametrize("source", ["list", "runs/*.csv", "runs", "runs.zip", "runs.zip/out", "runs.zip/out/*.csv"])
@pytest.mark.parametrize("has_names", [True, False])
def test_a_file_for_each_schedule(tmp_path, source, has_names):
    runs = RUNS if has_names else BARE_RUNS
    (tmp_path / "runs").mkdir()
    for name, rows in runs.items():
        rows.to_csv(tmp_path / "runs" / f"{name}.csv", index=False)
    (tmp_path / "runs" / "._Even1.csv").write_bytes(b"\0\5\x16\7")
    hidden = {"__MACOSX/out/._Even1.csv": b"\0\5", "out/.DS_Store": b"\0"}
    write_zip(tmp_path / "runs.zip", {f"out\\{name}.csv": rows for name, rows in runs.items()} | hidden)
    table = [tmp_path / "runs" / f"{name}.csv" for name in runs] if source == "list" else tmp_path / source
    problem = problem_of(table, schedules=None if has_names else {"columns": {"area": "RepresentedArea"}})
    assert problem.evaluate(PLAN if has_names else ["Even1", "Even2", "Even3"])["cut"].tolist() == CUT
    assert len(problem.schedules) == 12 and problem.forest.notes == []


@needs_workbooks
def test_a_sheet_for_each_schedule(tmp_path):
    write_workbook(tmp_path / "runs.xlsx", BARE_RUNS)
    problem = problem_of(tmp_path / "runs.xlsx", None, {"sheet": list(RUNS), "columns": {"area": "RepresentedArea"}})
    assert problem.evaluate(["Even1", "Even2", "Even3"])["cut"].tolist() == CUT


def test_each_file_keeps_its_own_decimal_mark_and_columns(tmp_path):
    (tmp_path / "a.csv").write_text("stand_id,schedule,cut\n007,a,1.200\n")
    (tmp_path / "b.csv").write_text("CUT;Schedule;Stand ID;note\n2,5;b;007;x\n1.200;c;007;y\n")
    problem = zonation.Problem(schedules={"table": tmp_path / "?.csv"}, indicators={"cut": {"of": "cut"}})
    assert problem.evaluate([[0], [1], [2]])["cut"].tolist() == [1.2, 2.5, 1200]
    assert problem.forest.ids.tolist() == ["007"]


def test_a_fault_names_its_own_file_and_line(tmp_path):
    spoilt = RUNS["Even2"].astype(object)
    spoilt.iloc[1, -1] = "much"
    write_zip(tmp_path / "runs.zip", {"a.csv": RUNS["Even1"], "b.csv": spoilt})
    with pytest.raises(zonation.InputError) as caught:
        problem_of(tmp_path / "runs.zip")
    (fault,) = caught.value.found
    assert (fault.file, fault.place) == (str(tmp_path / "runs.zip" / "b.csv"), "line 3, column 'SumVolumeCutTotal'")
    with pytest.raises(
        zonation.InputError, match=r"table 2\), row 1: .* repeated from the schedules \(table 1\), row 1"
    ):
        problem_of([RUNS["Even1"], RUNS["Even1"]])


@pytest.mark.parametrize(
    ("limit", "source", "message"),
    [
        ("zonation.files.stacking.MAX_FILES", "runs.zip", "stands for 4 files, over the limit of 3"),
        ("zonation.schedules.simulator_files.MAX_TABLE_ROWS", "runs.zip", "over the limit of 3 rows"),
        ("zonation.files.zips.MAX_TABLE_BYTES", "runs.zip", "Even1.csv: unpacks to more than the limit"),
        (None, "run*.csv", "no file fits this pattern"),
        (None, "runs.zip/*.xlsx", "no file in it fits"),
        (None, "runs.zip/Even.csv", "Did you mean 'Even"),
    ],
)
def test_limits_and_wrong_names(tmp_path, monkeypatch, limit, source, message):
    write_zip(tmp_path / "runs.zip", {f"{name}.csv": rows for name, rows in RUNS.items()})
    if limit:
        monkeypatch.setattr(limit, 3)
    with pytest.raises(zonation.InputError, match=message):
        problem_of(tmp_path / source)


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.integers(0, 999), st.integers(2, 5))
def test_rows_may_be_dealt_into_tables_in_any_way(seed, count):
    tables = [rows for _, rows in TABLE.groupby(np.random.default_rng(seed).integers(count, size=len(TABLE)))]
    assert problem_of(tables).evaluate(pd.Series(PLAN, ["A1", "A2", "A3"]))["cut"].tolist() == CUT


def test_a_plan_may_name_a_schedule_by_its_columns(cli, tmp_path):
    TABLE.to_csv("t.csv", index=False)
    (tmp_path / "plan.csv").write_text("StandId,Category,AlternativeNo\nA1,Even,01\nA2,Unmanaged,1\nA3,Even,3\n")
    (tmp_path / "p.toml").write_text(
        '[schedules]\ntable = "t.csv"\ncolumns = { schedule = ["Category", "AlternativeNo"] }\n'
        '[indicators]\ncut = { of = "SumVolumeCutTotal", across = "sum" }\n[goals]\ncut = { maximize = 1 }\n'
    )
    assert " 480 " in cli("evaluate", "p.toml", "plan.csv").out


def stands_on(*plots, **settings):
    stands = pd.DataFrame(
        {"stand_id": list("pqrs")[: len(plots)], "area_ha": [1, 2, 5, 9][: len(plots)], "plot": plots}
    )
    return zonation.Forest.from_dataframe(stands, **settings)


SHARED = {"key": "plot", "columns": {"schedule": COLUMNS["schedule"]}}
PLOTS = TABLE.assign(SumVolumeCutTotal=TABLE.SumVolumeCutTotal * TABLE.StandId.str[1].astype(int))


def test_stands_share_the_schedules_of_their_plot():
    problem = problem_of(PLOTS, stands_on("A3", "a1", "A3"), SHARED)
    assert problem.evaluate(PLAN)["cut"].tolist() == [1 * 3 * 220, 2 * 240, 5 * 3 * 260]
    assert problem.forest.notes == ["schedules.key: no stand takes the schedules of A2."]
    bare = problem_of(PLOTS, stands_on("A1", "lake", empty_volume=0), SHARED)
    assert bare.schedules.zone.tolist() == ["harvest"] * 4 + ["non-forest"]


def test_the_pieces_of_a_split_stand_share_them_too():
    problem = problem_of(PLOTS, stands_on("A1", "A2", split=1), SHARED)
    assert problem.evaluate(["Even + 1"] * 3)["cut"][0] == pytest.approx(220 + 2 * 2 * 220)


@pytest.mark.parametrize(
    ("plots", "schedules", "message"),
    [
        (("A1", "B7"), {}, "row 2, column 'plot': 'B7' has no schedule"),
        (("B1", "B7"), {}, "Name the column that holds StandId"),
        (("A1", "A1"), {"per": "stand"}, "must then be for an area"),
        ((), {}, r"needs \[forest\]"),
        (("A1",) * 4, {}, "gives the stands 48 rows, over the limit of 40"),
    ],
)
def test_a_fault_of_a_key_is_named(monkeypatch, plots, schedules, message):
    monkeypatch.setattr("zonation.schedules.shared_schedules.MAX_TABLE_ROWS", 40)
    with pytest.raises(zonation.InputError, match=message):
        problem_of(PLOTS, stands_on(*plots) if plots else None, SHARED | schedules)


MONEY = {"products": {"timber": {"volume": "SumVolumeCutTotal", "price": 1}}, "discount_rate": 0.1}


@pytest.mark.parametrize(
    ("labels", "years"),
    [
        ([0, 1, 2, 3], [2.5, 7.5, 12.5]),
        (["P0", "P1", "P2", "P3"], [2.5, 7.5, 12.5]),
        ([0, 2.5, 7.5, 12.5], [2.5, 7.5, 12.5]),
        ([0, 5, 10, 15], [5, 10, 15]),
    ],
)
def test_todays_state_is_no_period(labels, years):
    indicators = {"lowest": {"of": "SumVolumeCutTotal", "across": "min"}, "stock": {"of": "StandingVolume"}}
    problem = problem_of(TODAY.assign(Period=labels * 12), indicators=indicators, **MONEY)
    found = problem.evaluate(PLAN)
    assert (found["lowest"], found["cut"].tolist()) == (780, CUT)
    assert found["npv"] == pytest.approx(sum(cut / 1.1**year for cut, year in zip(CUT, years, strict=True)))
    assert "taken for today's state" in str(problem.forest.notes)


@pytest.mark.parametrize(("later", "across"), [(0, "sum"), (np.nan, "first"), (1, "first")])
def test_a_present_value_in_period_zero_stays_with_its_schedule(later, across):
    table = TODAY.assign(NPV=100 * TODAY.AlternativeNo * np.where(TODAY.Period == 0, 1, later))
    found = problem_of(table, indicators={"npv": {"of": "NPV", "across": across}}).evaluate(PLAN)
    assert (found["npv"], found["cut"].tolist()) == (4 * 100 + 7 * 200 + 3 * 300, CUT)


AT_ONCE = (TODAY.Period == 0) & (TODAY.Category == "Unmanaged")


@pytest.mark.parametrize(
    ("table", "settings"),
    [
        (TODAY.assign(SumVolumeCutTotal=TODAY.SumVolumeCutTotal + 5 * AT_ONCE), {}),
        (TODAY.assign(SumVolumeCutTotal=TODAY.SumVolumeCutTotal + 5), MONEY),
        (TODAY.assign(felled=AT_ONCE), {"schedules": {"opens": {"felled": 1}}}),
        (TODAY.assign(felled=AT_ONCE), {"schedules": {"reserve": {"felled": 0}}}),
        (TODAY.assign(felled=AT_ONCE), {"indicators": {"x": {"of": "StandingVolume", "where": {"felled": 1}}}}),
        (TODAY, {"periods": 4}),
        (TODAY, {"constraints": {"cut": {"min": [0, 1, 1, 1]}}}),
        (TODAY, {"indicators": {"now": {"of": "StandingVolume", "where": {"Period": 0}, "across": "sum"}}}),
    ],
)
def test_a_period_zero_that_is_used_stays(table, settings):
    assert problem_of(table, **settings).periods == 4


def test_a_file_that_cannot_be_stacked_is_not_passed_over():
    with pytest.raises(zonation.InputError, match=r"has no column Category .* give both files one header"):
        problem_of([RUNS["Even1"], RUNS["Even2"].rename(columns={"AlternativeNo": "Alt"})])
    assert "(table 2): has no rows" in str(problem_of([RUNS["Even1"], RUNS["Even2"][:0]]).forest.notes)
