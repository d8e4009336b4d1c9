"""Look at an inventory or a simulator's table, and propose a problem file for it."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

from zonation.advice import columns, simulator_tables
from zonation.advice import vocabulary as words
from zonation.advice.describe import forest_in_brief, in_brief
from zonation.advice.draft import Draft
from zonation.advice.forest_draft import draft_forest, rough_area
from zonation.advice.given import Inventory
from zonation.advice.marxan_draft import draft_marxan, marxan_input_of
from zonation.advice.regime_draft import Rotation, draft_regime, find_rotation
from zonation.advice.road_draft import draft_roads
from zonation.advice.simulator_search import Tables, from_stands, from_tables, is_several_tables
from zonation.advice.stand_layers import Layer
from zonation.advice.targets import first_goals, first_limits
from zonation.advice.unit_draft import area_unit, draft_economics, draft_price, draft_units
from zonation.advice.volumes import Volumes, find_volumes
from zonation.advice.yields_draft import Yields, draft_yields
from zonation.api.problem import problem_of
from zonation.errors import InputError, file_error, some
from zonation.files.formats import LAYERS
from zonation.files.parts import split_path
from zonation.files.problem_file import checked
from zonation.files.reader import Reader
from zonation.files.spec import ProblemFile
from zonation.files.table import Table
from zonation.files.toml_text import as_toml
from zonation.forest.forest import read_forest
from zonation.forest.inventory import wrong_stand_count
from zonation.limits import MAX_STANDS, MAX_TABLE_ROWS
from zonation.model.load import model_from_file
from zonation.schedules.sanity_checks import YEARS_WITHOUT_GROWTH
from zonation.schedules.schedule_table import PERIOD_YEARS

PERIODS = 4
LONG_HORIZON = 50  # years; from here on, a plan has a regime, however slowly its trees grow
_HEADER_WORDS = ("area", "area_ha", "age", "volume", "x", "y", *simulator_tables.HEADER_WORDS)


def propose(given: Inventory) -> Draft:
    if project := marxan_input_of(given):
        return draft_marxan(given, project)
    given = _with_part(given)
    draft = Draft()
    if is_several_tables(given):
        own = Tables.read(given, given.sources, given.part)
        _heading(draft, given, own.tables[0])
        if not from_tables(draft, given, own):
            cause = (
                "is one of several tables that are not a simulator's, as no columns name a stand and its schedules. "
                "For an inventory, give init the one file that has the stands."
            )
            raise file_error(own.tables[0].name, cause)
    else:
        most = MAX_STANDS if given.stands.suffix.lower() in LAYERS else MAX_TABLE_ROWS
        table, geometry = given.reader.table_and_geometry(given.stands, _HEADER_WORDS, given.part, "the stands", most)
        _heading(draft, given, table)
        if given.curves or given.volumes or not _from_schedules(draft, given, table, geometry):
            _from_inventory(draft, given, table, geometry)
    if given.roads and "roads" not in draft.assumed:
        raise InputError("--roads: is for an inventory. For a simulator's table, add [roads] to the problem by hand.")
    _goals(draft, given)
    return draft


def _with_part(given: Inventory) -> Inventory:
    """forest.gdb/Stands is written as a file and its layer."""
    file, part = split_path(given.stands)
    return (
        given if part is None or file.suffix.lower() == ".zip" or given.more else replace(given, stands=file, part=part)
    )


def _heading(draft: Draft, given: Inventory, table: Table) -> None:
    draft.comment(
        f"A first problem for {given.stands.name}. Settle each line marked CHECK, then run `zonation check`.",
        f"Its columns: {some(table.columns, 60)}.",
    )


def _from_schedules(draft: Draft, given: Inventory, table: Table, geometry: Any) -> bool:
    if geometry is None and from_tables(draft, given, Tables([given.stands], [table])):
        return True
    return from_stands(draft, given, Layer(path=given.stands, table=table, geometry=geometry))


def _from_inventory(draft: Draft, given: Inventory, table: Table, geometry: Any) -> None:
    if len(table) > MAX_STANDS:
        raise wrong_stand_count(table.name, len(table))
    chosen = [table.need(name, "--volume") for name in given.volumes]
    volumes = Volumes() if given.curves else find_volumes(table, chosen, rough_area(table, geometry))
    series = [len(volume) for volume in volumes.products.values() if isinstance(volume, list)]
    periods = given.periods or (series[0] if series else PERIODS)
    years = given.period_years or volumes.period_years or PERIOD_YEARS
    curves = given.curves or next(columns.beside(given.stands, words.CURVES), None)
    if volumes.products and curves:
        draft.comment(
            f"Volumes come from the columns. To grow them on curves, run init again with --curves {curves.name}."
        )
        curves = None
    yields = Yields.read(given, table, curves) if curves else None
    headers = yields.headers if yields else volumes.columns
    draft_forest(draft, given, table, geometry, headers)
    draft_units(draft, headers)
    draft.table("horizon")
    draft.set("periods", periods)
    draft.set("period_years", years)
    draft.guess("first_year", date.today().year, "the year that the ages and volumes are for.")
    if years * periods > YEARS_WITHOUT_GROWTH and any(isinstance(one, str) for one in volumes.products.values()):
        advice = "Run init again with --curves FILE for yield curves."
        draft.remark("horizon", f"nothing grows in these {years * periods:g} years, as volumes are today's. {advice}")
    draft_economics(draft)
    per_acre = " For a hectare: 2.471 times the cost for an acre." * (area_unit(draft) == "acres")
    draft.guess("harvest_cost_per_ha", 0, f"a placeholder; give a number, or a column's name.{per_acre}")
    if yields:
        draft_yields(draft, given, table, yields)
    _products(draft, table, volumes, bool(curves), is_priced=given.roads is None)
    if given.roads:
        draft_roads(draft, given, table, geometry)
    rotation = _rotation(draft, given) if curves else Rotation()
    managed = bool(curves) and (periods * years >= LONG_HORIZON or (periods - 1) * years >= rotation.shortest)
    if managed:
        draft_regime(draft, rotation, periods, years)
    draft.table("rules")
    if not managed and isinstance(rotation.min_age, str):
        draft.guess("min_harvest_age", rotation.min_age, "the earliest clear-cut; a column of rotation ages.")
    elif not managed:
        draft.comment("min_harvest_age = 80")
    draft.comment("green_up = 10  # years between neighbours' cuts")
    flags = [name for name in words.named(table, (".+",)) if set(table.coded(name)[1]) == {"0", "1"}]
    draft.comment(f"max_opening = 40  # {area_unit(draft)}", "", "[[locks]]", 'to = "reserve"')
    if flags:
        question = f"{some(flags)} has only 0 and 1. If one marks stands that may not be cut, switch on this lock."
        draft.remark("locks", question, f"where = {as_toml({flags[0]: 0})}")
    else:
        draft.comment('where = { column = "value" }')


def _products(draft: Draft, table: Table, volumes: Volumes, has_curves: bool, is_priced: bool) -> None:
    distances = columns.numeric(table, words.DISTANCES)
    for name, volume in (volumes.products or {"timber": ""}).items():
        draft.table("products", name)
        if volume:
            draft.set("volume", volume)
        elif not has_curves:
            advice = "Run init again with --curves FILE for yield curves, or with --volume COLUMN."
            draft.guess("volume", "volume", f"volumes are missing: no column looks like one. {advice}")
        if is_priced:
            draft_price(draft)
            haul = f"haul_distance = one of {some(distances)}" if distances else "mill = [x, y]"
            draft.comment(f"For hauling: haul_cost = the cost of one unit of volume over a km, and {haul}")
    draft.left_out = [f"{name} is no product, as it is {why}." for name, why in volumes.left_out.items()]
    draft.comment(*[""] * bool(draft.left_out), *draft.left_out)


def _settings(draft: Draft) -> ProblemFile:
    return checked(ProblemFile, draft.assumed, "init")


def _rotation(draft: Draft, given: Inventory) -> Rotation:
    with suppress(InputError):  # reported with the goals
        settings, reader = _settings(draft), Reader(given.folder.resolve(), given.encoding, given.decimal)
        assert settings.forest is not None
        return find_rotation(read_forest(settings.forest, reader), settings, reader)
    return Rotation()


def _goals(draft: Draft, given: Inventory) -> None:
    """From the problem as it has been written so far, which also shows what forest that is."""
    folder, settings = given.folder.resolve(), None
    draft.table("goals")
    try:
        settings = _settings(draft)
        problem = problem_of(model_from_file(settings, folder))
        draft.forest = in_brief(problem.model, Reader(folder, given.encoding, given.decimal))
        goals, limits = first_goals(problem), first_limits(problem)
    except InputError as error:
        draft.comment("CHECK: no targets could be worked out, because:", *error.faults)
        draft.comment("Mend that, and `zonation check` will propose goals to paste here.")
        draft.faults = list(error.faults)
        if settings and settings.forest and not draft.forest:
            with suppress(InputError):
                draft.forest = forest_in_brief(
                    read_forest(settings.forest, Reader(folder), need_area=False), settings.units
                )
        return
    if problem.products and not settings.schedules:
        draft.comment(
            "Each unit below a target costs `under`, and each above it `over`. These rest on the prices above."
        )
    for name, goal, reason in goals:
        draft.set(name, goal, reason)
    if problem.products and not (settings.regimes or settings.schedules):
        years = problem.periods * (settings.horizon.period_years or PERIOD_YEARS)
        question = f"the volume targets cut most of the forest in {years:g} years. For a lasting yield, lower them."
        if years < LONG_HORIZON:
            draft.remark("goals", question)
    if limits:
        draft.table("constraints")
    for name, limit, reason in limits:
        draft.set(name, limit, reason)
