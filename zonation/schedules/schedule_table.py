"""The one table that every evaluator, search, exact model and report reads: a row for each schedule of each stand."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.sparse import bsr_array, csc_array, csr_array

from zonation.files.table import Table
from zonation.roads.loads import Loads
from zonation.roads.network import Network

GENE = np.uint16
PERIOD_YEARS = 5.0  # where nothing says how long a period is
ROUNDING = 1e-9  # years; ages and gaps that are equal on paper count as equal
ZONES = ("harvest", "reserve", "non-forest")  # every table's zones start with these. A source may rename the first
ACTIONS = ("", "clearcut", "thinning", "retention", "shelterwood", "removal")
FINAL_CUTS = ("clearcut", "retention", "shelterwood")  # these start a new rotation
ANY_CUT, UNPLANNED = len(ACTIONS), -1  # in an old plan: a final cut of any kind, and a time beyond its horizon
ALL = slice(None)
NO_GROUP = -1


@dataclass(frozen=True, eq=False)
class Calendar:
    midpoints: np.ndarray  # when each period's cuts fall, in years from now
    period_years: float | None  # None where periods differ in length, or their length is only assumed
    names: tuple[str, ...] = ()  # the user's own, such as years, unless they are just 1, 2, 3
    first_year: float = 0  # the calendar year that is now, where it is known

    @staticmethod
    def even(periods: int, years: float, first_year: int | None = None) -> "Calendar":
        names = () if first_year is None else tuple(f"{first_year + period * years:g}" for period in range(periods))
        midpoints = (np.arange(periods) + 0.5) * years
        return Calendar(midpoints=midpoints, period_years=years, names=names, first_year=first_year or 0)

    @property
    def periods(self) -> int:
        return len(self.midpoints)

    @property
    def edges(self) -> np.ndarray:
        """When each period starts, and when the last ends, in years from now."""
        times = self.midpoints
        if len(times) < 2:
            return np.append(0.0, 2 * times + (self.period_years or PERIOD_YEARS) * (times == 0))
        if self.cuts_start_now:
            return np.append(times, 2 * times[-1] - times[-2])
        return np.concatenate([[0.0], (times[1:] + times[:-1]) / 2, [1.5 * times[-1] - 0.5 * times[-2]]])

    def period_of(self, times: np.ndarray) -> np.ndarray:
        """From 0. It is -1 for a time before the plan, and the count of periods for one after it."""
        return np.searchsorted(self.edges, times + ROUNDING, side="right") - 1

    @property
    def span(self) -> str:
        """Such as "2030 to 2150", in the user's own terms. Empty if periods are only counted."""
        if not self.names:
            return ""
        return f"{self.names[0]} to {self.end_of(self.periods - 1) or self.names[-1]}"

    @property
    def cuts_start_now(self) -> bool:
        """Whether the first period's cuts fall today, as they do in FVS, and not in its middle."""
        return bool(self.periods and self.midpoints[0] == 0)

    def end_of(self, period: int) -> str | None:
        """The year, where periods are named for the years in which they start."""
        if self.cuts_start_now:
            return None
        if self.names and self.names[0] == f"{self.first_year:g}" and (self.period_years or self.first_year):
            return f"{2 * (self.first_year + self.midpoints[period]) - float(self.names[period]):g}"
        return None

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


@dataclass(frozen=True, eq=False)
class Features:
    """What each schedule (row) protects of each conservation feature. There may be thousands, each in few stands."""

    FAMILY: ClassVar[str] = "features"  # the name of them all together
    names: list[str]
    amounts: csc_array


@dataclass(frozen=True, eq=False, kw_only=True)
class Futures:
    """What each schedule (row) adds in each scenario, for the outcomes with `over`."""

    names: list[str]
    probability: np.ndarray
    # By outcome. It has a block of columns for each period, and in that a column for each scenario.
    amounts: dict[str, bsr_array]


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulated:
    """One of a simulator's own scenarios. Its table has the same rows as their mean."""

    name: str
    probability: float
    table: "ScheduleTable"


