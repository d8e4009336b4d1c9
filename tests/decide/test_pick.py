import numpy as np
import pytest

import zonation

pytestmark = pytest.mark.no_figures


@pytest.mark.parametrize("seed", range(5))
def test_pick_is_the_best_plan_for_the_weights(small, front, seed):
    rng = np.random.default_rng(seed)
    weights = {name: 10 ** rng.uniform(0, 5) for name in ("conifer.under", "deciduous", "adjacency", "reserve_mst")}
    found, picked = small.with_weights(weights).evaluate(front.plans), front.pick(weights)
    assert picked.penalty == found.penalty.min()
    assert np.array_equal(picked.plan, front.plans[found.penalty.argmin()])


def test_limits_hold_for_every_period_or_for_one(small, front):
    found = small.evaluate(front.plans)
    within = (found["npv"] >= 2e6) & (found["conifer"] <= 6000).all(axis=1) & (found["deciduous"][:, 1] > 100)
    assert 0 < within.sum() < len(front)
    assert (
        front.pick(require=["npv>=2e6", "Conifer <= 6 000", "deciduous_2>100"]).penalty == found.penalty[within].min()
    )


def test_an_unmet_limit_says_how_close_the_front_comes(front):
    table = front.to_dataframe()
    with pytest.raises(zonation.NoPlanError, match=f"npv>=9e9: the closest has {table.npv.max():,.0f}"):
        front.pick(require=["npv>=9e9", "adjacency<=1000"])
    with pytest.raises(zonation.NoPlanError, match="Each limit can be met, but no plan meets them all"):
        front.pick(require=[f"npv>={table.npv.max()}", f"reserve_value>={table.reserve_value.max()}"])


@pytest.mark.parametrize("text", ["npv", "npv=>3", "nvp>=3", "npv>=lots", "npv>=1,500", "npv>=nan"])
def test_a_limit_that_cannot_be_read_is_refused(front, text):
    with pytest.raises(zonation.InputError, match="require"):
        front.pick(require=text)


@pytest.mark.parametrize("weights", [{}, {"conifer.under": 30, "reserve_mst": 50}])
def test_another_plan_wins_just_beyond_each_weight_range(front, weights):
    picked, edges = front.pick(weights), 0
    for goal, row in picked.weight_ranges.iterrows():
        for edge, inwards, rival in [(row.lowest, 1, row.plan_below), (row.highest, -1, row.plan_above)]:
            if 0 < edge < np.inf:
                inside, beyond = (
                    front.pick(weights | {goal: edge * (1 + side * 1e-6)}) for side in (inwards, -inwards)
                )
                assert np.array_equal(inside.plan, picked.plan)
                assert np.array_equal(beyond.plan, front.plan(int(rival)).plan)
                edges += 1
    assert edges >= 4


def test_refining_improves_the_plan_within_the_limits(small):
    weak = zonation.pareto(small, "nsga2", seed=1, generations=10)
    limits = ["reserve_area>=80", "conifer_2>=3500"]
    picked, refined = (weak.pick({"reserve_mst": 100}, limits, refine=refine) for refine in (False, True))
    assert refined.penalty == small.with_weights({"reserve_mst": 100}).evaluate(refined.plan).penalty < picked.penalty
    assert refined.outcomes["reserve_area"] >= 80
    assert refined.outcomes["conifer"][1] >= 3500


@pytest.mark.parametrize("name", ["old_forest", "total_volume", "harvest_mst", "harvest_change", "reserve_patches"])
def test_a_front_over_any_outcome_is_saved_and_opens(small, tmp_path, name):
    found = zonation.pareto(small, "nsga2", objectives=["npv", name], seed=1, generations=2)
    table, values = zonation.load_result(found.save(tmp_path)).to_dataframe(), found.problem.evaluate(found.plans)[name]
    expected = np.abs(values).reshape(len(found), -1).sum(axis=1)
    assert table[found.objectives.columns[1]].tolist() == pytest.approx(expected.tolist())
