"""Lay outcomes out as the arrays that the kernels read."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np
from scipy.sparse import csr_array, hstack

from zonation.errors import InputError
from zonation.kernels.layout import SLOT, SLOTS_A_WORD, UNUSED, Dependents, Graph, Sums
from zonation.kernels.space import row_starts
from zonation.model.outcomes import Outcome

Mix = tuple[int, int, float]  # add the value in one slot, times a factor, to another: (to, from, factor)
Flow = tuple[int, int, float]  # one slot less a share of another: (slot, base, share)


class Layout:
    """Some of a model's outcomes, which keep their slots. The others stay at 0. It is a measure's `Forms`.

    Each account gets its slots once, and the outcomes that share it are derived from those. With `for_moves`, a
    schedule's entries are kept few, rather than the sums' order. Each of the `flows` gets a slot for its margin.
    """

    def __init__(
        self, outcomes: list[Outcome], visible: int, rows: int, for_moves: bool = False, flows: Sequence[Flow] = ()
    ) -> None:
        self.outcomes = outcomes
        self.periods_of: dict[int, range] = {}  # by slot: where the sums lie that it is the lowest of
        self._for_moves = for_moves
        self._width = visible + 1  # one is spare
        self._clashes = UNUSED
        self._parts: list[tuple[csr_array, range]] = []
        self._mix: list[Mix] = []
        self._later: list[Callable[[], None]] = []  # so as to find the slots of accounts that are outcomes themselves
        for outcome in outcomes:
            outcome.measure.lay_out(self, outcome.slots)
        while self._later:
            self._later.pop(0)()
        self.flow_slots = range(self._width, self._width + len(flows))
        for own, (slot, base, share) in zip(self.flow_slots, flows, strict=True):
            self._mix += [(own, slot, 1.0), (own, base, -share)]
        if self._width > np.iinfo(SLOT).max:
            raise InputError(f"The outcomes have {self._width:,} periods in all, which is too many. Use fewer.")
        self.sums = self._sums(rows, visible)

    def add_up(self, slots: range, accounts: tuple[csr_array, ...], combine: np.ndarray | None) -> None:
        if combine is None:
            self._parts.append((_side_by_side(accounts), slots))
        else:
            self._later.append(partial(self._combine, slots, accounts, combine))

    def take_lowest(self, slots: range, amounts: csr_array) -> None:
        self._later.append(lambda: self.periods_of.update({slots.start: self._slots_of(amounts)}))

    def count_clashes(self, slots: range) -> None:
        self._clashes = slots.start

    def _combine(self, slots: range, accounts: tuple[csr_array, ...], combine: np.ndarray) -> None:
        if len(slots) == 1:
            amounts = _side_by_side(accounts)
            combined = csr_array(amounts @ csr_array(combine))
            if self._for_moves or combined.nnz < amounts.nnz:
                self._parts.append((combined, slots))
                return
        self._derive(slots, [self._slots_of(account) for account in accounts], combine)

    def _slots_of(self, amounts: csr_array) -> range:
        for known, slots in self._parts:
            if known is amounts:
                return slots
        slots = range(self._width, self._width + amounts.shape[1])
        self._parts.append((amounts, slots))
        self._width = slots.stop
        return slots

    def _derive(self, targets: range, accounts: list[range], combine: np.ndarray) -> None:
        """Each account's gains come before its losses: a fixed order, so that near ties fall alike in every release."""
        sources = [(place, slot) for place, slots in enumerate(accounts) for slot in slots]
        for place, target in enumerate(targets):
            factors = combine[:, place]
            step = factors - combine[:, place - 1]
            if place and np.count_nonzero(step) + 1 < np.count_nonzero(factors):  # a running sum builds on the last
                self._mix.append((target, target - 1, 1.0))
                factors = step
            order = sorted(np.flatnonzero(factors), key=lambda i: (sources[i][0], factors[i] < 0))
            self._mix += [(target, sources[i][1], factors[i]) for i in order]

    def _sums(self, rows: int, padding: int) -> Sums:
        matrix = hstack([csr_array((rows, 0)), *(amounts for amounts, _ in self._parts)], format="csr")
        counts = np.diff(matrix.indptr)
        filled = np.arange(counts.max(initial=0)) < counts[:, None]
        words = max(1, -(-filled.shape[1] // SLOTS_A_WORD))
        slot = np.full((rows, words * SLOTS_A_WORD), padding, SLOT)
        amount = np.zeros(filled.shape)
        of_column = np.array([one for _, slots in self._parts for one in slots], SLOT)
        slot[:, : filled.shape[1]][filled] = of_column[matrix.indices]
        amount[filled] = matrix.data
        mix = np.array(self._mix).reshape(-1, 3)
        lowest = [(own, periods.start, periods.stop) for own, periods in self.periods_of.items()]
        self._parts = []  # the arrays take their place
        return Sums(
            width=self.flow_slots.stop,
            padding=padding,
            slots=slot.view(np.uint64),
            amount=amount,
            clashes=self._clashes,
            mix=np.ascontiguousarray(mix[:, :2], dtype=np.uint32),
            mix_factor=mix[:, 2].copy(),
            lowest=np.array(lowest, np.uint32).reshape(-1, 3),
        )

    @cached_property
    def dependents(self) -> Dependents:
        """A slot that is mixed from mixed ones depends directly on their sources."""
        sources: dict[int, dict[int, float]] = {}
        for target, source, factor in self._mix:
            own = sources.setdefault(target, {})
            for base, share in sources.get(source, {source: 1.0}).items():
                own[base] = own.get(base, 0.0) + factor * share
        mixed = sorted(
            (base, target, factor) for target, own in sources.items() for base, factor in own.items() if factor
        )
        lowest = sorted((base, row) for row, periods in enumerate(self.periods_of.values()) for base in periods)
        factors = np.array([factor for *_, factor in mixed], dtype=float)
        return Dependents(mixed=self._graph(mixed), factor=factors, lowest=self._graph(lowest))

    def _graph(self, entries: Sequence[tuple]) -> Graph:
        slots, others = np.array([entry[:2] for entry in entries], np.int64).reshape(-1, 2).T
        return Graph(start=row_starts(slots, self.sums.width), neighbour=others.astype(np.uint32))


def _side_by_side(accounts: tuple[csr_array, ...]) -> csr_array:
    return accounts[0] if len(accounts) == 1 else hstack(accounts, format="csr")