@dataclass(frozen=True, eq=False)
class Labels:
    """A text for each schedule or stand, of which few are distinct."""

    texts: np.ndarray
    codes: np.ndarray  # each row's place among the texts

    def __getitem__(self, rows: np.ndarray) -> np.ndarray:
        return self.texts[self.codes[rows]]


@dataclass(frozen=True, eq=False, kw_only=True)
class OldPlan:
    """Another plan, laid on one table's stands and periods."""

    actions: np.ndarray  # (stand, period): places in ACTIONS, ANY_CUT, or UNPLANNED where the plan doesn't reach
    names: np.ndarray  # by stand: its schedule's, or "" where that isn't known
    zones: np.ndarray  # the same for its zone


@dataclass(frozen=True, eq=False, kw_only=True)
class ScheduleTable:
    """A stand's schedules are consecutive rows, and its gene counts through them from 0."""

    start: np.ndarray  # each stand's first row, and then the number of rows
    forested: np.ndarray  # by stand. The others always have the gene 0
    calendar: Calendar
    allowed: np.ndarray  # false where a lock or a rule bars the schedule
    unlocked: np.ndarray | None = None  # what was allowed before the locks that were given beside the problem
    reserve: np.ndarray
    opens: csr_array  # (schedule, period): whether it leaves an opening then
    accounts: dict[str, Account]
    selections: dict[str, np.ndarray] = field(default_factory=dict)  # the rows that count for an indicator's `where`
    chosen_periods: dict[str, list[int]] = field(default_factory=dict)  # from 0, where that `where` leaves some out
    groups: dict[str, Labels] = field(default_factory=dict)  # by stand, for an indicator with `each` or `percent`
    features: Features | None = None
    cutover: np.ndarray | None = None  # by stand: for how many periods a cut that is already made stays open
    has_reserve: bool = True  # whether the source says which schedules are reserve
    has_openings: bool = True
    workable: np.ndarray | None = None  # by stand: the share that its schedules act on, unless that is all of it
    deferred: dict[str, Callable[..., Account]] = field(
        default_factory=dict
    )  # large accounts, made for the rows asked for
    names: Labels | None = None  # without them, a schedule goes by its gene
    regimes: Labels | None = None
    own_zones: Labels | None = None  # where there are more than ZONES
    simulated: tuple[Simulated, ...] = ()  # they are large, so a model keeps only its `futures`
    futures: Futures | None = None
    baseline: OldPlan | None = None
    yield_tables: dict[str, Table] = field(default_factory=dict)  # as they were read, to grow the stands on later
    network: Network | None = None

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

    @cached_property
    def on_map(self) -> np.ndarray:
        """The stands that the kernels and the exact models count through: the forested ones, and bare cutovers."""
        return self.forested if self.cutover is None else self.forested | (self.cutover > 0)

    @property
    def on_offer(self) -> tuple[np.ndarray, np.ndarray]:
        """The allowed schedules of the stands on the map, and each one's stand among those."""
        rows = np.flatnonzero(self.allowed & self.on_map[self.stand])
        return rows, (self.on_map.cumsum() - 1)[self.stand[rows]]

    @property
    def as_stated(self) -> "ScheduleTable":
        """With the problem's own locks alone."""
        return self if self.unlocked is None else replace(self, allowed=self.unlocked, unlocked=None)

    @cached_property
    def loads(self) -> Loads | None:
        if self.network is None:
            return None
        volumes = [self.accounts[product_account(name)].amounts for name in self.network.products]
        return Loads.of(self.network, volumes, self.stand)

    @property
    def extra_sizes(self) -> np.ndarray:
        """Of the genes that follow the stands' own in a plan: those of its mills and routes."""
        return np.empty(0, np.int64) if self.loads is None else self.loads.sizes

    @cached_property
    def width(self) -> int:
        """The genes of a whole plan."""
        return len(self.counts) + len(self.extra_sizes)

    def padded(self, plans: np.ndarray) -> np.ndarray:
        """Whole plans from the stands' genes. Each load goes to its best mill, by the shortest haul."""
        lacking = self.width - plans.shape[-1]
        return (
            np.concatenate([plans, np.zeros((*plans.shape[:-1], lacking), plans.dtype)], axis=-1) if lacking else plans
        )

    def rows(self, plans: np.ndarray) -> np.ndarray:
        return self.start[:-1] + np.asarray(plans)[..., : len(self.counts)]

    def random_plans(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Of allowed schedules. This is for trials: a search draws from its Genome."""
        return np.array([self.gene[self.best_rows(self.allowed * (1 + rng.random(len(self))))] for _ in range(count)])

    def has_plans(self, plans: np.ndarray, allowed: bool = False) -> bool:
        """Whether these are whole genes within range and, if asked, only ones that are allowed."""
        if plans.dtype.kind not in "iu" or plans.shape[-1:] != (self.width,):
            return False
        plans = np.atleast_2d(plans)
        sizes = np.append(np.where(self.forested, self.counts, 1), self.extra_sizes)
        if plans.min(initial=0) < 0 or (plans.max(axis=0, initial=0) >= sizes).any():
            return False
        return not allowed or self.unrestricted or bool(self.allowed[self.rows(plans.astype(GENE))].all())

    @cached_property
    def zones(self) -> Labels:
        codes = np.where(self.forested[self.stand], self.reserve, ZONES.index("non-forest")).astype(np.uint8)
        return self.own_zones or Labels(np.array(ZONES, dtype=object), codes)

    def name_of(self, rows: np.ndarray) -> np.ndarray:
        return rows - self.start[self.stand[rows]] if self.names is None else self.names[rows]

    def account(self, name: str, rows: np.ndarray | slice = ALL) -> Account | None:
        if name in self.deferred:
            return self.deferred[name](rows)
        account = self.accounts.get(name)
        return account if account is None or rows is ALL else replace(account, amounts=account.amounts[rows])

    def has_the_rows_of(self, other: "ScheduleTable") -> bool:
        if not np.array_equal(self.start, other.start) or self.calendar.periods != other.calendar.periods:
            return False
        rows = np.arange(len(self))
        return np.array_equal(self.name_of(rows), other.name_of(rows))

    @property
    def knows_actions(self) -> bool:
        """Whether the source says what is done when."""
        return self.has_openings or any(name.startswith(product_account("")) for name in self.accounts)

    def actions(self) -> csr_array:
        """(schedule, period): places in ACTIONS. A simulator's volume that leaves no opening counts as a thinning."""
        if "action" in self.accounts:
            return self.accounts["action"].amounts
        volumes = (one.amounts for name, one in self.accounts.items() if name.startswith(product_account("")))
        harvested = sum(map(abs, volumes), csr_array(self.opens.shape)) > 0
        return ((self.opens + harvested) * ACTIONS.index("thinning")).astype(np.int64) - self.opens.astype(np.int64)

    def worked_area(self, area: np.ndarray) -> np.ndarray:
        """By stand."""
        return area * self.forested * (1 if self.workable is None else self.workable)

    def take(self, rows: np.ndarray) -> "ScheduleTable":
        """A table of these rows, which must be in the order of their stands."""
        accounts = self.accounts | {name: make() for name, make in self.deferred.items()}
        labels = {name: getattr(self, name) for name in ("names", "regimes", "own_zones")}
        return replace(
            self,
            start=np.searchsorted(self.stand[rows], np.arange(len(self.start))),
            allowed=self.allowed[rows],
            unlocked=None if self.unlocked is None else self.unlocked[rows],
            reserve=self.reserve[rows],
            opens=self.opens[rows],
            accounts={name: replace(account, amounts=account.amounts[rows]) for name, account in accounts.items()},
            deferred={},
            futures=None,
            selections={name: kept[rows] for name, kept in self.selections.items()},
            **{name: one and replace(one, codes=one.codes[rows]) for name, one in labels.items()},
        )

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


def selection_account(name: str) -> str:
    """1 in each period that counts for this indicator, where a `where` keeps only parts of schedules."""
    return f"selection {name}"


def reserve_accounts(area: np.ndarray, quality: np.ndarray | None, reserve: np.ndarray) -> dict[str, Account]:
    """From the area and quality of each row's stand."""
    accounts = {"reserve_area": Account.single(area * reserve)}
    if quality is not None:
        accounts["reserve_value"] = Account.single(np.nan_to_num(area * quality) * reserve)
    return accounts
