"""Propose a problem for the output of the Forest Vegetation Simulator."""

from pathlib import Path

import numpy as np

from zonation.advice import columns
from zonation.advice.columns import distinct
from zonation.advice.draft import Draft, as_code
from zonation.advice.given import Inventory
from zonation.advice.simulator_draft import area_column, draft_lowest, draft_source
from zonation.advice.simulator_tables import Simulated
from zonation.advice.stand_layers import Match, draft_stands
from zonation.advice.unit_draft import draft_area_unit, draft_economics, draft_price, draft_units, volume_unit
from zonation.errors import file_error, some
from zonation.files.stacking import FILE
from zonation.files.table import Table
from zonation.schedules import fvs
from zonation.schedules.joins import with_cases
from zonation.schedules.keyed_table import USUAL_CASES

CLEARCUT_SHARE = 0.9
# What may tell two runs of one stand apart, the most telling first.
_RUN_NAMES = ("MgmtID", "RunTitle", "KeywordFile", FILE, "RunDateTime", "CaseID")


def is_cases(table: Table) -> bool:
    return bool(table.find(*USUAL_CASES) and table.find("MgmtID") and not table.find("Year"))


def describes(cases: Table, summary: Table) -> bool:
    """Whether these are the cases of that summary, and not those of another run in the same folder."""
    own = summary.find(*USUAL_CASES)
    if not (own and is_cases(cases)):
        return False
    return set(summary.coded(own)[1]) <= set(cases.texts(str(cases.find(*USUAL_CASES))))


def as_simulated(paths: list[Path], summary: Table, cases: Table | None) -> Simulated:
    if not len(summary):
        raise file_error(summary.name, "has no rows.")
    table = summary if cases is None else with_cases(summary, cases, [])
    stand = table.find("stand_id") or table.need("StandID", "the stands of FVS's summary")
    year = table.need("Year", "")
    names = [column for name in _RUN_NAMES if (column := table.find(name))]
    if not names:
        raise file_error(table.name, "has no MgmtID to name its schedules. Give FVS's table of cases with it.")
    rest = [stand, year, *filter(None, [table.find(fvs.REMOVAL_CODE)])]
    options = [names[:1], *([name] if distinct(table, names[:1]) == 1 else [names[0], name] for name in names[1:])]
    schedule = next((one for one in options if distinct(table, [*rest, *one]) == len(table)), names[:1])
    is_sure = schedule == [table.find("MgmtID")]
    return Simulated(paths=paths, table=table, id=stand, schedule=schedule, period=year, is_sure=is_sure)


def common_years(found: Simulated) -> tuple[np.ndarray, np.ndarray]:
    """The years that every run has, and each row's year."""
    years = found.table.numbers(str(found.period))
    keys = [found.id, *found.schedule]
    runs = distinct(found.table, keys)
    common = [
        year for year in np.unique(years) if distinct(found.table.take(np.flatnonzero(years == year)), keys) == runs
    ]
    return np.array(common), years


def draft_fvs(draft: Draft, given: Inventory, found: Simulated, match: Match | None) -> None:
    table = found.table
    removed = str(table.find(*(f"R{name}" for name in fvs.AMOUNTS)))
    if match:
        draft_stands(draft, given, found, match, likely_acres=True)
    area = None if match else area_column(found, table) or _sampling_weight(found)
    draft_source(draft, given, found, match, area)
    common, years = common_years(found)
    if len(common):
        _keep_years(draft, found, removed, common, years)
        table = table.take(np.flatnonzero(np.isin(years, common)))
    _areas(draft, table, area, has_layer=match is not None)
    draft.guess(
        "reserve", {table.find("RTpa") or removed: {"max": 0}}, "is a stand reserve if its schedule never cuts?"
    )
    if table.find("MCuFt") and table.find("RMCuFt"):
        question = f"does a cut leave an opening if it takes {CLEARCUT_SHARE:.0%} of the merchantable volume?"
        draft.guess("opens", {fvs.REMOVED_SHARE: {"min": CLEARCUT_SHARE}}, question)
    draft_units(draft, [removed])
    draft.table("horizon")
    draft.set("first_year", int(common[0] if len(common) else years.min()), "now; each cut falls in its listed year")
    for key, number in {"periods": given.periods, "period_years": given.period_years}.items():
        if number:
            draft.set(key, number)
    draft_economics(draft)
    draft.table("products", "timber")
    others = [column for name in fvs.VOLUMES if (column := table.find(f"R{name}")) not in (None, removed)]
    draft.set("volume", removed, f"or {some(others)}, with its own price and unit" * bool(others))
    draft_price(draft)
    _indicators(draft, table, removed, found.period)
    if distinct(table, [found.id, *found.schedule]) == distinct(table, [found.id]):
        draft.remark(
            "schedules", "each stand has one run, so there is nothing to choose. Run FVS with other management."
        )


def _sampling_weight(found: Simulated) -> str | None:
    column = found.table.find("SamplingWt")
    is_steady = column and distinct(found.table, [found.id, column]) == distinct(found.table, [found.id])
    return column if is_steady else None


def _keep_years(draft: Draft, found: Simulated, removed: str, common: np.ndarray, years: np.ndarray) -> None:
    """Stands that were measured in different years start in different years."""
    dropped = ~np.isin(years, common)
    if not dropped.any():
        return
    between = dropped & (years > common[0]) & (years < common[-1])
    kept = [as_code(f"{year:g}") for year in common]
    question = (
        f"only these years are in every run. The others are {some(f'{year:g}' for year in np.unique(years[dropped]))}."
    )
    if cuts := (found.table.numbers(removed, empty=0)[dropped] > 0).sum():
        question += f" {cuts:,} cut(s) fall in them, and would not count: run FVS with the same cycles for all stands."
    draft.guess("where", {found.period: kept if between.any() else {"min": kept[0], "max": kept[-1]}}, question)


def _areas(draft: Draft, table: Table, area: str | None, has_layer: bool) -> None:
    if area and area == table.find("SamplingWt"):
        draft.guess("area_unit", "acres", f"is this each stand's area in acres? {columns.with_samples(table, [area])}.")
    elif area:
        draft_area_unit(draft, area, likely_acres=True)
    if area or has_layer:
        draft.set("per", "acre")
    else:
        question = 'no areas were found, so each stand counts as one acre. Give them, and then set per = "acre".'
        draft.guess("per", "stand", question)


def _indicators(draft: Draft, table: Table, removed: str, period: str | None) -> None:
    unit = {"unit": volume_unit(draft)}
    draft.table("indicators")
    draft.set("harvest", {"of": removed} | unit)
    if table.numbers(removed, empty=0).any():
        draft_lowest(draft, "lowest_harvest", table, {"of": removed} | unit, period)
    if standing := table.find(removed[1:]):
        draft.set("stock", {"of": standing} | unit, "before that year's cuts")
        draft.set("final_stock", {"of": f"AT{standing}", "across": "last"} | unit, "after them")
