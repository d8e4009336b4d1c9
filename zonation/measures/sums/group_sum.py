"""A sum over one group of stands. There may be thousands, so none costs more than its own stands do."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csc_array, csr_array

from zonation.measures.sums.sum_measure import Sum
from zonation.measures.tolerance import Magnitude
from zonation.schedules.schedule_table import ScheduleTable


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupSum(Sum):
    """Its one account is stored by columns, so that the other stands' rows take no room."""

    schedules: np.ndarray = field()  # the rows of its stands
    whole: Sum

    @staticmethod
    def of(whole: Sum, amounts: csr_array, rows: np.ndarray, factor: float) -> "GroupSum":
        """`amounts` is the whole's matrix, by rows."""
        own = (amounts[rows] * factor).tocsc()
        account = csc_array((own.data, rows[own.indices].astype(np.int32), own.indptr), shape=amounts.shape)
        return GroupSum((account,), schedules=rows, whole=whole)

    def _alone(self, table: ScheduleTable) -> tuple[Sum, ScheduleTable]:
        """The same sum, in a forest of its own stands."""
        account = self.matrix
        entries = account.data, np.searchsorted(self.schedules, account.indices), account.indptr
        own = csc_array(entries, shape=(len(self.schedules), self.width))
        start = np.append(np.flatnonzero(np.diff(table.stand[self.schedules], prepend=-1)), len(self.schedules))
        return Sum((own.tocsr(),)), replace(table, start=start, allowed=table.allowed[self.schedules])

    def spans(self, table: ScheduleTable) -> np.ndarray:
        own, table = self._alone(table)
        amounts = own.amounts.toarray()
        least = table.by_stand(np.minimum, np.where(table.allowed[:, None], amounts, np.inf))
        most = table.by_stand(np.maximum, np.where(table.allowed[:, None], amounts, -np.inf))
        return np.column_stack([least.sum(axis=0), most.sum(axis=0)])

    def magnitude(self, table: ScheduleTable) -> Magnitude:
        own, table = self._alone(table)
        return own.magnitude(table)

    def timelines(self, table: ScheduleTable) -> tuple[csr_array, ...]:
        return self.whole.timelines(table)
