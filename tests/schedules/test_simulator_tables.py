"""[schedules] in each shape and file type, and with the faults that real exports have."""

import gzip
import sys
import tracemalloc
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from systems import needs_workbooks
from tiny_table import TinyTable

import zonation

LONG = """\
stand_id,schedule,year,area,cut,clearcut
A,rest,2030,2,0,0
A,rest,2040,2,0,0
A,fell,2030,2,150.5,1
A,fell,2040,2,0,0
B,rest,2030,3,0,0
B,rest,2040,3,0,0
B,thin,2030,3,40,0
B,thin,2040,3,30,0
B,fell,2030,3,0,0
B,fell,2040,3,200,1
"""
LINES = LONG.splitlines(keepends=True)
HARVEST = {"harvest": {"of": "cut", "unit": "m³"}}
FILTERS = {"per": "ha", "reserve": {"schedule": "rest"}, "opens": {"clearcut": 1}}


def frame(text=LONG):
    return pd.read_csv(StringIO(text))


def problem_of(table, forest=None, indicators=HARVEST, schedules=None, **settings):
    given = {"table": table} | FILTERS | (schedules or {})
    return zonation.Problem(forest, schedules=given, indicators=indicators, **settings)


def assert_is_the_long_table(problem):
    plan = pd.Series({"A": "fell", "B": "thin"})
    assert problem.evaluate(plan)["harvest"].tolist() == [2 * 150.5 + 3 * 40, 3 * 30]
    found = problem.schedules.set_index(["stand_id", "schedule"]).sort_index()
    assert found.period.tolist() == [1, 0, 2, 0, 0]
    assert found.zone.tolist() == ["harvest", "reserve", "harvest", "reserve", "harvest"]


def forest_of(*ids, **settings):
    return zonation.Forest.from_dataframe(pd.DataFrame({"stand_id": ids, "area_ha": [2, 3, 4][: len(ids)]}), **settings)


WRITERS = {
    "s.csv": lambda path: path.write_text(LONG),
    "s.csv.gz": lambda path: path.write_bytes(gzip.compress(LONG.encode())),
    "s.xlsx": lambda path: frame().to_excel(path, index=False, startrow=2),
    "s.parquet": lambda path: (
        frame().astype({"schedule": "category", "clearcut": bool}).set_index("stand_id").to_parquet(path)
    ),
    "excel.csv": lambda path: path.write_text(
        "Run 7\n\n" + LONG.replace(",", ";").replace(".", ",") + "Total;;;;420\n", "utf-16"
    ),
    "shuffled.tsv": lambda path: (
        frame().sample(frac=1, random_state=1).rename(columns=str.upper).to_csv(path, sep="\t")
    ),
}


@pytest.mark.parametrize("name", [pytest.param(name, marks=[needs_workbooks] * ("xls" in name)) for name in WRITERS])
def test_each_kind_of_file_gives_the_same_problem(tmp_path, name):
    WRITERS[name](tmp_path / name)
    assert_is_the_long_table(problem_of(tmp_path / name))


def test_a_dataframe_with_its_keys_as_the_index():
    problem = problem_of(frame().set_index(["stand_id", "schedule", "year"]))
    assert_is_the_long_table(problem)
    assert (problem.periods, problem.forest.area.tolist()) == (2, [2, 3])
    assert problem.allowed.tolist() == [[True, True, False], [True, True, True]]


def test_a_wide_table_joined_to_its_descriptions():
    wide = frame().pivot(index=["stand_id", "schedule"], columns="year", values=["cut", "clearcut"])
    wide = wide.set_axis([f"{name}_{year}" for name, year in wide.columns], axis=1).reset_index()
    kinds = pd.DataFrame({"schedule": ["thin", "fell", "rest", "unused"], "kind": ["cut", "cut", "none", "none"]})
    areas = pd.DataFrame({"stand_id": ["b", "a"], "area_ha": [3, 2]})
    schedules = {"reserve": {"kind": "none"}, "opens": [{"clearcut_2030": 1}, {"clearcut_2040": 1}]}
    assert_is_the_long_table(
        problem_of([kinds, wide, areas], None, {"harvest": {"of": ["cut_2030", "cut_2040"]}}, schedules)
    )


def test_a_column_joined_from_a_table_without_periods_counts_once():
    worth = frame().groupby(["stand_id", "schedule"], as_index=False).cut.sum().rename(columns={"cut": "worth"})
    problem = problem_of([frame(), worth], indicators={"npv": {"of": "worth"}})
    assert problem.evaluate(["fell", "thin"])["npv"] == 2 * 150.5 + 3 * 70


def test_where_comes_before_the_join_as_ids_repeat_between_estates():
    both = pd.concat([frame().assign(estate=1, cut=9), frame().assign(estate=2)])
    tables = [both.drop(columns="clearcut"), both.drop(columns=["cut", "area"])]
    assert_is_the_long_table(problem_of(tables, schedules={"where": {"estate": 2}}))
    with pytest.raises(zonation.InputError, match=r"is repeated .* schedules.where"):
        problem_of(tables)


