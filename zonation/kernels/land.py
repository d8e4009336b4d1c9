"""A habitat on the board: the stands that are reserve, or old in some period. Each period is one of its layers."""

from typing import Annotated

import numpy as np

from zonation.kernels.board import Board
from zonation.kernels.jit import helper, inline
from zonation.kernels.structs import F64, I64, U32, U64, Bools, Struct

COUNTS = np.dtype([("floods", np.int64), ("survey", np.int64), ("found", np.int64), ("visited", np.int64)])
LARGE = np.inf  # in place of the area of a patch that a flood gave up on


class Land(Struct):
    """For one thread. It keeps nothing from one move to the next."""

    board: Board
    inside: Annotated[np.ndarray, np.uint8, 2]  # (schedule, layer)
    area: F64  # on a grid, so that a patch has one size in whatever order it is added up
    floor: F64  # by layer: the least area of a patch, or 0
    mark: I64  # the last flood that reached each stand
    queue: U32  # the stands of the last flood
    counts: Annotated[np.ndarray, COUNTS, 1]
    may_change: Bools
    random: U64


@inline
def is_in(land: Land, stand: int, layer: int) -> np.uint8:
    board = land.board
    return land.inside[board.map.first_schedule[stand] + board.plan[stand], np.uint64(layer)]


@inline
def crosses(land: Land, i: int, layer: int) -> np.int64:
    """1 if the move's i-th stand enters, -1 if it leaves, and 0 otherwise. The signs turn once its gene is swapped."""
    move = land.board.move
    stand = move.stand[i]
    will_be = land.inside[land.board.map.first_schedule[stand] + move.gene[i], np.uint64(layer)]
    return np.int64(will_be) - np.int64(is_in(land, stand, layer))


@inline
def changes_layer(land: Land, size: int, layer: int) -> bool:
    found = False
    for i in range(size):
        found |= crosses(land, i, layer) != 0
    return found


@inline
def swap_gene(board: Board, i: int) -> None:
    """Put the move's i-th gene into the plan. A second call takes it back."""
    move = board.move
    stand = move.stand[i]
    board.plan[stand], move.gene[i] = move.gene[i], board.plan[stand]


@inline
def swap_genes(board: Board, size: int) -> None:
    for i in range(size):
        swap_gene(board, i)


@inline
def begin_survey(land: Land) -> None:
    """Floods of one survey are on the same plan and layer, and find no patch twice."""
    land.counts[0].survey = land.counts[0].floods + 1


@helper
def patch_area(land: Land, origin: int, layer: int, most: float) -> float:
    """Of this stand's patch. LARGE if that is over `most` or has been found already, or if the stand is in none.

    A flood stops at `most`, so that its cost doesn't grow with the patch. In one survey, `most` may only fall.
    """
    counts = land.counts[0]
    mark = land.mark
    queue = land.queue
    graph = land.board.map.graph
    if mark[origin] >= counts.survey or not is_in(land, origin, layer):
        return LARGE
    counts.floods += 1
    mark[origin] = counts.floods
    queue[0] = origin
    total = land.area[origin]
    found = 1
    done = 0
    while done < found and total <= most:
        stand = queue[done]
        done += 1
        for j in range(graph.start[stand], graph.start[stand + 1]):
            other = graph.neighbour[j]
            if mark[other] == counts.floods or not is_in(land, other, layer):
                continue
            if mark[other] >= counts.survey:  # only a flood that gave up leaves a part of its patch
                total = LARGE
                break
            mark[other] = counts.floods
            queue[found] = other
            found += 1
            total += land.area[other]
    counts.found = found
    counts.visited += 2 * done + 1
    return total if total <= most else LARGE
