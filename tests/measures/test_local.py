"""A user's compiled function of a stand and its neighbours, against the built-in outcomes and plain Python."""

import pickle

import numba
import numpy as np
import pandas as pd
import pytest
from reference import Tiny

import zonation
from zonation import InputError, Local
from zonation.annealing import partition, regional_chain


def clashes(stand, neighbours, edges, plan, data):
    total = 0.0
    for other in neighbours:
        total += 0.5 * (plan[other] == plan[stand] > 0)
    return total


def exposed(stand, neighbours, edges, plan, data):
    """It reads every argument, and has parts of both signs."""
    total = data[stand, plan[stand]]
    for i, other in enumerate(neighbours):
        total += edges[i] * (plan[other] == 0) * (plan[stand] - data[other, 0])
    return total


CLASHES = Local(clashes)


def in_place_of_adjacency(problem):
    return problem.with_weights({"adjacency": 0}).with_goal("clashes", CLASHES, minimize=1e6)


@pytest.fixture(scope="module")
def mixed(small):
    data = np.random.default_rng(0).normal(size=(60, 5))
    return small.with_goal("exposed", Local(exposed, data), maximize=100), data


def by_hand(problem, data, plan):
    pairs, edges, total = problem.forest.pairs, problem.forest.edges, 0.0
    for stand in range(len(plan)):
        own = (pairs == stand).any(axis=1)
        total += exposed(stand, pairs[own].sum(axis=1) - stand, edges[own], plan, data)
    return total


def test_it_is_the_sum_over_all_stands(mixed):
    problem, data = mixed
    plans = problem.random_plans(5, 1)
    assert not problem.allowed[:, 1].all()  # non-forest stands count too
    assert problem.evaluate(plans)["exposed"] == pytest.approx([by_hand(problem, data, plan) for plan in plans])


def test_moves_keep_it_exact_and_no_plan_passes_its_bound(mixed):
    problem, data = mixed
    state, rng = problem.state(problem.random_plans(1, 1)[0]), np.random.default_rng(0)
    for _ in range(300):
        state.apply(rng.integers(60, size=3), rng.integers(5, size=3))
    assert state.penalty == pytest.approx(problem.evaluate(state.plan).penalty)
    alone = problem.with_weights(dict.fromkeys(set(problem.goals) - {"exposed"}, 0))
    best = zonation.solve(alone, seed=1, generations=5)
    assert best.outcomes["exposed"] == pytest.approx(by_hand(problem, data, best.plan))
    assert best.penalty > 0


@pytest.mark.parametrize("algorithm", ["anneal", "ga"])
def test_it_is_searched_as_the_built_in_outcome_is(small, algorithm):
    problem = in_place_of_adjacency(small)
    own, built_in = (zonation.solve(one, algorithm, seed=1, generations=40) for one in (problem, small))
    assert own.outcomes["clashes"] == own.outcomes["adjacency"]
    assert own.penalty == pytest.approx(built_in.penalty, rel=0.03)
    assert (zonation.solve(problem, algorithm, seed=1, generations=40, workers=1).plan == own.plan).all()


def test_it_goes_to_other_processes(small):
    result = zonation.solve(in_place_of_adjacency(small), seed=1, generations=2, runs=2)
    assert result.runs.clashes.tolist() == result.runs.adjacency.tolist()


def test_it_works_in_regions_on_any_workers(monkeypatch, tmp_path):
    monkeypatch.setattr(regional_chain, "FEWEST_STANDS", 500)
    for module in (partition, regional_chain):
        monkeypatch.setattr(module, "REGION_STANDS", 50)
    steps, step = [], regional_chain.RegionalChain._step
    monkeypatch.setattr(regional_chain.RegionalChain, "_step", lambda *given: steps.append(1) or step(*given))
    thesis = zonation.example(1000, seed=1)
    alone, shared = (zonation.solve(in_place_of_adjacency(thesis), seed=4, generations=3, workers=n) for n in (1, 3))
    assert steps
    assert (alone.plan == shared.plan).all()
    assert alone.outcomes["clashes"] == 0
    assert alone.penalty < 1.03 * zonation.solve(thesis, seed=4, generations=3).penalty


