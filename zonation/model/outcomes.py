"""The outcomes that a problem measures, and where each lies in a row of numbers."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from zonation.errors import InputError, suggest
from zonation.files.spec import ProblemSettings
from zonation.files.table import fold

MORE, LESS, NEITHER = 1, -1, 0
# Columns of the result files, which an outcome can't share.
_TAKEN = ("penalty", "violation", "feasible", "plan_id", "generation", "seconds", "seed", "run", "weight")


@dataclass(frozen=True)
class Outcome:
    name: str
    label: str
    unit: str
    better: int
    periods: int | None = None  # None for a single number
    needs: str | None = None  # "neighbours", "coordinates" or "ages"
    whole: bool = False
    start: int = 0

    @property
    def slots(self) -> range:
        return range(self.start, self.start + (1 if self.periods is None else self.periods))

    @property
    def columns(self) -> list[str]:
        return [self.name] if self.periods is None else [f"{self.name}_{p + 1}" for p in range(self.periods)]

    @property
    def labels(self) -> list[str]:
        if self.periods is None:
            return [self.label]
        between = self.better == NEITHER  # the changes from one period to the next
        return [f"{self.label}, period {p}" + f" to {p + 1}" * between for p in range(1, self.periods + 1)]

    def read(self, values: np.ndarray) -> Any:
        """This outcome from one row of values, or from many."""
        part = values[..., self.start if self.periods is None else slice(self.start, self.slots.stop)]
        part = part.round().astype(np.int64) if self.whole else part
        return part.item() if part.ndim == 0 else part


def catalogue(settings: ProblemSettings) -> tuple[list[Outcome], list[Outcome]]:
    """The outcomes that are always measured, where the forest allows, and those measured only when used."""
    periods, products = settings.horizon.periods, list(settings.products)
    base = [
        Outcome("npv", "Net present value", "$", MORE),
        *(Outcome(name, name[:1].upper() + name[1:], "m³", MORE, periods) for name in products),
        Outcome("adjacency", "Neighbours cut together", "pairs", LESS, needs="neighbours", whole=True),
        Outcome("reserve_mst", "Reserve spanning tree", "m", LESS, needs="coordinates"),
        Outcome("reserve_value", "Reserve value", "quality-ha", MORE),
        Outcome("reserve_area", "Reserve area", "ha", MORE),
    ]
    extra = [
        Outcome("total_volume", "Total volume", "m³", MORE, periods),
        Outcome("harvest_change", "Change in harvest", "m³", NEITHER, periods - 1),
        *(Outcome(f"{name}_change", f"Change in {name}", "m³", NEITHER, periods - 1) for name in products),
        Outcome("ending_inventory", "Ending inventory", "m³", MORE),
        Outcome("old_forest", "Old forest", "ha", MORE, periods, "ages"),
        Outcome("reserve_patches", "Reserve patches", "patches", LESS, needs="neighbours", whole=True),
        Outcome("largest_reserve_patch", "Largest reserve patch", "ha", MORE, needs="neighbours"),
        Outcome("harvest_mst", "Harvest spanning tree", "m", LESS, periods, "coordinates"),
        Outcome("opening_excess", "Openings over the limit", "ha", LESS, needs="neighbours"),
    ]
    return base, extra


def refuse_clashes(outcomes: Iterable[Outcome]) -> None:
    seen = set(_TAKEN)
    for outcome in outcomes:
        names = {
            fold(name) for name in (outcome.name, *outcome.columns, f"{outcome.name}_deviation", f"{outcome.name}_sum")
        }
        if not outcome.name.strip() or names & seen:
            name = min(names & seen, default=outcome.name)
            raise InputError(f"{name!r} would name two outcomes or columns. Rename that product or goal.")
        seen |= names


def lay_out(outcomes: Iterable[Outcome]) -> dict[str, Outcome]:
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
