"""Links that stand for the paths of a spanning tree beyond a region.

Two points at a region's edge may be joined the long way round. A region that can't see this builds corridors that join
nothing new. A direct link could replace only the longest link of that path, so the path counts as one link
of that length.
"""

import numpy as np

from zonation.kernels.jit import helper, inline
from zonation.measures.trees.spanning import TreeWork, join

DETOUR = np.dtype([("to", np.uint32), ("length", np.float64)])  # by point. Its length is infinite where it has none


@helper
def shorten_links(tree: np.ndarray, detours: np.ndarray) -> float:
    """Give each link of a live tree that has a detour that detour's length. Returns the tree's length."""
    total = 0.0
    for node in tree:
        there, back = detours[node.point], detours[node.parent]
        if there.to == node.parent:
            node.length = min(node.length, there.length)
        if back.to == node.point:
            node.length = min(node.length, back.length)
        total += node.length
    return total


@helper
def find_detours(outer: np.ndarray, seen: np.ndarray, detours: np.ndarray, work: TreeWork) -> None:
    """Reduce the live tree `outer` to detours between those of its points that are `seen`.

    Going up from the leaves, each point remembers the seen point that it reaches by the shortest longest link.
    """
    longest, reached = work.gap, work.ring
    for node in outer:
        longest[node.point] = np.inf
    for point in seen:
        longest[point], reached[point] = 0.0, point
        detours[point].to, detours[point].length = point, np.inf
    for node in outer[:-1]:
        length, end = max(longest[node.point], node.length), reached[node.point]
        if length < longest[node.parent]:
            length, longest[node.parent] = longest[node.parent], length
            end, reached[node.parent] = reached[node.parent], end
        if length < np.inf:
            detours[end].to, detours[end].length = reached[node.parent], length


@helper
def take_detours(tree: np.ndarray, detours: np.ndarray, work: TreeWork) -> None:
    """Write to work.links the shortest tree of a live tree's links and its points' detours, by Borůvka's method."""
    for node in tree:
        point = node.point
        work.leader[point], work.ring[point], work.size[point] = point, point, 1
    linked = 0
    while linked < len(tree) - 1:
        for node in tree:
            work.gap[node.point] = np.inf
        for node in tree:
            _offer(work, node.point, node.parent, node.length)
            _offer(work, node.point, detours[node.point].to, detours[node.point].length)
        for node in tree:
            if work.gap[node.point] < np.inf:
                linked += join(work, work.closest[node.point, 0], work.closest[node.point, 1], linked)


@inline
def _offer(work: TreeWork, a: int, b: int, length: float) -> None:
    if work.leader[a] != work.leader[b]:
        for group in (work.leader[a], work.leader[b]):
            if length < work.gap[group]:
                work.gap[group], work.closest[group, 0], work.closest[group, 1] = length, a, b
