"""Exact Euclidean minimum spanning trees of any subset of the points in a Space.

Small sets use Prim's method. Larger ones run Kruskal's over the presorted short edges, then join what is
left by Borůvka's on the k-d tree. None needs a triangulation, so collinear and coincident points are ordinary.
"""

import numpy as np

from zonation.kernels.jit import Kernel, helper, inline, kernel
from zonation.kernels.space import POINT_BITS, POINT_MASK, Space
from zonation.kernels.structs import F64, I32, U32, U64, Struct, U32Rows, call

PRIM_MOST = 255  # also the mask for the index that Prim's method packs into a distance
EMPTY, MIXED = -1, -2


class TreeWork(Struct):
    """Scratch arrays for one thread."""

    space: Space
    link_all: Kernel  # `tree_links`, which takes long to compile, and so is called by its address
    members: U32  # the points to span
    links: U32Rows  # (link, 2): the tree found
    px: F64
    py: F64
    gap: F64
    group: I32  # EMPTY for every point between calls
    leader: U32
    ring: U32  # the next point with the same leader
    size: U32
    closest: U32Rows
    found: U64  # the short edges between members
    ordered: U64  # the same, shortest first
    rank_bits: U64  # zero between calls
    marks_before: U32
    node_group: I32
    stack: U32


