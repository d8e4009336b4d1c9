"""Study 5. The front, the plan picked for Table 3.18's weights, and what each goal costs in NPV.

Fixed volume targets all but fix the NPV, so costs are measured with the level of harvest free and only its flow
held steady: the best NPV within the picked plan's reserve value, tree and zero violations, and then with each eased.
"""

import pandas as pd
from experiment import Study, flat

import zonation

STEADY_M3, VALUE_EASED, TREE_EASED_KM = 2000, 30, 3

study = Study(__file__, __doc__)
problem = study.problem()
front = zonation.pareto(problem, seed=1, generations=study.size(120, 1))
picked = front.pick()
front.save(study.folder / "front", force=True)
study.table("picked", pd.Series({"penalty": picked.penalty} | flat(picked)).to_frame("picked"))
assert picked.weight_ranges is not None
study.table("weight_ranges", picked.weight_ranges)

figure, axes = study.figure(2, 2, 14, 10)
for ax, outcome in zip(axes.flat, ["reserve_value", "reserve_mst", "adjacency"], strict=False):
    front.plot("scatter", ax, x=outcome, y="npv")
picked.plot("periods", axes[1, 1])
study.save("front", figure)

steady = problem.with_weights({goal: 0 for goal in problem.goals if goal != "npv"})
steady = steady.with_constraint("harvest_change", min=-STEADY_M3, max=STEADY_M3)
value, tree = picked.outcomes["reserve_value"], picked.outcomes["reserve_mst"]


def best_npv(least_value: float = value, longest_tree: float = tree, apart: bool = True) -> float:
    limited = steady.with_constraint("reserve_value", min=least_value).with_constraint("reserve_mst", max=longest_tree)
    limited = limited.with_constraint("adjacency", max=0) if apart else limited
    result = zonation.solve(limited, seed=1, generations=study.size(800, 2))
    return result.outcomes["npv"] if result.feasible else float("nan")


held = best_npv()
costs = {
    "a quality-hectare of reserve value": (best_npv(least_value=value - VALUE_EASED) - held) / VALUE_EASED,
    "a kilometre less of tree": (best_npv(longest_tree=tree + 1000 * TREE_EASED_KM) - held) / TREE_EASED_KM,
    "zero violations": best_npv(apart=False) - held,
    "(the NPV with all three held)": held,
}
study.table("costs", pd.Series(costs).to_frame("NPV ($)"))
