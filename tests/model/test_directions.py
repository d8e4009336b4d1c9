"""Whether more is better follows from the problem as written, and from nothing that is given later."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import zonation

PLANS = np.array(list(product(range(3), repeat=3)))
pytestmark = pytest.mark.no_figures


def problem_with(goal=None, limit=None):
    columns = {"income": [0, 50, 100, 0, 40, 130, 0, 70, 90], "harm": [0, 3, 10, 0, 2, 12, 0, 4, 9]}
    table = pd.DataFrame({"stand_id": np.repeat(range(3), 3), "schedule": ["a", "b", "c"] * 3} | columns)
    return zonation.Problem(
        schedules={"table": table},
        indicators={name: {"of": name} for name in columns},
        goals={"income": {"maximize": 1}} | ({"harm": goal} if goal else {}),
        constraints={"harm": limit} if limit else {},
    )


def front_of(problem, **more):
    return zonation.pareto(problem, lambda *_: PLANS, objectives=["income", "harm"], **more)


def wanted(front, weights=None):
    return front.pick(weights, aim={"harm": 9}).aims.wanted.iloc[0]


@pytest.mark.parametrize(
    ("written", "require", "word"),
    [
        ({"limit": {"max": 30}}, "harm>=5", "at most"),
        ({}, "harm<=20", "at least"),
        ({"limit": {"min": 1}}, "harm<=20", "at least"),
        ({"goal": {"minimize": 0}}, "harm>=5", "at most"),
    ],
)
def test_a_required_limit_turns_nothing_round(written, require, word, tmp_path):
    front = front_of(problem_with(**written), require=require)
    for one in (front, zonation.load_result(front.save(tmp_path))):
        assert wanted(one) == word
        assert (one.objectives["harm"] == one.to_dataframe()["harm"] * (1 if word == "at most" else -1)).all()


@pytest.mark.parametrize(
    ("goal", "weights", "word"),
    [
        ({"target": 4, "over": 5}, {"harm": 0}, "at most"),
        ({"minimize": 2}, {"harm": 0}, "at most"),
        ({"target": 4, "under": 5}, {"harm": 0}, "at least"),
        ({"target": 4, "under": 1, "over": 5}, {"harm": 0}, "about"),
        ({"target": 4, "under": 1, "over": 5}, {"harm.over": 0}, "about"),
    ],
)
def test_a_weight_of_zero_turns_nothing_round(goal, weights, word):
    problem = problem_with(goal)
    assert wanted(front_of(problem), weights) == wanted(front_of(problem.with_weights(weights))) == word
    if weights == {"harm": 0}:
        pd.testing.assert_frame_equal(
            *(
                front_of(one).objectives.sort_values("income", ignore_index=True)
                for one in (problem, problem.with_weights(weights))
            )
        )


def test_a_goal_or_limit_that_is_written_anew_settles_it_anew():
    problem = problem_with({"minimize": 1})
    assert wanted(front_of(problem.with_goal("harm", maximize=1))) == "at least"
    assert wanted(front_of(problem_with().with_constraint("harm", max=30))) == "at most"
