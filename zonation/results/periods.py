"""What a plan comes to in each period."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from zonation.errors import InputError
from zonation.model.model import Model
from zonation.results.actions import Doings
from zonation.schedules.regime_rows import AREA_REMOVED
from zonation.schedules.schedule_table import ACTIONS, FINAL_CUTS


@dataclass(frozen=True, kw_only=True)
class Column:
    name: str
    label: str
    unit: str
    amounts: csr_array  # (schedule, period)
    per: csr_array | None = None  # for a mean: what the amounts are divided by
    adds_up: bool = True  # over the periods


def period_columns(model: Model, rows: np.ndarray) -> list[Column]:
    """For these rows of the table of schedules, in order. A column that the inputs don't allow for is left out."""
    forest, table, units = model.forest, model.schedules, model.settings.units
    doings, columns = Doings.of(model, rows), []
    size = (table.worked_area(forest.area) if forest.has_area else np.ones(len(forest)))[table.stand[rows], None]
    word, unit = ("Area", "ha") if forest.has_area else ("Stands", "")

    def where(actions: tuple[str, ...]) -> csr_array:
        return csr_array(sum(doings.done == ACTIONS.index(action) for action in actions) * size)

    cut, thinned = where(FINAL_CUTS), where(("thinning",))
    if table.has_openings:
        columns.append(Column(name="area_cut", label=f"{word} cut", unit=unit, amounts=cut))
    if doings.volumes:
        label = f"{word} thinned" if table.has_openings else f"{word} harvested"
        columns.append(Column(name="area_thinned", label=label, unit=unit, amounts=thinned))
    if AREA_REMOVED in table.accounts:
        columns.append(Column(name=AREA_REMOVED, label="Area of removal cuts", unit=unit, amounts=where(("removal",))))
    columns += [
        Column(name=name, label=model.outcomes[name].label, unit=units.volume, amounts=amounts)
        for name, amounts in doings.volumes.items()
    ]
    if doings.value is not None and doings.value.nnz:
        columns.append(Column(name="cash_flow", label="Cash flow", unit=units.money, amounts=doings.value))
    with suppress(InputError):  # too large to hold
        if (stock := table.account("growing_stock", rows)) is not None:
            amounts = stock.amounts
            columns.append(
                Column(name="growing_stock", label="Growing stock", unit=units.volume, amounts=amounts, adds_up=False)
            )
    if doings.ages is not None and table.has_openings:
        ages = csr_array(cut * doings.ages)
        columns.append(Column(name="harvest_age", label="Mean age at harvest", unit="years", amounts=ages, per=cut))
    return columns


def period_figures(columns: list[Column], shares: csr_array, periods: int) -> np.ndarray:
    """(plan, column, period), with the whole horizon as one more period. `shares` is (plan, schedule)."""

    def summed(amounts: csr_array) -> np.ndarray:
        sums = (shares @ amounts).toarray()
        return np.column_stack([sums, sums.sum(axis=1)])

    figures = np.empty((shares.shape[0], len(columns), periods + 1))
    for place, column in enumerate(columns):
        figures[:, place] = summed(column.amounts)
        if column.per is not None:
            per = summed(column.per)
            figures[:, place] /= np.where(per > 0, per, np.nan)
        if not column.adds_up:
            figures[:, place, -1] = np.nan
    return figures
