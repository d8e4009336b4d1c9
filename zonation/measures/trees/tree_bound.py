"""A linear lower bound on the spanning tree of the reserve, or of a period's cuts.

Point every link of the tree towards a root. Each stand but the root then has one link out: to one of its nearest
stands, which must be in the tree too, or farther, which is charged only the least that such a link could measure.
Cuts then forbid groups of stands that link only to each other.
"""

from time import perf_counter

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow
from scipy.spatial import cKDTree

from zonation.linear.shares import Shares
from zonation.measures.protocol import Pull, Rows

ARCS, NEAREST = 6000, (3, 24)  # for all of an outcome's trees together, and for one stand
BRIEFLY_NEAREST = 8
_FLOW_UNIT = 10**6  # SciPy's flows are integers
_WORTH_CUTTING = 0.01


class TreeRows(Rows):
    def __init__(self, shares: Shares, groups: range) -> None:
        super().__init__(shares)
        self.groups = groups
        self._is_pressed = False
        self._trees: list[_TreeBound] = []

    def hold(self, place: int, pull: Pull) -> None:
        self._is_pressed |= pull.down

    def relax(self, briefly: bool) -> str | None:
        if not self._is_pressed:
            return None
        nearest = int(np.clip(ARCS // (len(self.shares.map.stands) * len(self.groups)), *NEAREST))
        nearest = BRIEFLY_NEAREST if briefly else nearest
        self._trees = [_TreeBound(self.shares, group, self.column(i), nearest) for i, group in enumerate(self.groups)]
        return f"a link past a stand's {nearest} nearest counts as if it reached only that far."

    def cut(self, solution: np.ndarray, deadline: float) -> int:
        return sum(tree.cut(solution, deadline) for tree in self._trees)


class _TreeBound:
    def __init__(self, linear: Shares, group: int, column: int, nearest: int) -> None:
        self.program, shares = linear.program, linear.members(group)
        stands = np.flatnonzero(np.diff(shares.indptr))
        program = self.program
        count = len(stands)
        inside = shares[stands].tocoo()
        self.member, row = program.columns(count, "member", upper=1), np.arange(count)
        program.rows(count, (inside.row, linear.columns[inside.col], 1), (row, self.member, -1), lower=0, upper=0)
        if count < 2:
            return
        xy = linear.stands.xy[stands]
        distance, near = cKDTree(xy).query(xy, k=list(range(1, min(nearest + 1, count) + 1)))
        # Each pair of near stands is an edge, with an arc each way.
        edges = np.unique(np.sort(np.column_stack([np.repeat(row, near.shape[1]), near.ravel()]), axis=1), axis=0)
        edges = edges[edges[:, 0] != edges[:, 1]]
        self.tail, self.head = np.vstack([edges, edges[:, ::-1]]).T
        self.arc = program.columns(len(self.tail), "link", upper=1)
        self.far = program.columns(count, "far", upper=float(near.shape[1] < count))
        self.root = program.columns(count, "root", upper=1)
        out = (self.tail, self.arc, 1), (row, self.far, 1), (row, self.root, 1), (row, self.member, -1)
        program.rows(count, *out, lower=0, upper=0)
        edge = np.arange(len(edges))
        for end in edges.T:
            program.rows(len(edges), (edge, self.arc.reshape(2, -1), 1), (edge, self.member[end], -1), upper=0)
        # The root is the first member in a fixed order: no stand after a member is the root.
        order = np.argsort(-np.nan_to_num(linear.stands.forest.quality[linear.map.stands[stands]]), kind="stable")
        later = program.columns(count, "later", upper=1)
        sums = (row, later, 1), (row[:-1], later[1:], -1), (row, self.root[order], -1)
        program.rows(count, *sums, lower=0, upper=0)
        program.rows(count - 1, (row[:-1], self.member[order[:-1]], 1), (row[:-1], later[1:], 1), upper=1)
        length = np.hypot(*(xy[self.tail] - xy[self.head]).T)
        program.rows(1, (0, column, 1), (0, self.arc, -length), (0, self.far, -distance[:, -1]), lower=0)

    def cut(self, values: np.ndarray, deadline: float) -> int:
        """Add a row for each group found with too little linking out of it. Returns how many."""
        count, added = len(self.member), 0
        if count < 2:
            return 0
        amount = np.concatenate([values[self.arc], values[self.far] + values[self.root]]).clip(0) * _FLOW_UNIT
        ends = np.append(self.tail, np.arange(count)), np.append(self.head, np.full(count, count))
        network = csr_array((amount.astype(np.int32), np.array(ends, dtype=np.int32)), shape=(count + 1, count + 1))
        network.eliminate_zeros()
        need = values[self.member]
        waiting = need > _WORTH_CUTTING
        for stand in np.argsort(-need, kind="stable"):
            if not waiting[stand] or perf_counter() > deadline:
                continue
            flow = maximum_flow(network, stand, count)
            if flow.flow_value > (need[stand] - _WORTH_CUTTING) * _FLOW_UNIT:
                continue
            inside = np.zeros(count, dtype=bool)
            inside[breadth_first_order((network - flow.flow) > 0, stand, return_predecessors=False)] = True
            leaving = np.concatenate(
                [self.arc[inside[self.tail] & ~inside[self.head]], self.far[inside], self.root[inside]]
            )
            self.program.rows(1, (0, leaving, 1), (0, self.member[stand], -1), lower=0)
            waiting &= ~inside
            added += 1
        return added