def tree_work(space: Space) -> TreeWork:
    count, edges = len(space.x) + 1, len(space.forward) + 1
    return TreeWork(
        space=space,
        link_all=tree_links,
        members=np.empty(count, np.uint32),
        links=np.empty((count, 2), np.uint32),
        px=np.empty(count),
        py=np.empty(count),
        gap=np.empty(count),
        group=np.full(count, EMPTY, np.int32),
        leader=np.empty(count, np.uint32),
        ring=np.empty(count, np.uint32),
        size=np.empty(count, np.uint32),
        closest=np.empty((count, 2), np.uint32),
        found=np.empty(edges, np.uint64),
        ordered=np.empty(edges, np.uint64),
        rank_bits=np.zeros(edges // 64 + 1, np.uint64),
        marks_before=np.empty(edges // 64 + 1, np.uint32),
        node_group=np.empty(len(space.box), np.int32),
        stack=np.empty(128, np.uint32),
    )


@inline
def squared_distance(space: Space, a: int, b: int) -> float:
    return (space.x[a] - space.x[b]) ** 2 + (space.y[a] - space.y[b]) ** 2


@inline
def select_members(pattern: np.ndarray, belongs: np.ndarray, members: np.ndarray) -> int:
    """List the stands whose pattern belongs, and return their count."""
    count, whole = 0, len(pattern) // 4 * 4
    for stand in range(0, whole, 4):  # four look-ups, then four writes: a look-up may have to wait for a write
        first = np.uint64(stand)
        a, b = belongs[pattern[first]], belongs[pattern[first + np.uint64(1)]]
        c, d = belongs[pattern[first + np.uint64(2)]], belongs[pattern[first + np.uint64(3)]]
        members[np.uint64(count)], members[np.uint64(count + a)] = stand, stand + 1
        members[np.uint64(count + a + b)], members[np.uint64(count + a + b + c)] = stand + 2, stand + 3
        count = count + a + b + c + d
    for stand in range(whole, len(pattern)):
        members[np.uint64(count)] = stand
        count += belongs[pattern[stand]]
    return count


@inline
def tree_length(space: Space, work: TreeWork, count: int) -> float:
    """The length of the tree over the first `count` of work.members."""
    if count > PRIM_MOST:
        return call(work.link_all, work, count)
    for i in range(count):
        work.px[i], work.py[i], work.gap[i] = space.x[work.members[i]], space.y[work.members[i]], np.inf
    return _prim(work.px, work.py, work.gap, count)


@helper
def _prim(px: np.ndarray, py: np.ndarray, gap: np.ndarray, count: int) -> float:
    total = 0.0
    x, y = px[count - 1], py[count - 1]
    for left in range(count - 1, 0, -1):
        # Distances order as their bit patterns do, and an integer minimum vectorises where an argmin doesn't.
        least = np.int64(2**63 - 1)
        for i in range(left):
            squared = min((px[i] - x) ** 2 + (py[i] - y) ** 2, gap[i])
            gap[i] = squared + 0.0  # or it compiles to a masked store, which is slow on many processors
            least = min(least, (np.float64(squared).view(np.int64) & ~PRIM_MOST) | i)
        taken = least & PRIM_MOST
        total += np.sqrt(gap[taken])
        x, y = px[taken], py[taken]
        px[taken], py[taken], gap[taken] = px[left - 1], py[left - 1], gap[left - 1]
    return total


@inline
def join(work: TreeWork, a: int, b: int, linked: np.int64) -> bool:
    """Link two points, unless they share a leader. The smaller group takes the other's, so no look-up needs a loop."""
    first, second = work.leader[a], work.leader[b]
    if first == second:
        return False
    swap = work.size[first] < work.size[second]
    kept, lost = (second if swap else first), (first if swap else second)
    point = lost
    for _ in range(work.size[lost]):
        work.leader[point], point = kept, work.ring[point]
    work.ring[kept], work.ring[lost] = work.ring[lost], work.ring[kept]
    work.size[kept] += work.size[lost]
    work.links[linked, 0], work.links[linked, 1] = a, b
    return True


@kernel(seconds=2.1)
def tree_links(work: TreeWork, count: int) -> float:
    """Write the tree over the first `count` of work.members to work.links, and return its length."""
    space = work.space
    members = work.members[:count]
    group = work.group
    for point in members:
        group[point], work.leader[point], work.ring[point], work.size[point] = point, point, point, 1
    linked = np.int64(0)  # Numba would compile `join` again for a literal
    for i in range(_sort_short_edges(space, work, members)):
        edge = work.ordered[i]
        linked += join(work, (edge >> POINT_BITS) & POINT_MASK, edge & POINT_MASK, linked)
    while linked < count - 1:
        largest = _label_groups(space, work, members)
        for point in members:
            if group[point] != largest:
                _look_for_other_group(space, work, point)
        for point in members:
            if group[point] == point != largest:
                linked += join(work, work.closest[point, 0], work.closest[point, 1], linked)
    for point in members:
        group[point] = EMPTY
    total = 0.0
    for link in range(linked):
        total += np.sqrt(squared_distance(space, work.links[link, 0], work.links[link, 1]))
    return total


@inline
def _count_bits(word: np.uint64) -> np.uint64:
    """The usual sum of neighbouring fields, which compiles to one instruction."""
    word = word - ((word >> np.uint64(1)) & np.uint64(0x5555555555555555))
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return (word * np.uint64(0x0101010101010101)) >> np.uint64(56)


@inline
def _mark(edge: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The word and the bit for an edge's rank."""
    rank = edge >> POINT_BITS >> POINT_BITS
    return rank >> np.uint64(6), np.uint64(1) << (rank & np.uint64(63))


@inline
def _sort_short_edges(space: Space, work: TreeWork, members: np.ndarray) -> np.uint64:
    """Write the short edges between members to work.ordered, and return their count.

    Each edge marks its rank in a row of bits, and its place is the count of marks before it. Only the members'
    own lists are read, which keeps a large forest within the processor's cache.
    """
    found = work.found
    bits = work.rank_bits
    count = np.uint64(0)
    for point in members:
        for i in range(space.forward_start[point], space.forward_start[point + 1]):
            found[count] = edge = space.forward[i]
            count += np.uint64(work.group[edge & POINT_MASK] >= 0)
    for i in range(count):
        own, bit = _mark(found[i])
        bits[own] |= bit
    marks = np.uint64(0)
    for word in range(len(bits)):
        work.marks_before[word] = marks
        marks += _count_bits(bits[word])
    for i in range(count):
        own, bit = _mark(found[i])
        work.ordered[work.marks_before[own] + _count_bits(bits[own] & (bit - np.uint64(1)))] = found[i]
    for word in range(len(bits)):
        bits[word] = 0
    return count


@inline
def _label_groups(space: Space, work: TreeWork, members: np.ndarray) -> int:
    """Give each member and k-d node its group. Returns the largest group, which need not search."""
    label, leaves = work.node_group, len(space.box) // 2
    for node in range(leaves, 2 * leaves):
        label[node] = EMPTY
    largest = work.leader[members[0]]
    for point in members:
        own = work.leader[point]
        work.group[point], work.gap[point] = own, np.inf
        node = leaves + space.leaf_of[point]
        label[node] = own if label[node] == EMPTY or label[node] == own else MIXED
        if work.size[own] > work.size[largest]:
            largest = own
    for node in range(leaves - 1, 0, -1):
        left, right = label[2 * node], label[2 * node + 1]
        label[node] = left if right == EMPTY else (right if left == EMPTY or left == right else MIXED)
    return largest


@inline
def _box_distance(box: np.ndarray, node: int, x: float, y: float) -> float:
    return max(box[node, 0] - x, x - box[node, 1], 0.0) ** 2 + max(box[node, 2] - y, y - box[node, 3], 0.0) ** 2


@inline
def _look_for_other_group(space: Space, work: TreeWork, point: int) -> None:
    """Shorten the link out of this point's group, if this point has a shorter one. Climbs from its own leaf."""
    own, leaves = work.group[point], len(space.box) // 2
    x = space.x[point]
    y = space.y[point]
    best = work.gap[own]
    climbed = leaves + np.int64(space.leaf_of[point])
    work.stack[0], depth = climbed, 1
    while depth or climbed > 1:
        if depth:
            depth -= 1
            node = np.int64(work.stack[depth])
        else:
            node, climbed = climbed ^ 1, climbed >> 1
        if _box_distance(space.box, node, x, y) >= best or work.node_group[node] in (own, np.int32(EMPTY)):
            continue
        if node < leaves:
            far = _box_distance(space.box, 2 * node, x, y) < _box_distance(space.box, 2 * node + 1, x, y)
            work.stack[depth], work.stack[depth + 1] = 2 * node + far, 2 * node + 1 - far
            depth += 2
            continue
        for i in range(space.leaf_start[node - leaves], space.leaf_start[node - leaves + 1]):
            other = space.leaf_points[i]
            squared = squared_distance(space, point, other)
            if (squared < best) & (work.group[other] >= 0) & (work.group[other] != own):
                best = squared
                work.closest[own, 0], work.closest[own, 1] = point, other
    work.gap[own] = best
