import json
import time

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from real_forests import ROOT
from systems import needs_dask

import zonation

GALLERY = ROOT / "algorithms"


def test_each_run_is_the_one_that_its_seed_gives(small, worker):
    algorithms = ["ga", (GA(pop_size=6), "forest"), GA(pop_size=8), GALLERY / "tabu_search.py", NSGA2(pop_size=9)]
    found = zonation.compare(small, algorithms, runs=2, generations=2, seed=5, cluster=worker)
    runs = found.runs.set_index(["algorithm", "seed"])
    budget = {"seed": 6, "generations": 2}
    expected = {
        "ga": zonation.solve(small, "ga", **budget),
        "GA+forest": zonation.solve(small, GA(pop_size=6), operators="forest", **budget),
        "GA": zonation.solve(small, GA(pop_size=8), **budget),
        "tabu_search.py": zonation.solve(small, GALLERY / "tabu_search.py", **budget),
        "NSGA2": zonation.pareto(small, NSGA2(pop_size=9), **budget).pick(),
    }
    assert runs.xs(6, level="seed")["penalty"].to_dict() == {name: one.penalty for name, one in expected.items()}
    assert runs.loc["ga", 5][["evaluations", "moves"]].tolist() == [100 + 200, 0]
    assert runs.loc["GA+forest", 5]["evaluations"] == runs.loc["GA+forest", 5]["moves"] + 12
    assert runs["hypervolume"].notna().tolist() == [False] * 8 + [True] * 2


def test_equal_evaluations_count_moves_and_repeat(small):
    names = [
        "anneal",
        "ga",
        "ga+forest",
        "memetic",
        "nsga2+forest",
        str(GALLERY / "deap_forest.py"),
        GALLERY / "deap_thesis_ga.py",
    ]
    first, second = (zonation.compare(small, names, runs=1, evaluations=40_000, seed=1, workers=w) for w in (1, 2))
    pd.testing.assert_frame_equal(first.runs.drop(columns="seconds"), second.runs.drop(columns="seconds"))
    assert first.runs["evaluations"].between(37_000, 42_500).all()
    assert (first.runs["moves"] > 20_000).tolist() == [True, False, True, True, True, True, False]
    assert first.plot("convergence").get_xlabel() == "Evaluations"


def test_the_folder_and_users_text(small, worker, tmp_path):
    names = {"=<b>$x$": "ga", "_front": "nsga2"}
    problem = small.with_constraint("adjacency", max=0)
    found = zonation.compare(problem, names, runs=2, generations=2, seed=1, cluster=worker)
    folder = found.save(tmp_path)
    page, summary = (folder / "report.html").read_text("utf-8"), json.loads((folder / "summary.json").read_text())
    assert (page.count("<img"), "<b>" in page, "=&lt;b&gt;$x$" in page, "infeasible" in page) == (6, False, True, True)
    assert pd.read_csv(folder / "runs.csv")["algorithm"][0] == "'=<b>$x$"
    assert (summary["kind"], "not_written" in summary) == ("comparison", False)
    with pytest.raises(zonation.InputError, match="--force"):
        found.save(tmp_path)


@pytest.mark.parametrize("most_pairs", [1000, 18])
def test_tables_and_plots_have_one_median(small, worker, most_pairs):
    problem = small.with_constraint("adjacency", max=most_pairs)
    algorithms = {"drawn": lambda problem, run: problem.random_plans(1, run.seed)}
    found = zonation.compare(problem, algorithms, runs=8, generations=1, seed=1, cluster=worker)
    penalties = np.sort(found.runs["penalty"].where(found.runs["feasible"], np.inf))
    assert np.isinf(penalties).any() == (most_pairs < 1000)
    median = penalties[3:5].mean()
    assert found.medians["median"].tolist() == [median]
    assert found.plot("convergence").get_lines()[0].get_ydata()[-1] == median
    assert [median, median] in [list(line.get_xdata()) for line in found.plot("penalty").get_lines()]


def test_a_killed_comparison_repeats_no_finished_run(launch, cli, problem_file, tmp_path):
    (tmp_path / "slow.py").write_text(
        "import time\ndef search(problem, run):\n    time.sleep(0.3)\n"
        "    print(run.seed, file=open('calls', 'a'), flush=True)\n    return problem.random_plans(1, run.seed)\n"
    )
    words = ["compare", problem_file, "--algorithm", "slow.py", "--algorithm", "ga", "--generations", 1, "--runs", 8]
    process, saved = launch(*words, "--workers", 1), tmp_path / "comparison" / "checkpoint"
    while len(finished := list(saved.glob("seed-*-0.npz"))) < 2:
        assert process.poll() is None
        time.sleep(0.02)
    process.kill()
    process.communicate(timeout=30)  # its workers hold the pipes until they have ended too
    assert "--resume" in cli(*words, code=2).err
    assert "another list of algorithms" in cli(*words, "--algorithm", "anneal", "--resume", code=2).err
    assert "16 runs" in cli(*words, "--resume").out
    calls = (tmp_path / "calls").read_text().split()
    assert [calls.count(path.name.split("-")[1]) for path in finished] == [1] * len(finished)
    assert len(set(calls)) == 8
    assert not saved.exists()


@needs_dask
def test_on_a_dask_cluster(small, worker):
    distributed = pytest.importorskip("distributed")
    budget = {"runs": 2, "generations": 1, "seed": 1}
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster:
        far = zonation.compare(small, ["ga", "nsga2+forest"], cluster=cluster.scheduler_address, **budget)
    near = zonation.compare(small, ["ga", "nsga2+forest"], cluster=worker, **budget)
    assert np.array_equal(far.runs["penalty"], near.runs["penalty"])


@pytest.mark.parametrize(
    ("algorithms", "more", "message"),
    [
        ([], {}, "one or more"),
        (["ga", "nsag2"], {}, "Did you mean 'nsga2'"),
        ([("ga", "wood")], {}, "operators"),
        (["ga"], {"objectives": ["npv", "adjacency"]}, "for fronts"),
        (["ga"], {"evaluations": 0}, "evaluations"),
        (["ga"], {"resume": True}, "checkpoint"),
    ],
)
def test_mistakes(small, algorithms, more, message):
    with pytest.raises(zonation.InputError, match=message):
        zonation.compare(small, algorithms, **more)
