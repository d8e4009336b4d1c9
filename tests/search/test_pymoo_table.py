"""Which of pymoo's algorithms work by which route. This makes the manual's table, and holds the manual to it.

To write the table anew, run this file as a script.
"""

import importlib
import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

import zonation

PAGE = Path(__file__).parents[2] / "docs" / "pymoo-algorithms.md"
SIZE = {"pop_size": 12}
DIRECTIONS = {"ref_dirs": get_reference_directions("das-dennis", 2, n_partitions=11)}
POINTS = {"ref_points": np.array([[-5e5, -20]])}
ALGORITHMS = {
    "soo.nonconvex.ga.GA": SIZE,
    "soo.nonconvex.ga_niching.NicheGA": SIZE,
    "soo.nonconvex.brkga.BRKGA": {"n_elites": 4, "n_offsprings": 8, "n_mutants": 2},
    "soo.nonconvex.de.DE": SIZE,
    "soo.nonconvex.es.ES": {"n_offsprings": 20},
    "soo.nonconvex.sres.SRES": {"n_offsprings": 20},
    "soo.nonconvex.isres.ISRES": {"n_offsprings": 20},
    "soo.nonconvex.g3pcx.G3PCX": SIZE,
    "soo.nonconvex.pso.PSO": SIZE,
    "soo.nonconvex.nrbo.NRBO": SIZE,
    "soo.nonconvex.cmaes.CMAES": {},
    "soo.nonconvex.nelder.NelderMead": {},
    "soo.nonconvex.pattern.PatternSearch": {},
    "soo.nonconvex.random_search.RandomSearch": {"n_points_per_iteration": 12},
    "moo.nsga2.NSGA2": SIZE,
    "moo.rnsga2.RNSGA2": POINTS | SIZE,
    "moo.dnsga2.DNSGA2": SIZE,
    "moo.nsga3.NSGA3": DIRECTIONS,
    "moo.unsga3.UNSGA3": DIRECTIONS,
    "moo.rnsga3.RNSGA3": POINTS | {"pop_per_ref_point": 10},
    "moo.moead.MOEAD": DIRECTIONS | {"n_neighbors": 5},
    "moo.moead.ParallelMOEAD": DIRECTIONS | {"n_neighbors": 5},
    "moo.ctaea.CTAEA": DIRECTIONS,
    "moo.rvea.RVEA": DIRECTIONS,
    "moo.sms.SMSEMOA": SIZE,
    "moo.spea2.SPEA2": SIZE,
    "moo.age.AGEMOEA": SIZE,
    "moo.age2.AGEMOEA2": SIZE,
    "moo.omni.OmniOptimizer": SIZE,
    "moo.gde3.GDE3": SIZE,
    "moo.nsde.NSDE": SIZE,
    "moo.nsder.NSDER": DIRECTIONS,
    "moo.cmopso.CMOPSO": SIZE,
    "moo.mopso_cd.MOPSO_CD": SIZE,
}
HEAD = """| Algorithm | For | Given to `solve` or `pareto` | Forest operators that it uses | In pymoo's `minimize` |
|---|---|---|---|---|
"""


def row(path):
    module, _, name = path.rpartition(".")
    kind = getattr(importlib.import_module(f"pymoo.algorithms.{module}"), name)
    free = zonation.example(20)
    problems = free, free.with_constraint("adjacency", max=1)
    search, mode = (zonation.pareto, "pareto") if path.startswith("moo") else (zonation.solve, "weighted")
    aims = {"objectives": ["npv", "reserve_value"]} if mode == "pareto" else {}

    def by_us(problem, operators="plain"):
        return search(problem, kind(**ALGORITHMS[path]), seed=1, generations=3, operators=operators, workers=1, **aims)

    def by_pymoo(problem):
        minimize(zonation.PymooProblem(problem, mode, **aims), kind(**ALGORITHMS[path]), ("n_gen", 3), seed=1)

    def works(route, faults):
        for problem, verdict in zip(problems, ("no", "without hard limits"), strict=True):
            try:
                route(problem)
            except faults:
                return verdict
        return "yes"

    with warnings.catch_warnings(action="ignore"):
        ours, theirs = works(by_us, zonation.InputError), works(by_pymoo, Exception)
        told = " ".join(by_us(free, "forest").facts["notes"]) if ours != "no" else "played no part"
    used = re.search(r"Of the forest operators, \w+ used (.*?)\.", told)
    operators = "none" if "played no part" in told else used[1].replace("the ", "") if used else "all"
    return f"| `{name}` | {'a front' if aims else 'one plan'} | {ours} | {operators} | {theirs} |\n"


@pytest.mark.parametrize("path", ALGORITHMS)
def test_the_manual_says_how_each_algorithm_works(path):
    made = row(path)
    assert made in PAGE.read_text("utf-8")
    ours, _, theirs = (cell.strip() for cell in made.split("|")[3:6])
    assert ours in ("yes", theirs)


if __name__ == "__main__":
    before = PAGE.read_text("utf-8").partition(HEAD)[0]
    PAGE.write_text(before + HEAD + "".join(map(row, ALGORITHMS)), "utf-8")
