"""The problem's tables as a linear model: a share of each stand for each choice, and a column for each outcome."""

import numpy as np

from zonation.adapters.groups import cliques, neighbour_sets
from zonation.adapters.highs import Program
from zonation.model.problem import Problem
from zonation.model.terms import Terms

NOT_LINEAR = {
    "reserve_mst": "a spanning tree",
    "harvest_mst": "a spanning tree",
    "reserve_patches": "a count of patches",
    "largest_reserve_patch": "the size of a patch",
    "opening_excess": "the size of openings",
    "adjacency": "a count that is to be raised",
}


def contributions(problem: Problem, slot: int) -> np.ndarray | None:
    """What each forested stand (row) adds to an outcome under each choice, or None if it isn't such a sum."""
    tables = problem._tables
    outcome = next(outcome for outcome in problem._outcomes.values() if slot in outcome.slots)
    if outcome.name in NOT_LINEAR or outcome.name in problem._own:
        return None
    if outcome.name == "old_forest":
        period, choice = slot - outcome.start + 1, np.arange(problem.periods + 1)
        standing = (choice == 0) | (period < choice)
        return (period >= np.where(standing, tables.old_from[:, None], choice + tables.old_after)) * tables.area[
            :, None
        ]
    factor = np.zeros(len(problem._columns))
    factor[slot], mixed = 1, tables.mix[:, 0] == slot
    np.add.at(factor, tables.mix[mixed, 1], tables.mix_factor[mixed])
    return np.einsum("scl,cl->sc", tables.yields, factor[tables.layer_slot])


class LinearModel:
    """Outcomes that add up over stands are tied to the shares here. The rest are free until something bounds them."""

    def __init__(self, problem: Problem, seed: int = 0) -> None:
        self.problem, self.tables, self.program = problem, problem._tables, Program(seed)
        allowed = problem.allowed[self.tables.stands]
        self.stand, self.choice = np.nonzero(allowed)
        self.shares = self.program.columns(len(self.stand), self._share_name, upper=1)
        self.x = np.full(allowed.shape, -1)  # (stand, choice) -> column
        self.x[allowed] = self.shares
        self.program.rows(len(allowed), (self.stand, self.shares, 1), lower=1, upper=1)
        self.linear, lowest = np.ones(len(problem._columns), dtype=bool), np.full(len(problem._columns), -np.inf)
        for name, outcome in problem._outcomes.items():
            self.linear[outcome.slots] = name not in NOT_LINEAR and name not in problem._own
            lowest[outcome.slots] = 0 if name in NOT_LINEAR else -np.inf
        self.outcome = self.program.columns(len(lowest), "outcome", lower=lowest)
        self._tie_outcomes()
        self.apart = self._counting = False

    def _share_name(self, place: int) -> str:
        return f"x_{self.tables.stands[self.stand[place]] + 1}_{self.choice[place]}"

    def _tie_outcomes(self) -> None:
        for slot, column in enumerate(self.outcome):
            parts = contributions(self.problem, slot)
            if parts is not None:
                self.program.rows(
                    1, (0, self.shares, parts[self.stand, self.choice]), (0, column, -1), lower=0, upper=0
                )

    def at_most(self, groups: list[list[int]], most: list[int] | int, window: int) -> None:
        """Of each group of stands, at most so many are cut in any `window` + 1 periods in a row."""
        if not groups:
            return
        group = np.repeat(np.arange(len(groups)), [len(members) for members in groups])[:, None]
        members = np.concatenate(groups)
        for first in range(1, max(1, self.problem.periods - window) + 1):
            self.program.rows(len(groups), (group, self.x[members, first : first + window + 1], 1), upper=most)

    def keep_neighbours_apart(self) -> None:
        """No two neighbours within the green-up. A row for each clique is tighter than one for each pair."""
        if not self.apart:
            self.at_most(cliques(neighbour_sets(self.tables)), 1, self.tables.window)
            self.program.fix(self.outcome[[self.tables.slots.adjacency]], np.zeros(1))
        self.apart = True

    def limit_each_neighbourhood(self) -> None:
        """Eq. 2.15 of the thesis, as printed: of each stand's neighbours, at most one in a period."""
        forest, place = self.problem.forest, np.full(len(self.problem.forest), -1)
        assert forest.pairs is not None
        place[self.tables.stands] = np.arange(len(self.tables.stands))
        around: list[list[int]] = [[] for _ in place]
        for stand, other in np.vstack([forest.pairs, forest.pairs[:, ::-1]]).tolist():
            if place[other] >= 0:  # a non-forest stand has a row too
                around[stand].append(place[other])
        self.at_most([group for group in around if len(group) > 1], 1, self.tables.window)

    def count_conflicts(self) -> None:
        """Make the adjacency column at least the number of conflicting pairs."""
        if self.apart or self._counting:
            return
        self._counting, pairs, window, periods = True, self.tables.pairs, self.tables.window, self.problem.periods
        clash, row = self.program.columns(len(pairs), "clash", upper=1), np.arange(len(pairs))
        for first in range(1, max(1, periods - window) + 1):
            open_together = self.x[pairs, first : first + window + 1]
            self.program.rows(len(pairs), (row[:, None, None], open_together, 1), (row, clash, -1), upper=1)
        self.program.rows(1, (0, self.outcome[self.tables.slots.adjacency], 1), (0, clash, -1), lower=0)

    def add_limits(self, limits: Terms) -> None:
        for name, slot, bound, under, *_ in limits.rows():
            if name == "adjacency" and not under:
                (self.keep_neighbours_apart if bound < 1 else self.count_conflicts)()
            self.program.rows(1, (0, self.outcome[slot], 1), **{"lower" if under else "upper": bound})

    def add_goals(self, goals: Terms) -> tuple[np.ndarray, np.ndarray]:
        """Charge for each term's shortfall and excess. Returns their columns; those of squares are left uncharged."""
        if (goals.over[goals.name == "adjacency"] > 0).any():
            self.count_conflicts()
        short, excess = self.program.columns(len(goals), "under"), self.program.columns(len(goals), "over")
        row = np.arange(len(goals))
        entries = (row, self.outcome[goals.slot], 1), (row, short, 1), (row, excess, -1)
        self.program.rows(len(goals), *entries, lower=goals.target, upper=goals.target)
        self.program.costs(short, goals.under * (goals.power == 1))
        self.program.costs(excess, goals.over * (goals.power == 1))
        return short, excess

    def add_flow(self, rules: np.ndarray) -> None:
        """Each rule is (slot, factor, slot, factor), whose weighted sum may not be negative."""
        row, slots = np.arange(len(rules))[:, None], rules[:, ::2].astype(np.int64)
        self.program.rows(len(rules), (row, self.outcome[slots], rules[:, 1::2]), lower=0)

    def read_shares(self, values: np.ndarray) -> np.ndarray:
        shares = np.zeros(self.problem.allowed.shape)
        shares[:, 0] = ~self.problem._choices.forested
        shares[self.tables.stands[self.stand], self.choice] = np.clip(values[self.shares], 0, 1) + 0.0
        return shares

    def shares_of(self, plan: np.ndarray) -> np.ndarray:
        return (plan[self.tables.stands[self.stand]] == self.choice).astype(float)
