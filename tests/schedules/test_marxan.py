"""Marxan projects, as people have them."""

import itertools
import shutil

import geopandas
import numpy as np
import pandas as pd
import pytest
from real_forests import DATA, ROOT, needs_data

import zonation

FILES = {
    "input.dat": "A title\nBLM 2\nNUMREPS 10\nINPUTDIR input\nPUNAME pu.dat\nSPECNAME spec.dat\n"
    "PUVSPRNAME puvspr.dat\nBOUNDNAME bound.dat\n",
    "input/pu.dat": "id,cost,status\n10,5.125,0\n20,1,2\n30,7,1\n40,1,3\n50,9,0\n",
    "input/spec.dat": "id,target,prop,name\n1,4,0,Sea eagle\n2,99,0.5,\n",
    "input/puvspr.dat": "species,pu,amount\n1,10,4\n1,30,3\n2,30,6\n1,40,9\n1,50,1.250\n2,50,6\n",
    "input/bound.dat": "id1,id2,boundary\n10,20,1\n20,30,2\n30,40,3\n40,50,1\n10,10,4\n50,50,1\n50,50,1\n",
}


def by_hand(plan):
    """The cost, the boundary and the two features."""
    a, b, c, d, e = plan
    boundary = abs(a - b) + 2 * abs(b - c) + 3 * abs(c - d) + abs(d - e) + 4 * a + 2 * e
    return [5.125 * a + b + 7 * c + d + 9 * e, boundary, 4 * a + 3 * c + 9 * d + 1.25 * e, 6 * c + 6 * e]


def written(folder, changes=None, edit=lambda text: text):
    for name, text in (FILES | (changes or {})).items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text if name == "input.dat" else edit(text), "utf-8", newline="")
    return folder / "input.dat"


def assert_is_the_project(problem, names=("Sea eagle", "feature_2")):
    plans = np.array(list(itertools.product((0, 1), repeat=5)))
    expected = np.array([by_hand(plan) for plan in plans])
    found = problem.evaluate(plans)
    assert set(found.outcomes) == {"cost", "reserve_boundary", *names}
    assert np.column_stack([found[name] for name in ("cost", "reserve_boundary", *names)]) == pytest.approx(expected)
    assert found.penalty == pytest.approx(
        np.maximum(expected[:, 0] - 1, 0) + 2 * expected[:, 1]
    )  # the locked unit's cost is sure
    meets = (expected[:, 2] >= 4) & (expected[:, 3] >= 6) & (plans[:, 1] == 1) & (plans[:, 3] == 0)
    assert (found.feasible == meets).all()


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text,
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", "\t").replace("\n", "\r\n") + "\r\n",
        lambda text: text.replace(",", ";").replace(".125", ",1250").replace("1.250", "1,25"),
        lambda text: "\ufeff" + text.replace("Sea eagle", "Sea\u00a0eagle"),
        lambda text: text.upper().replace("SEA EAGLE", '"Sea eagle"'),
        lambda text: text.replace(",", "\t", text.split("\n")[0].count(",")),  # tabs in the header alone
    ],
)
def test_every_plan_scores_as_by_hand(tmp_path, edit):
    assert_is_the_project(zonation.load(written(tmp_path, edit=edit)))


@pytest.mark.parametrize(
    "changes",
    [
        {
            "input.dat": FILES["input.dat"]
            .replace("INPUTDIR input", r"INPUTDIR C:\Marxan\My project\INPUT")
            .replace("pu.dat", "PU.DAT")
        },
        {"input.dat": FILES["input.dat"].replace("BLM 2", "BLM  2.00000000000000E+0000").replace("\n", "\r\n")},
        {"input/puvspr.dat": "pu,1,2\n10,4,0\n30,3,6\n40,9,0\n50,1.25,6\n"},
        {"input/puvspr.dat": "pu,species,amount\n10,1,4\n30,1,3\n30,2,6\n40,1,9\n50,1,1.25\n50,2,1\n50,2,6\n60,2,1\n"},
        {
            "input/bound.dat": FILES["input/bound.dat"].replace("id1,id2,boundary", "from,to,edge")
            + "20,10,1\n30,20,8\n"
        },
        {
            "input.dat": FILES["input.dat"] + "BLOCKDEFNAME blocks.dat\n",
            "input/spec.dat": "id,type,target,name\n1,7,4,Sea eagle\n2,8,-1,\n",
            "input/blocks.dat": "type,target,prop\n7,50,-1\n8,-1,0.5\n",
        },
    ],
)
def test_other_layouts_are_the_same_project(tmp_path, changes):
    assert_is_the_project(zonation.load(written(tmp_path, changes)))


