"""Honest mistakes in a problem: each is read as it was meant, or gets a message that names its cause."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from systems import needs_workbooks

import zonation

STANDS = """\
Stand No.,area_ha,age,volume,species,x,y
a,4,80,200,pine,500000,0
b,5,90,300,oak,500200,0
c,6,100,150,pine,500400,0
"""
PROBLEM = """\
[forest]
stands = "stands.csv"
adjacency = "pairs.csv"
columns = { id = "Stand No." }
[horizon]
periods = 3
[products.wood]
volume = "volume"
price = 50
"""
GOALS = "[goals]\nwood = { target = 1000, under = 1 }\n"
pytestmark = pytest.mark.no_figures


@pytest.fixture
def write(tmp_path):
    def write_files(more="", stands=STANDS):
        (tmp_path / "stands.csv").write_text(stands)
        (tmp_path / "pairs.csv").write_text("stand_id,neighbor_id\na,b\nb,c\n")
        (tmp_path / "p.toml").write_text(PROBLEM + more)
        return tmp_path / "p.toml"

    return write_files


@pytest.mark.parametrize(
    "sound",
    [
        GOALS,
        'share = 0.7\n[products.pulp]\nvolume = "volume"\nshare = 0.3',
        'where = { species = "pine" }\n[products.oak]\nvolume = "volume"\nwhere = { species = ["OAK"] }',
        "[rules]\nmax_opening = 10\n" + GOALS,
        "haul_cost = 0.1\nmill = [450000, 0]",
    ],
)
def test_a_sound_problem_has_no_notes(write, sound):
    assert zonation.load(write(sound)).forest.notes == []


@pytest.mark.parametrize(
    ("more", "note"),
    [
        ('[products.pulp]\nvolume = "Volume"\nshare = 0.3', "wood, pulp take more than the whole volume of stand a"),
        ('where = { species = "pine" }', "non-forest and not as reserve: stand b."),
        ('where = { species = "pine" }\n[[locks]]\nto = "harvest"\nstands = ["b"]', "locks.1: stand b has no volume"),
        ("[goals]\nnpv = { target = 5 }", "goals.npv has no weight"),
        ("[rules]\nmax_opening = 10\n[goals]\nAdjacency = { target = 0, over = 1 }", "Remove adjacency"),
        ('[[locks]]\nto = "reserve"\nwhere = { species = ["oak", "ashh"] }', "no stand has 'ashh'"),
        ('where = { species = { not = "oka" } }', "no stand has 'oka'"),
        ("haul_cost = 0.1\nmill = [-124.2, 55.1]", "500 km from the nearest stand"),
    ],
)
def test_a_doubtful_setting_gets_a_note(write, more, note):
    assert note in " ".join(zonation.load(write(more)).forest.notes)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ('[[locks]]\nto = 2030\nstands = ["a"]', "number of a period, counted from 1, not 2030"),
        ('[[locks]]\nto = 0\nstands = ["a"]', "number of a period, counted from 1, not 0"),
        (GOALS + "green_up = 10", r"belongs under \[rules\]"),
        ("discount_rate = 0.04", r"belongs under \[economics\]"),
        ("[horizon]\nperiod_years = 10", "appears once"),
        pytest.param(
            "[indicators]\n" + "".join(f'k{i}x = {{ of = "npv" }}\n' for i in range(201)),
            "indicators: has 201 entries, over the limit of 200",
            id="too many indicators",
        ),
    ],
)
def test_a_wrong_setting_names_its_fix(write, more, message):
    with pytest.raises(zonation.InputError, match=message):
        zonation.load(write(more))


def test_one_lock_may_have_single_brackets(write):
    allowed = zonation.load(write('[locks]\nto = "Reserve"\nstands = ["a"]')).allowed
    assert allowed.sum(axis=1).tolist() == [1, 4, 4]


def test_years_of_origin_are_not_taken_for_ages(write):
    with pytest.raises(zonation.InputError, match="line 2, column 'age': '1946' looks like a year"):
        zonation.load(write(stands=STANDS.replace(",80,", ",1946,").replace(",90,", ",1936,")))


@pytest.mark.parametrize(
    ("rule", "named"), [("green_up = 10", "a and b."), ("green_up = 10\nmax_opening = 8", "a, b.")]
)
def test_check_names_locks_that_break_a_spatial_rule(cli, write, rule, named):
    locks = '[[locks]]\nto = 1\nstands = ["a"]\n[[locks]]\nto = 2\nstands = ["b"]\n'
    assert named in cli("check", write(f"[rules]\n{rule}\n{locks}{GOALS}"), code=3).out


@pytest.mark.parametrize(("price", "lp_schedules"), [(50, 100), (0, 100), (50, 0)])
def test_check_proposes_goals_that_can_be_pasted(cli, write, monkeypatch, price, lp_schedules):
    monkeypatch.setattr("zonation.advice.targets.LP_SCHEDULES", lp_schedules)  # 0: as for a forest too large for the LP
    path = write("[goals]\n")
    path.write_text(path.read_text().replace("price = 50", f"price = {price}"))
    path.write_text(path.read_text() + cli("check", path).out.split("make a start:")[1])
    goals = zonation.load(path).goals
    assert goals["wood"].target == pytest.approx(0.8 * (800 + 1500 + 900) / 3, rel=0.01)
    assert ("npv" in goals) == bool(price)


def test_evaluate_says_what_it_passes_over(cli, write, tmp_path):
    (tmp_path / "plan.csv").write_text("stand_id,period,zone\na,1,reserve\nb,2,harvest\nc,0,reserve\n")
    notes = cli("evaluate", write('where = { species = "pine" }\n' + GOALS), "plan.csv").err
    assert "cuts stand b, which has no volume" in notes
    assert "disagree for stand a." in notes


@needs_workbooks
def test_a_results_workbook_reads_back_as_a_plan(write, tmp_path):
    problem = zonation.load(write(GOALS + "[constraints]\nreserve_area = { min = 4, max = 4.5 }"))
    result = zonation.solve(problem, seed=1, generations=3)
    book = result.save(tmp_path / "plan", excel=True) / "results.xlsx"
    assert problem.evaluate(book).penalty == result.penalty
    limits = pd.read_excel(book, "hard_limits", engine="calamine")
    assert limits[["side", "limit", "achieved", "holds"]].to_numpy().tolist() == [
        ["min", 4, 4, True],
        ["max", 4.5, 4, True],
    ]


def test_an_exact_model_names_the_hard_limits_in_it(cli, write):
    assert "hard limits on adjacency apply" in cli("exact", write("[rules]\ngreen_up = 10"), "--out", "lp").out


def test_a_weight_on_an_outcome_with_no_goal_points_to_limits(front):
    with pytest.raises(zonation.InputError, match=r"reserve_area is not a goal.*--require"):
        front.pick({"reserve_area": 1})


@needs_workbooks
def test_init_finds_a_neighbours_sheet_and_the_ids_that_it_uses(cli, write, tmp_path):
    write()
    stands = pd.read_csv("stands.csv").rename(columns={"Stand No.": "map_no."}).assign(id=[11, 12, 13])
    with pd.ExcelWriter("book.xlsx") as book:
        stands.to_excel(book, sheet_name="Stands", index=False)
        pd.read_csv("pairs.csv").to_excel(book, sheet_name="Neighbours", index=False)
    cli("init", "book.xlsx", "--sheet", "Stands")
    forest = zonation.load("problem.toml").forest
    assert forest.ids[forest.pairs].tolist() == [["a", "b"], ["b", "c"]]


@pytest.mark.parametrize("through_lookup", [False, True])
def test_curves_may_have_a_column_each(cli, write, tmp_path, through_lookup):
    write()
    (tmp_path / "yields.csv").write_text("age,pine,oak,unused\n50,100,,x\n100,200,400,x\n150,300,,x\n")
    yields = {"curves": "yields.csv", "key": "species"}
    if through_lookup:
        lookup = pd.DataFrame({"stand_id": list("abc"), "curve_id": ["pine", "oak", "pine"]})
        yields |= {"key": "Stand No.", "lookup": lookup, "lookup_key": "stand_id"}
    problem = zonation.Problem(zonation.load("p.toml").forest, periods=1, products={"wood": {}}, yields=yields)
    cli("init", "stands.csv", "--curves", "yields.csv", "--periods", 1)
    for found in (problem.evaluate(np.eye(3))["wood"], zonation.load("problem.toml").evaluate(np.eye(3))["timber"]):
        assert found[:, 0].tolist() == pytest.approx([4 * 165, 5 * 370, 6 * 205])


@pytest.mark.parametrize("layer_encoding", ["utf-8", "cp1250"])
def test_one_problem_may_mix_utf8_and_a_code_page(tmp_path, layer_encoding):
    shapes = [shapely.box(500_000, 0, 500_100, 100)]
    stands = geopandas.GeoDataFrame({"species": ["ŚW"], "age": [97.5]}, geometry=shapes, crs=32634)
    stands.to_file(tmp_path / "s.shp", encoding=layer_encoding)
    (tmp_path / "s.cpg").unlink()
    (tmp_path / "c.csv").write_text("curve_id,age,miąższość\nŚW,50,100\nŚW,100,300\n", "cp1250")
    text = '[horizon]\nperiods = 1\n[products.wood]\n[yields]\ncurves = "c.csv"\nkey = "species"\n'
    text += 'volume_column = "miąższość"\n[forest]\nstands = "s.shp"\n'
    (tmp_path / "p.toml").write_text(text, "utf-8")
    with pytest.raises(zonation.InputError, match="set `encoding`"):
        zonation.load(tmp_path / "p.toml")
    (tmp_path / "p.toml").write_text(text + 'encoding = "cp1250"', "utf-8")
    assert zonation.load(tmp_path / "p.toml").evaluate([1])["wood"] == pytest.approx([300])
