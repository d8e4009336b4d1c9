"""Propose [schedules] and [indicators] for a simulator's table."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from zonation.advice import columns
from zonation.advice import vocabulary as words
from zonation.advice.columns import distinct
from zonation.advice.draft import Draft, as_code, one_or_list
from zonation.advice.forest_draft import rough_area
from zonation.advice.given import Inventory
from zonation.advice.simulator_tables import Simulated
from zonation.advice.stand_layers import Match, draft_stands
from zonation.advice.unit_draft import draft_area_unit, draft_units, is_surveyed_in_acres, suggests_acres
from zonation.advice.vocabulary import is_one_of, named
from zonation.errors import some
from zonation.files.headers import basis_of, says, spelt, volume_unit_of
from zonation.files.ids import locate
from zonation.files.spec import as_list
from zonation.files.stacking import FILE
from zonation.files.table import Table
from zonation.files.toml_text import as_toml

MOST_UNKNOWN = 4  # columns that become indicators where none is recognised
LEAST_STOCKING = 5  # m3/ha: a forest that seems to have less has its values for a hectare already
STOCKS = ("deadwood", "carbon", "stock")
Of = str | list[str]


def draft_source(draft: Draft, given: Inventory, found: Simulated, match: Match | None, area: str | None) -> None:
    """The start of [schedules]: its files and their columns."""
    draft.table("schedules")
    draft.set("table", one_or_list([given.name(path) for path in (*found.paths, *found.joined)]))
    if given.part and found.paths == [given.stands] and not (match and match.layer.path == given.stands):
        draft.set("sheet", given.part)
    for key, value in given.how_written.items():
        draft.set(key, value)
    names = found.keys | ({"area": area} if area else {})
    if found.is_sure:
        draft.set("columns", names)
    else:
        samples = columns.with_samples(found.table, [found.id, *found.schedule])
        draft.guess("columns", names, f"do these name a stand and a schedule? {samples}.")
    if match and match.is_shared:
        draft.set("key", match.column, "each stand takes the schedules that this column of its own names")


def area_column(found: Simulated, table: Table) -> str | None:
    return next((name for name in columns.area_columns(table) if not _varies(table, found.id, name)), None)


def draft_simulated(draft: Draft, given: Inventory, found: Simulated, match: Match | None) -> None:
    estates = found.ids_by_estate()
    estate = match.estate if match else next(iter(estates))
    table = found.table
    is_long = found.period is not None
    where: dict[str, Any] = {}
    if found.estate:
        table = table.take(np.flatnonzero(table.texts(found.estate) == estate))
        where[found.estate] = as_code(estate)
    if starts := _starting_states(table, found):
        where[found.schedule[-1]] = {"not": one_or_list(starts)}
        table = table.take(np.flatnonzero(~np.isin(table.texts(found.schedule[-1]), starts)))
    area = None if match and match.is_shared else area_column(found, table)
    keys = (*found.key_columns, area, FILE)
    amounts = [name for name in columns.amounts(table) if name not in keys and _varies(table, found.id, name)]
    chosen = _quantities(amounts, is_long)
    used = [name for of, _ in chosen.values() for name in as_list(of)]
    in_acres = suggests_acres(used) or bool(match and is_surveyed_in_acres(match.layer.table, match.layer.geometry))
    if match:
        draft_stands(draft, given, found, match, in_acres)
    draft_source(draft, given, found, match, area)
    if found.estate:
        draft.guess(
            "where", where, f"ids repeat between the values of {found.estate}: {some(estates)}. Plan one at a time."
        )
        if says(found.estate, "scenario|climate|rcp"):
            draft.comment(
                f"Or plan for them all: remove that line, and add scenario = {as_toml(found.estate)} to columns."
            )
    elif where:
        draft.set("where", where, "today's state is no schedule")
    if area:
        in_acres = draft_area_unit(draft, area, in_acres) == "acres" or suggests_acres(used)
    areas = columns.numbers(table, area) if area else match and _layer_areas(table, found.id, match)
    _per(draft, table, chosen, areas, in_hectares=bool(area) and not in_acres, basis="acre" if in_acres else "ha")
    _reserve(draft, found, table)
    _opens(draft, table, is_long)
    if empty := sum(np.isnan(values).sum() for name in used if (values := columns.numbers(table, name)) is not None):
        draft.ask("empty", 0, f"{empty:,} cells that the indicators need are empty. Do they mean none?")
    _indicators(draft, table, chosen, found.period)
    if rest := [name for name in amounts if name not in used]:
        draft.comment(f"These could be indicators too: {some(rest, 40)}.")
    draft_units(draft, [])
    _horizon(draft, given, next((of for of, _ in chosen.values() if not isinstance(of, str)), []))


def _horizon(draft: Draft, given: Inventory, series: list[str]) -> None:
    """A wide table's columns may be named for years."""
    years = [int(match[0]) for name in series if (match := re.search(r"2\d{3}$", name))]
    steps = set(np.diff(years).tolist())
    told = {"periods": given.periods, "period_years": given.period_years or (len(steps) == 1 and min(steps))}
    if any(told.values()):
        draft.table("horizon")
    for key, number in told.items():
        if number:
            draft.set(key, number)
    if len(steps) == 1:
        draft.guess("first_year", years[0], f"does the period of {series[0]} start in this year?")


