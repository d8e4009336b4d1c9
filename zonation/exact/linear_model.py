"""The table of schedules as a linear model: a share of each stand for each schedule, and a column for each outcome."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from zonation.exact.highs import Program, unit_for
from zonation.kernels.layout import NEW_CUT
from zonation.kernels.patches import AREA_TOLERANCE
from zonation.model.catalogue import ADJACENCY
from zonation.model.model import Model
from zonation.model.openings import beside_large_cutovers, cliques, label_patches, neighbour_sets
from zonation.model.outcomes import Spatial, Total
from zonation.model.terms import Terms
from zonation.model.tolerance import ROUNDING, magnitude_of

FEWEST_SHARES_TO_START = 100  # HiGHS solves a smaller model before a first plan could be found for it


class LinearModel:
    """Outcomes that add up over stands are tied to the shares here. The rest are free until something bounds them."""

    def __init__(self, model: Model, seed: int = 0, offered: np.ndarray | slice = slice(None)) -> None:
        """`offered` picks from the schedules that the table has on offer."""
        self.model, self.layout, self.program = model, model.evaluator.map, Program(seed)
        # Each share's schedule, and its stand on the map.
        self.rows, self.stand = (part[offered] for part in model.schedules.on_offer)
        self.shares = self.program.columns(len(self.rows), self._share_name, upper=1)
        self.program.rows(len(self.layout.stands), (self.stand, self.shares, 1), lower=1, upper=1)
        self.integers = [self.shares]
        self.apart = self._counting = False
        self._outcomes: dict[int, int] = {}
        self._periods: dict[int, np.ndarray] = {}  # by slot: the columns that an outcome is the lowest of
        self.limits, self._limit_rows = Terms.of([]), np.empty(0, np.int64)

    def _share_name(self, place: int) -> str:
        table, row = self.model.schedules, self.rows[place]
        return f"x_{table.stand[row] + 1}_{row - table.start[table.stand[row]]}"

    def columns(self, slots: np.ndarray | list[int]) -> np.ndarray:
        """The outcomes' columns. Each is added on first use, as most of a simulator's indicators are only reported."""
        for slot in dict.fromkeys(map(int, slots)):
            if slot in self._outcomes:
                continue
            outcome = self.model.outcome_at[slot]
            form, least = outcome.form, 0 if isinstance(outcome.form, Spatial) else -np.inf
            unit = unit_for(magnitude_of(outcome, self.model.schedules).size) if isinstance(form, Total) else 1.0
            if isinstance(form, Total) and not form.lowest:
                column = self._sums(form, [slot - outcome.start], unit)[0]
            else:
                column = self.program.columns(1, "outcome", lower=least, unit=unit)[0]
            if isinstance(form, Total) and form.lowest:
                periods = self._periods[slot] = self._sums(form, list(range(form.matrix.shape[1])), unit)
                row = np.arange(len(periods))
                self.program.rows(len(row), (row, periods, 1), (row, column, -1), lower=0, unit=unit)
            self._outcomes[slot] = column
        return np.array([self._outcomes[slot] for slot in slots], dtype=np.int32)

    def units(self, slots: np.ndarray | list[int]) -> np.ndarray:
        """What HiGHS counts these outcomes in, and so every row and column that speaks of them."""
        columns = self.columns(slots)
        return self.program.units[columns]

    def _sums(self, form: Total, which: list[int], unit: float) -> np.ndarray:
        parts = form.matrix[:, which][self.rows].tocoo()
        columns = self.program.columns(len(which), "outcome", lower=-np.inf, unit=unit)
        entries = (parts.col, self.shares[parts.row], parts.data), (np.arange(len(which)), columns, -1)
        self.program.rows(len(which), *entries, lower=0, upper=0, unit=unit)
        return columns

    def _hold_lowest_down(self, terms: Terms) -> None:
        """A lowest period's column may fall short of it. Where that would pay, a binary picks the period it equals."""
        for slot in np.unique(terms.slot[terms.over > 0]).tolist():
            form = self.model.outcome_at[slot].form
            if isinstance(form, Total) and form.lowest:
                column, spans = self.columns([slot]), form.spans(self.model.schedules)
                room, row = spans[:, 1] - spans[:, 0].min(), np.arange(len(spans))
                picked = self.program.columns(len(row), "lowest", upper=1)
                entries = (row, self._periods[slot], 1), (row, column, -1), (row, picked, room)
                self.program.rows(len(row), *entries, upper=room, unit=self.units([slot])[0])
                self.program.rows(1, (0, picked, 1), lower=1, upper=1)
                self.integers.append(picked)

    def make_integer(self) -> None:
        self.program.make_integer(np.concatenate(self.integers))

    def members(self, group: int) -> csr_array:
        """For each stand on the map (row), the shares that put it in one of the layout's groups."""
        patterns = self.layout.patterns
        inside = np.flatnonzero(patterns.members[group][patterns.of_schedule[self.rows]] == NEW_CUT)
        return csr_array(
            (np.ones(len(inside)), (self.stand[inside], inside)), shape=(len(self.layout.stands), len(self.rows))
        )

    @property
    def windows(self) -> range:
        return range(self.layout.patterns.first_window, len(self.layout.patterns.members))

    def at_most(self, groups: list[list[int]], most: int, *more: tuple) -> None:
        """Of each group of stands, at most so many are cut in any green-up window. `more` are further entries."""
        if not groups:
            return
        group = np.repeat(np.arange(len(groups)), [len(stands) for stands in groups])
        for window in self.windows:
            is_open = self.members(window)[np.concatenate(groups)].tocoo()
            self.program.rows(len(groups), (group[is_open.row], self.shares[is_open.col], 1), *more, upper=most)

    def cutovers(self, window: int) -> np.ndarray:
        """Which stands are open in a green-up window whatever the plan."""
        cutover, end = self.model.schedules.cutover, self.model.evaluator.windows[window - self.windows.start].stop
        return np.zeros(len(self.layout.stands), dtype=bool) if cutover is None else cutover[self.layout.stands] >= end

    def _bar(self, stands: np.ndarray, window: int, *more: tuple) -> None:
        is_cut = self.members(window)[stands].tocoo()
        self.program.rows(len(stands), (is_cut.row, self.shares[is_cut.col], 1), *more, upper=0)

    def forbid_openings(self, groups: list[list[int]]) -> None:
        """No group of stands is all open in one window, unless it is already."""
        if not groups:
            return
        group, stands = np.repeat(np.arange(len(groups)), [len(stands) for stands in groups]), np.concatenate(groups)
        for window in self.windows:
            closed = ~self.cutovers(window)[stands]
            is_cut, count = self.members(window)[stands[closed]].tocoo(), np.bincount(group, closed)
            entries = group[closed][is_cut.row], self.shares[is_cut.col], 1
            self.program.rows(len(groups), entries, upper=np.maximum(count - 1, 0))

    def openings(self, window: int) -> tuple[csr_array, np.ndarray]:
        """The shares that open each stand (row) in a window, and the cutovers that count towards the opening limit."""
        is_cutover, layout = self.cutovers(window), self.layout
        if not is_cutover.any():
            return self.members(window), is_cutover
        patch = label_patches(layout, is_cutover)
        within = np.bincount(patch, layout.opening_area * is_cutover)[patch] <= layout.max_opening + AREA_TOLERANCE
        is_cut = csr_array(self.members(window) * ~is_cutover[:, None])
        is_cut.eliminate_zeros()
        return is_cut, is_cutover & within

    def open_shares(self, solution: np.ndarray, window: int) -> np.ndarray:
        is_cut, is_open = self.openings(window)
        return is_cut @ solution[self.shares] + is_open

    def limit_open_worth(self, worth: csr_array, most: np.ndarray) -> None:
        """In each window, the open stands add up to at most so much in each row of `worth`."""
        for is_cut, is_open in map(self.openings, self.windows):
            entries = (worth @ is_cut).tocoo()
            self.program.rows(
                len(most), (entries.row, self.shares[entries.col], entries.data), upper=most - worth @ is_open
            )

    def keep_from_large_cutovers(self, neighbours: list[set[int]]) -> None:
        """Bar each cut that, with the cutovers beside it, would be over the opening limit."""
        for window in self.windows:
            if (is_cutover := self.cutovers(window)).any():
                self._bar(beside_large_cutovers(self.layout, neighbours, is_cutover), window)

    def _beside_cutovers(self) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Each window, the pairs that have a cutover in it, and the other stand of each."""
        for window in self.windows:
            pair, side = np.nonzero(self.cutovers(window)[self.layout.pairs])
            yield window, pair, self.layout.pairs[pair, 1 - side]

    def keep_neighbours_apart(self) -> None:
        """No two neighbours within the green-up. A row for each clique is tighter than one for each pair."""
        if not self.apart:
            self.at_most(cliques(neighbour_sets(self.layout)), 1)
            for window, _, stands in self._beside_cutovers():
                self._bar(stands, window)
            self.program.fix(self.columns([self.model.outcomes[ADJACENCY].start]), np.zeros(1))
        self.apart = True

    def limit_each_neighbourhood(self) -> None:
        """Eq. 2.15 of the thesis, as printed: of each stand's neighbours, at most one in a period."""
        forest, place = self.model.forest, np.full(len(self.model.forest), -1)
        assert forest.pairs is not None
        place[self.layout.stands] = np.arange(len(self.layout.stands))
        around: list[list[int]] = [[] for _ in place]
        for stand, other in np.vstack([forest.pairs, forest.pairs[:, ::-1]]).tolist():
            if place[other] >= 0:  # a non-forest stand has a row too
                around[stand].append(place[other])
        self.at_most([group for group in around if len(group) > 1], 1)

    def count_conflicts(self) -> None:
        """Make the adjacency column at least the number of conflicting pairs."""
        if self.apart or self._counting:
            return
        self._counting, pairs = True, self.layout.pairs
        clash = self.program.columns(len(pairs), "clash", upper=1)
        self.at_most(pairs.tolist(), 1, (np.arange(len(pairs)), clash, -1))
        for window, pair, stands in self._beside_cutovers():
            self._bar(stands, window, (np.arange(len(pair)), clash[pair], -1))
        self.program.rows(1, (0, self.columns([self.model.outcomes[ADJACENCY].start]), 1), (0, clash, -1), lower=0)

    def _entries(self, terms: Terms) -> tuple[tuple, tuple]:
        """A row for each term, whose value is compared with the term's target."""
        row, base = np.arange(len(terms)), np.where(terms.factor != 0, terms.base, terms.slot)
        return (row, self.columns(terms.slot), 1), (row, self.columns(base), -terms.factor)

    def add_limits(self, limits: Terms) -> None:
        capped = limits.take((limits.name == ADJACENCY) & (limits.over > 0))
        if len(capped):
            (self.keep_neighbours_apart if (capped.target + capped.slack).min() < 1 else self.count_conflicts)()
        self._hold_lowest_down(limits)
        entries, first = self._entries(limits), self.program.row_count
        self.program.rows(len(limits), *entries, unit=self.units(limits.slot))
        self.limits += limits
        self._limit_rows = np.append(self._limit_rows, first + np.arange(len(limits)))
        self.forgive(1)

    def forgive(self, share: float) -> None:
        """Let the limits' rows be passed by this share of their slack. With all of it, no feasible plan is lost."""
        limits = self.limits
        whole = np.array([self.model.outcomes[name].whole for name in limits.name], dtype=bool)
        lower = np.where(whole, np.ceil(limits.target - limits.slack), limits.target - share * limits.slack)
        upper = np.where(whole, np.floor(limits.target + limits.slack), limits.target + share * limits.slack)
        lower[limits.under == 0] = -np.inf
        upper[limits.over == 0] = np.inf
        self.program.bound_rows(self._limit_rows, lower, upper, self.units(limits.slot))

    def add_goals(self, goals: Terms) -> tuple[np.ndarray, np.ndarray]:
        """Charge for each term's shortfall and excess. Returns their columns; those of squares are left uncharged."""
        if (goals.over[goals.name == ADJACENCY] > 0).any():
            self.count_conflicts()
        self._hold_lowest_down(goals)
        entries, row = self._entries(goals), np.arange(len(goals))
        unit, target = self.units(goals.slot), goals.target
        short, excess = (self.program.columns(len(goals), side, unit=unit) for side in ("under", "over"))
        self.program.rows(len(row), *entries, (row, short, 1), (row, excess, -1), lower=target, upper=target, unit=unit)
        self.program.costs(short, goals.under * (goals.power == 1))
        self.program.costs(excess, goals.over * (goals.power == 1))
        return short, excess

    def read_shares(self, solution: np.ndarray) -> np.ndarray:
        """For each row of the table."""
        table = self.model.schedules
        shares = np.zeros(len(table))
        shares[table.start[:-1]] = ~table.on_map
        shares[self.rows] = np.clip(solution[self.shares], 0, 1) + 0.0
        return shares

    def read_plan(self, solution: np.ndarray) -> np.ndarray:
        table = self.model.schedules
        return table.gene[table.best_rows(self.read_shares(solution))]

    def read_values(self, solution: np.ndarray) -> np.ndarray:
        """The outcomes that can be measured on shares, and NaN for the others."""
        values = self.model.measure_shares(self.read_shares(solution))
        for slot, column in self._outcomes.items():  # these meet their limits to the last digit
            if self.model.outcome_at[slot].is_linear:
                values[slot] = solution[column]
            elif slot in self._periods:
                values[slot] = solution[self._periods[slot]].min()
        for term in self.limits.take((self.limits.factor == 0) & (self.limits.amounts(values) > 0)).rows():
            size = magnitude_of(self.model.outcomes[term.name], self.model.schedules).size
            if abs(values[term.slot] - term.target) <= ROUNDING * size:  # the simplex method's own error
                values[term.slot] = term.target
        return values + 0.0

    def shares_of(self, plan: np.ndarray) -> np.ndarray:
        return np.isin(self.rows, self.model.schedules.rows(plan)).astype(float)
