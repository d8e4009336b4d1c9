"""How near the default `solve` comes to the best known plans of the suite, in 30 s on all cores."""

import pandas as pd
from common import Study

import zonation

study = Study(__file__, __doc__)
seeds, limit, most_stands = study.size((3, 30.0, 10**6), (1, 0.1, 50))
rows = []
for name, instance in zonation.suite().items():
    for seed in range(1, seeds + 1) if instance.stands <= most_stands else ():
        result = zonation.solve(instance.problem, time_limit=limit, seed=seed)
        gap = result.penalty / instance.best.penalty - 1 if result.feasible else float("inf")
        rows.append({"instance": name, "seed": seed, "gap_percent": 100 * gap})
        print(f"{name}, seed {seed}: {gap:.3%}", flush=True)
gaps = pd.DataFrame(rows).set_index(["instance", "seed"])["gap_percent"]
study.table("by_instance", gaps.groupby("instance", sort=False).agg(["min", "median", "max"]))
study.table("all_runs", gaps.agg(["median", "max"]).to_frame())
