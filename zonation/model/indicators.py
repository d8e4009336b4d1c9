"""The user's own outcomes: [indicators]."""

from collections.abc import Mapping

import numpy as np
from scipy.sparse import csr_array

from zonation.errors import InputError
from zonation.files.spec import Indicator, ProblemSettings
from zonation.files.table import fold
from zonation.model.declaration import Declaration, Inputs
from zonation.model.outcomes import LESS, MORE, Outcome, Total, find_name
from zonation.schedules.schedule_table import indicator_account

_STAND_COLUMNS = ("stand_id", "period", "zone", "schedule", "regime", "area_ha", "share", "reserve_frequency")


def indicator_outcomes(inputs: Inputs, declared: Mapping[str, Declaration]) -> list[Outcome]:
    built: dict[str, Outcome] = {}

    def build(name: str, waiting: tuple[str, ...]) -> Outcome:
        if name in waiting:
            raise InputError(f"indicators.{name}.of: leads back to {name} itself. Name a column or another outcome.")
        if name not in built:
            indicator, account = indicators[name], inputs.table.accounts.get(indicator_account(name))
            if account is not None:
                base, by_period, unit = Total((account.amounts,)), account.by_period, ""
            else:
                base, by_period, unit = of_outcome(name, indicator, (*waiting, name))
            built[name] = _outcome(name, indicator, base, by_period, unit, inputs.settings)
        return built[name]

    def of_outcome(name: str, indicator: Indicator, waiting: tuple[str, ...]) -> tuple[Total, bool, str]:
        place = f"indicators.{name}.of"
        if not isinstance(indicator.of, str):
            raise InputError(f"{place}: lists columns, which only [schedules] has. Name an outcome, such as a product.")
        source = find_name(indicator.of, [*indicators, *declared], f"{place}: unknown outcome")
        other = build(source, waiting) if source in indicators else declared[source]
        form = other.form if isinstance(other, Outcome) else other.build(inputs, used=True)
        if not isinstance(form, Total) or form.lowest:
            raise InputError(f"{place}: {source} is not a sum over stands. Name a column, or an outcome that is.")
        if (kept := inputs.table.selections.get(name)) is not None and not kept.all():
            form = Total((csr_array(form.amounts * kept[:, None]),), form.combine)
        return form, other.periods is not None, other.unit

    indicators = inputs.settings.all_indicators
    return [build(name, ()) for name in indicators]


def _outcome(
    name: str, indicator: Indicator, base: Total, by_period: bool, unit: str, settings: ProblemSettings
) -> Outcome:
    if fold(name) in _STAND_COLUMNS:
        raise InputError(f"indicators.{name}: a plan's table has a column of that name. Rename the indicator.")
    if indicator.across and not by_period:
        raise InputError(f"indicators.{name}.across: {indicator.of} has no periods to take it over. Remove it.")
    periods = base.amounts.shape[1] if base.combine is None else base.combine.shape[1]
    form = base
    if indicator.across == "min":
        form = Total(base.accounts if base.combine is None else (base.matrix.tocsr(),), lowest=True)
    elif indicator.across:
        each = np.eye(periods)
        weights = {"sum": each.sum(axis=0), "mean": each.mean(axis=0), "first": each[0], "last": each[-1]}
        form = Total(
            base.accounts, (each if base.combine is None else base.combine) @ weights[indicator.across][:, None]
        )
    single = bool(indicator.across) or not by_period
    return Outcome(
        name=name,
        label=(name[:1].upper() + name[1:]).replace("_", " ") if name != "npv" else "NPV",
        unit=unit if indicator.unit is None else indicator.unit,
        better=_better(name, settings),
        periods=None if single else periods,
        headline=single,
        form=form,
    )


def _better(name: str, settings: ProblemSettings) -> int:
    """More of an indicator is taken to be better, unless its goal or its limit only holds it down."""
    goal, limit = settings.goals.get(name), settings.constraints.get(name)
    if goal is not None:
        return LESS if goal.minimize is not None or (goal.over and not goal.under) else MORE
    return LESS if limit is not None and limit.max is not None and limit.min is None else MORE
