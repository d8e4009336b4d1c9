"""A pymoo object's settings are used, or its user hears why not. One seed gives one result."""

import importlib
import random
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.callback import Callback
from pymoo.core.mixed import MixedVariableGA
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.termination import get_termination
from pymoo.util.ref_dirs import get_reference_directions

import zonation
from zonation.errors import Note

DIRECTIONS = get_reference_directions("das-dennis", 2, n_partitions=11)
STOCK = {
    "moo.nsga3.NSGA3": [DIRECTIONS],
    "moo.unsga3.UNSGA3": [DIRECTIONS],
    "moo.rvea.RVEA": [DIRECTIONS],
    "moo.ctaea.CTAEA": [DIRECTIONS],
    "moo.moead.MOEAD": [DIRECTIONS, 5],
    "moo.nsga2.NSGA2": [12],
    "moo.sms.SMSEMOA": [12],
    "moo.spea2.SPEA2": [12],
    "soo.nonconvex.ga.GA": [12],
    "soo.nonconvex.de.DE": [12],
    "soo.nonconvex.pso.PSO": [12],
    "soo.nonconvex.es.ES": [20],
    "soo.nonconvex.isres.ISRES": [],
    "soo.nonconvex.brkga.BRKGA": [4, 8, 2],
    "soo.nonconvex.g3pcx.G3PCX": [12],
    "soo.nonconvex.pattern.PatternSearch": [],
}


@pytest.mark.parametrize("path", STOCK)
def test_one_seed_gives_one_result_under_hard_limits(small, path):
    module, _, name = path.rpartition(".")
    algorithm = getattr(importlib.import_module(f"pymoo.algorithms.{module}"), name)(*STOCK[path])
    problem, budget = small.with_constraint("adjacency", max=0), {"seed": 1, "generations": 8}
    with warnings.catch_warnings():
        warnings.simplefilter("error", Note)  # nothing was set, so nothing is overruled
        if path.startswith("moo"):
            runs = [
                zonation.pareto(problem, algorithm, objectives=["npv", "reserve_value"], **budget) for _ in range(2)
            ]
        else:
            runs = [zonation.solve(problem, algorithm, **budget) for _ in range(2)]
    assert np.array_equal(runs[0].genes, runs[1].genes)


def test_the_chances_of_crossing_and_mutating_carry_over(small):
    def gain(crossing, mutating, **more):
        with pytest.warns(Note, match="takes its place, with its prob="):
            found = zonation.solve(
                small, GA(20, crossover=SBX(prob=crossing), mutation=PM(prob=mutating, **more)), seed=1, generations=9
            )
        assert any(f"prob={crossing}" in note for note in found.facts["notes"])
        return found.history.penalty.iloc[0] - found.penalty

    assert gain(0, 0) == gain(0, 1, prob_var=0) == 0
    assert min(gain(1, 0), gain(0, 1)) > 0


def test_an_objects_own_seed_and_termination(small):
    algorithm = GA(10, seed=7)
    algorithm.termination = get_termination("n_eval", 40)
    found = zonation.solve(small, algorithm)
    assert (found.seed, found.facts["generations"]) == (7, 4)
    with pytest.warns(Note, match="own seed, 7"):
        assert zonation.solve(small, algorithm, seed=8).seed == 8
    with pytest.warns(Note, match="ran out before"):
        zonation.solve(small, algorithm, generations=2)
    algorithm.termination = ("n_gen", 503)
    assert zonation.solve(small, algorithm, population=4).facts["generations"] == 503
    assert "in place of pymoo's termination" in zonation.solve(small, GA(10), generations=1).facts["notes"][0]


def test_options_that_an_object_cannot_take(small):
    from pymoo.algorithms.soo.nonconvex.pso import PSO

    with pytest.warns(Note, match="mutation rate: plays no part"):
        zonation.solve(small, PSO(), generations=1, mutation_rate=0.1)
    with pytest.raises(zonation.InputError, match="mixed types"):
        zonation.solve(small, MixedVariableGA())


def test_too_many_objectives_are_refused():
    forest = zonation.Forest.from_dataframe(pd.DataFrame({"area_ha": [1, 2], "m3": 9}))
    products, goals = {name: {"volume": "m3"} for name in "abc"}, {name: {"target": 5, "under": 1} for name in "abc"}
    problem = zonation.Problem(forest, periods=86, products=products, goals=goals)
    for algorithm in ("memetic", NSGA2()):
        with pytest.raises(zonation.InputError, match="258, over the limit of 255"):
            zonation.pareto(problem, algorithm, per_period=True)


def test_a_seed_gives_the_same_result_in_a_worker(small):
    from pymoo.algorithms.moo.nsga3 import NSGA3

    problem, budget = small.with_constraint("adjacency", max=0), {"seed": 1, "generations": 12}
    budget["objectives"] = ["npv", "reserve_value"]
    here = zonation.pareto(problem.with_constraint("npv", min=1), NSGA3(DIRECTIONS), **budget)  # it must cut something
    far = zonation.compare(here.problem, NSGA3(DIRECTIONS), runs=1, **budget)
    assert far.runs["penalty"][0] == here.pick().penalty


@pytest.mark.parametrize("where", ["here", "threads", "processes"])
def test_a_callbacks_data_and_the_history_reach_their_owner(small, worker, where):
    class Log(Callback):
        def notify(self, algorithm):
            self.data.setdefault("seen", []).append((algorithm.seed, algorithm.n_gen))

    algorithm, seeds = GA(6, callback=Log(), save_history=True), [1] if where == "here" else [1, 2]
    with ThreadPoolExecutor(2) as pool:
        cluster = {"here": None, "threads": pool, "processes": worker}[where]
        found = zonation.solve(small, algorithm, seed=1, generations=3, runs=len(seeds), cluster=cluster)
    assert algorithm.callback.data["seen"] == [(seed, generation) for seed in seeds for generation in (1, 2, 3)]
    assert [past.n_gen for past in algorithm.history] == [1, 2, 3] * len(seeds)
    assert min(past.opt.get("F").min() for past in algorithm.history) == found.penalty
    assert algorithm.pop is None


def test_runs_in_one_workers_threads_keep_their_seeds(small):
    def search(problem, run):
        plan = []
        for _ in range(len(problem.forest)):
            plan.append(random.randrange(3) + np.random.randint(3))
            time.sleep(0.0005)
        return plan

    alone = [zonation.solve(small, search, seed=seed).penalty for seed in (1, 2, 3)]
    with ThreadPoolExecutor(3) as pool:
        assert zonation.solve(small, search, seed=1, runs=3, cluster=pool).runs.penalty.tolist() == alone
