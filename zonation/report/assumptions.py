"""What a plan rests on, in words: the inputs, prices, rules and locks of its problem."""

import re
from typing import Any

from zonation.errors import some
from zonation.files.numbers import number
from zonation.files.spec import Lock, Product, Units, as_list
from zonation.model.each import in_short
from zonation.model.model import Model
from zonation.results.packing import settings_as_json

# Notes that the first release stored name files by their paths, and a page gets passed on.
_FOLDERS = re.compile(r"(?<!\S)(?:[A-Za-z]:|\.\.)?[/\\](?:[^/\\]*[/\\])*?(?=[^/\\]*\.\w{3,7}(?:[\s,:]|\.?$|\.gz))")
_RULES = {
    "min_harvest_age": "No stand is cut before the age of {}",
    "green_up": "A cut stays an opening for {} years",
    "max_opening": "No opening is larger than {} ha",
    "oversized": "A stand above that size may be cut {}",
    "old_forest_age": "Forest is old from the age of {}",
    "netdown": "A share of {} of each stand is left out of every cut",
    "uncut_is_reserve": "An uncut stand is reserve only if it is designated",
    "reserve_where": "Reserve is chosen among stands with {}",
    "cutovers": "Today's cutovers don't count as openings",
    "bare_cutovers": "Bare stands of age 0 count as cutovers ({})",
}


def assumptions(model: Model) -> list[tuple[str, list[str]]]:
    """Topics, each with its lines."""
    settings, forest, units = model.settings, model.forest, model.settings.units
    economics, given = settings.economics, settings_as_json(model)
    money = [f"Money is discounted at {100 * economics.discount_rate:g}% a year, from the middle of each period."]
    if economics.harvest_cost_per_ha:
        money.append(f"A final cut costs {_amount(economics.harvest_cost_per_ha)} {units.money}/ha.")
    rules = settings.rules.model_dump(exclude_defaults=True, by_alias=True)
    topics = {
        "Inputs": _inputs(model, given),
        "Horizon": _horizon(model),
        "Prices": [_product(name, product, units) for name, product in settings.products.items()],
        "Costs and rate": money if settings.products else [],
        "Regimes": [
            f"{name}: {_words(regime.model_dump(exclude_defaults=True, by_alias=True)) or 'a clear-cut at any age'}."
            for name, regime in settings.regimes.items()
        ],
        "Indicators": [
            f"{name}: {_words(one.model_dump(exclude_defaults=True, by_alias=True))}."
            for name, one in settings.indicators.items()
        ],
        "Rules": [
            _RULES[key].format(
                _words(value) if isinstance(value, dict | bool) or key == "oversized" else _amount(value)
            )
            + "."
            for key, value in rules.items()
        ]
        or ["None."],
        "Locks": [_lock(lock) for lock in settings.locks] or ["None."],
        "Hard limits": [
            f"{name}: {_words(one.model_dump(exclude_none=True))}."
            for name, one in in_short(settings.constraints, model.outcomes.values()).items()
        ],
        "Notes from reading": [_FOLDERS.sub("", note) for note in forest.notes],
    }
    return [(topic, lines) for topic, lines in topics.items() if lines]


def _file(path: str) -> str:
    return re.split(r"[/\\]", path)[-1]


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
    forest, table = model.forest, model.schedules
    area = f" ({number(forest.area[table.forested].sum())} ha)" if forest.has_area else ""
    lines = [f"Stands: {_file(forest.table.name)}. {table.forested.sum():,} of its {len(forest):,} are forested{area}."]
    lines += [f"Ages: the column “{forest.age_column}”."] * bool(forest.age_column)
    if forest.pairs is not None:
        lines.append(f"Neighbours: {len(forest.pairs):,} pairs.")
    if yields := given.get("yields"):
        column = f" (“{yields['lookup_curve']}”)" if "lookup_curve" in yields else ""
        through = f", through {_file(yields['lookup'])}{column}" if "lookup" in yields else ""
        key = f", by the column “{yields['key']}”{through}" if "key" in yields else ""
        scaled = f", scaled to “{yields['scale_to']}”" if "scale_to" in yields else ""
        times = f", times {_amount(yields['scale'])}" if "scale" in yields else ""
        lines.append(f"Yield curves: {_file(yields['curves'])}{key}{times}{scaled}.")
    if schedules := given.get("schedules"):
        files = some(map(_file, [*schedules["table"], *schedules["matrices"].values()]))
        filters = _words({key: schedules[key] for key in ("where", "reserve", "opens") if schedules.get(key)})
        lines.append(f"Schedules: {files}, with values for a {schedules['per']}{filters and ': '}{filters}.")
    return lines


def _horizon(model: Model) -> list[str]:
    calendar = model.schedules.calendar
    length = f" of {calendar.period_years:g} years" if calendar.period_years else ""
    lines = [f"{calendar.periods} periods{length}{calendar.span and ', '}{calendar.span}."] * bool(calendar.periods)
    if not (model.settings.regimes or model.settings.schedules):
        lines.append("A stand is cut at most once.")
        if model.settings.yields is None:
            lines.append("Volumes are those of the inventory's columns, and nothing grows back after a cut.")
    return lines


def _product(name: str, product: Product, units: Units) -> str:
    source = "the yield curves" if product.volume is None else some(f"“{one}”" for one in as_list(product.volume))
    source = f"the yield curves' “{product.curve}”" if product.curve else source
    part = f"a share of {_amount(product.share)} of " * (product.share != 1)
    line = f"{name}: {_amount(product.price)} {units.money}/{units.volume}"
    if product.haul_cost:
        way = f"over “{product.haul_distance}”" if product.haul_distance else "in a straight line to the mill"
        line += f", less {_amount(product.haul_cost)} a km for hauling {way}"
    where = f", in stands with {_words(product.model_dump(by_alias=True)['where'])}" if product.where else ""
    return f"{line}. Volumes are {part or 'from '}{source}{where}."


def _lock(lock: Lock) -> str:
    which = [f"Stand {some(lock.stands, 40)}"] * bool(lock.stands)
    which += [f"Stands with {_words(lock.model_dump(by_alias=True)['where'])}"] * bool(lock.where)
    target = _words(lock.to or lock.regime or lock.schedule)
    if lock.to:
        kind = "" if isinstance(lock.to, str) else "a cut in period "
    else:
        kind = "the regime " if lock.regime else "the schedule "
    return f"{'; '.join(which)}: held to {kind}{target}."
