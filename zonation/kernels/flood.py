"""Flood through contiguous groups of stands, such as reserve patches and harvest openings."""

import numpy as np

from zonation.kernels.jit import helper
from zonation.kernels.layout import AREA_TOLERANCE, CUTOVER, Graph
from zonation.kernels.structs import F64, I64, U32, Struct

BARRED = 2**62


class Flood(Struct):
    """For one thread. A flood passes over a stand whose mark has reached the last entry of `mark`."""

    graph: Graph
    area: F64
    limit: float
    mark: I64
    visited: I64  # one running count
    queue: U32
    everyone: U32


def flood_work(graph: Graph, area: np.ndarray, limit: float = np.inf) -> Flood:
    count = len(area)
    return Flood(
        graph=graph,
        area=area,
        limit=limit,
        mark=np.zeros(count + 1, np.int64),
        visited=np.zeros(1, np.int64),
        queue=np.empty(count + 1, np.uint32),
        everyone=np.arange(count, dtype=np.uint32),
    )


class Fence:
    """Keeps a flood within some stands, at a cost that doesn't grow with the forest."""

    def __init__(self, flood: Flood) -> None:
        self.mark = flood.mark
        self.inside = flood.everyone

    def move_to(self, stands: np.ndarray) -> None:
        self.mark[self.inside] = BARRED
        self.mark[stands] = 0
        self.inside = stands


@helper
def measure_patches(
    work: Flood, pattern: np.ndarray, belongs: np.ndarray, seeds: np.ndarray
) -> tuple[int, float, float]:
    """Count, largest area and summed area over the limit of the patches that touch a seed and whose patterns belong."""
    start = work.graph.start
    neighbour = work.graph.neighbour
    area = work.area
    limit = work.limit
    mark = work.mark
    queue = work.queue
    mark[-1] += 1
    visit = mark[-1]
    count = 0
    largest = 0.0
    excess = 0.0
    for seed in seeds:
        end = np.int64(start[seed + 1])
        for i in range(np.int64(start[seed]), end + 1):
            origin = seed if i == end else neighbour[i]
            if mark[origin] >= visit or not belongs[pattern[origin]]:
                continue
            mark[origin], queue[0] = visit, origin
            done = 0
            found = 1
            total = 0.0
            is_new = False
            while done < found:
                stand = queue[done]
                done += 1
                total += area[stand]
                is_new |= belongs[pattern[stand]] != CUTOVER
                for j in range(start[stand], start[stand + 1]):
                    other = neighbour[j]
                    if mark[other] < visit and belongs[pattern[other]]:
                        mark[other], queue[found] = visit, other
                        found += 1
            count += 1
            work.visited[0] += found
            largest = max(largest, total)
            if is_new and total > limit + AREA_TOLERANCE:  # what is too large today is no fault of the plan
                excess += total - limit
    return count, largest, excess
