"""What an outcome is: its name and unit, where it lies in a row of numbers, and how it is measured."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array, hstack

from zonation.errors import InputError, suggest
from zonation.files.table import fold
from zonation.schedules.schedule_table import GENE, ScheduleTable

MORE, LESS, NEITHER = 1, -1, 0
# Columns of the result files, which an outcome can't share.
_TAKEN = ("penalty", "violation", "feasible", "plan_id", "generation", "seconds", "seed", "run", "weight")


@dataclass(frozen=True, eq=False)
class Total:
    """A sum over stands, and so linear in their shares. With `lowest`, the least of those sums."""

    accounts: tuple[csr_array, ...]  # each with a row for each schedule
    combine: np.ndarray | None = None  # from the accounts' columns to the sums, unless they are the sums
    lowest: bool = False

    @property
    def amounts(self) -> csr_array:
        return self.accounts[0] if len(self.accounts) == 1 else hstack(self.accounts, format="csr")

    @cached_property
    def matrix(self) -> csc_array:
        """What each schedule (row) adds to each sum (column)."""
        return csc_array(self.amounts if self.combine is None else self.amounts @ csr_array(self.combine))

    def spans(self, table: ScheduleTable) -> np.ndarray:
        """The least and the most of each sum, each pursued alone."""
        return np.array([_span(table, self.matrix[:, [i]].toarray().ravel()) for i in range(self.matrix.shape[1])])


def _span(table: ScheduleTable, amounts: np.ndarray) -> tuple[float, float]:
    least = table.by_stand(np.minimum, np.where(table.allowed, amounts, np.inf))
    return least.sum(), table.by_stand(np.maximum, np.where(table.allowed, amounts, -np.inf)).sum()


@dataclass(frozen=True, kw_only=True)
class Spatial:
    """A measure of the map. The kernels have a slot for it under the outcome's name."""

    what: str  # for saying why a linear model can't express it
    most: float  # no plan has more
    costly: bool = True  # so the annealer measures it only for a move that is still promising
    conflict: bool = False  # a breach of a rule, which a good plan has none of
    of_the_reserve: bool = False  # whether it follows from which stands are reserve, and from nothing else
    tree_groups: range = range(0)  # for a spanning tree: the group of stands that each of its slots spans
    measured_with: str | None = None  # another outcome that the same pass finds


@dataclass(frozen=True)
class PythonFunction:
    """A user's function of a batch of plans. A stored result keeps its values but not the function."""

    function: Callable[[np.ndarray], Any] | None
    periods: int | None
    size: float = 1.0  # of its values, as far as a trial shows
    what = "a Python function"
    costly = True

    @staticmethod
    def probe(name: str, function: Callable[[np.ndarray], Any], plans: np.ndarray) -> "PythonFunction":
        shape = np.shape(function(plans.copy()))
        form = PythonFunction(function, shape[1] if len(shape) == 2 else None)
        form.measure(name, plans[:1].astype(GENE))
        return replace(form, size=float(np.abs(form.measure(name, plans.astype(GENE))).max()) or 1.0)

    def measure(self, name: str, plans: np.ndarray) -> np.ndarray:
        if self.function is None:
            raise InputError(
                f"The goal {name} is a Python function, which a result folder can't hold. "
                "To score new plans, build the problem again in Python."
            )
        values = np.asarray(self.function(plans.astype(np.int64)), dtype=float)
        if values.shape != ((len(plans),) if self.periods is None else (len(plans), self.periods)):
            raise InputError(
                f"The function for {name} returned shape {values.shape} for {len(plans)} plan(s). "
                "Return one number, or one row, for each plan of the batch."
            )
        if not np.isfinite(values).all():
            raise InputError(f"The function for {name} returned NaN or infinity. Return finite numbers.")
        return values.reshape(len(plans), -1)


Form = Total | Spatial | PythonFunction


@dataclass(frozen=True, kw_only=True)
class Heading:
    """What can be said of an outcome before any data is read."""

    name: str
    label: str
    unit: str
    better: int  # usually. The model's own `better` takes its goals into account
    periods: int | None = None  # None for a single number
    whole: bool = False
    headline: bool = False  # shown at the top of the report

    @property
    def columns(self) -> list[str]:
        return [self.name] if self.periods is None else [f"{self.name}_{p + 1}" for p in range(self.periods)]


@dataclass(frozen=True, kw_only=True)
class Outcome(Heading):
    form: Form
    start: int = 0

    @property
    def slots(self) -> range:
        return range(self.start, self.start + (1 if self.periods is None else self.periods))

    @property
    def is_linear(self) -> bool:
        return isinstance(self.form, Total) and not self.form.lowest

    @property
    def is_conflict(self) -> bool:
        return isinstance(self.form, Spatial) and self.form.conflict

    def labels(self, period_names: tuple[str, ...]) -> list[str]:
        if self.periods is None:
            return [self.label]
        between = self.better == NEITHER  # the changes from one period to the next
        own = len(period_names) == self.periods + between
        names, word = (period_names, "") if own else (range(1, self.periods + 2), "period ")
        return [
            f"{self.label}, {word}{names[p]}" + (f" to {names[p + 1]}" if between else "") for p in range(self.periods)
        ]

    def read(self, values: np.ndarray) -> Any:
        """This outcome from one row of values, or from many."""
        part = values[..., self.start if self.periods is None else slice(self.start, self.slots.stop)]
        part = part.round().astype(np.int64) if self.whole else part
        return part.item() if part.ndim == 0 else part

    def spans(self, table: ScheduleTable) -> np.ndarray:
        """For each slot, a value that no plan is below and one that no plan is above."""
        form = self.form
        if not isinstance(form, Total):
            return np.tile([0, form.most] if isinstance(form, Spatial) else [-np.inf, np.inf], (len(self.slots), 1))
        spans = form.spans(table)
        if not form.lowest:
            return spans
        most_mean = _span(table, form.matrix.sum(axis=1) / len(spans))[1]  # no lowest period is above the mean
        return np.array([[spans[:, 0].min(), min(spans[:, 1].min(), most_mean)]])


def refuse_clashes(headings: Iterable[Heading]) -> None:
    seen = set(_TAKEN)
    for heading in headings:
        own = heading.name
        names = {fold(name) for name in (own, *heading.columns, f"{own}_deviation", f"{own}_sum")}
        if not own.strip() or names & seen:
            name = min(names & seen, default=own)
            raise InputError(
                f"{name!r} would name two outcomes or columns. Rename that product, indicator, zone or goal."
            )
        seen |= names


def give_slots(outcomes: Iterable[Outcome]) -> dict[str, Outcome]:
    placed, start = {}, 0
    for outcome in outcomes:
        placed[outcome.name] = replace(outcome, start=start)
        start += len(outcome.slots)
    return placed


def find_name(name: str, known: Collection[str], what: str) -> str:
    """The known name, whatever the case it was typed in."""
    for candidate in known:
        if fold(candidate) == fold(name):
            return candidate
    raise InputError(f"{what} {name!r}. {suggest(name, known)}")
