"""What each added hectare of reserve costs in NPV, with and without an intensive zone, on problems/triad.toml.

Each point is the LP's optimum, so that the differences hold no noise from a search. Neighbours play no part.
"""

import numpy as np
import pandas as pd
from common import BLUE, ROOT, Study

import zonation

study = Study(__file__, __doc__)
triad = zonation.load(ROOT / "problems" / "triad.toml").with_constraint("adjacency", max=1e6)
zonings = {"with an intensive zone": triad, "extensive only": triad.with_constraint("intensive_area", max=0)}
floors = pd.Index(np.arange(0, 1201, study.size(100, 600)), name="reserve (ha)")
npv = pd.DataFrame(
    {
        name: [zonation.exact(problem.with_constraint("reserve_area", min=floor)).objective for floor in floors]
        for name, problem in zonings.items()
    },
    floors,
)
cost = -npv.diff().dropna() / floors[1]
study.table("npv", npv)
study.table("cost_of_a_hectare", cost)

figure, (left, right) = study.figure(1, 2, 10, 3.8)
for name, colour in zip(zonings, ("#d55e00", BLUE), strict=True):
    left.plot(floors, npv[name] / 1e6, "o-", color=colour, label=name.capitalize())
    right.stairs(cost[name], floors, baseline=None, color=colour, linewidth=2)
left.set(xlabel="Reserve (ha)", ylabel="NPV ($ million)", ylim=0)
right.set(xlabel="Reserve (ha)", ylabel="Cost of an added hectare ($)", ylim=0)
left.legend(frameon=False)
study.save("triad", figure)
