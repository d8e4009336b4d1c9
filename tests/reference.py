"""Tiny random problems, and their outcomes worked out slowly, with none of the product's code."""

import itertools
import math

import numpy as np
import pandas as pd

import zonation

YEARS, RATE, COST = 5, 0.04, 300
PRICES = {"pine": 50, "birch": 30}
CURVES = {"fast": [(0, 0), (40, 100), (120, 300)], "slow": [(0, 0), (60, 60), (150, 240)]}


def tree_length(points):
    """Prim's method."""
    points, total = list(points), 0.0
    inside = [points.pop()] if points else []
    while points:
        length, index = min((math.dist(a, b), i) for a in inside for i, b in enumerate(points))
        total += length
        inside.append(points.pop(index))
    return total


def group_areas(members, pairs, area):
    group = {stand: {stand} for stand in members}
    for a, b in pairs:
        if a in group and b in group:
            merged = group[a] | group[b]
            group.update(dict.fromkeys(merged, merged))
    return [sum(area[stand] for stand in found) for found in {frozenset(found) for found in group.values()}]


class Tiny:
    def __init__(self, seed, count=6, periods=3, curves=False, rules=None, locks=(), goals=None, constraints=None):
        rng = np.random.default_rng(seed)
        self.count, self.periods, self.curves, self.rules, self.locks = count, periods, curves, rules or {}, locks
        self.goals, self.constraints = goals or {}, constraints or {}
        self.stands = pd.DataFrame(
            {
                "stand_id": [f"s{i}" for i in range(count)],
                "area_ha": rng.uniform(2, 12, count),
                "age": rng.integers(60, 130, count),
                "x": rng.uniform(0, 1000, count),
                "y": rng.uniform(0, 1000, count),
                "pine": rng.uniform(20, 200, count),
                "birch": rng.uniform(20, 200, count),
                "curve": rng.choice(list(CURVES), count),
            }
        )
        self.rows = self.stands.to_dict("records")
        self.pairs = [pair for pair in itertools.combinations(range(count), 2) if rng.random() < 2.2 / count]

    def problem(self):
        names = pd.DataFrame([(f"s{a}", f"s{b}") for a, b in self.pairs], columns=["stand_id", "neighbor_id"])
        points = pd.DataFrame([(k, *p) for k, ps in CURVES.items() for p in ps], columns=["curve_id", "age", "volume"])
        sources = [{"share": 0.7}, {"share": 0.3}] if self.curves else [{"volume": name} for name in PRICES]
        return zonation.Problem(
            zonation.Forest.from_dataframe(self.stands, names),
            periods=self.periods,
            period_years=YEARS,
            discount_rate=RATE,
            harvest_cost_per_ha=COST,
            products={name: {"price": PRICES[name], **source} for name, source in zip(PRICES, sources, strict=True)},
            yields={"curves": points, "key": "curve"} if self.curves else None,
            rules=self.rules,
            locks=self.locks,
            goals=self.goals,
            constraints=self.constraints,
        )

    def volumes(self, row, age):
        if not self.curves:
            return {name: row[name] * row["area_ha"] for name in PRICES}
        whole = np.interp(age, *zip(*CURVES[row["curve"]], strict=True)) * row["area_ha"]
        return {"pine": 0.7 * whole, "birch": 0.3 * whole}

    def outcomes(self, plan):
        found = {"npv": 0.0, "ending_inventory": 0.0, "old_forest": np.zeros(self.periods)}
        found |= {name: np.zeros(self.periods) for name in PRICES}
        end = self.periods * YEARS
        for row, period in zip(self.rows, plan, strict=True):
            cut_at = (period - 0.5) * YEARS if period else math.inf
            if period:
                volumes = self.volumes(row, row["age"] + cut_at)
                cash = sum(PRICES[name] * volume for name, volume in volumes.items()) - COST * row["area_ha"]
                found["npv"] += cash / (1 + RATE) ** cut_at
                for name, volume in volumes.items():
                    found[name][period - 1] += volume
            if self.curves or not period:
                found["ending_inventory"] += sum(
                    self.volumes(row, end - cut_at if period else row["age"] + end).values()
                )
            for p in range(self.periods):
                year = (p + 0.5) * YEARS
                age = year - cut_at if year >= cut_at else row["age"] + year
                found["old_forest"][p] += row["area_ha"] * (age >= self.rules.get("old_forest_age", 120))
        found["total_volume"] = found["pine"] + found["birch"]
        found |= {"harvest_change": np.diff(found["total_volume"]), "pine_change": np.diff(found["pine"])}
        return found | self.spatial_outcomes(plan)

    def spatial_outcomes(self, plan):
        area, green_up = [row["area_ha"] for row in self.rows], self.rules.get("green_up", 1)
        taking = [[i for i in range(self.count) if plan[i] == choice] for choice in range(self.periods + 1)]
        trees = [tree_length((self.rows[i]["x"], self.rows[i]["y"]) for i in stands) for stands in taking]
        patches, limit = group_areas(taking[0], self.pairs, area), self.rules.get("max_opening", math.inf)
        window = sum(step * YEARS < green_up for step in range(self.periods))
        sizes = [min(size, limit) for size in area] if self.rules.get("oversized") == "alone" else area
        openings = [
            size
            for first in range(1, self.periods - window + 2)
            for size in group_areas(list(itertools.chain(*taking[first : first + window])), self.pairs, sizes)
        ]
        return {
            "adjacency": sum(
                bool(plan[a] and plan[b]) and abs(plan[a] - plan[b]) * YEARS < green_up for a, b in self.pairs
            ),
            "reserve_mst": trees[0],
            "harvest_mst": np.array(trees[1:]),
            "reserve_area": sum(area[i] for i in taking[0]),
            "reserve_value": sum(area[i] * min(max((self.rows[i]["age"] - 50) / 80, 0), 1) for i in taking[0]),
            "reserve_patches": len(patches),
            "largest_reserve_patch": max(patches, default=0),
            "opening_excess": sum(max(size - limit, 0) for size in openings),
        }

    def penalty(self, outcomes):
        total = 0.0
        for name, goal in self.goals.items():
            for miss in np.atleast_1d(outcomes[name] - np.array(goal["target"])):
                total += goal.get("under" if miss < 0 else "over", 0) * abs(miss) ** goal.get("power", 1)
        return total

    def obeys(self, plan, outcomes):
        for row, period in zip(self.rows, plan, strict=True):
            if period and row["age"] + (period - 0.5) * YEARS < self.rules.get("min_harvest_age", 0):
                return False
            for lock in (lock for lock in self.locks if row["stand_id"] in lock["stands"]):
                if not {"reserve": period == 0, "harvest": period > 0}.get(lock["to"], period == lock["to"]):
                    return False
        if outcomes["opening_excess"] > 1e-9 or (self.apart and outcomes["adjacency"]):
            return False
        return all(
            np.all(outcomes[name] >= limit.get("min", -math.inf))
            and np.all(outcomes[name] <= limit.get("max", math.inf))
            for name, limit in self.constraints.items()
        )

    @property
    def apart(self):
        return "green_up" in self.rules and "max_opening" not in self.rules

    def feasible_plans(self):
        everything = (
            (plan, self.outcomes(plan)) for plan in itertools.product(range(self.periods + 1), repeat=self.count)
        )
        return {plan: outcomes for plan, outcomes in everything if self.obeys(plan, outcomes)}
