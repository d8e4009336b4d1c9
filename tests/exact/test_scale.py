"""Proofs and searches at any scale of weights and units, against brute force."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pandas as pd
import pytest

import zonation

PLANS = np.indices([3] * 6).reshape(6, -1).T


def six_stands(rng, weight, unit=1.0, power=1, spread=2):
    stands = pd.DataFrame({"area_ha": rng.integers(5, 25, 6), "m3": rng.integers(100, 300, 6) * unit})
    first, second, third = weight * 10 ** rng.uniform(-spread, spread, 3)
    goals = {
        "npv": {"target": 1.2e6 * unit, "under": first / 60 / unit},
        "timber": {"target": 7000 * unit, "under": second / unit**power, "over": second / unit**power, "power": power},
        "reserve_area": {"target": 30, "under": 200 * third},
    }
    products = {"timber": {"volume": "m3", "price": 60}}
    return zonation.Problem(zonation.Forest.from_dataframe(stands), periods=2, products=products, goals=goals)


@pytest.mark.parametrize("seed", range(40))
def test_the_optimum_and_the_bound_hold_at_any_weights_and_units(seed):
    rng = np.random.default_rng(seed)
    weight, unit = 10 ** rng.uniform(-12, 13), 10 ** rng.uniform(-10, 10) if seed % 2 else 1
    problem = six_stands(rng, weight, unit, spread=5 if seed % 4 == 0 else 2)
    least, found = problem.evaluate(PLANS).penalty.min(), zonation.exact(problem, "goal", gap=0)
    assert found.penalty == pytest.approx(least, rel=1e-6, abs=0)
    assert found.bound == pytest.approx(least, rel=1e-5, abs=0)
    assert 0.999 * least <= zonation.lower_bound(problem).value <= least
    squared = six_stands(rng, weight, unit, power=2)
    least = squared.evaluate(PLANS).penalty.min()
    assert 0.9 * least <= zonation.lower_bound(squared).value <= least


@pytest.mark.parametrize("factor", [2.0**-40, 2.0**43])  # powers of two round nothing, so each step is the same
def test_scaled_weights_change_no_search(small, factor):
    problem = small.with_constraint("timber" if "timber" in small.products else "npv", min=1.0)
    for own in (small, problem):
        sides = {
            f"{name}.{side}": getattr(goal, side) for name, goal in own.goals.items() for side in ("under", "over")
        }
        scaled = own.with_weights({key: weight * factor for key, weight in sides.items()})
        for algorithm in ("anneal", "ga"):
            first, second = (zonation.solve(one, algorithm, seed=1, generations=5) for one in (own, scaled))
            assert np.array_equal(first.plan, second.plan)


def test_a_tiny_penalty_keeps_its_gap_and_its_figure():
    results = [
        zonation.solve(six_stands(np.random.default_rng(1), w), "ga", seed=1, generations=1, population=2)
        for w in (1, 1e-18)
    ]
    for result in results:
        result.lower_bound = zonation.lower_bound(result.problem)
    assert results[1].gap == pytest.approx(results[0].gap)
    assert results[0].gap > 0.01
    assert "penalty 0," not in repr(results[1])


def test_an_exported_model_is_in_the_users_weights(tmp_path):
    found = zonation.exact(six_stands(np.random.default_rng(2), 1e3), "goal", export=tmp_path / "goal.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "goal.mps"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(found.penalty, rel=1e-3)


def test_solves_in_several_threads_leave_the_users_own_alone(small):
    def ours_then_theirs(threads):
        value = zonation.exact(small, "lp").objective
        zonation.solve(small.with_constraint("npv", min=1), seed=1, generations=1)
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        highs.addVar(0, 1)
        return value, highs.run()

    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(ours_then_theirs, [3] * 6)) == {(zonation.exact(small).objective, highspy.HighsStatus.kOk)}
