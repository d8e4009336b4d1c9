"""What a `where` keeps of a simulator's table: rows, schedules and periods."""

from dataclasses import dataclass

import numpy as np

from zonation.errors import some
from zonation.files.spec import Indicator, Where
from zonation.files.table import as_text
from zonation.files.where import matching, unmatched
from zonation.forest.forest import Forest
from zonation.schedules.keyed_table import KeyedTable
from zonation.schedules.row_index import RowIndex


@dataclass(frozen=True, kw_only=True)
class RowFilters:
    forest: Forest
    rows: KeyedTable
    index: RowIndex

    def matching(self, where: Where, setting: str) -> np.ndarray:
        """Which rows meet the conditions, each of which may be on the table or on the stands' attributes."""
        table = self.rows.table
        stands = self.forest.table
        own = {name: test for name, test in where.items() if table.find(name) or not stands.find(name)}
        rest = {name: test for name, test in where.items() if name not in own}
        self.forest.notes += unmatched(table, own, setting, "row") + unmatched(stands, rest, setting)
        return matching(table, own, setting) & matching(stands, rest, setting)[self.index.stand]

    def varies_in_a_stand(self, name: str) -> bool:
        """Any other column that the settings name has become an attribute of the stands."""
        return bool(self.rows.table.find(name)) and not self.forest.table.find(name)

    def changes_over_time(self, name: str) -> bool:
        """Whether the table has this column, with more than one value in some schedule."""
        return bool(self.rows.table.find(name)) and not self._follows(name, self.index.schedule)

    def schedules_with(self, rows: np.ndarray) -> np.ndarray:
        """The schedules with any row among these."""
        return np.bincount(self.index.schedule[rows], minlength=self.index.start[-1]) > 0

    def whole_schedules(self, rows: np.ndarray) -> np.ndarray:
        """The schedules with all of their rows among these."""
        return self.schedules_with(rows) & ~self.schedules_with(~rows)

    def first_of(self, rows: np.ndarray) -> np.ndarray:
        """Each schedule's earliest row among these."""
        index = self.index
        earliest = np.full(index.start[-1], index.period.max())
        np.minimum.at(earliest, index.schedule[rows], index.period[rows])
        return rows & (index.period == earliest[index.schedule])

    def chosen_periods(self, indicator: Indicator, place: str) -> list[int]:
        """Those that its conditions on the period, or on a column that follows from it, keep. Empty if all count."""
        periods = self.index.periods
        setting = f"{place}.where"
        if periods is None or not indicator.where:
            return []
        on_time = {name: test for name, test in indicator.where.items() if self._follows(name, self.index.period)}
        chosen = np.unique(self.index.period[self.matching(on_time, setting)])
        empty = np.setdiff1d(chosen, self.index.period[self.matching(indicator.where, setting)])
        if indicator.across == "min" and 0 < len(empty) < len(chosen):
            self.forest.notes.append(
                f"{setting} matches no row in period {some(map(as_text, periods[empty]))}, which counts as 0 in every "
                "plan. To leave such periods out of the lowest, name the others in that `where`."
            )
        return chosen.tolist() if len(chosen) < len(periods) else []

    def _follows(self, name: str, key: np.ndarray) -> bool:
        """Whether the table has this column, with one value in all rows that share a key."""
        if not (column := self.rows.table.find(name)):
            return False
        codes = self.rows.table.coded(column)[0]
        of_key = np.zeros(key.max(initial=0) + 1, codes.dtype)
        of_key[key] = codes
        return bool((codes == of_key[key]).all())
