"""A plan's NPV under a limit on openings, as a share of the most that any plan is proven to reach."""

import pandas as pd
from common import STANDIN, Study

import zonation

study = Study(__file__, __doc__)
search_seconds, proof_seconds = study.size((30, 120), (0.1, 0.5))
files = {"tsa24": study.public("tsa24/openings"), "standin": STANDIN / "openings.toml"}
rows = {}
for name, path in files.items():
    if path is None:
        continue
    problem = zonation.load(path)
    results = [zonation.solve(problem, seed=seed, time_limit=search_seconds) for seed in (1, 2, 3)]
    _, median, worst = sorted(results, key=lambda result: result.penalty)
    npv = median.outcomes["npv"]
    # The one goal is an NPV target out of reach, with a weight of 1, so a bound on the penalty is one on the NPV.
    most = npv + median.penalty - zonation.lower_bound(problem, time_limit=proof_seconds).value
    rows[name] = {
        "median npv": npv,
        "bound": most,
        "median %": 100 * npv / most,
        "worst %": 100 * worst.outcomes["npv"] / most,
        "feasible": all(result.feasible for result in results),
    }
study.table("openings", pd.DataFrame.from_dict(rows, orient="index"))
