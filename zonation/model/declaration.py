"""How a built-in outcome is declared, and what it is made from."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zonation.errors import InputError
from zonation.files.spec import ProblemSettings
from zonation.forest.forest import Forest
from zonation.model.outcomes import Form, Heading, Total
from zonation.schedules.rules import SAY_OPENS, SAY_RESERVE
from zonation.schedules.schedule_table import ScheduleTable


@dataclass(frozen=True)
class Inputs:
    """What outcomes are made from."""

    forest: Forest
    table: ScheduleTable
    settings: ProblemSettings

    def need(self, name: str, *needs: str) -> None:
        forest, table = self.forest, self.table
        known = {
            "neighbours": (forest.pairs is not None, "Give polygons, or a neighbour table as forest.adjacency."),
            "coordinates": (forest.xy is not None, "Give polygons, or x and y columns."),
            "areas": (forest.has_area, "Give polygons, or name them in schedules.columns.area."),
            "reserve": (table.has_reserve, SAY_RESERVE),
            "openings": (table.has_openings, SAY_OPENS),
        }
        for need in needs:
            if not known[need][0]:
                raise InputError(f"{forest.table.name}: has no {need}, needed for {name}. {known[need][1]}")

    @property
    def longest_tree(self) -> float:
        """No link is longer than the map's diagonal."""
        xy = np.zeros((1, 2)) if self.forest.xy is None else self.forest.xy
        return float(np.hypot(*np.ptp(xy, axis=0)) * (self.table.forested.sum() - 1))


@dataclass(frozen=True, kw_only=True)
class Declaration(Heading):
    form: Callable[[Inputs], Form]
    needs: tuple[str, ...] = ()  # as Inputs.need knows them
    always: bool = False  # measured wherever the inputs allow, and not only where a goal, limit or objective uses it
    asked_for: bool = False  # by a setting of its own, which counts as a use
    gives_way: bool = False  # to a product or function of its name, which may be older than this outcome
    check: Callable[[Inputs], None] | None = None  # what more it takes to be used

    def build(self, inputs: Inputs, used: bool) -> Form:
        inputs.need(self.name, *self.needs)
        if self.periods == 0:
            raise InputError(f"{self.name}: needs two periods or more. Remove it, or lengthen the horizon.")
        if used and self.check:
            self.check(inputs)
        return self.form(inputs)


def account_by_period(name: str, inputs: Inputs) -> Total:
    if (account := inputs.table.account(name)) is None:
        if inputs.settings.schedules is None:
            raise InputError(f"{name}: wasn't stored with this result. Load its problem file instead.")
        raise InputError(f"{name}: can't be worked out from [schedules]. Make it an indicator of one of their columns.")
    return Total((account.amounts,))


def account_in_all(name: str, inputs: Inputs) -> Total:
    (amounts,) = account_by_period(name, inputs).accounts
    return Total((amounts,), np.ones((amounts.shape[1], 1)) if amounts.shape[1] > 1 else None)
