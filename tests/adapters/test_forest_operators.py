"""Each forest operator by itself, and in pymoo's and DEAP's own loops."""

import copy
import pickle
import random
from array import array

import numpy as np
import pandas as pd
import pytest
from deap import algorithms, tools
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.decomposition.pbi import PBI
from pymoo.optimize import minimize
from real_forests import ROOT
from scipy.spatial import Delaunay

import zonation

TWO = {"objectives": ["npv", "reserve_value"]}
pytestmark = pytest.mark.no_figures


@pytest.fixture(scope="module", params=["thesis", "simulator", "triad"])
def limited(request, small):
    """A problem from each source of schedules, with hard limits that no random plan meets."""
    if request.param == "thesis":
        return small.with_constraint("adjacency", max=0)
    return zonation.load(ROOT / "problems" / f"{request.param}.toml")


def forest(**more):
    return zonation.pymoo_operators(kind="forest", **more)


def through(operator, adapter, genomes):
    return operator.do(adapter, Population.new(X=genomes), random_state=np.random.default_rng(1)).get("X")


def test_genomes_and_individuals_invert_plans(limited):
    adapter, toolbox, plans = zonation.PymooProblem(limited), zonation.deap_toolbox(limited), limited.random_plans(5, 1)
    assert np.array_equal(adapter.plans(adapter.genomes(plans)), plans)
    assert np.array_equal(adapter.genomes(plans[0]), adapter.genomes(plans)[0])
    assert np.array_equal(toolbox.plans(toolbox.individuals(plans)), plans)
    assert not toolbox.individuals(plans[0])[0].fitness.valid


def test_sampling_and_repair_meet_the_hard_limits(limited):
    adapter, plans = zonation.PymooProblem(limited), limited.random_plans(3, 1)
    assert not limited.evaluate(plans).feasible.any()
    sampled = zonation.ForestSampling().do(adapter, 3, random_state=np.random.default_rng(1)).get("X")
    repaired = through(zonation.LimitRepair(), adapter, adapter.genomes(plans))
    assert limited.evaluate(adapter.plans(np.vstack([sampled, repaired]))).feasible.all()
    assert np.array_equal(through(zonation.LimitRepair(), adapter, sampled), sampled)


def test_a_repair_changes_little(small):
    problem = small.with_constraint("adjacency", max=0)
    plan, adapter = zonation.solve(problem, seed=1, generations=5).plan, zonation.PymooProblem(problem)
    first, second = next(pair for pair in problem.forest.pairs if plan[pair].all())
    plan[first] = plan[second]
    repaired = adapter.plans(through(zonation.LimitRepair(), adapter, adapter.genomes([plan])))[0]
    assert (problem.evaluate(plan).feasible, problem.evaluate(repaired).feasible) == (False, True)
    assert (repaired != plan).sum() < 12


def test_local_search_never_worsens_and_gains_with_effort(limited):
    def scores(genomes):
        found = limited.evaluate(adapter.plans(genomes))
        return list(zip(found.violation, found.penalty, strict=True))

    adapter = zonation.PymooProblem(limited)
    start = adapter.genomes(limited.random_plans(3, 1))
    little, much = (through(zonation.LocalSearch(effort), adapter, start) for effort in (30, 30_000))
    again = through(zonation.LocalSearch(300), adapter, much)
    for steps in zip(*map(scores, (start, little, much, again)), strict=True):
        assert steps[0] >= steps[1] > steps[2] >= steps[3]
    assert np.array_equal(through(zonation.LocalSearch(prob=0), adapter, start), start)


def test_a_crossover_takes_one_compact_region(small):
    adapter, toolbox, xy = zonation.PymooProblem(small), zonation.deap_toolbox(small, seed=1), small.forest.xy
    parents = small.allowed[:, 1] * np.array([[1], [2]])
    mating = [Population.new(X=adapter.genomes(parents))]
    child = zonation.RegionCrossover(prob=1).do(adapter, mating, random_state=np.random.default_rng(1)).get("X")
    first, second = toolbox.plans(zonation.cx_region(toolbox, *toolbox.individuals(parents)))
    assert np.array_equal(first + second, parents.sum(axis=0))
    for plan in (adapter.plans(child)[0], first):
        assert 3 < (plan == 2).sum() <= 30
        assert (Delaunay(xy[plan == 2]).find_simplex(xy[plan == 1]) < 0).all()  # none of the rest lies within it


def test_the_optimum_of_a_forest_with_no_map():
    rng = np.random.default_rng(1)
    stands = zonation.Forest.from_dataframe(pd.DataFrame(rng.integers(5, 99, (8, 2)), columns=["area_ha", "m3"]))
    goals = {"t": {"target": 6000, "under": 1, "over": 2}, "reserve_area": {"target": 90, "under": 9}}
    problem = zonation.Problem(stands, periods=2, products={"t": {"volume": "m3"}}, goals=goals)
    found = minimize(zonation.PymooProblem(problem), GA(pop_size=10, **forest()), ("n_gen", 3), seed=1)
    assert np.min(found.F) == problem.evaluate(np.indices([3] * 8).reshape(8, -1).T).penalty.min()


