"""A checkpoint belongs to one problem."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.ux import UX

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
    monkeypatch.setattr("zonation.checkpoints.checkpoint.FIRST_AFTER", 0)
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


RATE = 1


def cutting(problem, run, period=1):
    return np.full(12, period * RATE)


def closed_over(settings):
    return lambda problem, run: np.full(12, settings["period"])


class Cutter:
    def __init__(self, period):
        self.period = period

    def __call__(self, problem, run):
        return np.full(12, self.period)


@pytest.mark.parametrize("runs", [1, 2])
@pytest.mark.parametrize(
    ("asked", "named"),
    [
        (lambda one: {"algorithm": partial(cutting, period=one)}, "period"),
        (lambda one: {"algorithm": closed_over({"period": one})}, "settings.period"),
        (lambda one: {"algorithm": Cutter(one).__call__}, "self.period"),
        (lambda one: {"algorithm": GA(pop_size=4 + one)}, "pop_size"),
        (lambda one: {"algorithm": GA(pop_size=4, crossover=UX(prob=one / 2))}, "crossover.prob"),
        (lambda one: {"algorithm": "ga", "start": np.full(12, one)}, "start"),
        (lambda one: {"algorithm": "ga", "start": np.ones(12) if one == 1 else None}, "start"),
        (lambda one: {"algorithm": "ga", "require": f"npv>={one}"}, "problem"),
    ],
)
def test_a_change_to_what_was_asked_is_noticed(tmp_path, monkeypatch, asked, named, runs):
    monkeypatch.setattr("zonation.checkpoints.checkpoint.FIRST_AFTER", 0)
    with ThreadPoolExecutor(1) as pool:
        runs = {"runs": runs, "cluster": pool} if runs > 1 or callable(asked(1)["algorithm"]) else {}
        search = partial(zonation.solve, problem_with(), seed=1, generations=3, checkpoint=tmp_path, **runs)
        search(**asked(1))
        with pytest.raises(zonation.InputError, match=f"saved with another.*{named}"):
            search(**asked(2), resume=True)
        assert search(**asked(1), resume=True).status == "finished"


def test_a_change_to_a_variable_or_a_file_that_a_plug_in_reads_is_noticed(tmp_path, monkeypatch):
    (path := tmp_path / "own.py").write_text("def search(problem, run):\n    return [1] * 12\n")
    with ThreadPoolExecutor(1) as pool:
        compare = partial(zonation.compare, problem_with(), runs=1, seed=1, generations=1, cluster=pool)
        compare([cutting], checkpoint=tmp_path / "function")
        zonation.solve(problem_with(), path, cluster=pool, checkpoint=tmp_path / "file")
        monkeypatch.setitem(globals(), "RATE", 2)
        path.write_text(path.read_text().replace("[1]", "[2]"))
        with pytest.raises(zonation.InputError, match="RATE"):
            compare([cutting], checkpoint=tmp_path / "function", resume=True)
        with pytest.raises(zonation.InputError, match="another algorithm"):
            zonation.solve(problem_with(), path, cluster=pool, checkpoint=tmp_path / "file", resume=True)


def test_a_front_of_another_size_is_refused(small, tmp_path, monkeypatch):
    monkeypatch.setattr("zonation.checkpoints.checkpoint.FIRST_AFTER", 0)
    zonation.pareto(small, "nsga2", generations=2, front_size=9, checkpoint=tmp_path)
    with pytest.raises(zonation.InputError, match=r"front size \(9\)"):
        zonation.pareto(small, "nsga2", generations=2, checkpoint=tmp_path, resume=True)