def draft_matrices(draft: Draft, given: Inventory, paths: list[Path], table: Table) -> None:
    draft.table("schedules")
    matrices = {re.sub(r"^(?=\d)", "matrix_", spelt(path.name.partition(".")[0])): given.name(path) for path in paths}
    draft.guess(
        "matrices", matrices, "each file is taken for an indicator, with a row a stand and a column a schedule."
    )
    for key, value in given.how_written.items():
        draft.set(key, value)
    if aside := named(table, (words.SET_ASIDE,)):
        draft.guess(
            "reserve",
            {"schedule": aside[0]},
            f"is this the schedule that sets a stand aside? They are {some(table.columns, 20)}.",
        )


def _varies(table: Table, within: str, name: str) -> bool:
    return distinct(table, [within, name]) > distinct(table, [within])


def _starting_states(table: Table, found: Simulated) -> list[str]:
    """The "schedules" that have only the first period, which the others lack."""
    if found.period is None:
        return []
    schedule, names = table.coded(found.schedule[-1])
    period = columns.numbers(table, found.period)
    if period is None:
        return []
    first = period == period.min()
    early = np.unique(schedule[first])
    return [] if first.all() or np.isin(schedule[~first], early).any() else names[early].tolist()


def _layer_areas(table: Table, id_column: str, match: Match) -> np.ndarray | None:
    """Each row's. Shared schedules have none of their own."""
    layer = match.layer
    codes, ids = table.coded(id_column)
    area = rough_area(layer.table, layer.geometry)
    if area is None or match.is_shared:
        return None if area is None else np.full(len(table), np.nan)
    return np.append(area, np.nan)[locate(ids, layer.table.texts(match.column))][codes]


def _likeliest(of: Of) -> tuple:
    """A series before one column, a volume before a count of trees, and then the plainest name."""
    return isinstance(of, str), says(str(of), r"tpa|stems|trees"), len(str(of))


