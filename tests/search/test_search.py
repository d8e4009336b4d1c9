import random

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.rvea import RVEA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.survival.rank_and_crowding import ConstrRankAndCrowding
from real_forests import DATA, ROOT, needs_data
from scipy.optimize import linprog
from standin_scorer import STANDIN

import zonation
from zonation.adapters.regions import Regions
from zonation.model.objectives import choose_objectives
from zonation.search.archive import Archive
from zonation.search.named import NAMED

FOR_A_PLAN = [one.name for one in NAMED if one.mode == "weighted"]
FOR_A_FRONT = [one.name for one in NAMED if one.mode == "pareto"]
PLUGINS = sorted((ROOT / "algorithms").glob("*.py"))
FOR_ONE_OBJECTIVE = ROOT / "algorithms" / "pymoo_ga.py"
FOR_BOTH = [path for path in PLUGINS if path != FOR_ONE_OBJECTIVE]


def name_of(algorithm):
    return algorithm if isinstance(algorithm, str) else getattr(algorithm, "stem", type(algorithm).__name__)


@pytest.mark.parametrize("algorithm", [*FOR_A_PLAN, *PLUGINS, GA(20), DE(20), zonation.WeightedGA()], ids=name_of)
def test_a_seed_gives_one_plan_on_any_number_of_workers(small, algorithm):
    python, numpy = random.getstate(), np.random.get_state()[1].copy()
    one, three, other = (
        zonation.solve(small, algorithm, seed=seed, generations=4, workers=workers)
        for seed, workers in [(1, 1), (1, 3), (2, 1)]
    )
    assert np.array_equal(one.plan, three.plan)
    assert not np.array_equal(one.plan, other.plan)
    assert one.penalty == small.evaluate(one.plan).penalty == one.history["penalty"].iloc[-1]
    assert random.getstate() == python
    assert np.array_equal(np.random.get_state()[1], numpy)


@pytest.mark.parametrize(
    "algorithm", [*FOR_A_FRONT, *FOR_BOTH, NSGA2(30, survival=ConstrRankAndCrowding())], ids=name_of
)
def test_a_seed_gives_one_front_within_the_hard_limits(small, algorithm):
    limited = small.with_constraint("reserve_area", min=55)
    one, three = (zonation.pareto(limited, algorithm, seed=1, generations=4, population=30, workers=w) for w in (1, 3))
    assert np.array_equal(one.plans, three.plans)
    found = limited.evaluate(one.plans)
    assert found.feasible.all()
    np.testing.assert_array_equal(found["npv"], one.to_dataframe()["npv"])


def test_a_plug_in_for_one_objective_gives_no_front(small):
    with pytest.raises(zonation.InputError, match="Use it with solve, not pareto"):
        zonation.pareto(small, FOR_ONE_OBJECTIVE, generations=1)


@pytest.mark.parametrize("search", [zonation.solve, zonation.pareto])
def test_an_impossible_limit_gives_the_least_violating_plan(small, search):
    found = search(small.with_constraint("reserve_area", min=1e4), seed=1, generations=3)
    result = found.plan(1) if search is zonation.pareto else found
    assert found.status == "infeasible"
    assert not result.plan.any()
    assert result.broken[0].startswith("reserve_area is")


def test_annealing_ignores_units(small):
    scaled = small.with_weights({name: 2.0**-20 * max(goal.under, goal.over) for name, goal in small.goals.items()})
    first, second = (zonation.solve(problem, seed=1, generations=5) for problem in (small, scaled))
    assert np.array_equal(first.plan, second.plan)


@pytest.mark.parametrize(
    ("folder", "best", "within"),
    [(STANDIN, 21_982_199, 0.01), pytest.param(DATA / "west73", 5_500_330.279, 1e-3, marks=needs_data)],
    ids=["standin", "west73"],
)
def test_annealing_comes_near_the_best_known(folder, best, within):
    result = zonation.solve(zonation.load(folder / "problem.toml"), seed=1)
    assert result.feasible
    assert result.penalty < best * (1 + within)


def test_a_time_limit_alone_ends_each_kind_of_search(small):
    assert len(zonation.solve(small, time_limit=0.01).history) >= 1
    assert len(zonation.solve(small, "ga", time_limit=0.01).history) >= 1
    assert len(zonation.pareto(small, time_limit=0.01)) >= 1


def test_a_time_limit_ends_a_plug_in_that_never_looks_at_it(small):
    def endless(problem, run):
        while True:
            run.evaluate(problem.random_plans(10, run.rng))

    assert zonation.solve(small, endless, time_limit=0.01).status == "finished"


