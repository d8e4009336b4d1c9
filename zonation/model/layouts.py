"""Lay outcomes out as the arrays that the kernels read."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np
from scipy.sparse import csr_array, hstack

from zonation.errors import InputError
from zonation.kernels.layout import SLOT, SLOTS_A_WORD, UNUSED, Dependents, Graph, Sums
from zonation.kernels.space import row_starts
from zonation.model.outcomes import Outcome

MANY_ROWS, MANY_ENTRIES = 500_000, 5_000_000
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
        self.bulky: list[tuple[csr_array, range]] = []  # accounts that are left to the evaluator to add up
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
        read = {source for _, source, _ in self._mix}.union(*self.periods_of.values())
        if not self._for_moves:
            self.bulky = [
                (matrix, slots) for matrix, slots in self._parts if _is_bulky(matrix) and read.isdisjoint(slots)
            ]
        apart = {slots for _, slots in self.bulky}
        parts = _by_rows([(matrix, slots) for matrix, slots in self._parts if slots not in apart])
        longest = int(np.max(sum(np.diff(matrix.indptr) for matrix, _ in parts), initial=0))
        slot = np.full((rows, max(1, -(-longest // SLOTS_A_WORD)) * SLOTS_A_WORD), padding, SLOT)
        amount = np.zeros((rows, longest))
        filled = np.zeros(rows, np.int32)
        for matrix, of_column in parts:
            counts = np.diff(matrix.indptr)
            row = np.arange(rows, dtype=np.int32).repeat(counts)
            place = np.arange(matrix.nnz, dtype=np.int32) + (filled - matrix.indptr[:-1]).astype(np.int32)[row]
            slot[row, place] = of_column[matrix.indices]
            amount[row, place] = matrix.data
            filled += counts
        mix = np.array(self._mix).reshape(-1, 3)
        lowest = [(own, periods.start, periods.stop) for own, periods in self.periods_of.items()]
        self._parts = []  # the arrays take their place
        return Sums(
            width=self.flow_slots.stop,
            padding=padding,
            slots=slot.view(np.uint64),
            amount=amount,
            is_ragged=any(outcome.table.features for outcome in self.outcomes),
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


def _by_rows(parts: list[tuple[csr_array, range]]) -> list[tuple[csr_array, np.ndarray]]:
    """Each with its columns' slots. Those that are stored by columns are many and small, so they become one."""
    found = [(matrix.tocsr(), np.array(slots, SLOT)) for matrix, slots in parts if matrix.format != "csc"]
    if small := [(matrix, slots) for matrix, slots in parts if matrix.format == "csc"]:
        together = hstack([matrix for matrix, _ in small], format="csc").tocsr()
        found.append((together, np.array([one for _, slots in small for one in slots], SLOT)))
    return found


def _is_bulky(account: csr_array) -> bool:
    """In a very large table, the kernels' copy of it would take more memory than their speed is worth."""
    rows, columns = account.shape
    return account.format == "csr" and columns > 1 and (rows > MANY_ROWS or account.nnz > MANY_ENTRIES)


def _side_by_side(accounts: tuple[csr_array, ...]) -> csr_array:
    return accounts[0] if len(accounts) == 1 else hstack(accounts, format="csr")
