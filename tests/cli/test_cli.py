import json
import shutil
import signal
import subprocess
import sys

import pandas as pd
import pytest

import zonation

pytestmark = pytest.mark.no_figures


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def test_help_imports_nothing_heavy():
    script = "import sys, zonation.cli.app; print({'numpy', 'pandas', 'numba', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_example_solve_and_evaluate(cli, tmp_path):
    cli("example", "forest", "--stands", 40, "--seed", 3)
    assert "--force" in cli("example", "forest", code=2).err
    printed = cli(
        "solve", "forest/problem.toml", "--out", "plan", "--generations", 5, "--bound", "--bound-time-limit", 2
    )
    assert "No plan has a penalty below" in printed.out
    assert "Searching" in printed.err
    scored, saved = (
        json.loads(cli("evaluate", "forest/problem.toml", "plan/plan.csv", "--json").out),
        summary(tmp_path / "plan"),
    )
    assert (scored["penalty"], scored["outcomes"]) == (saved["penalty"], saved["outcomes"])
    assert 0 < saved["bound"] <= saved["penalty"]
    assert f"{saved['penalty']:,.0f}" in cli("evaluate", "forest/problem.toml", "plan/plan.csv").out
    assert "--force" in cli("solve", "forest/problem.toml", "--out", "plan", code=2).err


def test_pick_needs_only_the_moved_folder(cli, problem_file, tmp_path):
    expected = zonation.pareto(zonation.load(problem_file), "nsga2", seed=1, generations=5).pick({"reserve_mst": 10})
    cli("pareto", problem_file, "--plain", "--seed", 1, "--generations", 5, "--out", "front")
    shutil.rmtree(problem_file.parent)
    shutil.move("front", "moved")
    assert "no other plan of the front wins" in cli("pick", "moved", "--weight", "reserve_mst=10", "--out", "plan").out
    assert pd.read_csv("plan/plan.csv").period.tolist() == expected.plan.tolist()
    cli("pick", "moved", "--weight", "reserve_mst=10", "--refine", "--out", "refined")
    assert summary(tmp_path / "refined")["penalty"] < expected.penalty
    assert "the closest has" in cli("pick", "moved", "--require", "npv>=1e12", "--out", "none", code=3).err
    assert not (tmp_path / "none").exists()
    assert "would be lost" in cli("pick", "moved", "--out", "moved", "--force", code=2).err
    assert "not a front" in cli("pick", "plan", code=2).err


def test_an_impossible_limit_exits_3_everywhere(cli, problem_file, tmp_path):
    problem_file.write_text(problem_file.read_text() + "[constraints]\nreserve_area = { min = 5000 }\n")
    assert "reserve_area: the limit of 5,000 is out of reach" in cli("check", problem_file, code=3).out
    assert "reserve_area is" in cli("solve", problem_file, "--generations", 2, "--bound", "--out", "plan", code=3).err
    assert (summary(tmp_path / "plan")["status"], summary(tmp_path / "plan")["feasible"]) == ("infeasible", False)
    assert "infeasible" in cli("exact", problem_file, "--out", "lp", code=3).err


def test_check_names_targets_out_of_reach(cli, problem_file):
    problem_file.write_text(problem_file.read_text().replace("conifer = { target = 3136", "conifer = { target = 9000"))
    printed = cli("check", problem_file).out
    assert "npv: the target of 4,181,185 is out of reach" in printed
    assert "conifer: the targets add up to 36,000" in printed


def test_exact_names_what_it_leaves_out(cli, problem_file, tmp_path):
    printed = cli("exact", problem_file, "--model", "goal", "--gap", 0.5, "--export", "goal.lp", "--out", "goal").out
    assert "leaves out, the goal reserve_mst" in printed
    assert {"status", "bound", "gap", "seconds", "objective"} <= set(summary(tmp_path / "goal"))
    assert (tmp_path / "goal.lp").stat().st_size


