"""Work out next year's files from a result, and write them."""

from copy import copy
from dataclasses import dataclass, replace
from math import ceil
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, some
from zonation.files.atomic import check_writable, whole_file
from zonation.files.changes import dotted
from zonation.files.gdal_paths import to_write
from zonation.files.reader import Reader
from zonation.files.spec import YIELD_TABLES, ForestSettings
from zonation.files.table import Table
from zonation.files.toml_text import as_problem_file
from zonation.forest.forest import Forest
from zonation.limits import MAX_PERIODS
from zonation.model.model import Model
from zonation.report.spreadsheets import write_csv
from zonation.results.records import PlanRecord
from zonation.rolling import next_roads
from zonation.rolling.events import what_happened
from zonation.rolling.growing_on import GrownForest, only_forested
from zonation.rolling.next_inventory import ground_keys, neighbour_table, next_standing, next_stands
from zonation.rolling.next_settings import Shift, by_the_old_ages, next_settings
from zonation.schedules.growth import Growth
from zonation.schedules.schedule_table import ROUNDING, Calendar

PROBLEM, LAYER = "problem.toml", "stands.gpkg"
FILES: tuple[str, ...] = (PROBLEM, LAYER, next_roads.LAYER, next_roads.TABLE)
FILES += tuple(f"{name}.csv" for name in ("stands", "adjacency", "baseline", *YIELD_TABLES))
_ADVICE = [
    "To stay close to the old plan, add one of these lines:",
    "under [goals], a price for each hectare that changes:  changed_area = { minimize = 10 }",
    "under [constraints], to keep the next actions:  changed_area = { max = 0, to_period = 1 }",
]


@dataclass(frozen=True, kw_only=True)
class NextYear:
    forest: Forest
    stands: pd.DataFrame
    tables: dict[str, pd.DataFrame]  # by the name of their files
    roads: next_roads.NextRoads | None
    settings: dict[str, Any]
    notes: list[str]


def check_place(folder: Path, force: bool) -> None:
    check_writable(folder)
    if not force and (held := [name for name in FILES if (folder / name).exists()]):
        raise InputError(
            f"{folder}: already has {some(held)}. Choose another folder, or replace them with --force "
            "(force=True in Python)."
        )


def next_year(result: PlanRecord, years: int, events: Any, periods: int | None, inputs: list[Path]) -> NextYear:
    """`inputs` are the folders in which to look for the curves, if the result doesn't hold them."""
    model = result.model
    table = model.schedules
    _refuse_other_sources(model, years)
    shift = Shift(table.calendar, _calendar(table.calendar, years, periods))
    notes: list[str] = []
    forest = _as_read(model.forest)
    tables = _yield_tables(model, inputs, notes)
    happened = only_forested(what_happened(model, result.plan, years, events, notes), table.forested, forest, notes)
    regimes = np.full(len(forest), "", object) if table.regimes is None else table.regimes[table.rows(result.plan)]
    grown = GrownForest(forest, model.settings, _growth(forest, model, tables), regimes, table.forested)
    grown.grow(happened, table.calendar, years)
    stands, roles = next_stands(grown, years)
    if grown.growth is not None:
        tables["standing"] = next_standing(grown, years)
    tables = {name: cells for name, cells in tables.items() if len(cells)}
    settings = next_settings(model, shift, grown.is_felled, notes)
    if forest.age_column:
        old_ages = f"{forest.age_column}_in_{table.calendar.first_year:g}"
        if (held := by_the_old_ages(settings, forest.age_column, old_ages)) != settings:
            settings = held
            stands[old_ages] = forest.attributes[forest.age_column]
            notes.append(f"Filters on the age now read the column {old_ages}, so that they keep the same stands.")
    if yields := settings.get("yields"):
        kept = {key: value for key, value in yields.items() if key not in (*YIELD_TABLES, "sheet", "lookup_sheet")}
        settings["yields"] = {key: f"{key}.csv" for key in YIELD_TABLES if key in tables} | kept
    roads = next_roads.next_roads(result, years, stands, settings, notes)
    keys, pairs = neighbour_table(forest)
    if pairs is not None:
        tables["adjacency"] = pairs
        keys["adjacency"] = "adjacency.csv"
    actions = result.actions
    tables["baseline"] = actions.loc[actions["year"] > shift.new.first_year - ROUNDING, ["stand_id", "year", "action"]]
    settings["baseline"] = {"plan": "baseline.csv", "until": table.calendar.first_year + table.calendar.edges[-1]}
    settings = {"forest": _forest_keys(forest, roles) | keys} | settings
    notes += _cautions(model, settings, grown)
    return NextYear(forest=forest, stands=stands, tables=tables, roads=roads, settings=settings, notes=notes)


def _refuse_other_sources(model: Model, years: int) -> None:
    if model.settings.marxan is not None:
        raise InputError("A Marxan project has no years to advance. Edit its files, and name this plan in [baseline].")
    if model.settings.schedules is not None:
        raise InputError(
            f"This plan's schedules come from a simulator, so the simulator must be run again, from the forest as it "
            f"is after {years} years. Then name its new table under [schedules], and this result's folder as `plan` "
            "under [baseline]. The two plans are matched by calendar year."
        )


