"""A stock pymoo algorithm with the forest operators, and an archive of all that it finds.

python algorithms/pymoo_forest.py
zonation pareto problems/thesis.toml --algorithm algorithms/pymoo_forest.py --out front
"""

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import zonation

algorithm = NSGA2(pop_size=40, **zonation.pymoo_operators(kind="forest"))

if __name__ == "__main__":
    problem = zonation.example()  # a synthetic forest
    archive = zonation.Archive(problem)
    minimize(zonation.PymooProblem(problem, "pareto"), algorithm, ("n_gen", 3), seed=1, archive=archive)
    print(archive.front().pick({"reserve_mst": 100}).goals)
