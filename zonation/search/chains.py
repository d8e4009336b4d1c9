"""Set up annealing chains for a problem, and drive the compiled kernel."""

from dataclasses import dataclass
from time import perf_counter

import numpy as np

from zonation.kernels.anneal import STATUS, Chain, Trees, advance, plant_trees
from zonation.kernels.evaluate import tree_slot
from zonation.kernels.live_tree import NODE, join_work
from zonation.kernels.moves import LONGEST_MOVE, Move
from zonation.kernels.patches import flood_work
from zonation.kernels.spanning import tree_work
from zonation.kernels.tables import Tables
from zonation.kernels.terms import SCHEDULE, TERM, WALL_GROWTH
from zonation.model.tables import measuring_only
from zonation.model.terms import Terms
from zonation.search.landscape import Landscape

SLICE = 0.05  # seconds between looks at the clock
_LATE = ("reserve_mst", "harvest_mst", "opening_excess", "reserve_patches", "largest_reserve_patch")
_SAVED = ("plan", "best", "changed", "is_changed", "terms", "schedule", "status", "random")


@dataclass(frozen=True)
class Cooling:
    """Heat is a share of the typical trade-off in one move; width is in stands' worth of an outcome."""

    first_heat: float = 0.2
    last_heat: float = 0.006
    first_width: float = 4.8
    last_width: float = 0.2
    learning: float = 0.03
    retunes: int = 10_000


COLD_START = Cooling()
WARM_START = Cooling(first_heat=0.04, first_width=1.5)


def empty_trees(tables: Tables, choices: int) -> Trees:
    count = len(tables.stands)
    nodes, sizes = np.empty((choices, 2, count + 1), NODE), np.zeros((choices, 2), np.int64)
    return Trees(nodes, sizes, np.zeros(count), tree_work(tables.space), join_work())


