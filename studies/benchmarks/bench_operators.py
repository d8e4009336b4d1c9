"""What each forest operator adds, and how good pymoo's and DEAP's own loops become with them."""

import random
from time import perf_counter

import pandas as pd
from common import Study
from deap import algorithms
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

import zonation

study = Study(__file__, __doc__)
problem = zonation.suite()["standin"].problem
runs, limit = study.size((10, 5.0), (1, 0.1))

plain, forest = zonation.pymoo_operators(), zonation.pymoo_operators(kind="forest")
parts = ("sampling", "crossover", "mutation", "repair")
rivals = {"plain": plain} | {f"plain, but our {part}": plain | {part: forest[part]} for part in parts}
rivals["plain, but our mutation"]["eliminate_duplicates"] = False
rivals |= {f"forest, but no {part}": forest | {part: plain.get(part)} for part in parts} | {"forest": forest}
limited = problem.with_constraint("adjacency", max=0)  # so that there is something to repair
rivals = {name: GA(pop_size=20, **operators) for name, operators in rivals.items()}
found = zonation.compare(limited, rivals, runs=runs, time_limit=limit, seed=1)
found.save(study.folder, force=True)
table = found.medians.set_index("algorithm").assign(feasible=found.runs.groupby("algorithm")["feasible"].sum())
study.table("each_operator", table.join(found.tests.query("second == 'forest'").set_index("first")["p_corrected"]))

bare = {}
for seed in range(study.size(3, 1)):
    ending = TimeBasedTermination(2 * limit)
    by_pymoo = minimize(zonation.PymooProblem(problem), GA(pop_size=20, **forest), ending, seed=seed).F[0]
    random.seed(seed)
    toolbox, began = zonation.deap_toolbox(problem, operators="forest"), perf_counter()
    population = toolbox.population(20)
    best = zonation.Archive(problem, "weighted").add(toolbox.plans(population))
    while perf_counter() - began < 2 * limit:
        algorithms.eaMuPlusLambda(population, toolbox, 20, 20, 0.3, 0.7, 1, halloffame=best, verbose=False)
    bare[seed] = {"pymoo's GA": by_pymoo, "DEAP's eaMuPlusLambda": best.result().penalty}
study.table("bare", pd.DataFrame(bare))

for name, objectives in {"region/problem": None, "tsa24/rotations": ["npv", "reserve_area"]}.items():
    if path := study.public(name):
        budget = {"runs": study.size(6, 1), "time_limit": 2 * limit, "seed": 1}
        found = zonation.compare(zonation.load(path), ["nsga2", "nsga2+forest"], objectives=objectives, **budget)
        study.table(path.stem, found.runs[["algorithm", "seed", "feasible", "plans", "hypervolume", "seconds"]])
