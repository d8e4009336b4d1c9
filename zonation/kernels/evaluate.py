"""The batch evaluator: the forms that are compiled once, and then each measure's own part."""

from typing import Annotated

import numpy as np

from zonation.kernels.board import Board, Parts
from zonation.kernels.jit import inline, kernel
from zonation.kernels.layout import SLOTS_A_WORD, Map, Sums
from zonation.kernels.structs import U64, F64Rows, Struct, call


class Bench(Struct):
    """What one thread measures plans on."""

    board: Board
    parts: Parts
    windows: U64
    reads_genes: int  # whether any part does


class Batch(Struct):
    plans: Annotated[np.ndarray, np.uint16, 2]
    rows: F64Rows  # gets the first slots of each plan


@inline
def derive(sums: Sums, values: np.ndarray) -> None:
    """Work out the slots that follow from others."""
    mix = sums.mix
    factor = sums.mix_factor
    lowest = sums.lowest
    for i in range(len(mix)):
        values[mix[i, 0]] = 0.0
    for i in range(len(mix)):
        values[mix[i, 0]] += factor[i] * values[mix[i, 1]]
    for i in range(len(lowest)):
        values[lowest[i, 0]] = least_of(values, lowest[i, 1], lowest[i, 2])


@inline
def least_of(values: np.ndarray, first: int, end: int) -> float:
    least = np.inf
    for slot in range(first, end):
        least = values[slot] if values[slot] < least else least
    return least


@inline
def clash(windows: np.ndarray, first: int, second: int) -> bool:
    """Whether two patterns are ever open together."""
    shared = np.uint64(0)
    for word in range(windows.shape[2]):
        shared |= windows[first, 0, word] & windows[second, 1, word]
    return shared != 0


@inline
def slot_in(word: np.uint64, step: int) -> np.uint64:
    return (word >> np.uint64(16 * step)) & np.uint64(0xFFFF)


@inline
def _add_entries(amount: np.ndarray, row: int, word: int, slots: np.uint64, values: np.ndarray) -> None:
    """Add the entries of a schedule whose slots are in this word."""
    for step in range(SLOTS_A_WORD):  # a loop of fixed length unrolls
        place = word * SLOTS_A_WORD + step
        if place < amount.shape[1]:
            values[slot_in(slots, step)] += amount[row, np.uint64(place)]


@inline
def _add_up(bench: Bench, plan: np.ndarray) -> None:
    """Look up each stand's schedule, and add up the sums."""
    board = bench.board
    on_map = bench.board.map
    values = board.values
    pattern = board.pattern
    windows = bench.windows
    slots = board.sums.slots
    amount = board.sums.amount
    first = on_map.first_schedule
    stands = on_map.stands
    of_schedule = on_map.patterns.of_schedule
    sides = on_map.patterns.windows
    for slot in range(len(values)):
        values[slot] = 0.0
    for stand in range(len(pattern)):
        row = first[stand] + plan[stands[stand]]
        pattern[stand] = own = of_schedule[row]
        windows[2 * stand], windows[2 * stand + 1] = sides[own, 0, 0], sides[own, 1, 0]
        _add_entries(amount, row, np.int64(0), slots[row, 0], values)
    if board.sums.is_ragged:
        for stand in range(len(pattern)):
            row = first[stand] + plan[stands[stand]]
            for word in range(1, slots.shape[1]):
                if slot_in(slots[row, word], np.int64(0)) == board.sums.padding:
                    break
                _add_entries(amount, row, word, slots[row, word], values)
    else:
        for word in range(1, slots.shape[1]):
            for stand in range(len(pattern)):
                row = first[stand] + plan[stands[stand]]
                _add_entries(amount, row, word, slots[row, word], values)
    if bench.reads_genes:
        for stand in range(len(pattern)):
            board.plan[stand] = plan[stands[stand]]
        for place in range(len(board.extra)):
            board.extra[place] = plan[len(plan) - len(board.extra) + place]


@inline
def _count_clashes(on_map: Map, pattern: np.ndarray, windows: np.ndarray) -> int:
    pairs = on_map.pairs
    sides = on_map.patterns.windows
    count = 0
    if sides.shape[2] > 1:  # usually the first word has all the windows
        for pair in range(len(pairs)):
            count += clash(sides, pattern[pairs[pair, 0]], pattern[pairs[pair, 1]])
        return count
    for both in on_map.packed_pairs:
        count += (windows[both >> np.uint64(32)] & windows[both & np.uint64(0xFFFFFFFF)]) != 0
    return count


@kernel(seconds=1.7)
def evaluate_batch(bench: Bench, batch: Batch) -> float:
    board = bench.board
    rows = batch.rows
    values = board.values
    for row in range(len(rows)):
        _add_up(bench, batch.plans[row])
        if board.sums.clashes >= 0:
            values[board.sums.clashes] = _count_clashes(board.map, board.pattern, bench.windows)
        for part in bench.parts:
            if part.whole:
                call(part.whole, part.work, 0)
        derive(board.sums, values)
        for slot in range(rows.shape[1]):
            rows[row, slot] = values[slot]
    return 0.0
