"""Look at an inventory and propose a problem file for it."""

import os
import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from zonation.advice import columns
from zonation.advice.draft import Draft
from zonation.advice.targets import first_goals
from zonation.api.problem import problem_of
from zonation.errors import InputError, some
from zonation.files.layers import LAYERS
from zonation.files.problem_file import checked
from zonation.files.reader import Reader
from zonation.files.sheets import sheet_names
from zonation.files.spec import ProblemFile
from zonation.files.table import Table, fold
from zonation.files.toml_text import key_of
from zonation.forest.ground import looks_like_degrees
from zonation.limits import MAX_STANDS
from zonation.model.load import model_from_file

PERIODS, PERIOD_YEARS, PRICE, DISCOUNT_RATE = 4, 5.0, 100, 0.04
LARGEST_VOLUME_A_HECTARE = 2500
_HEADER_WORDS = ("stand_id", "id", "stand", "area", "area_ha", "age", "volume", "x", "y")


@dataclass
class Inventory:
    """What the user told `init`. `folder` is where the problem file goes."""

    stands: Path
    folder: Path
    part: str | None = None
    adjacency: Path | None = None
    curves: Path | None = None
    periods: int | None = None
    period_years: float = PERIOD_YEARS
    encoding: str | None = None
    decimal: str | None = None
    volumes: Sequence[str] = ()

    @property
    def reader(self) -> Reader:
        return Reader(Path(), self.encoding, self.decimal)

    def name(self, path: Path) -> str:
        """Relative to the problem file if it is nearby, so that the two can move together."""
        with suppress(ValueError):  # another drive
            relative = Path(os.path.relpath(path.resolve(), self.folder.resolve()))
            if relative.parts.count("..") < min(3, len(self.folder.resolve().parts) - 1):
                return relative.as_posix()
        return path.resolve().as_posix()


def propose(given: Inventory) -> Draft:
    reader, draft = given.reader, Draft()
    table, geometry = reader.table_and_geometry(given.stands, _HEADER_WORDS, given.part, "the stands", MAX_STANDS)
    products = {} if given.curves else columns.products(table, [table.need(name, "--volume") for name in given.volumes])
    curves = given.curves or (None if products else next(columns.beside(given.stands, "curve|yield"), None))
    draft.comment(
        f"A first problem for {given.stands.name}. Settle each line marked CHECK, then run `zonation check`.",
        f"Its columns: {some(table.columns, 60)}.",
    )
    _forest(draft, given, table, geometry, products)
    series = [len(volume) for volume in products.values() if isinstance(volume, list)]
    draft.table("horizon")
    draft.set("periods", given.periods or (series[0] if series else PERIODS))
    draft.set("period_years", given.period_years)
    draft.table("economics")
    draft.guess("discount_rate", DISCOUNT_RATE, "a placeholder; 0.04 is 4% a year.")
    draft.guess("harvest_cost_per_ha", 0, "a placeholder; give a number, or a column's name.")
    if curves:
        _yields(draft, given, curves, columns.curves(table, given.stands, curves, reader))
    _products(draft, table, products, bool(curves))
    draft.table("rules")
    draft.comment("min_harvest_age = 80", "green_up = 10  # years between neighbours' cuts", "max_opening = 40  # ha")
    draft.comment("", "[[locks]]", 'to = "reserve"', 'where = { column = "value" }')
    _goals(draft, given)
    return draft


def _forest(draft: Draft, given: Inventory, table: Table, geometry: Any, products: dict[str, Any]) -> None:
    draft.table("forest")
    draft.set("stands", given.name(given.stands))
    told = {"layer" if given.stands.suffix.lower() in LAYERS else "sheet": given.part}
    for key, value in (told | {"encoding": given.encoding, "decimal": given.decimal}).items():
        if value:
            draft.set(key, value)
    polygons = geometry is not None and not (geometry.geom_type == "Point").all()
    pairs, sheet = (None, None) if polygons and not given.adjacency else _neighbour_table(given)
    if pairs:
        draft.set("adjacency", given.name(pairs))
        if sheet:
            draft.set("adjacency_sheet", sheet)
    elif polygons:
        draft.set("neighbours", "point", 'or "edge", or a distance in metres')
    if geometry is not None and geometry.crs is None:
        unit = "degrees" if looks_like_degrees(geometry.total_bounds) else "m"
        draft.ask("coordinate_unit", unit, f"the layer has no coordinate system. Is it in {unit}?")
    area = None if polygons else next(iter(columns.numeric(table, columns.AREAS)), None)
    unit = columns.area_unit(area or "") or ""
    if area and unit:
        draft.set("area_unit", unit)
    elif area:
        draft.guess("area_unit", "ha", f'is {area} in "ha", "acres" or "m2"?')
    _volume_settings(draft, table, products, unit == "acres")
    draft.table("forest.columns")
    if name := columns.id_column(table, given.reader, pairs, sheet):
        draft.set("id", name)
    else:
        draft.guess("id", False, "no column looks like a unique id, so stands go by their row numbers.")
    if not polygons:
        (draft.set("area", area) if area else draft.guess("area", "area_ha", "name the column of areas."))
    if ages := columns.numeric(table, columns.AGES):
        (draft.set("age", ages[0]) if fold(ages[0]) == "age" else draft.guess("age", ages[0], "is this the age today?"))
    xs, ys = columns.numeric(table, columns.EASTINGS), columns.numeric(table, columns.NORTHINGS)
    if geometry is None and xs and ys:
        draft.set("x", xs[0])
        draft.set("y", ys[0])