def test_as_a_limit_it_meets_brute_force():
    tiny = Tiny(
        2, count=7, periods=2, goals={"npv": {"target": 1e6, "under": 1}}, constraints={"adjacency": {"max": 1}}
    )
    optimum = min(map(tiny.penalty, tiny.feasible_plans().values()))
    tiny.constraints = {}
    result = zonation.solve(tiny.problem().with_constraint("clashes", CLASHES, max=1), seed=1, generations=10)
    assert (result.feasible, result.penalty) == (True, pytest.approx(optimum))


def test_data_may_have_one_number_a_stand_and_the_function_may_make_arrays(small):
    def kept(stand, neighbours, edges, plan, data):
        return data[stand] * np.sum(plan[neighbours] == 0)

    problem = small.with_goal("kept", Local(numba.njit(kept), pd.Series(np.arange(60))), maximize=1)
    plan, pairs = small.random_plans(1, 0)[0], small.forest.pairs
    assert problem.evaluate(plan)["kept"] == (pairs * (plan[pairs[:, ::-1]] == 0)).sum()


@numba.njit
def beyond(numbers):
    return numbers[len(numbers)]


FAULTS = {
    "can't compile .* at line": lambda s, n, e, plan, d: pd.Series(plan).sum(),
    "change none of the arguments": lambda s, n, e, plan, d: plan.fill(0),
    "IndexError": lambda s, n, e, plan, d: plan[n[3]],
    "at stand .*IndexError": lambda s, n, e, plan, d: d[s, plan[s]],
    "fails at stand": lambda s, n, e, plan, d: beyond(e),
    "finite number": lambda s, n, e, plan, d: 1 / plan[s],
    "aren't its neighbours": lambda s, n, e, plan, d: plan[(s + 30) % 60],
    "Read plan only": lambda s, n, e, plan, d: plan[7] * (s == 50 and plan[s] == 3),
    "no random numbers": lambda s, n, e, plan, d: np.random.random(),
    "five arguments": lambda plans: plans.sum(axis=1),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_function_is_refused_when_it_is_added(small, message):
    with pytest.raises(InputError, match=message):
        small.with_goal("own", Local(FAULTS[message], np.zeros((60, 4))), minimize=1)


@pytest.mark.parametrize(("data", "message"), [(np.ones(59), "59 rows"), (["a"], "numbers"), (1, "a row")])
def test_data_must_have_a_row_a_stand(small, data, message):
    with pytest.raises(InputError, match=message):
        small.with_goal("own", Local(clashes, data), minimize=1)


def test_a_fault_that_no_trial_met_is_an_error_wherever_it_comes(small):
    """Only one choice of a stand and all its neighbours reads out of range."""
    hub = np.bincount(small.forest.pairs[small.allowed[small.forest.pairs, 1].all(axis=1)].ravel()).argmax()
    plan = small.evaluate(np.arange(60) % 5).genes.astype(int)

    def rarely(stand, neighbours, edges, plan, data):
        for other in neighbours:
            if plan[other] != data[other]:
                return 0.0
        return edges[99] if stand == hub and plan[stand] == data[stand] else 0.0

    with pytest.warns(UserWarning, match="0 in every plan"):
        problem = small.with_goal("rarely", Local(rarely, plan), target=0, over=1)
    near = np.where(np.arange(60) == hub, (plan + 1) % 5, plan)
    state = problem.state(near)
    for act in (lambda: problem.evaluate(plan), lambda: state.apply(hub, plan[hub])):
        with pytest.raises(InputError, match=f"stand {small.forest.ids[hub]} .IndexError"):
            act()
    assert (state.plan == near).all()
    assert state.delta(hub, near[hub]) == (0, 0)


def test_a_copy_that_is_sent_again_is_not_compiled_again():
    first, second = (pickle.loads(pickle.dumps(CLASHES.function)) for _ in range(2))
    assert first.address == second.address


def test_an_outcome_that_is_always_zero_gets_a_warning():
    def metres(stand, neighbours, edges, plan, data):
        return edges.sum() * plan[stand]

    with pytest.warns(UserWarning, match="0 in every plan.*no lengths of edges"):
        zonation.suite()["thesis-50"].problem.with_goal("metres", Local(metres), minimize=1)
