"""Join loads that end short of their mill to its tree, by the way that adds least to the costs.

It is an A* search (Hart, Nilsson and Raphael 1968), guided by the shortest haul. A segment that is open anyway costs
next to nothing, so a branch that has been cut off may leave by any of its nodes.
"""

from typing import Annotated

import numpy as np

from zonation.kernels.jit import helper, inline
from zonation.kernels.structs import F64, I32, I64, Struct
from zonation.measures.hauling.route_trees import NONE, Trees, lay, root_of

# Each mark holds the number of the search that last set the fields after it.
VISIT = np.dtype(
    [
        ("reached", np.int64),
        ("cost", np.float64),
        ("by", np.int32),  # an arc
        ("is_done", np.bool_),
        ("followed", np.int64),
        ("rest", np.float64),  # the haul along the tree; infinite if that doesn't lead to the mill
    ],
    align=True,
)
# How one move's searches see the costs.
STYLE = np.dtype(
    [
        ("wear", np.float64),  # the share of its fixed costs at which an open segment counts
        ("toll", np.float64),  # on each km that is opened
        ("noise", np.float64),
        ("seed", np.uint64),
        ("most_visits", np.int64),
    ]
)


class Finder(Struct):
    trees: Trees
    visits: Annotated[np.ndarray, VISIT, 1]
    heap_cost: F64
    heap_node: I32
    way: I32
    style: Annotated[np.ndarray, STYLE, 1]
    searches: I64


@inline
def _push(finder: Finder, size: int, cost: float, node: int) -> None:
    costs = finder.heap_cost
    nodes = finder.heap_node
    place = np.uint64(size + 1)  # the heap starts at 1
    while place > 1 and costs[place >> np.uint64(1)] > cost:
        above = place >> np.uint64(1)
        costs[place], nodes[place] = costs[above], nodes[above]
        place = above
    costs[place], nodes[place] = cost, node


@inline
def _drop_first(finder: Finder, size: int) -> None:
    costs = finder.heap_cost
    nodes = finder.heap_node
    place = 1
    while 2 * place < size:
        below = 2 * place + (costs[np.uint64(2 * place + 1)] < costs[np.uint64(2 * place)])
        if costs[np.uint64(below)] >= costs[np.uint64(size)]:
            break
        costs[np.uint64(place)], nodes[np.uint64(place)] = costs[np.uint64(below)], nodes[np.uint64(below)]
        place = below
    costs[np.uint64(place)], nodes[np.uint64(place)] = costs[np.uint64(size)], nodes[np.uint64(size)]


@helper
def _rest_of_haul(finder: Finder, root: np.int64, node: np.int64) -> float:
    """What it learns on the way is kept for the rest of this search."""
    roads = finder.trees.roads
    cells = finder.trees.cells
    visits = finder.visits
    search = finder.searches[0]
    count = 0
    while visits[np.uint64(node)].followed != search:
        arc = cells[np.uint64(root + node)].arc
        if arc == NONE:
            visits[node].followed, visits[node].rest = search, np.inf
        else:
            finder.way[np.uint64(count)] = node
            count += 1
            node = np.int64(roads.head[np.uint64(arc)])
    rest = visits[node].rest
    for i in range(count - 1, -1, -1):
        passed = np.uint64(finder.way[np.uint64(i)])
        rest += roads.haul[np.uint64(cells[np.uint64(root) + passed].arc)]
        visits[passed].followed, visits[passed].rest = search, rest
    return rest


@inline
def _opening_cost(trees: Trees, style: np.record, period: int, segment: np.uint64) -> float:
    """In the money of this period."""
    roads = trees.roads
    cost = roads.upkeep[segment] + style.toll * roads.km[segment]
    first = np.uint64(trees.first_use[segment])
    if trees.users[segment, np.uint64(period)]:
        cost = style.wear * (cost + roads.build_cost[segment])
    elif first > period:
        cost += roads.build_cost[segment] * (1.0 - roads.discount[first] / roads.discount[np.uint64(period)])
    scrambled = (segment + style.seed) * np.uint64(0x9E3779B97F4A7C15)
    scrambled = (scrambled ^ (scrambled >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    return cost * (1.0 - style.noise * np.int64(scrambled >> np.uint64(11)) * 2.0**-53)


@helper
def _search(finder: Finder, period: np.int64, mill: np.int64, origin: np.int64) -> tuple[np.int64, np.int64]:
    """Returns the node at which the way meets the tree, or NONE if it is too far to look for; and the nodes visited."""
    trees = finder.trees
    roads = trees.roads
    visits = finder.visits
    style = finder.style[0]
    search = finder.searches[0]
    root = root_of(roads, period, mill)
    least = roads.least_haul[mill]
    volume = trees.cells[root + origin].volume
    visits[origin].reached, visits[origin].cost, visits[origin].is_done = search, 0.0, False
    _push(finder, np.int64(0), 0.0, origin)
    size = np.int64(1)
    visited = np.int64(0)
    best = np.inf
    end = np.int64(NONE)
    while size and finder.heap_cost[1] < best and visited < style.most_visits:
        node = np.int64(finder.heap_node[1])
        _drop_first(finder, size)
        size -= 1
        here = visits[np.uint64(node)]
        if here.is_done:
            continue
        here.is_done = True
        visited += 1
        if trees.cells[np.uint64(root + node)].arc != NONE or node == roads.mill_node[mill]:
            rest = _rest_of_haul(finder, root, node)
            if rest < np.inf:
                if here.cost + volume * rest < best:
                    best, end = here.cost + volume * rest, node
                continue
        for arc in range(roads.start[node], roads.start[node] + roads.ways[node]):
            head = np.uint64(roads.head[np.uint64(arc)])
            there = visits[head]
            if least[head] == np.inf or (there.reached == search and there.is_done):
                continue
            cost = here.cost + volume * roads.haul[np.uint64(arc)]
            cost += _opening_cost(trees, style, period, np.uint64(roads.segment[np.uint64(arc)]))
            if there.reached != search or cost < there.cost:
                there.reached, there.cost, there.by, there.is_done = search, cost, arc, False
                _push(finder, size, cost + volume * least[head], head)
                size += 1
    return end, visited


@helper
def connect(finder: Finder, period: np.int64, mill: np.int64, origin: np.int64) -> np.int64:
    """Returns how many nodes it visited."""
    roads = finder.trees.roads
    visits = finder.visits
    root = root_of(roads, period, mill)
    finder.searches[0] += 1
    visits[roads.mill_node[mill]].followed, visits[roads.mill_node[mill]].rest = finder.searches[0], 0.0
    node, visited = _search(finder, period, mill, origin)
    if node == NONE:
        node = origin
        while _rest_of_haul(finder, root, node) == np.inf:
            arc = roads.shortest[mill, node]
            node = np.int64(roads.head[arc])
            visits[node].by = arc
    count = 0
    while node != origin:
        finder.way[count] = visits[node].by
        node = np.int64(roads.head[roads.twin[visits[node].by]])
        count += 1
    lay(finder.trees, period, mill, finder.way[:count])
    return visited
