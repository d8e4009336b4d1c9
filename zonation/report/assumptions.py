"""What a plan rests on, in words: the inputs, prices, rules and locks of its problem."""

import re
from typing import Any

from zonation.errors import some
from zonation.files.changes import dotted
from zonation.files.numbers import number
from zonation.files.spec import (
    Indicator,
    Lock,
    ProblemSettings,
    Product,
    Range,
    Regime,
    Rules,
    Schedules,
    Units,
    Where,
    as_list,
)
from zonation.model.model import Model
from zonation.report.change_words import of_the_futures
from zonation.report.rule_words import ACROSS, ages_in_words, indicator_label, over_in_words
from zonation.results.packing import settings_as_json

# Notes that the first release stored name files by their paths, and a page gets passed on.
_FOLDERS = re.compile(r"(?<!\S)(?:[A-Za-z]:|\.\.)?[/\\](?:[^/\\]*[/\\])*?(?=[^/\\]*\.\w{3,7}(?:[\s,:]|\.?$|\.gz))")
_RULES = {
    "min_harvest_age": "No stand is cut before the age of {}",
    "green_up": "A cut stays an opening for {} years",
    "max_opening": "No opening is larger than {} {unit}",
    "oversized": "A stand above that size may be cut {}",
    "old_forest_age": "Forest is old from the age of {}",
    "edge_width": "Core lies more than {} m from other forest",
    "netdown": "{} of each stand is left out of every cut",
    "uncut_is_reserve": "An uncut stand is reserve only if it is designated",
    "reserve_where": "Reserve is chosen among stands where {}",
    "cutovers": "Today's cutovers don't count as openings",
    "bare_cutovers": "Bare stands of age 0 count as cutovers ({})",
}


def assumptions(model: Model) -> list[tuple[str, list[str]]]:
    """Topics, each with its lines."""
    settings = model.settings
    units = settings.units
    economics = settings.economics
    when = "the year of each cut" if model.schedules.calendar.cuts_start_now else "the middle of each period"
    money = [f"Money is discounted at {100 * economics.discount_rate:g}% a year, from {when}."]
    if economics.harvest_cost_per_ha:
        money.append(f"A final cut costs {_amount(economics.harvest_cost_per_ha)} {units.money}/ha.")
    if economics.price_scale is not None:
        money.append(f"All prices are multiplied by a factor, {_amount(economics.price_scale)}.")
    topics = {
        "Inputs": _inputs(model, settings_as_json(model)),
        "Horizon": _horizon(model),
        "Prices": [
            _product(model.outcomes[name].label, product, settings) for name, product in settings.products.items()
        ],
        "Costs and rate": money if settings.products else [],
        "Roads and mills": _roads(model),
        "Regimes": [_regime(name, regime, units) for name, regime in settings.regimes.items()],
        "Indicators": [_indicator(model, name, one) for name, one in settings.indicators.items()],
        "Planning rules": [
            _rule(key, settings.rules, units) for key in settings.rules.model_dump(exclude_defaults=True)
        ],
        "Locks": [_lock(lock) for lock in settings.locks],
        "Scenarios": _scenarios(model),
    }
    return [(topic, lines) for topic, lines in topics.items() if lines]


def notes_from_reading(model: Model) -> list[str]:
    return [_FOLDERS.sub("", note) for note in model.forest.notes]


def _rule(key: str, rules: Rules, units: Units) -> str:
    value = getattr(rules, key)
    is_word = isinstance(value, bool) or key == "oversized"
    words = _filter(value) if isinstance(value, dict) else _words(value) if is_word else _amount(value)
    if key == "netdown":
        words = f"The share in “{value}”" if isinstance(value, str) else f"{100 * value:g}%"
    return _RULES[key].format(words, unit=units.area) + "."


def _filter(where: Where) -> str:
    """Such as "cover is pine or fir, and age is at least 20"."""
    parts = []
    for column, wanted in where.items():
        tests = {"": wanted}
        if isinstance(wanted, Range):
            tests = {"at least ": wanted.min, "at most ": wanted.max, "not ": wanted.other_than}  # type: ignore[dict-item]
        told = [word + " or ".join(map(_words, as_list(one))) for word, one in tests.items() if one is not None]
        parts.append(f"{column} is {' and '.join(told)}")
    return ", and ".join(parts)


