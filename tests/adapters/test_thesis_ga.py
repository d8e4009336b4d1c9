import numpy as np
import pytest
import standin_scorer
from pymoo.optimize import minimize
from standin_scorer import STANDIN

import zonation
from zonation.adapters import genetics


def frequencies(penalty, violation):
    drawn = genetics.draw_parents(
        np.array(penalty, float), np.array(violation, float), 100_000, np.random.default_rng(0)
    )
    return np.bincount(drawn, minlength=len(penalty)) / len(drawn)


def test_parents_are_drawn_in_proportion_to_fitness():
    found = frequencies([10, 20, 30, 50], [0] * 4)
    assert found == pytest.approx([4 / 9, 3 / 9, 2 / 9, 0], abs=0.006)
    assert found[3] == 0


def test_equal_penalties_are_drawn_uniformly():
    assert frequencies([7] * 4, [0] * 4) == pytest.approx([0.25] * 4, abs=0.006)


def test_a_broken_limit_ranks_below_any_penalty():
    assert (np.diff(frequencies([5, 900, 1, 1], [0, 0, 1, 3])) < 0).all()


def test_the_better_child_goes_on():
    penalty, violation = np.array([5, 1, 3, 4, 2, 0]), np.array([0, 0, 0, 0, 0, 1])
    assert genetics.better_siblings(penalty, violation).tolist() == [3, 1, 2]


def test_crossover_has_one_point_and_complementary_children():
    first, second = genetics.cross(np.zeros((500, 6), int), np.full((500, 6), 3), np.random.default_rng(0))
    assert (first + second == 3).all()
    assert (np.diff(first) >= 0).all()
    assert set((first == 0).sum(axis=1)) == {1, 2, 3, 4, 5}


def test_mutation_redraws_uniformly_at_its_rate():
    genomes = np.full((2000, 500), 9, np.uint8)
    genetics.mutate(genomes, np.full(500, 5), 0.005, np.random.default_rng(0))
    assert np.bincount(genomes.ravel())[:5] == pytest.approx([1000] * 5, rel=0.1)


def test_there_is_no_elitism_but_the_answer_is_the_best_ever(small):
    bests = []
    algorithm = zonation.WeightedGA(20, 0.2)
    found = minimize(
        zonation.PymooProblem(small),
        algorithm,
        ("n_gen", 40),
        seed=1,
        callback=lambda a: bests.append(a.pop.get("F").min()),
    )
    assert (np.diff(bests) > 0).any()
    assert found.F[0] == min(bests)


def test_one_seed_gives_one_plan_by_every_route(small):
    adapted = zonation.PymooProblem(small)
    by_pymoo = minimize(adapted, zonation.WeightedGA(), ("n_gen", 25), seed=4)
    stepped = zonation.WeightedGA().setup(adapted, termination=("n_gen", 25), seed=4)
    while stepped.has_next():
        stepped.tell(stepped.evaluator.eval(adapted, stepped.ask()))
    toolbox = zonation.deap_toolbox(small, seed=4)
    population = toolbox.population(100)
    for individual in population:
        individual.fitness.values = toolbox.evaluate(individual)
    best = min(individual.fitness.values for individual in population)
    for _ in range(24):
        population = toolbox.next_generation(population)
        best = min(best, *(individual.fitness.values for individual in population))
    result = zonation.solve(small, "ga", seed=4, generations=25)
    assert np.array_equal(adapted.plans(by_pymoo.X), result.plan)
    assert stepped.result().F[0] == best[0] == result.penalty


def test_it_ends_where_the_thesis_does():
    problem = zonation.load(STANDIN / "problem.toml")
    results = [zonation.solve(problem, "ga", seed=seed) for seed in range(30)]
    assert [result.penalty for result in results] == pytest.approx(
        [standin_scorer.penalty(result.plan) for result in results]
    )
    assert 32.5e6 < np.median([result.penalty for result in results]) < 35.5e6
    assert np.median([result.outcomes["npv"] for result in results]) == pytest.approx(8.9e6, rel=0.01)
