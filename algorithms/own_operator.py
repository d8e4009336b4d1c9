"""An operator of your own beside ours, and a comparison that shows what it adds.

python algorithms/own_operator.py
zonation pareto problems/thesis.toml --algorithm algorithms/own_operator.py --out front
"""

from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover

import zonation


class ReserveCrossover(Crossover):
    """A child has its first parent's cuts, but leaves standing whatever its second parent leaves."""

    def __init__(self) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=0.5)

    def _do(self, problem: zonation.PymooProblem, X: np.ndarray, *args: Any, **kwargs: Any) -> np.ndarray:
        first, second = problem.plans(X)
        return problem.genomes(np.where(second == 0, 0, first))[None]


ours = zonation.pymoo_operators(kind="forest")
algorithm = NSGA2(pop_size=20, **ours | {"crossover": ReserveCrossover()})

if __name__ == "__main__":
    rivals = {"by region": NSGA2(pop_size=20, **ours), "by reserve": algorithm}
    print(zonation.compare(zonation.example(60), rivals, runs=6, evaluations=500_000, seed=1).tests)  # synthetic
