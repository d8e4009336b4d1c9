"""The folders that release 0.1.0 wrote, which lie beside the test forests."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from real_forests import DATA

import zonation

RELEASED = DATA.parent / "released" / "0.1.0"
pytestmark = pytest.mark.skipif(not RELEASED.is_dir(), reason=f"no folders of release 0.1.0 in {RELEASED}")


@pytest.mark.parametrize("name", ["plan", "runs", "lp", "goal", "front", "rules-front", "picked", "interrupted"])
def test_a_folder_opens_whole_and_saves_again(name, tmp_path):
    answer = zonation.load_result(RELEASED / name)
    answer.save(tmp_path)
    old, new = (json.loads((folder / "summary.json").read_text()) for folder in (RELEASED / name, tmp_path))
    assert {key: new[key] for key in old if key != "versions"} == {key: old[key] for key in old if key != "versions"}
    for path in (RELEASED / name).glob("*.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / path.name)[pd.read_csv(path).columns], pd.read_csv(path))
    if name != "lp":
        plan = answer.plan(1) if isinstance(answer, zonation.Front) else answer
        assert plan.problem.evaluate(plan.plan).penalty == pytest.approx(old["penalty"], rel=1e-12)


@pytest.mark.parametrize("name", ["front", "rules-front"])
def test_a_front_is_picked_from_and_refined(name):
    front = zonation.load_result(RELEASED / name)
    refined = front.pick({"npv": 3}, refine=True)
    assert refined.feasible
    assert refined.penalty <= front.pick({"npv": 3}).penalty


def test_an_interrupted_search_resumes_to_what_an_unbroken_one_gives(cli, tmp_path):
    for name in ("inputs", "interrupted"):
        shutil.copytree(RELEASED / name, tmp_path / name, copy_function=shutil.copyfile)
        for path in (tmp_path / name, *(tmp_path / name).rglob("*")):
            path.chmod(0o755)
    cli(
        "solve",
        "inputs/problem.toml",
        "--algorithm",
        "ga",
        "--seed",
        1,
        "--generations",
        12000,
        "--resume",
        "--out",
        "interrupted",
    )
    resumed, earlier = zonation.load_result("interrupted"), zonation.load_result(RELEASED / "interrupted")
    assert resumed.seconds > earlier.seconds
    assert np.array_equal(
        resumed.plan, zonation.solve(zonation.load("inputs/problem.toml"), "ga", seed=1, generations=12000).plan
    )
