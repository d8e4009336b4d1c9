"""Roads as a layer of lines: split them wherever they meet each other, a landing or a mill."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from zonation.errors import file_error, some
from zonation.files.spec import Mill, Roads
from zonation.files.table import Table
from zonation.forest.forest import Forest
from zonation.roads.drawn_roads import DrawnRoads, new_ids
from zonation.roads.mill_places import IMPOSSIBLE_MILL, mill_points, note_distances
from zonation.roads.network import NONE, groups_of
from zonation.roads.segment_table import listed_km, segment_ids

SAME_PLACE = 0.5  # metres along a line
_LINES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)


class _Stops(NamedTuple):
    """Places on the lines."""

    line: np.ndarray
    metres: np.ndarray


def lines_in_metres(table: Table, geometry: Any, forest: Forest) -> tuple[np.ndarray, np.ndarray]:
    """Each line, and its row. A row may have several lines, or none."""
    if forest.xy is None:
        raise file_error(table.name, "is a map, but the stands have no coordinates. Give polygons, or x and y columns.")
    if geometry.crs is not None and forest.ground.crs is not None:
        geometry = geometry.to_crs(forest.ground.crs)
    parts, rows = shapely.get_parts(geometry.to_numpy(), return_index=True)
    parts, inner = shapely.get_parts(parts, return_index=True)  # a collection may hold multi-part lines
    kept = np.isin(shapely.get_type_id(parts), _LINES) & (shapely.length(parts) > 0)
    lines, rows = shapely.transform(parts[kept], forest.ground.to_metres), rows[inner][kept]
    if not len(lines):
        raise file_error(table.name, "has no lines. Name the layer with the roads in roads.layer.")
    if not np.hypot(*(shapely.get_coordinates(lines) - forest.xy.mean(axis=0)).T).min() < 1000 * IMPOSSIBLE_MILL:
        raise file_error(table.name, "lies nowhere near the stands. Export it with its true coordinate system.")
    if len(lacking := np.setdiff1d(np.arange(len(table)), rows)):
        forest.notes.append(f"{table.name} has no line for {table.unit} {some(table.places[lacking])}.")
    return lines, rows


def stand_shapes(forest: Forest) -> np.ndarray:
    return shapely.points(forest.xy) if forest.outlines is None else forest.outlines


def roads_of_lines(
    table: Table, lines: np.ndarray, rows: np.ndarray, forest: Forest, roads: Roads, mills: Mapping[str, Mill]
) -> DrawnRoads:
    tree = shapely.STRtree(lines)
    first, second = _junctions(lines, tree, roads.snap)
    points = shapely.points(mill_points(forest, mills))
    (_, nearest), metres = tree.query_nearest(points, all_matches=False, return_distance=True)
    note_distances(forest, mills, metres)
    at_mills = _nearest_on(lines, nearest, points)
    group = groups_of(np.column_stack([first.line, second.line]), len(lines))
    usable = np.flatnonzero(np.isin(group, group[nearest]) | roads.propose)  # proposed roads will join the others
    stands, at_landings = _landings(lines, usable, forest, roads.skid_distance)
    every = np.arange(len(lines))
    at_ends = _Stops(np.tile(every, 2), np.append(np.zeros(len(lines)), shapely.length(lines)))
    kinds = (first, second, at_mills, at_landings, at_ends)
    place, stops = _distinct(_Stops(*map(np.concatenate, zip(*kinds, strict=True))))
    one, other, mill_places, landing_places, _ = np.split(place, np.cumsum([len(kind.line) for kind in kinds])[:-1])
    node = groups_of(np.column_stack([one, other]), len(stops.line))
    node_xy = np.empty((node.max() + 1, 2))
    node_xy[node] = shapely.get_coordinates(shapely.line_interpolate_point(lines[stops.line], stops.metres))
    begins = np.flatnonzero((stops.line[1:] == stops.line[:-1]) & (node[1:] != node[:-1]))
    if not len(begins):
        raise file_error(table.name, f"has no line that is longer than roads.snap, {roads.snap:g} m. Check its units.")
    source = rows[stops.line[begins]]
    km = np.diff(stops.metres)[begins] / 1000
    if (listed := listed_km(table, roads, is_needed=False, notes=forest.notes)) is not None:
        km *= listed[source] / (np.bincount(rows, shapely.length(lines))[source] / 1000)
    landing = np.full(len(forest), NONE)
    landing[stands] = node[landing_places]
    return DrawnRoads(
        segment_ids=_piece_ids(segment_ids(table, roads), source),
        ends=np.column_stack([node[begins], node[begins + 1]]).astype(np.int64),
        km=km,
        source=source,
        lines=[_between(lines[stops.line[i]], *stops.metres[i : i + 2]) for i in begins],
        node_ids=new_ids("N", len(node_xy), np.empty(0)),
        node_xy=node_xy,
        landing=landing,
        mill_node=node[mill_places].astype(np.int64),
    )


def _nearest_on(lines: np.ndarray, line: np.ndarray, points: np.ndarray) -> _Stops:
    return _Stops(line, shapely.line_locate_point(lines[line], points))


def _junctions(lines: np.ndarray, tree: Any, snap: float) -> tuple[_Stops, _Stops]:
    """Pairs of places that are one node: where lines cross or touch, and where one ends near another."""
    one, other = tree.query(lines, "intersects")
    one, other = one[one < other], other[one < other]
    shared, pair = shapely.get_coordinates(shapely.intersection(lines[one], lines[other]), return_index=True)
    crossings = shapely.points(shared)
    ends = np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    end, near = tree.query(ends, "dwithin", snap)
    own = end % len(lines)
    touches = np.isin(end, end[(near != own) & shapely.dwithin(ends[end], lines[near], SAME_PLACE)])
    kept = (near != own) & (
        ~touches | shapely.dwithin(ends[end], lines[near], SAME_PLACE)
    )  # only a loose end reaches out
    end, near, own = end[kept], near[kept], own[kept]
    crossing = _nearest_on(lines, one[pair], crossings)
    at_end = np.where(end < len(lines), 0, shapely.length(lines[own]))
    first = _Stops(np.append(crossing.line, own), np.append(crossing.metres, at_end))
    return first, _nearest_on(lines, np.append(other[pair], near), np.append(crossings, ends[end]))


def _landings(lines: np.ndarray, usable: np.ndarray, forest: Forest, skid_distance: float) -> tuple[np.ndarray, _Stops]:
    """The stands within reach of a road, each with its nearest point. Where roads cross it, that is near its centre."""
    shapes = stand_shapes(forest)
    centres = shapely.points(forest.xy)
    stand, line = shapely.STRtree(lines[usable]).query_nearest(shapes, max_distance=skid_distance or 1e-6)
    line = usable[line]
    inside = shapely.intersection(lines[line], shapes[stand])
    misses = shapely.is_empty(inside)
    ways = shapely.shortest_line(np.where(misses, lines[line], inside), np.where(misses, shapes[stand], centres[stand]))
    points = shapely.get_point(ways, 0)
    order = np.lexsort((shapely.distance(points, centres[stand]), stand))
    best = order[np.unique(stand[order], return_index=True)[1]]
    return stand[best], _nearest_on(lines, line[best], points[best])


def _distinct(stops: _Stops) -> tuple[np.ndarray, _Stops]:
    """Each stop's place among the distinct ones, which are in order along each line."""
    order = np.lexsort((stops.metres, stops.line))
    line, metres = stops.line[order], stops.metres[order]
    is_new = np.append(True, (np.diff(line) > 0) | (np.diff(metres) > SAME_PLACE))
    return (is_new.cumsum() - 1)[np.argsort(order)], _Stops(line[is_new], metres[is_new])


def _between(line: Any, start: float, stop: float) -> np.ndarray:
    vertices = shapely.get_coordinates(line)
    along = np.append(0, np.hypot(*np.diff(vertices, axis=0).T).cumsum())
    wanted = np.concatenate([[start], along[(along > start) & (along < stop)], [stop]])
    return np.column_stack([np.interp(wanted, along, axis) for axis in vertices.T])


def _piece_ids(ids: np.ndarray, source: np.ndarray) -> np.ndarray:
    """The pieces of the line 12 are 12_1 and 12_2. With - or . a spreadsheet would take them for dates."""
    number = pd.Series(source).groupby(source).cumcount() + 1
    is_split = np.bincount(source)[source] > 1
    mark = "_"
    while True:
        found = np.where(is_split, ids[source] + mark + number.astype(str).to_numpy(object), ids[source])
        if pd.Index(found).is_unique:
            return found
        mark += "_"