@pytest.mark.parametrize("name", ["cost", "Penalty", "feature_2", "reserve boundary"])
def test_a_feature_gives_way_to_another_outcome_of_its_name(tmp_path, name):
    spec = FILES["input/spec.dat"].replace("Sea eagle", name)
    assert_is_the_project(zonation.load(written(tmp_path, {"input/spec.dat": spec})), ("feature_1", "feature_2"))


def test_settings_that_are_not_followed_are_named(tmp_path):
    changes = {
        "input.dat": FILES["input.dat"] + "COSTTHRESH 20\nMISSLEVEL 0.95\n",
        "input/spec.dat": "id,target,spf,target2,sepnum,prp\n1,4,10,3,0,1\n2,6,10,0,0,1\n3,0,1,0,0,1\n",
    }
    notes = " ".join(zonation.load(written(tmp_path, changes)).forest.notes)
    for named in (
        "COSTTHRESH 20",
        "MISSLEVEL 0.95",
        "NUMREPS",
        "target2",
        "spf",
        "status 1",
        "column prp",
        "any of feature 3",
    ):
        assert named in notes
    assert "sepnum" not in notes and str(tmp_path) not in notes


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("input.dat", "BLM 2", "BLM two", "BLM: 'two' is not a plain number"),
        ("input.dat", "BLM 2", "ZONESNAME zones.dat", "Marxan with Zones"),
        ("input.dat", "spec.dat", "species.dat", "SPECNAME: there is no file input/species.dat"),
        ("input/pu.dat", "50,9,0", "50,9,4", "line 6, column 'status': '4' is no status"),
        ("input/pu.dat", "50,9,0", "10,9,0", "line 6, column 'id': '10' is repeated"),
        ("input/spec.dat", "0.5", "50", "0.3 is 30%"),
        ("input/spec.dat", "target,prop", "goal,share", "neither a column `target` nor a column `prop`"),
        ("input/bound.dat", "40,50,1", "40,60,1", "line 5, column 'id2': '60' is not a stand"),
        ("input/bound.dat", "id1,id2,boundary\n", "", "has no header"),
        ("input/puvspr.dat", "1,30,3", "1,30,-3", "line 3, column 'amount': '-3' is negative"),
    ],
)
def test_faults_are_named(tmp_path, name, old, new, message):
    with pytest.raises(zonation.InputError, match=message):
        zonation.load(written(tmp_path, {name: FILES[name].replace(old, new)}))


def test_the_problem_file_has_the_last_word(tmp_path):
    given = {"input": written(tmp_path)}
    goals = {"reserve_boundary": {"minimize": 7}, "sea eagle": {"target": 5, "under": 1}}
    problem = zonation.Problem(marxan=given, goals=goals, constraints={"feature_2": {"min": 12}})
    assert {name: goal.minimize for name, goal in problem.goals.items()} == {
        "cost": 1,
        "reserve_boundary": 7,
        "Sea eagle": None,
    }
    assert {name: limit.min for name, limit in problem.constraints.items()} == {"feature_2": 12}
    with pytest.raises(zonation.InputError, match="products: plays no part beside"):
        zonation.Problem(marxan=given, products={"timber": {}})


