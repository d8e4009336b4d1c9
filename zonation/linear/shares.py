"""A column for the share of each stand that takes each schedule. Measures add their own rows to these."""

from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from zonation.kernels.layout import NEW_CUT
from zonation.linear.highs import Program
from zonation.schedules.schedule_table import ScheduleTable
from zonation.schedules.stand_map import StandMap


class Beyond(Protocol):
    """The columns behind the genes that follow the stands' own."""

    def read(self, solution: np.ndarray, genes: np.ndarray) -> None:
        """Fill in those genes."""

    def suggestion(self, plan: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Whole-number columns, and their values in this plan."""


class Shares:
    """`offered` picks from the schedules that the table has on offer."""

    def __init__(
        self, stands: StandMap, table: ScheduleTable, seed: int = 0, offered: np.ndarray | slice = slice(None)
    ) -> None:
        self.stands = stands
        self.map = stands.map
        self.table = table
        self.program = Program(seed)
        # Each share's schedule, and its stand on the map.
        self.rows, self.stand = (part[offered] for part in table.on_offer)
        self.columns = self.program.columns(len(self.rows), self._name, upper=1)
        self.program.rows(len(self.map.stands), (self.stand, self.columns, 1), lower=1, upper=1)
        self.column_of = np.full(len(table), -1, np.int32)  # by schedule
        self.column_of[self.rows] = self.columns
        self.integers = [self.columns]
        self.beyond: Beyond | None = None

    def _name(self, place: int) -> str:
        table = self.table
        row = self.rows[place]
        return f"x_{table.stand[row] + 1}_{row - table.start[table.stand[row]]}"

    def members(self, group: int) -> csr_array:
        """For each stand on the map (row), the shares that put it in one of the map's groups."""
        patterns = self.map.patterns
        return self.by_stand(patterns.members[group][patterns.of_schedule[self.rows]] == NEW_CUT)

    def by_stand(self, chosen: np.ndarray) -> csr_array:
        """For each stand on the map (row), those of its shares that are chosen."""
        inside = np.flatnonzero(chosen)
        shape = len(self.map.stands), len(self.rows)
        return csr_array((np.ones(len(inside)), (self.stand[inside], inside)), shape=shape)

    @property
    def windows(self) -> range:
        """The groups that are green-up windows."""
        return range(self.map.patterns.first_window, len(self.map.patterns.members))

    def cutovers(self, window: int) -> np.ndarray:
        """Which stands are open in a green-up window whatever the plan."""
        cutover = self.table.cutover
        end = self.stands.green_up_windows[window - self.windows.start].stop
        return np.zeros(len(self.map.stands), dtype=bool) if cutover is None else cutover[self.map.stands] >= end

    def bar(self, stands: np.ndarray, window: int, *more: tuple) -> None:
        """None of these is cut in the window. `more` are further entries."""
        is_cut = self.members(window)[stands].tocoo()
        self.program.rows(len(stands), (is_cut.row, self.columns[is_cut.col], 1), *more, upper=0)

    def read(self, solution: np.ndarray) -> np.ndarray:
        """For each row of the table."""
        shares = np.zeros(len(self.table))
        shares[self.table.start[:-1]] = ~self.table.on_map
        shares[self.rows] = np.clip(solution[self.columns], 0, 1) + 0.0
        return shares

    def read_plan(self, solution: np.ndarray) -> np.ndarray:
        table = self.table
        plan = table.padded(table.gene[table.best_rows(self.read(solution))])
        if self.beyond:
            self.beyond.read(solution, plan[len(table.counts) :])
        return plan

    def of(self, plan: np.ndarray) -> np.ndarray:
        return np.isin(self.rows, self.table.rows(plan)).astype(float)

    def suggest(self, plan: np.ndarray) -> None:
        columns, values = self.beyond.suggestion(plan) if self.beyond else (self.columns[:0], np.empty(0))
        self.program.suggest(np.append(self.columns, columns), np.append(self.of(plan), values))
