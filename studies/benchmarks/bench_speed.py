"""The evaluator and the GA against plain NumPy, SciPy and DEAP versions, as ratios within one run."""

import random

import numpy as np
import pandas as pd
from common import Study, seconds
from deap import base, creator, tools
from pymoo.optimize import minimize
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

import zonation

study = Study(__file__, __doc__)
problem = zonation.example()
forest, stands = problem.forest, problem.forest.attributes
assert forest.xy is not None and forest.pairs is not None and forest.age is not None
XY, (FIRST, SECOND) = forest.xy, forest.pairs.T
VOLUME = stands[["conifer_m3_ha", "deciduous_m3_ha"]].to_numpy() * forest.area[:, None]
CASH = (VOLUME * (100 - 0.0273 * stands[["sawmill_km", "pulpmill_km"]].to_numpy())).sum(axis=1) - 2000 * forest.area
FORESTED, VALUE = VOLUME.any(axis=1), forest.area * np.clip((forest.age - 50) / 80, 0, 1)


def plain_penalty(genes: list[int] | np.ndarray) -> float:
    plan = np.asarray(genes) * FORESTED
    cut, reserve = plan > 0, FORESTED & (plan == 0)
    npv = (CASH[cut] / 1.05 ** (5 * plan[cut] - 2.5)).sum()
    flows = np.array([VOLUME[plan == period].sum(axis=0) for period in range(1, 5)])
    points = XY[reserve]
    starts, others = Delaunay(points).vertex_neighbor_vertices
    lengths = np.hypot(*(np.repeat(points, np.diff(starts), axis=0) - points[others]).T)
    tree = minimum_spanning_tree(csr_array((lengths, others, starts))).data.sum()
    conflicts = ((plan[FIRST] == plan[SECOND]) & cut[FIRST]).sum()
    misses = 1000 * np.abs(flows - [15_000, 25_000]).sum() + 1e5 * max(200 - VALUE[reserve].sum(), 0)
    return max(2e7 - npv, 0) + misses + 1e6 * conflicts + 1000 * tree


def textbook_ga(generations: int) -> None:
    toolbox, population = base.Toolbox(), [creator.Plan(random.choices(range(5), k=len(XY))) for _ in range(100)]
    for plan in population:
        plan.fitness.values = (plain_penalty(plan),)
    for _ in range(generations - 1):
        penalties = np.array([plan.fitness.values[0] for plan in population])
        fitness, children = (penalties.max() - penalties + 1e-9).tolist(), []
        for _ in population:
            siblings = tools.cxOnePoint(*map(toolbox.clone, random.choices(population, fitness, k=2)))
            for child in siblings:
                tools.mutUniformInt(child, 0, 4, 0.005)
                child.fitness.values = (plain_penalty(child),)
            children.append(max(siblings, key=lambda child: child.fitness))
        population = children


creator.create("Least", base.Fitness, weights=(-1.0,))
creator.create("Plan", list, fitness=creator.Least)
random.seed(1)
plans, generations = problem.random_plans(study.size(20_000, 200), 1), study.size(500, 3)
sample, adapted = plans[: study.size(200, 20)], zonation.PymooProblem(problem)
assert np.allclose([plain_penalty(plan) for plan in sample], problem.evaluate(sample).penalty, rtol=1e-9)
evaluators = {
    "plain": lambda: [plain_penalty(plan) for plan in sample],
    "all cores": lambda: problem.evaluate(plans).penalty,
    "one core": lambda: problem.evaluate(plans, workers=1).penalty,
}
searches = {
    "plain": lambda: textbook_ga(generations),
    "by solve": lambda: zonation.solve(problem, "ga", seed=1, generations=generations),
    "by pymoo": lambda: minimize(adapted, zonation.WeightedGA(), ("n_gen", generations)),
}
a_plan = 1e6 * seconds(evaluators, study.size(200, 1)) / [len(sample), len(plans), len(plans)]
study.table("a_plan", pd.DataFrame({"microseconds": a_plan, "ratio": a_plan["plain"] / a_plan}))
a_search = seconds(searches, study.size(3, 1))
study.table("the_ga", pd.DataFrame({"seconds": a_search, "ratio": a_search["plain"] / a_search}))
