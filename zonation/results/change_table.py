"""What a plan does otherwise than its baseline."""

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.measures.sums.change_outcomes import changed_periods
from zonation.model.model import Model
from zonation.results.stand_table import area_columns
from zonation.schedules.schedule_table import ACTIONS, UNPLANNED, ScheduleTable

SHIFTS = ("unchanged", "later actions differ", "earlier", "later", "other action", "added", "dropped", "other schedule")
_WORDS = np.array(["none", *ACTIONS[1:], "cut"], dtype=object)


def shifts(table: ScheduleTable, rows: np.ndarray) -> np.ndarray:
    """What each of these schedules does to its stand's next action, as places in SHIFTS."""
    assert table.baseline is not None
    changed = changed_periods(table, rows) & table.forested[table.stand[rows], None]
    if not table.knows_actions:
        return SHIFTS.index("other schedule") * changed.any(axis=1)
    planned = table.baseline.actions[table.stand[rows]]
    done = table.actions()[rows].astype(np.int8).toarray() * (planned != UNPLANNED)
    never = table.calendar.periods
    then, now = (np.where((one > 0).any(axis=1), (one > 0).argmax(axis=1), never) for one in (planned, done))
    cases = {
        "unchanged": ~changed.any(axis=1),
        "added": then == never,
        "dropped": now == never,
        "earlier": now < then,
        "later": now > then,
        "other action": changed.argmax(axis=1) == now,
    }
    return np.select(list(cases.values()), list(map(SHIFTS.index, cases)), SHIFTS.index("later actions differ"))


def change_table(model: Model, plan: np.ndarray) -> pd.DataFrame:
    """A row for each stand and period that counts in `changed_area`."""
    table = model.schedules
    old = table.baseline
    if old is None:
        raise InputError("This problem has no earlier plan to compare with. Name one under [baseline].")
    rows = table.rows(plan)
    period, stand = (changed_periods(table, rows) & table.forested[:, None]).T.nonzero()
    columns = {"stand_id": model.forest.ids[stand]}
    if table.knows_actions:
        columns["period"] = period + 1
        columns["year"] = table.calendar.first_year + table.calendar.midpoints[period]
        columns["baseline"] = _WORDS[old.actions[stand, period]]
        columns["action"] = _WORDS[table.actions()[rows].toarray()[stand, period]]
        columns["next_action"] = np.array(SHIFTS, dtype=object)[shifts(table, rows)[stand]]
    else:
        columns |= {"baseline": old.names[stand], "schedule": table.name_of(rows[stand])}
    return pd.DataFrame(
        columns | area_columns("area", table.worked_area(model.forest.area)[stand], model.settings.units)
    )
