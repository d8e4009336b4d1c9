"""Plans picked from a front against searches made for their weights, and the fronts' hypervolumes."""

import numpy as np
import pandas as pd
from common import Study

import zonation
from zonation.annealing.weights import WeightSpace
from zonation.decide.front_quality import front_quality

ALGORITHMS = [("memetic", "plain"), ("nsga2", "plain")]
ALGORITHMS += [(name, "forest") for name in ("nsga2", "nsga3", "sms-emoa", "moead", "spea2")] + [("seeds", "plain")]

study = Study(__file__, __doc__)
sets, seeds, limit, ga_runs = study.size((20, range(1, 3), 30.0, 5), (2, range(1), 1.0, 1))
problem, rng = study.problem(), np.random.default_rng(2014)
own = {name: max(goal.under, goal.over) for name, goal in problem.goals.items() if name != "npv"}
weight_sets = [{name: weight * 10 ** rng.uniform(-2, 1) for name, weight in own.items()} for _ in range(sets)]
problems = [problem.with_weights(weights) for weights in weight_sets]
dedicated = np.array([zonation.solve(one, seed=1, time_limit=limit / 3).penalty for one in problems])
thesis = np.array([np.median([zonation.solve(one, "ga", seed=s).penalty for s in range(ga_runs)]) for one in problems])

fronts = {
    (name, operators, seed): zonation.pareto(problem, name, operators=operators, seed=seed, time_limit=limit)
    for name, operators in study.size(ALGORITHMS, ALGORITHMS[:3])
    for seed in seeds
}
joint = next(iter(fronts.values()))
quality, _ = front_quality(WeightSpace(joint.model, joint.criteria), [front.values for front in fronts.values()])
rows = {}
for (key, front), volume in zip(fronts.items(), quality["hypervolume"], strict=True):
    picked = np.array([front.pick(weights).penalty for weights in weight_sets])
    excess = 100 * (picked / dedicated - 1)
    rows[key] = {"hypervolume": volume, "median % over solve": np.median(excess), "worst % over solve": excess.max()}
    rows[key] |= {"sets below the GA": (picked < thesis).sum(), "plans": len(front), "seconds": front.seconds}
study.table("front", pd.DataFrame(rows).T.rename_axis(["algorithm", "operators", "seed"]))
