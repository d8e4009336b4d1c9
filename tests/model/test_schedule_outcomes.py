"""Indicators, open-ended goals, flows and spatial rules on a simulator's schedules, against brute force."""

from functools import cache

import moocore
import numpy as np
import pandas as pd
import pytest
from reference import Tiny
from tiny_table import TinyTable

import zonation

PROFIT = {"profit": {"maximize": 1}}
LINEAR = {
    "alone": {},
    "floor": {"constraints": {"final_carbon": {"min": 1500}, "north_harvest": {"max": 1500}}},
    "lowest": {"goals": {"lowest_harvest": {"maximize": 200}}},
    "lowest held up": {"constraints": {"lowest_harvest": {"min": 700}}},
    "lowest held down": {"constraints": {"lowest_harvest": {"max": 300}}},
    "lowest minimised": {"goals": {"lowest_harvest": {"minimize": 60}}},
    "lowest on target": {"goals": {"lowest_harvest": {"target": 600, "under": 90, "over": 90}}},
    "sequential": {"constraints": {"harvest": {"flow": "sequential", "tolerance": 0.3}}},
    "even": {"constraints": {"harvest": {"flow": "even", "tolerance": 0.25, "max": 2500}}},
    "non-declining": {"constraints": {"harvest": {"flow": "non-declining"}}},
    "by period": {"goals": {"harvest": {"minimize": 28}, "north_carbon": {"maximize": 30}}},
    "green-up": {"rules": {"green_up": 15}},
    "conflicts": {"goals": {"adjacency": {"minimize": 8000}}},
    "opening": {"rules": {"green_up": 15, "max_opening": 11}},
    "old forest": {"rules": {"old_forest_age": 10}, "constraints": {"old_forest": {"flow": "non-declining"}}},
    "locks": {"locks": [{"stands": ["s1"], "schedule": ["r1", "r2"]}]},
    "long list": {"counts": (300, 3, 2), "constraints": {"harvest": {"flow": "sequential", "tolerance": 0.2}}},
}
CASES = LINEAR | {
    "tree": {"goals": {"reserve_mst": {"minimize": 20}}, "constraints": {"reserve_area": {"min": 14}}},
    "patches": {"goals": {"largest_reserve_patch": {"maximize": 9000}, "reserve_patches": {"minimize": 9000}}},
    "flow of a tree": {"constraints": {"harvest_mst": {"flow": "non-declining"}}},
}


def tiny_table(case, seed, **changes):
    return TinyTable(seed, **CASES[case] | {"goals": PROFIT | CASES[case].get("goals", {})} | changes)


@cache
def solved(case, seed):
    tiny = tiny_table(case, seed)
    feasible = tiny.feasible_plans()
    return tiny, tiny.problem(), feasible, min(feasible, key=lambda plan: tiny.score(feasible[plan]))


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("case", CASES)
def test_every_method_against_brute_force(case, seed):
    tiny, problem, feasible, best = solved(case, seed)
    optimum = problem.evaluate(best).penalty
    for plan in problem.random_plans(40, seed):
        found, expected = problem.evaluate(plan), tiny.outcomes(plan)
        assert found.feasible == (tuple(plan) in feasible)
        assert found.penalty >= 0
        assert found.penalty - optimum == pytest.approx(tiny.score(expected) - tiny.score(feasible[best]), abs=1e-6)
        for name, value in found.outcomes.items():
            np.testing.assert_allclose(value, expected[name], atol=1e-7, err_msg=name)

    annealed = zonation.solve(problem, seed=1, generations=40)
    assert (annealed.feasible, annealed.penalty) == (True, pytest.approx(optimum))
    bound = zonation.lower_bound(problem).value
    assert bound <= optimum
    if case in LINEAR:
        assert bound == pytest.approx(optimum, rel=1e-5)
        for model in ("goal", "mip"):
            result = zonation.exact(problem, model, gap=0)
            assert (result.status, result.penalty) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("case", ["floor", "lowest", "sequential", "long list"])
