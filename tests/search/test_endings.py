"""A search outlives a step that fails, and ends no worse than what it could have known."""

import json

import highspy
import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from real_forests import DATA, needs_data
from tiny_table import TinyTable

import zonation
from zonation.errors import Note

TIMBER = {"timber": {"volume": "m3", "price": 50}}


def uneven(count=14, **settings):
    """No two sets of its stands hold the same volume, so only cutting nothing gives an even flow."""
    stands = pd.DataFrame({"area_ha": 2.0 ** np.arange(count), "m3": 100})
    settings = {"goals": {"npv": {"maximize": 1}}, "constraints": {"timber": {"flow": "even"}}} | settings
    return zonation.Problem(zonation.Forest.from_dataframe(stands), periods=3, products=TIMBER, **settings)


def give_up(monkeypatch, how):
    if how == "status":
        monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: highspy.HighsModelStatus.kSolveError)
    else:
        monkeypatch.setattr(highspy.Highs, "run", lambda self: 1 / 0)


@pytest.mark.parametrize(
    "algorithm", ["anneal", "ga", GA(pop_size=8), lambda problem, run: run.evaluate(np.ones(14)).genes]
)
def test_cutting_nothing_beats_a_broken_flow(algorithm):
    found = zonation.solve(uneven(), algorithm, seed=1, generations=2)
    assert found.feasible
    assert not found.plan.any()


@pytest.mark.parametrize("algorithm", ["memetic", "nsga2"])
def test_a_front_has_the_plan_that_cuts_nothing_if_no_other_is_feasible(algorithm):
    front = zonation.pareto(uneven(), algorithm, objectives=["npv", "reserve_area"], seed=1, generations=1)
    assert front.feasible
    assert not front.plans.any()


def test_cutting_nothing_beats_a_loss_and_keeps_the_locks():
    problem = uneven(30, constraints={}, harvest_cost_per_ha=9000, locks=[{"to": 2, "stands": [3]}])
    assert zonation.solve(problem, "ga", seed=1, generations=1).plan.tolist() == [0, 0, 2] + [0] * 27
    assert "leave every stand alone" in zonation.solve(problem, "ga", seed=1, generations=1).facts["notes"][0]


def test_a_table_that_names_no_cuts_has_a_way_to_do_nothing():
    rows = [
        (stand, name, period, 2.0**stand * (name == f"cut {period}"))
        for stand in range(14)
        for name in ("cut 1", "cut 2", "rest")
        for period in (1, 2)
    ]
    table = pd.DataFrame(rows, columns=["stand_id", "schedule", "period", "m3"])
    indicators = {"cut": {"of": "m3"}, "all": {"of": "m3", "across": "sum"}}
    problem = zonation.Problem(
        schedules={"table": table},
        indicators=indicators,
        goals={"all": {"maximize": 1}},
        constraints={"cut": {"flow": "even"}},
    )
    assert set(zonation.solve(problem, "ga", seed=1, generations=1).to_dataframe().schedule) == {"rest"}


def test_a_plan_that_a_function_only_hands_over_stays_as_it_is():
    assert zonation.solve(uneven(), lambda problem, run: np.ones(14)).plan.all()


def test_a_comparison_credits_no_algorithm_with_doing_nothing(worker):
    assert not zonation.compare(uneven(), ["ga"], runs=1, generations=1, seed=1, cluster=worker).runs.feasible.any()


def told_apart(constraints, **goals):
    stands = pd.DataFrame({"stand_id": range(40), "area_ha": 10, "m3": np.arange(100, 140), "wet": [1, 0] * 20})
    pairs = pd.DataFrame({"stand_id": range(39), "neighbor_id": range(1, 40)})
    return zonation.Problem(
        zonation.Forest.from_dataframe(stands, pairs),
        periods=2,
        products=TIMBER,
        rules={"uncut_is_reserve": False},
        indicators={"wet_reserve": {"of": "reserve_area", "where": {"wet": 1}}},
        goals={"npv": {"maximize": 1}} | goals,
        constraints={"timber": {"max": 3000}} | constraints,
    )


