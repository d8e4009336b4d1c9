"""Indicators of area: all that is forested, or the part within a range of ages, whatever the source."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from zonation.errors import setting_error
from zonation.files.spec import HECTARES, AgeRange, ProblemSettings
from zonation.files.table import fold
from zonation.forest.forest import Forest
from zonation.limits import MAX_TABLE_CELLS
from zonation.schedules.ages import need_ages, regeneration_delays
from zonation.schedules.rules import SAY_OPENS
from zonation.schedules.schedule_table import (
    ACTIONS,
    FINAL_CUTS,
    ROUNDING,
    Account,
    ScheduleTable,
    indicator_account,
    selection_account,
)

AGE = "age"  # a simulator's column, and the account in which it hands that over


def with_area_indicators(
    forest: Forest, table: ScheduleTable, settings: ProblemSettings, outcomes: list[str]
) -> ScheduleTable:
    """A column or another outcome that is called area comes first. The source has already read such a column."""
    accounts = {name: account for name, account in table.accounts.items() if name != AGE}
    for name, indicator in settings.indicators.items():
        column = accounts.get(indicator_account(name))
        is_outcome = any(fold(other) == "area" for other in outcomes if other != name)
        if indicator.is_of_area and column and (factor := _column_to_unit(forest, settings)) != 1:
            accounts[indicator_account(name)] = column = replace(column, amounts=column.amounts * factor)
        if not indicator.is_of_area or (not indicator.age and (column or is_outcome)):
            continue
        place = f"indicators.{name}"
        if len(table) * table.calendar.periods > MAX_TABLE_CELLS:
            raise setting_error(place, f"schedules x periods is over the limit of {MAX_TABLE_CELLS:,}. Use fewer.")
        if column is None:
            amounts = _hectares(forest, table, name) / settings.units.hectares
        else:
            amounts = column.amounts.toarray()
        if indicator.age:
            amounts = amounts * _share_within(forest, table, settings, indicator.age, f"{place}.age")
        amounts = np.broadcast_to(amounts, (len(table), max(table.calendar.periods, 1)))
        accounts[indicator_account(name)] = Account(csr_array(amounts), by_period=table.calendar.periods > 0)
    return replace(table, accounts=accounts)


def _column_to_unit(forest: Forest, settings: ProblemSettings) -> float:
    """A column called area is in the unit of its table's areas, or in that which its values are given for."""
    given = settings.schedules
    per = given.per if given else forest.volume_per
    unit = "acres" if per == "acre" else given.area_unit if given and per == "stand" else "ha"
    return HECTARES[unit] / settings.units.hectares


def _hectares(forest: Forest, table: ScheduleTable, name: str) -> np.ndarray:
    if not forest.has_area:
        raise setting_error(
            f"indicators.{name}.of", "needs the stands' areas. Give polygons, or schedules.columns.area."
        )
    hectares = ((forest.area * table.forested)[table.stand] * table.selections.get(name, 1))[:, None]
    counted = table.accounts.get(selection_account(name))
    return hectares if counted is None else hectares * counted.amounts.toarray()


def _share_within(
    forest: Forest, table: ScheduleTable, settings: ProblemSettings, ages: AgeRange, setting: str
) -> np.ndarray:
    """Of each schedule's stand, at each midpoint after its cuts. Land that waits for its crop has the age 0."""

    def within(age: np.ndarray) -> np.ndarray:
        age = np.maximum(age, 0)
        return (age >= (ages.min or 0) - ROUNDING) & (age <= (np.inf if ages.max is None else ages.max) + ROUNDING)

    if AGE in table.accounts:
        return within(table.accounts[AGE].amounts.toarray())
    if not table.has_openings:
        raise setting_error(setting, f"needs each period's ages. Give the table a column `age`. Or else: {SAY_OPENS}")
    times = table.calendar.midpoints
    today = need_ages(forest, table.forested, setting)
    born = -today[table.stand]
    delay = regeneration_delays(forest, table, settings, np.arange(len(table)))
    cuts = _final_cuts(table).tocsc()
    share = np.empty((len(table), len(times)), dtype=bool)
    for period, time in enumerate(times):
        cut = cuts.indices[cuts.indptr[period] : cuts.indptr[period + 1]]
        born[cut] = time + delay[cut]
        share[:, period] = within(time - born)
    if table.workable is None:
        return share
    spared = today if forest.spared_age is None else np.nan_to_num(forest.spared_age)
    untouched = 1.0 * within(spared[:, None] + times)[table.stand]
    return untouched + (share - untouched) * table.workable[table.stand, None]


def _final_cuts(table: ScheduleTable) -> csr_array:
    """Not every one leaves an opening."""
    if "action" not in table.accounts:
        return table.opens
    return sum(table.accounts["action"].amounts == ACTIONS.index(action) for action in FINAL_CUTS)
