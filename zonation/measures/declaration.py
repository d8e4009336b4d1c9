"""How a built-in outcome is declared: what can be said of it before any data is read, and what it is made from."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zonation.errors import file_error, setting_error
from zonation.files.spec import ProblemSettings
from zonation.forest.forest import Forest
from zonation.measures.protocol import Measure
from zonation.schedules.rules import SAY_OPENS, SAY_RESERVE
from zonation.schedules.schedule_table import ScheduleTable
from zonation.schedules.stand_map import StandMap

MORE, LESS, NEITHER = 1, -1, 0


@dataclass(frozen=True, kw_only=True)
class Heading:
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


@dataclass(frozen=True)
class Inputs:
    """What measures are made from."""

    forest: Forest
    table: ScheduleTable
    settings: ProblemSettings
    stands: StandMap

    @property
    def area(self) -> np.ndarray:
        """Each stand's, in the problem's unit."""
        return self.forest.area / self.settings.units.hectares

    def need(self, name: str, *needs: str) -> None:
        forest, table = self.forest, self.table
        known = {
            "neighbours": (forest.pairs is not None, "Give polygons, or a neighbour table as forest.adjacency."),
            "coordinates": (forest.xy is not None, "Give polygons, or x and y columns."),
            "polygons": (forest.shapes is not None, "Give the stands as a GIS layer."),
            "areas": (forest.has_area, "Give polygons, or name them in schedules.columns.area."),
            "reserve": (table.has_reserve, SAY_RESERVE),
            "openings": (table.has_openings, SAY_OPENS),
        }
        for need in needs:
            if not known[need][0]:
                raise file_error(forest.table.name, f"has no {need}, needed for {name}. {known[need][1]}")


@dataclass(frozen=True, kw_only=True)
class Declaration(Heading):
    measure: Callable[[Inputs], Measure]
    needs: tuple[str, ...] = ()  # as Inputs.need knows them
    always: bool = False  # measured wherever the inputs allow, and not only where a goal, limit or objective uses it
    asked_for: bool = False  # by a setting of its own, which counts as a use
    is_barred: bool = False  # by a rule, which then stands for a hard limit of 0 on it
    gives_way: bool = False  # to a product or function of its name, which may be older than this outcome
    check: Callable[[Inputs], None] | None = None  # what more it takes to be used

    def build(self, inputs: Inputs, used: bool) -> Measure:
        inputs.need(self.name, *self.needs)
        if self.periods == 0:
            raise setting_error(self.name, "needs two periods or more. Remove it, or lengthen the horizon.")
        if used and self.check:
            self.check(inputs)
        return self.measure(inputs)