def test_where_on_a_joined_column_and_the_stands_that_it_empties():
    kinds = pd.DataFrame({"schedule": ["thin", "fell", "rest"], "gentle": [1, 0, 0]})
    problem = problem_of([frame(), kinds], schedules={"where": {"gentle": 1}})
    assert problem.schedules.schedule.tolist() == ["thin"]
    assert any("no schedule for stand A" in note for note in problem.forest.notes)


@pytest.mark.parametrize("labels", [["P9", "P10"], ["2030-2039", "2040-2049"], [0, 1], ["2030-01-01", "2040-01-01"]])
def test_periods_are_ordered_by_their_numbers(labels):
    table = frame().assign(year=labels * 5)[::-1]
    assert_is_the_long_table(problem_of(table))


def test_uneven_periods_keep_their_own_gaps_for_the_green_up():
    rows = [
        (stand, cut, year, int(cut == year))
        for stand in "ab"
        for cut in (2030, 2035, 2050)
        for year in (2030, 2035, 2050)
    ]
    table = pd.DataFrame(rows, columns=["stand_id", "schedule", "year", "cut"])
    forest = forest_of("a", "b", adjacency=pd.DataFrame({"stand_id": ["a"], "neighbor_id": ["b"]}))
    problem = zonation.Problem(forest, schedules={"table": table, "opens": {"cut": 1}}, rules={"green_up": 10})
    assert problem.evaluate([[0, 1], [1, 2], [2, 2], [2, 0]])["adjacency"].tolist() == [1, 0, 1, 0]


def test_the_forest_sets_the_order_and_may_leave_stands_out():
    assert problem_of(frame().drop(columns="area"), forest_of("B", "A")).evaluate(["fell", "rest"])["harvest"][1] == 400
    assert problem_of(frame(), forest_of("A", "B", where={"stand_id": "B"})).schedules.stand_id.tolist() == ["B"] * 3
    bare = problem_of(frame(), forest_of("A", "B", "lake", empty_volume=0))
    assert bare.schedules.zone.iloc[-1] == "non-forest"
    assert bare.evaluate(pd.Series({"A": "rest", "B": "rest"}))["reserve_area"] == 5


def test_only_the_cells_that_count_need_a_value():
    table = frame().assign(stock=[np.nan, 7] * 5)
    assert problem_of(table, indicators={"left": {"of": "stock", "across": "last"}}).evaluate([0, 0])["left"] == 35
    with pytest.raises(zonation.InputError, match="is empty, for stand A, schedule rest, period 2030"):
        problem_of(table, indicators={"left": {"of": "stock"}})
    assert problem_of(table, None, {"left": {"of": "stock"}}, {"empty": 1}).evaluate([0, 0])["left"].tolist() == [5, 35]


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("".join(LINES[:8] + LINES[9:]), {}, "stand B, schedule thin lacks period 2040"),
        (LONG + LINES[3], {}, r"line 12: stand A, schedule fell, period 2030 is repeated from line 4"),
        (LONG + "A,start,2025,2,0,0\n", {}, "line 12: stand A, schedule start, period 2025 is in a period that most"),
        (LONG, {"forest": forest_of("A", "B", "C")}, "stand C has no schedule"),
        (LONG, {"forest": forest_of("A")}, "stand B is not in the stands"),
        (LONG, {"forest": forest_of("1", "2")}, "Name the columns that match"),
        (LONG.replace("B,thin,2040,3", "B,thin,2040,4"), {}, "line 9, column 'area': '4' is not the area that stand B"),
        (LONG.replace("B,thin,2040", "B,,2040"), {}, "line 9, column 'schedule': the cell is empty"),
        (LONG.replace("B,thin,2040", "B,thin,"), {}, "line 9, column 'year': the cell is empty"),
        (LONG.replace("150.5", "much"), {}, "line 4, column 'cut': 'much' is not a number"),
        (LONG.replace(",", ";").replace("150.5", "1.505"), {}, r"could mean .* under \[schedules\]"),
        (LONG.replace("schedule", "regime"), {}, "schedules.columns.schedule"),
        (LONG.replace("year", "time"), {}, "name that column in schedules.columns.period"),
        (LONG.replace("area", "size"), {}, "need the stands' areas"),
        (LONG.replace(",cut", ",cuts"), {}, "Did you mean 'cuts'"),
        (LINES[0], {}, "has no rows"),
        (LONG, {"schedules": {"where": {"schedule": "burn"}}}, "no row matches"),
        (LONG, {"schedules": {"opens": []}, "rules": {"green_up": 10}}, "`opens`"),
        (LONG, {"schedules": {"reserve": {}}, "goals": {"reserve_area": {"maximize": 1}}}, "`reserve`"),
        (LONG, {"goals": {"adjacency": {"minimize": 1}}}, "has no neighbours"),
        (LONG, {"periods": 3}, "the schedules have 2"),
        (LONG, {"period_years": 5}, "10 years apart"),
        (LONG, {"indicators": {"x": {"of": ["cut", "cut"]}}}, "has a row for each period"),
        (LONG, {"indicators": {"x": {"of": "y"}, "y": {"of": "x"}}}, "leads back to x"),
        (LONG, {"indicators": {"x": {"of": "reserve_area", "across": "sum"}}}, "has no periods"),
        (LONG, {"indicators": {"zone": {"of": "cut"}}}, "Rename the indicator"),
        (LONG, {"goals": {"harvest": {"maximize": 1, "target": 5}}}, "has both"),
        (LONG, {"constraints": {"reserve_area": {"flow": "even"}}}, "no periods to compare"),
        (LONG, {"constraints": {"harvest": {"flow": "even", "tolerance": 10}}}, "0.1 is 10%"),
        (LONG, {"locks": [{"stands": ["A"], "schedule": "thin"}]}, "leaves stand A with no schedule"),
        (LONG, {"locks": [{"stands": ["A"], "schedule": "fel"}]}, "Did you mean 'fell'"),
    ],
)
def test_a_fault_is_named(tmp_path, text, settings, message):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(zonation.InputError, match=message):
        problem_of(tmp_path / "s.csv", **settings)


