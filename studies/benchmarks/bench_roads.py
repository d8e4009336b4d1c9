"""Roads and mills: plans against known optima, and against routes that are fixed beforehand."""

import resource

import numpy as np
import pandas as pd
from common import STANDIN, Study

import zonation

study = Study(__file__, __doc__)
SEEDS = range(1, study.size(4, 2))
# The best NPV that is known, and the seconds allowed.
KNOWN = {
    "chile/problem": (6_739_749.34, 10),
    "standin/roads": (2_304_706.67, 60),
    "standin/mills": (3_745_342, 30),
    "steiner/011": (-20_492, 30),
    "steiner/101": (-230_200_846, 30),
}


def against_the_known(name, path):
    known, seconds = KNOWN[name]
    problem = zonation.load(path)
    runs = [zonation.solve(problem, seed=seed, time_limit=study.size(seconds, 0.05)) for seed in SEEDS]
    gains = pd.Series([100 * (run.outcomes["npv"] - known) / abs(known) for run in runs])
    feasible = sum(run.feasible for run in runs)
    return {"problem": name, "seconds": seconds, "feasible": feasible, **gains.agg(["min", "median", "max"])}


def large_forest(stands):
    """A segment joins each pair of neighbours. Two highways exist, which cross in the middle."""
    forest = zonation.example(stands, seed=1).forest
    xy = forest.xy - forest.xy.mean(axis=0)
    one, other = forest.pairs.T
    crosses_an_axis = (xy[one] * xy[other] < 0).any(axis=1)
    on_highway = np.isin(np.arange(stands), forest.pairs[crosses_an_axis])
    segments = pd.DataFrame({"from": forest.ids[one], "to": forest.ids[other]})
    segments["length_km"] = np.hypot(*(xy[one] - xy[other]).T) / 1000
    segments["exists"] = on_highway[one] & on_highway[other]
    segments["build"] = np.random.default_rng(0).uniform(15_000, 45_000, len(segments))
    ends = forest.ids[on_highway][[xy[on_highway, 0].argmin(), xy[on_highway, 0].argmax()]]
    return forest, segments, ends


def problem_on(forest, segments, ends):
    sawlogs, pulpwood = 40 * len(forest), 55 * len(forest)
    return zonation.Problem(
        forest,
        periods=4,
        discount_rate=0.05,
        harvest_cost_per_ha=2000,
        products={"conifer": {"volume": "conifer_m3_ha"}, "deciduous": {"volume": "deciduous_m3_ha"}},
        roads={"segments": segments, "landing": "stand_id", "built": {"exists": True}}
        | {"build_cost_per_km": "build", "upkeep_per_km": 3000, "haul_cost": 0.3},
        mills={"sawmill": {"node": ends[0], "prices": {"conifer": 55}}}
        | {"pulpmill": {"node": ends[1], "prices": {"deciduous": 35}}},
        goals={"npv": {"maximize": 1}},
        constraints={"adjacency": {"max": 0}, "sawmill_conifer": {"min": sawlogs, "max": 1.3 * sawlogs}}
        | {"pulpmill_deciduous": {"min": pulpwood, "max": 1.3 * pulpwood}},
    )


def on_shortest_hauls(problem, segments):
    """The segments that they use. With no other to choose from, the routes are fixed."""
    network = problem.model.schedules.network
    return segments.iloc[np.unique(network.arcs.segment[network.shortest[network.shortest >= 0]])]


def at_scale(stands, seconds):
    forest, segments, ends = large_forest(stands)
    free = problem_on(forest, segments, ends)
    for routes, problem in {
        "searched": free,
        "fixed": problem_on(forest, on_shortest_hauls(free, segments), ends),
    }.items():
        found = zonation.solve(problem, seed=1, time_limit=seconds)
        yield {
            "routes": routes,
            "segments": len(problem.model.schedules.network.km),
            "npv": found.outcomes["npv"],
            "km built": found.outcomes["road_built"].sum(),
            "feasible": found.feasible,
            "peak, MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        }


study.table("scale", pd.DataFrame(at_scale(study.size(10_300, 60), study.size(110, 0.1))))
paths = {name: STANDIN.parent / f"{name}.toml" if name.startswith("standin") else study.public(name) for name in KNOWN}
study.table("known", pd.DataFrame(against_the_known(name, path) for name, path in paths.items() if path))
