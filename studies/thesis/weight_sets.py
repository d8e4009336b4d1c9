"""Study 2. Tables 3.6 to 3.17: six sets of GA runs, each bringing in one more goal and raising its weight."""

from experiment import BLUE, Study

import zonation

# The goals that a set weighs, the weights that it tries, and the outcome to watch.
SETS: list[tuple[list[str], list[float], str, str]] = [
    (["npv"], [1], "npv", "NPV ($)"),
    (["conifer"], [1, 10, 100, 1000], "conifer_1", "Conifer in period 1 (m³)"),
    (["conifer", "deciduous"], [1, 10, 100, 1000], "deciduous_1", "Deciduous in period 1 (m³)"),
    (["adjacency"], [1e2, 1e3, 1e4, 1e5, 1e6], "adjacency", "Neighbours cut together (pairs)"),
    (["reserve_mst"], [1, 10, 100, 1e3, 1e4], "reserve_mst", "Reserve spanning tree (m)"),
    (["reserve_value"], [10, 100, 1e3, 1e4, 1e5], "reserve_value", "Reserve value (quality-ha)"),
]

study = Study(__file__, __doc__)
problem, weighed = study.problem(), set()
figure, axes = study.figure(2, 3, 13, 7)
for number, (ax, (goals, weights, watched, label)) in enumerate(zip(axes.flat, SETS, strict=True), 1):
    weighed |= set(goals)  # earlier goals keep their final weights, and later ones have none yet
    so_far = problem.with_weights({goal: 0 for goal in problem.goals if goal not in weighed})
    runs = zonation.sweep(so_far, goals, weights, "ga", seed=1, runs=study.size(5, 1), generations=study.size(500, 5))
    study.table(f"set_{number}", runs.drop(columns=["seed", "feasible", "seconds"]).groupby("weight").median())
    ax.semilogx(runs.index, runs[watched], "o", color=BLUE, alpha=0.6, label="A run")
    ax.set(title=f"Set {number}", xlabel=f"Weight of {' and '.join(goals)}", ylabel=label)
    ax.yaxis.set_major_formatter("{x:,.0f}")
axes.flat[0].legend()
study.save("sets", figure)
