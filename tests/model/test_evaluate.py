import runpy

import numpy as np
import pandas as pd
import pytest
import standin_scorer
from hypothesis import given, settings
from hypothesis import strategies as st
from real_forests import DATA, ROOT, needs_data
from reference import tree_length
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

import zonation
from zonation.kernels import space
from zonation.limits import MAX_STANDS


def points_problem(points):
    stands = pd.DataFrame(points, columns=["x", "y"]).assign(area_ha=1.0, volume=10.0)
    forest = zonation.Forest.from_dataframe(stands, coordinate_unit="m")
    return zonation.Problem(forest, periods=1, products={"wood": {"volume": "volume"}})


def test_the_stand_in_scores_as_the_manual_says():
    problem = zonation.load(standin_scorer.STANDIN / "problem.toml")
    best = problem.evaluate(ROOT / "tests" / "model" / "standin_plan.csv")
    assert best.penalty == pytest.approx(21_982_198.79, abs=0.01)
    for plan in (best.genes.astype(int), *problem.random_plans(20, 0), np.zeros(287, int), np.ones(287, int)):
        found, expected = problem.evaluate(plan), standin_scorer.outcomes(plan)
        assert found.outcomes.keys() == expected.keys()
        for outcome, value in expected.items():
            np.testing.assert_allclose(found[outcome], value, rtol=1e-9)
        assert found.penalty == pytest.approx(standin_scorer.penalty(plan), rel=1e-9)


@needs_data
@pytest.mark.parametrize("name", ["standin", "tsa24", "west73"])
def test_agrees_with_the_independent_scorer(name):
    path = DATA / name / "problem.toml"
    problem, scorer = zonation.load(path), runpy.run_path(DATA.parent / "score_plan.py")["Scorer"](path)
    count, forested = len(problem.forest), np.flatnonzero(scorer.forested)
    plans = [*np.random.default_rng(0).integers(problem.periods + 1, size=(30, count)), np.zeros(count, int)]
    plans += [np.where(np.isin(np.arange(count), forested[:size]), 0, 1) for size in range(4)]
    for plan in plans:
        found, expected = problem.evaluate(plan), scorer.outcomes(plan)
        assert found.outcomes.keys() == expected.keys()
        for outcome, value in expected.items():
            np.testing.assert_allclose(found[outcome], value, rtol=1e-9)
        assert found.penalty == pytest.approx(scorer.penalty(expected), rel=1e-9)


@needs_data
@pytest.mark.parametrize(
    ("name", "plan", "penalty"), [("standin", "best_known", 21_982_198.79), ("west73", "optimal", 5_500_330.279)]
)
def test_known_plans(name, plan, penalty):
    found = zonation.load(DATA / name / "problem.toml").evaluate(DATA / name / f"{plan}_plan.csv")
    assert found.penalty == pytest.approx(penalty, abs=0.01)
    assert found.feasible


@pytest.mark.parametrize(
    ("points", "length"),
    [
        ([(5, 5)], 0),
        ([(0, 0), (3, 4)], 5),
        ([(0, 0), (30, 0), (10, 0), (70, 0)], 70),
        ([(1, 1), (1, 1), (1, 1)], 0),
        ([(0, 0), (0, 0), (3, 4), (3, 4), (3, 10)], 11),
    ],
)
def test_small_trees_by_hand(points, length):
    assert points_problem(points).evaluate([0] * len(points))["reserve_mst"] == pytest.approx(length)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6), st.booleans()), min_size=1, max_size=45))
def test_trees_on_a_grid_with_ties_and_repeats(stands):
    found = points_problem([stand[:2] for stand in stands]).evaluate([int(stand[2]) for stand in stands])
    assert found["reserve_mst"] == pytest.approx(tree_length(stand[:2] for stand in stands if not stand[2]))


def test_a_large_grid_with_every_point_twice_has_a_unit_link_for_each_further_place():
    points = [(x, y) for x in range(25) for y in range(20)] * 2
    found = points_problem(points).evaluate(np.zeros((3, len(points)), int))
    assert found["reserve_mst"] == pytest.approx([25 * 20 - 1] * 3)