@pytest.mark.parametrize(
    ("constraints", "goals", "area"),
    [
        ({}, {}, 0),
        ({"reserve_area": {"min": 35}}, {}, 40),
        ({"wet_reserve": {"min": 30}}, {}, 30),
        ({}, {"reserve_area": {"target": 50, "under": 1e4}}, 50),
    ],
)
def test_reserve_that_nothing_rewards_is_left_uncut(constraints, goals, area):
    problem = told_apart(constraints, **goals)
    results = [zonation.solve(problem, name, seed=1, generations=30) for name in ("anneal", "ga")]
    for result in (*results, zonation.exact(problem, "mip")):
        assert result.feasible
        assert result.outcomes["reserve_area"] == problem.evaluate(result.plan)["reserve_area"] == area
    relaxed = zonation.exact(problem, "lp")
    assert relaxed.feasible
    assert area - 10 < relaxed.outcomes["reserve_area"] < area + 10


def test_a_patch_keeps_only_the_stands_that_its_limit_needs():
    found = zonation.solve(told_apart({"largest_reserve_patch": {"min": 50}}), seed=1, generations=10)
    assert found.outcomes["reserve_area"] == found.outcomes["largest_reserve_patch"] == 50


def test_a_front_keeps_the_reserve_that_an_objective_rewards_and_no_other():
    table = zonation.pareto(told_apart({}), objectives=["npv", "wet_reserve"], seed=1, generations=3).to_dataframe()
    assert table.reserve_area.tolist() == table.wet_reserve.tolist()
    assert table.wet_reserve.max() == 200


def limited():
    goals = {"lowest_harvest": {"maximize": 50}, "final_carbon": {"maximize": 1}}
    return TinyTable(1, [8] * 30, goals, {"profit": {"min": 4e5}}).problem()


@pytest.mark.filterwarnings("ignore::zonation.errors.Note")
@pytest.mark.parametrize("how", ["status", "exception"])
def test_every_search_goes_on_without_highs(monkeypatch, how):
    problem = limited()
    best = zonation.exact(problem, "goal").penalty
    give_up(monkeypatch, how)
    assert zonation.solve(problem, seed=1, generations=20).feasible
    assert zonation.pareto(problem, seed=1, generations=3, front_size=4).feasible
    assert 0 <= zonation.lower_bound(problem).value <= best
    started = zonation.exact(problem, "goal")
    assert (started.status, started.feasible) == ("solver error", True)


def test_a_window_that_fails_is_skipped(monkeypatch):
    monkeypatch.setattr("zonation.search.anneal.LEAST_EFFORT", 0)
    monkeypatch.setattr("zonation.search.subproblems.SUBPROBLEM_EFFORT", 1000)
    monkeypatch.setattr("zonation.search.subproblems.resolve", lambda *_: 1 / 0)
    with pytest.warns(Note, match="a part of the plan failed"):
        assert zonation.solve(limited(), seed=1, generations=8).feasible


@needs_data
@pytest.mark.filterwarnings("error::zonation.errors.Note")
def test_amounts_of_a_billion_make_no_window_fail():
    units, amounts = (pd.read_csv(DATA / "tasmania" / "input" / name) for name in ("pu.dat", "puvspr.dat"))
    held = amounts.pivot(index="pu", columns="species", values="amount").reindex(units.id).fillna(0).add_prefix("f")
    inside = held.assign(cost=units.cost.to_numpy())
    table = pd.concat({"out": 0 * inside, "in": inside}, names=["schedule", "stand_id"]).reset_index()
    problem = zonation.Problem(
        schedules={"table": table},
        indicators={name: {"of": name} for name in inside},
        goals={"cost": {"minimize": 1}},
        constraints={name: {"min": column.sum() / 2} for name, column in held.items()},
    )
    assert zonation.solve(problem, seed=1, generations=20).outcomes["cost"] < 1.01 * zonation.exact(problem).objective


def test_the_bound_is_for_the_problem_that_was_searched(cli, problem_file, tmp_path):
    text = problem_file.read_text().partition("[goals]")[0] + "[goals]\nnpv = { maximize = 1 }\n"
    problem_file.write_text(text)
    cli(
        "solve",
        problem_file,
        "--seed",
        1,
        "--generations",
        10,
        "--require",
        "reserve_area>=100",
        "--bound",
        "--out",
        "plan",
    )
    summary = json.loads((tmp_path / "plan" / "summary.json").read_text())
    assert 0.98 * summary["penalty"] < summary["bound"] <= summary["penalty"]
    assert summary["bound"] > 1e4
