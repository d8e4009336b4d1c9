"""A minimum spanning tree kept exact while points come and go, at a cost linear in its size.

A tree is a row of NODE records, each point before its parent and the root last.
`detours` is empty for a whole forest's tree.
"""

from typing import Annotated

import numpy as np

from zonation.kernels.jit import helper, inline
from zonation.kernels.space import Space
from zonation.kernels.structs import I64, U32, F64Rows, Struct, call
from zonation.measures.trees.detours import shorten_links, take_detours
from zonation.measures.trees.spanning import EMPTY, TreeWork, squared_distance

NODE = np.dtype([("point", np.uint32), ("parent", np.uint32), ("length", np.float64)])
FEW = 400
MOST_PIECES = 8  # a planar tree has degree 6 at most, unless points coincide


class Joins(Struct):
    """Scratch arrays for the shortest link between each two pieces of a broken tree."""

    gap: F64Rows
    ends: Annotated[np.ndarray, np.uint32, 3]
    anchor: U32
    size: I64


def join_work() -> Joins:
    return Joins(
        gap=np.empty((MOST_PIECES, MOST_PIECES)),
        ends=np.empty((MOST_PIECES, MOST_PIECES, 2), np.uint32),
        anchor=np.empty(MOST_PIECES, np.uint32),
        size=np.empty(MOST_PIECES, np.int64),
    )


@helper
def _arrange(space: Space, tree: np.ndarray, count: int, work: TreeWork) -> float:
    """Turn work.members and work.links into a tree by peeling off leaves. Returns its length."""
    if count == 0:
        return 0.0
    degree = work.size
    others = work.leader
    root = work.members[count - 1]
    for point in work.members[:count]:
        degree[point], others[point] = 0, 0
    for link in range(count - 1):
        a, b = work.links[link, 0], work.links[link, 1]
        degree[a] += 1
        degree[b] += 1
        others[a] ^= b  # once one neighbour is left, this is it
        others[b] ^= a
    degree[root] += 2
    placed, total = 0, 0.0
    for point in work.members[:count]:
        while degree[point] == 1:
            parent, node = others[point], tree[placed]
            node.point = point
            node.parent = parent
            node.length = np.sqrt(squared_distance(space, point, parent))
            total += node.length
            placed += 1
            degree[point] = 0
            degree[parent] -= 1
            others[parent] ^= point
            point = parent
    tree[placed].point = root
    tree[placed].parent = root
    tree[placed].length = 0.0
    return total


@inline
def _measured(space: Space, tree: np.ndarray, count: int, work: TreeWork, detours: np.ndarray) -> float:
    length = _arrange(space, tree, count, work)
    return shorten_links(tree[:count], detours) if len(detours) else length


@inline
def plant_whole(space: Space, tree: np.ndarray, count: int, work: TreeWork) -> float:
    """Build the tree of work.members from nothing."""
    call(work.link_all, work, count)
    return _arrange(space, tree, count, work)


@helper
def plant(space: Space, tree: np.ndarray, count: int, work: TreeWork, detours: np.ndarray) -> float:
    """The same, with any detours."""
    if len(detours) and count <= FEW:  # in a region
        _link_few(space, count, work)
    else:
        call(work.link_all, work, count)
    if len(detours):
        _arrange(space, tree, count, work)
        take_detours(tree[:count], detours, work)
    return _measured(space, tree, count, work, detours)


@inline
def _link_few(space: Space, count: int, work: TreeWork) -> None:
    """By Prim's method, whose cost doesn't depend on how many other points the space has."""
    members = work.members
    gap = work.px
    nearest = work.ring
    for i in range(count):
        gap[i] = np.inf
    for left in range(count - 1, 0, -1):  # members from `left` on are in the tree
        newest, best = members[left], 0
        for i in range(left):
            squared = squared_distance(space, members[i], newest)
            if squared < gap[i]:
                gap[i], nearest[i] = squared, newest
            best = i if gap[i] < gap[best] else best
        work.links[left - 1, 0], work.links[left - 1, 1] = members[best], nearest[best]
        members[best], members[left - 1] = members[left - 1], members[best]
        gap[best], nearest[best] = gap[left - 1], nearest[left - 1]


@inline
def length_with(space: Space, tree: np.ndarray, count: int, new: int, gap: np.ndarray) -> float:
    """The length that `insert` would give, without changing the tree."""
    if count == 0:
        return 0.0
    for i in range(count):  # squares order as lengths do, and few of them are ever needed as lengths
        gap[tree[i].point] = squared_distance(space, tree[i].point, new)
    total = 0.0
    for i in range(count - 1):
        node = tree[i]
        own, link = gap[node.point], node.length**2
        gap[node.parent] = min(gap[node.parent], max(own, link))
        total += node.length
        if own < link:
            total += np.sqrt(own) - node.length
    return total + np.sqrt(gap[tree[count - 1].point])