def test_options_win_over_a_pymoo_objects_own(small):
    options = {"seed": 1, "generations": 5, "population": 12, "mutation_rate": 0.2}
    assert (
        zonation.solve(small, zonation.WeightedGA(), **options).penalty
        == zonation.solve(small, "ga", **options).penalty
    )


def test_a_problem_with_nothing_to_choose():
    stands = zonation.example(20).forest.attributes
    problem = zonation.Problem(
        zonation.Forest.from_dataframe(stands),
        periods=2,
        products={"wood": {"volume": "conifer_m3_ha"}},
        goals={"wood": {"target": 5, "under": 1}, "reserve_area": {"target": 0, "over": 1}},
        locks=[{"to": "reserve", "where": {"age": {"min": 0}}}],
    )
    assert not zonation.solve(problem).plan.any()
    assert len(zonation.pareto(problem)) == 1


def test_the_archive_is_bounded_and_keeps_what_weights_would_choose(small):
    model, objectives = choose_objectives(small.model, ["npv", "reserve_mst", "reserve_value"])
    plans = zonation.pareto(small, "nsga2", objectives=objectives.names, seed=1, generations=30).genes
    values, archive = model.measure(plans), Archive(model, objectives, len(plans) // 4)
    archive.add(plans, values, model.goals.total(values), np.zeros(len(plans)))
    archive.finish()
    points = objectives.of(values) / np.ptp(objectives.of(values), axis=0)
    winners = [
        row
        for row, point in enumerate(points)
        if linprog(np.zeros(3), point - points, np.zeros(len(points)), np.ones((1, 3)), [1], (1e-3, 1)).success
    ]
    assert 5 < len(winners) < len(archive.plans) == len(plans) // 4
    assert {plans[row].tobytes() for row in winners} <= {plan.tobytes() for plan in archive.plans}


def test_a_child_takes_one_compact_region(small):
    taken = Regions(small.forest).cross(np.zeros(60), np.ones(60), np.random.default_rng(1)) == 1
    gaps = np.hypot(*(small.forest.xy[:, None] - small.forest.xy).T)
    assert any(gaps[centre, taken].max() <= gaps[centre, ~taken].min() for centre in np.flatnonzero(taken))


def test_a_failing_plug_in_is_reported_by_line(small, tmp_path):
    (tmp_path / "mine.py").write_text("def search(problem, run):\n    1 / 0\n")
    with pytest.raises(zonation.InputError, match=r"mine.py, line 2: ZeroDivisionError"):
        zonation.solve(small, tmp_path / "mine.py")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"algorithm": "aneal"}, "Did you mean 'anneal'"),
        ({"algorithm": "NSGA-II"}, "is for `pareto`"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"generations": 0}, "generations"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
        ({"mutation_rate": 0.1}, "no mutation rate"),
        ({"algorithm": "ga", "population": 1}, "population"),
    ],
)
def test_bad_settings_are_refused(small, settings, message):
    with pytest.raises(zonation.InputError, match=message):
        zonation.solve(small, **settings)


def test_a_sweep_shows_a_weight_at_work(small):
    table = zonation.sweep(small, "reserve_value", [0, 1e6], seed=1, generations=5)
    assert table.loc[1e6, "reserve_value"] > table.loc[0, "reserve_value"]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("algorithm", ["memetic", "nsga2", "nsga3", "sms-emoa", "moead", "spea2"])
def test_an_objective_on_which_all_plans_agree_does_no_harm(small, algorithm):
    problem = small.with_goal("old_forest", target=0, under=1)
    found = zonation.pareto(
        problem, algorithm, objectives=["npv", "reserve_value", "old_forest"], seed=1, generations=3
    )
    assert (found.objectives["old_forest_deviation"] == 0).all()
    assert len(found) > 3


@pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
def test_a_long_horizon_has_a_column_for_each_period(small):
    products = {name: {"volume": f"{name}_m3_ha"} for name in small.products}
    problem = zonation.Problem(
        small.forest, periods=60, products=products, goals={"conifer": {"target": 99, "under": 1}}
    )
    result = zonation.solve(problem, "ga", seed=1, generations=2)
    assert result.history.filter(like="deciduous_").iloc[-1].tolist() == result.outcomes["deciduous"].tolist()


@pytest.mark.parametrize("budget", [{"generations": 4}, {"time_limit": 0.3}])
def test_an_algorithm_that_paces_itself_by_its_budget(small, budget):
    found = zonation.pareto(small, RVEA(np.eye(6) * 0.94 + 0.01), seed=1, **budget)
    assert found.to_dataframe().penalty.tolist() == small.evaluate(found.plans).penalty.tolist()
