"""Lay outcomes out as the arrays that the kernels read."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack

from zonation.errors import InputError
from zonation.files.spec import Rules
from zonation.forest.forest import Forest
from zonation.kernels.layout import CUTOVER, NEW_CUT, RESERVE, SLOT, SLOTS_A_WORD, Graph, Layout, Patterns, Slots, Sums
from zonation.kernels.space import build_space, row_starts
from zonation.model.outcomes import Outcome, Spatial, Total
from zonation.schedules.schedule_table import ScheduleTable

Mix = tuple[int, int, float]  # add the value in one slot, times a factor, to another: (to, from, factor)


@dataclass(frozen=True)
class Measures:
    """A layout for some of the outcomes, and where it keeps the periods of each outcome that is a lowest one."""

    layout: Layout
    periods_of: dict[str, range]


class Evaluator:
    """Builds each layout once, on first use. Models that differ only in their weights share one of these."""

    def __init__(self, forest: Forest, table: ScheduleTable, rules: Rules, outcomes: Mapping[str, Outcome]) -> None:
        self.forest, self.table, self.rules, self.outcomes = forest, table, rules, outcomes
        self.width = sum(len(outcome.slots) for outcome in outcomes.values())
        self._built: dict[frozenset[str], Measures] = {}

    @cached_property
    def everything(self) -> Measures:
        return self._measures(self.outcomes, few_slots=False)

    def only(self, names: Collection[str]) -> Measures:
        """For the annealer, which copies every slot at every move. The other outcomes stay at 0."""
        key = frozenset(names)
        if key not in self._built:
            self._built[key] = self._measures(key, few_slots=True)
        return self._built[key]

    def _measures(self, names: Collection[str], few_slots: bool) -> Measures:
        chosen = [outcome for outcome in self.outcomes.values() if outcome.name in names]
        spatial = [outcome for outcome in chosen if isinstance(outcome.form, Spatial)]
        spatial += [self.outcomes[name] for one in spatial if (name := getattr(one.form, "measured_with", None))]
        sums = _SumsBuilder(chosen, self.width, few_slots)
        layout = self.map._replace(
            width=sums.width,
            sums=sums.build(len(self.table)),
            slots=Slots(**{outcome.name: outcome.start for outcome in spatial}),
        )
        return Measures(layout, sums.periods_of)

    @cached_property
    def windows(self) -> list[range]:
        """The green-up windows, and a shorter one from the first period for each time at which cutovers green up."""
        ends = () if self.table.cutover is None else np.unique(self.table.cutover).tolist()
        windows = {*self.table.calendar.windows(self.rules.green_up), *(range(end) for end in ends if end)}
        return sorted(windows, key=lambda window: window.stop)

    @cached_property
    def map(self) -> Layout:
        """A layout that measures nothing: the stands, their neighbours and their schedules' patterns."""
        forest, table = self.forest, self.table
        stands = np.flatnonzero(table.on_map)
        area, max_opening = np.nan_to_num(forest.area[stands]), float(self.rules.max_opening or np.inf)
        pairs = np.empty((0, 2), dtype=np.int64) if forest.pairs is None else forest.pairs
        pairs = (np.cumsum(table.on_map) - 1)[pairs[table.on_map[pairs].all(axis=1)]]
        by_stand = np.argsort(pairs.ravel(), kind="stable")
        return Layout(
            stands=stands.astype(np.uint32),
            first_schedule=table.start[stands].astype(np.uint32),
            width=self.width + 1,
            sums=_SumsBuilder([], self.width).build(len(table)),
            patterns=_patterns(table, self.windows),
            area=area,
            pairs=np.ascontiguousarray(pairs, dtype=np.uint32),
            packed_pairs=(2 * pairs[:, 0] << 32 | 2 * pairs[:, 1] + 1).astype(np.uint64),
            graph=Graph(
                start=row_starts(pairs.ravel(), len(stands)),
                neighbour=pairs[:, ::-1].ravel()[by_stand].astype(np.uint32),
            ),
            # An oversized stand that may be cut alone fills an opening exactly.
            opening_area=np.minimum(area, max_opening) if self.rules.oversized == "alone" else area,
            max_opening=max_opening,
            slots=Slots(),
            space=build_space(np.empty((0, 2)) if forest.xy is None else forest.xy[stands]),
        )


def patterns_of(layout: Layout, plan: np.ndarray) -> np.ndarray:
    """The pattern of each stand on the map, in a whole plan."""
    return layout.patterns.of_schedule[layout.first_schedule + plan[layout.stands]]


def with_mix(layout: Layout, mix: list[Mix]) -> Layout:
    """The layout with further slots, which are weighted sums of others."""
    added, sums = np.array(mix).reshape(-1, 3), layout.sums
    sums = sums._replace(
        mix=np.vstack([sums.mix, added[:, :2].astype(np.uint32)]), mix_factor=np.append(sums.mix_factor, added[:, 2])
    )
    return layout._replace(sums=sums, width=max(layout.width, int(added[:, 0].max(initial=0)) + 1))


