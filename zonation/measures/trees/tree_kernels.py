"""The trees of a whole plan, and live ones that follow its moves."""

from typing import Annotated

import numpy as np

from zonation.kernels.board import UNTOUCHED, Board, Region, crossing, put, touches
from zonation.kernels.jit import inline, kernel
from zonation.kernels.structs import I64, F64Rows, I64Rows, Struct
from zonation.measures.trees import live_tree
from zonation.measures.trees.detours import DETOUR, find_detours
from zonation.measures.trees.live_tree import NODE, Joins
from zonation.measures.trees.spanning import TreeWork, select_members, tree_length

# A new point can shorten a tree by joining others. Moves are screened as if by this share of a mean link at most.
JUNCTION_GAIN = 0.3


class Trees(Struct):
    """One for each of some groups of stands, in consecutive slots. [tree, 0] is as it is, and [tree, 1] on trial."""

    board: Board
    first_group: int
    first_slot: int
    nodes: Annotated[np.ndarray, NODE, 3]
    size: I64Rows
    link: F64Rows  # (tree, stand): the length of one of its links, the most that its removal can save
    detours: Annotated[np.ndarray, DETOUR, 2]  # (tree, stand)
    detoured: I64  # how many of those count: all in a region, and otherwise none
    work: TreeWork
    joins: Joins


@inline
def _select_all(trees: Trees, tree: int) -> int:
    board = trees.board
    return select_members(board.pattern, board.map.patterns.members[trees.first_group + tree], trees.work.members)


@kernel(seconds=0.7)
def whole_trees(trees: Trees, _: int) -> float:
    for tree in range(len(trees.size)):
        trees.board.values[trees.first_slot + tree] = tree_length(
            trees.work.space, trees.work, _select_all(trees, tree)
        )
    return 0.0


@kernel(seconds=0.7)
def plant_trees(trees: Trees) -> float:
    for tree in range(len(trees.size)):
        count = trees.size[tree, 1] = _select_all(trees, tree)
        live_tree.plant_whole(trees.work.space, trees.nodes[tree, 1], count, trees.work)
        _keep(trees, tree)
    return 0.0


@inline
def _keep(trees: Trees, tree: int) -> None:
    nodes = trees.nodes[tree, 0]
    tried = trees.nodes[tree, 1]
    count = trees.size[tree, 1]
    trees.size[tree, 0] = count
    for i in range(count):
        nodes[i] = tried[i]
        # The root has no parent, but the point before it is its child.
        trees.link[tree, tried[i].point] = tried[i if i < count - 1 or count < 2 else count - 2].length


@inline
def _fall(trees: Trees, tree: int, size: int, measure: bool) -> float:
    """How far a tree could shrink. With `measure`, the first new point's effect is worked out exactly."""
    board = trees.board
    fall = 0.0
    count = trees.size[tree, 0]
    length = board.values[trees.first_slot + tree]
    for i in range(size):
        way = crossing(board, i, trees.first_group + tree)
        stand = board.move.stand[i]
        if way < 0:
            fall += trees.link[tree, stand]
        elif way > 0 and measure:
            fall += length - live_tree.length_with(trees.work.space, trees.nodes[tree, 0], count, stand, trees.work.gap)
            measure = False
        elif way > 0:
            fall += JUNCTION_GAIN * length / max(count, 1)
    return fall


@kernel(seconds=0.7)
def bound_trees(trees: Trees, size: int) -> float:
    any_touched = False
    for tree in range(len(trees.size)):
        touched = touches(trees.board, size, trees.first_group + tree)
        trees.board.fall[trees.first_slot + tree] = _fall(trees, tree, size, False) if touched else UNTOUCHED
        any_touched |= touched
    return any_touched


@kernel()
def bound_trees_closer(trees: Trees, size: int) -> float:
    effort = 0
    for tree in range(len(trees.size)):
        if touches(trees.board, size, trees.first_group + tree):
            trees.board.fall[trees.first_slot + tree] = _fall(trees, tree, size, True)
            effort += trees.size[tree, 0] // 6
    return effort


@kernel(seconds=3.5)
def change_trees(trees: Trees, size: int) -> float:
    board = trees.board
    space = trees.work.space
    effort = 0
    for tree in range(len(trees.size)):
        if not touches(board, size, trees.first_group + tree):
            continue
        nodes = trees.nodes[tree, 0]
        tried = trees.nodes[tree, 1]
        count = trees.size[tree, 0]
        length = 0.0
        detours = trees.detours[tree, : trees.detoured[0]]
        effort += count * min(size, 2)
        for i in range(count):
            tried[i] = nodes[i]
        for i in range(size):
            way = crossing(board, i, trees.first_group + tree)
            if way < 0:
                length = live_tree.remove(space, tried, count, board.move.stand[i], trees.work, trees.joins, detours)
            elif way > 0:
                length = live_tree.insert(space, tried, count, board.move.stand[i], trees.work, detours)
            count += way
        trees.size[tree, 1] = count
        put(board, trees.first_slot + tree, length)
    return effort


@kernel()
def keep_trees(trees: Trees, size: int) -> float:
    for tree in range(len(trees.size)):
        if touches(trees.board, size, trees.first_group + tree):
            _keep(trees, tree)
    return 0.0


@inline
def _select(trees: Trees, tree: int, stands: np.ndarray) -> int:
    """List those of the stands that are in the tree's group as the members to span, and return their count."""
    board = trees.board
    count = 0
    for stand in stands:
        trees.work.members[count] = stand
        count += board.map.patterns.members[trees.first_group + tree, board.pattern[stand]]
    return count


@kernel(seconds=1)
def plant_in_region(trees: Trees, region: Region) -> float:
    space = trees.work.space
    work = trees.work
    for tree in range(len(trees.size)):
        tried = trees.nodes[tree, 1]
        detours = trees.detours[tree]
        count = _select(trees, tree, region.beyond)
        live_tree.plant_whole(space, tried, count, work)
        find_detours(tried[:count], region.reach, detours, work)
        count = trees.size[tree, 1] = _select(trees, tree, region.reach)
        trees.board.values[trees.first_slot + tree] = live_tree.plant(space, tried, count, work, detours)
        _keep(trees, tree)
    return 0.0
