"""Propose the [forest] table."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from zonation.advice import columns
from zonation.advice import vocabulary as words
from zonation.advice.draft import Draft
from zonation.advice.given import Inventory
from zonation.advice.unit_draft import draft_area_unit, is_surveyed_in_acres, stated_basis, suggests_acres
from zonation.advice.vocabulary import is_one_of, named
from zonation.errors import some
from zonation.files.table import Table
from zonation.forest.ground import looks_like_degrees

LARGEST_VOLUME_A_HECTARE = 2500
OLDEST_CLASS = 12  # whole "ages" that never pass this may be age classes


def has_polygons(geometry: Any) -> bool:
    return geometry is not None and not (geometry.geom_type == "Point").all()


def rough_area(table: Table, geometry: Any) -> np.ndarray | None:
    """In any unit."""
    if has_polygons(geometry):
        import shapely

        return shapely.area(geometry.to_numpy())
    names = columns.area_columns(table)
    return columns.numbers(table, names[0]) if names else None


def draft_forest(
    draft: Draft,
    given: Inventory,
    table: Table,
    geometry: Any,
    volumes: list[str] | None,
    id_column: str | None = None,
    bare: Sequence[str] = (),
    likely_acres: bool = False,
) -> None:
    """`volumes` are the products' columns, or those of their curves. They are None with a simulator's table, which
    may leave some stands `bare` of schedules."""
    draft.table("forest")
    draft.set("stands", given.name(given.stands))
    part = {"layer" if geometry is not None else "sheet": given.part} if given.part else {}
    for key, value in (part | given.how_written).items():
        draft.set(key, value)
    polygons, (pairs, sheet) = has_polygons(geometry), _neighbour_table(given)
    if pairs and (given.adjacency or not polygons):
        draft.set("adjacency", given.name(pairs))
        if sheet:
            draft.set("adjacency_sheet", sheet)
    elif polygons:
        draft.set("neighbours", "point", 'or "edge", or a distance in metres')
    if geometry is not None and geometry.crs is None:
        unit = "degrees" if looks_like_degrees(geometry.total_bounds) else "m"
        draft.ask("coordinate_unit", unit, f"the layer has no coordinate system. Is it in {unit}?")
    elif geometry is not None and geometry.crs.is_geographic and not looks_like_degrees(geometry.total_bounds):
        draft.guess(
            "crs",
            "EPSG:32631",
            "the layer says degrees, but isn't. This stand-in gives true areas but a wrong place: name the real one.",
        )
    areas = [] if polygons else columns.area_columns(table)
    likely_acres = likely_acres or suggests_acres(volumes or ()) or is_surveyed_in_acres(table, geometry)
    if areas:
        draft_area_unit(draft, areas[0], likely_acres)
    if volumes is not None:
        _volume_settings(draft, table, volumes, rough_area(table, geometry), likely_acres)
    if bare:
        draft.ask("empty_volume", 0, f"stand {some(bare)} has no schedule. Do such stands count as non-forest?")
    draft.table("forest", "columns")
    ids = [id_column] if id_column else columns.id_columns(table)
    used = columns.id_used_by(pairs, sheet, table, ids, given.reader) if pairs and len(ids) > 1 else None
    _id(draft, table, [used] if used else ids)
    if areas:
        draft.set("area", areas[0])
    elif not polygons and volumes is not None:
        draft.guess("area", "area_ha", "name the column of areas.")
    _age(draft, table, needed=volumes is not None)
    xs, ys = columns.numeric(table, words.EASTINGS), columns.numeric(table, words.NORTHINGS)
    if geometry is None and xs and ys:
        draft.set("x", xs[0])
        draft.set("y", ys[0])


def _id(draft: Draft, table: Table, ids: list[str]) -> None:
    sure = [name for name in ids if is_one_of(name, words.SURE_IDS)]
    if named(table, ("stand_id",)):  # if it has repeats, the reader will name them
        draft.set("id", named(table, ("stand_id",))[0] if len(ids) != 1 or not sure else ids[0])
    elif len(ids) == 1 or len(sure) == 1:
        draft.set("id", ids[0])
    elif ids:
        draft.guess("id", ids[0], f"which id do you use? Each is unique: {columns.with_samples(table, ids)}.")
    else:
        others = columns.with_samples(table, columns.id_columns(table, (".+",)))
        repeating = columns.with_samples(table, named(table, words.SURE_IDS))
        draft.guess(
            "id",
            False,
            "no column looks like a unique id, so stands go by their row numbers."
            + f" These are unique: {others}." * bool(others)
            + f" These have repeats or gaps: {repeating}." * bool(repeating),
        )


def _age(draft: Draft, table: Table, needed: bool) -> None:
    ages = columns.age_columns(table)
    if not ages:
        others = columns.with_samples(table, dict.fromkeys(named(table, (*words.AGES, *words.ORIGINS))))
        if needed:
            draft.lacks("age", "no column holds ages in years." + f" These don't seem to: {others}." * bool(others))
        return
    sure, values = [name for name in ages if is_one_of(name, words.SURE_AGES)], columns.numbers(table, ages[0])
    if values is not None and np.nanmax(values) <= OLDEST_CLASS and not np.nansum(values % 1):
        draft.guess("age", ages[0], f"are these years, and not age classes? {columns.with_samples(table, ages)}.")
    elif len(sure) == 1:
        draft.set("age", ages[0])
    else:
        draft.guess("age", ages[0], f"is this the age today? Candidates: {columns.with_samples(table, ages)}.")


def _neighbour_table(given: Inventory) -> tuple[Path | None, str | None]:
    """A file, and its sheet: the one that the user named, a sheet of the stands' workbook, or a file beside them."""
    book = given.adjacency or given.stands
    with given.reader.file(book) as file:
        sheets = file.parts
    if sheet := next((name for name in sheets if re.search(words.NEIGHBOURS, name.lower())), None):
        return book, sheet
    return given.adjacency or next(columns.beside(given.stands, words.NEIGHBOURS), None), None


def _volume_settings(draft: Draft, table: Table, names: list[str], area: np.ndarray | None, in_acres: bool) -> None:
    """`names` that the stands don't have are columns of their curves."""
    own = [name for name in names if name in table.columns]
    read = [values for name in own if (values := columns.numbers(table, name)) is not None]
    values = np.array(read or np.zeros((1, len(table))))
    if per := stated_basis(names):
        draft.set("volume_per", per)
    else:
        is_large = np.nan_to_num(values).max(initial=0) > LARGEST_VOLUME_A_HECTARE and not in_acres
        is_whole = is_large or (area is not None and columns.grows_with(np.nansum(values, axis=0), area))
        question = 'are volumes for each "ha", each "acre" or the whole "stand"?'
        question += f" {columns.with_samples(table, own[:2])}." * bool(own)
        draft.guess("volume_per", "stand" if is_whole else "acre" if in_acres else "ha", question)
    if np.isnan(values).any():
        draft.ask("empty_volume", 0, f"{np.isnan(values).sum():,} volume cells are empty. Do they mean no timber?")
