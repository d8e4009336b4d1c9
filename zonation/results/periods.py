"""What a plan comes to in each period."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from zonation.errors import InputError
from zonation.model.model import Model
from zonation.results.actions import Doings
from zonation.schedules.regime_rows import AREA_REMOVED
from zonation.schedules.schedule_table import ACTIONS, FINAL_CUTS

STOCK = "growing_stock"


@dataclass(frozen=True, kw_only=True)
class Column:
    name: str
    label: str
    unit: str
    amounts: csr_array | None  # (schedule, period), unless that is too large to hold, or depends on the roads
    per: csr_array | None = None  # for a mean: what the amounts are divided by
    adds_up: bool = True  # over the periods


def period_columns(model: Model, rows: np.ndarray) -> list[Column]:
    """For these rows of the table of schedules, in order. The model alone decides which columns there are."""
    forest = model.forest
    table = model.schedules
    settings = model.settings
    units = settings.units
    doings, columns = Doings.of(model, rows), []
    sizes = table.worked_area(forest.area / units.hectares) if forest.has_area else np.ones(len(forest))
    size = sizes[table.stand[rows], None]
    word, unit = ("Area", units.area) if forest.has_area else ("Stands", "")

    def where(actions: tuple[str, ...]) -> csr_array:
        return csr_array(sum(doings.done == ACTIONS.index(action) for action in actions) * size)

    cut, thinned = where(FINAL_CUTS), where(("thinning",))
    if table.has_openings:
        # Without volumes, there is no column of thinnings to tell it from.
        label = f"{word} cut" if doings.volumes else f"{word} under final cuts"
        columns.append(Column(name="area_cut", label=label, unit=unit, amounts=cut))
    if doings.volumes and (settings.schedules or any(regime.thinnings for regime in settings.regimes.values())):
        label = f"{word} thinned" if table.has_openings else f"{word} harvested"
        columns.append(Column(name="area_thinned", label=label, unit=unit, amounts=thinned))
    if AREA_REMOVED in table.accounts:
        columns.append(Column(name=AREA_REMOVED, label="Area of removal cuts", unit=unit, amounts=where(("removal",))))
    columns += [
        Column(name=name, label=model.outcomes[name].label, unit=units.volume, amounts=amounts)
        for name, amounts in doings.volumes.items()
    ]
    if table.network is not None or (doings.value is not None and table.accounts["npv"].amounts.nnz):
        columns.append(Column(name="cash_flow", label="Cash flow", unit=units.money, amounts=doings.value))
    if STOCK in (*table.accounts, *table.deferred):
        amounts = _stock(model, rows)
        columns.append(Column(name=STOCK, label="Growing stock", unit=units.volume, amounts=amounts, adds_up=False))
    if doings.ages is not None and table.has_openings:
        ages = csr_array(cut * doings.ages)
        columns.append(Column(name="harvest_age", label="Mean age at harvest", unit="years", amounts=ages, per=cut))
    return [replace(column, label=settings.report.label(column.name, column.label)) for column in columns]


def _stock(model: Model, rows: np.ndarray) -> csr_array | None:
    try:
        stock = model.schedules.account(STOCK, rows)
    except InputError:
        return None
    return stock.amounts if stock else None


def period_figures(columns: list[Column], shares: csr_array, periods: int) -> np.ndarray:
    """(plan, column, period), with the whole horizon as one more period. `shares` is (plan, schedule)."""

    def summed(amounts: csr_array) -> np.ndarray:
        sums = (shares @ amounts).toarray()
        return np.column_stack([sums, sums.sum(axis=1)])

    figures = np.empty((shares.shape[0], len(columns), periods + 1))
    for place, column in enumerate(columns):
        figures[:, place] = np.nan if column.amounts is None else summed(column.amounts)
        if column.per is not None:
            per = summed(column.per)
            figures[:, place] /= np.where(per > 0, per, np.nan)
        if not column.adds_up:
            figures[:, place, -1] = np.nan
    return figures
