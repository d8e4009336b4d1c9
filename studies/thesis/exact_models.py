"""Study 1. Table 2.7: the LP, the MIP and the goal program, and the pairwise MIP that the thesis describes."""

from typing import Any

import pandas as pd
from experiment import Study, flat

import zonation

MODELS: dict[str, dict[str, Any]] = {
    "LP, even flow": {"model": "lp"},
    "LP, sequential flow": {"model": "lp", "flow": "sequential"},
    "MIP, no adjacency": {"model": "mip", "adjacency": "off"},
    "MIP, Eq. 2.15 as printed": {"model": "mip", "adjacency": "printed"},
    "MIP, pairwise": {"model": "mip", "adjacency": "pairwise"},
    "Goal program, Eq. 2.15 as printed": {"model": "goal", "adjacency": "printed"},
    "Goal program, pairwise": {"model": "goal", "adjacency": "pairwise"},
}

study = Study(__file__, __doc__)
problem, rows = study.problem("thesis_exact"), {}
figure, axes = study.figure(4, 2, 15, 18)
axes.flat[-1].set_axis_off()
for ax, (name, settings) in zip(axes.flat, MODELS.items(), strict=False):
    result = zonation.exact(problem, **settings, gap=study.size(1e-3, 0.5), time_limit=study.size(60, 4))
    facts = {"status": result.status, "objective": result.objective, "gap": result.gap, "seconds": result.seconds}
    rows[name] = facts | flat(result)
    result.plot("periods", ax).set_title(name, loc="left")
study.table("table_2_7", pd.DataFrame.from_dict(rows, orient="index"))
study.save("maps", figure)
