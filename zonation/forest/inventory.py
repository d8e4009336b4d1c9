"""Read the stands by the [forest] settings."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from zonation.errors import Faults, InputError, file_error, setting_error, some
from zonation.files.headers import area_notes
from zonation.files.ids import (
    KEEP_DIGITS,
    ROUNDED,
    UNKNOWN,
    locate,
    refuse_repeats,
    refuse_rounded,
    rounded_rows,
    unique_ids,
)
from zonation.files.neighbour_tables import Neighbours, read_pairs
from zonation.files.no_data import no_data_notes, no_data_rows
from zonation.files.reader import Reader
from zonation.files.spec import HECTARES, ForestSettings, Join
from zonation.files.table import Table, fold
from zonation.files.where import matching, unmatched
from zonation.forest.borders import lengths_by_stand
from zonation.forest.ground import METRES, find_ground, looks_like_degrees
from zonation.forest.stands import Stands
from zonation.limits import MAX_STANDS

OLDEST = 1500  # years; a forest that is mostly older than this has dates for ages
_USUAL = ("stand_id", "area_ha", "area", "age", "x", "y", "reserve_quality")


def wrong_stand_count(name: str, count: int) -> InputError:
    return file_error(name, f"has {count:,} stands. A forest has from 1 to {MAX_STANDS:,}.")


def read_stands(
    settings: ForestSettings, reader: Reader, wanted: Collection[str], faults: Faults | None, need_area: bool
) -> Stands:
    """`wanted` are further column names, to find the header by.

    With `faults`, those that leave the forest usable for more checks are added to it rather than raised.
    """
    reader = replace(reader, encoding=settings.encoding, decimal=settings.decimal)
    names = [*_USUAL, *wanted, *(name for name in settings.columns.model_dump().values() if name)]
    part = settings.layer or settings.sheet
    table, geometry = reader.table_and_geometry(settings.stands, names, part, "the stands", MAX_STANDS)
    if not 0 < len(table) <= MAX_STANDS:
        raise wrong_stand_count(table.name, len(table))
    if geometry is not None and geometry.geom_type.fillna("").str.contains("Line").all():
        raise file_error(table.name, "holds lines, and stands are polygons or points. Choose another file or layer.")
    notes, found = list(table.notes), faults or Faults()
    id_column = None if settings.columns.id is False else _column(table, settings, "id", "stand_id")
    if id_column is None:
        notes.append(f"{table.name}: no id column is set, so stands go by their row numbers, from 1.")
    all_ids = table.texts(id_column) if id_column else np.arange(1, len(table) + 1).astype(str).astype(object)
    table, kept = _select(table, all_ids, id_column, settings, reader, names, notes)
    forest = Stands(
        ids=all_ids[kept],
        area=np.ones(len(kept)),
        quality=np.zeros(len(kept)),
        table=table,
        id_column=id_column or "stand_id",
        empty_volume=settings.empty_volume,
        quality_by_age=settings.quality_by_age,
        notes=notes,
        left_out=[name for name in dict.fromkeys(np.delete(all_ids, kept)) if name],
    )
    ids_are_sound = False
    with found.gather():
        if id_column:
            unique_ids(table, id_column)
            if len(rounded := rounded_rows(table, id_column)):
                notes.append(str(table.fault(rounded, id_column, ROUNDED, KEEP_DIGITS)))
        ids_are_sound = True
    placed = False
    with found.gather():
        _place(forest, None if geometry is None else geometry.iloc[kept], settings)
        placed = True
    if not placed and geometry is not None:  # stand-ins, so that no later check blames something else for it
        forest.shapes, forest.pairs = None, np.empty((0, 2), dtype=np.int64)
        forest.xy = forest.native_xy = np.zeros((len(kept), 2))
    with found.gather():
        if placed or geometry is None or settings.columns.area:
            _measure(forest, settings, need_area)
    with found.gather():
        _read_ages(forest, settings)
    with found.gather():
        if settings.adjacency is not None or forest.shapes is not None:
            forest.pairs = np.empty((0, 2), dtype=np.int64)
            if ids_are_sound:
                _find_neighbours(forest, settings, reader)
    if forest.shapes is not None and not found.found:
        from zonation.forest.cross_check import against_polygons

        forest.notes += against_polygons(forest, settings)
    forest.notes += _unused(forest, settings)
    if settings.split and not found.found:
        from zonation.forest.split import split_stands

        forest = split_stands(forest, settings)
    if faults is None:
        found.stop()
    return forest


def _unused(forest: Stands, settings: ForestSettings) -> list[str]:
    drawn, listed = forest.shapes is not None, settings.adjacency is not None
    reasons = {
        "area_unit": drawn and not settings.columns.area and "areas come from the polygons. See forest.columns.area",
        "coordinate_unit": forest.xy is None and "the stands have no coordinates",
        "crs": forest.xy is None and "the stands have no coordinates",
        "neighbours": not drawn and not listed and "there are neither polygons nor a table of neighbours",
        "adjacency_sheet": not listed and "there is no forest.adjacency",
        "quality_by_age": forest.quality_column != forest.age_column and "a column gives each stand's quality",
    }
    given = settings.model_dump(include=set(reasons), exclude_defaults=True)
    notes = [f"forest.{key} plays no part, as {why}." for key, why in reasons.items() if why and key in given]
    if (unit := settings.coordinate_unit) and not forest.ground.agrees_with(unit):
        notes.append(
            "forest.coordinate_unit plays no part: the coordinate system has its own. To overrule it, set forest.crs."
        )
    return notes


def _column(table: Table, settings: ForestSettings, role: str, *usual: str) -> str | None:
    named = getattr(settings.columns, role)
    return table.need(named, f"forest.columns.{role}") if named else table.find(*usual)


def _select(
    table: Table,
    ids: np.ndarray,
    id_column: str | None,
    settings: ForestSettings,
    reader: Reader,
    names: list[str],
    notes: list[str],
) -> tuple[Table, np.ndarray]:
    """Filter and join. The layer's own conditions come first, so that rows left out need no match."""
    early = {name: test for name, test in settings.where.items() if table.find(name) or not settings.join}
    kept = np.flatnonzero(matching(table, early, "forest.where"))
    notes += unmatched(table, early, "forest.where")
    whole, table = table, table.take(kept)
    if settings.join:
        table.joined = _joined(table, ids[kept], id_column, settings.join, reader, names)
        notes += table.joined.notes
        late = {name: test for name, test in settings.where.items() if name not in early}
        notes += unmatched(table, late, "forest.where")
        rows = np.flatnonzero(matching(table, late, "forest.where"))
        table, kept = table.take(rows), kept[rows]
    if not len(kept):
        raise file_error(table.name, "no row matches forest.where. Check the values in it.")
    if len(kept) < len(whole):
        notes.append(f"forest.where keeps {len(kept):,} of the {len(whole):,} rows of {table.name}.")
    return table, kept


