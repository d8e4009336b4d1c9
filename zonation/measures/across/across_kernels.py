"""Work out one slot from those of another outcome, once that outcome's own part has filled them."""

import numpy as np

from zonation.kernels.board import Board, put
from zonation.kernels.evaluate import least_of
from zonation.kernels.jit import inline, kernel
from zonation.kernels.structs import F64, Struct


class AcrossWork(Struct):
    board: Board
    slot: int
    first: int  # the other outcome's first slot
    weights: F64  # by period
    is_lowest: int


@inline
def _figure(work: AcrossWork, values: np.ndarray) -> float:
    if work.is_lowest:
        return least_of(values, work.first, work.first + len(work.weights))
    total = 0.0
    for period in range(len(work.weights)):
        total += work.weights[period] * values[work.first + period]
    return total


@kernel()
def whole_across(work: AcrossWork, _: int) -> float:
    work.board.values[work.slot] = _figure(work, work.board.values)
    return 0.0


@kernel()
def change_across(work: AcrossWork, _: int) -> float:
    figure = _figure(work, work.board.trial)
    if figure != work.board.values[work.slot]:
        put(work.board, work.slot, figure)
    return 0.0
