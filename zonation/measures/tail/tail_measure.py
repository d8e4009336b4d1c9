"""One plan's outcome over all scenarios: the mean of the worst `tail` of the probability, or CVaR."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.sparse import bsr_array, csr_array

from zonation.kernels.board import Board, Part
from zonation.linear.highs import unit_for
from zonation.linear.shares import Shares
from zonation.measures.declaration import LESS
from zonation.measures.protocol import Measure, Pull, Rows
from zonation.measures.sums.sum_measure import Sum, span_of
from zonation.measures.tail.tail_kernels import Amounts, TailWork, change_tail, keep_tail, whole_tail
from zonation.measures.tolerance import ROUNDING, Magnitude
from zonation.schedules.schedule_table import ScheduleTable


def over(amounts: bsr_array, probability: np.ndarray, tail: float, is_lowest: bool) -> Measure:
    """A mean is a plain sum, which every search is best at."""
    measure = Tail(amounts, probability, tail, is_lowest)
    return measure.mean if not is_lowest and (tail == 1 or len(probability) == 1) else measure


def tail_weights(values: np.ndarray, probability: np.ndarray, tail: float) -> np.ndarray:
    """Each scenario's weight in the mean of the lowest. They add up to 1."""
    order = np.argsort(values, kind="stable")
    reached = np.minimum(probability[order].cumsum() / tail, 1) if tail else np.ones(len(order))
    weights = np.empty(len(order))
    weights[order] = np.diff(reached, prepend=0)
    return weights


@dataclass(frozen=True, eq=False)
class Tail(Measure):
    matrix: bsr_array = field()  # a block of columns for each period, with one for each scenario
    probability: np.ndarray
    tail: float  # 0 for the worst scenario
    is_lowest: bool  # whether each scenario counts by its lowest period
    sign: int = 1  # -1 if the highest values are the worst

    is_regional = False
    is_charted = True

    def facing(self, better: int) -> "Tail":
        return replace(self, sign=-1 if better == LESS and self.tail < 1 else 1)

    @property
    def bend(self) -> int:  # type: ignore[override]
        return 0 if self.is_lowest and self.sign < 0 else -self.sign

    @property
    def width(self) -> int:
        return self.matrix.shape[1] // len(self.probability)

    @property
    def slots(self) -> int:
        return 1 if self.is_lowest else self.width

    @cached_property
    def full(self) -> np.ndarray:
        return np.minimum(self.probability / self.tail, 1) if self.tail else np.ones(len(self.probability))

    def _by_period(self, of_blocks: np.ndarray) -> Sum:
        entries = of_blocks, self.matrix.indices, self.matrix.indptr
        return Sum((csr_array(entries, shape=(self.matrix.shape[0], self.width), copy=True),))

    @cached_property
    def mean(self) -> Sum:
        return self._by_period(self.matrix.data[:, 0] @ self.probability)

    @cached_property
    def by_rows(self) -> csr_array:
        return self.matrix.tocsr()

    def tangent(self, sums: np.ndarray, place: int) -> np.ndarray:
        sums = sums.reshape(self.width, -1)
        scenario = np.arange(sums.shape[1])
        period = sums.argmin(axis=0) if self.is_lowest else np.full(len(scenario), place)
        weights = np.zeros(sums.shape)
        weights[period, scenario] = tail_weights(self.sign * sums[period, scenario], self.probability, self.tail)
        return weights.ravel()

    def of_sums(self, sums: np.ndarray) -> np.ndarray:
        return np.array([self.tangent(sums, place) @ sums for place in range(self.slots)])

    def spans(self, table: ScheduleTable) -> np.ndarray:
        blocks = self.matrix.data[:, 0]
        least = self._by_period(blocks.min(axis=1)).spans(table)[:, 0]
        most = self._by_period(blocks.max(axis=1)).spans(table)[:, 1]
        spans = np.column_stack([least, most])
        spans = spans.min(axis=0, keepdims=True) if self.is_lowest else spans
        typical = (1 / table.counts[table.stand]) @ self.matrix
        for place in range(self.slots if self.bend else 0):  # a tangent is never on the worse side
            low, high = span_of(table, self.matrix @ self.tangent(typical, place))
            spans[place] = np.clip(spans[place], *((-np.inf, high) if self.bend < 0 else (low, np.inf)))
        return spans

    def magnitude(self, table: ScheduleTable) -> Magnitude:
        own = self.mean.magnitude(table)
        return replace(own, rounding=max(own.rounding, ROUNDING * own.size))

    def part(self, board: Board, name: str, starts: Mapping[str, int]) -> Part:
        count = len(self.probability)
        work = TailWork(
            board=board,
            amounts=self._amounts,
            slot=starts[name],
            sign=float(self.sign),
            is_worst=self.tail <= self.probability.min(),
            is_lowest=self.is_lowest,
            full=self.full,
            sums=np.zeros((self.width, count)),
            tried=np.zeros((self.width, count)),
            touched=np.zeros(self.width, bool),
            weight=np.zeros((self.slots, count)),
            lowest=np.zeros(count),
            doubted=np.zeros((self.slots, count + 1), np.int64),
            shifted=np.zeros((self.slots, count)),
        )
        return _TailPart(work, range(starts[name], starts[name] + self.slots))

    @cached_property
    def _amounts(self) -> Amounts:
        matrix = self.matrix
        amount = np.ascontiguousarray(matrix.data[:, 0], dtype=float)
        return Amounts(start=matrix.indptr.astype(np.int64), period=matrix.indices.astype(np.int64), amount=amount)

    def cannot(self, pull: Pull, whole: bool) -> str | None:
        if pull.is_flow:
            return "a flow of worst cases"
        if not self.bend:
            return "a lowest period that is to fall"
        return "a worst case that is to get worse" if (pull.down if self.bend < 0 else pull.up) else None

    def rows(self, shares: Shares) -> Rows:
        return _TailRows(shares, self) if self.bend else Rows(shares, least=-np.inf)

    def timelines(self, table: ScheduleTable) -> tuple[csr_array, ...]:
        return self.mean.timelines(table)


class _TailPart(Part):
    whole = whole_tail
    change = change_tail
    keep = keep_tail


class _TailRows(Rows):
    """Rockafellar and Uryasev (2000): a tail is the best of all levels, less each scenario's weighted shortfall."""

    def __init__(self, shares: Shares, measure: Tail) -> None:
        super().__init__(shares)
        self.measure = measure
        self.amounts = measure.by_rows[shares.rows].tocsc()
        self.unit = unit_for(measure.magnitude(shares.table).size)

    def new_column(self, place: int) -> int:
        measure = self.measure
        program = self.program
        count = len(measure.probability)
        own = self.amounts if measure.is_lowest else self.amounts[:, place * count : (place + 1) * count]
        entries = own.tocoo()
        row = np.arange(own.shape[1])
        column, level = program.columns(2, "outcome", lower=-np.inf, unit=self.unit)
        short = program.columns(count, "shortfall", unit=self.unit)
        sums = entries.col, self.shares.columns[entries.row], measure.sign * entries.data
        program.rows(len(row), sums, (row, short[row % count], 1), (row, level, -1), lower=0, unit=self.unit)
        tail = (0, level, 1), (0, short, -measure.full), (0, column, -measure.sign)
        program.rows(1, *tail, lower=0, unit=self.unit)
        return int(column)
