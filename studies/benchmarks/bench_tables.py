"""`solve` on simulators' tables, against the LP that bounds every plan."""

import resource

import pandas as pd
from common import ROOT, TEST_DATA, Study

import zonation

study, rows = Study(__file__, __doc__), {}
limits = {
    TEST_DATA / name / "problem.toml": limit for name, limit in {"holdings": 2, "region": 30, "boreal": 30}.items()
}
if study.given.quick or not all(path.exists() for path in limits):
    print("This is the synthetic table, whose LP leaves out its opening limit and its reserve's shape.")
    limits = {ROOT / "problems" / "simulator.toml": 0.2}
for path, limit in limits.items():
    problem = zonation.load(path)
    goal = next(iter(problem.goals))
    results = [zonation.solve(problem, seed=seed, time_limit=limit) for seed in range(1, study.size(5, 1) + 1)]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # as Linux counts it
    found, lp = pd.Series([result.outcomes[goal] for result in results]), zonation.exact(problem, "lp")
    rows[path.parent.name] = {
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