def _quantities(names: list[str], is_long: bool) -> dict[str, tuple[Of, list[str]]]:
    """For each thing that the table has: its column, or one for each period, and the columns that could be it too."""
    groups: dict[str, dict[int, str]] = {}
    for name in names:
        match = None if is_long else re.fullmatch(r"(.*?)_?(?:p|period_?)?(\d+)", spelt(name))
        groups.setdefault(match[1] if match else name, {})[int(match[2]) if match else 0] = name
    found: dict[str, list[Of]] = {}
    for stem, numbered in groups.items():
        kind = next((kind for kind, pattern in words.QUANTITIES.items() if says(stem, pattern)), "")
        listed = [numbered[number] for number in sorted(numbered)]
        if not is_one_of(stem, (words.CLEARCUT,)):
            found.setdefault(kind, []).extend(listed if len(listed) == 1 or kind == "npv" else [listed])
    chosen: dict[str, tuple[Of, list[str]]] = {}
    for kind in sorted((kind for kind in words.QUANTITIES if kind in found), key=lambda kind: kind in STOCKS):
        options = found[kind] if kind == "npv" else sorted(found[kind], key=_likeliest)
        best = options[len(options) // 2 if kind == "npv" else 0]  # of several discount rates, the middle one
        chosen[kind] = best, [as_list(one)[0] for one in options]
    unknown = [of for of in found.get("", []) if not is_one_of(as_list(of)[0], (*words.SURE_AGES, *words.PERIODS))]
    for of in [] if chosen else unknown[:MOST_UNKNOWN]:
        chosen[f"total_{spelt(of if isinstance(of, str) else of[0].rstrip('0123456789'))}"] = of, []
    periods = next((len(of) for of, _ in chosen.values() if not isinstance(of, str)), 0)
    return {kind: one for kind, one in chosen.items() if isinstance(one[0], str) or len(one[0]) == periods}


def _per(
    draft: Draft, table: Table, chosen: dict[str, tuple[Of, list[str]]], area: Any, in_hectares: bool, basis: str
) -> None:
    firsts = {kind: as_list(of)[0] for kind, (of, _) in chosen.items()}
    if not firsts or area is None:
        draft.set("per", "stand", 'for "ha" or "acre", name an area column above')
        return
    name = firsts.get("stock", next(iter(firsts.values())))
    values = np.nan_to_num(np.zeros(len(table)) if (read := columns.numbers(table, name)) is None else read)
    is_thin = in_hectares and "stock" in firsts and values.sum() < LEAST_STOCKING * np.nansum(area)
    per = basis_of(name) or (basis if is_thin or not columns.grows_with(values, area) else "stand")
    question = f'are values for the whole "stand", a "ha" or an "acre"? {columns.with_samples(table, [name])}.'
    draft.guess("per", per, question)


def _reserve(draft: Draft, found: Simulated, table: Table) -> None:
    schedule = found.schedule[0]
    for one in (table, *found.joined.values()):
        for name in dict.fromkeys([*filter(one.find, found.schedule), *named(one, words.SCHEDULES)]):
            texts = one.coded(name)[1]
            if aside := [text for text in texts[:5000] if is_one_of(text, (words.SET_ASIDE,))]:
                draft.guess("reserve", {name: aside[0]}, f"does this set a stand aside? {name} has {some(texts, 6)}.")
                return
    draft.lacks(
        "reserve",
        f"which schedules set a stand aside? Such as {{ {schedule} = ... }}, of {some(table.coded(schedule)[1], 6)}.",
    )


def _opens(draft: Draft, table: Table, is_long: bool) -> None:
    flags = [name for name in named(table, (words.CLEARCUT,)) if set(table.coded(name)[1]) <= {"0", "1", ""}]
    if flags and is_long:
        draft.set("opens", {flags[0]: 1})
        return
    for name in named(table, (r".*(treat|action|activ|operat|event).*",)) if is_long else ():
        if cuts := [text for text in table.coded(name)[1][:5000] if is_one_of(text, (words.CLEARCUT,))]:
            draft.guess(
                "opens", {name: cuts}, f"do these leave an opening? {name} has {some(table.coded(name)[1], 6)}."
            )
            return
    draft.comment("For rules on openings and a list of cuts, say which rows are clear-cuts with `opens`.")


def _indicators(draft: Draft, table: Table, chosen: dict[str, tuple[Of, list[str]]], period: str | None) -> None:
    is_long = period is not None
    draft.table("indicators")
    for kind, (of, options) in chosen.items():
        name = kind
        label = volume_unit_of(as_list(of)[0])
        unit = {"unit": label} if label else {}
        indicator: dict[str, Any] = {"of": of} | unit
        if kind == "npv" and is_long:
            indicator["across"] = "sum"
            draft.guess(
                name, indicator, 'does each row have its own period\'s part? If each has the whole, use "first".'
            )
        elif len(options) > 1:
            draft.guess(
                name, indicator, f"is this the right column? Candidates: {columns.with_samples(table, options)}."
            )
        else:
            draft.set(name, indicator)
        if is_long or not isinstance(of, str):
            if kind in STOCKS:
                draft.set(f"final_{kind}", {"of": of, "across": "last"} | unit)
            elif kind in ("harvest", "income"):
                draft_lowest(draft, f"lowest_{kind}", table, {"of": of} | unit, period)


def draft_lowest(draft: Draft, name: str, table: Table, indicator: dict[str, Any], period: str | None) -> None:
    """A period in which no schedule has anything would make the lowest 0 in every plan."""
    lowest = indicator | {"across": "min"}
    if period and (busy := _busy_periods(table, indicator["of"], period)):
        draft.set(name, lowest | {"where": {period: busy}}, "no schedule has any in the other periods")
    else:
        draft.set(name, lowest)


def _busy_periods(table: Table, column: str, period: str) -> dict[str, Any]:
    """A filter for those in which some schedule has some of it. Empty if that is all of them, or none."""
    if (values := columns.numbers(table, column)) is None:
        return {}
    codes, labels = table.coded(period)
    is_busy = np.bincount(codes, np.nan_to_num(values) != 0) > 0
    idle = list(map(as_code, labels[~is_busy])) if is_busy.any() else []
    test: dict[str, Any] = {}
    # Today's state may be dropped before the filter sees it, so it isn't named.
    if 0 in idle and (numbers := columns.numbers(table, period)) is not None and np.nanmin(numbers) == 0:
        test["min"] = float(numbers[numbers > 0].min())
        idle.remove(0)
    return test | ({"not": one_or_list(idle)} if idle else {})
