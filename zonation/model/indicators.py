"""The user's own outcomes: [indicators]."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from zonation.errors import InputError
from zonation.files.spec import Indicator
from zonation.files.table import fold
from zonation.measures.declaration import MORE, Declaration, Inputs
from zonation.measures.lowest.lowest_measure import Lowest
from zonation.measures.protocol import Measure
from zonation.measures.sums.sum_measure import Sum
from zonation.model.outcomes import Outcome, find_name
from zonation.schedules.schedule_table import ScheduleTable, indicator_account, selection_account

_STAND_COLUMNS = ("stand_id", "period", "zone", "schedule", "regime", "area_ha", "share", "reserve_frequency")


class _Base(NamedTuple):
    """What an indicator adds up, before its `across`."""

    form: Sum
    by_period: bool
    unit: str = ""
    chosen: list[int] | None = None  # the periods that count, unless all do


def indicator_outcomes(inputs: Inputs, declared: Mapping[str, Declaration]) -> list[Outcome]:
    table, indicators = inputs.table, inputs.settings.all_indicators
    built: dict[str, Outcome] = {}
    periods_of = dict(table.chosen_periods)

    def build(name: str, waiting: tuple[str, ...]) -> Outcome:
        if name in waiting:
            raise InputError(f"indicators.{name}.of: leads back to {name} itself. Name a column or another outcome.")
        if name not in built:
            indicator, account = indicators[name], table.accounts.get(indicator_account(name))
            if account is not None:
                base = _Base(Sum((account.amounts,)), account.by_period)
            else:
                base = of_outcome(name, indicator, (*waiting, name))
            built[name] = _outcome(name, indicator, base._replace(chosen=periods_of.get(name)), table)
        return built[name]

    def of_outcome(name: str, indicator: Indicator, waiting: tuple[str, ...]) -> _Base:
        place = f"indicators.{name}.of"
        if not isinstance(indicator.of, str):
            raise InputError(f"{place}: lists columns, which only [schedules] has. Name an outcome, such as a product.")
        source = find_name(indicator.of, [*indicators, *declared], f"{place}: unknown outcome")
        other = build(source, waiting) if source in indicators else declared[source]
        form = other.measure if isinstance(other, Outcome) else other.build(inputs, used=True)
        if not isinstance(form, Sum):
            raise InputError(f"{place}: {source} is not a sum over stands. Name a column, or an outcome that is.")
        if source in periods_of:
            periods_of[name] = [period for period in periods_of[source] if period in periods_of.get(name, [period])]
        return _Base(_selected(form, table, name), other.periods is not None, other.unit)

    return [build(name, ()) for name in indicators]


def _selected(form: Sum, table: ScheduleTable, name: str) -> Sum:
    """The part that an indicator's `where` keeps."""
    kept, counted = table.selections.get(name), table.accounts.get(selection_account(name))
    if counted is not None and form.matrix.shape == counted.amounts.shape:
        return Sum((csr_array(form.matrix * counted.amounts),))
    if counted is not None and all(account.shape == counted.amounts.shape for account in form.accounts):
        return Sum(tuple(csr_array(account * counted.amounts) for account in form.accounts), form.combine)
    return form if kept is None or kept.all() else Sum((csr_array(form.amounts * kept[:, None]),), form.combine)


def _outcome(name: str, indicator: Indicator, base: _Base, table: ScheduleTable) -> Outcome:
    if fold(name) in _STAND_COLUMNS:
        raise InputError(f"indicators.{name}: a plan's table has a column of that name. Rename the indicator.")
    if indicator.across and not base.by_period:
        raise InputError(f"indicators.{name}.across: {indicator.of} has no periods to take it over. Remove it.")
    form, periods = base.form, base.form.width
    measure: Measure = form
    chosen = base.chosen if base.chosen and periods == table.calendar.periods else list(range(periods))
    if indicator.across == "min":
        whole = form.combine is None and len(chosen) == periods
        measure = Lowest(Sum(form.accounts if whole else (form.matrix[:, chosen].tocsr(),)))
    elif indicator.across:
        each = np.eye(periods)[chosen]
        weights = {"sum": each.sum(axis=0), "mean": each.mean(axis=0), "first": each[0], "last": each[-1]}
        combine = np.eye(periods) if form.combine is None else form.combine
        measure = Sum(form.accounts, combine @ weights[indicator.across][:, None])
    single = bool(indicator.across) or not base.by_period
    return Outcome(
        name=name,
        label=(name[:1].upper() + name[1:]).replace("_", " ") if name != "npv" else "NPV",
        unit=base.unit if indicator.unit is None else indicator.unit,
        better=MORE,
        periods=None if single else periods,
        headline=single,
        measure=measure,
        table=table,
    )