@pytest.mark.parametrize("share", [0.02, 0.3, 1])
def test_large_clustered_trees_match_scipy(share):
    rng = np.random.default_rng(1)
    points = rng.normal(size=(1500, 2)) * rng.choice([5, 300], (1500, 1)) + rng.integers(4, size=(1500, 2)) * 5000
    plan = (rng.random(1500) > share).astype(int)
    expected = minimum_spanning_tree(distance_matrix(points[plan == 0], points[plan == 0])).sum()
    assert points_problem(points).evaluate(plan)["reserve_mst"] == pytest.approx(expected, rel=1e-9)


def test_a_plan_worked_by_hand():
    stands = pd.DataFrame(
        {"stand_id": list("abcd"), "area_ha": [2, 3, 4, 9], "v": [100, 50, 80, 0], "km": 10, "age": 90}
    )
    problem = zonation.Problem(
        zonation.Forest.from_dataframe(stands, pd.DataFrame({"stand_id": list("ab"), "neighbor_id": list("bc")})),
        periods=2,
        period_years=2,
        discount_rate=0.1,
        harvest_cost_per_ha=100,
        products={"wood": zonation.Product(volume="v", price=12, haul_cost=0.2, haul_distance="km")},
        goals={
            "wood": zonation.Goal(target=[300, 10], under=2, over=1, power=2),
            "adjacency": {"target": 0, "over": 7},
        },
    )
    found = problem.evaluate(pd.Series({"d": 2, "c": 0, "b": 1, "a": 1}))
    assert found["npv"] == pytest.approx((350 * 10 - 500) / 1.1)
    assert (found["reserve_area"], found["reserve_value"], found["wood"].tolist()) == (4, 2, [350, 0])
    assert found.penalty == 50**2 + 2 * 10**2 + 7
    assert found.goals["share"].sum() == pytest.approx(1)


def test_threads_change_nothing(small):
    plans = small.random_plans(3000, 1)
    assert np.array_equal(small.evaluate(plans, workers=1).penalty, small.evaluate(plans, workers=3).penalty)


@pytest.mark.parametrize("value", [-1, 5, 256, 1.5, np.nan])
def test_a_period_out_of_range_names_its_stand(small, value):
    with pytest.raises(zonation.InputError, match="Stand 3 has period"):
        small.evaluate([0, 0, value] + [0] * 57)


def test_weights_set_the_penalised_sides(small):
    goals = small.with_weights({"npv": 3, "conifer.over": 5, "conifer": 7, "reserve_value.over": 1}).goals
    sides = {name: (goals[name].under, goals[name].over) for name in ("npv", "conifer", "reserve_value")}
    assert sides == {"npv": (3, 0), "conifer": (7, 5), "reserve_value": (1e5, 1)}
    assert small.goals["npv"].under == 1


def test_a_batch_of_many_blocks_scores_as_its_plans_do_alone(small):
    plans = small.random_plans(30_001, 1)
    rows = [0, 999, 1000, 17_345, 30_000]
    assert small.evaluate(plans).penalty[rows].tolist() == [small.evaluate(plans[row]).penalty for row in rows]
    assert small.evaluate(plans[:0]).penalty.shape == (0,)
    plans[-1, 3] = 256
    with pytest.raises(zonation.InputError, match=f"Stand {small.forest.ids[3]} has period 256"):
        small.evaluate(plans)


@pytest.mark.parametrize("count", range(1, 10))
def test_any_number_of_products(count):
    rng = np.random.default_rng(count)
    volumes = pd.DataFrame(rng.uniform(1, 99, (12, count))).add_prefix("p")
    forest = zonation.Forest.from_dataframe(volumes.assign(stand_id=range(12), area_ha=2))
    goals = {"p0": {"target": 0, "over": 1}}
    problem = zonation.Problem(forest, periods=2, products={name: {"volume": name} for name in volumes}, goals=goals)
    plan = np.arange(12) % 3
    for name in volumes:
        assert problem.evaluate(plan)[name] == pytest.approx([2 * volumes[name][plan == p].sum() for p in (1, 2)])


def test_a_packed_edge_has_room_for_the_largest_forest():
    assert MAX_STANDS <= space.POINT_MASK
    assert 2 ** (64 - 2 * int(space.POINT_BITS)) > MAX_STANDS * 2 * space.NEAR_NEIGHBOURS
