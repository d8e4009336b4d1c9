"""A chain's running values against the evaluator's, and its lp against SciPy."""

import numpy as np
import pytest
from scipy.optimize import linprog
from tiny_table import TinyTable

import zonation
from zonation.annealing.chain import Chain
from zonation.annealing.cooling import COLD_START, cooling_for
from zonation.annealing.landscape import Landscape
from zonation.annealing.relaxation import solve_relaxation
from zonation.exact.shadow_prices import shadow_prices

GOALS = {"profit": {"maximize": 1}, "lowest_harvest": {"maximize": 5}}
FLOW = {"harvest": {"flow": "sequential", "tolerance": 0.1}}
SPATIAL = {"reserve_mst": {"minimize": 5}, "harvest_mst": {"minimize": 1}, "reserve_patches": {"minimize": 900}}
CASES = {
    "sums": {"goals": GOALS, "constraints": FLOW | {"final_carbon": {"min": 19_000}}},
    "green-up": {"goals": GOALS | SPATIAL, "constraints": FLOW, "rules": {"green_up": 15}},
    "openings": {"goals": GOALS | {"old_forest": {"maximize": 300}}, "rules": {"green_up": 15, "max_opening": 14}},
}


@pytest.mark.parametrize("guided", [False, True])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("case", CASES)
def test_incremental_outcomes_stay_exact(case, seed, guided):
    problem = TinyTable(seed, np.random.default_rng(seed).integers(1, 25, 60), **CASES[case]).problem()
    model, landscape = problem.model, Landscape(problem.model)
    lp = solve_relaxation(landscape, model.goals) if guided else None
    assert (lp is not None) == guided
    chain = Chain(landscape, model.goals, problem.random_plans(1, 1)[0], 1, cooling_for(lp, True, seed), lp)
    slots = np.append(model.goals.slot, model.limits.slot)
    for step in range(10):
        chain.cool(step / 10, (step + 1) / 10, 3000)
        np.testing.assert_allclose(chain.board.values[slots], problem.evaluate(chain.current).values[slots], atol=1e-5)
    best = problem.evaluate(chain.best)
    assert chain.score == pytest.approx((best.violation, best.penalty))


@pytest.mark.parametrize("seconds", [0, 1e-12, 1.9e-6, 3e-6, 1e-3])
def test_a_cooling_ends_however_little_time_it_has(seconds):
    """A round can begin just before a generation ends, and then has a sliver of its time."""
    reached = []

    class Watched(Chain):
        def cool(self, first, last, moves):
            reached.append(last)
            assert len(reached) < 1000
            super().cool(first, last, moves)

    problem = zonation.example(20)
    chain = Watched(Landscape(problem.model), problem.model.goals, problem.random_plans(1, 1)[0], 1, COLD_START)
    chain.cool_for(0, 6e-6, seconds)
    assert reached[-1] == 6e-6
    assert reached == sorted(set(reached))


@pytest.mark.parametrize("seed", range(5))
def test_shadow_prices_prove_the_lp_optimum(seed):
    counts = np.random.default_rng(seed).integers(1, 9, 90)
    tiny = TinyTable(
        seed, counts, goals={"profit": {"maximize": 2}}, constraints={"harvest": {"flow": "non-declining"}}
    )
    area = tiny.stands.area_ha.to_numpy().repeat(counts)
    cut, cash = (np.array([row[name] for row in tiny.rows.values()]) * area[:, None] for name in ("cut", "cash"))
    one_each = np.eye(90).repeat(counts, axis=1)
    optimum = linprog(-2 * cash.sum(axis=1), -np.diff(cut).T, np.zeros(2), one_each, np.ones(90))
    model = tiny.problem().model
    prices = shadow_prices(model, model.goals)
    assert prices.bound == pytest.approx(2 * model.goals.target[0] + optimum.fun, rel=1e-6, abs=1e-3)
    np.testing.assert_allclose(prices.price[1:], optimum.ineqlin.marginals, atol=1e-4)
    assert prices.reduced_cost[optimum.x > 1e-9].max() < 1e-2


def test_limits_that_no_lp_meets_give_no_prices():
    model = TinyTable(1, goals=GOALS, constraints={"final_carbon": {"min": 1e6}}).problem().model
    assert shadow_prices(model, model.goals) is None
