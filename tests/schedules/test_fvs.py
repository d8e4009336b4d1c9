"""FVS's output in each of its forms, against figures worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from real_forests import DATA, needs_data
from simulated_files import fvs_tables, write_database, write_workbook, write_zip
from systems import needs_workbooks

import zonation

TABLES = fvs_tables()
CASES, SUMMARY, SUMMARY2 = TABLES.values()
PLAN = ["CC01", "THIN", "NONE"]
CUT = [40 * 4000 + 25 * 1000, 25 * 3800, 0, 0]
pytestmark = pytest.mark.no_figures


def problem_of(table, schedules=None, indicators=None, **settings):
    given = {"table": table, "columns": {"area": "SamplingWt"}, "per": "acre", "area_unit": "acres"}
    return zonation.Problem(
        schedules=given | {"opens": {"removed_share": {"min": 0.9}}} | (schedules or {}),
        products={"timber": {"volume": "RMCuFt", "price": 2}},
        indicators=indicators or {name.lower(): {"of": name} for name in ("MCuFt", "ATMCuFt", "ATBA")},
        **{"discount_rate": 0.04, "first_year": 2025} | settings,
    )


def assert_is_the_run(problem):
    found = problem.evaluate(PLAN)
    assert found["timber"] == pytest.approx(CUT)
    assert found["npv"] == pytest.approx(2 * (CUT[0] + CUT[1] / 1.04**10))
    assert found["mcuft"][0] == pytest.approx(125 * 4000)
    assert found["atmcuft"][:2] == pytest.approx([25 * 3000 + 60 * 4000, 40 * 800 + 60 * 4800])
    assert found["atba"] == pytest.approx(found["atmcuft"] / 20)
    assert problem.schedules.period.tolist() == [0, 1, 2, 3] * 3
    assert problem.forest.ids[-1] == "1201241020200500565680001"
    assert problem.forest.notes == []


@pytest.mark.parametrize("summary", ["FVS_Summary", "FVS_Summary2"])
@pytest.mark.parametrize("form", ["db", pytest.param("xlsx", marks=needs_workbooks), "zip", "csv", "db in a zip"])
def test_each_form_gives_the_same_problem(tmp_path, summary, form):
    tables = {"FVS_Cases": CASES, summary: TABLES[summary]}
    source = tmp_path / f"FVSOut.{form[-3:].strip() if form != 'xlsx' else form}"
    if form == "csv":
        for name, table in tables.items():
            table.to_csv(tmp_path / f"{name}.csv", index=False)
        source = tmp_path / "FVS_*.csv"
    elif form == "zip":
        write_zip(source, {f"run/{name}.csv": table for name, table in tables.items()} | {"readme.txt": "Run 7"})
    elif form == "db in a zip":
        write_database(tmp_path / "a.db", tables)
        write_zip(source, {"FVSOut.db": (tmp_path / "a.db").read_bytes()})
    else:
        (write_database if form == "db" else write_workbook)(source, tables | {"FVS_Error": CASES[["CaseID"]]})
    assert_is_the_run(problem_of(source))


def test_removals_count_once_on_whichever_row_they_stand():
    after = SUMMARY2.RmvCode == 2
    both = SUMMARY2.RMCuFt.mask(after, SUMMARY2.RMCuFt.shift())
    for removed in (both, both * after):
        assert_is_the_run(problem_of([SUMMARY2.assign(RMCuFt=removed), CASES]))


def test_rows_in_any_order():
    shuffled = problem_of([CASES[::-1], SUMMARY2.sample(frac=1, random_state=1)])
    assert shuffled.evaluate(pd.Series(PLAN, CASES.StandID.unique()))["timber"] == pytest.approx(CUT)


def test_a_filter_on_rmvcode_still_chooses_the_rows():
    problem = problem_of([SUMMARY2, CASES], {"where": {"RmvCode": [0, 2]}})
    assert problem.evaluate(PLAN)["mcuft"][0] == pytest.approx(25 * 3000 + 60 * 4000)


def test_another_table_of_the_database_joins_by_its_case(tmp_path):
    carbon = SUMMARY[["CaseID", "StandID", "Year"]].assign(Total_Stand_Carbon=SUMMARY.MCuFt / 100)[::-1]
    write_database(tmp_path / "FVSOut.db", TABLES | {"FVS_Carbon": carbon})
    sheets = {"sheet": ["FVS_Summary2", "FVS_Cases", "FVS_Carbon"], "where": {"RunTitle": "plan"}}
    problem = problem_of(tmp_path / "FVSOut.db", sheets, {"carbon": {"of": "Total_Stand_Carbon"}})
    assert problem.evaluate(PLAN)["carbon"][:2] == pytest.approx([125 * 40, 40 * 8 + 25 * 38 + 60 * 48])
    assert problem.forest.notes == []


def test_a_database_for_each_run_with_one_name_for_all(tmp_path):
    for name, cases in CASES.groupby("MgmtID"):
        (tmp_path / name).mkdir()
        tables = {
            "FVS_Cases": cases.assign(MgmtID="NONE"),
            "FVS_Summary2": SUMMARY2[SUMMARY2.CaseID.isin(cases.CaseID)],
        }
        write_database(tmp_path / name / "FVSOut.db", tables)
    with pytest.raises(zonation.InputError, match="two runs, as their CaseID differs"):
        problem_of(tmp_path / "*" / "FVSOut.db")
    problem = problem_of(tmp_path / "*" / "FVSOut.db", {"columns": {"schedule": "file", "area": "SamplingWt"}})
    assert problem.evaluate(PLAN)["timber"] == pytest.approx(CUT)


def test_eastern_and_western_stands_in_one_database(tmp_path):
    east = SUMMARY2.StandID == "0101"
    tables = {"FVS_Summary2_East": SUMMARY2[east].assign(SCuFt=1), "FVS_Summary2": SUMMARY2[~east].assign(TCuFt=1)}
    write_database(tmp_path / "FVSOut.db", tables | {"FVS_Cases": CASES})
    assert_is_the_run(problem_of(tmp_path / "FVSOut.db"))


@pytest.mark.parametrize(("first_year", "years"), [(None, 5), (2020, 5), (2025, 0), (2023, 2)])
def test_first_year_says_when_now_is(first_year, years):
    problem = problem_of([SUMMARY, CASES], first_year=first_year)
    assert problem.evaluate(["CC01", "NONE", "NONE"])["npv"] == pytest.approx(2 * 160_000 / 1.04**years)
    assert any("first_year = 2025" in note for note in problem.forest.notes) == (first_year is None)
    assert problem.model.schedules.calendar.span == "2025 to 2055"


def test_a_saved_result_keeps_its_years_and_its_npv(tmp_path):
    problem = problem_of([SUMMARY2, CASES], goals={"npv": {"maximize": 1}})
    zonation.exact(problem, "mip").save(tmp_path / "plan")
    assert set(pd.read_csv(tmp_path / "plan" / "actions.csv").year) == {2025}
    assert zonation.load_result(tmp_path / "plan").outcomes["npv"] == pytest.approx(2 * 125 * 4000)


def test_values_that_are_not_read_for_an_acre_get_a_note():
    assert "FVS gives its values for an acre" in str(problem_of([SUMMARY, CASES], {"per": "ha"}).forest.notes)


@pytest.mark.parametrize(
    ("tables", "settings", "message"),
    [
        ([SUMMARY, CASES[1:]], {}, "column 'CaseID': '00000000-7e1a' is no case of"),
        ([SUMMARY, CASES], {"first_year": 2030}, "the schedules start in 2025"),
        ([SUMMARY, CASES.assign(MgmtID="NONE")], {}, "two runs"),
        ([SUMMARY.assign(StandID=SUMMARY.StandID.astype(float)), CASES], {}, "a spreadsheet has rounded"),
    ],
)
def test_a_fault_is_named(tables, settings, message):
    with pytest.raises(zonation.InputError, match=message):
        problem_of(tables, **settings)


@needs_data
def test_real_stands_that_share_the_runs_of_a_condition(tmp_path):
    (tmp_path / "p.toml").write_text(f"""
        [forest]
        stands = '{DATA}/fvs/ecotrust.zip'
        columns = {{ id = "name", area = "ACRES" }}
        area_unit = "acres"
        [schedules]
        table = '{DATA}/fvs/ecotrust.zip'
        columns = {{ id = "cond", schedule = ["rx", "offset"] }}
        key = "cond"
        per = "acre"
        [indicators]
        cut = {{ of = "removed_merch_bdft", across = "sum" }}
        [goals]
        cut = {{ maximize = 1 }}
    """)
    problem = zonation.load(tmp_path / "p.toml")
    assert (len(problem.schedules), problem.periods) == (37 * 450 // 3, 21)
    assert zonation.exact(problem, "lp").outcomes["cut"] == pytest.approx(31_945_654.3, abs=0.1)


@needs_data
def test_real_summaries():
    files = [DATA / "fvs" / "FVS_Summary.csv", DATA / "fvs" / "FVS_Cases.csv"]
    assert problem_of(files, first_year=2014).evaluate(["NONE"] * 50)["mcuft"][0] == pytest.approx(247_616)
    path = DATA / "fvs" / "Summary2_East.csv"
    problem = problem_of(path, {"columns": {}, "per": "stand", "where": {"Year": {"min": 2005}}}, first_year=2005)
    expected = pd.read_csv(path).groupby("Year").MCuFt.sum().loc[2005:].to_numpy()
    assert problem.evaluate(np.zeros(32, int))["mcuft"] == pytest.approx(expected)
    assert "keeps 672 of the 744 rows" in str(problem.forest.notes)
