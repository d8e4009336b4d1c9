"""An outcome of one model: its heading, its measure, and where it lies in a row of numbers."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from zonation.errors import InputError, setting_error, suggest
from zonation.files.table import fold
from zonation.measures.declaration import NEITHER, Heading
from zonation.measures.protocol import Measure
from zonation.measures.tolerance import Magnitude
from zonation.schedules.schedule_table import ScheduleTable

# Columns of the result files, which an outcome can't share.
_TAKEN = ("penalty", "violation", "feasible", "plan_id", "generation", "seconds", "seed", "run", "weight")


class Group(NamedTuple):
    """The stands that share a value in the column that an indicator's `each` names."""

    indicator: str
    value: str
    area: float


@dataclass(frozen=True, kw_only=True)
class Outcome(Heading):
    measure: Measure
    table: ScheduleTable
    start: int = 0
    group: Group | None = None

    @property
    def slots(self) -> range:
        return range(self.start, self.start + (1 if self.periods is None else self.periods))

    @property
    def is_between_periods(self) -> bool:
        """Whether it has the changes from one period to the next."""
        return self.better == NEITHER

    @cached_property
    def magnitude(self) -> Magnitude:
        return self.measure.magnitude(self.table)

    @cached_property
    def spans(self) -> np.ndarray:
        """For each slot, a value that no plan is below and one that no plan is above."""
        return np.broadcast_to(self.measure.spans(self.table), (len(self.slots), 2))

    def labels(self, period_names: tuple[str, ...]) -> list[str]:
        if self.periods is None:
            return [self.label]
        between = self.is_between_periods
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
    if name in known:
        return name
    for candidate in known:
        if fold(candidate) == fold(name):
            return candidate
    setting, _, lack = what.rpartition(": ")
    raise setting_error(setting, f"{lack} {name!r}. {suggest(name, known)}")