def _regime(name: str, regime: Regime, units: Units) -> str:
    said = [f"For stands where {_filter(regime.where)}"] * bool(regime.where)
    ages = {"from the age of": regime.min_age, "up to the age of": regime.max_age}
    when = " ".join(f"{word} {_amount(age)}" for word, age in ages.items() if age is not None) or "at any age"
    often = "" if regime.max_cuts is None else f", at most {regime.max_cuts} time(s)"
    said.append("Never felled" if regime.max_cuts == 0 else f"May be felled {when}{often}")
    if regime.retention:
        said.append(f"The first felling leaves {100 * regime.retention:g}% standing for good")
    if shelter := regime.shelterwood:
        said.append(
            f"Each felling leaves {100 * shelter.leave:g}% as a shelterwood for at least {shelter.years:g} years"
        )
    if not regime.opens:
        said.append("A felling leaves no opening")
    for one in regime.thinnings:
        price = "" if one.price is None else f", at a price of {_words(one.price)} {units.money}/{units.volume}"
        cost = f", and costs {_amount(one.cost_per_ha)} {units.money}/ha" if one.cost_per_ha else ""
        mix = f" ({_words(one.mix)})" if one.mix else ""
        kind = "An optional thinning" if one.optional else "A thinning"
        said.append(f"{kind} at the age of {_amount(one.age)} takes {100 * one.share:g}%{mix}{price}{cost}")
    if regime.recovery:
        said.append(f"Growth closes {100 * regime.recovery:g}% of a thinning's gap each year")
    if regime.regeneration_delay:
        said.append(f"The new crop starts after {_amount(regime.regeneration_delay)} years")
    if regime.regrow is not None:
        said.append(f"It grows on the curve “{regime.regrow}”")
    if regime.planting_cost_per_ha:
        said.append(f"Planting costs {_amount(regime.planting_cost_per_ha)} {units.money}/ha")
    zone = f" (in the zone {regime.zone})" if regime.zone else ""
    return f"{name[:1].upper()}{name[1:]}{zone}: {'. '.join(said)}."


def _indicator(model: Model, name: str, indicator: Indicator) -> str:
    what = (
        "the forested area"
        if indicator.is_of_area
        else f"the total of {some(f'“{one}”' for one in as_list(indicator.of))}"
    )
    said = [what + (f" {ages_in_words(indicator.age)}" if indicator.age else "")]
    said += [f"where {_filter(indicator.where)}"] * bool(indicator.where)
    said += ["as a percentage of the forested area"] * bool(indicator.percent)
    said += [ACROSS[indicator.across]] if indicator.across else []
    said += [f"for each {indicator.each}"] * bool(indicator.each)
    said += [over_in_words(indicator)] * bool(indicator.over)
    return f"{indicator_label(model, name)}: {', '.join(said)}."


def _scenarios(model: Model) -> list[str]:
    """Only if the plan rests on them."""
    settings = model.settings
    lines = of_the_futures(model)
    if settings.schedules and (column := settings.schedules.columns.scenario):
        lines.append(f"The simulator's scenarios are in “{column}”. Unless it says otherwise, a figure is their mean.")
    if model.schedules.futures is None:
        return lines
    for name, scenario in settings_as_json(model).get("scenarios", {}).items():
        lines.append(f"{name}: {changes_in_words(scenario)}.")
    if draws := settings.draws:
        spreads = {"the level of prices": draws.price, "their yearly change": draws.price_drift, "growth": draws.growth}
        told = ", ".join(f"{100 * spread:g}% in {what}" for what, spread in spreads.items() if spread)
        lines.append(f"{draws.count:,} are drawn with the seed {draws.seed}, with a standard deviation of {told}.")
    return lines


def changes_in_words(changes: dict[str, Any]) -> str:
    def told(key: str, value: Any) -> str:
        if value is None or value is False:
            return f"no {key}"
        return f"{key} = {_file(value) if isinstance(value, str) else _words(value)}"

    return ", ".join(told(key, value) for key, value in dotted(changes)) or "nothing changes"


def _file(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]


def _columns(names: str | list[str]) -> str:
    return " and ".join(f"“{name}”" for name in as_list(names))


def _amount(given: float | str | list[float]) -> str:
    if isinstance(given, list):
        return f"by period {_words(given)}"
    return f"the stand's “{given}”" if isinstance(given, str) else number(given)


def _words(value: Any) -> str:
    """Settings, without the brackets of a problem file."""
    if isinstance(value, dict):
        parts = ((key, item) for key, item in value.items() if item is not None)
        return ", ".join(
            f"{key} ({_words(item)})" if isinstance(item, dict) else f"{key} = {_words(item)}" for key, item in parts
        )
    if isinstance(value, list):
        return "[" + "; ".join(map(_words, value[:24])) + "; ..." * (len(value) > 24) + "]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value) if isinstance(value, float) else str(value)


