"""A checkpoint belongs to one problem."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import zonation
from zonation.files.atomic import load_arrays, save_arrays


def problem_with(age=90, counted=1):
    forest = zonation.Forest.from_dataframe(
        pd.DataFrame({"area_ha": range(1, 13), "m3": 9, "reserve_quality": 1, "age": age})
    )
    goals = {"npv": {"target": 1e4, "under": 1}, "old_forest": {"target": 30, "under": 900}}
    problem = zonation.Problem(
        forest, periods=2, products={"timber": {"volume": "m3", "price": 9}}, goals=goals, rules={"old_forest_age": 80}
    )
    return problem.with_goal("own", lambda plans: (plans == counted).sum(axis=1), target=0, over=1)


@pytest.mark.parametrize("probed", [True, False], ids=["this release", "0.1.0"])
@pytest.mark.parametrize("runs", [1, 2])
@pytest.mark.parametrize(("change", "named"), [({"age": 20}, "old_forest"), ({"counted": 2}, "own")])
def test_a_change_to_an_outcome_is_noticed(tmp_path, monkeypatch, change, named, runs, probed):
    monkeypatch.setattr("zonation.search.checkpoint.FIRST_AFTER", 0)
    with ThreadPoolExecutor(1) as pool:
        search = {
            "seed": 1,
            "generations": 9,
            "checkpoint": tmp_path,
            "runs": runs,
            "cluster": pool if runs > 1 else None,
        }
        first = zonation.solve(problem_with(), "ga", **search)
        if not probed:
            arrays, facts = load_arrays(tmp_path / "search.npz", "")
            save_arrays(tmp_path / "search.npz", arrays, {key: facts[key] for key in facts if key != "probe"})
        with pytest.raises(zonation.InputError, match=f"another problem.*{named}"):
            zonation.solve(problem_with(**change), "ga", resume=True, **search)
        assert np.array_equal(zonation.solve(problem_with(), "ga", resume=True, **search).plan, first.plan)
