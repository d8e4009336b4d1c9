"""Indexes over the stands' centroids, built once and shared by every spanning tree."""

import numpy as np
from scipy.sparse import csc_array

from zonation.kernels.structs import F64, U32, U64, F64Rows, Struct

NEAR_NEIGHBOURS = 48  # enough that short edges alone nearly span a fifth of the stands, scattered at random
LEAF_SIZE = 12
POINT_BITS = np.uint64(19)  # room for the limit on stands, and 26 bits left for a rank
POINT_MASK = np.uint64(2**POINT_BITS - 1)


class Space(Struct):
    x: F64
    y: F64
    reach: float  # every pair of points at most this far apart is an edge below
    forward_start: U32  # each edge once, by its first point
    forward: U64  # one word: the edge's rank by length, its first point and its second
    near_start: U32  # each edge from both ends, nearest first
    near: U32
    box: F64Rows  # a k-d tree in heap order: (node, [left, right, bottom, top])
    leaf_start: U32
    leaf_points: U32
    leaf_of: U32


def row_starts(rows: np.ndarray, count: int) -> np.ndarray:
    """Where each row begins in a list of entries sorted by row."""
    return np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=count))]).astype(np.uint32)


def build_space(xy: np.ndarray) -> Space:
    count = len(xy)
    reach, edges = _short_edges(xy)
    length = np.sqrt(((xy[edges[:, 0]] - xy[edges[:, 1]]) ** 2).sum(axis=1))
    edges = edges[np.argsort(length, kind="stable")]
    first, second = edges.astype(np.uint64).T
    packed = (np.arange(len(edges), dtype=np.uint64) << POINT_BITS | first) << POINT_BITS | second
    by_first = _order_of(edges[:, 0], count)
    by_either = _order_of(edges.ravel(), count)
    box, leaf_start, leaf_points, leaf_of = _kd_tree(xy)
    return Space(
        x=xy[:, 0].astype(float),
        y=xy[:, 1].astype(float),
        reach=reach,
        forward_start=row_starts(edges[:, 0], count),
        forward=packed[by_first],
        near_start=row_starts(edges.ravel(), count),
        near=edges[:, ::-1].ravel()[by_either].astype(np.uint32),
        box=box,
        leaf_start=leaf_start,
        leaf_points=leaf_points,
        leaf_of=leaf_of,
    )


def _order_of(points: np.ndarray, count: int) -> np.ndarray:
    """A stable argsort, by the counting sort that turns a sparse matrix's columns into rows."""
    places = np.arange(len(points) + 1)
    return csc_array((np.ones(len(points), bool), points, places), shape=(count, len(points))).tocsr().indices


def _short_edges(xy: np.ndarray) -> tuple[float, np.ndarray]:
    """A radius that holds a few dozen points on average, and all pairs within it."""
    from scipy.spatial import cKDTree  # it is slow to import

    if len(xy) > 1:
        tree = cKDTree(xy)
        sample = xy[:: max(1, len(xy) // 2000)]
        reach = float(np.median(tree.query(sample, k=[min(len(xy), NEAR_NEIGHBOURS + 1)])[0]))
        for _ in range(12):  # a dense cluster would make the list quadratic
            if tree.query_ball_point(sample, reach, return_length=True).mean() <= 2 * NEAR_NEIGHBOURS:
                return reach * (1 - 1e-12), tree.query_pairs(reach, output_type="ndarray")
            reach *= 0.6
    return -1.0, np.empty((0, 2), dtype=np.int64)


def _kd_tree(xy: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    leaves = 1 << int(np.ceil(np.log2(max(1, len(xy) / LEAF_SIZE))))
    box = np.zeros((2 * leaves, 4))
    points = {1: np.arange(len(xy))}
    for node in range(1, 2 * leaves if len(xy) else 0):
        inside = xy[points[node]]
        low = inside.min(axis=0)
        high = inside.max(axis=0)
        box[node] = low[0], high[0], low[1], high[1]
        if node < leaves:
            ordered = points.pop(node)[np.argsort(inside[:, np.argmax(high - low)], kind="stable")]
            points[2 * node], points[2 * node + 1] = np.array_split(ordered, 2)
    leaf_points = np.concatenate(list(points.values()))
    leaf_of = np.empty(len(xy), dtype=np.uint32)
    leaf_of[leaf_points] = np.repeat(np.arange(leaves), [len(part) for part in points.values()])
    return box, row_starts(leaf_of, leaves), leaf_points.astype(np.uint32), leaf_of
