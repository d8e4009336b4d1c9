"""The area over the opening limit: in a whole plan, around a move, and in a region."""

import numpy as np

from zonation.kernels.board import UNTOUCHED, Board, Region, put, set_patterns, touches
from zonation.kernels.flood import Flood, measure_patches
from zonation.kernels.jit import inline, kernel
from zonation.kernels.layout import AREA_TOLERANCE
from zonation.kernels.structs import Struct


class OpeningWork(Struct):
    board: Board
    flood: Flood
    slot: int


@inline
def _excess(work: OpeningWork, window: int, seeds: np.ndarray) -> float:
    """In one green-up window, given by its place among the groups."""
    return measure_patches(work.flood, work.board.pattern, work.board.map.patterns.members[window], seeds)[2]


@inline
def _set_excess(work: OpeningWork, seeds: np.ndarray) -> None:
    patterns = work.board.map.patterns
    total = 0.0
    for window in range(patterns.first_window, len(patterns.members)):
        total += _excess(work, window, seeds)
    work.board.values[work.slot] = total


@kernel(seconds=0.7)
def whole_openings(work: OpeningWork, _: int) -> float:
    _set_excess(work, work.flood.everyone)
    return 0.0


@kernel()
def openings_in(work: OpeningWork, region: Region) -> float:
    _set_excess(work, region.free)
    return 0.0


@kernel()
def bound_openings(work: OpeningWork, size: int) -> float:
    board = work.board
    for window in range(board.map.patterns.first_window, len(board.map.patterns.members)):
        if touches(board, size, window):
            board.fall[work.slot] = max(board.values[work.slot], 0.0)
            return 1.0
    board.fall[work.slot] = UNTOUCHED
    return 0.0


@kernel()
def change_openings(work: OpeningWork, size: int) -> float:
    board = work.board
    seeds = work.board.move.stand[:size]
    total = work.board.values[work.slot]
    work.flood.visited[0] = 0
    for window in range(board.map.patterns.first_window, len(board.map.patterns.members)):
        if touches(board, size, window):
            excess = total + _excess(work, window, seeds)
            if total > 0:
                set_patterns(board, board.move.old, size)
                excess -= _excess(work, window, seeds)
                set_patterns(board, board.move.new, size)
            total = excess if excess > AREA_TOLERANCE else 0.0
    put(board, work.slot, total)
    return work.flood.visited[0]
