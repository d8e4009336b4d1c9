"""The few figures that a result leads with, on its page and on the command line."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite

import numpy as np

from zonation.files.numbers import number
from zonation.model.model import Model
from zonation.model.outcomes import Outcome
from zonation.report.features import periodic_indicators
from zonation.report.payload import Figure
from zonation.report.rule_words import ACROSS
from zonation.report.subject import RESERVE_AREA, Subject

MOST_HEADLINES = 6


def _headline(model: Model, outcome: Outcome, slots: list[int], aim: str = "") -> Figure:
    """Its note says what a single figure makes of the periods, so that it isn't taken for a year's."""
    indicator = model.settings.indicators.get(outcome.name)
    across = "mean" if len(slots) > 1 else indicator.across if indicator else None
    note = ", ".join(filter(None, [across and ACROSS[across], aim]))
    return Figure(
        name=outcome.name, label=outcome.label, unit=outcome.unit, slots=slots, factor=1 / len(slots), note=note
    )


def open_ended(model: Model) -> list[Figure]:
    """The goals that are maximised or minimised. Their own values say more than a distance from a bound does."""
    figures = []
    for name, goal in model.settings.goals.items():
        outcome = model.outcomes[name]
        if goal.target is None and goal.has_weight and not outcome.group:
            slots = model.goals.slot[model.goals.name == name].tolist()
            figures.append(_headline(model, outcome, slots, "minimised" if goal.maximize is None else "maximised"))
    return figures


def in_words(model: Model, values: np.ndarray) -> list[str]:
    """Such as "Net present value: 4,793,166 $ (maximised)"."""
    lines = []
    for figure in open_ended(model):
        if isfinite(value := values[figure.slots].sum() * figure.factor):
            lines.append(f"{figure.label}: {number(value, model.noise)} {figure.unit}".rstrip() + f" ({figure.note})")
    return lines


def of_penalty(model: Model, penalty: float) -> str:
    """With one figure to maximise or minimise, a penalty tells that figure."""
    terms = model.goals.weighted().rows()
    if len(terms) != 1 or model.settings.goals[terms[0].name].target is not None:
        return f"penalty {number(penalty, 0)}"
    term = terms[0]
    value = term.target - penalty / term.under if term.under else term.target + penalty / term.over
    return f"{model.columns[term.slot]} {number(value, model.noise)} {model.outcomes[term.name].unit}".rstrip()


def headlines(subject: Subject, summed: Sequence[str] = ()) -> list[Figure]:
    """Those goals, NPV, other single figures, and a front's `summed` objectives. Zones and bans are told apart."""
    model = subject.model
    settings = model.settings
    figures = {figure.name: figure for figure in open_ended(model)}
    zones = {RESERVE_AREA, *(f"{zone}_area" for zone in settings.regime_zones.values())}
    single = [one for one in model.outcomes.values() if one.periods is None and not one.group and subject.shows(one)]
    single.sort(key=lambda one: (one.name != "npv", one.name not in settings.goals, one.name not in subject.asked))
    for outcome in single:
        is_ban = outcome.measure.is_conflict and outcome.name not in settings.goals
        if outcome.name not in figures and outcome.name not in zones and not is_ban:
            figures[outcome.name] = _headline(model, outcome, [outcome.start])
    for one in (model.outcomes[name] for name in summed if name not in figures):
        own = _headline(model, one, list(one.slots))
        figures[one.name] = replace(own, name=f"{one.name}_sum", factor=1, note=ACROSS["sum"])
    return list(figures.values())[:MOST_HEADLINES]


def harvests(model: Model) -> list[Figure]:
    """The wood that is cut in a year or, where the periods' lengths differ or aren't known, in a period."""
    settings = model.settings
    calendar = model.schedules.calendar
    groups = {"Harvest": [model.outcomes[name] for name in settings.products]}
    if not settings.products:
        groups = {one.label: [one] for one in periodic_indicators(model) if _is_wood_cut(model, one)}
    figures = []
    for label, outcomes in groups.items():
        slots = [slot for one in outcomes for slot in one.slots]
        if slots:
            factor = 1 / (calendar.periods * (calendar.period_years or 1))
            note = "a year" if calendar.period_years else "a period"
            first = outcomes[0]
            figures.append(Figure(name=first.name, label=label, unit=first.unit, slots=slots, factor=factor, note=note))
    return figures


def _is_wood_cut(model: Model, outcome: Outcome) -> bool:
    """A simulator's volume is a harvest, and no stock, if a stand that is left alone has none of it."""
    if outcome.unit not in (model.settings.units.volume, "m3"):
        return False
    table = model.schedules
    amounts = outcome.measure.matrix
    has_none = abs(amounts).sum(axis=1) == 0
    if amounts.data.min(initial=0) < 0 or has_none.all():
        return False
    if table.reserve.any():
        return bool(has_none[table.reserve].all())
    return amounts.nnz < (~has_none).sum() * amounts.shape[1] / 2  # or if most periods have none