def _patterns(table: ScheduleTable, windows: list[range]) -> Patterns:
    cutover = np.zeros(len(table), np.int64) if table.cutover is None else table.cutover.astype(np.int64)[table.stand]
    opens, pattern = table.opens, 2 * cutover + table.reserve
    counts = np.diff(opens.indptr)
    for nth in range(counts.max(initial=0)):  # tell schedules apart by their first opening, then their second
        period = np.zeros(len(table), np.int64)
        period[counts > nth] = opens.indices[opens.indptr[:-1][counts > nth] + nth] + 1
        pattern = pattern * (opens.shape[1] + 1) + period
        pattern = pd.factorize(pattern)[0]
    pattern, distinct = pd.factorize(pattern)
    example = np.zeros(len(distinct), np.int64)
    example[pattern] = np.arange(len(table))
    cut = opens[example].toarray().T
    is_cut = np.array([cut[window].any(axis=0) for window in windows], dtype=bool).reshape(-1, len(example))
    was_cut = np.array([window.stop for window in windows])[:, None] <= cutover[example]
    early = was_cut.any(axis=1)
    sides = np.stack(
        [np.vstack([is_cut, a[early], b[early]]).T for a, b in [(is_cut, was_cut), (was_cut, is_cut)]], axis=1
    )
    sides = np.pad(sides, [(0, 0), (0, 0), (0, -sides.shape[2] % 64 if windows else 64)])
    members = np.vstack([table.reserve[example], cut, np.where(is_cut, NEW_CUT, CUTOVER * was_cut)])
    return Patterns(
        of_schedule=pattern.astype(np.uint32),
        members=np.ascontiguousarray(members, dtype=np.uint8),
        windows=np.ascontiguousarray(np.packbits(sides, axis=2, bitorder="little")).view(np.uint64),
        first_window=RESERVE + 1 + len(cut),
    )


class _SumsBuilder:
    """Gives each account its slots once, and derives from them the outcomes that share it."""

    def __init__(self, outcomes: list[Outcome], visible: int, few_slots: bool = False) -> None:
        self.padding, self.width = visible, visible + 1  # short rows are filled up with entries for a spare slot
        self.parts: list[tuple[csr_array, range]] = []
        self.mix: list[Mix] = []
        self.lowest: list[tuple[int, int, int]] = []
        self.periods_of: dict[str, range] = {}
        totals = [(outcome, outcome.form) for outcome in outcomes if isinstance(outcome.form, Total)]
        for outcome, form in sorted(totals, key=lambda pair: pair[1].lowest or pair[1].combine is not None):
            if form.lowest:
                self.periods_of[outcome.name] = periods = self._slots_of(form.amounts)
                self.lowest.append((outcome.start, periods.start, periods.stop))
            elif form.combine is None:
                self.parts.append((form.amounts, outcome.slots))
            elif len(outcome.slots) == 1 and (few_slots or form.matrix.nnz < form.amounts.nnz):
                self.parts.append((form.matrix.tocsr(), outcome.slots))
            else:
                self._derive(outcome.slots, [self._slots_of(account) for account in form.accounts], form.combine)
        if self.width > np.iinfo(SLOT).max:
            raise InputError(f"The outcomes have {self.width:,} periods in all, which is too many. Use fewer.")

    def _slots_of(self, amounts: csr_array) -> range:
        for known, slots in self.parts:
            if known is amounts:
                return slots
        slots = range(self.width, self.width + amounts.shape[1])
        self.parts.append((amounts, slots))
        self.width = slots.stop
        return slots

    def _derive(self, targets: range, accounts: list[range], combine: np.ndarray) -> None:
        """Each account's gains come before its losses: a fixed order, so that near ties fall alike in every release."""
        sources = [(place, slot) for place, slots in enumerate(accounts) for slot in slots]
        for place, target in enumerate(targets):
            factors = combine[:, place]
            step = factors - combine[:, place - 1]
            if place and np.count_nonzero(step) + 1 < np.count_nonzero(factors):  # a running sum builds on the last
                self.mix.append((target, target - 1, 1.0))
                factors = step
            order = sorted(np.flatnonzero(factors), key=lambda i: (sources[i][0], factors[i] < 0))
            self.mix += [(target, sources[i][1], factors[i]) for i in order]

    def build(self, rows: int) -> Sums:
        matrix = hstack([csr_array((rows, 0)), *(amounts for amounts, _ in self.parts)], format="csr")
        counts = np.diff(matrix.indptr)
        filled = np.arange(counts.max(initial=0)) < counts[:, None]
        words = max(1, -(-filled.shape[1] // SLOTS_A_WORD))
        slot, amount = np.full((rows, words * SLOTS_A_WORD), self.padding, SLOT), np.zeros(filled.shape)
        slot[:, : filled.shape[1]][filled] = np.array([one for _, slots in self.parts for one in slots], SLOT)[
            matrix.indices
        ]
        amount[filled], mix = matrix.data, np.array(self.mix).reshape(-1, 3)
        return Sums(
            slots=slot.view(np.uint64),
            amount=amount,
            mix=np.ascontiguousarray(mix[:, :2], dtype=np.uint32),
            mix_factor=mix[:, 2].copy(),
            lowest=np.array(self.lowest, np.uint32).reshape(-1, 3),
        )
