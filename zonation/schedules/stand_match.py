"""The stands behind a simulator's rows: those of the forest's layer, or else the table's own."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from zonation.errors import Faults, file_error, some
from zonation.files.headers import area_notes
from zonation.files.ids import UNKNOWN, locate
from zonation.files.no_data import no_data_notes
from zonation.files.spec import HECTARES, Schedules, Units
from zonation.files.table import Table
from zonation.forest.forest import Forest
from zonation.forest.inventory import wrong_stand_count
from zonation.limits import MAX_STANDS
from zonation.schedules.economics import basis_for
from zonation.schedules.keyed_table import USUAL_AREAS, KeyedTable
from zonation.schedules.shared_schedules import shared_rows

AREA_ROUNDING = 1e-4  # relative: rows of one stand may have been rounded differently
AREAS_AGREE = (0.5, 1.25)  # as for a column beside polygons: net areas are smaller, but seldom by half


def match_stands(
    forest: Forest | None, rows: KeyedTable, settings: Schedules, attributes: Collection[str]
) -> tuple[Forest, KeyedTable, np.ndarray]:
    """The forest, with any of these `attributes` that only the table has; the rows that are in it; and their stands."""
    stand, ids = rows.table.coded(rows.keys["id"])
    if settings.key is not None:
        rows, stand = shared_rows(forest, rows, settings)
        assert forest is not None
    elif forest is None:
        if len(ids) > MAX_STANDS:
            raise wrong_stand_count(rows.table.name, len(ids))
        table = _stand_column(rows.table, rows.keys["id"], stand, len(ids))
        area, quality = np.full(len(ids), np.nan), np.zeros(len(ids))
        forest = Forest(ids=ids, area=area, quality=quality, table=table, id_column=rows.keys["id"])
    else:
        known = forest.ids if forest.parents is None else pd.unique(forest.parents)
        stand = _places(forest, known, rows, ids)[stand]
        rows, stand = rows.take(np.flatnonzero(stand < len(known))), stand[stand < len(known)]
        if forest.parents is not None:  # each piece gets its parent's rows
            place, stand = forest.named(known[stand])
            rows = rows.take(place)
    for column in (rows.table.find(name) for name in attributes):
        if column and not forest.table.find(column) and not len(_varying(rows.table.coded(column)[0], stand, 0)):
            extra = _stand_column(rows.table, column, stand, len(forest))
            forest = replace(forest, table=forest.table.with_columns(extra))
    return _with_areas(forest, rows, stand, settings), rows, stand


def _places(forest: Forest, known: np.ndarray, rows: KeyedTable, ids: np.ndarray) -> np.ndarray:
    """Each of the table's ids among the forest's `known` ones; past their end for those that forest.where left out."""
    places, faults = locate(ids, np.array([*dict.fromkeys([*known, *forest.left_out])], dtype=object)), Faults()
    layer, name = forest.table.name, rows.table.name
    if (places == UNKNOWN).all():
        raise file_error(
            name,
            f"none of its stands ({some(ids, 3)}) is among those of {layer} ({some(known, 3)}). "
            "Name the columns that match, in forest.columns.id and schedules.columns.id. "
            "If stands share the schedules of a plot, name their column of plots in schedules.key.",
        )
    if (places == UNKNOWN).any():
        faults.add(
            file_error(
                name,
                f"stand {some(ids[places == UNKNOWN])} is not in {layer}. "
                "Correct the id, or leave it out with schedules.where.",
            )
        )
    bare = np.delete(known, places[(places != UNKNOWN) & (places < len(known))])
    if len(bare) and (forest.empty_volume != 0 or len(bare) == len(known)):
        faults.add(
            file_error(
                layer,
                f"stand {some(bare)} has no schedule in {name}. Add its schedules, leave it out with "
                "forest.where, or set empty_volume = 0 under [forest] to count such stands as non-forest.",
            )
        )
    faults.stop()
    if len(bare):
        forest.notes.append(f"Stand {some(bare)} has no schedule, and so counts as non-forest (empty_volume = 0).")
    return places


def _first_rows(stand: np.ndarray, count: int) -> np.ndarray:
    first = np.full(count, -1)
    first[stand[::-1]] = np.arange(len(stand))[::-1]
    return first


def _varying(values: np.ndarray, stand: np.ndarray, tolerance: float) -> np.ndarray:
    """The rows whose value is not that of their stand's first row."""
    first = values[_first_rows(stand, stand.max() + 1)[stand]]
    return np.flatnonzero(np.abs(values - first) > tolerance * np.abs(first))


def _stand_column(table: Table, column: str, stand: np.ndarray, count: int) -> Table:
    first, owner = _first_rows(stand, count), table.owner(column)
    taken = replace(owner, frame=owner.frame[[column]], joined=None, unread=owner.all_columns).take(first)
    return replace(taken, frame=taken.frame.where(first[:, None] >= 0))


def _with_areas(forest: Forest, rows: KeyedTable, stand: np.ndarray, settings: Schedules) -> Forest:
    """A column that the user named wins over the layer's areas, and those over a column that is merely called area."""
    table, named = rows.table, settings.columns.area
    column = (
        table.need(named, "schedules.columns.area") if named else None if forest.has_area else table.find(*USUAL_AREAS)
    )
    if column is None or (settings.key and not named):  # a plot's area is not its stands'
        return forest
    values = table.numbers(column, least=0)
    forest.notes += no_data_notes(table, column, values) + area_notes(column, settings.area_unit, "schedules.area_unit")
    values *= HECTARES[settings.area_unit]
    if len(odd := _varying(values, stand, AREA_ROUNDING)):
        what = f"is not the area that stand {forest.ids[stand[odd[0]]]} has in its first row"
        raise table.fault(odd, column, what, "Give each stand one area, and name its column in schedules.columns.area.")
    first = _first_rows(stand, len(forest))
    area = np.where(first >= 0, values[first] * basis_for(forest, "stand"), np.nan_to_num(forest.area))
    if forest.has_area and not AREAS_AGREE[0] * forest.area.sum() <= area.sum() <= AREAS_AGREE[1] * forest.area.sum():
        units = Units.beside(settings.area_unit)
        forest.notes.append(
            f"The areas of {table.name} add up to {units.area_text(area.sum())}, and those of {forest.table.name} to "
            f"{units.area_text(forest.area.sum())}. The first are used. Check schedules.area_unit."
        )
    return replace(forest, area=area)
