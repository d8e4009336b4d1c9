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
    table = front_quality(WeightSpace(*choose_objectives(problem.model)), [values, values[[1]], values[:0]])
    assert table["hypervolume"].tolist() == pytest.approx(np.array([0.05 + 0.3 + 0.11, 0.36, 0]) / 1.21)
    assert table["igd_plus"].tolist() == pytest.approx([0, 1 / 3, np.inf])
    # With a weight w below 1 on the reserve, the best pick's penalty is 2w, and the middle plan's 1 + w.
    assert table["worst_regret"].tolist() == pytest.approx([0, (1 + 0.01) / 0.02 - 1, np.inf], rel=0.1)
