"""Reserves with a shape: how near `solve` comes to a proven bound, and how near a front comes to `solve`."""

import pandas as pd
from common import ROOT, STANDIN, Study, edited

import zonation

SET_ASIDE = """[indicators]
set_aside = { of = "reserve_area", percent = true }

[goals]
npv = { maximize = 1 }

[constraints]
timber = { flow = "sequential", tolerance = 0.1 }
set_aside = { min = 10 }
smallest_reserve_patch = { min = 20 }
"""


def worth(result: zonation.Result) -> float:
    """The goals' weighted sum, in the sign of the first: NPV less the boundary's price, or cost plus that."""
    weights = {name: (goal.maximize or 0) - (goal.minimize or 0) for name, goal in result.problem.goals.items()}
    return abs(sum(weight * result.outcomes[name] for name, weight in weights.items()))


def pick_against_solve(marxan: zonation.Problem) -> pd.Series:
    front = zonation.pareto(marxan, seed=1, time_limit=study.size(30, 0.3))
    gaps = {}
    for weight in study.size((0, 100, 300, 1000, 3000, 10_000), (300,)):
        weights = {"reserve_boundary": weight}
        alone = zonation.solve(marxan.with_weights(weights), seed=1, time_limit=study.size(5, 0.2))
        gaps[weight] = 100 * (worth(front.pick(weights)) / worth(alone) - 1)
    return pd.Series(gaps, name="% above a search for that weight").rename_axis("BLM")


study = Study(__file__, __doc__)
# Each has its problem, its seconds and its count of seeds.
cases = {"standin": (zonation.load(STANDIN / "reserve.toml"), 30, 5)}
if not study.given.quick:
    cases["built-in"] = zonation.load(ROOT / "problems" / "reserve_design.toml"), 30, 5
if tasmania := study.public("tasmania/problem"):
    cases["tasmania"] = zonation.load(tasmania), 10, 9
if district := study.public("kluczbork/district"):
    cases["kluczbork"] = edited(district, {}, SET_ASIDE), 30, 3
rows = []
for name, (problem, seconds, seeds) in cases.items():
    runs = [
        zonation.solve(problem, seed=seed + 1, time_limit=study.size(seconds, 0.2))
        for seed in range(study.size(seeds, 1))
    ]
    best = min(runs, key=lambda run: run.penalty)
    left = best.penalty - zonation.lower_bound(problem, time_limit=study.size(20, 0.2), start=best).value
    bound = worth(best) + (left if problem.products else -left)
    rows += [{"problem": name, "feasible": run.feasible, "worth": worth(run), "bound": bound} for run in runs]
summary = {"feasible": "all", "worth": ["min", "median", "max"], "bound": "max"}
study.table("reserves", pd.DataFrame(rows).groupby("problem", sort=False).agg(summary))

if tasmania:
    study.table("front", pick_against_solve(cases["tasmania"][0]).to_frame())
