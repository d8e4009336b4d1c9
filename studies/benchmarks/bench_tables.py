"""`solve` on simulators' tables, against the LP that bounds every plan."""

import resource

import pandas as pd
from common import SUITE, Study

import zonation

study = Study(__file__, __doc__)
# Each has its problem file and its seconds. They go from small to large, since peak memory never falls.
cases = {
    "holdings": (study.public("holdings/problem"), 2),
    "simulator-60": (SUITE / "simulator-60" / "problem.toml", 2),
    "region": (study.public("region/problem"), 30),
    "boreal": (study.public("boreal/problem"), 30),
}
rows = {}
for name, (path, seconds) in cases.items():
    if path is None:
        continue
    problem = zonation.load(path)
    limit = study.size(seconds, 0.2)
    goal = next(iter(problem.goals))
    results = [zonation.solve(problem, seed=seed, time_limit=limit) for seed in range(1, study.size(5, 1) + 1)]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # as Linux counts it
    found, lp = pd.Series([result.outcomes[goal] for result in results]), zonation.exact(problem, "lp")
    rows[name] = {
        "stands": len(problem.forest),
        "schedules": len(problem.schedules),
        "time limit": limit,
        "LP": lp.outcomes[goal],
        "seconds for the LP": lp.seconds,
        **found.agg(["min", "median", "max"]),
        "worst, % of the LP": 100 * found.min() / lp.outcomes[goal],
        "plans that break a limit": sum(not result.feasible for result in results),
        "peak MB so far": peak,
    }
study.table("tables", pd.DataFrame(rows))
