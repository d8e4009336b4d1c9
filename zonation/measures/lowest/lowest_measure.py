"""The least of a sum's periods."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, csr_array

from zonation.linear.shares import Shares
from zonation.measures.protocol import Forms, Measure, Pull, Rows
from zonation.measures.sums.sum_measure import Sum, span_of
from zonation.measures.tolerance import Magnitude
from zonation.schedules.schedule_table import ScheduleTable


@dataclass(frozen=True, eq=False)
class Lowest(Measure):
    of: Sum  # with one account, whose columns are the periods
    is_floor = True

    @property
    def matrix(self) -> csc_array:
        return self.of.matrix

    def spans(self, table: ScheduleTable) -> np.ndarray:
        spans = self.of.spans(table)
        most_mean = span_of(table, self.matrix.sum(axis=1) / len(spans))[1]  # no lowest period is above the mean
        return np.array([[spans[:, 0].min(), min(spans[:, 1].min(), most_mean)]])

    def magnitude(self, table: ScheduleTable) -> Magnitude:
        return self.of.magnitude(table)

    def lay_out(self, forms: Forms, slots: range) -> None:
        forms.take_lowest(slots, self.of.amounts)

    def of_sums(self, sums: np.ndarray) -> np.ndarray:
        return sums.min(keepdims=True)

    def cannot(self, pull: Pull, whole: bool) -> str | None:
        return LowestRows.cannot(pull, whole)

    def rows(self, shares: Shares) -> Rows:
        return LowestRows(shares, self.of, self.of.width)

    def timelines(self, table: ScheduleTable) -> tuple[csr_array, ...]:
        return self.of.accounts


class LowestRows(Rows):
    def __init__(self, shares: Shares, of: Measure, periods: int) -> None:
        super().__init__(shares)
        self.of = of
        self.sums = of.rows(shares)
        self.periods = np.array([self.sums.column(period) for period in range(periods)])
        self._is_held_down = False

    @staticmethod
    def cannot(pull: Pull, whole: bool) -> str | None:
        return "a lowest period that is to fall" if pull.down and not whole else None

    def new_column(self, place: int) -> int:
        row = np.arange(len(self.periods))
        unit = self.sums.unit
        column = self.program.columns(1, "outcome", lower=-np.inf, unit=unit)
        self.program.rows(len(row), (row, self.periods, 1), (row, column, -1), lower=0, unit=unit)
        return int(column[0])

    def hold(self, place: int, pull: Pull) -> None:
        """The column may fall short of the lowest period. Where that would pay, a binary picks the one it equals."""
        for period in range(len(self.periods)):
            self.sums.hold(period, Pull(down=pull.down, up=pull.up))
        if not pull.down or self._is_held_down:
            return
        self._is_held_down = True
        spans = self.of.spans(self.shares.table)
        room = spans[:, 1] - spans[:, 0].min()
        row = np.arange(len(spans))
        picked = self.program.columns(len(row), "lowest", upper=1)
        entries = (row, self.periods, 1), (row, self.column(0), -1), (row, picked, room)
        self.program.rows(len(row), *entries, upper=room, unit=self.sums.unit)
        self.program.rows(1, (0, picked, 1), lower=1, upper=1)
        self.shares.integers.append(picked)

    def read(self, place: int, solution: np.ndarray) -> float:
        return float(solution[self.periods].min())
