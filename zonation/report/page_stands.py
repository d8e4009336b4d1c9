"""The stands and their outlines, for the page."""

import hashlib
from typing import Any

import numpy as np
import pandas as pd

from zonation.files.numbers import number
from zonation.files.safe_text import escape
from zonation.forest.forest import Forest
from zonation.model.model import Model
from zonation.report import payload
from zonation.report.land_base import land_base
from zonation.report.maps import drawn_areas
from zonation.report.outlines import rings_of
from zonation.results.packing import settings_as_json

MOST_ATTRIBUTES = 12
AGE_CLASSES = 8
GRID_A_STAND = 200  # coordinates are rounded to this many steps across a typical stand


def stand_data(model: Model) -> payload.Stands:
    forest = model.forest
    table = model.schedules
    ids = forest.ids.tolist()
    attributes = forest.attributes.drop(columns=[forest.id_column, "area_ha"], errors="ignore")
    # Where there are too many to show, those that the problem uses come first.
    used = repr((settings_as_json(model), forest.age_column, forest.quality_column)).casefold()
    shown = sorted(attributes.columns, key=lambda name: repr(name).casefold() not in used)[:MOST_ATTRIBUTES]
    has_ages = forest.age is not None and table.has_openings and np.isfinite(forest.age[table.forested]).any()
    has_pairs = forest.pairs is not None and table.has_openings
    return payload.Stands(
        key=hashlib.sha256(ascii(ids).encode()).hexdigest()[:8],
        id_column=forest.id_column,
        ids=ids,
        csv_ids={row: safe for row, name in enumerate(ids) if (safe := escape(name)) != name},
        has_area=forest.has_area,
        area=drawn_areas(forest) / model.settings.units.hectares,
        forested=table.forested,
        workable=table.workable,
        age=forest.age if has_ages else None,
        age_width=_age_width(model) if has_ages else 0,
        pairs=model.stands.map.stands[model.stands.map.pairs] if has_pairs else None,
        cutover=table.cutover,
        attributes=[_attribute(name, attributes[name]) for name in shown],
        more_attributes=len(attributes.columns) - len(shown),
        land_base=land_base(model),
    )


def _age_width(model: Model) -> float:
    table = model.schedules
    oldest = np.nanpercentile(np.asarray(model.forest.age)[table.forested], 90) + min(table.calendar.midpoints[-1], 40)
    return next((width for width in (2, 5, 10, 20, 30) if width * AGE_CLASSES >= oldest), 40)


def _attribute(name: str, column: pd.Series) -> payload.Attribute:
    codes, distinct = column.factorize()  # an empty cell's code is -1
    return payload.Attribute(name=name, texts=["", *map(_cell, distinct.tolist())], codes=codes + 1)


def _cell(cell: Any) -> str:
    return number(cell) if isinstance(cell, float) and not cell.is_integer() else str(cell).removesuffix(".0")[:80]


def grid_of(forest: Forest) -> tuple[np.ndarray, float]:
    """The origin of the page's coordinates, and their step in metres."""
    assert forest.xy is not None
    extent = max(np.ptp(forest.xy, axis=0).max(), 1.0)
    typical = np.sqrt(np.median(drawn_areas(forest))) * 100
    return forest.xy.min(axis=0), max(min(typical, extent) / GRID_A_STAND, extent / 1e7)


def ground_data(forest: Forest) -> payload.Ground | None:
    if forest.xy is None:
        return None
    origin, step = grid_of(forest)
    areas = drawn_areas(forest)
    outlines = None
    if forest.outlines is not None:
        points, ring_start, first_ring = rings_of(forest).simplified(step * 1.5)
        moves = np.diff(np.round((points - origin) / step), axis=0, prepend=[[0, 0]])  # small numbers compress well
        outlines = payload.Outlines(moves=moves, ring_start=ring_start, first_ring=first_ring)
    return payload.Ground(
        metres_a_step=step,
        stand_width=100 * np.sqrt(areas.mean() or 1) / step,
        centres=np.round((forest.xy - origin) / step),
        outlines=outlines,
    )
