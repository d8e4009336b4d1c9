"""A State's figures against `evaluate`, after any series of moves."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import Tiny
from tiny_table import TinyTable

import zonation
from zonation import InputError
from zonation.model import state as states

SPATIAL = {"reserve_mst": {"minimize": 5}, "harvest_mst": {"minimize": 1}, "reserve_patches": {"minimize": 900}}
PROBLEMS = {
    "thesis": lambda: zonation.example(40),
    "openings": lambda: Tiny(
        1,
        20,
        curves=True,
        rules={"green_up": 10, "max_opening": 14, "min_harvest_age": 90},
        locks=[{"stands": ["s3"], "to": "reserve"}],
        goals={"pine": {"target": 900, "under": 1, "over": 2, "power": 2}, "largest_reserve_patch": {"maximize": 9}},
        constraints={"harvest_change": {"min": -2000}, "harvest_mst": {"flow": "even", "tolerance": 0.5}},
    ).problem(),
    "table": lambda: TinyTable(
        2,
        (3, 5, 1, 4, 6) * 4,
        goals={"profit": {"maximize": 1}, "lowest_harvest": {"maximize": 5}} | SPATIAL,
        constraints={"harvest": {"flow": "sequential", "tolerance": 0.4}},
        rules={"green_up": 15},
    ).problem(),
    "function": lambda: zonation.example(20).with_goal("own", lambda plans: plans[:, :3] ** 2, target=4, over=1e6),
    "no goals": lambda: Tiny(0, constraints={"reserve_area": {"max": 0}}).problem(),
}


@pytest.fixture(scope="module", params=PROBLEMS)
def problem(request):
    return PROBLEMS[request.param]()


def draw(problem, rng, shape):
    """Barred schedules too, and the same stand twice."""
    stands = rng.integers(len(problem.forest), size=shape)
    counts = problem.schedules.groupby("stand_id", sort=False).size().to_numpy()
    return stands, rng.integers(counts[stands])


def moved(plan, stands, genes):
    plan = plan.copy()
    plan[stands] = genes
    return plan


@settings(max_examples=25, derandomize=True, deadline=None)
@given(seed=st.integers(0, 10**6), sizes=st.lists(st.integers(1, 30), max_size=25))
def test_after_any_moves_the_figures_are_those_of_evaluate(problem, seed, sizes):
    rng = np.random.default_rng(seed)
    before = problem.evaluate(problem.random_plans(1, rng)[0])
    state, near = problem.state(before.genes), {"abs": 1e-9 * max(before.penalty, 1)}
    for size in sizes:
        stands, genes = draw(problem, rng, (4, size))
        after = problem.evaluate([moved(before.genes, *move) for move in zip(stands, genes, strict=True)])
        change = state.delta(stands, genes)
        assert change.penalty == pytest.approx(after.penalty - before.penalty, **near)
        assert change.violation == pytest.approx(after.violation - before.violation, abs=1e-9)
        state.apply(stands[0], genes[0])
        before = problem.evaluate(after.genes[0])
        assert (state.plan == before.genes).all()
        assert state.penalty == pytest.approx(before.penalty, **near)
        assert (state.violation, state.feasible) == (pytest.approx(before.violation), before.feasible)
    np.testing.assert_equal(state.outcomes, before.outcomes)


def test_one_move_gives_plain_numbers_that_equal_a_batch_of_them(problem):
    state = problem.state(problem.random_plans(1, 0)[0])
    stands, genes = draw(problem, np.random.default_rng(0), 50)
    singly = [state.delta(stand, gene) for stand, gene in zip(stands, genes.tolist(), strict=True)]
    assert {type(figure) for change in singly for figure in change} == {float}
    np.testing.assert_array_equal(np.transpose(singly), state.delta(stands, genes))
    assert state.delta([], []).penalty.shape == (0,)
    np.testing.assert_array_equal(state.delta(1, [0, 0]), state.delta([1.0, 1.0], 0))


def test_a_limit_of_0_is_met_again_after_a_long_walk(monkeypatch):
    problem, rng = PROBLEMS["no goals"](), np.random.default_rng(0)
    for between in (10**9, 1):
        monkeypatch.setattr(states, "FEWEST_MOVES", between)
        state = problem.state([0] * 6)
        for stand, gene in rng.integers([6, 2], size=(3000, 2)):
            state.apply(stand, gene)
        state.apply(range(6), 1)
        assert state.violation == 0


@pytest.mark.parametrize(
    ("stands", "genes", "message"),
    [
        (60, 1, "no stand at place 60"),
        (-1, 1, "no stand at place -1"),
        ([3, 2**40], [1, 1], "no stand at place"),
        (2**64 + 1, 1, "whole numbers"),
        (3, 5, "no gene 5. Give 0 to 4"),
        ([3, 4], [1, -1], "no gene -1"),
        (3, 1.5, "whole numbers"),
        (3, np.nan, "whole numbers"),
        ("S00003", 1, "whole numbers"),
        ([1, 2], [1, 2, 3], "same shape"),
        ([[[1]]], 1, "shape"),
    ],
)
def test_a_move_that_is_none_is_refused_and_changes_nothing(small, stands, genes, message):
    state = small.state(plan := small.random_plans(1, 0)[0])
    for act in (state.delta, state.apply):
        with pytest.raises(InputError, match=message):
            act(stands, genes)
    assert (state.plan == plan).all()
    state.apply([3, 4], [2, 2])
    assert state.penalty == pytest.approx(small.evaluate(state.plan).penalty)


@pytest.mark.parametrize("twin_of", [copy.copy, copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copy_goes_its_own_way(small, twin_of):
    state = small.state([0] * 60)
    twin = twin_of(state)
    twin.apply(range(60), 1)
    assert not state.plan.any()
    assert twin.penalty == pytest.approx(small.evaluate([1] * 60).penalty)


def walk(passed, problem, run):
    state = run.state(problem.random_plans(1, run.rng)[0])
    passed.append(state.plan)
    for _ in run.generations():
        for stand, gene in run.rng.integers([len(problem.forest), 5], size=(100, 2)):
            if state.delta(stand, gene).penalty < 2e6:
                state.apply(stand, gene)
                passed.append(state.plan)


def test_a_run_counts_the_moves_and_keeps_the_best_plan_that_was_passed():
    problem, passed = zonation.example(300), []
    result = zonation.solve(problem, lambda *given: walk(passed, *given), seed=1, generations=30)
    penalty = problem.evaluate(passed).penalty
    assert penalty.argmin() < len(passed) - 1
    assert result.penalty == pytest.approx(penalty.min())
    assert (result.facts["moves"], result.facts["evaluations"]) == (3000, 3001)


def test_a_front_gets_every_plan_that_was_passed(small):
    passed = []
    front = zonation.pareto(
        small, lambda *given: walk(passed, *given), objectives=["npv", "reserve_value"], seed=1, generations=5
    )
    found = small.evaluate(passed)
    points = np.unique(np.column_stack([found["npv"], found["reserve_value"]]), axis=0)
    unbeaten = [point for point in points if (points >= point).all(axis=1).sum() == 1]
    assert len(unbeaten) > 1
    np.testing.assert_allclose(np.unique(front.to_dataframe()[["npv", "reserve_value"]], axis=0), unbeaten)


def test_a_loop_with_no_end_is_ended_by_the_budget(small, worker):
    def endless(problem, run):
        state = run.state([1] * 60)
        while True:
            state.apply(run.rng.integers(60), run.rng.integers(5))

    runs = zonation.compare(small, [endless], runs=1, evaluations=2000, seed=1, cluster=worker).runs
    assert 2000 <= runs.evaluations[0] <= 2200
    assert runs.penalty[0] < small.evaluate([1] * 60).penalty


def test_a_run_keeps_no_plan_that_breaks_a_lock():
    tiny = Tiny(0, locks=[{"stands": ["s3"], "to": "reserve"}], goals={"npv": {"maximize": 1}})

    def cut_all(problem, run):
        state = run.state([0] * 6)
        for stand in range(6):
            state.apply(stand, 1)

    assert zonation.solve(tiny.problem(), cut_all).plan.tolist() == [1, 1, 1, 0, 0, 0]
