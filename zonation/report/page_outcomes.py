"""Outcomes, goals and limits, for the page."""

import numpy as np

from zonation.measures.declaration import LESS
from zonation.model.model import Model
from zonation.model.terms import weights_of
from zonation.report import payload
from zonation.report.features import column_labels, periodic_indicators
from zonation.report.headlines import harvests, headlines
from zonation.report.rule_words import page_terms, rules_of
from zonation.report.subject import RESERVE_AREA, Subject
from zonation.results.periods import period_columns
from zonation.results.records import FrontRecord, PlanRecord


def page_columns(answer: PlanRecord | FrontRecord) -> list[str]:
    """The model's, and then a front's objectives that are sums."""
    objectives = answer.criteria.columns if isinstance(answer, FrontRecord) else []
    return list(dict.fromkeys([*answer.model.columns, *objectives]))


def page_labels(subject: Subject) -> dict[str, tuple[str, str]]:
    labels = column_labels(subject.model)
    if RESERVE_AREA in labels and not subject.has_reserve:
        label = subject.model.settings.report.label(RESERVE_AREA, "Uncut area")
        labels[RESERVE_AREA] = (label, labels[RESERVE_AREA][1])
    return labels


def scoring_data(subject: Subject, answer: PlanRecord | FrontRecord) -> payload.Scoring:
    model = subject.model
    settings = model.settings
    labels = page_labels(subject)
    outcomes = [
        payload.Outcome(
            name=name,
            label=labels[name][0],
            unit=one.unit,
            slots=list(one.slots),
            is_shown=subject.shows(one),
            has_periods=one.periods == model.schedules.calendar.periods and not one.is_between_periods,
            of_nothing=one.measure.of_nothing,
            group_area=one.group.area / settings.units.hectares if one.group else None,
        )
        for name, one in model.outcomes.items()
    ]
    by_period = period_columns(model, np.zeros(1, np.int64))
    return payload.Scoring(
        columns=[payload.Heading(name=one, label=labels[one][0], unit=labels[one][1]) for one in page_columns(answer)],
        outcomes=outcomes,
        products=list(settings.products),
        charted=[one.name for one in periodic_indicators(model) if subject.shows(one)],
        harvests=harvests(model),
        headlines=headlines(subject, answer.criteria.sums if isinstance(answer, FrontRecord) else ()),
        goals=page_terms(model.goals),
        open_ended=[name for name, goal in settings.goals.items() if goal.target is None],
        weights=_weights(model),
        rules=rules_of(model),
        period_columns=[payload.Heading(name=one.name, label=one.label, unit=one.unit) for one in by_period],
        noise=model.noise,
    )


def _weights(model: Model) -> list[payload.Weight]:
    """One for each goal, or two where its sides differ."""
    found = []
    for name, goal in model.settings.goals.items():
        under, over = weights_of(goal)
        weights: dict[payload.Side, float] = {"under": under, "over": over}
        sides = [side for side, weight in weights.items() if weight]
        if goal.target is None:
            sides = ["over" if goal.maximize is None else "under"]
        if len({weights[side] for side in sides}) == 1:
            found.append(payload.Weight(key=name, goal=name, sides=sides, value=weights[sides[0]]))
            continue
        if not sides:
            sides = ["over" if model.better[name] == LESS else "under"]
        found += [payload.Weight(key=f"{name}.{side}", goal=name, sides=[side], value=weights[side]) for side in sides]
    return found
