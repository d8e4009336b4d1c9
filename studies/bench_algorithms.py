"""Every algorithm at equal time. A front is judged by its best plan for the problem's weights, and by hypervolume."""

from pathlib import Path

import pandas as pd
from common import ROOT, Study
from fronts import hypervolumes

import zonation

FOR_A_PLAN = ["anneal", "ga", "deap_thesis_ga.py", "deap_mu_plus_lambda.py", "tabu_search.py", "random_search.py"]
FOR_A_FRONT = ["memetic", "seeds", "nsga2", "nsga3", "sms-emoa", "moead", "spea2", "pymoo_uniform.py"]


def algorithm(name: str) -> str | Path:
    return ROOT / "algorithms" / name if name.endswith(".py") else name


study = Study(__file__, __doc__)
problem, (seeds, limit) = study.standin(), study.size((range(10), 3.0), (range(1), 0.2))
rows = [
    {"algorithm": name, "penalty": zonation.solve(problem, algorithm(name), seed=seed, time_limit=limit).penalty}
    for name in FOR_A_PLAN
    for seed in seeds
]
runs = [
    (name, zonation.pareto(problem, algorithm(name), seed=s, time_limit=limit)) for name in FOR_A_FRONT for s in seeds
]
for (name, front), volume in zip(runs, hypervolumes([front for _, front in runs]), strict=True):
    rows.append({"algorithm": name, "penalty": front.pick().penalty, "hypervolume": volume})
groups = pd.DataFrame(rows).groupby("algorithm", sort=False)
table = groups["penalty"].agg(["min", "median", "max"]).assign(hypervolume=groups["hypervolume"].median())
study.table("algorithms", table)

figure, (left, right) = study.figure(1, 2, 11, 5)
names = table.sort_values("median", ascending=False).index
left.boxplot([groups.get_group(name)["penalty"] / 1e6 for name in names], tick_labels=names, orientation="horizontal")
left.set(xscale="log", xlabel="Penalty (millions; lower is better)", title=f"{len(seeds)} seeds, {limit:g} s each")
left.set_xticks([20, 30, 50, 100, 150], ["20", "30", "50", "100", "150"])
left.tick_params(which="minor", labelbottom=False)
names = table.dropna().sort_values("hypervolume").index
right.boxplot([groups.get_group(name)["hypervolume"] for name in names], tick_labels=names, orientation="horizontal")
right.set(xlabel="Hypervolume (share of the box; higher is better)", title="Fronts")
study.save("algorithms", figure)
