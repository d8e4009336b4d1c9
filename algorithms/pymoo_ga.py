"""pymoo's stock genetic algorithm with the forest operators, which searches for one plan.

zonation solve problems/thesis.toml --algorithm algorithms/pymoo_ga.py --out plan
"""

from pymoo.algorithms.soo.nonconvex.ga import GA

import zonation

algorithm = GA(pop_size=20, **zonation.pymoo_operators(kind="forest"))
