"""The patches of a whole plan, and those around a move."""

import numpy as np

from zonation.kernels.board import UNTOUCHED, Board, put, set_patterns, touches
from zonation.kernels.flood import Flood, measure_patches
from zonation.kernels.jit import inline, kernel
from zonation.kernels.layout import AREA_TOLERANCE, RESERVE
from zonation.kernels.structs import Struct


class PatchWork(Struct):
    board: Board
    flood: Flood
    count: int  # a slot, or UNUSED
    largest: int


@inline
def _patches_at(work: PatchWork, seeds: np.ndarray) -> tuple[int, float]:
    board = work.board
    count, largest, _ = measure_patches(work.flood, board.pattern, board.map.patterns.members[RESERVE], seeds)
    return count, largest


@kernel(seconds=0.7)
def whole_patches(work: PatchWork, _: int) -> float:
    count, largest = _patches_at(work, work.flood.everyone)
    if work.count >= 0:
        work.board.values[work.count] = count
    if work.largest >= 0:
        work.board.values[work.largest] = largest
    return 0.0


@kernel()
def bound_patches(work: PatchWork, size: int) -> float:
    touched = touches(work.board, size, RESERVE)
    for slot in (work.count, work.largest):
        if slot >= 0:
            work.board.fall[slot] = np.inf if touched else UNTOUCHED
    return touched


@kernel()
def change_patches(work: PatchWork, size: int) -> float:
    board = work.board
    seeds = work.board.move.stand[:size]
    work.flood.visited[0] = 0
    set_patterns(board, board.move.old, size)
    count_before, largest_before = _patches_at(work, seeds)
    set_patterns(board, board.move.new, size)
    count, largest = _patches_at(work, seeds)
    if work.count >= 0:
        put(board, work.count, board.values[work.count] + count - count_before)
    if work.largest >= 0:
        record = board.values[work.largest]
        if largest < record:
            was_largest = largest_before > record * (1 - AREA_TOLERANCE)
            largest = _patches_at(work, work.flood.everyone)[1] if was_largest else record
        put(board, work.largest, largest)
    return work.flood.visited[0]
