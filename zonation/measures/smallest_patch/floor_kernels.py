"""The smallest patch, and how far patches are from a floor: in a whole plan, and around a move."""

import numpy as np

from zonation.kernels.board import UNTOUCHED, put
from zonation.kernels.jit import helper, inline, kernel
from zonation.kernels.land import LARGE, Land, begin_survey, changes_layer, crosses, patch_area, swap_genes
from zonation.kernels.structs import F64, Struct


class FloorWork(Struct):
    land: Land
    slot: int
    of_none: float  # the smallest patch, where there is no patch
    toll: F64  # by layer: what a patch under the floor counts for at least


@inline
def _shortfall(work: FloorWork, layer: int, area: float) -> float:
    """It falls as the patch nears the floor, and also as it nears nothing."""
    floor = work.land.floor[layer]
    return work.toll[layer] + min(area, floor - area) if area < floor else 0.0


@helper
def _around(work: FloorWork, size: int, layer: int, most: float) -> tuple[float, float]:
    """Of the patches up to this area that the move touches: the smallest, and their shortfall."""
    land = work.land
    graph = land.board.map.graph
    begin_survey(land)
    least = LARGE
    total = 0.0
    for i in range(size):
        if not crosses(land, i, layer):
            continue
        stand = land.board.move.stand[i]
        end = np.int64(graph.start[stand + 1])
        for j in range(np.int64(graph.start[stand]), end + 1):
            area = patch_area(land, np.int64(stand if j == end else graph.neighbour[j]), layer, most)
            least = min(least, area)
            total += _shortfall(work, layer, area)
    return least, total


@helper
def _smallest(work: FloorWork, layer: int) -> float:
    begin_survey(work.land)
    least = work.of_none
    for stand in range(len(work.land.area)):
        least = min(least, patch_area(work.land, stand, layer, least))
    return least


@kernel(seconds=0.7)
def whole_smallest(work: FloorWork, _: int) -> float:
    for layer in range(work.land.inside.shape[1]):
        work.land.board.values[work.slot + layer] = _smallest(work, layer)
    return 0.0


@kernel()
def whole_shortfall(work: FloorWork, _: int) -> float:
    land = work.land
    for layer in range(land.inside.shape[1]):
        begin_survey(land)
        total = 0.0
        for stand in range(len(land.area)):
            total += _shortfall(work, layer, patch_area(land, stand, layer, land.floor[layer]))
        land.board.values[work.slot + layer] = total
    return 0.0


@kernel()
def bound_floor(work: FloorWork, size: int) -> float:
    board = work.land.board
    touched = False
    for layer in range(work.land.inside.shape[1]):
        changes = changes_layer(work.land, size, layer)
        board.fall[work.slot + layer] = max(board.values[work.slot + layer], 0.0) if changes else UNTOUCHED
        touched |= changes
    return touched


@kernel(seconds=0.7)
def change_smallest(work: FloorWork, size: int) -> float:
    """All patches are looked at only if the move enlarges or removes the smallest."""
    land = work.land
    board = land.board
    land.counts[0].visited = 0
    for layer in range(land.inside.shape[1]):
        if not changes_layer(land, size, layer):
            continue
        record = board.values[work.slot + layer]
        was_smallest = _around(work, size, layer, record)[0] <= record
        swap_genes(board, size)
        least = _around(work, size, layer, record)[0]
        if least > record and was_smallest:
            least = _smallest(work, layer)
            land.counts[0].visited += len(land.area) // 2
        elif least > record:
            least = record
        swap_genes(board, size)
        put(board, work.slot + layer, least)
    return land.counts[0].visited


@kernel()
def change_shortfall(work: FloorWork, size: int) -> float:
    land = work.land
    board = land.board
    land.counts[0].visited = 0
    for layer in range(land.inside.shape[1]):
        floor = land.floor[layer]
        if floor <= 0 or not changes_layer(land, size, layer):
            continue
        total = board.values[work.slot + layer]
        if total > 0:
            total -= _around(work, size, layer, floor)[1]
        swap_genes(board, size)
        total += _around(work, size, layer, floor)[1]
        swap_genes(board, size)
        put(board, work.slot + layer, total if total > work.toll[layer] / 2 else 0.0)  # less is rounding error
    return land.counts[0].visited
