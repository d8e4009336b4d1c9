"""A problem's settings some years on. What they say of a period moves with that period's years."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from zonation.errors import some
from zonation.files.changes import nested
from zonation.files.spec import Limit, Lock, as_list
from zonation.files.table import as_text, fold
from zonation.forest.split import PARENT
from zonation.model.catalogue import catalogue
from zonation.model.each import in_short
from zonation.model.model import Model
from zonation.report.land_base import locked_stands
from zonation.schedules.schedule_table import Calendar
from zonation.schedules.unprotected import RESERVE, UNCUT

_BY_PERIOD = {"price", "price_scale", "volume", "haul_cost", "harvest_cost_per_ha", "planting_cost_per_ha"}
_BY_PERIOD |= {"cost_per_ha", "prices"}


@dataclass(frozen=True)
class Shift:
    old: Calendar
    new: Calendar

    @property
    def years(self) -> float:
        return self.new.first_year - self.old.first_year

    @property
    def source(self) -> np.ndarray:
        """For each new period, the old one that has its midpoint. Those beyond the old end take the last."""
        return np.minimum(self.old.period_of(self.new.midpoints + self.years), self.old.periods - 1)

    def moved(self, period: int) -> int:
        """The new period, from 1, in which an old one's actions fall. 0 if they are past, or beyond the new end."""
        found = int(self.new.period_of(self.old.midpoints[period - 1] - self.years)) + 1
        return found if found <= self.new.periods else 0


def next_settings(model: Model, shift: Shift, is_felled: np.ndarray, notes: list[str]) -> dict[str, Any]:
    """As a problem file has them. The caller names the files."""
    settings = model.settings
    barred = {one.name for one in catalogue(settings, 1) if one.is_barred}
    stated: dict[str, Any] = {
        table: {
            name: entry
            for name, entry in in_short(getattr(settings, table), model.outcomes.values()).items()
            if name not in model.own and not (table == "constraints" and name in barred and entry == Limit(max=0))
        }
        for table in ("goals", "constraints")
    }
    if model.own:
        notes.append(f"{some(model.own)} is written in Python, so the new problem lacks it. Add it with `with_goal`.")
    labels = {name: label for name, label in settings.report.labels.items() if name not in model.own}
    stated["report"] = settings.report.model_copy(update={"labels": labels})
    dumped = settings.model_copy(update=stated | {"scenarios": {}}).model_dump(by_alias=True, exclude_defaults=True)
    found = _shifted(dumped, shift, notes)
    found["horizon"] = {"periods": shift.new.periods, "period_years": shift.new.period_years}
    found["horizon"]["first_year"] = int(shift.new.first_year)
    found["locks"] = [moved for lock in settings.locks if (moved := _lock(model, lock, shift, is_felled))]
    for regime in found.get("regimes", {}).values():
        regime.get("shelterwood", {}).pop("since", None)  # the table of what is standing takes its place
    found["scenarios"] = {
        name: _shifted(nested(one.model_dump(exclude_defaults=True)), shift, notes)
        for name, one in settings.scenarios.items()
    }
    totals = [name for name, goal in stated["goals"].items() if goal.target and _is_a_total(model, name)]
    totals += [name for name in stated["constraints"] if _is_a_total(model, name)]
    if totals:
        notes.append(f"The figures for {some(dict.fromkeys(totals))} were set for the old horizon. Check them.")
    return {key: value for key, value in found.items() if value}


def by_the_old_ages(value: Any, column: str, old: str, is_filter: bool = False) -> Any:
    """The same settings, in which each filter of the stands reads `old` in place of `column`."""
    if isinstance(value, list):
        return [by_the_old_ages(item, column, old) for item in value]
    if not isinstance(value, dict):
        return value
    if is_filter:
        return {old if fold(key) == fold(column) else key: test for key, test in value.items()}
    return {
        key: item if key == "yields" else by_the_old_ages(item, column, old, key in ("where", "reserve_where"))
        for key, item in value.items()
    }


def _is_a_total(model: Model, name: str) -> bool:
    indicator = model.settings.indicators.get(name)
    return name == "npv" or bool(indicator and (indicator.across == "sum" or indicator.of == "npv"))


