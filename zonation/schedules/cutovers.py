"""Today's cutovers: a stand that is younger than the green-up is an opening before the plan cuts anything."""

from dataclasses import replace

import numpy as np

from zonation.errors import some
from zonation.files.spec import Rules
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.schedules.schedule_table import ROUNDING, ScheduleTable


def with_cutovers(forest: Forest, table: ScheduleTable, rules: Rules) -> ScheduleTable:
    """A stand's age is taken for the years since its cut. It is open while that is below the green-up."""
    if not (rules.cutovers and rules.green_up) or forest.age is None or forest.pairs is None:
        if rules.bare_cutovers:
            forest.notes.append("rules.bare_cutovers plays no part without ages, neighbours, a green_up and cutovers.")
        return table
    bare = rules.bare_cutovers
    was_cut = matching(forest.table, bare, "rules.bare_cutovers") if isinstance(bare, dict) and bare else bool(bare)
    age = np.where(table.forested | (forest.age > 0) | was_cut, np.nan_to_num(forest.age, nan=np.inf), np.inf)
    if forest.years_open is not None:
        age = np.where(np.isnan(forest.years_open), age, forest.years_open)
    periods = np.searchsorted(table.calendar.midpoints, rules.green_up - age - ROUNDING).astype(np.uint8)
    if not periods.any():
        return table
    forest.notes.append(
        f"{np.count_nonzero(periods):,} stand(s) are younger than the green-up, so they count as openings that are "
        f"already there: {some(forest.ids[periods > 0])}. To ignore them, set cutovers = false under [rules]."
    )
    return replace(table, cutover=periods)
