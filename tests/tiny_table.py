"""Tiny random tables of schedules, and their outcomes worked out slowly, with none of the product's code."""

import itertools
import math

import numpy as np
import pandas as pd
from reference import group_areas, tree_length

import zonation

YEARS = [2030, 2040, 2050]
INDICATORS = {
    "profit": {"of": "cash", "across": "sum", "unit": "€"},
    "harvest": {"of": "cut"},
    "lowest_harvest": {"of": "cut", "across": "min"},
    "final_carbon": {"of": "carbon", "across": "last"},
    "first_carbon": {"of": "carbon", "across": "first"},
    "north_carbon": {"of": "carbon", "across": "mean", "where": {"district": "north"}},
    "north_harvest": {"of": "harvest", "where": {"district": "north"}},
}


class TinyTable:
    """Values are for a hectare. A stand's first schedule is its reserve; the others may open it several times."""

    def __init__(self, seed, counts=(3, 5, 1, 4, 6), goals=None, constraints=None, rules=None, locks=()):
        rng = np.random.default_rng(seed)
        self.counts, self.goals, self.constraints = counts, goals or {}, constraints or {}
        self.rules, self.locks, count = rules or {}, locks, len(counts)
        self.stands = pd.DataFrame(
            {
                "stand_id": [f"s{i}" for i in range(count)],
                "area_ha": rng.uniform(2, 9, count),
                "age": rng.integers(60, 130, count),
                "x": rng.uniform(0, 1000, count),
                "y": rng.uniform(0, 1000, count),
                "district": [("north", "south")[i % 2] for i in range(count)],
            }
        )
        self.facts = self.stands.to_dict("records")
        self.pairs = [
            (a, b) for a, b in itertools.combinations(range(count), 2) if b == a + 1 or rng.random() < 1 / count
        ]
        self.rows = {}
        for stand, size in enumerate(counts):
            for gene in range(size):
                opens = (rng.random(3) < 0.3) & (gene > 0)
                cut = np.where(opens, rng.uniform(100, 200, 3), rng.uniform(0, 50, 3)) * (gene > 0)
                self.rows[stand, gene] = {
                    "open": opens.astype(int),
                    "cut": cut,
                    "cash": cut * rng.uniform(20, 40, 3) - 300,
                    "carbon": rng.uniform(50, 100, 3) - cut.cumsum() / 10,
                }

    @property
    def table(self):
        return pd.DataFrame(
            {"stand_id": f"s{stand}", "schedule": f"r{gene}", "year": year}
            | {name: cells[p] for name, cells in row.items()}
            for (stand, gene), row in self.rows.items()
            for p, year in enumerate(YEARS)
        )

    def problem(self, table=None, **schedules):
        pairs = pd.DataFrame([(f"s{a}", f"s{b}") for a, b in self.pairs], columns=["stand_id", "neighbor_id"])
        given = {"table": self.table if table is None else table, "per": "ha", "opens": {"open": 1}}
        return zonation.Problem(
            zonation.Forest.from_dataframe(self.stands, pairs),
            schedules=given | {"reserve": {"schedule": "r0"}} | schedules,
            indicators=INDICATORS,
            goals=self.goals,
            constraints=self.constraints,
            rules=self.rules,
            locks=self.locks,
        )

    def outcomes(self, plan):
        taken = [self.rows[stand, gene] for stand, gene in enumerate(plan)]
        area = [fact["area_ha"] for fact in self.facts]

        def total(column, district=None):
            return sum(
                row[column] * a * (district in (None, f["district"]))
                for row, a, f in zip(taken, area, self.facts, strict=True)
            )

        old = np.zeros(3)
        for row, fact in zip(taken, self.facts, strict=True):
            age = fact["age"] - 5
            for p in range(3):
                age = 0 if row["open"][p] else age + 10
                old[p] += fact["area_ha"] * (age >= self.rules.get("old_forest_age", 120))
        return self.spatial_outcomes(plan, taken, area) | {
            "profit": total("cash").sum(),
            "harvest": total("cut"),
            "lowest_harvest": total("cut").min(),
            "final_carbon": total("carbon")[-1],
            "first_carbon": total("carbon")[0],
            "north_carbon": total("carbon", "north").mean(),
            "north_harvest": total("cut", "north"),
            "old_forest": old,
        }

    def spatial_outcomes(self, plan, taken, area):
        green_up, limit = self.rules.get("green_up", 1), self.rules.get("max_opening", math.inf)
        years = [[year for year, opens in zip(YEARS, row["open"], strict=True) if opens] for row in taken]
        reserve = [stand for stand, gene in enumerate(plan) if gene == 0]
        patches = group_areas(reserve, self.pairs, area)
        windows = [[year for year in YEARS if 0 <= year - first < green_up] for first in YEARS]
        windows = [window for window in windows if len(window) == len(windows[0])]
        openings = [
            size
            for window in windows
            for size in group_areas([s for s, own in enumerate(years) if set(own) & set(window)], self.pairs, area)
        ]

        def tree(stands):
            return tree_length((self.facts[stand]["x"], self.facts[stand]["y"]) for stand in stands)

        return {
            "adjacency": sum(any(abs(p - q) < green_up for p in years[a] for q in years[b]) for a, b in self.pairs),
            "reserve_mst": tree(reserve),
            "harvest_mst": np.array([tree(s for s, own in enumerate(years) if year in own) for year in YEARS]),
            "reserve_area": sum(area[s] for s in reserve),
            "reserve_value": sum(area[s] * min(max((self.facts[s]["age"] - 50) / 80, 0), 1) for s in reserve),
            "reserve_patches": len(patches),
            "largest_reserve_patch": max(patches, default=0),
            "opening_excess": sum(max(size - limit, 0) for size in openings),
        }

    def score(self, outcomes):
        """The penalty, less whatever constant the bounds of open-ended goals add."""
        total = 0.0
        for name, goal in self.goals.items():
            total += (goal.get("minimize", 0) - goal.get("maximize", 0)) * np.sum(outcomes[name])
            for miss in np.atleast_1d(outcomes[name] - np.array(goal["target"])) if "target" in goal else ():
                total += goal.get("under" if miss < 0 else "over", 0) * abs(miss)
        return total

    def obeys(self, plan, outcomes):
        for lock in self.locks:
            if any(f"r{plan[int(name[1:])]}" not in lock["schedule"] for name in lock["stands"]):
                return False
        apart = "green_up" in self.rules and "max_opening" not in self.rules
        if outcomes["opening_excess"] > 1e-9 or (apart and outcomes["adjacency"]):
            return False
        for name, limit in self.constraints.items():
            values = np.atleast_1d(outcomes[name])
            if values.min() < limit.get("min", -math.inf) or values.max() > limit.get("max", math.inf):
                return False
            if flow := limit.get("flow"):
                base, room = values[0] if flow == "even" else values[:-1], limit.get("tolerance", 0)
                too_high = flow != "non-declining" and (values[1:] > (1 + room) * base + 1e-9).any()
                if too_high or (values[1:] < (1 - room) * base - 1e-9).any():
                    return False
        return True

    def feasible_plans(self):
        everything = ((plan, self.outcomes(plan)) for plan in itertools.product(*map(range, self.counts)))
        return {plan: outcomes for plan, outcomes in everything if self.obeys(plan, outcomes)}
