"""Propose straight segments that bring a road within reach of every stand, and join the roads that lie apart."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from zonation.errors import setting_error
from zonation.files.spec import Roads
from zonation.files.where import matching, unmatched
from zonation.forest.forest import Forest
from zonation.roads.drawn_roads import DrawnRoads, new_ids
from zonation.roads.network import NONE, groups_of
from zonation.roads.road_lines import stand_shapes

DETOUR = 1.05  # a segment is left out if a way round by a third node is less than so much longer
SHORE = 20.0  # metres between a stand that is ruled out and a road that follows its edge
WAY_ROUND = 2  # times the gap that it is to close
MARGIN = 0.5  # metres around a stand that is ruled out, so that no road slips along the map's edge or between two such
GRAZE = 2.0  # metres of a road may lie in that, as polygons are drawn no better


class _Land(NamedTuple):
    shapes: np.ndarray
    centres: np.ndarray
    is_ruled_out: np.ndarray
    barriers: np.ndarray


def without_roads(forest: Forest, mills: np.ndarray) -> DrawnRoads:
    """A node at each of these points, and nothing else."""
    return DrawnRoads(
        segment_ids=np.empty(0, object),
        ends=np.empty((0, 2), np.int64),
        km=np.empty(0),
        source=np.empty(0, np.int64),
        lines=[],
        node_ids=new_ids("N", len(mills), np.empty(0)),
        node_xy=mills,
        landing=np.full(len(forest), NONE),
        mill_node=np.arange(len(mills)),
    )


def with_proposals(drawn: DrawnRoads, forest: Forest, has_wood: np.ndarray, roads: Roads) -> DrawnRoads:
    if forest.xy is None or np.isnan(drawn.node_xy).all():
        raise setting_error("roads.propose", "needs a map. Give the stands polygons, or x and y columns.")
    is_ruled_out = _ruled_out(forest, roads)
    shapes = stand_shapes(forest)
    centres = shapely.get_coordinates(shapely.point_on_surface(shapes))
    land = _Land(shapes, centres, is_ruled_out, shapely.buffer(shapes[is_ruled_out], MARGIN))
    landing = drawn.landing
    if is_ruled_out.any() and not roads.landing:
        landing = _on_their_own_bank(drawn, land, roads.skid_distance)
    sites, served_by = _new_landings(land, has_wood & (landing == NONE), roads.skid_distance)
    landing = np.where(served_by == NONE, landing, len(drawn.node_ids) + served_by)
    node_xy, ends = _joined(drawn, land, sites, landing[has_wood])
    lines = node_xy[ends]
    return replace(
        drawn,
        segment_ids=np.append(drawn.segment_ids, new_ids("P", len(ends), drawn.segment_ids)),
        ends=np.vstack([drawn.ends, ends]),
        km=np.append(drawn.km, np.hypot(*(lines[:, 0] - lines[:, 1]).T) / 1000),
        source=np.append(drawn.source, np.full(len(ends), NONE)),
        lines=[*drawn.lines, *lines],
        node_ids=np.append(drawn.node_ids, new_ids("L", len(node_xy) - len(drawn.node_xy), drawn.node_ids)),
        node_xy=node_xy,
        landing=landing,
    )


def _joined(drawn: DrawnRoads, land: _Land, sites: np.ndarray, landings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """All nodes, and the new segments that join the most of these landings and the mills."""
    needed = np.append(landings[landings != NONE], drawn.mill_node)
    tries = []
    lost = reached = np.empty((0, 2))
    for turns in _turning_points(land, sites):
        node_xy = np.vstack([drawn.node_xy, land.centres[sites], _near(turns, lost, reached)])
        ends = _candidates(node_xy, groups_of(drawn.ends, len(node_xy)), land.barriers)
        group = groups_of(np.vstack([drawn.ends, ends]), len(node_xy))[needed]
        is_lost = group != np.bincount(group).argmax()
        tries.append((is_lost.sum(), node_xy, ends))
        lost, reached = node_xy[needed[is_lost]], node_xy[needed[~is_lost]]
        if not is_lost.any():
            break
    return min(tries, key=lambda one: one[0])[1:]


def _ruled_out(forest: Forest, roads: Roads) -> np.ndarray:
    if not roads.avoid:
        return np.zeros(len(forest), bool)
    if forest.outlines is None:
        raise setting_error("roads.avoid", "needs the stands' polygons. Give the stands as a GIS layer.")
    found = matching(forest.table, roads.avoid, "roads.avoid")
    forest.notes += unmatched(forest.table, roads.avoid, "roads.avoid")
    forest.notes += ["roads.avoid matches no stand, so proposed roads may run anywhere."] * (not found.any())
    return found


def _turning_points(land: _Land, sites: np.ndarray) -> Iterator[np.ndarray]:
    """Ever more nodes for a way round the barriers: none, one in every other stand, and then along their shores too."""
    shapes, centres, is_ruled_out, _ = land
    yield np.empty((0, 2))
    others = centres[np.setdiff1d(np.flatnonzero(~is_ruled_out), sites)]
    yield others
    shores = shapely.simplify(shapely.buffer(shapes[is_ruled_out], SHORE), SHORE / 2)
    corners = np.unique(shapely.get_coordinates(shapely.segmentize(shores, 10 * SHORE)), axis=0)
    on_land = shapely.STRtree(shapes[~is_ruled_out]).query(shapely.points(corners), "intersects")[0]
    yield np.vstack([others, corners[np.unique(on_land)]])


def _near(points: np.ndarray, lost: np.ndarray, reached: np.ndarray) -> np.ndarray:
    """Those that might lead to a node that is still lost. More would only slow the search."""
    lost, reached = (xy[np.isfinite(xy).all(axis=1)] for xy in (lost, reached))
    if not (len(points) and len(lost) and len(reached)):
        return points[:0]
    radius = WAY_ROUND * KDTree(reached).query(lost)[0]
    return points[np.unique(np.concatenate(KDTree(points).query_ball_point(lost, radius))).astype(np.int64)]


def _on_their_own_bank(drawn: DrawnRoads, land: _Land, skid_distance: float) -> np.ndarray:
    """The landings. One that lies beyond a barrier gives way to another node within reach, or to NONE."""
    landing = drawn.landing.copy()
    stands = np.flatnonzero(landing != NONE)
    points = shapely.points(drawn.node_xy)
    parted = stands[_crosses(shapely.shortest_line(land.shapes[stands], points[landing[stands]]), land.barriers)]
    landing[parted] = _nearest_in_reach(points, parted, land, skid_distance)
    return landing


def _in_reach(points: np.ndarray, stands: np.ndarray, land: _Land, skid_distance: float) -> tuple[np.ndarray, ...]:
    """Pairs of a point and a place among `stands`, in the points' order."""
    point, place = shapely.STRtree(land.shapes[stands]).query(points, "dwithin", skid_distance)
    near = np.flatnonzero(np.isin(point, shapely.STRtree(land.barriers).query(points, "dwithin", skid_distance)[0]))
    ways = shapely.shortest_line(points[point[near]], land.shapes[stands[place[near]]])
    parted = near[_crosses(ways, land.barriers)]
    return np.delete(point, parted), np.delete(place, parted)


