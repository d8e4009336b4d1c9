"""The synthetic stand-in for the thesis's forest, and its plans scored by docs/model.md with none of our code."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

STANDIN = Path(__file__).parents[1] / "zonation" / "instances" / "data" / "standin"
PROBLEM = tomllib.loads((STANDIN / "problem.toml").read_text("utf-8"))
STANDS = pd.read_csv(STANDIN / "stands.csv", index_col="stand_id")
PAIRS = pd.read_csv(STANDIN / "adjacency.csv")


def outcomes(plan):
    forest = STANDS.assign(period=plan).query("conifer_m3_ha + deciduous_m3_ha > 0")
    cut, reserve = forest[forest.period > 0], forest[forest.period == 0]
    economics, horizon, found = PROBLEM["economics"], PROBLEM["horizon"], {}
    cash = -economics["harvest_cost_per_ha"] * cut.area_ha
    for name, product in PROBLEM["products"].items():
        volume = cut[product["volume"]] * cut.area_ha
        cash += volume * (product["price"] - product["haul_cost"] * cut[product["haul_distance"]])
        found[name] = np.array([volume[cut.period == period + 1].sum() for period in range(horizon["periods"])])
    found["npv"] = (cash / (1 + economics["discount_rate"]) ** ((cut.period - 0.5) * horizon["period_years"])).sum()
    found["adjacency"] = (PAIRS.stand_id.map(cut.period) == PAIRS.neighbor_id.map(cut.period)).sum()
    points = reserve[["x", "y"]].to_numpy()
    found["reserve_mst"] = minimum_spanning_tree(distance_matrix(points, points)).sum() if len(points) else 0
    found["reserve_area"] = reserve.area_ha.sum()
    return found | {"reserve_value": reserve.area_ha @ reserve.reserve_quality}


def penalty(plan):
    found, total = outcomes(plan), 0
    for name, goal in PROBLEM["goals"].items():
        miss = np.atleast_1d(found[name] - goal["target"])
        total += goal.get("over", 0) * miss[miss > 0].sum() - goal.get("under", 0) * miss[miss < 0].sum()
    return total