def test_sweep_writes_a_row_for_each_weight(cli, problem_file):
    cli("sweep", problem_file, "--goal", "reserve_mst", "--weights", "1,1000", "--generations", 3, "--out", "sweep.csv")
    assert pd.read_csv("sweep.csv").weight.tolist() == [1, 1000]


def test_init_writes_attainable_targets_and_marks_its_guesses(cli, problem_file, tmp_path):
    stands = pd.read_csv(problem_file.with_name("stands.csv"))
    stands = stands.rename(columns={"stand_id": "Stand No", "area_ha": "Hectares", "conifer_m3_ha": "Pine vol/ha"})
    stands.to_csv(problem_file.with_name("mine.csv"), sep=";", decimal=",", index=False)
    assert "products.pine.price" in cli("init", problem_file.with_name("mine.csv")).out
    assert "--force" in cli("init", problem_file.with_name("mine.csv"), code=2).err
    assert "Target:" not in cli("check", "problem.toml").out
    problem = zonation.load("problem.toml")
    assert problem.goals["pine"].target == pytest.approx(0.8 * stands["Pine vol/ha"] @ stands.Hectares / 4, rel=0.01)
    assert len(problem.forest.pairs) == len(pd.read_csv(problem_file.with_name("adjacency.csv")))


def test_init_leaves_an_empty_volume_to_the_user(cli, tmp_path):
    (tmp_path / "s.csv").write_text("id,area_ha,m3_ha\n1,2,100\n2,3,\n3,4,80\n")
    cli("init", "s.csv")
    assert "empty_volume" in cli("check", "problem.toml", code=2).err
    path = tmp_path / "problem.toml"
    path.write_text(path.read_text().replace("# empty_volume", "empty_volume"))
    assert "No faults" in cli("check", "problem.toml").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["check", "absent.toml"], "absent.toml"),
        (["solve", "P", "--out", "o", "--weight", "npv"], "reserve_mst=100"),
        (["solve", "P", "--out", "o", "--weight", "nvp=1"], "Did you mean 'npv'"),
        (["solve", "P", "--out", "o", "--weight", "npv=-1"], "0 or more"),
        (["solve", "P", "--out", "P"], "is a file"),
        (["solve", "P", "--out", "o", "--algorithm", "absent.py"], "absent.py"),
        (["pareto", "P", "--out", "o", "--objectives", "npv"], "two objectives"),
        (["exact", "P", "--out", "o", "--model", "qp"], "lp"),
        (["exact", "P", "--out", "o", "--tolerance", "5"], "0.05 is 5%"),
        (["example", "o", "--stands", "999999999"], "500,000"),
        (["pick", "."], "not a result folder"),
    ],
)
def test_bad_input_exits_2_with_one_message(cli, problem_file, tmp_path, words, message):
    printed = cli(*(problem_file if word == "P" else word for word in words), code=2)
    assert message in printed.err
    assert printed.err.count("Error:") == 1
    assert not (tmp_path / "o").exists()


def test_one_ctrl_c_does_not_stop_a_result_being_saved(cli, problem_file, tmp_path, monkeypatch):
    monkeypatch.setattr("zonation.report.figures.figure_writers", lambda _: signal.raise_signal(signal.SIGINT) or {})
    assert "being saved" in cli("solve", problem_file, "--generations", 1, "--out", "plan").err
    assert summary(tmp_path / "plan")["status"] == zonation.load_result("plan").status
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_plug_in_imports_files_beside_it(cli, problem_file, tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own" / "own_helper.py").write_text("def search(problem, run):\n    return [2] * len(problem.forest)\n")
    (tmp_path / "own" / "mine.py").write_text("from own_helper import search\n")
    path = list(sys.path)
    cli("solve", problem_file, "--algorithm", "own/mine.py", "--out", "plan")
    assert set(pd.read_csv("plan/plan.csv").period) == {0, 2}
    assert sys.path == path