def test_the_lp_bounds_the_mip_in_the_outcomes_own_units(case):
    tiny, problem, feasible, best = solved(case, 1)
    lp, mip = zonation.exact(problem), zonation.exact(problem, "mip", gap=0)
    assert mip.objective == pytest.approx(-tiny.score(feasible[best]))
    assert lp.feasible
    assert lp.objective == pytest.approx(-tiny.score(lp.outcomes))
    assert lp.objective >= mip.objective - 1e-6
    np.testing.assert_allclose(lp.shares.sum(axis=1), 1)


@pytest.mark.parametrize("algorithm", ["memetic", "nsga2", "nsga3", "sms-emoa", "moead", "spea2"])
def test_every_front_keeps_the_flow(algorithm):
    _, problem, feasible, _ = solved("long list", 1)
    front = zonation.pareto(
        problem,
        algorithm,
        objectives=["profit", "lowest_harvest", "final_carbon"],
        seed=1,
        generations=6,
        population=60,
    )
    assert set(map(tuple, front.plans)) <= set(feasible)
    assert moocore.is_nondominated(front.objectives.to_numpy()).all()
    np.testing.assert_allclose(front.objectives["lowest_harvest"], -front.to_dataframe()["lowest_harvest"])


def test_genes_past_255_reach_the_ga_and_both_adapters():
    tiny = TinyTable(1, counts=(300, 2), goals=PROFIT)
    tiny.rows[0, 280]["cash"] += 1e5
    problem = tiny.problem()
    for algorithm in ("ga", zonation.WeightedGA()):
        assert zonation.solve(problem, algorithm, seed=1, generations=30, mutation_rate=0.3).plan[0] == 280
    adapted, toolbox = zonation.PymooProblem(problem), zonation.deap_toolbox(problem, mutation_rate=0, seed=1)
    population = toolbox.population(2)
    for individual in population:
        individual[:] = [280, 1]
        individual.fitness.values = toolbox.evaluate(individual)
    assert toolbox.next_generation(population) == [[280, 1], [280, 1]]
    assert (
        adapted.evaluate(np.array([280, 1]))[0] == population[0].fitness.values[0] == problem.evaluate([280, 1]).penalty
    )


def test_one_goal_is_traded_off_against_the_limited_indicators():
    front = zonation.pareto(solved("floor", 1)[1], seed=1, generations=2)
    assert list(front.objectives) == ["profit", "final_carbon", "north_harvest_sum"]
    assert (front.objectives["north_harvest_sum"] >= 0).all()  # it has only a max, so less of it is better


def test_a_goal_that_reaches_its_bound_has_no_penalty_and_no_gap():
    result = zonation.solve(problem := solved("alone", 1)[1], seed=1, generations=2)
    result.lower_bound = zonation.lower_bound(problem)
    assert (result.penalty, result.gap) == (0, 0)


def test_weights_apply_to_open_ended_goals():
    _, problem, _, best = solved("floor", 1)
    assert problem.with_weights({"profit": 3}).goals["profit"].maximize == 3
    assert problem.with_weights({"profit.under": 3}).evaluate(best).penalty == pytest.approx(
        3 * problem.evaluate(best).penalty
    )
    with pytest.raises(zonation.InputError, match="never over"):
        problem.with_weights({"profit.over": 3})


def test_a_python_goal_can_have_a_flow_but_no_open_end():
    tiny = TinyTable(1, goals=PROFIT)

    def reserved(plans):
        return np.column_stack([(plans == gene).sum(axis=1) for gene in (0, 1)])

    problem = tiny.problem().with_goal("mine", reserved, target=0).with_constraint("mine", flow="even")
    even = {plan: found for plan, found in tiny.feasible_plans().items() if plan.count(0) == plan.count(1)}
    assert tuple(zonation.solve(problem, seed=1, generations=5).plan) == min(
        even, key=lambda plan: tiny.score(even[plan])
    )
    with pytest.raises(zonation.InputError, match="nothing bounds"):
        problem.with_goal("mine", maximize=1)