def _joined(
    table: Table, ids: np.ndarray, id_column: str | None, join: Join, reader: Reader, names: list[str]
) -> Table:
    on = table.need(join.on, "forest.join.on") if join.on else id_column
    key_name = join.key or on or "stand_id"
    other = reader.table(join.table, [key_name, *names], join.sheet, "the joined table")
    key = other.need(key_name, "forest.join.key")
    keys, own = other.texts(key), table.texts(on) if on else ids
    refuse_repeats(other, key, keys)
    rows = locate(own, keys)
    if (rows == UNKNOWN).any():
        refuse_rounded(other, key)
        raise file_error(
            other.name,
            f"has no row for {some(own[rows == UNKNOWN])} of {table.name}. "
            "Add the rows, or leave those stands out with forest.where.",
            f"column {key!r}",
        )
    for column in other.columns:
        if column != key and table.find(column):
            other.notes.append(f"Both {table.name} and {other.name} have {column!r}. The first one's is used.")
    return other.take(rows)


def _place(forest: Stands, geometry: Any, settings: ForestSettings) -> None:
    table, unit, crs = forest.table, settings.coordinate_unit, settings.crs
    if geometry is None:
        x = _column(table, settings, "x", "x", "longitude", "lon")
        y = _column(table, settings, "y", "y", "latitude", "lat")
        if x is None or y is None:
            return
        forest.xy = forest.native_xy = np.zeros((len(table), 2))
        forest.native_xy = np.column_stack([table.numbers(x), table.numbers(y)])
        for column, values in zip((x, y), forest.native_xy.T, strict=True):
            forest.notes += no_data_notes(table, column, values)
        bounds = np.concatenate([forest.native_xy.min(axis=0), forest.native_xy.max(axis=0)])
        # Many stands within a few metres of each other are not in metres.
        cramped = len(table) > 10 and looks_like_degrees(bounds) and 0 < (bounds[2:] - bounds[:2]).max() < 3
        unit = unit or ("degrees" if fold(x).startswith("lon") else None if cramped else "m")
    else:
        import shapely

        shapes, crs = shapely.force_2d(geometry.to_numpy()), crs or geometry.crs
        if settings.crs and geometry.crs and geometry.crs != settings.crs:
            forest.notes.append(f"forest.crs replaces the coordinate system of {table.name}, {geometry.crs.name}.")
        absent = shapely.is_missing(shapes) | shapely.is_empty(shapes)
        if absent.any():
            raise file_error(table.name, f"stand {some(forest.ids[absent])} has no shape. Draw it, or remove the row.")
        if (shapely.get_type_id(shapes) != shapely.GeometryType.POINT).any():
            from zonation.forest.polygons import repair

            forest.shapes = shapes = repair(shapes, forest.ids, table.name, forest.notes)
        forest.xy = forest.native_xy = shapely.get_coordinates(shapely.centroid(shapes))
        bounds = shapely.total_bounds(shapes)
    forest.ground = find_ground(crs, unit, bounds, table.name)
    if forest.ground.local:
        forest.notes.append(f"{table.name} is not in true metres, so it is measured in a local equal-area projection.")
    if forest.outlines is None:
        forest.xy = forest.ground.to_metres(forest.native_xy)
    elif forest.outlines is not forest.shapes:
        forest.xy = shapely.get_coordinates(shapely.centroid(forest.outlines))


