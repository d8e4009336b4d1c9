"""DEAP's own (mu + lambda) loop on the forest toolbox, with an archive as its hall of fame.

python algorithms/deap_forest.py
zonation solve problems/thesis.toml --algorithm algorithms/deap_forest.py --out plan
"""

import random
from typing import Any

from deap import algorithms, tools

import zonation

SIZE, CROSSING, MUTATING = 20, 0.3, 0.7


def search(problem: zonation.Problem, run: Any) -> None:
    toolbox = zonation.deap_toolbox(problem, run.mode, objectives=run.objectives, operators="forest")
    toolbox.register("select", tools.selNSGA2 if run.mode == "pareto" else tools.selBest)
    size = run.population or SIZE
    population = toolbox.population(size)
    for _ in run.generations(default=20):
        algorithms.eaMuPlusLambda(population, toolbox, size, size, CROSSING, MUTATING, 1, verbose=False)
        run.evaluate(toolbox.plans(population))


if __name__ == "__main__":
    random.seed(1)
    problem = zonation.example()  # a synthetic forest
    toolbox, archive = zonation.deap_toolbox(problem, operators="forest"), zonation.Archive(problem, "weighted")
    algorithms.eaMuPlusLambda(toolbox.population(SIZE), toolbox, SIZE, SIZE, CROSSING, MUTATING, 5, halloffame=archive)
    print(archive.result().goals)
