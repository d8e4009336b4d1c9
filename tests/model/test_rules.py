"""Each planning rule and outcome against brute force, in every evaluator, search and exact model."""

from functools import cache

import moocore
import numpy as np
import pytest
from reference import Tiny

import zonation
from zonation.annealing.chain import Chain
from zonation.annealing.cooling import COLD_START
from zonation.annealing.landscape import Landscape

GOALS = {"npv": {"target": 1e6, "under": 1}, "pine": {"target": 900, "under": 20, "over": 30}}
GOALS |= {"reserve_value": {"target": 8, "under": 9000}}
LINEAR = {
    "plain": {"goals": {"adjacency": {"target": 0, "over": 9000}}},
    "curves": {"curves": True, "constraints": {"ending_inventory": {"min": 2500}}},
    "minimum age": {"rules": {"min_harvest_age": 90}},
    "locks": {"locks": [{"to": to, "stands": [f"s{i}"]} for i, to in enumerate(["reserve", "harvest", 3])]},
    "green-up": {"rules": {"green_up": 10}},
    "opening": {"rules": {"max_opening": 11, "green_up": 7}},
    "opening, alone": {"rules": {"max_opening": 9, "oversized": "alone"}},
    "old forest": {"rules": {"old_forest_age": 85}, "goals": {"old_forest": {"target": 25, "under": 4000}}},
    "change": {"constraints": {"harvest_change": {"min": -700, "max": 700}}},
    "product change": {"goals": {"pine_change": {"target": 0, "under": 9}, "total_volume": {"target": 2e3, "over": 9}}},
}
CASES = LINEAR | {
    "tree": {"goals": {"reserve_mst": {"target": 0, "over": 60}, "reserve_area": {"target": 22, "under": 9000}}},
    "patches": {
        "goals": {"reserve_patches": {"target": 1, "over": 3e4}, "largest_reserve_patch": {"target": 15, "under": 5e3}}
    },
    "harvest trees": {"goals": {"harvest_mst": {"target": 0, "over": 40}}},
    "square": {"goals": {"birch": {"target": 900, "under": 0.1, "over": 0.1, "power": 2}}},
}
SEEDS = [1, 2]


@cache
def solved(case, seed):
    tiny = Tiny(seed, **CASES[case] | {"goals": GOALS | CASES[case].get("goals", {})})
    feasible = tiny.feasible_plans()
    return tiny, tiny.problem(), feasible, min(map(tiny.penalty, feasible.values()))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("case", CASES)
def test_every_method_against_brute_force(case, seed):
    tiny, problem, feasible, optimum = solved(case, seed)
    for plan in np.random.default_rng(0).integers(4, size=(60, 6)):
        found, expected = problem.evaluate(plan), tiny.outcomes(plan)
        assert found.feasible == (tuple(plan) in feasible)
        for name, value in found.outcomes.items():
            np.testing.assert_allclose(value, expected[name], atol=1e-7, err_msg=name)

    assert zonation.solve(problem, seed=1, generations=30).penalty == pytest.approx(optimum)
    thesis = zonation.solve(problem, "ga", seed=1, generations=100, mutation_rate=0.3)
    assert tuple(thesis.plan) in feasible
    assert thesis.penalty == pytest.approx(optimum)
    for algorithm in ("nsga2", "memetic"):
        front = zonation.pareto(problem, algorithm, seed=1, generations=5, population=40)
        assert set(map(tuple, front.plans)) <= set(feasible)
        assert moocore.is_nondominated(front.objectives.to_numpy()).all()

    bound = zonation.lower_bound(problem).value
    assert bound <= optimum
    if case in LINEAR:
        assert bound == pytest.approx(optimum, rel=1e-5)
        goal = zonation.exact(problem, "goal", adjacency="off", gap=0)
        assert (goal.objective, goal.penalty) == pytest.approx((optimum, optimum))
        mip = zonation.exact(problem, "mip", flow="none", adjacency="off", gap=0)
        richest = max(outcomes["npv"] for outcomes in feasible.values())
        assert (mip.objective, mip.outcomes["npv"]) == pytest.approx((richest, richest))


@pytest.mark.parametrize("case", CASES)
def test_both_adapters_follow_the_rules(case):
    tiny, problem, feasible, _ = solved(case, SEEDS[0])
    adapted, toolbox = zonation.PymooProblem(problem), zonation.deap_toolbox(problem, seed=1)
    population = toolbox.population(40)
    found = adapted.evaluate(np.array(population), return_values_of=["F", "G"])
    for individual, plan, penalty, limits in zip(population, adapted.plans(population), *found, strict=True):
        assert penalty[0] == pytest.approx(tiny.penalty(tiny.outcomes(plan)))
        assert (limits <= 0).all() == (tuple(plan) in feasible) == (toolbox.evaluate(individual) == (penalty[0],))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("case", CASES)
def test_incremental_outcomes_stay_exact(case, seed):
    goals = GOALS | {"reserve_mst": {"target": 0, "over": 5}, "reserve_area": {"target": 200, "under": 9000}}
    tiny = Tiny(seed, 70, 4, **CASES[case] | {"goals": goals | CASES[case].get("goals", {})})
    if seed % 2:  # coincident and collinear centroids
        tiny.stands[["x", "y"]] = tiny.stands[["x", "y"]] // 300 * 300
    problem = tiny.problem()
    chain = Chain(Landscape(problem.model), problem.model.goals, problem.random_plans(1, 1)[0], 1, COLD_START)
    for step in range(10):
        chain.cool(step / 10, (step + 1) / 10, 3000)
        slots = chain.terms["slot"]
        np.testing.assert_allclose(chain.board.values[slots], problem.evaluate(chain.current).values[slots], atol=1e-5)
        assert problem.allowed[np.arange(70), chain.current].all()
    assert chain.score[1] == pytest.approx(problem.evaluate(chain.best).penalty)


def test_conflicting_locks_name_their_stands():
    locks = [{"to": "reserve", "stands": ["s1", "s2"]}, {"to": 2, "stands": ["s2", "s3"]}]
    with pytest.raises(zonation.InputError, match=r"locks.2 .* conflicts with locks.1 .* for stand s2\."):
        Tiny(1, locks=locks).problem()


def test_oversized_stands_are_named():
    tiny = Tiny(1, rules={"max_opening": 11})
    large = tiny.stands[tiny.stands.area_ha > 11].stand_id
    assert len(large)
    assert all(name in tiny.problem().forest.notes[0] for name in large)


def test_unused_outcomes_are_not_measured(small):
    assert [name for name, outcome in small.model.outcomes.items() if not outcome.measure.is_linear] == [
        "adjacency",
        "reserve_mst",
    ]
