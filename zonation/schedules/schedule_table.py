"""The one table that every evaluator, search, exact model and report reads: a row for each schedule of each stand."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

GENE = np.uint16
PERIOD_YEARS = 5.0  # where nothing says how long a period is
ROUNDING = 1e-9  # years; ages and gaps that are equal on paper count as equal
ZONES = ("harvest", "reserve", "non-forest")


@dataclass(frozen=True, eq=False)
class Calendar:
    midpoints: np.ndarray  # of the periods, in years from now
    period_years: float | None  # None where periods differ in length, or their length is only assumed
    names: tuple[str, ...] = ()  # the user's own, such as years, unless they are just 1, 2, 3

    @staticmethod
    def even(periods: int, years: float) -> "Calendar":
        return Calendar(midpoints=(np.arange(periods) + 0.5) * years, period_years=years)

    @property
    def periods(self) -> int:
        return len(self.midpoints)

    def windows(self, green_up: float | None) -> list[range]:
        """The longest runs of periods, counted from 0, whose cuts are all less than the green-up apart."""
        ends = np.searchsorted(self.midpoints, self.midpoints + (green_up or 0) - ROUNDING)
        ends = np.maximum(ends, np.arange(self.periods) + 1)
        return [range(first, ends[first]) for first in np.flatnonzero(np.diff(ends, prepend=0))]


@dataclass(frozen=True, eq=False)
class Account:
    """What each schedule (row) yields of one thing: in each period (column), or in all."""

    amounts: csr_array
    by_period: bool = False

    @staticmethod
    def single(amounts: np.ndarray) -> "Account":
        return Account(csr_array(amounts.reshape(-1, 1)))


@dataclass(frozen=True, eq=False, kw_only=True)
class ScheduleTable:
    """A stand's schedules are consecutive rows, and its gene counts through them from 0."""

    start: np.ndarray  # each stand's first row, and then the number of rows
    forested: np.ndarray  # by stand. The others always have the gene 0
    calendar: Calendar
    allowed: np.ndarray  # false where a lock or a rule bars the schedule
    reserve: np.ndarray
    opens: csr_array  # (schedule, period): whether it leaves an opening then
    accounts: dict[str, Account]
    selections: dict[str, np.ndarray] = field(default_factory=dict)  # the rows that count for an indicator's `where`
    has_reserve: bool = True  # whether the source says which schedules are reserve
    has_openings: bool = True
    names: np.ndarray | None = None  # the user's distinct names. Without them, a schedule goes by its gene
    name_code: np.ndarray | None = None  # each row's place among those

    def __len__(self) -> int:
        return int(self.start[-1])

    @cached_property
    def counts(self) -> np.ndarray:
        return np.diff(self.start)

    @cached_property
    def last_gene(self) -> np.ndarray:
        return (self.counts - 1).astype(GENE)

    @cached_property
    def stand(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.counts), dtype=np.int32), self.counts)

    @property
    def gene(self) -> np.ndarray:
        return (np.arange(len(self)) - self.start[self.stand]).astype(GENE)

    @cached_property
    def first_opening(self) -> np.ndarray:
        """The period, counted from 1, or 0 for a schedule that leaves none."""
        first, opening = np.zeros(len(self), np.uint8), np.diff(self.opens.indptr) > 0
        first[opening] = self.opens.indices[self.opens.indptr[:-1][opening]] + 1
        return first

    @cached_property
    def unrestricted(self) -> bool:
        """Whether no plan can take a barred schedule."""
        return bool((self.allowed | ~self.forested[self.stand]).all())

    def rows(self, plans: np.ndarray) -> np.ndarray:
        return self.start[:-1] + plans

    def zone_of(self, rows: np.ndarray) -> np.ndarray:
        """Places in ZONES."""
        return np.where(self.forested[self.stand[rows]], self.reserve[rows], ZONES.index("non-forest"))

    def name_of(self, rows: np.ndarray) -> np.ndarray:
        if self.names is None or self.name_code is None:
            return rows - self.start[self.stand[rows]]
        return self.names[self.name_code[rows]]

    def reserve_frequency(self, plans: np.ndarray) -> np.ndarray:
        """The share of these plans in which each stand is reserve."""
        return sum((self.reserve[self.rows(plan)] for plan in plans), np.zeros(len(self.counts))) / len(plans)

    def by_stand(self, reduce: np.ufunc, values: np.ndarray) -> np.ndarray:
        """Reduce a value for each schedule to one for each stand, such as its largest."""
        return reduce.reduceat(values, self.start[:-1])

    def best_rows(self, scores: np.ndarray) -> np.ndarray:
        """Each stand's first row with its highest score."""
        best = np.flatnonzero(scores == np.repeat(self.by_stand(np.maximum, scores), self.counts))
        return best[np.searchsorted(best, self.start[:-1])]

    def as_matrix(self, values: np.ndarray) -> np.ndarray:
        """A row for each stand and a column for each gene, with zeros past the end of a stand's list."""
        matrix = np.zeros((len(self.counts), self.counts.max()), values.dtype)
        matrix[self.stand, self.gene] = values
        return matrix


def product_account(name: str) -> str:
    return f"product {name}"


def indicator_account(name: str) -> str:
    return f"indicator {name}"


def reserve_accounts(area: np.ndarray, quality: np.ndarray | None, reserve: np.ndarray) -> dict[str, Account]:
    """From the area and quality of each row's stand."""
    accounts = {"reserve_area": Account.single(area * reserve)}
    if quality is not None:
        accounts["reserve_value"] = Account.single(np.nan_to_num(area * quality) * reserve)
    return accounts
