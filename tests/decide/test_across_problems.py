import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from zonation.decide.across_problems import (
    alike_groups,
    critical_difference,
    friedman_tests,
    holm,
    mean_ranks,
    post_hoc_tests,
)
from zonation.decide.gaps_to_best import gap_table


def pairs_of(table):
    costs = {"gap": pd.DataFrame(table)}
    return post_hoc_tests(costs, friedman_tests(costs)).set_index(["first", "second"])


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(3, 15), st.integers(3, 6), st.sampled_from([4, 1000]))
def test_friedman_agrees_with_scipy(seed, problems, algorithms, levels):
    costs = np.random.default_rng(seed).integers(levels, size=(problems, algorithms)).astype(float)
    found = friedman_tests({"gap": pd.DataFrame(costs)}).iloc[0]
    assert (found["statistic"], found["p"]) == pytest.approx(tuple(stats.friedmanchisquare(*costs.T)))


def test_ranks_by_hand():
    costs = {"gap": pd.DataFrame({"a": [0, 0, np.inf], "b": [1, 0, np.inf], "c": [2, 5, 9]})}
    assert mean_ranks(costs)["mean_rank"].tolist() == pytest.approx([5 / 3, 6 / 3, 7 / 3])


def test_algorithms_that_always_tie_do_not_differ():
    table = {"a": [1.0, 2, np.inf], "b": [1.0, 2, np.inf]}
    assert friedman_tests({"gap": pd.DataFrame(table)})["p"].tolist() == [1]
    assert pairs_of(table).loc["a", "b"][["ties", "p", "better"]].tolist() == [3, 1, ""]


@pytest.mark.parametrize(("algorithms", "q"), [(2, 1.960), (4, 2.569), (10, 3.164)])
def test_the_critical_difference_has_demsars_values(algorithms, q):
    expected = q * np.sqrt(algorithms * (algorithms + 1) / (6 * 14))  # Demšar (2006), Table 5a
    assert critical_difference(14, algorithms) == pytest.approx(expected, abs=2e-3)


def test_the_diagrams_bars_by_hand():
    assert alike_groups(np.array([1.0, 1.5, 2.4, 2.9, 5.0]), 1.5) == [(0, 2), (1, 3)]


def test_holm_by_hand():
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_a_winner_on_every_problem():
    steps = np.arange(1.0, 9)
    found = pairs_of({"poor": 10 * steps, "good": steps, "mixed": steps + (-1) ** steps * steps / 10})
    assert found.loc["poor", "good"][["wins", "losses", "better"]].tolist() == [0, 8, "good"]
    assert found.loc["poor", "good"][["p", "p_corrected"]].tolist() == pytest.approx([2 / 2**8, 3 * 2 / 2**8])
    assert found.loc["good", "mixed"][["wins", "losses", "better"]].tolist() == [4, 4, ""]


def test_to_be_feasible_alone_is_the_largest_lead():
    found = pairs_of({"a": [np.inf] * 9 + [0.0], "b": [0.1] * 9 + [500.0]}).loc["a", "b"]
    assert (found["losses"], found["better"]) == (9, "b")


def history(penalties, violations=0):
    return pd.DataFrame({"seconds": [1.0, 2.0, 3.0], "penalty": penalties, "violation": violations})


def test_gaps_and_times_by_hand(small):
    runs = pd.DataFrame({"penalty": [100.5, 110, 50], "feasible": [True, True, False]})
    histories = [history([90, 101, 100.5], [1, 0, 0]), history([130, 120, 110]), history([50, 50, 50], 1)]
    known = gap_table(small.model, runs, histories, 100.0, 0.01)
    assert known["gap"].tolist() == pytest.approx([0.005, 0.1, np.inf])
    assert known["seconds_to_target"].tolist() == pytest.approx([2, np.nan, np.nan], nan_ok=True)
    unknown = gap_table(small.model, runs, histories, None, 0.2)
    assert unknown["gap"].tolist() == pytest.approx([0, 9.5 / 100.5, np.inf])
    assert unknown["seconds_to_target"].tolist() == pytest.approx([2, 2, np.nan], nan_ok=True)
