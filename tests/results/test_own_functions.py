"""A saved front with the user's own goals, searched again once they are given again."""

import runpy

import numpy as np
import pytest

import zonation
from zonation import InputError
from zonation.explore.messages import Wanted
from zonation.explore.workbench import Workbench

SOURCE = """import zonation

def secret_part(stand, neighbours, edges, plan, data):
    total = 0.0
    for other, length in zip(neighbours, edges):
        total += length * (plan[stand] == 0 and plan[other] != 0)
    return total

edge = zonation.Local(secret_part)

def late(plans):
    return (plans == 4).sum(axis=1)
"""
pytestmark = pytest.mark.no_figures


@pytest.fixture(scope="module")
def saved(small, tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (folder / "goals.py").write_text(SOURCE)
    defined = runpy.run_path(str(folder / "goals.py"))
    own = {name: defined[name] for name in ("edge", "late")}
    problem = small.with_goal("edge", own["edge"], minimize=200).with_constraint("late", own["late"], max=20)
    front = zonation.pareto(problem, "nsga2", seed=1, generations=3, population=20)
    return front.save(folder / "front"), folder / "goals.py", own, problem


def test_the_folder_opens_whole_and_holds_no_code(saved):
    folder, _, _, problem = saved
    front = zonation.load_result(folder)
    assert front.to_dataframe().penalty.tolist() == pytest.approx(problem.evaluate(front.plans).penalty)
    assert not any(b"secret_part" in path.read_bytes() for path in folder.glob("*.*"))
    assert b"secret_part" not in np.load(folder / "result.npz")["facts"].tobytes()
    with pytest.raises(InputError, match="--functions FILE"):
        front.pick(refine=True)


def test_it_is_refined_from_python(saved):
    folder, _, own, problem = saved
    front = zonation.load_result(folder, functions=own)
    refined = front.pick({"edge": 900}, refine=True, time_limit=0.3)
    assert refined.feasible
    assert refined.penalty == pytest.approx(problem.with_weights({"edge": 900}).evaluate(refined.plan).penalty)
    assert refined.penalty < front.pick({"edge": 900}).penalty


def test_it_is_refined_and_explored_by_a_flag(saved, cli, launch):
    folder, file, _, problem = saved
    assert "--functions" in cli("pick", folder, "--refine", code=2).err
    assert "--functions" in cli("explore", folder, code=2).err
    cli("pick", folder, "--refine", "--time-limit", 0.3, "--functions", file, "--out", "chosen")
    chosen = zonation.load_result("chosen")
    assert chosen.penalty == pytest.approx(problem.evaluate(chosen.plan).penalty)
    assert "Open http://" in launch("explore", folder, "--functions", file).stdout.readline()
    bench = Workbench(zonation.load_result(folder, functions=file), folder, 1)
    assert next(bench.search(Wanted(weights={"edge": 900}))).plans


def test_other_functions_are_refused(saved, front, tmp_path):
    folder, _, own, _ = saved
    (tmp_path / "few.py").write_text("functions = {'late': len}")
    faults = {
        "also needs late": {"edge": own["edge"]},
        "no function 'egde'": own | {"egde": len},
        "late gives .* for a stored plan": own | {"late": lambda plans: (plans == 3).sum(axis=1)},
        "another count": own | {"late": lambda plans: plans[:, :2]},
        "doesn't define edge": tmp_path / "few.py",
    }
    for message, functions in faults.items():
        with pytest.raises(InputError, match=message):
            zonation.load_result(folder, functions=functions)
    with pytest.raises(InputError, match="no goal or limit of your own"):
        zonation.load_result(front.save(tmp_path / "plain"), functions=own)
