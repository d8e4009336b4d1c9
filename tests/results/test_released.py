"""The folders that each release wrote, which lie beside the test forests."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from real_forests import DATA

import zonation
from zonation.explore.shelf import Shelf

RELEASED = DATA.parent / "released"
FOLDERS = sorted(path.parent.relative_to(RELEASED).as_posix() for path in RELEASED.glob("*/*/result.npz"))
pytestmark = [
    pytest.mark.skipif(not RELEASED.is_dir(), reason=f"no released folders in {RELEASED}"),
    pytest.mark.filterwarnings("error::zonation.errors.Note"),
]


def copied(release, target, *names):
    for name in names:
        shutil.copytree(RELEASED / release / name, target / name, copy_function=shutil.copyfile)
        for path in (target / name, *(target / name).rglob("*")):
            path.chmod(0o755)


@pytest.mark.parametrize("name", FOLDERS)
def test_a_folder_opens_whole_and_saves_again(name, tmp_path):
    answer = zonation.load_result(RELEASED / name)
    answer.save(tmp_path)
    old, new = (json.loads((folder / "summary.json").read_text()) for folder in (RELEASED / name, tmp_path))
    assert {key: new[key] for key in old if key != "versions"} == {key: old[key] for key in old if key != "versions"}
    for path in (RELEASED / name).glob("*.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / path.name)[pd.read_csv(path).columns], pd.read_csv(path))
    if not name.endswith("lp"):
        plan = answer.plan(1) if isinstance(answer, zonation.Front) else answer
        assert plan.problem.evaluate(plan.plan).penalty == pytest.approx(old["penalty"], rel=1e-12)


@pytest.mark.parametrize("name", [name for name in FOLDERS if name.endswith("front")])
def test_a_front_is_picked_from_and_refined(name):
    front = zonation.load_result(RELEASED / name)
    weights = {next(iter(front.problem.goals)): 3}
    refined = front.pick(weights, refine=True)
    assert refined.feasible
    assert refined.penalty <= front.pick(weights).penalty


def test_the_plans_that_were_kept_while_exploring_are_still_there(tmp_path):
    copied("0.2.0", tmp_path, "regimes-front")
    folder = tmp_path / "regimes-front"
    assert len(Shelf(folder, zonation.load_result(folder).model).plans) == len(list(folder.glob("explore/*/*.npz"))) > 0


@pytest.mark.parametrize(
    ("release", "problem", "algorithm", "generations"),
    [("0.1.0", "inputs/problem.toml", "ga", 12000), ("0.2.0", "inputs/mapped.toml", "anneal", 600)],
)
def test_an_interrupted_search_resumes(cli, tmp_path, release, problem, algorithm, generations):
    copied(release, tmp_path, "inputs", "interrupted")
    cli(
        "solve",
        problem,
        "--algorithm",
        algorithm,
        "--seed",
        1,
        "--generations",
        generations,
        "--resume",
        "--out",
        "interrupted",
    )
    resumed, earlier = zonation.load_result("interrupted"), zonation.load_result(RELEASED / release / "interrupted")
    assert resumed.seconds > earlier.seconds
    assert (resumed.status, resumed.facts["generations"]) == ("finished", generations)
    assert resumed.penalty <= earlier.penalty
    pd.testing.assert_frame_equal(resumed.history.head(1), earlier.history.head(1))
    if algorithm == "ga":  # which gives the same plans in every release
        assert np.array_equal(
            resumed.plan, zonation.solve(zonation.load(problem), "ga", seed=1, generations=generations).plan
        )
