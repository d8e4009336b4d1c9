"""Tiny forests of polygons, whose shapes Shapely measures, with none of the product's code."""

import itertools
from functools import cache

import geopandas
import numpy as np
import shapely

import zonation

YEARS, OLD, WIDTH = 10, 100, 40
SHAPES = [f"{land}_{shape}" for land in ("reserve", "old_forest") for shape in ("boundary", "core")]
SHAPES += ["smallest_reserve_patch", "smallest_old_forest_patch"]
MEASURED = {name: {"target": 0} for name in SHAPES}


class Shaped:
    """Its first stand is a lake."""

    def __init__(self, seed, count=7, periods=2):
        rng = np.random.default_rng(seed)
        box = shapely.box(0, 0, *[170 * count**0.5] * 2)
        points = shapely.multipoints(rng.uniform(0, box.bounds[2], (count, 2)))
        self.shapes = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(points, extend_to=box)), box)
        self.count = count
        self.periods = periods
        self.volume = rng.uniform(50, 300, count) * (np.arange(count) > 0)
        self.age = rng.integers(80, 110, count)
        self.shape_of = cache(self._shape_of)

    def problem(self, goals=None, constraints=None, rules=None, **more):
        stands = {"stand_id": np.arange(self.count), "m3": self.volume, "age": self.age * (self.volume > 0)}
        layer = geopandas.GeoDataFrame(stands, geometry=self.shapes)
        return zonation.Problem(
            zonation.Forest.from_dataframe(layer, coordinate_unit="m", neighbours="edge"),
            periods=self.periods,
            period_years=YEARS,
            products={"timber": {"volume": "m3", "price": 10}},
            rules={"edge_width": WIDTH, "old_forest_age": OLD} | (rules or {}),
            goals=goals or {},
            constraints=constraints or {},
            **more,
        )

    def _shape_of(self, inside):
        """The boundary, the core, and each patch's area."""
        union = shapely.union_all(shapely.buffer(self.shapes[list(inside)], 1e-6, join_style="mitre"))  # no hairlines
        others = self.shapes[[stand for stand in range(1, self.count) if stand not in inside]]
        core = union.difference(shapely.union_all(shapely.buffer(others, WIDTH, quad_segs=64)))
        return union.length, core.area / 1e4, [patch.area / 1e4 for patch in shapely.get_parts(union) if patch.area]

    def outcomes(self, plan):
        """Where there is no patch, the smallest is infinite."""
        forest = range(1, self.count)

        def is_old(stand, period):
            return not 0 < plan[stand] <= period and self.age[stand] + (period - 0.5) * YEARS >= OLD

        lands = {
            "reserve": [tuple(stand for stand in forest if plan[stand] == 0)],
            "old_forest": [tuple(s for s in forest if is_old(s, period)) for period in range(1, self.periods + 1)],
        }
        area = shapely.area(self.shapes) / 1e4
        found = {
            "npv": 10 * (self.volume * area) @ (np.array(plan) > 0),
            "reserve_area": area[list(*lands["reserve"])].sum(),
        }
        for name, layers in lands.items():
            boundary, core, patches = zip(*map(self.shape_of, layers), strict=True)
            found |= {f"{name}_boundary": np.squeeze(boundary), f"{name}_core": np.squeeze(core)}
            found[f"smallest_{name}_patch"] = np.squeeze([min(own, default=np.inf) for own in patches])
        return found

    def plans(self):
        return [(0, *plan) for plan in itertools.product(range(self.periods + 1), repeat=self.count - 1)]

    def best(self, goals, constraints):
        """By brute force: the most that the goals' weighted sum can be."""
        every = map(self.outcomes, self.plans())
        feasible = (
            one
            for one in every
            if all(np.all(one[name] >= limit.get("min", 0)) for name, limit in constraints.items())
            and all(np.all(one[name] <= limit.get("max", np.inf)) for name, limit in constraints.items())
        )
        return max(worth(one, goals) for one in feasible)


def worth(outcomes, goals):
    return sum(
        (goal.get("maximize", 0) - goal.get("minimize", 0)) * np.sum(outcomes[name]) for name, goal in goals.items()
    )