@pytest.mark.parametrize("lacking", [0, 1])
def test_a_schedule_in_only_one_of_two_tables_is_named(lacking):
    tables = [frame().drop(columns="clearcut"), frame().drop(columns=["cut", "area"])]
    tables[lacking] = tables[lacking][tables[lacking].schedule != "thin"]
    with pytest.raises(zonation.InputError, match="has no row for stand B, schedule thin, period 2030"):
        problem_of(tables)


def test_damaged_and_oversized_files_are_refused(tmp_path, monkeypatch):
    (tmp_path / "cut.csv.gz").write_bytes(gzip.compress(LONG.encode())[:-20])
    (tmp_path / "s.parquet").write_text(LONG)
    (tmp_path / "large.csv.gz").write_bytes(gzip.compress(LONG.encode() * 5000))
    monkeypatch.setattr("zonation.files.sheets.MAX_TABLE_BYTES", 100_000)
    for name, message in {
        "cut.csv.gz": "unpacked",
        "s.parquet": "as Parquet",
        "large.csv.gz": "unpacks to more",
    }.items():
        with pytest.raises(zonation.InputError, match=message):
            problem_of(tmp_path / name)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(zonation.InputError, match="`parquet` extra"):
        problem_of(tmp_path / "s.parquet")


def test_batches_make_no_difference(tmp_path, monkeypatch):
    tiny = TinyTable(1, counts=[9] * 40)
    (tmp_path / "s.csv").write_text(tiny.table.to_csv(index=False) + "Total,,,1\n")
    monkeypatch.setattr("zonation.files.sheets.BATCH_CELLS", 1)
    for lines in (300, 361, 1081, 1082):
        monkeypatch.setattr("zonation.files.sheets.SAMPLED_LINES", lines)
        problem = tiny.problem(tmp_path / "s.csv")
        assert problem.evaluate([8] * 40)["profit"] == pytest.approx(tiny.outcomes([8] * 40)["profit"])


def test_memory_follows_the_schedules_that_exist():
    stands = np.append(np.zeros(5000, int), np.arange(1, 20_000).repeat(2))
    table = pd.DataFrame({"stand_id": stands, "schedule": np.append(np.arange(5000), [0, 1] * 19_999)})
    table["worth"] = table.schedule % 4999
    zonation.solve(TinyTable(1, goals={"profit": {"maximize": 1}}).problem(), generations=1)  # load the kernels first
    tracemalloc.start()
    problem = zonation.Problem(
        schedules={"table": table}, indicators={"worth": {"of": "worth"}}, goals={"worth": {"maximize": 1}}
    )
    result = zonation.solve(problem, seed=1, generations=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.outcomes["worth"] == 4998 + 19_999
    assert peak < 20_000 * 5000 / 2  # half a byte for each cell of a full matrix


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.lists(st.integers(1, 6), min_size=2, max_size=5), st.integers(0, 999))
def test_the_order_of_rows_changes_no_outcome(counts, seed):
    tiny, rng = TinyTable(seed, counts), np.random.default_rng(seed)
    plan = rng.integers(counts)
    found = tiny.problem(tiny.table.sample(frac=1, random_state=seed)).evaluate([f"r{gene}" for gene in plan])
    for name, value in found.outcomes.items():
        np.testing.assert_allclose(value, tiny.outcomes(plan)[name], atol=1e-7, err_msg=name)
