"""Repeated runs, Ctrl-C, kills and clusters."""

import json
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import psutil
import pytest
from pages import example_text, load_text
from systems import needs_dask
from tiny_table import TinyTable

import zonation
from zonation.advice.example_files import write_example
from zonation.checkpoints import checkpoint

pytestmark = pytest.mark.no_figures


class Killed(Exception):
    pass


def die_at(share):
    def progress(done, penalty):
        if done >= share:
            raise Killed

    return progress


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("it never happened")


@pytest.mark.parametrize(
    ("search", "algorithm"),
    [(zonation.solve, "ga"), (zonation.solve, "anneal"), (zonation.pareto, "nsga2"), (zonation.pareto, "memetic")],
)
@pytest.mark.parametrize("kind", ["plain", "limited", "table"])
def test_a_resumed_run_equals_an_unbroken_one(small, tmp_path, monkeypatch, search, algorithm, kind):
    problem = small.with_constraint("adjacency", max=3) if kind == "limited" else small
    if kind == "table":
        goals = {"lowest_harvest": {"maximize": 50}, "final_carbon": {"maximize": 1}}
        problem = TinyTable(1, [300, *[8] * 19], goals, {"profit": {"min": 4e5}}).problem()
    monkeypatch.setattr(checkpoint.Checkpoint, "is_due", lambda self: True)
    with pytest.raises(Killed):
        search(problem, algorithm, seed=3, generations=9, checkpoint=tmp_path, progress=die_at(0.5))
    shares = []
    resumed = search(
        problem, algorithm, generations=9, checkpoint=tmp_path, resume=True, progress=lambda s, _: shares.append(s)
    )
    unbroken = search(problem, algorithm, seed=3, generations=9)
    assert len(shares) == 4
    pd.testing.assert_frame_equal(resumed.to_dataframe(), unbroken.to_dataframe())
    pd.testing.assert_frame_equal(resumed.history.drop(columns="seconds"), unbroken.history.drop(columns="seconds"))


def test_resuming_another_problem_is_refused(small, tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoint.Checkpoint, "is_due", lambda self: True)
    zonation.solve(small, "ga", generations=2, checkpoint=tmp_path)
    with pytest.raises(zonation.InputError, match="another problem"):
        zonation.solve(small.with_weights({"npv": 2}), "ga", generations=2, checkpoint=tmp_path, resume=True)


def test_a_problem_that_differs_only_in_its_last_digits_resumes(tmp_path, monkeypatch):
    """As discount factors do, from one processor to another."""
    monkeypatch.setattr(checkpoint.Checkpoint, "is_due", lambda self: True)
    here, there, other = (
        load_text(example_text("thesis").replace("discount_rate = 0.05", f"discount_rate = {rate}"), tmp_path)
        for rate in ("0.05", "0.0500000000000002", "0.0501")
    )
    assert checkpoint.fingerprint(here.model) != checkpoint.fingerprint(there.model)
    with pytest.raises(Killed):
        zonation.solve(here, "ga", seed=1, generations=4, checkpoint=tmp_path, progress=die_at(0.5))
    with pytest.raises(zonation.InputError, match="another problem"):
        zonation.solve(other, "ga", generations=4, checkpoint=tmp_path, resume=True)
    assert zonation.solve(there, "ga", generations=4, checkpoint=tmp_path, resume=True).seed == 1


@pytest.fixture(scope="module")
def long_run(tmp_path_factory):
    """A problem file, and the result of a search of it that nothing stopped."""
    folder = tmp_path_factory.mktemp("long") / "forest"
    write_example(folder, 60, 2, False)
    path = folder / "problem.toml"
    return path, zonation.solve(zonation.load(path), "ga", seed=1, generations=8000)


@pytest.mark.parametrize("stop", ["press_ctrl_c", "kill"])
def test_a_stopped_command_goes_on_with_resume(launch, cli, long_run, tmp_path, stop):
    problem_file, unbroken = long_run
    words = ["solve", problem_file, "--algorithm", "ga", "--seed", 1, "--generations", 8000, "--out", "plan"]
    process = launch(*words)
    wait_for((tmp_path / "plan" / "checkpoint" / "search.npz").exists)
    getattr(process, stop)()
    assert "Traceback" not in process.communicate()[1]
    if stop == "press_ctrl_c":
        assert process.returncode == 130
        assert json.loads((tmp_path / "plan" / "summary.json").read_text())["status"] == "interrupted"
    assert "--resume" in cli(*words, code=2).err
    cli(*words, "--resume")
    assert np.array_equal(zonation.load_result(tmp_path / "plan").plan, unbroken.plan)
    assert not (tmp_path / "plan" / "checkpoint").exists()


def test_what_a_kill_left_half_written_goes_with_the_checkpoint(tmp_path):
    for name in ("search.npz", ".partial-0a1b2c3d-search.npz", ".partial-0a1b2c3d-seed-7-1.npz", ".partial-notes.npz"):
        (tmp_path / name).touch()
    checkpoint.clear(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == [".partial-notes.npz"]


def test_ctrl_c_keeps_the_best_of_unfinished_runs(launch, problem_file, tmp_path):
    process = launch("solve", problem_file, "--runs", 5, "--seed", 1, "--time-limit", 600, "--out", "plan")
    wait_for((tmp_path / "plan" / "checkpoint" / "seed-1-unfinished.npz").exists)
    process.press_ctrl_c()
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == 130
    assert zonation.load_result(tmp_path / "plan").status == "interrupted"


def test_repeated_runs_are_the_single_runs_of_consecutive_seeds(small):
    singles = [zonation.solve(small, "ga", seed=seed, generations=5) for seed in (7, 8, 9)]
    result = zonation.solve(small, "ga", seed=7, generations=5, runs=3)
    assert result.runs["penalty"].tolist() == [single.penalty for single in singles]
    assert result.penalty == result.runs["penalty"].min()
    reserve = np.mean([single.to_dataframe()["zone"] == "reserve" for single in singles], axis=0)
    np.testing.assert_allclose(result.reserve_frequency, reserve)


def test_finished_runs_are_not_made_again(small, tmp_path):
    seeds = []

    def search(problem, run):
        seeds.append(run.seed)
        return problem.random_plans(3, run.rng)

    with ThreadPoolExecutor(1) as executor:
        first = zonation.solve(small, search, seed=1, runs=4, cluster=executor, checkpoint=tmp_path)
        (tmp_path / "seed-3.npz").unlink()
        again = zonation.solve(small, search, runs=4, cluster=executor, checkpoint=tmp_path, resume=True)
    assert seeds == [1, 2, 3, 4, 3]
    pd.testing.assert_frame_equal(first.runs, again.runs, check_exact=False, atol=1)


@needs_dask
def test_a_dask_cluster_loses_no_run_when_a_worker_is_killed(small, tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the cluster extra")
    evidence = tmp_path / "killed"

    def search(problem, run):
        if run.seed == 3 and not evidence.exists():
            evidence.touch()
            psutil.Process().kill()
        return problem.random_plans(50, run.rng)

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster:
        result = zonation.solve(small, search, seed=1, runs=6, cluster=cluster.scheduler_address)
        with distributed.Client(cluster, set_as_default=False) as client:
            assert zonation.solve(small, search, seed=1, cluster=client).penalty == result.runs["penalty"].iloc[0]
    assert evidence.exists()
    assert result.runs["penalty"].tolist() == [zonation.solve(small, search, seed=s).penalty for s in range(1, 7)]