@pytest.mark.parametrize(("decomposition", "sign"), [(None, 1), (PBI(), -1)], ids=["weights", "rays"])
def test_moead_improves_each_child_in_its_own_direction(small, decomposition, sign):
    shares = np.linspace(0, 1, 12)
    plain_start = forest(effort=5000, eliminate_duplicates=False) | {"sampling": zonation.pymoo_operators()["sampling"]}
    algorithm = MOEAD(np.column_stack([shares, 1 - shares]), 3, decomposition, **plain_start)
    adapter = zonation.PymooProblem(small, "pareto", **TWO)
    algorithm.setup(adapter, seed=1).next()
    children = through(algorithm.mating.mutation, adapter, algorithm.pop.get("X"))
    assert sign * pd.Series(small.evaluate(adapter.plans(children))["npv"]).corr(pd.Series(shares), "spearman") > 0.7


def test_nsga3_improves_each_child_towards_its_niche(small):
    shares, adapter = np.linspace(0, 1, 12), zonation.PymooProblem(small, "pareto", **TWO)
    algorithm = NSGA3(np.column_stack([shares, 1 - shares]), **zonation.pymoo_operators())
    algorithm.setup(adapter, seed=1).next()
    algorithm.pop.set("niche", np.arange(12))
    children = through(zonation.LocalSearch(5000), adapter, algorithm.pop.get("X"))
    assert pd.Series(small.evaluate(adapter.plans(children))["npv"]).corr(pd.Series(shares), "spearman") < -0.7


@pytest.mark.parametrize("mode", ["weighted", "pareto"])
def test_bare_loops_repeat_on_any_number_of_workers(small, mode):
    problem = small.with_constraint("adjacency", max=0)

    def by_pymoo(workers):
        algorithm = (GA if mode == "weighted" else NSGA2)(pop_size=6, **forest(effort=2000))
        return minimize(zonation.PymooProblem(problem, mode, workers=workers), algorithm, ("n_gen", 3), seed=1).pop.get(
            "X"
        )

    def by_deap(workers):
        random.seed(1)
        toolbox = zonation.deap_toolbox(problem, mode, operators="forest", effort=2000, workers=workers)
        return algorithms.eaMuPlusLambda(toolbox.population(6), toolbox, 6, 6, 0.4, 0.6, 3, verbose=False)[0]

    for loop in (by_pymoo, by_deap):
        assert np.array_equal(loop(1), loop(3))


@pytest.mark.parametrize(
    "read", [list, np.array, tuple, copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one)), lambda one: one[:]]
)
def test_a_mutated_individual_is_whole_however_it_is_read(small, read):
    def mutated(workers):
        toolbox = zonation.deap_toolbox(small, seed=1, workers=workers)
        return zonation.mut_local_search(toolbox, toolbox.individual())[0]

    alone = list(mutated(1))
    assert alone != zonation.deap_toolbox(small, seed=1).individual()
    assert list(read(mutated(2))) == alone
    assert mutated(2) == mutated(2) == alone == mutated(2)


def test_deaps_functions_take_a_users_own_individuals(small):
    problem = small.with_constraint("adjacency", max=0)
    toolbox = zonation.deap_toolbox(problem, seed=1)
    for kind in (list, np.array, lambda genes: array("b", genes)):
        first, second = (kind(list(one)) for one in toolbox.population(2))
        zonation.cx_region(toolbox, first, second)
        zonation.mut_local_search(toolbox, first)
        zonation.repair_limits(toolbox, second)
        assert problem.evaluate(toolbox.plans([first, second])).feasible.all()
    assert problem.evaluate(toolbox.plans(zonation.init_forest(toolbox, 2))).feasible.all()
    assert pickle.loads(pickle.dumps(toolbox.evaluate))(first) == toolbox.evaluate(first)


def test_an_archive_keeps_all_that_a_bare_run_finds(small, cli, tmp_path):
    seen, archive, adapter = [], zonation.Archive(small, **TWO), zonation.PymooProblem(small, "pareto", **TWO)
    algorithm = NSGA2(pop_size=6, archive=archive, **forest(effort=500))
    minimize(adapter, algorithm, ("n_gen", 8), seed=1, callback=lambda run: seen.extend(run.off.get("F").tolist()))
    unbeaten = {tuple(p) for p in seen if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in seen)}
    assert len(archive) == len(unbeaten) > 6
    assert set(map(tuple, archive.front().objectives.to_numpy())) == unbeaten
    archive.front().save(tmp_path / "front")
    assert (
        "a search of your own" in cli("pick", "front", "--refine", "--time-limit", 0.1).out + cli("pick", "front").out
    )


def test_an_archive_as_a_hall_of_fame(small, tmp_path):
    archive, fame, toolbox = zonation.Archive(small, "weighted"), tools.HallOfFame(1), zonation.deap_toolbox(small)
    with pytest.raises(zonation.InputError, match="no plan"):
        archive.result()
    for keeper in (archive, fame):
        random.seed(1)
        algorithms.eaSimple(toolbox.population(10), toolbox, 0.5, 0.5, 5, halloffame=keeper, verbose=False)
    assert zonation.load_result(archive.result().save(tmp_path)).penalty == fame[0].fitness.values[0]
    better = zonation.solve(small, seed=1, generations=1)
    assert archive.add(better.plan).result().penalty == better.penalty


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: zonation.pymoo_operators(kind="forrest"), "Did you mean 'forest'"),
        (lambda p: zonation.pymoo_operators(0.1, kind="forest"), "no mutation rate"),
        (lambda p: zonation.deap_toolbox(p, effort=9), "local search"),
        (lambda p: zonation.LocalSearch(0), "effort"),
        (lambda p: zonation.pareto(p, "nsga2", operators="forest", mutation_rate=0.1), "no mutation rate"),
    ],
)
def test_settings_that_do_not_fit(small, call, message):
    with pytest.raises(zonation.InputError, match=message):
        call(small)