class Walker:
    """One annealing chain, which minimises `goals` within the problem's hard limits."""

    def __init__(self, land: Landscape, goals: Terms, plan: np.ndarray, seed: int, cooling: Cooling) -> None:
        problem, self.land, self.cooling = land.problem, land, cooling
        self.goals = goals.take((goals.under != 0) | (goals.over != 0))
        self.limits, self.pace = problem._limits, land.pace / 300
        names = np.concatenate([self.goals.name, self.limits.name])
        self.tables = tables = measuring_only(problem._tables, names)
        self.ask = any(name in problem._own for name in names)
        terms = self._terms(names)
        count, choices = land.options.allowed.shape
        tree_choice = np.full(len(problem._columns), -1)
        for choice in range(choices):
            if (slot := tree_slot.py_func(tables, choice)) >= 0:
                tree_choice[slot] = choice
        self.chain = Chain(
            plan[land.stands],
            plan[land.stands],
            np.zeros(count, np.uint32),
            np.zeros(count, bool),
            np.zeros(len(tree_choice)),
            np.zeros(len(tree_choice)),
            terms,
            np.flatnonzero(terms["late"]),
            tree_choice,
            np.zeros(1, SCHEDULE),
            np.zeros(1, STATUS),
            np.array([seed], np.uint64),
            Move(np.zeros(LONGEST_MOVE, np.uint32), np.zeros(LONGEST_MOVE, np.uint8), np.zeros(LONGEST_MOVE, np.uint8)),
            flood_work(count),
            empty_trees(tables, tree_choice.max() + 1),
        )
        self._measure()
        self._set_prices()
        self.forget_best()

    def _terms(self, names: np.ndarray) -> np.ndarray:
        problem, terms = self.land.problem, np.zeros(len(names), TERM)
        for field in ("slot", "target", "under", "over", "slack"):
            terms[field] = np.concatenate([getattr(self.goals, field), getattr(self.limits, field)])
        terms["squared"][: len(self.goals)] = self.goals.power == 2
        terms["hard"][len(self.goals) :] = True
        conflicts = np.isin(names, ["adjacency", "opening_excess"]) & (terms["under"] <= 0) & ~terms["squared"]
        terms["wall"] = terms["hard"] | (conflicts & (terms["target"] == 0) & (len(set(self.goals.name)) > 1))
        terms["late"] = [name in _LATE or name in problem._own for name in names]
        terms["step"], terms["share"] = self.land.step[terms["slot"]], self.land.frequency[terms["slot"]]
        return terms

    def _set_prices(self) -> None:
        terms, schedule = self.chain.terms, self.chain.schedule
        miss = self.chain.values[terms["slot"]] - terms["target"]
        rate = np.where(miss > 0, terms["over"], -terms["under"])
        rate *= np.where(terms["squared"], 2 * np.minimum(np.abs(miss), terms["step"]), 1)
        # A target with a penalty on both sides is usually met, and then is worth far less than its weight.
        pinned = (terms["under"] > 0) & (terms["over"] > 0) & ~terms["squared"]
        terms["price"] = np.where(terms["wall"] | pinned, 0, rate)
        stakes = (np.maximum(terms["under"], terms["over"]) * terms["step"] * terms["share"])[~terms["hard"]]
        least = stakes.min() if len(stakes) else 1.0
        schedule["scale"] = max((np.abs(terms["price"]) * terms["step"] * terms["share"]).sum(), least)
        schedule["least_scale"] = 0.1 * least
        for field in ("first_heat", "last_heat", "first_width", "last_width", "learning"):
            schedule[field] = getattr(self.cooling, field)
        height = np.where(terms["wall"], schedule["scale"] / terms["step"] * WALL_GROWTH, 0)
        terms["low"], terms["high"] = -height * (terms["under"] > 0), height * (terms["over"] > 0)

    def _whole(self, plan: np.ndarray) -> np.ndarray:
        whole = np.zeros((1, len(self.land.problem.forest)), np.uint8)
        whole[0, self.land.stands] = plan
        return whole

    def _measure(self) -> None:
        """Start from exact values, so that rounding errors can't build up."""
        self.chain.values[:] = self.land.problem._measure(self._whole(self.chain.plan), 1, self.tables)[0]
        plant_trees(self.tables, self.chain.plan, self.chain.trees)
        self.chain.status["until_retune"] = 0

    def forget_best(self) -> None:
        chain = self.chain
        chain.best[:], chain.is_changed[:], chain.status["changed"] = chain.plan, False, 0
        chain.status["best_violation"] = self.limits.total(chain.values)
        chain.status["best_penalty"] = self.goals.total(chain.values)

    def walk(self, first: float, last: float, moves: int) -> None:
        """Spend the effort of this many plain moves, while the cooling goes from `first` to `last`, of 1."""
        chain, problem = self.chain, self.land.problem
        block = int(np.clip(moves / max(last - first, 1e-9) / self.cooling.retunes, 20, 1e6))
        self._measure()
        while not advance(self.tables, self.land.options, chain, float(first), float(last), moves, block, self.ask):
            problem._measure_own(self._whole(chain.plan), chain.trial[None])

    def walk_for(self, first: float, last: float, seconds: float) -> None:
        """The same, with as many moves as fit in the time."""
        end = perf_counter() + seconds
        while first < last:
            now = perf_counter()
            left = max(end - now, 1e-6)
            span = min(left, SLICE, seconds / 5)
            upto = last if span > 0.8 * left else first + (last - first) * span / left
            moves = max(int(self.pace * span), 2)
            self.walk(first, upto, moves)
            first, self.pace = upto, moves / (perf_counter() - now)

    @property
    def best(self) -> np.ndarray:
        return self._whole(self.chain.best)[0]

    @property
    def current(self) -> np.ndarray:
        return self._whole(self.chain.plan)[0]

    @property
    def score(self) -> tuple[float, float]:
        return float(self.chain.status["best_violation"][0]), float(self.chain.status["best_penalty"][0])

    def state(self) -> dict[str, np.ndarray]:
        return {name: getattr(self.chain, name) for name in _SAVED}

    def restore(self, state: dict[str, np.ndarray]) -> None:
        for name in _SAVED:
            getattr(self.chain, name)[:] = state[name]
