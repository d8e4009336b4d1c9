"""The stands that count for an indicator with `each` or `percent`, in their groups."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from zonation.errors import Faults, setting_error, some
from zonation.files.ids import loose
from zonation.files.spec import Indicator, ProblemSettings
from zonation.files.table import fold
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.limits import MAX_GROUP_FIGURES
from zonation.schedules.schedule_table import NO_GROUP, Labels, ScheduleTable


def with_groups(forest: Forest, table: ScheduleTable, settings: ProblemSettings) -> ScheduleTable:
    faults = Faults()
    groups = {}
    for name, indicator in settings.indicators.items():
        with faults.gather():
            if indicator.each or indicator.percent:
                groups[name] = _groups(forest, table, indicator, f"indicators.{name}")
    faults.stop()
    if sum(len(one.texts) for one in groups.values()) * max(table.calendar.periods, 1) > MAX_GROUP_FIGURES:
        counts = some(f"{name} has {len(one.texts):,}" for name, one in groups.items())
        raise setting_error(
            "indicators",
            f"groups x periods is over the limit of {MAX_GROUP_FIGURES:,} ({counts}). "
            "Name a column with fewer values in `each`.",
        )
    return replace(table, groups=groups)


def _groups(forest: Forest, table: ScheduleTable, indicator: Indicator, place: str) -> Labels:
    stands = forest.table
    if indicator.percent and not forest.has_area:
        raise setting_error(f"{place}.percent", "needs the stands' areas. Give polygons, or schedules.columns.area.")
    # A condition on a simulator's rows picks what is added up, and leaves the whole stand in the total.
    of_stands = {key: test for key, test in indicator.where.items() if stands.find(key)}
    counts = matching(stands, of_stands, f"{place}.where") & table.forested
    if indicator.percent:
        counts &= forest.area > 0
    if indicator.each is None:
        return Labels(np.array([""], dtype=object), np.where(counts, 0, NO_GROUP))
    if not stands.find(indicator.each) and indicator.each in stands.all_columns:
        raise setting_error(f"{place}.each", f"{indicator.each!r} changes within a stand. Name a column that doesn't.")
    codes, texts = stands.coded(stands.need(indicator.each, f"{place}.each"))
    if (blank := counts & (texts == "")[codes]).any():
        forest.notes.append(
            f"{place}.each: stand {some(forest.ids[blank])} has no {indicator.each}, and so is in none of its groups."
        )
    counts &= ~blank
    if not counts.any():
        raise setting_error(f"{place}.each", f"{indicator.each!r} is empty in every stand that counts. Name another.")
    # Values that a `where` would take for one, such as PL and pl, are one group.
    alike = pd.factorize(np.array([fold(loose(text)) for text in texts], dtype=object))[0]
    spelling = np.unique(alike, return_index=True)[1][alike][codes]
    used = sorted(np.unique(spelling[counts]), key=lambda code: _natural(texts[code]))
    places = np.full(len(texts), NO_GROUP)
    places[used] = np.arange(len(used))
    return Labels(texts[used], np.where(counts, places[spelling], NO_GROUP))


def _natural(text: str) -> list:
    """So that unit 9 comes before unit 10."""
    return [(len(part), part) if place % 2 else part.casefold() for place, part in enumerate(re.split(r"(\d+)", text))]
