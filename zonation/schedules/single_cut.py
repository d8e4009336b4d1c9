"""The thesis's source of schedules: gene 0 leaves a stand standing, and gene p clear-cuts it in period p."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from zonation.errors import Faults, InputError
from zonation.files.reader import Reader
from zonation.files.spec import ProblemSettings
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.forest.inventory import HECTARES
from zonation.limits import MAX_TABLE_CELLS
from zonation.schedules.ages import need_ages
from zonation.schedules.curves import read_curves
from zonation.schedules.economics import LARGEST_AMOUNT, product_share, stand_numbers, stumpage
from zonation.schedules.sanity_checks import inventory_notes
from zonation.schedules.schedule_table import (
    PERIOD_YEARS,
    Account,
    Calendar,
    ScheduleTable,
    product_account,
    reserve_accounts,
)


@dataclass(frozen=True, kw_only=True)
class SingleCuts:
    """These schedules as arrays with a row for each stand and a column for each gene, as result folders keep them."""

    value: np.ndarray  # discounted net revenue
    volume: np.ndarray  # (stand, gene, product)
    ending: np.ndarray  # volume standing at the end of the horizon
    allowed: np.ndarray
    forested: np.ndarray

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
            calendar=_calendar(settings),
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
        )


def _calendar(settings: ProblemSettings) -> Calendar:
    return Calendar.even(settings.horizon.periods or 0, settings.horizon.period_years or PERIOD_YEARS)


def single_cut_schedules(forest: Forest, settings: ProblemSettings, reader: Reader, faults: Faults) -> ScheduleTable:
    calendar = _calendar(settings)
    periods = calendar.periods
    if len(forest) * periods * (len(settings.products) + 2) > MAX_TABLE_CELLS:
        raise InputError(f"Stands x periods x (products + 2) is over the limit of {MAX_TABLE_CELLS:,}. Use fewer.")
    volume = np.zeros((len(forest), periods + 1, len(settings.products)))
    ending, cash = np.zeros(volume.shape[:2]), np.zeros((len(forest), periods))
    per = {"ha": forest.area, "acre": forest.area / HECTARES["acres"], "stand": np.ones(len(forest))}[forest.volume_per]
    shares: dict[str, np.ndarray] = {}
    grown = left = np.zeros((len(forest), 1))
    with faults.gather():
        if settings.yields is not None:
            grown, left = _grow(forest, settings, reader, calendar)
    for index, (name, product) in enumerate(settings.products.items()):
        with faults.gather():
            shares[name] = product_share(forest, name, product)
            part = (per * shares[name])[:, None]
            if product.volume is not None:
                volume[:, 1:, index] = part * _volume_columns(forest, name, product.volume, periods)
                ending[:, 0] += volume[:, -1, index]
            elif settings.yields is None:
                raise InputError(f"products.{name}: has no `volume`. Name its column, or add [yields] curves.")
            else:
                volume[:, 1:, index] = part * grown
                ending += part * left
        with faults.gather():
            cash += volume[:, 1:, index] * stumpage(forest, name, product, volume[:, :, index].max(axis=1) > 0)[:, None]
    forested = volume.max(axis=(1, 2)) > 0
    with faults.gather():
        cost = stand_numbers(forest, settings.economics.harvest_cost_per_ha, "economics.harvest_cost_per_ha", forested)
        cash -= (cost * forest.area * forested)[:, None]
    selected = {}
    for name, indicator in settings.indicators.items():
        with faults.gather():
            if indicator.where:
                selected[name] = matching(forest.table, indicator.where, f"indicators.{name}.where").repeat(periods + 1)
    if not faults.found and not forested.any():
        faults.add(f"{forest.table.name}: no stand has any volume. Check the products' volume, share and where.")
    if not (np.isfinite(cash).all() and np.abs(cash).max() < LARGEST_AMOUNT and volume.max() < LARGEST_AMOUNT):
        faults.add(f"{forest.table.name}: areas, volumes or prices are too large to add up. Check their units.")
    faults.stop()
    forest.notes += inventory_notes(forest, settings, forested, shares)
    discounted = cash / (1 + settings.economics.discount_rate) ** calendar.midpoints
    cuts = SingleCuts(
        value=np.column_stack([np.zeros(len(forest)), discounted]),
        volume=volume,
        ending=ending * forested[:, None],
        allowed=forested[:, None] | (np.arange(periods + 1) == 0),
        forested=forested,
    )
    return replace(cuts.as_table(forest, settings), selections=selected)


def _grow(forest: Forest, settings: ProblemSettings, reader: Reader, calendar: Calendar) -> tuple[np.ndarray, ...]:
    """Volumes at each period's midpoint, and at the end of the horizon under each schedule."""
    assert settings.yields is not None and calendar.period_years is not None
    curves = read_curves(forest, settings.yields, reader)
    age = need_ages(forest, (curves.of_stand >= 0) & (forest.area > 0), "yield curves")[:, None]
    end = calendar.periods * calendar.period_years
    last_ages = np.column_stack([age + end, np.tile(end - calendar.midpoints, (len(forest), 1))])
    return curves.volume(age + calendar.midpoints), curves.volume(last_ages)


def _volume_columns(forest: Forest, name: str, volume: str | list[str], periods: int) -> np.ndarray:
    names = [volume] if isinstance(volume, str) else volume
    if not isinstance(volume, str) and len(names) != periods:
        raise InputError(
            f"products.{name}.volume: lists {len(names)} columns for {periods} periods. Give one for each."
        )
    advice = "Fill it in, or set empty_volume = 0 under [forest] if an empty cell means no timber."
    columns = [forest.table.need(column, f"products.{name}.volume") for column in names]
    return np.column_stack(
        [forest.table.numbers(column, empty=forest.empty_volume, least=0, if_empty=advice) for column in columns]
    )