def _neighbour_table(given: Inventory) -> tuple[Path | None, str | None]:
    """A file, and its sheet: the one that the user named, a sheet of the stands' workbook, or a file beside them."""
    book = given.adjacency or given.stands
    if sheet := next((name for name in sheet_names(book) if re.search(columns.NEIGHBOURS, name.lower())), None):
        return book, sheet
    return given.adjacency or next(columns.beside(given.stands, columns.NEIGHBOURS), None), None


def _volume_settings(draft: Draft, table: Table, products: dict[str, Any], in_acres: bool) -> None:
    names = [name for volume in products.values() for name in ([volume] if isinstance(volume, str) else volume)]
    values = np.zeros(1)
    with suppress(InputError):  # reported with the goals
        values = np.concatenate([values, *(table.numbers(name, empty=np.nan) for name in names)])
    if all(fold(name).rstrip(")").endswith("ha") for name in names):
        draft.set("volume_per", "ha")
    else:
        per = "stand" if np.nanmax(values) > LARGEST_VOLUME_A_HECTARE else "acre" if in_acres else "ha"
        draft.guess("volume_per", per, 'are volumes for each "ha", each "acre" or the whole "stand"?')
    if np.isnan(values).any():
        draft.ask("empty_volume", 0, f"{np.isnan(values).sum():,} volume cells are empty. Do they mean no timber?")


def _yields(draft: Draft, given: Inventory, path: Path, guess: columns.CurveGuess) -> None:
    draft.table("yields")
    draft.set("curves", given.name(path))
    if guess.lookup:
        draft.set("lookup", given.name(guess.lookup))
    questions = {
        "key": "does this column of the stands lead to their curves?",
        "lookup_curve": "are these the right curves?",
    }
    for key, column in guess.settings.items():
        (draft.guess(key, column, questions[key]) if key in questions else draft.set(key, column))
    if "curve_column" in guess.settings and "key" not in guess.settings:
        draft.guess("key", "curve", "name the stands' column that holds their curves' ids.")


def _products(draft: Draft, table: Table, products: dict[str, Any], has_curves: bool) -> None:
    distances = columns.numeric(table, columns.DISTANCES)
    for name, volume in (products or {"timber": None}).items():
        draft.table(f"products.{key_of(name)}")
        if volume:
            draft.set("volume", volume)
        elif not has_curves:
            draft.guess("volume", "volume", "no column looks like a volume. Run init again with --volume or --curves.")
        draft.guess("price", PRICE, "a placeholder; give the price of a m3 at the mill.")
        haul = f"haul_distance = one of {some(distances)}" if distances else "mill = [x, y]"
        draft.comment(f"For hauling: haul_cost = the cost of a m3 over a km, and {haul}")


def _goals(draft: Draft, given: Inventory) -> None:
    try:
        settings = checked(ProblemFile, tomllib.loads("\n".join(draft.assumed)), "init")
        goals = first_goals(problem_of(model_from_file(settings, given.folder.resolve())))
    except InputError as error:
        draft.table("goals")
        draft.comment("CHECK: no targets could be worked out, because:", *error.faults)
        draft.comment("Mend that, and `zonation check` will propose goals to paste here.")
        draft.marks += [f"goals: no targets yet. {fault}" for fault in error.faults]
        return
    draft.table("goals")
    draft.comment("Each unit below a target costs `under`, and each above it `over`. These rest on the prices above.")
    for name, goal, reason in goals:
        draft.set(name, goal, reason)
