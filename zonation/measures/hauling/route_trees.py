"""The routes of one plan. Each mill has a tree in each period, in which a node points to its next segment.

A move changes the trees at once, and notes each cell as it was. If the move is refused, the next one takes it back.
"""

from typing import Annotated

import numpy as np

from zonation.kernels.jit import helper, inline
from zonation.kernels.structs import F64, I32, I64, Bools, F64Rows, Struct

NONE = -1
I32Rows = Annotated[np.ndarray, np.int32, 2]
# A node in one tree: the volume and the number of loads that pass it, and their arc. The mill has no arc, nor has a
# node that nothing passes, nor one whose way has just been cut.
CELL = np.dtype([("volume", np.float64), ("loads", np.int32), ("arc", np.int32)])
Cells = Annotated[np.ndarray, CELL, 1]
# The columns of Trees.shift. Those of the mills' products follow.
EARNED, ROAD_COST, HAUL_COST, KM_BUILT, KM_OPEN, UNREPORTED, FIRST_DELIVERY = range(7)


class RoadArrays(Struct):
    """A Network, as the kernels read it."""

    start: I32
    ways: I32
    head: I32
    segment: I32
    twin: I32
    haul: F64  # by arc
    km: F64
    build_cost: F64
    upkeep: F64
    is_built: Bools
    mill_node: I32
    shortest: I32Rows
    least_haul: F64Rows
    discount: F64  # by period, and then 0 for never


class Trees(Struct):
    roads: RoadArrays
    cells: Cells  # by period, mill and node
    users: I32Rows  # (segment, period): how many trees have it
    first_use: I32  # by segment: a period, or their number
    shift: F64Rows  # (period, column): what the move adds. A last row stands for never
    noted: I64  # the cells that the move has changed
    before: Cells
    is_noted: Bools
    count: I64  # of those


@inline
def root_of(roads: RoadArrays, period: int, mill: int) -> np.int64:
    """The tree's first cell."""
    return (np.int64(period) * len(roads.mill_node) + mill) * len(roads.ways)


@inline
def to_change(trees: Trees, place: int) -> np.record:
    cell = trees.cells[np.uint64(place)]
    if not trees.is_noted[np.uint64(place)]:
        trees.is_noted[np.uint64(place)] = True
        count = np.uint64(trees.count[0])
        trees.noted[count] = place
        before = trees.before[count]
        before.volume, before.loads, before.arc = cell.volume, cell.loads, cell.arc
        trees.count[0] += 1
    return cell


@helper
def use(trees: Trees, period: np.int64, segment: np.int64, step: np.int64) -> None:
    """One tree more or less has the segment."""
    roads = trees.roads
    shift = trees.shift
    users = trees.users[segment]
    users[period] += step
    if users[period] != (step > 0):
        return
    shift[period, KM_OPEN] += step * roads.km[segment]
    shift[period, ROAD_COST] += step * roads.upkeep[segment]
    was = np.int64(trees.first_use[segment])
    first = min(was, period)
    while first < len(users) and not users[first]:
        first += 1
    if first != was and not roads.is_built[segment]:
        shift[was, KM_BUILT] -= roads.km[segment]
        shift[was, ROAD_COST] -= roads.build_cost[segment]
        shift[first, KM_BUILT] += roads.km[segment]
        shift[first, ROAD_COST] += roads.build_cost[segment]
    trees.first_use[segment] = first


@inline
def point(trees: Trees, period: int, cell: np.record, arc: int) -> None:
    if cell.arc != NONE:
        use(trees, np.int64(period), np.int64(trees.roads.segment[cell.arc]), np.int64(-1))
    if arc != NONE:
        use(trees, np.int64(period), np.int64(trees.roads.segment[arc]), np.int64(1))
    cell.arc = arc


@helper
def carry(trees: Trees, period: np.int64, mill: np.int64, node: np.int64, volume: float, loads: np.int64) -> np.int64:
    """Add loads at a node and along its way, or take them off. Returns the node at which that way ends."""
    roads = trees.roads
    root = root_of(roads, period, mill)
    haul = 0.0
    while True:
        cell = to_change(trees, root + node)
        cell.loads += loads
        cell.volume = cell.volume + volume if cell.loads else 0.0
        if cell.arc == NONE:
            break
        arc = np.uint64(cell.arc)
        haul += roads.haul[arc]
        node = np.int64(roads.head[arc])
        if not cell.loads:
            point(trees, period, cell, NONE)
    trees.shift[period, HAUL_COST] += volume * haul
    return node


@helper
def cut(trees: Trees, period: np.int64, mill: np.int64, node: np.int64) -> None:
    """The loads that pass this node now end there."""
    place = root_of(trees.roads, period, mill) + node
    arc = trees.cells[place].arc
    if arc != NONE:
        cell = to_change(trees, place)
        point(trees, period, cell, NONE)
        trees.shift[period, HAUL_COST] -= cell.volume * trees.roads.haul[arc]
        carry(trees, period, mill, np.int64(trees.roads.head[arc]), -cell.volume, -np.int64(cell.loads))


@helper
def lay(trees: Trees, period: np.int64, mill: np.int64, way: np.ndarray) -> None:
    """Send all that reaches the nodes of this way along it. Its arcs are listed from the mill's end."""
    roads = trees.roads
    root = root_of(roads, period, mill)
    for i in range(len(way) - 1, -1, -1):
        cut(trees, period, mill, np.int64(roads.head[roads.twin[way[i]]]))
    volume = 0.0
    loads = np.int64(0)
    for i in range(len(way) - 1, -1, -1):
        cell = to_change(trees, root + roads.head[roads.twin[way[i]]])
        volume += cell.volume
        loads += cell.loads
        cell.volume, cell.loads = volume, loads
        if loads:
            point(trees, period, cell, way[i])
            trees.shift[period, HAUL_COST] += volume * roads.haul[way[i]]
    carry(trees, period, mill, np.int64(roads.head[way[0]]), volume, loads)


@helper
def forget(trees: Trees) -> None:
    """The trees stay as they are."""
    for place in trees.noted[: trees.count[0]]:
        trees.is_noted[np.uint64(place)] = False
    trees.count[0] = 0
    for period in range(trees.shift.shape[0]):
        for column in range(trees.shift.shape[1]):
            trees.shift[period, column] = 0.0


@helper
def take_back(trees: Trees) -> None:
    a_period = len(trees.roads.mill_node) * len(trees.roads.ways)
    for i in range(trees.count[0]):
        cell = trees.cells[np.uint64(trees.noted[i])]
        before = trees.before[i]
        if cell.arc != before.arc:
            point(trees, trees.noted[i] // a_period, cell, before.arc)
        cell.volume, cell.loads = before.volume, before.loads
    forget(trees)