def _calendar(old: Calendar, years: int, periods: int | None) -> Calendar:
    """By default it ends when the old one does, so that the rest of the old plan still meets its limits."""
    assert old.period_years is not None
    left = old.edges[-1] - years
    if left < -ROUNDING:
        raise InputError(f"years: the plan ends after {old.edges[-1]:g} years, so give that many at most.")
    count = ceil(left / old.period_years - ROUNDING) if periods is None else periods
    if not 0 < count <= MAX_PERIODS:
        raise InputError(f"periods: give the new plan from 1 to {MAX_PERIODS}, with --periods.")
    return Calendar.even(count, old.period_years, int(old.first_year) + years)


def _as_read(forest: Forest) -> Forest:
    """With the inventory's own ages. A stored result has those of the crops, under a shelterwood."""
    own = copy(forest)
    own.notes = []
    own.table = Table.of(forest.attributes, forest.table.name)
    if forest.age_column:
        own.age = own.table.numbers(forest.age_column, empty=np.nan)
    return own


def _yield_tables(model: Model, inputs: list[Path], notes: list[str]) -> dict[str, pd.DataFrame]:
    yields = model.settings.yields
    if yields is None or model.schedules.yield_tables:
        return {key: table.attributes() for key, table in model.schedules.yield_tables.items()}
    folder = next((folder for folder in inputs if Reader(folder).path(str(yields.curves)).exists()), None)
    if folder is None:
        raise InputError(
            f"This result is from an earlier release, and doesn't hold its yield curves, {yields.curves}. "
            "Name the folder of its problem file with --inputs."
        )
    notes.append(f"This result doesn't hold its yield curves, so they are read from {folder / str(yields.curves)}.")
    read = Growth.read(_as_read(model.forest), model.settings, Reader(folder)).as_read
    return {key: table.attributes() for key, table in read.items()}


def _growth(forest: Forest, model: Model, tables: dict[str, pd.DataFrame]) -> Growth | None:
    settings = model.settings
    if settings.yields is None:
        return None
    if forest.empty_volume is None and not model.schedules.yield_tables and not model.schedules.forested.all():
        forest.empty_volume = 0  # an earlier release didn't keep it
    yields = settings.yields.model_copy(update=tables)
    return Growth.read(forest, settings.model_copy(update={"yields": yields}), Reader())


def _forest_keys(forest: Forest, roles: dict[str, str]) -> dict[str, Any]:
    keys = {"stands": "stands.csv" if forest.xy is None else LAYER, "columns": roles, **ground_keys(forest)}
    keys |= {"volume_per": forest.volume_per} if forest.volume_per != "ha" else {}
    keys |= {} if forest.empty_volume is None else {"empty_volume": forest.empty_volume}
    usual = ForestSettings.model_fields["quality_by_age"].default
    points = [list(point) for point in forest.quality_by_age or usual]
    return keys | ({} if points == [list(point) for point in usual] else {"quality_by_age": points})


def _cautions(model: Model, settings: dict[str, Any], grown: GrownForest) -> list[str]:
    notes = []
    for name, changes in settings.get("scenarios", {}).items():
        files = tuple(f"yields.{key}" for key in YIELD_TABLES)
        if keys := [
            key for key, _ in dotted(changes) if key.startswith(("forest.", "horizon.", "locks", "roads.", *files))
        ]:
            notes.append(f"scenarios.{name} changes {some(keys)}, which is copied as it was. Check it.")
    if model.settings.rules.netdown and not model.settings.regimes and grown.is_felled.any():
        notes.append("Without [regimes], the netdown of a felled stand is taken to be as young as the rest of it.")
    return notes


def write_next_year(found: NextYear, folder: Path, years: int) -> Path:
    """The problem file comes last, so a folder that has it is complete."""
    with whole_file(folder / PROBLEM) as problem:
        (folder / PROBLEM).unlink(missing_ok=True)
        tables = dict(found.tables)
        if found.forest.xy is None:
            tables["stands"] = found.stands
        else:
            _write_layer(found, folder / LAYER)
        if found.roads and found.roads.lines is None:
            tables["segments"] = found.roads.segments
        elif found.roads:
            _write_roads(found.forest, found.roads, folder / next_roads.LAYER)
        for name, cells in tables.items():
            with whole_file(folder / f"{name}.csv") as path:
                write_csv(cells, path)
        heading = [f"The forest {years} years on, with the rest of the old plan as its baseline."]
        problem.write_text(as_problem_file(found.settings, heading, _ADVICE), "utf-8")
    return folder / PROBLEM


def _write_layer(found: NextYear, path: Path) -> None:
    from zonation.report.gis import with_attributes, write_layer  # GeoPandas is slow to import

    forest = replace(found.forest, table=Table.of(found.stands.iloc[:, 2:], found.forest.table.name))
    with whole_file(path) as hidden, to_write(hidden) as plain:
        write_layer(with_attributes(forest, found.stands.iloc[:, :2]), plain, "stands")


def _write_roads(forest: Forest, roads: next_roads.NextRoads, path: Path) -> None:
    from geopandas import GeoDataFrame  # it is slow to import

    from zonation.report.gis import in_own_coordinates, write_layer

    layer = GeoDataFrame(roads.segments, geometry=in_own_coordinates(forest, roads.lines or []))
    with whole_file(path) as hidden, to_write(hidden) as plain:
        write_layer(layer, plain, "segments")
