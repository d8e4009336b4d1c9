"""A sum over stands, which is linear in their shares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array, csr_array, hstack

from zonation.errors import setting_error
from zonation.linear.highs import unit_for
from zonation.linear.shares import Shares
from zonation.measures.declaration import Inputs
from zonation.measures.protocol import Forms, LinearRows, Measure, Pull
from zonation.measures.tolerance import ROUNDING, Magnitude
from zonation.schedules.schedule_table import ScheduleTable


@dataclass(frozen=True, eq=False)
class Sum(Measure):
    accounts: tuple[csr_array, ...]  # each with a row for each schedule
    combine: np.ndarray | None = None  # from the accounts' columns to the sums, unless they are the sums
    is_linear = True

    @property
    def amounts(self) -> csr_array:
        return self.accounts[0] if len(self.accounts) == 1 else hstack(self.accounts, format="csr")

    @property
    def width(self) -> int:
        return sum(account.shape[1] for account in self.accounts) if self.combine is None else self.combine.shape[1]

    @cached_property
    def matrix(self) -> csc_array:
        return csc_array(self.amounts if self.combine is None else self.amounts @ csr_array(self.combine))

    def spans(self, table: ScheduleTable) -> np.ndarray:
        """The least and the most of each sum, each pursued alone."""
        return np.array([span_of(table, self.matrix[:, [i]].toarray().ravel()) for i in range(self.width)])

    def magnitude(self, table: ScheduleTable) -> Magnitude:
        chance = 1 / table.counts[table.stand]
        amounts = self.amounts

        def in_the_mean_plan(data: np.ndarray) -> np.ndarray:
            return chance @ csr_array((data, amounts.indices, amounts.indptr), shape=amounts.shape)

        if amounts.data.min(initial=0) < 0:
            gains = in_the_mean_plan(np.maximum(amounts.data, 0))
            losses = in_the_mean_plan(np.maximum(-amounts.data, 0))
        else:
            gains = in_the_mean_plan(amounts.data)
            losses = 0 * gains
        if self.combine is not None:
            added = np.maximum(self.combine, 0)
            taken = np.maximum(-self.combine, 0)
            gains, losses = gains @ added + losses @ taken, losses @ added + gains @ taken
        size = float((gains + losses).max(initial=0))
        return Magnitude(size=size or 1.0, rounding=ROUNDING * float(np.minimum(gains, losses).max(initial=0)))

    def of_shares(self, shares: csr_array) -> np.ndarray:
        sums = (shares @ self.amounts).toarray()  # `matrix` would be a copy
        return sums if self.combine is None else sums @ self.combine

    def lay_out(self, forms: Forms, slots: range) -> None:
        forms.add_up(slots, self.accounts, self.combine)

    def cannot(self, pull: Pull, whole: bool) -> str | None:
        return None

    def rows(self, shares: Shares) -> "SumRows":
        return SumRows(shares, self)

    def timelines(self, table: ScheduleTable) -> tuple[csr_array, ...]:
        return self.accounts if self.width > 1 else ()


def span_of(table: ScheduleTable, amounts: np.ndarray) -> tuple[float, float]:
    least = table.by_stand(np.minimum, np.where(table.allowed, amounts, np.inf))
    return least.sum(), table.by_stand(np.maximum, np.where(table.allowed, amounts, -np.inf)).sum()


class SumRows(LinearRows):
    def __init__(self, shares: Shares, measure: Sum) -> None:
        super().__init__(shares)
        self.matrix = measure.matrix
        self.unit = unit_for(measure.magnitude(shares.table).size)

    def new_column(self, place: int) -> int:
        matrix = self.matrix
        own = slice(*matrix.indptr[place : place + 2])
        return self.column_equal_to((0, self.shares.column_of[matrix.indices[own]], matrix.data[own]))


def account_by_period(name: str, inputs: Inputs) -> Sum:
    if (account := inputs.table.account(name)) is None:
        if inputs.settings.schedules is None:
            raise setting_error(name, "wasn't stored with this result. Load its problem file instead.")
        raise setting_error(name, "can't be worked out from [schedules]. Make it an indicator of one of their columns.")
    return Sum((account.amounts,))


def account_in_all(name: str, inputs: Inputs) -> Sum:
    (amounts,) = account_by_period(name, inputs).accounts
    return Sum((amounts,), np.ones((amounts.shape[1], 1)) if amounts.shape[1] > 1 else None)
