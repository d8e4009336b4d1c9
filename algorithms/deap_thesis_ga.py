"""The GA of Kuloglu (2014), written out as a DEAP loop.

zonation solve problems/thesis.toml --algorithm algorithms/deap_thesis_ga.py --out plan
"""

from typing import Any

import zonation


def search(problem: zonation.Problem, run: Any) -> None:
    size, rate = run.population or 100, 0.005 if run.mutation_rate is None else run.mutation_rate
    toolbox = zonation.deap_toolbox(problem, mutation_rate=rate, seed=run.rng)
    population: list = []
    for _ in run.generations():
        if population:
            children = [toolbox.clone(parent) for parent in toolbox.select(population, 2 * size)]
            for first, second in zip(children[::2], children[1::2], strict=True):
                toolbox.mate(first, second)
                toolbox.mutate(first)
                toolbox.mutate(second)
        else:
            children = toolbox.population(size)
        for child, values in zip(children, toolbox.map(toolbox.evaluate, children), strict=True):
            child.fitness.values = values
        if population:  # the better of each two siblings goes on, and no parent does
            pairs = zip(children[::2], children[1::2], strict=True)
            children = [max(pair, key=lambda child: child.fitness) for pair in pairs]
        population = children
        run.evaluate(toolbox.plans(population))
