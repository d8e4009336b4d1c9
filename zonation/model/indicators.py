"""The user's own outcomes: [indicators], and the features of a Marxan project."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from zonation.errors import setting_error
from zonation.files.spec import HECTARES, Indicator, ProblemSettings
from zonation.files.table import fold
from zonation.measures.across.across_measure import Across
from zonation.measures.declaration import MORE, Declaration, Heading, Inputs
from zonation.measures.lowest.lowest_measure import Lowest
from zonation.measures.protocol import Measure
from zonation.measures.sums.group_sum import GroupSum
from zonation.measures.sums.marxan_outcomes import feature_sum
from zonation.measures.sums.sum_measure import Sum
from zonation.measures.tail.tail_measure import over
from zonation.model.outcomes import Group, Outcome, find_name
from zonation.schedules.schedule_table import NO_GROUP, Features, ScheduleTable, indicator_account, selection_account

_STAND_COLUMNS = ("stand_id", "period", "zone", "schedule", "regime", "area_ha", "share", "reserve_frequency")


class _Base(NamedTuple):
    """What an indicator adds up, before its `across`."""

    form: Measure
    by_period: bool
    unit: str = ""
    chosen: list[int] | None = None  # the periods that count, unless all do
    source: Heading | None = None  # the outcome that it is of, if that is no sum


def indicator_outcomes(inputs: Inputs, declared: Mapping[str, Declaration]) -> list[Outcome]:
    table, indicators = inputs.table, inputs.settings.all_indicators
    built: dict[str, list[Outcome]] = {}
    periods_of = dict(table.chosen_periods)

    def build(name: str, waiting: tuple[str, ...]) -> list[Outcome]:
        if name in waiting:
            raise setting_error(
                f"indicators.{name}.of", f"leads back to {name} itself. Name a column or another outcome."
            )
        if name not in built:
            indicator, account = indicators[name], table.accounts.get(indicator_account(name))
            if account is not None:
                base = _Base(
                    Sum((account.amounts,)), account.by_period, inputs.settings.units.area * indicator.is_of_area
                )
            else:
                base = of_outcome(name, indicator, (*waiting, name))
            whole = _outcome(name, indicator, base._replace(chosen=periods_of.get(name)), table)
            built[name] = _by_group(whole, indicator, base, inputs) if name in table.groups else [whole]
        return built[name]

    def of_outcome(name: str, indicator: Indicator, waiting: tuple[str, ...]) -> _Base:
        place = f"indicators.{name}.of"
        if not isinstance(indicator.of, str):
            raise setting_error(place, "lists columns, which only [schedules] has. Name an outcome, such as a product.")
        source = find_name(indicator.of, [*indicators, *declared], f"{place}: unknown outcome")
        if source in indicators and indicators[source].each:
            raise setting_error(
                place, f"{source} has an outcome for each group. Name what it is of, and repeat `each`."
            )
        if source in indicators and indicators[source].over:
            raise setting_error(place, f"{source} is taken over the scenarios. Name what it is of, and repeat `over`.")
        other = build(source, waiting)[0] if source in indicators else declared[source]
        form = other.measure if isinstance(other, Outcome) else other.build(inputs, used=True)
        if form.is_graded and other.periods:
            _refuse_parts(name, indicator, source)
            return _Base(form, True, other.unit, source=other)
        if not isinstance(form, Sum):
            raise setting_error(place, f"{source} is not a sum over stands. Name a column, or an outcome that is.")
        if indicator.percent and other.unit not in ("", "ha", inputs.settings.units.area):
            raise setting_error(
                f"indicators.{name}.percent", f"is of the area, and {source} is in {other.unit}. Remove it."
            )
        if source in periods_of:
            periods_of[name] = [period for period in periods_of[source] if period in periods_of.get(name, [period])]
        return _Base(_selected(form, table, name), other.periods is not None, other.unit)

    return [outcome for name in indicators for outcome in build(name, ())]


def _refuse_parts(name: str, indicator: Indicator, source: str) -> None:
    """Such an outcome has one figure a period, for the whole forest and the base scenario."""
    for key in (key for key in ("where", "each", "percent", "over") if getattr(indicator, key)):
        raise setting_error(f"indicators.{name}.{key}", f"needs a sum over stands, and {source} is none. Remove it.")
    if not indicator.across:
        raise setting_error(f"indicators.{name}", f"would only repeat {source}. Give it an `across`, such as 'sum'.")


def indicator_of(outcome: Outcome, settings: ProblemSettings) -> Indicator | None:
    return settings.indicators.get(outcome.group.indicator if outcome.group else outcome.name)


def over_scenarios(outcomes: list[Outcome], inputs: Inputs) -> list[Outcome]:
    """Each that has an `over` takes its amounts from every scenario."""
    futures = inputs.table.futures
    if futures is None:
        return outcomes

    def taken_over(outcome: Outcome) -> Outcome:
        indicator = indicator_of(outcome, inputs.settings)
        if indicator is None or indicator.over is None:
            return outcome
        amounts = futures.amounts[outcome.name]
        is_lowest = isinstance(outcome.measure, Lowest)
        if amounts.shape[1] != outcome.measure.matrix.shape[1] * len(futures.names):  # a stored result was edited
            raise ValueError(f"its scenarios of {outcome.name} can't be right")
        return replace(outcome, measure=over(amounts, futures.probability, tail_of(indicator), is_lowest))

    return list(map(taken_over, outcomes))


def tail_of(indicator: Indicator) -> float:
    """The share of the probability that counts. The worst is the limit of ever thinner tails."""
    return {"mean": 1.0, "worst": 0.0}.get(str(indicator.over), indicator.tail or 0.0)


def feature_outcomes(inputs: Inputs) -> list[Outcome]:
    """They are one family, like the groups of an indicator with `each`."""
    table = inputs.table
    if (features := table.features) is None:
        return []
    found = []
    for place, name in enumerate(features.names):
        measure = feature_sum(features, place)
        group = Group(Features.FAMILY, name, float(np.nansum(inputs.forest.area[table.stand[measure.matrix.indices]])))
        found.append(Outcome(name=name, label=name, unit="", better=MORE, measure=measure, table=table, group=group))
    return found


def _by_group(whole: Outcome, indicator: Indicator, base: _Base, inputs: Inputs) -> list[Outcome]:
    table = inputs.table
    groups = table.groups[whole.name]
    form = whole.measure.of if isinstance(whole.measure, Lowest) else whole.measure
    assert isinstance(form, Sum)
    areas = np.bincount(groups.codes - NO_GROUP, inputs.forest.area, len(groups.texts) + 1)[1:]
    factors = np.ones(len(areas))
    if indicator.percent:
        simulated = inputs.settings.schedules
        per = simulated.per if simulated else inputs.forest.volume_per
        in_acres = base.unit == "acres" or (per == "acre" and base.unit != "ha")  # or a column that counts acres
        factors = np.divide(100 * HECTARES["acres" if in_acres else "ha"], areas, out=factors, where=areas > 0)
        whole = replace(whole, unit="%" if indicator.unit is None else indicator.unit)

    def like_whole(own: Sum) -> Measure:
        return Lowest(own) if isinstance(whole.measure, Lowest) else own

    if indicator.each is None:
        return [replace(whole, measure=like_whole(Sum((csr_array(form.matrix * factors[0]),))))]
    amounts = form.matrix.tocsr()
    rows = pd.Series(np.arange(len(table))).groupby(groups.codes[table.stand]).indices
    return [
        replace(
            whole,
            name=f"{whole.name}_{value}",
            label=f"{whole.label}, {value}",
            headline=False,
            measure=like_whole(GroupSum.of(form, amounts, rows[code], factors[code])),
            group=Group(whole.name, value, float(areas[code])),
        )
        for code, value in enumerate(groups.texts)
    ]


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
        raise setting_error(f"indicators.{name}", "a plan's table has a column of that name. Rename the indicator.")
    if indicator.across and not base.by_period:
        raise setting_error(f"indicators.{name}.across", f"{indicator.of} has no periods to take it over. Remove it.")
    single = bool(indicator.across) or not base.by_period
    return Outcome(
        name=name,
        label=(name[:1].upper() + name[1:]).replace("_", " ") if name != "npv" else "NPV",
        unit=base.unit if indicator.unit is None else indicator.unit,
        better=base.source.better if base.source else MORE,
        periods=None if single else _periods(base),
        headline=single,
        measure=_across(base, indicator.across, table) if indicator.across else base.form,
        table=table,
    )


def _periods(base: _Base) -> int:
    if isinstance(base.form, Sum):
        return base.form.width
    assert base.source and base.source.periods
    return base.source.periods


def _across(base: _Base, across: str, table: ScheduleTable) -> Measure:
    form = base.form
    periods = _periods(base)
    chosen = base.chosen if base.chosen and periods == table.calendar.periods else list(range(periods))
    each = np.eye(periods)[chosen]
    weights = {"sum": each.sum(axis=0), "mean": each.mean(axis=0), "first": each[0], "last": each[-1]}.get(across)
    if base.source:
        return Across(base.source.name, form, periods, weights)
    assert isinstance(form, Sum)
    if weights is None:
        whole = form.combine is None and len(chosen) == periods
        return Lowest(Sum(form.accounts if whole else (form.matrix[:, chosen].tocsr(),)))
    combine = np.eye(periods) if form.combine is None else form.combine
    return Sum(form.accounts, combine @ weights[:, None])
