"""What was done in the years that have passed: the plan's actions, or the events that took their place."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from zonation.files.ids import UNKNOWN, unknown_stands
from zonation.files.reader import Reader
from zonation.files.table import Table
from zonation.forest.forest import Forest
from zonation.model.model import Model
from zonation.schedules.action_words import PLANNED, action_codes
from zonation.schedules.old_plan import is_dated
from zonation.schedules.schedule_table import ANY_CUT, ROUNDING

BURNT, POSTPONED = ANY_CUT + 1, ANY_CUT + 2
THINNED = PLANNED["thinned"]
_WORDS = PLANNED | {"burnt": BURNT, "postponed": POSTPONED}


@dataclass(frozen=True, kw_only=True)
class Events:
    """Each array has an entry for each."""

    stand: np.ndarray
    time: np.ndarray  # years from the old plan's start
    action: np.ndarray
    share: np.ndarray  # that a thinning took, or NaN
    is_planned: np.ndarray


def what_happened(model: Model, plan: np.ndarray, years: int, source: Any, notes: list[str]) -> Events:
    """A stand that has events gets those, and none of the plan's actions."""
    table = model.schedules
    done = table.actions()[table.rows(plan)].tocoo()
    time = table.calendar.midpoints[done.col]
    events = _read(source, model, years, notes)
    kept = (time < years - ROUNDING) & ~np.isin(done.row, events.stand)
    return Events(
        stand=np.append(done.row[kept], events.stand),
        time=np.append(time[kept], events.time),
        action=np.append(done.data[kept], events.action),
        share=np.append(np.full(kept.sum(), np.nan), events.share),
        is_planned=np.append(np.ones(kept.sum(), bool), events.is_planned),
    )


def _read(source: Any, model: Model, years: int, notes: list[str]) -> Events:
    forest = model.forest
    if source is None:
        none = np.zeros(0, np.int64)
        return Events(stand=none, time=none, action=none, share=none, is_planned=none > 0)
    table = Reader().table(source, ("stand_id", forest.id_column, "year", "action", "share"), label="the events")
    notes += table.notes
    table, stand = _of_stands(table, forest)
    action = action_codes(table, table.need("action", "the events"), _WORDS)
    time = _times(table, action, model.schedules.calendar.first_year, years)
    return Events(
        stand=stand, time=time, action=action, share=_shares(table, action), is_planned=np.zeros(len(stand), bool)
    )


def _of_stands(table: Table, forest: Forest) -> tuple[Table, np.ndarray]:
    """With a row for each piece of a stand that was split."""
    column = table.find("stand_id", forest.id_column) or table.need("stand_id", "the events")
    place, stand = forest.named(table.texts(column))
    table = table.take(place)
    if (stand == UNKNOWN).any():
        raise unknown_stands(table, column, stand, "this forest")
    return table, stand


def _times(table: Table, action: np.ndarray, first_year: float, years: int) -> np.ndarray:
    """A postponement needs no year."""
    column = table.need("year", "the events")
    given = table.numbers(column, empty=np.nan, least=0)
    time = np.where(action == POSTPONED, 0, given - first_year)
    if len(wrong := np.flatnonzero(~((time >= 0) & (time <= years)))):
        advice = f"Give a year from {first_year:g} to {first_year + years:g}."
        if not is_dated(first_year):
            advice += " This problem has no horizon.first_year in the calendar, so it counts its years from 0."
        raise table.fault(wrong, column, "is not among the years that have passed", advice)
    return time


def _shares(table: Table, action: np.ndarray) -> np.ndarray:
    if not (column := table.find("share")):
        return np.full(len(table), np.nan)
    share = table.numbers(column, empty=np.nan, least=0)
    if len(wrong := np.flatnonzero((action == THINNED) & ((share >= 1) | (share == 0)))):
        raise table.fault(wrong, column, "is not between 0 and 1", "Give the fraction that was thinned, such as 0.3.")
    if len(wrong := np.flatnonzero((action != THINNED) & (share > 0) & (share != 1))):
        advice = "Any other event takes the whole stand. If a part was lost, call it thinned."
        raise table.fault(wrong, column, "is only for a thinning", advice)
    return share
