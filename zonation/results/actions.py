"""A plan as a list of the things to be done."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from zonation.model.model import Model
from zonation.model.routing import traffic_of
from zonation.results.stand_table import area_columns
from zonation.schedules.ages import ages_at_openings
from zonation.schedules.schedule_table import ACTIONS, ROUNDING, ScheduleTable, product_account
from zonation.schedules.stand_map import label_patches


@dataclass(frozen=True, kw_only=True)
class Doings:
    """What is done under some schedules. Each matrix has a row for each of them, and a column for each period."""

    table: ScheduleTable  # of those schedules alone
    done: csr_array  # places in ACTIONS
    ages: csr_array | None
    volumes: dict[str, csr_array]
    value: csr_array | None  # not discounted. With roads, a schedule alone has none

    @staticmethod
    def of(model: Model, rows: np.ndarray) -> "Doings":
        forest, settings = model.forest, model.settings
        needed = {"action", "age_at_action", "npv", *map(product_account, settings.products)}
        accounts = {name: account for name, account in model.schedules.accounts.items() if name in needed}
        table = replace(model.schedules, accounts=accounts, deferred={}).take(rows)
        volumes = {name: table.accounts[product_account(name)].amounts for name in settings.products}
        if "action" in table.accounts:
            ages = table.accounts["age_at_action"].amounts
        else:
            ages = None if forest.age is None or not table.calendar.periods else ages_at_openings(table, forest.age)
        growth = (1 + settings.economics.discount_rate) ** table.calendar.midpoints
        is_priced = "npv" in table.accounts and table.network is None
        value = csr_array(table.accounts["npv"].amounts * growth) if is_priced else None
        return Doings(table=table, done=table.actions(), ages=ages, volumes=volumes, value=value)


def action_table(model: Model, plan: np.ndarray) -> pd.DataFrame:
    """A row for each action, by period and then stand. A column that the inputs don't allow for is left out."""
    forest, settings, doings = model.forest, model.settings, Doings.of(model, model.schedules.rows(plan))
    table, done, ages, volumes = doings.table, doings.done, doings.ages, doings.volumes  # a row for each stand
    period, stand = done.T.tocsr().nonzero()

    def at_each(matrix: csr_array) -> np.ndarray:
        return matrix[stand, period] if len(stand) else np.zeros(0, matrix.dtype)

    calendar, opens = table.calendar, at_each(table.opens)
    columns = {
        "stand_id": forest.ids[stand],
        "period": period + 1,
        "year": calendar.first_year + calendar.midpoints[period],
    }
    columns |= {"action": np.array(ACTIONS, dtype=object)[at_each(done)], "zone": table.zones[stand]}
    columns |= {} if table.regimes is None else {"regime": table.regimes[stand]}
    if ages is not None:
        columns["age"] = np.where(opens | ("action" in table.accounts), at_each(ages), np.nan)
    columns |= area_columns("area", table.worked_area(forest.area)[stand], settings.units) if forest.has_area else {}
    columns |= {settings.units.volume_column(name): at_each(matrix) for name, matrix in volumes.items()}
    if doings.value is not None:
        columns |= {"value": at_each(doings.value), "npv": at_each(table.accounts["npv"].amounts)}
    elif table.network is not None:
        traffic = traffic_of(model, plan)
        value = at_each(traffic.net_value(plan))
        columns |= {"value": value, "npv": value * traffic.haulier.discount[period]}
    if forest.pairs is not None and forest.has_area:
        columns |= _openings(model, table, stand, period, opens)
    return pd.DataFrame(columns)


def _openings(model: Model, table: ScheduleTable, stand: np.ndarray, period: np.ndarray, opens: np.ndarray) -> dict:
    """The opening that each cut is part of when it is made: with it are earlier cuts that haven't greened up."""
    layout, times, green_up = model.stands.map, table.calendar.midpoints, model.settings.rules.green_up or 0
    cut, place = table.opens[layout.stands].tocsc(), table.on_map.cumsum() - 1
    number, area, count = np.zeros(len(stand), np.int64), np.full(len(stand), np.nan), 0
    for now in np.unique(period[opens]):
        is_open = cut[:, min(np.searchsorted(times, times[now] - green_up + ROUNDING), now) : now + 1].sum(axis=1) > 0
        if table.cutover is not None:
            is_open |= table.cutover[layout.stands] > now
        patch, own = label_patches(layout, is_open), opens & (period == now)
        number[own] = count + 1 + pd.factorize(patch[place[stand[own]]])[0]
        area[own], count = np.bincount(patch, layout.area * is_open)[patch[place[stand[own]]]], number.max()
    units = model.settings.units
    return {"opening": pd.arrays.IntegerArray(number, ~opens)} | area_columns("opening", area * units.hectares, units)
