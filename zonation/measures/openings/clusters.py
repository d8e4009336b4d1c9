"""Search every cluster, which is a contiguous group of stands within the opening limit, for those that pay."""

from typing import Annotated

import numpy as np

from zonation.kernels.jit import inline, kernel
from zonation.kernels.layout import Graph
from zonation.kernels.structs import F64, I32, I64, U32, Bools, Struct

LARGEST_CLUSTER = 64  # stands. A stand in a larger one is given up, like one that is in too many


class ClusterWork(Struct):
    graph: Graph
    cliques: Graph  # of each stand
    area: F64
    limit: float
    order: I64
    worth: F64
    toll: F64
    best: Annotated[np.ndarray, np.int32, 2]
    usable: Bools  # stands that may join the cluster, and aren't yet listed as candidates
    candidates: U32
    touches: I32  # by clique: how many of the cluster's stands it has
    member: I64  # by depth, as are the rest
    next: I64  # the place of the next candidate to try
    end: I64
    room: F64
    profit: F64


def cluster_work(graph: Graph, cliques: Graph, count: int, area: np.ndarray, limit: float) -> ClusterWork:
    """`count` is that of the cliques."""
    stands, depths = len(area), LARGEST_CLUSTER + 1
    return ClusterWork(
        graph=graph,
        cliques=cliques,
        area=area,
        limit=limit,
        order=np.argsort(-area, kind="stable"),  # so that it is small stands that are left out
        worth=np.zeros(stands),
        toll=np.zeros(count),
        best=np.empty((stands, depths), np.int32),
        usable=np.zeros(stands, bool),
        candidates=np.zeros(stands + 1, np.uint32),
        touches=np.zeros(count, np.int32),
        member=np.zeros(depths, np.int64),
        next=np.zeros(depths, np.int64),
        end=np.zeros(depths, np.int64),
        room=np.zeros(depths),
        profit=np.zeros(depths),
    )


@kernel(seconds=1)
def price_clusters(work: ClusterWork, most: int) -> float:
    """Lower each stand's worth in turn, until no cluster is worth more than the tolls of the cliques that it touches.

    A stand's turn looks at its clusters with the stands before it in `order`. Its row of `best` gets the one that paid
    most, if any did, ended by -1. With over `most` clusters, its worth falls to 0. Returns how many were looked at.
    """
    looked, worth = 0, work.worth
    for stand in work.order:
        work.best[stand, 0] = -1
        if worth[stand] > 0:
            count, profit = _search(work, stand, most)
            worth[stand] = max(worth[stand] - profit, 0.0) if count <= most else 0.0
            work.usable[stand] = worth[stand] > 0  # a cluster gains nothing by a stand of no worth, not even a link
            looked += count
    for stand in work.order:
        work.usable[stand] = False
    return looked


@inline
def _search(work: ClusterWork, root: int, most: int) -> tuple[int, float]:
    """Depth first. A candidate that has had its turn stays out, so each cluster comes up once."""
    graph = work.graph
    cliques = work.cliques
    area = work.area
    limit = work.limit
    worth = work.worth
    toll = work.toll
    best = work.best[root]
    count = 0
    record = 0.0
    depth = 0
    work.candidates[0], work.next[0], work.end[0], work.room[0], work.profit[0] = root, 0, 1, limit, 0.0
    while True:
        if work.next[depth] == work.end[depth] or count > most:
            if depth == 0:
                return count, record
            depth -= 1
            for i in range(work.end[depth], work.end[depth + 1]):
                work.usable[work.candidates[i]] = True
            for i in range(cliques.start[work.member[depth]], cliques.start[work.member[depth] + 1]):
                work.touches[cliques.neighbour[i]] -= 1
            continue
        stand = work.candidates[work.next[depth]]
        work.next[depth] += 1
        if area[stand] > work.room[depth]:
            continue
        count += 1 if depth + 1 < LARGEST_CLUSTER else most + 1
        room = work.room[depth] - area[stand]
        profit = work.profit[depth] + worth[stand]
        end = work.end[depth]
        for i in range(cliques.start[stand], cliques.start[stand + 1]):
            profit -= toll[cliques.neighbour[i]] * (work.touches[cliques.neighbour[i]] == 0)
            work.touches[cliques.neighbour[i]] += 1
        for i in range(graph.start[stand], graph.start[stand + 1]):
            work.candidates[end] = other = graph.neighbour[i]
            fits = work.usable[other] & (area[other] <= room)
            work.usable[other] &= not fits
            end += fits
        work.member[depth] = stand
        depth += 1
        work.next[depth], work.end[depth], work.room[depth], work.profit[depth] = (
            work.next[depth - 1],
            end,
            room,
            profit,
        )
        if profit > record:
            record, best[depth] = profit, -1
            for i in range(depth):
                best[i] = work.member[i]