@helper
def insert(space: Space, tree: np.ndarray, count: int, new: int, work: TreeWork, detours: np.ndarray) -> float:
    """Add a point, by the method of Chin and Houck (1978). Returns the new length.

    Going up from the leaves, each point remembers the longest link on its way to the new point: the only
    link there that a later cycle can still remove.
    """
    gap, longest = work.gap, work.closest
    work.members[0] = new
    for i in range(count):
        point = tree[i].point
        work.members[i + 1] = point
        gap[point], longest[point, 0], longest[point, 1] = np.sqrt(squared_distance(space, point, new)), point, new
    for i in range(count):
        point = tree[i].point
        parent = tree[i].parent
        length = tree[i].length
        a, b = longest[point, 0], longest[point, 1]
        if length <= gap[point] and point != parent:
            work.links[i, 0], work.links[i, 1], length = point, parent, gap[point]
        else:
            work.links[i, 0], work.links[i, 1], a, b = a, b, point, parent
        if length < gap[parent]:
            gap[parent], longest[parent, 0], longest[parent, 1] = length, a, b
    return _measured(space, tree, count + 1, work, detours)


@helper
def remove(
    space: Space, tree: np.ndarray, count: int, gone: int, work: TreeWork, joins: Joins, detours: np.ndarray
) -> float:
    """Take a point out. All other links stay, and the pieces are rejoined by their shortest links."""
    piece, left = work.group, count - 1
    pieces = 0 if tree[left].point == gone else 1
    joins.size[0], joins.anchor[0], piece[tree[left].point] = 0, tree[left].point, 0
    kept = linked = np.int64(0)  # Numba would compile `_rejoin` again for a literal
    for i in range(left, -1, -1):
        point, parent = tree[i].point, tree[i].parent
        if point == gone:
            joins.anchor[0] = parent
            continue
        if parent == gone:
            own = min(pieces, MOST_PIECES - 1)
            joins.anchor[own], joins.size[own] = point, 0
            pieces += 1
        else:
            own = piece[parent]
            work.links[linked, 0], work.links[linked, 1] = point, parent
            linked += point != parent
        piece[point] = own
        joins.size[own] += 1
        kept += 1
        work.members[left - kept] = point
    piece[gone] = EMPTY
    rejoined = pieces < 2 or (pieces <= MOST_PIECES and _rejoin(space, left, pieces, linked, work, joins, detours))
    for point in work.members[:left]:
        piece[point] = EMPTY
    return _measured(space, tree, left, work, detours) if rejoined else plant(space, tree, left, work, detours)


@inline
def _offer(joins: Joins, first: int, second: int, a: int, b: int, squared: float) -> None:
    if squared < joins.gap[first, second]:
        joins.gap[first, second] = joins.gap[second, first] = squared
        joins.ends[first, second, 0] = joins.ends[second, first, 0] = a
        joins.ends[first, second, 1] = joins.ends[second, first, 1] = b


@inline
def _rejoin(
    space: Space, count: int, pieces: int, linked: np.int64, work: TreeWork, joins: Joins, detours: np.ndarray
) -> bool:
    """Append the links between the pieces. Returns False where building afresh is cheaper."""
    piece, largest = work.group, 0
    for first in range(pieces):
        if joins.size[first] > joins.size[largest]:
            largest = first
        for second in range(first + 1):
            a, b = joins.anchor[first], joins.anchor[second]
            joins.gap[first, second] = np.inf
            _offer(joins, first, second, a, b, squared_distance(space, a, b))
    for point in work.members[: count if len(detours) else 0]:
        detour = detours[point]
        if piece[detour.to] != piece[point]:
            _offer(joins, piece[point], piece[detour.to], point, detour.to, detour.length**2)
    # The removed point's neighbours already join the pieces, so no longer link than theirs is needed.
    needed = _span_pieces(joins, pieces, work.links[linked:])
    listed = space.reach > 0 and needed <= space.reach**2
    if not listed and count - joins.size[largest] > 150:
        return False
    for point in work.members[:count]:
        own = piece[point]
        if own == largest:
            continue
        others = space.near[space.near_start[point] : space.near_start[point + 1]] if listed else work.members[:count]
        for other in others:
            squared = squared_distance(space, point, other)
            if squared >= needed:
                if listed:
                    break
            elif piece[other] >= 0 and piece[other] != own:
                _offer(joins, own, piece[other], point, other, squared)
    _span_pieces(joins, pieces, work.links[linked:])
    return True


@helper
def _span_pieces(joins: Joins, pieces: int, links: np.ndarray) -> float:
    """Prim's method over the pieces. Writes the links and returns the longest one, squared."""
    inside, longest = 1, 0.0
    for link in range(pieces - 1):
        least = np.inf
        a = 0
        b = 0
        for first in range(pieces):
            for second in range(pieces):
                if inside >> first & 1 and not inside >> second & 1 and joins.gap[first, second] < least:
                    least = joins.gap[first, second]
                    a = first
                    b = second
        inside |= 1 << b
        links[link, 0], links[link, 1] = joins.ends[a, b, 0], joins.ends[a, b, 1]
        longest = max(longest, least)
    return longest
