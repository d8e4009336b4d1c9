"""A Marxan project's planning units as a forest, with polygons if there are any."""

from dataclasses import replace

import numpy as np

from zonation.errors import file_error, setting_error, some
from zonation.files.ids import UNKNOWN, locate, refuse_repeats
from zonation.files.marxan_tables import Project
from zonation.files.table import Table
from zonation.forest.borders import lengths_by_stand
from zonation.forest.forest import Forest
from zonation.forest.ground import find_ground, looks_like_degrees

ID_COLUMNS = ("puid", "pu_id", "id", "planning_unit", "unit_id")


def planning_units(project: Project, layer: Forest | None) -> Forest:
    """In the order of pu.dat. bound.dat has the last word on neighbours and their lengths."""
    table = project.units.with_cells({project.units.find("status") or "status": project.status})
    count = len(project.ids)
    forest = Forest(
        ids=project.ids,
        area=np.full(count, np.nan),
        quality=np.zeros(count),
        table=table,
        id_column=str(table.find(*ID_COLUMNS)),
        notes=list(project.notes),
    )
    if layer is None:
        _place(forest)
    else:
        forest = _on_layer(forest, layer)
    if (bounds := project.boundaries) is None:
        return forest
    perimeters = bounds.outer + lengths_by_stand(bounds.pairs, bounds.shared, count)
    return replace(forest, pairs=bounds.pairs, listed_edges=bounds.shared, listed_perimeters=perimeters)


def _place(forest: Forest) -> None:
    table = forest.table
    x = table.find("xloc")
    y = table.find("yloc")
    if x is None or y is None:
        return
    xy = np.column_stack([table.numbers(x, empty=np.nan), table.numbers(y, empty=np.nan)])
    if np.isfinite(xy).all() and np.ptp(xy, axis=0).any():  # they are often all 0 or -1
        bounds = np.concatenate([xy.min(axis=0), xy.max(axis=0)])
        in_degrees = looks_like_degrees(bounds) and (xy % 0.5).any()  # rather than the rows and columns of a grid
        forest.ground = find_ground(None, "degrees" if in_degrees else "m", bounds, table.name)
        forest.native_xy = xy
        forest.xy = forest.ground.to_metres(xy)


def id_column_of(table: Table, ids: np.ndarray) -> str | None:
    """The column of a layer that has the most of these units' ids, of those that are named like one."""
    columns = [column for name in ID_COLUMNS if (column := table.find(name))]
    return max(columns, key=lambda column: len(set(locate(table.texts(column), ids)) - {UNKNOWN}), default=None)


def _on_layer(units: Forest, layer: Forest) -> Forest:
    if layer.parents is not None:
        raise setting_error("forest.split", "plays no part beside [marxan], whose units are whole. Remove it.")
    name = layer.table.name
    column = layer.table.find(layer.id_column) or id_column_of(layer.table, units.ids)
    if column is None:
        raise file_error(name, "has no column with the ids of the planning units. Name it in forest.columns.id.")
    own = layer.table.texts(column)
    refuse_repeats(layer.table, column, own)
    rows = locate(units.ids, own)
    if (rows == UNKNOWN).any():
        raise file_error(
            name,
            f"has no row for planning unit {some(units.ids[rows == UNKNOWN])}. "
            "Add them or, if their ids are in another column, name it in forest.columns.id.",
            f"column {column!r}",
        )
    notes = [note for note in layer.notes if "no id column is set" not in note]
    if len(rows) < len(layer):
        notes.append(f"{name}: {some(np.delete(own, rows))} is no planning unit of the project, and is left out.")
    place = np.full(len(layer), UNKNOWN)
    place[rows] = np.arange(len(rows))
    pairs = None if layer.pairs is None else np.sort(place[layer.pairs], axis=1)
    by_unit = {key: getattr(layer, key) for key in ("area", "quality", "age", "xy", "native_xy", "shapes")}
    return replace(
        units,
        **{key: values[rows] for key, values in by_unit.items() if values is not None},
        table=units.table.with_columns(layer.table.take(rows)),
        pairs=None if pairs is None else pairs[pairs[:, 0] != UNKNOWN],
        ground=layer.ground,
        age_column=layer.age_column,
        quality_column=layer.quality_column,
        notes=units.notes + notes,
    )
