"""Set up annealing chains for a problem, and drive the compiled kernel."""

from dataclasses import dataclass

import numpy as np

from zonation.kernels.anneal import STATUS, Chain, Trees, advance, plant_trees
from zonation.kernels.evaluate import tree_slot
from zonation.kernels.live_tree import NODE, join_work
from zonation.kernels.moves import LONGEST_MOVE, Move, Options
from zonation.kernels.patches import flood_work
from zonation.kernels.spanning import tree_work
from zonation.kernels.terms import SCHEDULE, TERM, WALL_GROWTH
from zonation.model.problem import Problem
from zonation.model.tables import measuring_only
from zonation.model.terms import Terms

SAMPLED_MOVES = 400
MOVE_MIX = (0.3, 0.5, 0.75, 0.85)
_LATE = ("reserve_mst", "harvest_mst", "opening_excess", "reserve_patches", "largest_reserve_patch")
_SAVED = ("plan", "best", "changed", "is_changed", "terms", "schedule", "status", "random")


@dataclass(frozen=True)
class Cooling:
    """Heat is a share of the typical trade-off in one move; width is in stands' worth of an outcome."""

    first_heat: float = 0.3
    last_heat: float = 0.01
    first_width: float = 1.0
    last_width: float = 0.05
    learning: float = 0.02
    retunes: int = 5000


class Landscape:
    """What all chains on one problem share: the moves, and how far one move shifts each outcome."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.stands = problem, problem._tables.stands
        allowed = np.ascontiguousarray(problem.allowed[self.stands])
        sizes = allowed.sum(axis=1)
        free = np.flatnonzero(sizes > 1)
        volume = problem._choices.volume[self.stands[free]].sum(axis=2).max(axis=1, initial=0)
        self.options = Options(
            free[np.argsort(volume, kind="stable")].astype(np.uint32),
            allowed,
            np.argsort(~allowed, axis=1, kind="stable").astype(np.uint8),
            sizes,
            np.array(MOVE_MIX),
        )
        self.step, self.frequency = self._sample_moves()

    def _sample_moves(self) -> tuple[np.ndarray, np.ndarray]:
        genome, rng = self.problem._genome, np.random.default_rng(0)
        count = int(np.clip(2e6 // len(self.problem.forest), 30, SAMPLED_MOVES))
        genes = np.repeat(genome.random(rng, 1), count + 1, axis=0)
        moved = rng.integers(len(genome), size=count)
        sizes = genome.sizes[moved]
        genes[np.arange(1, count + 1), moved] = (genes[0, moved] + rng.integers(1, sizes)) % sizes
        values = self.problem._measure(genome.plans(genes), 1)
        shift = np.abs(values[1:] - values[0])
        shift[shift < 1e-9 * np.abs(values[0])] = 0
        step, frequency = np.ones(values.shape[1]), np.zeros(values.shape[1])
        for outcome in self.problem._outcomes.values():
            part = shift[:, outcome.slots]  # periods are pooled, for a steadier estimate
            if part.any() and not outcome.whole:
                step[outcome.slots] = part[part > 0].mean()
            frequency[outcome.slots] = max((part > 0).mean(), 0.01)
        return step, frequency


class Walker:
    """One annealing chain, which minimises `goals` within the problem's hard limits."""

    def __init__(
        self, land: Landscape, goals: Terms, plan: np.ndarray, seed: int, cooling: Cooling, limits: Terms | None = None
    ) -> None:
        problem, self.land, self.cooling = land.problem, land, cooling
        self.goals = goals.take((goals.under != 0) | (goals.over != 0))
        self.limits = problem._limits if limits is None else limits
        names = np.concatenate([self.goals.name, self.limits.name])
        self.tables = tables = measuring_only(problem._tables, names)
        self.ask = any(name in problem._own for name in names)
        terms = self._terms(names)
        count, choices = land.options.allowed.shape
        tree_choice = np.full(len(problem._columns), -1)
        for choice in range(choices):
            if (slot := tree_slot.py_func(tables, choice)) >= 0:
                tree_choice[slot] = choice
        trees = tree_choice.max() + 1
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
            Trees(
                np.empty((trees, 2, count + 1), NODE),
                np.zeros((trees, 2), np.int64),
                np.zeros(count),
                tree_work(tables.space),
                join_work(),
            ),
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
        """Make this many moves, while the cooling goes from `first` to `last`, of 1."""
        chain, problem = self.chain, self.land.problem
        block = int(np.clip(moves / max(last - first, 1e-9) / self.cooling.retunes, 20, 1e6))
        self._measure()
        while not advance(self.tables, self.land.options, chain, float(first), float(last), moves, block, self.ask):
            problem._measure_own(self._whole(chain.plan), chain.trial[None])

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
