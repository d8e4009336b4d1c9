"""A problem's hard limits and rules, each as a sentence with the terms that test it."""

from collections.abc import Iterator
from dataclasses import replace

from zonation.errors import some
from zonation.files.numbers import number
from zonation.files.spec import AgeRange, Indicator, Limit
from zonation.model.each import families
from zonation.model.easing import bounds_of
from zonation.model.model import Model
from zonation.model.outcomes import Outcome
from zonation.model.terms import FLOW_TOLERANCE, NO_BOUND, Terms, limit_terms
from zonation.report import payload

ACROSS = {
    "sum": "summed over the periods",
    "mean": "mean of the periods",
    "first": "in the first period",
    "last": "in the last period",
    "min": "in its lowest period",
}


def page_terms(terms: Terms) -> list[payload.Term]:
    return [payload.Term(**term._asdict()) for term in terms.rows()]


def with_unit(value: float, unit: str) -> str:
    return f"{number(value, 0)}{'' if unit == '%' else ' '}{unit}".rstrip()


def ages_in_words(ages: AgeRange) -> str:
    if ages.min is not None and ages.max is not None:
        return f"aged {ages.min:g} to {ages.max:g} years"
    return f"aged {ages.min:g} years or more" if ages.max is None else f"aged {ages.max:g} years or less"


def over_in_words(indicator: Indicator | None) -> str:
    if indicator is None or indicator.over is None:
        return ""
    tail = f"mean of the worst {100 * (indicator.tail or 0):g}% of the scenarios"
    return {"mean": "mean of the scenarios", "worst": "in the worst scenario"}.get(indicator.over, tail)


def indicator_label(model: Model, name: str) -> str:
    """One with `each` has no outcome of its own."""
    if name in model.outcomes:
        return model.outcomes[name].label
    return model.settings.report.label(name, (name[:1].upper() + name[1:]).replace("_", " "))


def rules_of(model: Model) -> list[payload.Rule]:
    """A limit that several groups of an indicator share is one rule, and so are the targets of all features."""
    sharing: dict[tuple[str, str], list[tuple[Outcome, Limit]]] = {}
    for name, whole in model.settings.constraints.items():
        outcome = model.outcomes[name]
        for limit in _one_at_a_time(whole):
            is_target = _is_feature(outcome, model) and limit.min is not None
            key = (outcome.group.indicator if outcome.group else name, "target" if is_target else repr(limit))
            sharing.setdefault(key, []).append((outcome, limit))
    rules = [_rule(model, pairs) for pairs in sharing.values()]
    return [rule for rule in rules if rule.terms] + _on_schedules(model)


def _one_at_a_time(whole: Limit) -> Iterator[Limit]:
    nothing = {"min": None, "max": None, "flow": None, "also": None}
    for part in whole.parts:
        for key in ("min", "max", "flow"):
            if getattr(part, key) is not None:
                yield part.model_copy(update=nothing | {key: getattr(part, key)})


def _is_feature(outcome: Outcome, model: Model) -> bool:
    return outcome.group is not None and outcome.group.indicator not in model.settings.indicators


def _rule(model: Model, pairs: list[tuple[Outcome, Limit]]) -> payload.Rule:
    first, limit = pairs[0]
    outcomes = [outcome for outcome, _ in pairs]
    terms = Terms.of(term for outcome, own in pairs for term in limit_terms({outcome.name: own}, model.outcomes).rows())
    eased = [slot for one, own in pairs for side in ("min", "max") for slot in bounds_of(one, own, side).eased]
    rule = payload.Rule(text="", terms=page_terms(terms), eased=eased, is_ban=False)
    if _is_feature(first, model) and limit.min is not None:
        return replace(rule, text="Each feature reaches its target")
    if limit.max == 0 and (ban := _ban(model, first.name)):
        return replace(rule, text=ban, is_ban=True)
    demand = _flow(limit) if limit.flow else _bound(first, limit)
    return replace(rule, text=f"{_what(model, outcomes)}: {demand}{_when(first, limit)}")


def _ban(model: Model, name: str) -> str | None:
    rules = model.settings.rules
    if name == "adjacency":
        when = f"less than {rules.green_up:g} years apart" if rules.green_up else "in the same period"
        return f"No two neighbouring stands are opened {when}"
    if name == "opening_excess" and rules.max_opening:
        alone = ", but for a single stand that is larger itself" * (rules.oversized == "alone")
        return f"No cut makes an opening larger than {with_unit(rules.max_opening, model.settings.units.area)}{alone}"
    return None


def _what(model: Model, outcomes: list[Outcome]) -> str:
    first = outcomes[0]
    name = first.group.indicator if first.group else first.name
    indicator = model.settings.indicators.get(name)
    ages = f" ({ages_in_words(indicator.age)})" if indicator and indicator.age else ""
    ages += f" ({over_in_words(indicator)})" if indicator and indicator.over else ""
    if _is_feature(first, model):
        return some(one.label for one in outcomes)
    if not (first.group and indicator) or len(outcomes) == 1:
        return first.label + ages
    label = indicator_label(model, name)
    if len(outcomes) == len(families(model.outcomes.values())[name]):
        return f"{label}{ages}, for each {indicator.each}"
    return f"{label}{ages}, for each of {some((one.group.value for one in outcomes if one.group), 5)}"


def _bound(outcome: Outcome, limit: Limit) -> str:
    side = "at least" if limit.max is None else "at most"
    given = limit.min if limit.max is None else limit.max
    bounds = {bound for bound in (given if isinstance(given, list) else [given or 0]) if abs(bound) != NO_BOUND}
    if len(bounds) == 1:
        return f"{side} {with_unit(bounds.pop(), outcome.unit)}"
    return f"{side} each period's own bound"


def _flow(limit: Limit) -> str:
    tolerance = FLOW_TOLERANCE[str(limit.flow)] if limit.tolerance is None else limit.tolerance
    share = f"{100 * tolerance:g}%"
    if limit.flow == "non-declining":
        return f"falls by at most {share} from one period to the next" if tolerance else "never falls"
    if not tolerance:
        return "is the same in every period"
    if limit.flow == "even":
        return f"stays within {share} of period {limit.from_period or 1}"
    return f"changes by at most {share} from one period to the next"


def _when(outcome: Outcome, limit: Limit) -> str:
    if outcome.periods is None:
        return ""
    if limit.has_window:
        first = limit.from_period or 1
        last = limit.to_period or outcome.table.calendar.periods
        return f", in period {first}" if first == last else f", in periods {first} to {last}"
    given = limit.min if limit.max is None else limit.max
    if not isinstance(given, list):
        return "" if limit.flow else ", in every period"
    held = [period for period, bound in enumerate(given, 1) if abs(bound) != NO_BOUND]
    return "" if len(held) == len(given) else f", in period {some(held)}"


def _on_schedules(model: Model) -> list[payload.Rule]:
    """The table of schedules knows that a row is barred, but not by which of these."""
    settings = model.settings
    rules = settings.rules
    parts = []
    if (age := rules.min_harvest_age) is not None:
        parts.append("no stand is felled before " + (f"its “{age}”" if isinstance(age, str) else f"the age of {age:g}"))
    if settings.locks:
        parts.append("each locked stand is treated as its lock says")
    if not rules.uncut_is_reserve:
        parts.append("reserve lies only where it is allowed")
    if rules.max_opening is not None and rules.oversized == "uncut" and not model.schedules.unrestricted:
        parts.append("no stand above the opening limit is felled")
    if not parts:
        return []
    text = ", and ".join(parts)
    return [payload.Rule(text=text[0].upper() + text[1:], terms=[], eased=[], is_ban=True)]