def test_a_target_out_of_reach_is_named_and_may_be_eased(tmp_path, cli):
    path = written(tmp_path, {"input/spec.dat": FILES["input/spec.dat"].replace("1,4,", "1,12,")})
    assert "Sea eagle: the limit of 12 is out of reach" in cli("check", path, code=3).out
    assert "marxan.when_possible" in cli("init", path).out
    assert zonation.solve(zonation.load("problem.toml"), seed=1, generations=2).outcomes["Sea eagle"] == 8.25


def test_from_init_to_marxans_own_layouts(tmp_path, cli):
    cli("init", written(tmp_path))
    printed = cli("solve", "problem.toml", "--out", "plan", "--generations", 2, "--runs", 2, "--replacement-cost").out
    assert (tmp_path / "plan" / "output_best.csv").read_text() == "PUID,SOLUTION\n10,1\n20,1\n30,1\n40,0\n50,0\n"
    assert (
        tmp_path / "plan" / "output_ssoln.csv"
    ).read_text() == "planning_unit,number\n10,2\n20,2\n30,2\n40,0\n50,0\n"
    assert pd.read_csv("plan/plan.csv")["zone"].tolist() == ["reserve"] * 3 + ["available"] * 2
    assert "harvest" not in printed.lower()
    shutil.rmtree(tmp_path / "input")
    stored = zonation.load_result("plan")
    assert_is_the_project(stored.problem)
    assert stored.problem.evaluate("plan/output_best.csv").penalty == stored.penalty == 12.125 + 2 * 7
    # Unit 50 takes the place of either.
    assert stored.replacement_cost == pytest.approx([31 - 27.125, np.nan, 33.125 - 27.125, 0, 0], nan_ok=True)


def test_polygons_are_matched_by_their_ids_in_any_order(tmp_path, cli):
    shutil.copytree(ROOT / "problems" / "marxan", tmp_path / "project")
    stands = geopandas.read_file(ROOT / "problems" / "forest" / "stands.gpkg")
    layer = stands[["stand_id", "geometry"]].rename(columns={"stand_id": "PUID"}).assign(id=0, status=3)[::-1]
    (tmp_path / "project" / "gis").mkdir()
    layer.to_file(tmp_path / "project" / "gis" / "units.shp")
    cli("init", "project")
    problem = zonation.load("problem.toml")
    assert problem.forest.area == pytest.approx(stands.area / 1e4)
    result = zonation.solve(problem.with_constraint("smallest_reserve_patch", min=30), seed=1, generations=5)
    chosen = result.to_geodataframe().query("zone == 'reserve'")
    assert result.feasible
    assert result.outcomes["reserve_boundary"] == pytest.approx(chosen.union_all().length, rel=2e-3)
    assert chosen.dissolve("patch").area.min() >= 30e4


def test_with_no_blm_the_front_is_still_of_cost_against_boundary(tmp_path):
    problem = zonation.load(written(tmp_path, {"input.dat": FILES["input.dat"].replace("BLM 2", "BLM 0")}))
    assert list(zonation.pareto(problem, seed=1, generations=2).objectives.columns) == ["cost", "reserve_boundary"]


@needs_data
def test_tasmania_beats_marxans_best_of_100_runs():
    result = zonation.solve(zonation.load(DATA / "tasmania" / "input.dat"), seed=1, generations=8)
    units, edges, amounts = (
        pd.read_csv(DATA / "tasmania" / "input" / f"{name}.dat") for name in ("pu", "bound", "puvspr")
    )
    chosen = units["id"][result.plan == 1]
    first, second = edges["id1"].isin(chosen), edges["id2"].isin(chosen)
    boundary = edges["boundary"][(first != second) | (first & (edges["id1"] == edges["id2"]))].sum()
    held = amounts[amounts["pu"].isin(chosen)].groupby("species")["amount"].sum()
    assert (held >= amounts.groupby("species")["amount"].sum() / 2).all()
    assert (result.plan[units["status"] == 2] == 1).all()
    assert result.outcomes["reserve_boundary"] == pytest.approx(boundary)
    assert 17_212_789_791 < units["cost"] @ result.plan + 1000 * boundary < 17_573_338_396
