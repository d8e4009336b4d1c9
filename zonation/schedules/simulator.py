"""The source of schedules that a growth simulator wrote: [schedules]."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array, csr_array

from zonation.errors import Faults, file_error, setting_error, some
from zonation.files.headers import basis_notes
from zonation.files.no_data import no_data_notes
from zonation.files.reader import Reader
from zonation.files.spec import Indicator, ProblemSettings, Schedules, as_list
from zonation.files.table import fold
from zonation.forest.forest import Forest
from zonation.schedules import fvs
from zonation.schedules.age_classes import AGE, with_area_indicators
from zonation.schedules.economics import LARGEST_AMOUNT, basis_for, discounted, harvest_cost, product_share, stumpage
from zonation.schedules.keyed_table import USUAL_AREAS, KeyedTable
from zonation.schedules.matrices import read_matrices
from zonation.schedules.period_labels import calendar_of
from zonation.schedules.period_zero import without_today
from zonation.schedules.row_filters import RowFilters
from zonation.schedules.row_index import RowIndex, index_rows
from zonation.schedules.rules import SAY_OPENS
from zonation.schedules.schedule_table import (
    PERIOD_YEARS,
    Account,
    Labels,
    ScheduleTable,
    Simulated,
    indicator_account,
    product_account,
    reserve_accounts,
    selection_account,
)
from zonation.schedules.simulated_scenarios import mean_of
from zonation.schedules.simulator_files import read_tables
from zonation.schedules.stand_match import match_stands


def simulator_schedules(
    forest: Forest | None, settings: ProblemSettings, reader: Reader, outcomes: list[str]
) -> tuple[Forest, ScheduleTable]:
    """`outcomes` are the names that an indicator may be `of`, where the table has no such column."""
    given, notes = settings.schedules, list[str]()
    assert given is not None
    for key, value in {
        "yields": settings.yields,
        "regimes": settings.regimes,
        "rules.netdown": settings.rules.netdown,
    }.items():
        if value:
            raise setting_error(key, "plays no part beside [schedules], whose table gives every volume. Remove one.")
    encoding = given.encoding or reader.encoding
    reader = replace(reader, encoding=encoding, decimal=given.decimal or reader.decimal, section="schedules")
    if given.matrices:
        return _from_rows(forest, read_matrices(given, reader, notes), settings, outcomes, notes)
    found = []
    for part in read_tables(given, reader, [*_stand_columns(settings), *_row_columns(settings, given)], notes):
        stands, table = _from_rows(forest, part.rows, settings, outcomes, notes)
        found.append((stands, Simulated(name=part.name, probability=part.probability, table=table)))
    return mean_of(found) if given.columns.scenario else (found[0][0], table)


def _from_rows(
    forest: Forest | None, rows: KeyedTable, settings: ProblemSettings, outcomes: list[str], notes: list[str]
) -> tuple[Forest, ScheduleTable]:
    given = settings.schedules
    assert given is not None
    rows = without_today(rows, settings, notes)
    forest, rows, stand = match_stands(forest, rows, given, _stand_columns(settings))
    forest.notes += notes
    if given.per != "stand" and not forest.has_area:
        raise setting_error(
            "schedules.per", f"values for each {given.per} need the stands' areas. Name them in schedules.columns.area."
        )
    index = index_rows(rows, stand, forest.ids)
    filters = RowFilters(forest=forest, rows=rows, index=index)
    source = _Source(forest=forest, rows=rows, index=index, filters=filters, settings=given)
    table, faults = source.outline(settings), Faults()
    forest.notes += fvs.settings_notes(rows.table, settings, table.calendar)
    accounts, selections, chosen_periods = dict(table.accounts), {}, {}
    with faults.gather():
        accounts |= source.timber(table, settings)
    read: dict[str, Account] = {}  # indicators of one column share their account
    for name, indicator in settings.all_indicators.items():
        with faults.gather():
            of, place = indicator.of, f"indicators.{name}"
            others = {fold(outcome) for outcome in outcomes} - {fold(name)}
            if chosen := filters.chosen_periods(indicator, place):
                chosen_periods[name] = chosen
            if isinstance(of, str) and (fold(of) in others or indicator.is_of_area) and not rows.table.find(of):
                kept = filters.matching(indicator.where, f"{place}.where")
                selections[name] = filters.schedules_with(kept)
                if (selections[name] != filters.whole_schedules(kept)).any():
                    counted = source.matrix([1.0 * kept], index.period, table.calendar.periods)
                    accounts[selection_account(name)] = Account(counted, by_period=True)
                continue
            key = repr((of, indicator.where, indicator.across in ("first", "last") and indicator.across))
            read[key] = read.get(key) or source.account(indicator, place, "of")
            accounts[indicator_account(name)] = read[key]
    with faults.gather():
        if any(one.age for one in settings.indicators.values()) and filters.changes_over_time(AGE):
            accounts[AGE] = source.ages()
    faults.stop()
    table = replace(table, accounts=accounts, selections=selections, chosen_periods=chosen_periods)
    return forest, with_area_indicators(forest, table, settings, outcomes)


def _stand_columns(settings: ProblemSettings) -> list[str]:
    """The attributes of stands that the settings name."""
    products = settings.products.values()
    names = [settings.economics.harvest_cost_per_ha, settings.rules.min_harvest_age, *settings.rules.reserve_where]
    names += [
        name for product in products for name in (product.price, product.share, product.haul_distance, *product.where)
    ]
    names += [name for lock in settings.locks for name in lock.where]
    names += [settings.roads.landing] if settings.roads else []
    names += [name for indicator in settings.indicators.values() for name in (*indicator.where, indicator.each)]
    return [name for name in names if isinstance(name, str)]


def _amounts(settings: ProblemSettings) -> dict[str, str | list[str]]:
    """The column or columns of each setting that names amounts."""
    found = {f"products.{name}.volume": product.volume or "" for name, product in settings.products.items()}
    return found | {f"indicators.{name}.of": indicator.of for name, indicator in settings.indicators.items()}


def _row_columns(settings: ProblemSettings, given: Schedules) -> list[str]:
    names = [name for of in _amounts(settings).values() for name in as_list(of) if name]
    names += [AGE] * any(one.age for one in settings.indicators.values())
    names += [name for where in (given.reserve, *given.opens) for name in where]
    return names + ([given.columns.area] if given.columns.area else list(USUAL_AREAS))


@dataclass(frozen=True, kw_only=True)
class _Source:
    forest: Forest
    rows: KeyedTable
    index: RowIndex
    filters: RowFilters
    settings: Schedules

    def outline(self, settings: ProblemSettings) -> ScheduleTable:
        """The table, with what it says of zones and openings but none of the user's amounts yet."""
        forest, index, given = self.forest, self.index, self.settings
        calendar = calendar_of(self._periods(settings), index.ends, settings.horizon, self.rows.starts_at_zero)
        timed = settings.rules.model_dump(exclude_defaults=True).keys() & {"green_up", "min_harvest_age"}
        if calendar.period_years is None and not calendar.names and (timed or settings.economics.discount_rate):
            forest.notes.append(
                f"Periods are taken to be {PERIOD_YEARS:g} years long. If not, set horizon.period_years."
            )
        reserve = np.zeros(index.start[-1], dtype=bool)
        if given.reserve:
            reserve = self.filters.whole_schedules(self.filters.matching(given.reserve, "schedules.reserve"))
        table = ScheduleTable(
            start=index.start,
            forested=np.bincount(index.stand, minlength=len(forest)) > 0,
            calendar=calendar,
            allowed=np.ones(len(reserve), dtype=bool),
            reserve=reserve,
            opens=self._opens(calendar.periods),
            accounts={},
            has_reserve=bool(given.reserve),
            has_openings=bool(given.opens),
            names=Labels(index.names, index.name_code),
        )
        if given.reserve and not reserve.any():
            forest.notes.append("schedules.reserve matches no schedule in all of its rows, so no stand can be reserve.")
        if given.opens and not table.opens.nnz:
            forest.notes.append("schedules.opens matches no row, so no schedule leaves an opening.")
        if not (given.reserve and forest.has_area):
            return table
        quality = forest.quality[table.stand] if forest.quality_column else None
        return replace(table, accounts=reserve_accounts(forest.area[table.stand], quality, reserve))

    def _periods(self, settings: ProblemSettings) -> np.ndarray:
        """A wide table has as many periods as its lists of columns have entries."""
        lengths = {place: len(of) for place, of in _amounts(settings).items() if not isinstance(of, str)}
        if self.index.periods is not None:
            if len(self.settings.opens) > 1:
                raise setting_error(
                    "schedules.opens", "lists several filters, but a long table has a row a period. Give one."
                )
            return self.index.periods
        lengths |= {"schedules.opens": len(self.settings.opens)} if self.settings.opens else {}
        if len(set(lengths.values())) > 1:
            listed = some(f"{place} has {length}" for place, length in lengths.items())
            raise setting_error(
                "schedules", f"the lists differ in length: {listed}. Give each an entry for every period."
            )
        return np.arange(max(lengths.values(), default=0)) + 1.0

    def matrix(self, columns: list[np.ndarray], period: np.ndarray, width: int) -> csr_array:
        """Values for each row, with a later column in each later period."""
        values = np.column_stack(columns)
        row, later = np.nonzero(values)
        places = (self.index.schedule[row], period[row] + later)
        return coo_array((values[row, later], places), shape=(self.index.start[-1], width)).tocsr()

    def _opens(self, periods: int) -> csr_array:
        opens = [self.filters.matching(where, "schedules.opens") for where in self.settings.opens]
        return self.matrix(opens or [np.zeros(len(self.index.period), dtype=bool)], self.index.period, periods)

    def account(self, indicator: Indicator, setting: str, key: str) -> Account:
        table, index, setting_key = self.rows.table, self.index, f"{setting}.{key}"
        listed = not isinstance(indicator.of, str)
        columns = [table.need(name, setting_key) for name in as_list(indicator.of)]
        kept = self.filters.matching(indicator.where, f"{setting}.where")
        if not kept.any():
            self.forest.notes.append(f"{setting}.where matches no stand, so that indicator is always 0.")
        period, width, by_period, needed = index.period, len(columns), listed, [kept] * len(columns)
        if index.periods is not None and all(fold(column) in self.rows.timeless for column in columns):
            if listed and len(columns) != len(index.periods):
                raise setting_error(
                    setting_key, f"lists {len(columns)} columns for {len(index.periods)} periods. Match them."
                )
            # A joined column is repeated in each period's row, and counts once.
            needed = [kept & (period == own) for own in range(width)] if listed else [self.filters.first_of(kept)]
            period = np.zeros_like(period)
        elif index.periods is not None:
            if listed:
                raise setting_error(
                    setting_key, f"lists columns, but {table.name} has a row for each period. Name one."
                )
            width, by_period = len(index.periods), True
            if indicator.across in ("first", "last"):  # the other periods' cells may be empty
                chosen = self.filters.chosen_periods(indicator, setting) or range(width)
                needed = [kept & (period == chosen[0 if indicator.across == "first" else -1])]
        per = basis_for(self.forest, self.settings.per)[index.stand]
        self.forest.notes += basis_notes(columns[0], self.settings.per, "schedules.per")
        numbers = [self._numbers(column, rows) * per for column, rows in zip(columns, needed, strict=True)]
        amounts = self.matrix(numbers, period, width)
        if not np.abs(amounts.data).max(initial=0) < LARGEST_AMOUNT:
            raise file_error(table.name, f"the values for {setting_key} are too large to add up. Check their unit.")
        return Account(amounts, by_period)

    def ages(self) -> Account:
        assert self.index.periods is not None
        ages = self._numbers(self.rows.table.need(AGE, ""), np.ones(len(self.index.period), dtype=bool))
        return Account(self.matrix([ages], self.index.period, len(self.index.periods)), by_period=True)

    def _numbers(self, column: str, needed: np.ndarray) -> np.ndarray:
        table, empty = self.rows.table, self.settings.empty
        values = table.numbers(column, empty=np.nan if empty is None else empty)
        if len(missing := np.flatnonzero(np.isnan(values) & needed)):
            advice = "Fill it in, or set empty = 0 under [schedules] if an empty cell means none."
            raise table.fault(missing, column, f"is empty, for {self.rows.describe(missing[0])}", advice)
        values = np.where(needed, values, 0)
        self.forest.notes += no_data_notes(table, column, values)
        return values

    def timber(self, table: ScheduleTable, settings: ProblemSettings) -> dict[str, Account]:
        """The products' volumes, and their net present value."""
        forest, accounts, economics = self.forest, {}, settings.economics
        if not settings.products:
            if economics.discount_rate or economics.harvest_cost_per_ha:
                forest.notes.append("[economics] plays no part, as there are no [products] to put a value on.")
            return {}
        cash = csr_array(table.opens.shape)
        for name, product in settings.products.items():
            place = f"products.{name}"
            of_rows = {key: test for key, test in product.where.items() if self.filters.varies_in_a_stand(key)}
            of_stands = product.model_copy(
                update={"where": {k: v for k, v in product.where.items() if k not in of_rows}}
            )
            volume = (
                self.account(Indicator(of=product.volume, where=of_rows), place, "volume") if product.volume else None
            )
            if volume is None or not volume.by_period:
                raise setting_error(
                    f"{place}.volume", "needs a long table's column, or a list with one for each period."
                )
            amounts = csr_array(volume.amounts * product_share(forest, name, of_stands)[table.stand, None])
            accounts[product_account(name)] = Account(amounts, by_period=True)
            cut = table.by_stand(np.logical_or, amounts.sum(axis=1) != 0)
            cash += amounts * stumpage(forest, name, product, economics, cut, table.calendar.periods)[table.stand]
        if economics.harvest_cost_per_ha:
            if not (table.has_openings and forest.has_area):
                raise setting_error(
                    "economics.harvest_cost_per_ha", f"is paid for each hectare opened, so it needs areas. {SAY_OPENS}"
                )
            cost = harvest_cost(forest, economics, table.forested, table.calendar.periods)
            cash -= table.opens * (cost * forest.area[:, None])[table.stand]
        return accounts | {"npv": discounted(cash, table.calendar, economics.discount_rate)}
