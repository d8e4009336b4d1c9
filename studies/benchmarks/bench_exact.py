"""The pairwise MIP against a plain pair-by-pair model in scipy.optimize.milp, each to a gap of 0.1%."""

from time import perf_counter

import numpy as np
import pandas as pd
from common import Study, standin_layer
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import zonation

study = Study(__file__, __doc__)
gap, limit, seeds = study.size((1e-3, 300, 5), (0.2, 10, 1))
layer = study.folder / "standin.gpkg"
standin_layer().to_file(layer)
problem = study.problem("thesis_exact", layer)
count, periods, pairs = len(problem.forest), problem.periods, problem.forest.pairs
assert pairs is not None
alone = problem.evaluate(np.kron(np.eye(count, dtype=int), np.arange(1, periods + 1)[:, None]))  # a row for each cut
touching = sparse.coo_array((np.ones(pairs.size), (np.arange(pairs.size) // 2, pairs.ravel())), (len(pairs), count))
rules = [
    LinearConstraint(sparse.kron(sparse.eye(count), np.ones((1, periods))), ub=1),
    LinearConstraint(sparse.kron(touching, sparse.eye(periods)), ub=1),
]
for volume in (alone[name].T for name in problem.products):
    rules.append(LinearConstraint(np.vstack([volume[1:] - 0.95 * volume[:-1], 1.05 * volume[:-1] - volume[1:]]), lb=0))
began = perf_counter()
bounds, options = Bounds(0, problem.allowed[:, 1:].ravel()), {"mip_rel_gap": gap, "time_limit": limit}
plain = milp(-alone["npv"], integrality=1, bounds=bounds, constraints=rules, options=options)
rows = {"scipy.optimize.milp": {"npv": -plain.fun, "gap": plain.mip_gap, "seconds": perf_counter() - began}}
for seed in range(seeds):
    result = zonation.exact(problem, "mip", gap=gap, time_limit=limit, seed=seed)
    rows[f"zonation, seed {seed}"] = {"npv": result.objective, "gap": result.gap, "seconds": result.seconds}
for adjacency in ("off", "printed"):
    result = zonation.exact(problem, "mip", adjacency=adjacency, gap=gap, time_limit=limit / 5)
    rows[f"zonation, adjacency {adjacency}"] = {"npv": result.objective, "gap": result.gap, "seconds": result.seconds}
study.table("exact", pd.DataFrame(rows).T)
