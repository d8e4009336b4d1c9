"""The figures of a comparison, against hand-worked cases."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import zonation
from zonation.annealing.weights import WeightSpace
from zonation.decide.front_quality import front_quality
from zonation.decide.rank_tests import medians, pairwise_tests
from zonation.model.objectives import choose_objectives


def runs_of(**penalties):
    rows = [(name, seed, value) for name, values in penalties.items() for seed, value in enumerate(values)]
    return pd.DataFrame(rows, columns=["algorithm", "seed", "penalty"]).assign(feasible=True)


def test_medians_intervals_and_ranks():
    table = medians(runs_of(a=[1, 2, 3, 4, 5, 6, 7, 8, 99], b=[9] * 9)).set_index("algorithm")
    # The 2nd and 8th of nine miss the median with a chance of 2 x (1 + 9) / 512, which is under 5%.
    assert table.loc["a", ["median", "low", "high"]].tolist() == [5, 2, 8]
    assert table["mean_rank"].tolist() == pytest.approx([10 / 9, 17 / 9])
    assert medians(runs_of(a=[1, 2, 3]))["low"].isna().all()


def test_tests_against_every_permutation():
    a, b, c = [1, 2, 3, 4, 7], [5, 6, 8, 9, 10], [11, 12, 13, 14, 15]
    tests = pairwise_tests(runs_of(a=a, b=b, c=c))
    as_extreme = sum(sum(group) <= sum(a) for group in combinations(a + b, 5))
    assert tests["p"].tolist() == pytest.approx([2 * as_extreme / 252, 2 / 252, 2 / 252])
    assert tests["p_corrected"].tolist() == pytest.approx([2 * as_extreme / 252, 3 / 252, 3 / 252])
    assert (tests["effect"].tolist(), tests["better"].tolist()) == ([23 / 25, 1, 1], ["a", "a", "b"])


def test_an_infeasible_run_is_the_worst_and_ties_show_nothing():
    runs = runs_of(cheat=[0] * 6, fair=[5] * 6, twin=[5] * 6)
    runs["feasible"] = runs["algorithm"] != "cheat"
    assert pairwise_tests(runs)["better"].tolist() == ["fair", "twin", ""]
    assert medians(runs)["mean_rank"].tolist() == [3, 1.5, 1.5]


def test_indicators_of_two_fronts():
    forest = zonation.Forest.from_dataframe(pd.DataFrame({"area_ha": [1, 1], "m3": 1}))
    goals = {"npv": {"maximize": 1}, "reserve_area": {"maximize": 1}}
    problem = zonation.Problem(forest, periods=1, products={"t": {"volume": "m3", "price": 1}}, goals=goals)
    values = problem.evaluate([[1, 1], [1, 0], [0, 0]]).values  # scaled: (0, 1), (0.5, 0.5) and (1, 0)
    table, _ = front_quality(WeightSpace(*choose_objectives(problem.model)), [values, values[[1]], values[:0]])
    assert table["hypervolume"].tolist() == pytest.approx(np.array([0.05 + 0.3 + 0.11, 0.36, 0]) / 1.21)
    assert table["igd_plus"].tolist() == pytest.approx([0, 1 / 3, np.inf])
    # With a weight w below 1 on the reserve, the best pick's penalty is 2w, and the middle plan's 1 + w.
    assert table["worst_regret"].tolist() == pytest.approx([0, (1 + 0.01) / 0.02 - 1, np.inf], rel=0.1)


@pytest.mark.parametrize("seed", range(12))
def test_p_under_ties_is_the_share_of_all_splits_that_are_as_extreme(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 7))
    pooled = np.append(rng.integers(3, size=count), rng.integers(1, 4, size=count))

    def lead(rows):
        return np.sign(pooled[list(rows), None] - np.delete(pooled, rows)).sum()

    extreme = [abs(lead(rows)) >= abs(lead(range(count))) for rows in combinations(range(2 * count), count)]
    assert pairwise_tests(runs_of(a=pooled[:count], b=pooled[count:]))["p"][0] == pytest.approx(np.mean(extreme))


def test_few_distinct_runs_among_many_ties_prove_nothing():
    assert pairwise_tests(runs_of(a=[1] * 3, b=[2] * 3))["p"][0] == pytest.approx(0.1)
    for count in (30, 100):  # all four fall to one side with a chance of about 1 in 8
        tests = pairwise_tests(runs_of(a=[1] * count, b=[1] * (count - 4) + [2] * 4))
        assert tests["p"][0] == pytest.approx(0.12, abs=0.015)


def test_penalties_that_differ_by_rounding_are_ties():
    for runs, rounding in [(runs_of(a=[0.1 + 0.2] * 9, b=[0.3] * 9), 0), (runs_of(a=[3e-11] * 9, b=[0] * 9), 1e-9)]:
        assert pairwise_tests(runs, rounding).loc[0, ["effect", "p", "better"]].tolist() == [0.5, 1, ""]
        assert medians(runs, rounding)["mean_rank"].tolist() == [1.5, 1.5]
    assert pairwise_tests(runs_of(a=[1e-20] * 9, b=[2e-20] * 9))["better"][0] == "a"


def test_regret_is_finite_beside_a_front_that_meets_every_target():
    forest = zonation.Forest.from_dataframe(pd.DataFrame({"area_ha": [1, 2, 3], "m3": 10}))
    goals = {"timber": {"target": 20, "under": 1}, "reserve_area": {"target": 3, "under": 1}}
    model, criteria = choose_objectives(
        zonation.Problem(forest, periods=1, products={"timber": {"volume": "m3"}}, goals=goals).model
    )
    fronts = [model.measure(np.array([plan], np.uint16)) for plan in ([0, 1, 0], [1, 0, 0], [0, 0, 0])]
    assert front_quality(WeightSpace(model, criteria), fronts)[0]["regret"].tolist() == pytest.approx([0, 0.5, 1])
