"""How much of the forest a plan treats otherwise than an earlier plan did."""

import numpy as np
from scipy.sparse import csr_array

from zonation.files.spec import ProblemSettings
from zonation.measures.declaration import LESS, Declaration, Inputs
from zonation.measures.sums.sum_measure import Sum
from zonation.schedules.old_plan import differs
from zonation.schedules.plan_file import rows_named
from zonation.schedules.schedule_table import ALL, ScheduleTable

CHANGED_AREA = "changed_area"


def change_outcomes(settings: ProblemSettings, periods: int) -> list[Declaration]:
    declared = Declaration(
        name=CHANGED_AREA,
        label="Area changed",
        unit=settings.units.area,
        better=LESS,
        periods=periods or None,
        asked_for=True,
        measure=_changed_area,
    )
    return [] if settings.baseline is None else [declared]


def changed_periods(table: ScheduleTable, rows: np.ndarray | slice = ALL) -> np.ndarray:
    """(schedule, period). Where nothing says what is done when, another schedule is one change, at the start."""
    old = table.baseline
    assert old is not None
    stand = table.stand[rows]
    if table.knows_actions:
        return differs(table.actions()[rows].astype(np.int8).toarray(), old.actions[stand])
    planned = rows_named(table, np.arange(len(old.names)), old.names)
    changed = np.zeros((len(stand), max(table.calendar.periods, 1)), bool)
    changed[:, 0] = (np.arange(len(table))[rows] != planned[stand]) & (old.names[stand] != "")
    return changed


def _changed_area(inputs: Inputs) -> Sum:
    table = inputs.table
    area = table.worked_area(inputs.area)
    return Sum((csr_array(csr_array(changed_periods(table)) * area[table.stand, None]),))
