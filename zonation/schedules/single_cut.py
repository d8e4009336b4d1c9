"""The thesis's source of schedules: gene 0 leaves a stand standing, and gene p clear-cuts it in period p."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from zonation.errors import Faults, InputError, setting_error
from zonation.files.headers import basis_notes
from zonation.files.no_data import no_data_notes
from zonation.files.reader import Reader
from zonation.files.spec import ProblemSettings, as_list
from zonation.forest.forest import Forest
from zonation.limits import MAX_TABLE_CELLS
from zonation.schedules.curves import Curves
from zonation.schedules.economics import harvest_cost, product_share, refuse_odd_amounts, stumpage, volume_basis
from zonation.schedules.growth import Growth, curve_indicators, even_calendar, indicator_stands, workable_share
from zonation.schedules.sanity_checks import inventory_notes
from zonation.schedules.schedule_table import (
    ALL,
    Account,
    Calendar,
    ScheduleTable,
    indicator_account,
    product_account,
    reserve_accounts,
)


@dataclass(frozen=True)
class Stock:
    """What stands in each period under each schedule. It is large, so it is made only on request."""

    factors: np.ndarray  # (2, stand, period): if uncut until then, and if cut that many periods before
    workable: np.ndarray | None

    def __call__(self, rows: np.ndarray | slice = ALL) -> Account:
        (uncut, regrown), periods = self.factors, self.factors.shape[2]
        stand, gene = np.divmod(np.arange(len(uncut) * (periods + 1))[rows], periods + 1)
        if len(stand) * periods > MAX_TABLE_CELLS:
            raise InputError(
                f"A stock for stands x periods x periods is over the limit of {MAX_TABLE_CELLS:,}. Use fewer."
            )
        since = (np.arange(periods) - np.append(periods, np.arange(periods))[:, None]).astype(np.int8)[gene]
        stock = np.where(since < 0, uncut[stand], regrown[stand[:, None], np.maximum(since, 0)])
        if self.workable is not None:
            stock += (uncut[stand] - stock) * (1 - self.workable)[stand, None]
        return Account(csr_array(stock), by_period=True)


@dataclass(frozen=True, kw_only=True)
class SingleCuts:
    """These schedules as arrays with a row for each stand and a column for each gene, as result folders keep them."""

    value: np.ndarray  # discounted net revenue
    volume: np.ndarray  # (stand, gene, product)
    ending: np.ndarray  # volume standing at the end of the horizon
    allowed: np.ndarray
    forested: np.ndarray
    stock: np.ndarray | None = None  # the factors of a Stock, which the first release didn't keep
    workable: np.ndarray | None = None

    def as_table(self, forest: Forest, settings: ProblemSettings) -> ScheduleTable:
        stands, genes = self.allowed.shape
        is_cut = np.tile(np.arange(genes) > 0, stands)
        periods, starts = np.tile(np.arange(genes - 1, dtype=np.int32), stands), np.append(0, is_cut.cumsum())

        def in_its_period(amounts: np.ndarray) -> csr_array:
            entries = (amounts[:, 1:].ravel(), periods, starts.astype(np.int32))
            matrix = csr_array(entries, shape=(len(is_cut), genes - 1), copy=True)
            matrix.eliminate_zeros()
            return matrix

        reserve = ~is_cut & self.forested.repeat(genes)
        accounts = {
            "npv": Account(in_its_period(self.value), by_period=True),
            "ending_inventory": Account.single(self.ending),
        }
        for index, name in enumerate(settings.products):
            accounts[product_account(name)] = Account(in_its_period(self.volume[:, :, index]), by_period=True)
        return ScheduleTable(
            start=np.arange(stands + 1) * genes,
            forested=self.forested,
            calendar=even_calendar(settings),
            workable=self.workable,
            deferred={} if self.stock is None else {"growing_stock": Stock(self.stock, self.workable)},
            allowed=self.allowed.ravel(),
            reserve=reserve,
            opens=in_its_period(np.ones(self.allowed.shape, dtype=bool)),
            accounts=accounts | reserve_accounts(forest.area.repeat(genes), forest.quality.repeat(genes), reserve),
        )

    @staticmethod
    def of(table: ScheduleTable, settings: ProblemSettings) -> "SingleCuts":
        """The inverse of `as_table`."""

        def dense(account: str) -> np.ndarray:
            return table.accounts[account].amounts.sum(axis=1).reshape(len(table.counts), -1)

        return SingleCuts(
            value=dense("npv"),
            volume=np.stack([dense(product_account(name)) for name in settings.products], axis=2),
            ending=dense("ending_inventory"),
            allowed=table.allowed.reshape(len(table.counts), -1),
            forested=table.forested,
            stock=getattr(table.deferred.get("growing_stock"), "factors", None),
            workable=table.workable,
        )


def single_cut_schedules(
    forest: Forest, settings: ProblemSettings, reader: Reader, outcomes: list[str], faults: Faults
) -> ScheduleTable:
    calendar, growth = even_calendar(settings), None
    periods = calendar.periods
    if len(forest) * periods * (len(settings.products) + 2) > MAX_TABLE_CELLS:
        raise InputError(f"Stands x periods x (products + 2) is over the limit of {MAX_TABLE_CELLS:,}. Use fewer.")
    volume = np.zeros((len(forest), periods + 1, len(settings.products)))
    ending, regrowth, cash = (
        np.zeros(volume.shape[:2]),
        np.zeros((len(forest), periods)),
        np.zeros((len(forest), periods)),
    )
    shares: dict[str, np.ndarray] = {}
    with faults.gather():
        if settings.yields is not None:
            growth = Growth.read(forest, settings, reader)
    for index, (name, product) in enumerate(settings.products.items()):
        with faults.gather():
            shares[name] = product_share(forest, name, product)
            part = (volume_basis(forest) * shares[name])[:, None]
            if product.volume is not None:
                volume[:, 1:, index] = part * _volume_columns(forest, name, product.volume, periods)
                ending[:, 0] += volume[:, -1, index]
            elif settings.yields is None:
                raise setting_error(f"products.{name}", "has no `volume`. Name its column, or add [yields] curves.")
            elif growth is not None:
                grown, young = _stock_factors(growth, growth.volumes[product.curve], calendar)
                volume[:, 1:, index] = part * grown
                ending += part * _ending(growth, growth.volumes[product.curve], calendar)
                regrowth += part * young
        with faults.gather():
            has_some = volume[:, :, index].max(axis=1) > 0
            cash += volume[:, 1:, index] * stumpage(forest, name, product, settings.economics, has_some, periods)
    forested, workable, stocks = volume.max(axis=(1, 2)) > 0, None, {}
    with faults.gather():
        cash -= harvest_cost(forest, settings.economics, forested, periods) * (forest.area * forested)[:, None]
    with faults.gather():
        workable = workable_share(forest, settings, forested)
    kept = indicator_stands(forest, settings, faults)
    with faults.gather():
        for name, column in curve_indicators(settings, growth, outcomes).items():
            assert growth is not None
            factors = _stock_factors(growth, growth.table.read(growth.table.of_stand, column, None), calendar)
            counted = volume_basis(forest) * forested * kept.pop(name, 1)
            stocks[indicator_account(name)] = Stock(factors * counted[:, None], workable)()
    refuse_odd_amounts(forest, forested, (cash, volume), faults)
    forest.notes += inventory_notes(forest, settings, forested, shares)
    stock = np.stack([volume[:, 1:].sum(axis=2), regrowth * forested[:, None]])
    if workable is not None:
        volume, cash = volume * workable[:, None, None], cash * workable[:, None]
        ending = ending * workable[:, None] + ending[:, :1] * (1 - workable[:, None])
    discounted = cash / (1 + settings.economics.discount_rate) ** calendar.midpoints
    table = SingleCuts(
        value=np.column_stack([np.zeros(len(forest)), discounted]),
        volume=volume,
        ending=ending * forested[:, None],
        allowed=forested[:, None] | (np.arange(periods + 1) == 0),
        forested=forested,
        stock=stock,
        workable=workable,
    ).as_table(forest, settings)
    selections = {name: stands.repeat(periods + 1) for name, stands in kept.items()}
    as_read = growth.as_read if growth else {}
    return replace(table, selections=selections, accounts=table.accounts | stocks, yield_tables=as_read)


def _stock_factors(growth: Growth, curves: Curves, calendar: Calendar) -> np.ndarray:
    times = calendar.midpoints
    return np.stack([growth.uncut(curves, times), growth.regrown(curves, times - times[0])])


def _ending(growth: Growth, curves: Curves, calendar: Calendar) -> np.ndarray:
    """Volumes at the end of the horizon, under each schedule."""
    end = calendar.periods * (calendar.period_years or 0)
    return np.column_stack([growth.uncut(curves, np.array([end])), growth.regrown(curves, end - calendar.midpoints)])


def _volume_columns(forest: Forest, name: str, volume: str | list[str], periods: int) -> np.ndarray:
    names = as_list(volume)
    if not isinstance(volume, str) and len(names) != periods:
        raise setting_error(
            f"products.{name}.volume", f"lists {len(names)} columns for {periods} periods. Give one for each."
        )
    return np.column_stack([_volume(forest, column, f"products.{name}.volume") for column in names])


def _volume(forest: Forest, name: str, setting: str) -> np.ndarray:
    """A column, or several with + between them."""
    table = forest.table
    advice = "Fill it in, or set empty_volume = 0 under [forest] if an empty cell means no timber."
    total = np.zeros(len(forest))
    for column in [table.need(part, setting) for part in ([name] if table.find(name) else name.split(" + "))]:
        values = table.numbers(column, empty=forest.empty_volume, least=0, if_empty=advice)
        forest.notes += no_data_notes(table, column, values)
        forest.notes += basis_notes(column, forest.volume_per, "forest.volume_per")
        total += values
    return total
