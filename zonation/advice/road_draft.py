"""Propose [roads] and a first mill, for a layer of lines or a table of segments."""

from typing import Any

import numpy as np
import pandas as pd

from zonation.advice.draft import Draft, as_code
from zonation.advice.given import Inventory
from zonation.advice.unit_draft import usual_price, volume_unit
from zonation.errors import file_error, some
from zonation.files.ids import UNKNOWN, locate
from zonation.files.table import Table
from zonation.limits import MAX_SEGMENTS
from zonation.roads.network import groups_of
from zonation.roads.segment_table import USUAL_LENGTHS, length_column

_PLACEHOLDERS = {
    "build_cost_per_km": (25_000, "what a km of new road costs"),
    "upkeep_per_km": (1000, "what a km costs in each period in which it is used"),
    "haul_cost": (0.2, "what it costs to haul one unit of volume over a km"),
}
_ENDS = ("from", "to")


def draft_roads(draft: Draft, given: Inventory, stands: Table, shapes: Any) -> None:
    """`shapes` are the stands' own, if they have any."""
    assert given.roads is not None
    wanted = (*_ENDS, *USUAL_LENGTHS)
    table, lines = given.reader.table_and_geometry(given.roads, wanted, None, "--roads", MAX_SEGMENTS, kind="Line")
    draft.table("roads")
    draft.set("segments", given.name(given.roads))
    draft.comment(f"Its columns: {some(table.columns, 30)}.")
    place = _on_a_table(draft, table, stands) if lines is None else _on_lines(draft, table, lines, shapes)
    draft.guess("built", True, 'do they all exist? If not, give a filter, such as { status = "built" }.')
    for key, (value, meaning) in _PLACEHOLDERS.items():
        draft.guess(key, table.find(key) or value, f"{meaning}; give a number, or a column's name.")
    products = list(draft.assumed["products"])
    draft.table("mills", "mill")
    draft.guess(*place, "a placeholder; where the wood leaves the forest. Add a table for each further mill.")
    prices = dict.fromkeys(products, usual_price(draft))
    draft.guess("prices", prices, f"placeholders; what this mill pays, in $/{volume_unit(draft)}.")


def _on_lines(draft: Draft, table: Table, lines: Any, shapes: Any) -> tuple[str, Any]:
    """The mill goes to the outermost point of the largest group of roads."""
    if shapes is not None and shapes.crs is not None and lines.crs is not None:
        lines = lines.to_crs(shapes.crs)
    if not lines.geom_type.fillna("").str.contains("Line|Collection").any():
        raise file_error(table.name, "has no lines. Give --roads a layer of roads.")
    group = groups_of(lines.sindex.query(lines, "intersects").T, len(lines))
    points = lines[group == np.bincount(group, lines.count_coordinates()).argmax()].get_coordinates().to_numpy()
    draft.guess("skid_distance", 300, "metres: how far a road may be from a stand's edge.")
    draft.set("propose", True, "adds segments that could be built, so that every stand can be reached")
    draft.comment('avoid = { column = "value" }  # stands that no new road may enter, such as lakes')
    return "at", points[np.hypot(*(points - points.mean(axis=0)).T).argmax()].round(6).tolist()


def _on_a_table(draft: Draft, table: Table, stands: Table) -> tuple[str, Any]:
    """The landings are in the stands' column that names most nodes."""
    start, stop = (table.need(name, "--roads") for name in _ENDS)
    length_column(table, "--roads")
    nodes = pd.unique(np.append(table.texts(stop), table.texts(start)))
    column = max(stands.columns, key=lambda name: (locate(pd.unique(stands.texts(name)), nodes) != UNKNOWN).sum())
    draft.guess("landing", column, "the stands' column with the node at which each one's wood is loaded.")
    return "node", as_code(nodes[0])