@pytest.mark.parametrize("seed", range(3))
def test_indicators_and_flows_work_on_the_thesis_source_too(seed):
    tiny = Tiny(seed)
    settings = tiny.problem().model.settings
    problem = zonation.Problem(
        tiny.problem().forest,
        periods=3,
        products=settings.products,
        indicators={
            "leanest": {"of": "total_volume", "across": "min"},
            "fast_pine": {"of": "pine", "where": {"curve": "fast"}, "across": "sum"},
        },
        goals={"leanest": {"maximize": 1}},
        constraints={"pine": {"flow": "non-declining"}},
    )
    rising = [o["total_volume"].min() for o in tiny.feasible_plans().values() if (np.diff(o["pine"]) >= 0).all()]
    assert zonation.solve(problem, seed=1, generations=30).outcomes["leanest"] == pytest.approx(max(rising))
    assert zonation.exact(problem, "mip", gap=0).objective == pytest.approx(max(rising))
    fast = tiny.stands[tiny.stands.curve == "fast"]
    assert problem.evaluate([2] * 6)["fast_pine"] == pytest.approx(fast.pine @ fast.area_ha)


@pytest.mark.parametrize("rules", [{"green_up": 10}, {"green_up": 10, "max_opening": 40, "min_harvest_age": 80}])
def test_the_thesis_written_as_a_table_gives_the_same_outcomes(small, rules):
    settings, stands = small.model.settings, small.forest.attributes
    rows = pd.MultiIndex.from_product(
        [stands.stand_id[stands.age > 0], range(5), range(1, 5)], names=["stand_id", "schedule", "period"]
    )
    table = rows.to_frame(index=False).merge(stands[["stand_id", "conifer_m3_ha", "deciduous_m3_ha"]])
    table.iloc[:, 3:] = table.iloc[:, 3:].mul(table.schedule == table.period, axis=0)
    schedules = {
        "table": table.assign(cut=table.schedule == table.period),
        "per": "ha",
        "reserve": {"schedule": 0},
        "opens": {"cut": 1},
    }
    extra = ["harvest_mst", "old_forest", "reserve_patches", "harvest_change", "total_volume", "conifer_change"]
    shared = {
        "products": settings.products,
        "discount_rate": 0.05,
        "harvest_cost_per_ha": 2000,
        "rules": rules,
        "period_years": 5,
    }
    shared["goals"] = small.goals | {name: {"target": 9, "under": 1, "over": 2} for name in extra}
    forest = zonation.Forest.from_dataframe(
        zonation.solve(small, "ga", generations=1).to_geodataframe()[[*stands, "geometry"]], empty_volume=0
    )
    built_in, written = (
        zonation.Problem(forest, periods=4, **shared),
        zonation.Problem(forest, schedules=schedules, **shared),
    )
    plans = small.random_plans(200, 1)
    pd.testing.assert_frame_equal(
        written.evaluate(plans).to_dataframe(), built_in.evaluate(plans).to_dataframe(), rtol=1e-12, atol=1e-7
    )


def test_conflicts_are_counted_past_the_64th_period():
    stands = pd.DataFrame({"stand_id": ["a", "b", "c"], "area_ha": 1.0, "v": 100.0})
    forest = zonation.Forest.from_dataframe(stands, pd.DataFrame({"stand_id": ["a", "b"], "neighbor_id": ["b", "c"]}))
    goals = {"adjacency": {"target": 2, "under": 9}, "wood": {"target": [0] * 70 + [999] * 30, "over": 1}}
    problem = zonation.Problem(forest, periods=100, products={"wood": {"volume": "v"}}, goals=goals)
    assert problem.evaluate([[90, 90, 26], [64, 65, 65], [100, 100, 100]])["adjacency"].tolist() == [1, 1, 2]
    assert zonation.solve(problem, seed=1, generations=20).penalty == 0
