"""Roads as a table of segments between named nodes."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from zonation.errors import setting_error, suggest
from zonation.files.ids import UNKNOWN, locate, loose, refuse_rounded, unique_ids
from zonation.files.spec import Mill, Roads
from zonation.files.table import Table, as_text, fold
from zonation.forest.forest import Forest
from zonation.roads.drawn_roads import DrawnRoads
from zonation.roads.mill_places import mill_points, note_distances
from zonation.roads.network import NONE

USUAL_LENGTHS = ("length_km", "length_m", "length_mi", "length_ft")
LONG_SEGMENT = 100  # km
_UNITS = {"metres": ("m|metres|meters", 0.001), "miles": ("mi|miles", 1.609344), "feet": ("ft|feet", 0.0003048)}


def end_columns(table: Table, roads: Roads) -> list[str | None]:
    return [table.find(roads.columns.start or "from"), table.find(roads.columns.to or "to")]


def segment_ids(table: Table, roads: Roads) -> np.ndarray:
    """Rows with no ids are numbered from 1."""
    given = roads.columns.id
    column = table.need(given, "roads.columns.segment_id") if given else table.find("segment_id")
    return np.arange(1, len(table) + 1).astype(str).astype(object) if column is None else unique_ids(table, column)


def length_column(table: Table, setting: str) -> str:
    return table.find(*USUAL_LENGTHS) or table.need(USUAL_LENGTHS[0], setting)


def listed_km(table: Table, roads: Roads, is_needed: bool, notes: list[str]) -> np.ndarray | None:
    """The end of the column's name may give another unit."""
    if roads.columns.length:
        column = table.need(roads.columns.length, "roads.columns.length_km")
    elif is_needed:
        column = length_column(table, "the segments' lengths")
    elif not (column := table.find(USUAL_LENGTHS[0]) or ""):
        return None
    lengths = table.numbers(column, least=0)
    for unit, (ending, km) in _UNITS.items():
        if re.search(rf"(^|[\W_])({ending})\W*$", fold(column)):
            notes.append(f"{table.name}: the lengths in {column!r} are read as {unit}.")
            return lengths * km
    if np.median(lengths) > LONG_SEGMENT:
        notes.append(
            f"{table.name}: half of the segments in {column!r} are over {np.median(lengths):,.0f} km long. "
            "If those are metres, call the column length_m."
        )
    return lengths


def roads_of_table(
    table: Table, lines: list[np.ndarray] | None, forest: Forest, roads: Roads, mills: Mapping[str, Mill]
) -> DrawnRoads:
    """`lines` are the segments' own, if they come from a layer."""
    ends, node_ids = _ends(table, roads)
    landing = _landings(forest, roads, node_ids, table.name)
    node_xy = np.full((len(node_ids), 2), np.nan)
    km = listed_km(table, roads, is_needed=lines is None, notes=forest.notes)
    if lines is not None:
        node_xy[ends] = np.array([line[[0, -1]] for line in lines])
        km = np.array([np.hypot(*np.diff(line, axis=0).T).sum() / 1000 for line in lines]) if km is None else km
    else:
        if forest.xy is not None:  # a node lies amid the stands that load there
            places = pd.DataFrame(forest.xy).groupby(landing).mean().drop(index=NONE, errors="ignore")
            node_xy[places.index] = places
        lines = [line[: 2 * np.isfinite(line).all()] for line in node_xy[ends]]
    assert km is not None
    return DrawnRoads(
        segment_ids=segment_ids(table, roads),
        ends=ends,
        km=km,
        source=np.arange(len(table)),
        lines=lines,
        node_ids=node_ids,
        node_xy=node_xy,
        landing=landing,
        mill_node=_mill_nodes(forest, mills, node_ids, node_xy, table.name),
    )


def _ends(table: Table, roads: Roads) -> tuple[np.ndarray, np.ndarray]:
    """A spreadsheet may write one node as 7 in one column and as 7.0 in the other."""
    names = roads.columns.start or "from", roads.columns.to or "to"
    columns = [table.need(name, "the segments' ends") for name in names]
    for column in columns:
        refuse_rounded(table, column)
        if len(empty := np.flatnonzero(table.texts(column) == "")):
            raise table.fault(empty, column, "is empty", "Name the node at each end of every segment.")
    starts, stops = (table.texts(column) for column in columns)
    known = pd.unique(starts)
    others = pd.unique(stops)
    known = np.append(known, others[locate(others, known) == UNKNOWN])
    return np.column_stack([locate(starts, known), locate(stops, known)]), known


def _landings(forest: Forest, roads: Roads, node_ids: np.ndarray, source: str) -> np.ndarray:
    if roads.landing is None:
        raise setting_error(
            "roads.landing", f"is missing. Name the stands' column that has each stand's node in {source}."
        )
    stands = forest.table
    column = stands.need(roads.landing, "roads.landing")
    names = stands.texts(column)
    landing = locate(names, node_ids)
    if (landing == UNKNOWN).all():
        raise stands.fault([0], column, f"is no node of {source}, and nor is any other cell", "Name another column.")
    unknown = np.flatnonzero((landing == UNKNOWN) & (names != ""))
    is_own_id = loose(column) == loose(forest.id_column)  # such a stand simply has no road
    if len(unknown) and not is_own_id:
        advice = "Correct it, or empty the cell for a stand that has no road."
        raise stands.fault(unknown, column, f"is no node of {source}", advice)
    return np.where(landing == UNKNOWN, NONE, landing)


def _mill_nodes(
    forest: Forest, mills: Mapping[str, Mill], node_ids: np.ndarray, node_xy: np.ndarray, source: str
) -> np.ndarray:
    found = []
    for name, mill in mills.items():
        if mill.node is not None:
            node = locate(np.array([as_text(mill.node)], dtype=object), node_ids)[0]
            if node == UNKNOWN:
                advice = suggest(as_text(mill.node), node_ids)
                raise setting_error(f"mills.{name}.node", f"{source} has no node {mill.node!r}. {advice}")
        elif np.isnan(node_xy).all():
            raise setting_error(f"mills.{name}.at", "the nodes have no coordinates. Name the mill's `node` instead.")
        else:
            metres = np.hypot(*(node_xy - mill_points(forest, {name: mill})).T)
            node = np.nanargmin(metres)
            note_distances(forest, [name], metres[[node]])
        found.append(node)
    return np.array(found, np.int64)