def _nearest_in_reach(points: np.ndarray, stands: np.ndarray, land: _Land, skid_distance: float) -> np.ndarray:
    point, place = _in_reach(points, stands, land, skid_distance)
    order = np.lexsort((shapely.distance(points[point], land.shapes[stands[place]]), place))
    served, first = np.unique(place[order], return_index=True)
    nearest = np.full(len(stands), NONE)
    nearest[served] = point[order[first]]
    return nearest


def _new_landings(land: _Land, waiting: np.ndarray, skid_distance: float) -> tuple[np.ndarray, np.ndarray]:
    """The stands that get a landing at their centre, and each waiting stand's nearest among those, or NONE.

    Those that can serve the most come first. Only a stand that is ruled out needs a landing in a stand with no wood.
    """
    points = shapely.points(land.centres)
    wanting = np.flatnonzero(waiting)
    site, served = _in_reach(points, wanting, land, skid_distance)
    reach = np.split(wanting[served], np.searchsorted(site, np.arange(1, len(points))))
    unserved = waiting.copy()
    chosen = []
    for stand in np.lexsort((-np.bincount(site, minlength=len(points)), ~waiting)):
        is_wanted = unserved[stand] or (unserved[reach[stand]] & land.is_ruled_out[reach[stand]]).any()
        if is_wanted and not land.is_ruled_out[stand]:
            chosen.append(stand)
            unserved[reach[stand]] = False
    sites = np.array(chosen, np.int64)
    served_by = np.full(len(points), NONE)
    served_by[wanting] = _nearest_in_reach(points[sites], wanting, land, skid_distance)
    return sites, served_by


def _candidates(node_xy: np.ndarray, group: np.ndarray, barriers: np.ndarray) -> np.ndarray:
    """Sides of the nodes' Delaunay triangles that join what the user's own roads don't, and cross no barrier."""
    known = np.flatnonzero(np.isfinite(node_xy).all(axis=1))
    xy = node_xy[known] - node_xy[known].mean(axis=0)
    if len(known) < 4:
        triangles = np.resize(np.arange(len(known)), (1, 3))
    else:
        triangles = Delaunay(xy, qhull_options="QJ").simplices  # joggled, as nodes may lie on one line or point
    sides = known[np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2))]
    metres = np.linalg.norm(node_xy[sides[..., 0]] - node_xy[sides[..., 1]], axis=2)
    is_blocked = _crosses(shapely.linestrings(node_xy[sides.reshape(-1, 2)]), barriers).reshape(metres.shape)
    is_longest = metres > np.sort(metres, axis=1)[:, [1]]
    is_needless = is_longest & (metres.sum(axis=1, keepdims=True) - metres < DETOUR * metres)
    is_needless &= ~is_blocked.any(axis=1, keepdims=True)
    keys = sides @ [len(node_xy), 1]
    ends = np.column_stack(np.divmod(np.setdiff1d(keys, keys[is_blocked | is_needless]), len(node_xy)))
    return ends[group[ends[:, 0]] != group[ends[:, 1]]]


def _crosses(lines: np.ndarray, barriers: np.ndarray) -> np.ndarray:
    barrier, line = shapely.STRtree(lines).query(barriers, "intersects")
    metres = shapely.length(shapely.intersection(lines[line], barriers[barrier]))
    return np.bincount(line[metres > GRAZE], minlength=len(lines)) > 0
