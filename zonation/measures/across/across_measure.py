"""An indicator's `across`, for an outcome that has a part of its own. Those of sums need none."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from zonation.kernels.board import Board, Part
from zonation.linear.shares import Shares
from zonation.measures.across.across_kernels import AcrossWork, change_across, whole_across
from zonation.measures.lowest.lowest_measure import LowestRows
from zonation.measures.protocol import LinearRows, Measure, Pull, Rows
from zonation.measures.tolerance import Magnitude
from zonation.schedules.schedule_table import ScheduleTable


class Across(Measure):
    is_regional = False

    def __init__(self, source: str, of: Measure, periods: int, weights: np.ndarray | None) -> None:
        """With no `weights` for its periods, it is the lowest of them."""
        self.source = source
        self.of = of
        self.is_lowest = weights is None
        self.weights = np.ones(periods) if weights is None else weights
        self.what = of.what
        self.is_graded = of.is_graded

    def spans(self, table: ScheduleTable) -> np.ndarray:
        spans = self.of.spans(table)
        return (spans.min(axis=0) if self.is_lowest else self.weights @ spans)[None]

    def magnitude(self, table: ScheduleTable) -> Magnitude:
        own = self.of.magnitude(table)
        times = 1.0 if self.is_lowest else float(self.weights.sum())
        return replace(own, size=own.size * times, rounding=own.rounding * times)

    def part(self, board: Board, name: str, starts: Mapping[str, int]) -> Part:
        assert self.source is not None
        slot = starts[name]
        first = starts[self.source]
        work = AcrossWork(board=board, slot=slot, first=first, weights=self.weights, is_lowest=self.is_lowest)
        return _AcrossPart(work, range(slot, slot + 1))

    def cannot(self, pull: Pull, whole: bool) -> str | None:
        return (LowestRows.cannot(pull, whole) if self.is_lowest else None) or self.of.cannot(pull, whole)

    def rows(self, shares: Shares) -> Rows:
        return LowestRows(shares, self.of, len(self.weights)) if self.is_lowest else _WeightedRows(shares, self)


class _AcrossPart(Part):
    whole = whole_across
    change = change_across
    cost = 100  # so that it comes after its source
    reads_genes = False


class _WeightedRows(LinearRows):
    def __init__(self, shares: Shares, measure: Across) -> None:
        super().__init__(shares)
        self.source = measure.of.rows(shares)
        self.unit = self.source.unit
        self.periods = np.flatnonzero(measure.weights).tolist()
        self.weights = measure.weights[self.periods]

    def new_column(self, place: int) -> int:
        periods = np.array([self.source.column(period) for period in self.periods])
        return self.column_equal_to((0, periods, self.weights))

    def hold(self, place: int, pull: Pull) -> None:
        for period in self.periods:
            self.source.hold(period, Pull(down=pull.down, up=pull.up))
