"""A forest and its problem, as they were read."""

import numpy as np
import pandas as pd

from zonation.errors import some
from zonation.files.numbers import number
from zonation.files.reader import Reader
from zonation.files.spec import Units
from zonation.forest.forest import Forest
from zonation.model.each import families, in_short
from zonation.model.model import Model
from zonation.model.terms import weights_of
from zonation.schedules.economics import product_share, volume_basis
from zonation.schedules.growth import Growth
from zonation.schedules.rules import oversized_stands
from zonation.schedules.schedule_table import UNPLANNED, ScheduleTable, product_account

MOST_ISOLATED_LISTED, MOST_LIMITS_LISTED = 200, 50


def _in_lines(ids: np.ndarray) -> list[str]:
    listed = ids[:MOST_ISOLATED_LISTED]
    step = max(1, 100 // (max(map(len, listed)) + 2))
    lines = [", ".join(listed[start : start + step]) for start in range(0, len(listed), step)]
    return lines + [f"and {len(ids) - len(listed):,} more"] * (len(ids) > len(listed))


def _area(hectares: np.ndarray, units: Units) -> str:
    return f"{number(hectares.sum() / units.hectares)} {units.area}"


def _scenarios(model: Model) -> list[tuple[str, str]]:
    settings = model.settings
    table = model.schedules
    kinds = {"written": settings.scenarios, "simulated": model.origin.simulated if model.origin else ()}
    told = [f"{len(names):,} {kind} ({some(names, 5)})" for kind, names in kinds.items() if names]
    told += [f"{settings.draws.count:,} drawn"] if settings.draws else []
    lines = [("Scenarios", ", ".join(told))] * bool(told)
    if (old := table.baseline) is not None:
        periods = np.count_nonzero((old.actions != UNPLANNED).any(axis=0))
        text = f"{np.count_nonzero(old.actions > 0):,} actions, within {periods} of the periods"
        lines.append(("Baseline", text if table.knows_actions else f"{np.count_nonzero(old.names != ''):,} schedules"))
    return lines


def _roads(model: Model) -> list[tuple[str, str]]:
    table = model.schedules
    if (network := table.network) is None or table.loads is None:
        return []
    mills = (
        f"{name} ({some(network.products[takes])})" for name, takes in zip(network.mills, network.takes, strict=True)
    )
    lines = [("Roads", network.in_words()), ("Mills", some(mills, MOST_LIMITS_LISTED))]
    if len(cut_off := model.forest.ids[table.by_stand(np.logical_or, table.loads.stranded)]):
        lines += [("No road", f"{len(cut_off):,} stand(s):"), *(("", part) for part in _in_lines(cut_off))]
    return lines


def describe(model: Model) -> list[tuple[str, str]]:
    forest, table, settings = model.forest, model.schedules, model.settings
    forested, calendar = table.forested, table.calendar

    def stands(which: np.ndarray) -> str:
        return f"{which.sum():,}" + (
            f" on {_area(forest.area[which], settings.units)}" if forest.has_area else ", with no areas"
        )

    horizon = f"{calendar.periods} periods" + (f" of {calendar.period_years:g} years" if calendar.period_years else "")
    horizon += f", {calendar.span}" if calendar.names else ""
    rest = "" if len(model.genome.stands) == len(forest) else "; the rest are non-forest, locked or have only one"
    counts = table.by_stand(np.add, table.allowed.astype(np.int64))[forested]
    lines = [
        ("Stands", stands(np.ones(len(forest), dtype=bool))),
        ("Forested", stands(forested)),
        ("With a choice", f"{len(model.genome.stands):,}, with {model.genome.stand_sizes.sum():,} schedules{rest}"),
        ("Schedules", f"{counts.sum():,} allowed, from {counts.min():,} to {counts.max():,} a stand"),
        ("Horizon", horizon if calendar.periods else "no periods"),
    ]
    if table.regimes is not None:
        for code, name in enumerate(table.regimes.texts):
            lines += [(name, _having(table, table.allowed & (table.regimes.codes == code)))] * (
                name in settings.regimes
            )
    elif settings.schedules is not None:
        lines += _simulated(model)
    elif table.features:
        lines = [lines[0], *_project(model)]
    if forest.age is not None and np.isfinite(forest.age[forested]).any():
        lines.append(("Ages", f"{np.nanmin(forest.age[forested]):g} to {np.nanmax(forest.age[forested]):g} years"))
    if forest.quality_column:
        source = "age" if forest.quality_column == forest.age_column else f"the column {forest.quality_column}"
        lines.append(("Quality", f"of the reserve, from {source}"))
    for name in settings.products:
        most = (
            model.outcomes[name].spans[:, 1]
            if table.names is not None
            else table.accounts[product_account(name)].amounts.sum(axis=0)
        )
        first, last = number(most[0]), number(most[-1])
        lines.append(
            (
                name,
                f"{first} {settings.units.volume}"
                + ("" if first == last else f" in the first period, {last} in the last"),
            )
        )
    lines += _indicators(model) + _scenarios(model) + _roads(model)
    place = "none" if forest.xy is None else "centroids" if forest.shapes is None else "polygons"
    lines += [("Map", place), ("Neighbours", "unknown" if forest.pairs is None else f"{len(forest.pairs):,} pairs")]
    if len(alone := forest.isolated()):
        lines += [("No neighbour", f"{len(alone):,} stand(s):"), *(("", part) for part in _in_lines(alone))]
    if len(large := np.flatnonzero(oversized_stands(forest, table, settings))):
        sizes = [f"{forest.ids[row]} ({settings.units.area_text(forest.area[row])})" for row in large]
        lines += [("Over the limit", f"{len(sizes):,} stand(s) are larger than an opening may be:")]
        lines += [("", part) for part in _in_lines(np.array(sizes))]
    rules = model.settings.rules.model_dump(exclude_defaults=True)
    lines.append(("Rules", ", ".join(f"{name} = {value}" for name, value in rules.items()) or "none"))
    return [
        *lines,
        ("Goals", ", ".join(in_short(model.settings.goals, model.outcomes.values())) or "none"),
        (
            "Hard limits",
            some(in_short(model.settings.constraints, model.outcomes.values()), MOST_LIMITS_LISTED) or "none",
        ),
    ]


def _indicators(model: Model) -> list[tuple[str, str]]:
    lines = []
    groups = families(model.outcomes.values())
    for name in model.settings.all_indicators:
        outcome, *others = groups.get(name) or [model.outcomes[name]]
        spans = np.vstack([one.spans for one in (outcome, *others)])
        each = (
            f", in {len(groups[name]):,} group(s): {some((one.name for one in groups[name]), 4)}"
            if outcome.group
            else ""
        )
        reach = f"{number(spans[:, 0].min())} to {number(spans[:, 1].max())} {outcome.unit}".strip()
        lines.append((name, f"within {reach}" + " a period" * (outcome.periods is not None) + each))
    return lines


def forest_in_brief(forest: Forest, units: Units, forested: np.ndarray | None = None) -> list[str]:
    lines = [f"{len(forest):,} stands" + (f" on {_area(forest.area, units)}" if forest.has_area else ", with no areas")]
    if forested is not None and not forested.all():
        lines[0] += f", of which {forested.sum():,}" + f" on {_area(forest.area[forested], units)}" * forest.has_area
        lines[0] += " are forested"
    if forest.age is not None and (known := np.isfinite(forest.age) & (True if forested is None else forested)).any():
        ages, area = forest.age[known], np.nan_to_num(forest.area[known]) + 1e-9
        lines.append(
            f"Ages from {ages.min():g} to {ages.max():g} years, with a mean of {np.average(ages, weights=area):.0f}"
        )
    return lines


def in_brief(model: Model, reader: Reader) -> list[str]:
    """A few lines in which a user would see a misreading at once."""
    forest, table, settings = model.forest, model.schedules, model.settings
    lines = forest_in_brief(forest, settings.units, table.forested)
    if table.features:
        return [*lines, *(f"{name}: {text}" for name, text in _project(model))]
    if settings.schedules is not None:
        periods = f", over {table.calendar.periods} periods {table.calendar.span}".rstrip() * bool(
            table.calendar.periods
        )
        return [*lines, f"{len(table):,} schedules{periods}", *(f"{name}: {text}" for name, text in _indicators(model))]
    growth = settings.yields and Growth.read(forest, settings, reader)
    for name, product in settings.products.items():
        if growth and product.volume is None:
            today = growth.uncut(growth.volumes[product.curve], np.zeros(1))[:, 0]
            volume = today @ (volume_basis(forest) * product_share(forest, name, product))
        else:
            volume = table.accounts[product_account(name)].amounts[:, [0]].sum()
        density = volume / forest.area[table.forested].sum() * settings.units.hectares
        each = (
            f"{density:,.{0 if density >= 10 else 1}f} {settings.units.volume}/{settings.units.area.removesuffix('s')}"
        )
        lines.append(f"Standing {name}: {number(volume)} {settings.units.volume}, or {each}")
    return lines + [f"{name}: {text}" for name, text in _roads(model)[:1]]


def _project(model: Model) -> list[tuple[str, str]]:
    table = model.schedules
    assert table.features is not None
    may_be_out, may_be_in = table.allowed.reshape(-1, 2).T
    targets = sum(name in model.settings.constraints for name in table.features.names)
    weights = (f"{name} x {number(max(weights_of(goal)), 0)}" for name, goal in model.settings.goals.items())
    return [
        ("Locked", f"{(~may_be_out).sum():,} in, and {(~may_be_in).sum():,} out"),
        (
            "Features",
            f"{len(table.features.names):,}, of which {targets:,} have a target: {some(table.features.names, 4)}",
        ),
        ("Weights", some(weights)),
    ]


def _having(table: ScheduleTable, rows: np.ndarray) -> str:
    return f"{rows.sum():,} schedules, of {table.by_stand(np.logical_or, rows).sum():,} stands"


def _simulated(model: Model) -> list[tuple[str, str]]:
    table = model.schedules
    return [
        ("Named", some(pd.unique(table.name_of(np.flatnonzero(table.forested[table.stand]))))),
        ("Reserve", _having(table, table.reserve) if table.has_reserve else "not set"),
        ("Openings", _having(table, table.first_opening > 0) if table.has_openings else "not set"),
    ]
