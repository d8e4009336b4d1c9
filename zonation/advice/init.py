"""Look at an inventory or a simulator's table, and propose a problem file for it."""

from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from zonation.advice import columns, simulator_tables
from zonation.advice import vocabulary as words
from zonation.advice.curve_keys import find_curves
from zonation.advice.describe import forest_in_brief, in_brief
from zonation.advice.draft import Draft
from zonation.advice.forest_draft import draft_forest, rough_area
from zonation.advice.given import Inventory
from zonation.advice.regime_draft import Rotation, draft_regime, find_rotation
from zonation.advice.simulator_draft import draft_matrices, draft_simulated
from zonation.advice.simulator_tables import Layer
from zonation.advice.targets import first_goals, first_limits
from zonation.advice.volumes import Volumes, find_volumes
from zonation.api.problem import problem_of
from zonation.errors import InputError, some
from zonation.files.layers import LAYERS
from zonation.files.problem_file import checked
from zonation.files.reader import Reader
from zonation.files.spec import ProblemFile
from zonation.files.table import Table
from zonation.files.toml_text import as_toml
from zonation.forest.forest import read_forest
from zonation.forest.inventory import wrong_stand_count
from zonation.limits import MAX_STANDS, MAX_TABLE_ROWS
from zonation.model.load import model_from_file
from zonation.schedules.schedule_table import PERIOD_YEARS

PERIODS, PRICE, DISCOUNT_RATE = 4, 100, 0.04
LONG_HORIZON = 50  # years; from here on, a plan has a regime, however slowly its trees grow
_HEADER_WORDS = ("area", "area_ha", "age", "volume", "x", "y", *simulator_tables.HEADER_WORDS)


def propose(given: Inventory) -> Draft:
    most, draft = MAX_STANDS if given.stands.suffix.lower() in LAYERS else MAX_TABLE_ROWS, Draft()
    table, geometry = given.reader.table_and_geometry(given.stands, _HEADER_WORDS, given.part, "the stands", most)
    draft.comment(
        f"A first problem for {given.stands.name}. Settle each line marked CHECK, then run `zonation check`.",
        f"Its columns: {some(table.columns, 60)}.",
    )
    if given.curves or given.volumes or not _from_schedules(draft, given, table, geometry):
        _from_inventory(draft, given, table, geometry)
    return draft


def _from_schedules(draft: Draft, given: Inventory, table: Table, geometry: Any) -> bool:
    """If the file is a simulator's table, or stands with no volumes that have such a table beside them."""
    reader, match = given.reader, None
    found = simulator_tables.recognise(given.stands, table) if geometry is None else None
    if found is None and (columns.numeric(table, words.VOLUMES) or any(columns.beside(given.stands, words.CURVES))):
        return False
    others = columns.tables_beside(given.stands, reader, simulator_tables.HEADER_WORDS)
    if found is not None:
        match = simulator_tables.best_match(found, simulator_tables.layers_beside(given.stands, reader))
    for path in [] if found else sorted(others, key=lambda path: -len(others[path].columns)):
        layer, candidate = (
            Layer(path=given.stands, table=table, geometry=geometry),
            simulator_tables.recognise(path, others[path]),
        )
        if candidate and (match := simulator_tables.best_match(candidate, [layer])):
            found = candidate
            break
    if found is not None:
        draft_simulated(draft, given, simulator_tables.with_descriptions(found, others), match)
    elif geometry is None and (paths := simulator_tables.matrices_like(given.stands, table, others)):
        draft_matrices(draft, given, paths, table)
    else:
        return False
    _goals(draft, given)
    return True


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
    draft_forest(draft, given, table, geometry, volumes.columns)
    draft.table("horizon")
    draft.set("periods", periods)
    draft.set("period_years", years)
    draft.guess("first_year", date.today().year, "the year that the ages and volumes are for.")
    draft.table("economics")
    draft.guess("discount_rate", DISCOUNT_RATE, "a placeholder; 0.04 is 4% a year.")
    draft.guess("harvest_cost_per_ha", 0, "a placeholder; give a number, or a column's name.")
    if curves:
        _yields(draft, given, table, curves)
    _products(draft, table, volumes, bool(curves))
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
    draft.comment("max_opening = 40  # ha", "", "[[locks]]", 'to = "reserve"')
    if flags:
        question = f"{some(flags)} has only 0 and 1. If one marks stands that may not be cut, switch on this lock."
        draft.remark("locks", question, f"where = {as_toml({flags[0]: 0})}")
    else:
        draft.comment('where = { column = "value" }')
    _goals(draft, given)


def _yields(draft: Draft, given: Inventory, table: Table, path: Path) -> None:
    guess = find_curves(table, given.stands, path, given.reader)
    draft.table("yields")
    draft.set("curves", given.name(path))
    for role, column in guess.columns.items():
        draft.set(role, column)
    if not guess.keys:
        if guess.needs_key:
            draft.guess(
                "key", "curve", "no column of the stands holds these curves' ids. Name one, or a `lookup` table."
            )
        return
    best = guess.keys[0]
    rivals = list(dict.fromkeys(key.column for key in guess.keys if key.resolved == best.resolved))
    count = f"it leads {best.resolved:,} of the {len(table):,} stands to a curve."
    if len(rivals) > 1:
        draft.guess("key", best.column, f"{count} So do others: {columns.with_samples(table, rivals)}.")
    elif best.resolved < len(table):
        draft.guess("key", best.column, f"{count} `zonation check` lists the keys that are missing.")
    else:
        draft.set("key", best.column, count)
    if best.lookup:
        draft.set("lookup", given.name(best.lookup))
        draft.set("lookup_key", best.lookup_key)
        same = (key for key in guess.keys if (key.column, key.lookup_key) == (best.column, best.lookup_key))
        targets = some(dict.fromkeys(key.lookup_curve for key in same))
        draft.guess("lookup_curve", best.lookup_curve, f"which curves are the stands on today? Candidates: {targets}.")


def _products(draft: Draft, table: Table, volumes: Volumes, has_curves: bool) -> None:
    distances = columns.numeric(table, words.DISTANCES)
    for name, volume in (volumes.products or {"timber": ""}).items():
        draft.table("products", name)
        if volume:
            draft.set("volume", volume)
        elif not has_curves:
            advice = "Run init again with --curves FILE for yield curves, or with --volume COLUMN."
            draft.guess("volume", "volume", f"volumes are missing: no column looks like one. {advice}")
        draft.guess("price", PRICE, "a placeholder; give the price of a m3 at the mill.")
        haul = f"haul_distance = one of {some(distances)}" if distances else "mill = [x, y]"
        draft.comment(f"For hauling: haul_cost = the cost of a m3 over a km, and {haul}")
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
                draft.forest = forest_in_brief(read_forest(settings.forest, Reader(folder), need_area=False))
        return
    if problem.products:
        draft.comment(
            "Each unit below a target costs `under`, and each above it `over`. These rest on the prices above."
        )
    for name, goal, reason in goals:
        draft.set(name, goal, reason)
    if problem.products and not settings.regimes:
        years = problem.periods * (settings.horizon.period_years or PERIOD_YEARS)
        question = f"the volume targets cut most of the forest in {years:g} years. For a lasting yield, lower them."
        if years < LONG_HORIZON:
            draft.remark("goals", question)
    if limits:
        draft.table("constraints")
    for name, limit, reason in limits:
        draft.set(name, limit, reason)