def _inputs(model: Model, given: dict[str, Any]) -> list[str]:
    forest = model.forest
    lines = [f"Stands: {_file(forest.table.name)}."]
    lines += [f"Ages: the column “{forest.age_column}”."] * bool(forest.age_column)
    if forest.pairs is not None:
        lines.append(f"Neighbours: {len(forest.pairs):,} pairs.")
    if baseline := given.get("baseline"):
        lines.append(f"Baseline: {_file(baseline['plan'])}. An action that differs from its own counts as a change.")
    if marxan := given.get("marxan"):
        lines.append(f"Marxan project: {_file(marxan['input'])}. Its targets are rules, and its statuses are locks.")
    if yields := given.get("yields"):
        column = f" ({_columns(yields['lookup_curve'])})" if "lookup_curve" in yields else ""
        through = f", through {_file(yields['lookup'])}{column}" if "lookup" in yields else ""
        key = f", by {_columns(yields['key'])}{through}" if "key" in yields else ""
        scaled = f", scaled to “{yields['scale_to']}”" if "scale_to" in yields else ""
        times = f", times {_amount(yields['scale'])}" if "scale" in yields else ""
        lines.append(f"Yield curves: {_file(yields['curves'])}{key}{times}{scaled}.")
        lines += (
            [f"Curves are used where {_filter(own.where)}."] if (own := model.settings.yields) and own.where else []
        )
        lines += [f"Their ages count classes of {yields['class_years']:g} years."] if "class_years" in yields else []
    if schedules := given.get("schedules"):
        files = some(map(_file, [*schedules["table"], *schedules["matrices"].values()]))
        lines += [f"Schedules: {files}, with values for each {schedules['per']}.", *_filters(model.settings.schedules)]
    return lines


def _filters(schedules: Schedules | None) -> list[str]:
    assert schedules is not None
    filters = {
        "Rows are used where": [schedules.where],
        "A schedule is reserve where": [schedules.reserve],
        "A cut leaves an opening where": schedules.opens,
    }
    shared = [f"Each stand takes the schedules that its {_columns(schedules.key)} names."] if schedules.key else []
    return shared + [f"{words} {'; or where '.join(map(_filter, own))}." for words, own in filters.items() if any(own)]


def _horizon(model: Model) -> list[str]:
    calendar = model.schedules.calendar
    length = f" of {calendar.period_years:g} years" if calendar.period_years else ""
    lines = [f"{calendar.periods} periods{length}{calendar.span and ', '}{calendar.span}."] * bool(calendar.periods)
    if model.settings.grows_its_own and not model.settings.regimes:
        lines.append("A stand is cut at most once.")
        if model.settings.yields is None:
            lines.append("Volumes are those of the inventory's columns, and nothing grows back after a cut.")
    return lines


def _roads(model: Model) -> list[str]:
    roads = model.settings.roads
    network = model.schedules.network
    if roads is None or network is None:
        return []
    units = model.settings.units

    def rate(given: float | str) -> str:
        return f"the segment's “{given}”" if isinstance(given, str) else number(given)

    source = settings_as_json(model)["roads"].get("segments")
    lines = [f"Roads: {_file(source)}."] if source else []
    lines.append(f"{network.in_words()}.")
    lines += [f"No proposed road enters a stand where {_filter(roads.avoid)}."] * bool(roads.avoid)
    if roads.landing is None or roads.propose:
        lines.append(
            f"A stand can use a road within {roads.skid_distance:g} m of its edge. Skidding costs nothing more."
        )
    lines.append(
        f"In {units.money}/km, to build costs {rate(roads.build_cost_per_km)}, and upkeep {rate(roads.upkeep_per_km)} "
        f"in each period of use. To haul one {units.volume} costs {rate(roads.haul_cost)}."
    )
    for name, mill in model.settings.mills.items():
        prices = ", and ".join(f"{_amount(price)} for {product}" for product, price in mill.prices.items())
        lines.append(f"The mill {name} pays, in {units.money}/{units.volume}, {prices}.")
    return lines


def _product(name: str, product: Product, settings: ProblemSettings) -> str:
    units = settings.units
    source = "the yield curves" if product.volume is None else some(f"“{one}”" for one in as_list(product.volume))
    source = f"the yield curves' “{product.curve}”" if product.curve else source
    part = f"a share of {_amount(product.share)} of " * (product.share != 1)
    line = f"{name}: {_amount(product.price)} {units.money}/{units.volume}"
    if settings.mills:
        line = f"{name}: at the mills' prices"
    if product.haul_cost:
        way = f"over “{product.haul_distance}”" if product.haul_distance else "in a straight line to the mill"
        line += f", less {_amount(product.haul_cost)} a km for hauling {way}"
    where = f", in stands where {_filter(product.where)}" if product.where else ""
    return f"{line}. Volumes are {part or 'from '}{source}{where}."


def _lock(lock: Lock) -> str:
    which = [f"Stand {some(lock.stands, 40)}"] * bool(lock.stands)
    which += [f"Stands where {_filter(lock.where)}"] * bool(lock.where)
    target = _words(lock.to or lock.regime or lock.schedule)
    if lock.to:
        kind = "" if isinstance(lock.to, str) else "a cut in period "
    else:
        kind = "the regime " if lock.regime else "the schedule "
    return f"{'; '.join(which)}: held to {kind}{target}."
