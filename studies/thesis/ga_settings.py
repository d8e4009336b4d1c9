"""Study 4. Figure 3.17: the GA's penalty by population size and mutation rate, over 50 runs each."""

import pandas as pd
from experiment import Study

import zonation

POPULATIONS, RATES = (50, 100, 200), (0.001, 0.005, 0.01)

study = Study(__file__, __doc__)
problem, penalties = study.problem(), {}
for population in POPULATIONS:
    for rate in RATES:
        runs, generations = study.size((50, 500), (1, 5))
        found = zonation.solve(
            problem, "ga", seed=1, runs=runs, generations=generations, population=population, mutation_rate=rate
        )
        penalties[population, rate] = [found.penalty] if found.runs is None else found.runs["penalty"].tolist()
table = pd.DataFrame(penalties).rename_axis(columns=["population", "mutation_rate"])
study.table("figure_3_17", table.describe().T[["min", "25%", "50%", "75%", "max"]])

figure, axes = study.figure(1, len(POPULATIONS), 11, 4)
for ax, population in zip(axes, POPULATIONS, strict=True):
    ax.boxplot(table[population] / 1e6, tick_labels=[f"{rate:g}" for rate in RATES])
    ax.set(title=f"Population {population}", xlabel="Mutation rate (chance for each gene)")
    ax.sharey(axes[0])
axes[0].set_ylabel("Penalty (millions)")
axes[0].set_ylim(table.min(axis=None) * 0.95e-6, table.max(axis=None) * 1.05e-6)
study.save("figure_3_17", figure)
