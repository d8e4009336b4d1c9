"""`operators` and `start` in `solve` and `pareto`, for names, objects and plug-ins."""

import runpy

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from real_forests import ROOT

import zonation
from zonation.errors import Note

GALLERY = ROOT / "algorithms"
EVOLUTIONARY = [
    *((zonation.pareto, name) for name in ("nsga2", "nsga3", "sms-emoa", "moead", "spea2")),
    (zonation.pareto, GALLERY / "pymoo_uniform.py"),
    (zonation.solve, "ga"),
    (zonation.solve, GA()),
    (zonation.solve, GALLERY / "deap_mu_plus_lambda.py"),
    (zonation.solve, GALLERY / "deap_thesis_ga.py"),
]
SMALL = {"seed": 1, "generations": 2, "population": 8}
pytestmark = pytest.mark.no_figures


def penalty(answer):
    return (answer.pick() if isinstance(answer, zonation.Front) else answer).penalty


@pytest.fixture(scope="module")
def good(small):
    return zonation.solve(small, seed=1, generations=30)


@pytest.mark.parametrize(
    ("search", "algorithm"),
    EVOLUTIONARY,
    ids=lambda one: getattr(one, "stem", one) if isinstance(one, str) or hasattr(one, "stem") else "",
)
def test_forest_operators_give_good_plans_on_any_number_of_workers(small, good, search, algorithm):
    plain = search(small, algorithm, **SMALL)
    first, second = (search(small, algorithm, operators="forest", workers=workers, **SMALL) for workers in (1, 3))
    assert np.array_equal(first.genes, second.genes)
    assert penalty(first) < 1.3 * good.penalty < penalty(plain)
    hinted = [any("--operators forest" in note for note in one.facts.get("notes", [])) for one in (plain, first)]
    assert hinted == [search is zonation.pareto or isinstance(algorithm, GA), False]


def test_a_plug_in_with_no_use_for_them_says_so(small):
    with pytest.warns(Note, match="played no part"):
        zonation.solve(small, GALLERY / "random_search.py", operators="forest", generations=1)


@pytest.mark.parametrize("name", ["simulator", "triad"])
def test_fronts_within_hard_limits_from_every_source(name):
    problem = zonation.load(ROOT / "problems" / f"{name}.toml")
    front = zonation.pareto(problem, "nsga2", objectives=["npv", "reserve_area"], operators="forest", **SMALL)
    assert len(front) > 2
    assert problem.evaluate(front.plans).feasible.all()


def test_a_search_with_forest_operators_resumes(small, tmp_path, monkeypatch):
    def stop(share, _):
        if share == 0.5:
            raise TimeoutError

    monkeypatch.setattr("zonation.checkpoints.checkpoint.Checkpoint.is_due", lambda _: True)
    search = SMALL | {"generations": 4, "operators": "forest"}
    with pytest.raises(TimeoutError):
        zonation.pareto(small, "nsga2", checkpoint=tmp_path, progress=stop, **search)
    with pytest.raises(zonation.InputError, match="another operators"):
        zonation.pareto(small, "nsga2", checkpoint=tmp_path, resume=True, **search | {"operators": "plain"})
    resumed = zonation.pareto(small, "nsga2", checkpoint=tmp_path, resume=True, **search)
    assert np.array_equal(resumed.plans, zonation.pareto(small, "nsga2", **search).plans)


@pytest.mark.parametrize(
    ("search", "algorithm"), [*EVOLUTIONARY, (zonation.pareto, "memetic"), (zonation.solve, GALLERY / "tabu_search.py")]
)
def test_a_result_is_no_worse_than_its_start(small, good, search, algorithm):
    assert penalty(search(small, algorithm, start=[small.random_plans(9, 1), good], **SMALL)) <= good.penalty


@pytest.mark.parametrize("algorithm", ["ga", GA(), GALLERY / "deap_mu_plus_lambda.py", "anneal"])
def test_a_search_builds_on_its_start(algorithm):
    problem = zonation.example()
    start = zonation.solve(problem, seed=1, generations=3).plan
    cut = np.flatnonzero(start)[::25]
    start[cut] = start[cut] % 4 + 1
    budget = {"generations": 1} if algorithm == "anneal" else {"generations": 40, "population": 20}
    found = zonation.solve(problem, algorithm, start=start, seed=1, workers=1, **budget)
    assert found.penalty < problem.evaluate(start).penalty


def test_starts_from_files_and_folders(cli, problem_file, tmp_path):
    problem = zonation.load(problem_file)
    good, front = zonation.solve(problem, seed=1, generations=9), zonation.pareto(problem, seed=1, generations=2)
    table = pd.read_csv(good.save(tmp_path / "last") / "plan.csv")
    table[::-1][["stand_id", "period"]].to_csv(tmp_path / "edited.csv", sep=";", index=False)
    quick = ["--generations", 1, "--force", "--out", "out"]
    for start in ("last", "last/plan.csv", "edited.csv"):
        cli("solve", problem_file, "--algorithm", "ga", "--start", start, *quick)
        assert np.array_equal(zonation.load_result("out").plan, good.plan)
    cli("pareto", problem_file, "--plain", "--start", front.save(tmp_path / "front"), "--start", "last", *quick)
    found = zonation.load_result("out").objectives.to_numpy()
    assert all((found <= point + 1e-6).all(axis=1).any() for point in front.objectives.to_numpy())
    assert "not a result folder" in cli("solve", problem_file, "--start", "forest", *quick, code=2).err


def test_a_start_that_a_new_lock_bars_is_mended():
    forest = zonation.Forest.from_dataframe(pd.DataFrame({"stand_id": list("ab"), "area_ha": 1, "m3": 9}))
    settings = {"periods": 2, "products": {"t": {"volume": "m3"}}, "goals": {"t": {"target": 9, "under": 1}}}
    problem = zonation.Problem(forest, locks=[{"to": "reserve", "stands": ["b"]}], **settings)
    with pytest.warns(Note, match="stand b"):
        assert zonation.solve(problem, start=[1, 2], generations=1).plan[1] == 0


@pytest.mark.parametrize("name", ["pymoo_forest", "deap_forest", "own_operator"])
def test_the_gallery_runs_as_scripts_and_as_plug_ins(small, good, capsys, name):
    runpy.run_path(str(GALLERY / f"{name}.py"), run_name="__main__")
    assert "penalty" in capsys.readouterr().out
    search = zonation.solve if name == "deap_forest" else zonation.pareto
    assert penalty(search(small, GALLERY / f"{name}.py", **SMALL)) < 1.3 * good.penalty
