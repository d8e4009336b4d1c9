"""A pymoo algorithm as a plug-in: name it `algorithm`. This one is NSGA-II with uniform crossover.

zonation pareto problems/thesis.toml --algorithm algorithms/pymoo_uniform.py --out front
"""

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.ux import UniformCrossover

import zonation

algorithm = NSGA2(pop_size=100, **zonation.pymoo_operators() | {"crossover": UniformCrossover()})