def _measure(forest: Stands, settings: ForestSettings, need_area: bool) -> None:
    table = forest.table
    if forest.outlines is not None and not settings.columns.area:
        import shapely

        forest.area = shapely.area(forest.outlines) / 1e4
    elif (column := _column(table, settings, "area", "area_ha", "area")) is None and not need_area:
        forest.area = np.full(len(table), np.nan)
    else:
        column = column or table.need("area_ha", "the stands' areas (or name yours in forest.columns.area)")
        areas = table.numbers(column, least=0)
        forest.notes += no_data_notes(table, column, areas)
        if forest.outlines is None:  # polygons are a better check
            forest.notes += area_notes(column, settings.area_unit or "ha", "forest.area_unit")
        forest.area = areas * HECTARES[settings.area_unit or "ha"]
    if settings.area_unit == "acres" and settings.volume_per is None and need_area:
        raise setting_error(
            "forest.volume_per", 'areas are in acres, so say what volumes are per: "acre", "ha" or "stand".'
        )
    forest.volume_per = settings.volume_per or "ha"


def _read_ages(forest: Stands, settings: ForestSettings) -> None:
    """Empty ages and qualities stay NaN here: they matter only in forested stands, and only if used."""
    table = forest.table
    forest.age_column = _column(table, settings, "age", "age")
    if forest.age_column:
        forest.age = np.zeros(len(table))
        forest.age = table.numbers(forest.age_column, empty=np.nan, least=0)
        forest.notes += no_data_notes(table, forest.age_column, forest.age)
        years = np.setdiff1d(np.flatnonzero(forest.age > OLDEST), no_data_rows(forest.age))
        if len(years):
            advice = "Add a column of ages in years, and name it in forest.columns.age."
            fault = table.fault(years, forest.age_column, "looks like a year of origin, not an age", advice)
            if len(years) > (forest.age > 0).sum() / 2:
                raise fault
            forest.notes.append(str(fault))
        forest.quality = np.interp(forest.age, *np.array(sorted(settings.quality_by_age)).T)
    quality = _column(table, settings, "reserve_quality", "reserve_quality", "reserve_qu")  # as a .dbf cuts it
    if quality:
        forest.quality = table.numbers(quality, empty=np.nan, least=0)
        forest.notes += no_data_notes(table, quality, forest.quality)
    forest.quality_column = quality or forest.age_column


def _find_neighbours(forest: Stands, settings: ForestSettings, reader: Reader) -> None:
    touch = settings.neighbours
    if settings.adjacency is None:
        found = Neighbours(pairs=forest.polygon_pairs(touch))
    else:
        ids = np.array([*dict.fromkeys([*forest.ids, *forest.left_out])], dtype=object)
        found = read_pairs(
            reader,
            settings.adjacency,
            ids,
            id_column=forest.id_column,
            sheet=settings.adjacency_sheet,
            touch=touch,
            forest=forest.table.name,
        )
        forest.notes += found.notes
        if (found.pairs[:, 0] == found.pairs[:, 1]).all():
            forest.notes.append("forest.adjacency has no pairs, so no stand has a neighbour.")
    kept = (found.pairs < len(forest)).all(axis=1) & (found.pairs[:, 0] != found.pairs[:, 1])
    pairs = np.sort(found.pairs[kept], axis=1).astype(np.int64)
    codes = pairs[:, 0] * len(forest) + pairs[:, 1]
    distinct = np.unique(codes)
    forest.pairs = np.column_stack(np.divmod(distinct, len(forest)))
    if (lengths := found.lengths) and forest.shapes is None:
        metres = METRES[lengths.unit] if lengths.unit else forest.ground.scale
        forest.listed_edges = np.zeros(len(distinct))
        np.maximum.at(forest.listed_edges, np.searchsorted(distinct, codes), lengths.values[kept] * metres)
        forest.edges_fault = lengths.fault
        forest.listed_perimeters = _perimeters(found.pairs, lengths.values * metres, len(forest))


def _perimeters(pairs: np.ndarray, lengths: np.ndarray, count: int) -> np.ndarray | None:
    """If the table has the outer edges. An edge with a stand that `where` has left out is one of those too."""
    if not lengths[pairs[:, 0] == pairs[:, 1]].any():
        return None
    distinct, same = np.unique(np.sort(pairs, axis=1), axis=0, return_inverse=True)
    longest = np.zeros(len(distinct))
    np.maximum.at(longest, same, lengths)
    longest[distinct[:, 0] == distinct[:, 1]] /= 2
    return lengths_by_stand(distinct, longest, count)[:count]
