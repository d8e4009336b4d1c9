"""A tail in a whole plan, and its change under a move.

Sums are kept with a sign that makes the lowest the worst. A move seldom changes which scenarios are in the tail, so the
plan's weights on them are kept, and only those that overtake each other are sorted.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from zonation.kernels.board import Board, put
from zonation.kernels.jit import helper, inline, kernel, unordered
from zonation.kernels.structs import F64, I64, Bools, F64Rows, I64Rows, Struct

FAR = 1e300
SCENARIOS_A_POINT = 8  # they are added up side by side


class Amounts(Struct):
    """A schedule has an entry for each period in which it adds anything."""

    start: I64
    period: I64
    amount: F64Rows  # (entry, scenario)


class TailWork(Struct):
    board: Board
    amounts: Amounts
    slot: int
    sign: float
    is_worst: int
    is_lowest: int  # whether each scenario counts by its lowest period, so that there is one slot
    full: F64  # by scenario: its weight when all of it is in the tail
    sums: F64Rows  # (period, scenario)
    tried: F64Rows  # the same after the move, in the periods that it touches
    touched: Bools
    weight: F64Rows  # (slot, scenario)
    lowest: F64
    doubted: I64Rows  # by slot: the scenarios whose weights the move may change, and last their count
    shifted: F64Rows  # their weights after it


def _lesser(_: Any, first: Any, second: Any) -> Any:
    """LLVM compares several at a time only with its own minimum."""

    def lower(context: Any, builder: Any, signature: Any, both: Any) -> Any:
        kind = both[0].type
        minimum = builder.module.declare_intrinsic("llvm.minnum", [kind], ir.FunctionType(kind, [kind, kind]))
        return builder.call(minimum, both, fastmath=["fast"])

    return types.float64(types.float64, types.float64), lower


lesser: Any = intrinsic(_lesser)


@inline
def _add(work: TailWork, row: int, factor: float) -> None:
    amounts = work.amounts
    for entry in range(amounts.start[row], amounts.start[row + 1]):
        period = np.uint64(amounts.period[entry])
        amount = amounts.amount[entry]
        tried = work.tried[period]
        if work.touched[period]:
            for s in range(len(tried)):
                tried[s] += factor * amount[s]
        else:
            sums = work.sums[period]
            for s in range(len(tried)):
                tried[s] = sums[s] + factor * amount[s]
            work.touched[period] = True


@unordered
def _least(values: np.ndarray) -> float:
    least = FAR
    for s in range(len(values)):
        least = lesser(least, values[s])
    return least


@unordered
def _weighed(values: np.ndarray, weight: np.ndarray, full: np.ndarray) -> tuple[float, float, float]:
    """Their total, the lowest that could take more weight, and the highest that has any."""
    total = 0.0
    low = FAR
    below_high = FAR
    for s in range(len(values)):
        total += weight[s] * values[s]
        low = lesser(low, values[s] + FAR * (weight[s] >= full[s]))
        below_high = lesser(below_high, FAR * (weight[s] <= 0) - values[s])
    return total, low, -below_high


@helper
def _between(values: np.ndarray, low: float, high: float) -> np.uint64:
    """A bit for each of up to 64, which are compared side by side."""
    bits = np.uint64(0)
    for s in range(len(values)):
        bits |= np.uint64((values[s] >= low) & (values[s] <= high)) << np.uint64(s)
    return bits


@inline
def _sort(order: np.ndarray, count: int, values: np.ndarray) -> None:
    """Shell's method, as NumPy's would allocate."""
    gap = count
    while gap > 1:
        gap = gap // 3 + 1 if gap > 2 else 1
        for i in range(gap, count):
            own = order[i]
            while i >= gap and values[order[i - gap]] > values[own]:
                order[i] = order[i - gap]
                i -= gap
            order[i] = own


@helper
def _tail(work: TailWork, values: np.ndarray, place: int) -> float:
    if work.is_worst:
        return _least(values)
    weight = work.weight[place]
    doubted = work.doubted[place]
    doubted[-1] = 0
    total, low, high = _weighed(values, weight, work.full)
    if high <= low:
        return total
    count = 0
    left = 0.0
    for first in range(0, len(values), 64):
        bits = _between(values[first : first + 64], low, high)
        while bits:
            doubted[count] = s = first + np.int64(trailing_zeros(bits))  # type: ignore[call-arg]
            left += weight[s]
            count += 1
            bits &= bits - np.uint64(1)
    doubted[-1] = count
    _sort(doubted, count, values)
    for i in range(count):
        s = doubted[i]
        work.shifted[place, i] = own = min(left, work.full[s])
        left -= own
        total += (own - weight[s]) * values[s]
    return total


@helper
def _find_lowest_periods(work: TailWork) -> None:
    lowest = work.lowest
    for s in range(len(lowest)):
        lowest[s] = FAR
    for period in range(len(work.sums)):
        own = work.tried[period] if work.touched[period] else work.sums[period]
        for s in range(len(lowest)):
            lowest[s] = min(lowest[s], work.sign * own[s])
    for s in range(len(lowest)):
        lowest[s] *= work.sign


@inline
def _value(work: TailWork, place: int) -> float:
    """After the move."""
    if work.is_lowest:
        _find_lowest_periods(work)
    return work.sign * _tail(work, work.lowest if work.is_lowest else work.tried[place], place)


@kernel(seconds=1.5)
def whole_tail(work: TailWork, _: int) -> float:
    """The weights start afresh, so that no digit depends on the plan before."""
    board = work.board
    for period in range(len(work.sums)):
        work.touched[period] = True
        for s in range(len(work.full)):
            work.tried[period, s] = 0.0
    for stand in range(len(board.plan)):
        _add(work, board.map.first_schedule[stand] + board.plan[stand], work.sign)
    for place in range(len(work.weight)):
        left = 1.0
        for s in range(len(work.full)):
            work.weight[place, s] = min(left, work.full[s])
            left -= work.weight[place, s]
        board.values[work.slot + place] = _value(work, place)
    _keep(work)
    return 0.0


@kernel(seconds=0.5)
def change_tail(work: TailWork, size: int) -> float:
    board = work.board
    for period in range(len(work.touched)):
        work.touched[period] = False
    for i in range(size):
        stand = board.move.stand[i]
        first = board.map.first_schedule[stand]
        _add(work, first + board.plan[stand], -work.sign)
        _add(work, first + board.move.gene[i], work.sign)
    periods = 0
    for place in range(len(work.weight)):
        if work.is_lowest or work.touched[place]:
            put(board, work.slot + place, _value(work, place))
            periods += len(work.sums) if work.is_lowest else 1
    return periods * (1 + len(work.full) / SCENARIOS_A_POINT)


@helper
def _keep(work: TailWork) -> None:
    for period in range(len(work.sums)):
        if work.touched[period]:
            sums = work.sums[period]
            tried = work.tried[period]
            for s in range(len(sums)):
                sums[s] = tried[s]
    for place in range(len(work.weight)):
        if work.is_lowest or work.touched[place]:
            for i in range(work.doubted[place, -1]):
                work.weight[place, work.doubted[place, i]] = work.shifted[place, i]


@kernel()
def keep_tail(work: TailWork, _: int) -> float:
    _keep(work)
    return 0.0
