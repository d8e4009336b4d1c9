"""The Euclidean minimum spanning tree of the reserve's centroids, or of each period's cuts."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from zonation.files.spec import ProblemSettings
from zonation.kernels.board import Board, Part, Region, empty_board
from zonation.kernels.layout import RESERVE, no_sums
from zonation.kernels.space import Space
from zonation.linear.shares import Shares
from zonation.measures.declaration import LESS, Declaration, Inputs
from zonation.measures.protocol import Marks, Measure, Rows
from zonation.measures.trees import tree_kernels
from zonation.measures.trees.detours import DETOUR
from zonation.measures.trees.live_tree import NODE, join_work
from zonation.measures.trees.spanning import tree_links, tree_work
from zonation.measures.trees.tree_bound import TreeRows
from zonation.schedules.stand_map import incidence

NEAREST_MEMBERS = 4  # of a tree, for a region that has none near it


def reserve_tree(settings: ProblemSettings) -> Declaration:
    return Declaration(
        name="reserve_mst",
        label="Reserve spanning tree",
        unit="m",
        better=LESS,
        headline=True,
        always=settings.marxan is None,
        needs=("coordinates", "reserve"),
        measure=partial(_SpanningTree, range(RESERVE, RESERVE + 1)),
    )


def harvest_trees(periods: int) -> Declaration:
    return Declaration(
        name="harvest_mst",
        label="Harvest spanning tree",
        unit="m",
        better=LESS,
        periods=periods,
        needs=("coordinates", "openings"),
        measure=partial(_SpanningTree, range(RESERVE + 1, RESERVE + 1 + periods)),
    )


class _SpanningTree(Measure):
    """Each slot spans one of these groups of stands."""

    what = "a spanning tree"
    is_relaxed = True
    kernels_for_marks = (tree_links, tree_kernels.plant_trees)

    def __init__(self, groups: range, inputs: Inputs) -> None:
        self.groups = groups
        self.stands = inputs.stands
        self.follows_the_reserve = RESERVE in groups
        diagonal = np.hypot(*np.ptp(np.asarray(inputs.forest.xy), axis=0))  # no link is longer
        self.most = float(diagonal * (inputs.table.forested.sum() - 1))

    def part(self, board: Board, name: str, starts: Mapping[str, int]) -> Part:
        return _LiveTrees(board, self.stands.space, self.groups, starts[name])

    def rows(self, shares: Shares) -> Rows:
        return TreeRows(shares, self.groups)

    def marks(self, plans: np.ndarray, values: np.ndarray) -> list[Marks]:
        """The reserve's links, by stand. The root links to itself."""
        if not self.follows_the_reserve:
            return super().marks(plans, values)
        board = empty_board(self.stands.map, no_sums(), 0)
        found = []
        trees = _LiveTrees(board, self.stands.space, self.groups, 0)
        for plan in plans:
            board.pattern[:] = self.stands.patterns_of(plan)
            trees.begin()
            nodes = np.sort(trees.nodes(0), order="point")
            found.append(
                Marks(links=board.map.stands[np.column_stack([nodes["point"], nodes["parent"]])].astype(np.int64))
            )
        return found


class _LiveTrees(Part):
    whole = tree_kernels.whole_trees
    bound = tree_kernels.bound_trees
    closer = tree_kernels.bound_trees_closer
    change = tree_kernels.change_trees
    keep = tree_kernels.keep_trees
    also = (tree_links,)
    also_for_moves = (tree_kernels.plant_trees,)
    also_for_regions = (tree_kernels.plant_in_region,)
    cost = 3
    reads_genes = False

    def __init__(self, board: Board, space: Space, groups: range, slot: int) -> None:
        count = len(board.pattern)
        trees = tree_kernels.Trees(
            board=board,
            first_group=groups.start,
            first_slot=slot,
            nodes=np.empty((len(groups), 2, count + 1), NODE),
            size=np.zeros((len(groups), 2), np.int64),
            link=np.zeros((len(groups), count)),
            detours=np.zeros((len(groups), count), DETOUR),
            detoured=np.zeros(1, np.int64),
            work=tree_work(space),
            joins=join_work(),
        )
        super().__init__(trees, range(slot, slot + len(groups)))

    def nodes(self, tree: int) -> np.ndarray:
        return self.work.nodes[tree, 0, : self.work.size[tree, 0]]

    def begin(self) -> None:
        tree_kernels.plant_trees(self.work)

    def enter(self, region: Region) -> None:
        self.work.detoured[0] = self.work.detours.shape[1]
        tree_kernels.plant_in_region(self.work, region)

    def ties(self, reaches: csr_array) -> list[csr_array]:
        """Each region's trees are tied to the rest by the links that leave it, and by the members nearest to it."""
        from scipy.spatial import cKDTree  # it is slow to import

        space = self.work.work.space
        found = []
        centres = np.column_stack([reaches @ space.x, reaches @ space.y]) / np.diff(reaches.indptr)[:, None]
        for nodes in filter(len, map(self.nodes, range(len(self.slots)))):
            ends = nodes["point"], nodes["parent"]
            found.append(reaches @ incidence(np.append(*ends), np.append(*ends[::-1]), (reaches.shape[1],) * 2))
            members = cKDTree(np.column_stack([space.x[ends[0]], space.y[ends[0]]]), balanced_tree=False)
            nearest = members.query(centres, list(range(1, min(NEAREST_MEMBERS, len(nodes)) + 1)))[1]
            found.append(incidence(np.indices(nearest.shape)[0].ravel(), ends[0][nearest.ravel()], reaches.shape))
        return found
