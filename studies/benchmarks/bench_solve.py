"""How near `solve` comes to a proven bound, and where the thesis's GA ends."""

import numpy as np
import pandas as pd
from common import Study

import zonation

study = Study(__file__, __doc__)
seeds, limit = study.size((range(10), 10.0), (range(2), 0.3))
problems = {"standin": zonation.suite()["standin"].problem}
if not study.given.quick:
    problems["built-in"] = study.problem()
if west73 := study.public("west73/problem"):
    problems["west73"] = zonation.load(west73)
rows = {}
for name, problem in problems.items():
    results = [zonation.solve(problem, seed=seed, time_limit=limit) for seed in seeds]
    rows[f"anneal on {name}"] = results
    bound = zonation.lower_bound(problem, time_limit=2 * limit)
    print(f"{name}: lower bound {bound.value:,.0f} in {bound.seconds:.1f} s")
    print(f"{name}: penalties {sorted(round(result.penalty, 3) for result in results)}")
    if name != "west73":
        rows[f"a tenth of the time on {name}"] = [zonation.solve(problem, seed=s, time_limit=limit / 10) for s in seeds]
        rows[f"ga on {name}"] = [zonation.solve(problem, "ga", seed=seed) for seed in range(study.size(30, 1))]
table = {
    name: {
        **dict(zip(["best", "median", "worst"], np.quantile([r.penalty for r in results], [0, 0.5, 1]), strict=True)),
        "median npv": np.median([r.outcomes["npv"] for r in results]),
        "feasible": np.mean([r.feasible for r in results]),
        "longest seconds": max(r.seconds for r in results),
    }
    for name, results in rows.items()
}
study.table("solve", pd.DataFrame(table).T)