def _shifted(tables: dict[str, Any], shift: Shift, notes: list[str]) -> dict[str, Any]:
    found = dict(tables)
    for key in found.keys() & {"economics", "products", "regimes", "mills"}:
        found[key] = _lists(found[key], shift, False)
    for key in (key for key in ("goals", "constraints") if isinstance(found.get(key), dict)):
        moved = {name: _window(entry, shift) for name, entry in found[key].items()}
        notes += [
            f"{key}.{name} held only in years that are past, so it is left out."
            for name in moved
            if moved[name] is None
        ]
        found[key] = {name: entry for name, entry in moved.items() if entry is not None}
    return found


def _lists(value: Any, shift: Shift, is_by_period: bool) -> Any:
    if isinstance(value, dict):
        return {
            key: item if key == "where" else _lists(item, shift, is_by_period or key in _BY_PERIOD)
            for key, item in value.items()
        }
    if not isinstance(value, list | tuple):
        return value
    is_flat = not any(isinstance(item, dict) for item in value)
    if is_by_period and is_flat and len(value) == shift.old.periods:
        return [value[period] for period in shift.source]
    return [_lists(item, shift, False) for item in value]


def _window(entry: Any, shift: Shift) -> Any:
    """A goal or a limit. None if none of its periods is left."""
    if not isinstance(entry, dict):
        return entry
    found = dict(entry)
    also = _window(found.pop("also", None), shift)
    first = found.pop("from_period", None) or 1
    last = found.pop("to_period", None) or shift.old.periods
    source = shift.source + 1
    held = np.flatnonzero((source >= first) & (source <= last))
    if len(held) < (2 if found.get("flow") and len(held) < len(source) else 1):
        return also
    found |= {"from_period": int(held[0]) + 1} if held[0] else {}
    found |= {"to_period": int(held[-1]) + 1} if held[-1] < len(source) - 1 else {}
    for key in (key for key in ("target", "min", "max") if isinstance(found.get(key), list)):
        given = found[key]
        start = 1 if len(given) > last - first + 1 else first  # the list may cover all periods
        is_of_changes = len(given) in (last - first, shift.old.periods - 1) and len(given) != last - first + 1
        own = source[held[: len(held) - is_of_changes]] - start
        found[key] = [given[min(place, len(given) - 1)] for place in own]
    return found | ({"also": also} if also else {})


def _lock(model: Model, lock: Lock, shift: Shift, is_felled: np.ndarray) -> dict[str, Any] | None:
    """One that asks for a cut lets go of the stands that have had it."""
    forest = model.forest
    found = lock.model_dump(by_alias=True, exclude_defaults=True)
    held = locked_stands(forest, [lock])
    if lock.stands and (column := forest.table.find(PARENT)):  # the pieces are stands of their own now
        pieces = np.isin(forest.table.texts(column), [as_text(stand) for stand in lock.stands])
        held |= pieces
        found["stands"] = forest.ids[pieces | locked_stands(forest, [lock.model_copy(update={"where": {}})])].tolist()
    asked = {*as_list(lock.to), *as_list(lock.schedule), *as_list(lock.regime)}
    if asked <= {None, RESERVE, UNCUT}:
        return found
    if lock.schedule is not None:
        found["schedule"] = list(dict.fromkeys(_renamed(str(name), shift) for name in as_list(lock.schedule)))
    elif lock.to not in (None, "harvest"):
        found["to"] = sorted({shift.moved(int(period)) for period in as_list(lock.to)} - {0})
        if not found["to"]:
            return None
    if (held & is_felled).any():
        found.pop("where", None)
        found["stands"] = forest.ids[held & ~is_felled].tolist()
    return found if found.get("stands") or found.get("where") else None


def _renamed(name: str, shift: Shift) -> str:
    """Such as "managed: thin 1, cut 4" for "managed: thin 2, cut 5"."""
    regime, colon, steps = name.rpartition(": ")
    moved = [(word, shift.moved(int(period))) for word, period in re.findall(r"(cut|thin) (\d+)", steps)]
    left = ", ".join(f"{word} {period}" for word, period in moved if period)
    return name if not moved else f"{regime}{colon}{left}" if left else UNCUT
