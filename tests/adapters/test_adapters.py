import pickle
import random

import numpy as np
import pytest
from deap import algorithms, creator
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize

import zonation


def first_period_stands(plans):
    return (plans == 1).sum(axis=1)


@pytest.fixture(scope="module")
def own(small):
    return small.with_goal("early", first_period_stands, target=2, over=1e6)


def test_pareto_objectives_are_the_raw_outcomes(small):
    adapted = zonation.PymooProblem(small, mode="pareto")
    genomes = np.random.default_rng(0).integers(5, size=(5, adapted.n_var))
    found = small.evaluate(adapted.plans(genomes))
    off = [np.abs(found[name] - small.goals[name].target).sum(axis=1) for name in small.products]
    expected = [-found["npv"], *off, found["adjacency"], found["reserve_mst"], -found["reserve_value"]]
    np.testing.assert_allclose(adapted.evaluate(genomes), np.transpose(expected))
    assert adapted.n_var == small.allowed[:, 1].sum() < len(small.forest)


def test_objectives_can_be_a_subset_or_one_a_period(small):
    assert zonation.PymooProblem(small, "pareto", per_period=True).n_obj == 12
    subset = zonation.PymooProblem(small, "pareto", objectives=["NPV", "reserve_area"])
    assert subset.objective_names == ["npv", "reserve_area"]
    with pytest.raises(zonation.InputError, match="Did you mean 'reserve_mst'"):
        zonation.PymooProblem(small, "pareto", objectives=["npv", "reserve_mts"])


@pytest.mark.parametrize(("mode", "algorithm"), [("weighted", GA), ("pareto", NSGA2)])
def test_stock_pymoo_algorithms_keep_genes_integer_and_repeat(own, mode, algorithm):
    adapted = zonation.PymooProblem(own, mode)
    first, second = (minimize(adapted, algorithm(20, **zonation.pymoo_operators()), ("n_gen", 8), seed=3) for _ in "ab")
    assert first.X.dtype.kind == "i"
    assert np.array_equal(first.X, second.X)
    plans = np.atleast_2d(adapted.plans(first.X))
    expected = own.evaluate(plans).penalty if mode == "weighted" else first_period_stands(plans)
    np.testing.assert_allclose(np.atleast_2d(first.F)[:, -1], expected)


@pytest.mark.parametrize("mode", ["weighted", "pareto"])
def test_stock_deap_loops_run_and_repeat(own, mode):
    toolbox, before, ends = zonation.deap_toolbox(own, mode), set(vars(creator)), []
    for _ in range(2):
        random.seed(5)
        ends.append(algorithms.eaMuPlusLambda(toolbox.population(16), toolbox, 16, 16, 0.6, 0.3, 5, verbose=False)[0])
    assert ends[0] == ends[1]
    plans = toolbox.plans(ends[0])
    expected = own.evaluate(plans).penalty if mode == "weighted" else first_period_stands(plans)
    np.testing.assert_allclose([individual.fitness.values[-1] for individual in ends[0]], expected)
    assert pickle.loads(pickle.dumps(ends[0][0])).fitness.values == ends[0][0].fitness.values
    assert set(vars(creator)) == before


def test_an_own_goal_steers_the_annealer_and_the_front(small, own):
    assert first_period_stands(zonation.solve(small, seed=1, generations=10).plan[None]) > 4
    result = zonation.solve(own, seed=1, generations=10)
    assert result.outcomes["early"] == first_period_stands(result.plan[None]) <= 3
    assert "early" in zonation.pareto(own, seed=1, generations=1, objectives=["npv", "early"]).to_dataframe()


def test_an_own_goal_of_the_wrong_shape_is_refused(small):
    with pytest.raises(zonation.InputError, match="one number, or one row, for each plan"):
        small.with_goal("wrong", lambda plans: plans.sum(), target=0, over=1)


def test_clone_copies_whatever_an_individual_carries(small):
    toolbox = zonation.deap_toolbox(small, seed=1)
    parent = toolbox.individual()
    parent.fitness.values, parent.fitness.crowding_dist, parent.strategy = (5.0,), 2.0, [0.1]
    child = toolbox.clone(parent)
    assert (child, child.fitness.values, child.fitness.crowding_dist, child.strategy) == (parent, (5.0,), 2.0, [0.1])
    child.strategy.append(0.2)
    del child.fitness.values
    assert (parent.strategy, parent.fitness.values) == ([0.1], (5.0,))
