"""A (mu + lambda) loop on DEAP's own variation and selection, for one plan or for a front.

zonation pareto problems/thesis.toml --algorithm algorithms/deap_mu_plus_lambda.py --out front
"""

from typing import Any

from deap import algorithms, tools

import zonation


def search(problem: zonation.Problem, run: Any) -> None:
    size, rate = run.population or 100, 0.01 if run.mutation_rate is None else run.mutation_rate
    toolbox = zonation.deap_toolbox(problem, run.mode, objectives=run.objectives, mutation_rate=rate)
    select = tools.selNSGA2 if run.mode == "pareto" else tools.selBest
    population: list = []
    for _ in run.generations(default=200):
        if population:
            children = algorithms.varOr(population, toolbox, size, cxpb=0.5, mutpb=0.5)
        else:
            children = toolbox.population(size)
        for child, values in zip(children, toolbox.map(toolbox.evaluate, children), strict=True):
            child.fitness.values = values
        population = select(population + children, size)
        run.evaluate(toolbox.plans(children))
