"""The few figures that a result leads with, on its page and on the command line."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite, isnan

import numpy as np

from zonation.errors import some
from zonation.files.numbers import number
from zonation.model.model import Model
from zonation.model.outcomes import Outcome
from zonation.report.features import periodic_indicators
from zonation.report.payload import Figure, Harvest
from zonation.report.rule_words import ACROSS, over_in_words
from zonation.report.subject import RESERVE_AREA, Subject

MOST_HEADLINES = 6
TOTALS = ("road_built", "road_cost", "haul_cost")  # whose periods add up to something


def _headline(model: Model, outcome: Outcome, slots: list[int], aim: str = "") -> Figure:
    """Its note says what a single figure makes of the periods, so that it isn't taken for a year's."""
    indicator = model.settings.indicators.get(outcome.name)
    across = "mean" if len(slots) > 1 else indicator.across if indicator else None
    chosen = model.schedules.chosen_periods.get(outcome.name)
    among = f" (of periods {some((period + 1 for period in chosen), 4)})" if chosen else ""
    note = ", ".join(filter(None, [across and ACROSS[across] + among, over_in_words(indicator), aim]))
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


def progress_line(title: str, model: Model | None, penalty: float | None) -> str:
    """With the `model` that is searched, a maximised goal's own value takes the penalty's place."""
    if penalty is None or isnan(penalty):
        return title
    if not isfinite(penalty):
        return f"{title}: no feasible plan yet"
    return f"{title}: {of_penalty(model, penalty) if model else f'penalty {number(penalty, 0)}'}"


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
        if one.name in TOTALS and model.settings.roads:
            figures[one.name] = replace(_headline(model, one, list(one.slots)), factor=1, note=ACROSS["sum"])
        elif not one.group:  # as a mean, since the sum of a stock or of a share means nothing to a reader
            figures[one.name] = _headline(model, one, list(one.slots))
    return list(figures.values())[:MOST_HEADLINES]


def harvests(model: Model) -> list[Harvest]:
    """The products together or, with none, each of a simulator's indicators that is wood cut."""
    products = [model.outcomes[name] for name in model.settings.products]
    if not model.schedules.calendar.periods:
        return []
    if products:
        return [_harvest(model, "Harvest", products)]
    return [_harvest(model, one.label, [one]) for one in periodic_indicators(model) if _is_wood_cut(model, one)]


def _harvest(model: Model, label: str, outcomes: list[Outcome]) -> Harvest:
    calendar = model.schedules.calendar
    lengths = [calendar.period_years or 1.0] * calendar.periods
    # FVS ends with a year that only shows the last state, and which would lower the mean.
    ends_in_a_state = model.settings.schedules and not any(one.measure.matrix[:, [-1]].nnz for one in outcomes)
    spans_cycles = bool(ends_in_a_state and calendar.cuts_start_now and calendar.periods > 1)
    return Harvest(
        label=label,
        unit=outcomes[0].unit,
        outcomes=[one.name for one in outcomes],
        is_yearly=spans_cycles or bool(calendar.period_years),
        lengths=np.diff(calendar.midpoints).tolist() if spans_cycles else lengths,
    )


def _is_wood_cut(model: Model, outcome: Outcome) -> bool:
    """A simulator's volume is a harvest, and no stock, if a stand that is left alone has none of it."""
    if outcome.unit not in (model.settings.units.volume, "m3") or not outcome.measure.is_linear:
        return False
    table = model.schedules
    amounts = outcome.measure.matrix
    has_none = abs(amounts).sum(axis=1) == 0
    if amounts.data.min(initial=0) < 0 or has_none.all():
        return False
    if table.reserve.any():
        return bool(has_none[table.reserve].all())
    return amounts.nnz < (~has_none).sum() * amounts.shape[1] / 2  # or if most periods have none
