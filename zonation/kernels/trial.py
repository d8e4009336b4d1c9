"""What a move does to the outcomes and to the score. It touches only the slots that it changes."""

import numpy as np

from zonation.kernels.board import Board, Parts, put, set_patterns
from zonation.kernels.evaluate import clash, least_of, slot_in
from zonation.kernels.jit import helper, inline
from zonation.kernels.lagrangian import TermList, true_amount
from zonation.kernels.layout import SLOTS_A_WORD, Dependents
from zonation.kernels.structs import Struct, call


class Trial(Struct):
    """A plan, and all that it takes to try moves on it."""

    board: Board
    parts: Parts
    dependents: Dependents
    true_terms: TermList  # what its plans are judged by


@inline
def _add_schedule(board: Board, row: int, sign: float, count: np.int64) -> np.int64:
    """Returns how many slots are listed then."""
    slots = board.sums.slots
    amount = board.sums.amount
    trial = board.trial
    listed = board.listed
    is_listed = board.is_listed
    for word in range(slots.shape[1]):
        four = slots[row, word]
        if word and board.sums.is_ragged and slot_in(four, np.int64(0)) == board.sums.padding:
            break
        for step in range(SLOTS_A_WORD):  # a loop of fixed length unrolls
            place = word * SLOTS_A_WORD + step
            if place < amount.shape[1]:
                slot = slot_in(four, step)
                trial[slot] += sign * amount[row, np.uint64(place)]
                listed[np.uint64(count)] = slot  # with no branch: which slots are new is hard to predict
                count += not is_listed[slot]
                is_listed[slot] = True
    return count


@inline
def _more_clashes(board: Board, stand: int, old: int, new: int) -> np.int64:
    graph = board.map.graph
    windows = board.map.patterns.windows
    pattern = board.pattern
    was = windows[old, 0, 0]
    will_be = windows[new, 0, 0]
    more = np.int64(0)
    for j in range(graph.start[stand], graph.start[stand + 1]):
        beside = pattern[graph.neighbour[j]]
        if windows.shape[2] > 1:
            more += np.int64(clash(windows, new, beside)) - np.int64(clash(windows, old, beside))
        else:
            side = windows[beside, 1, 0]
            more += np.int64((will_be & side) != 0) - np.int64((was & side) != 0)
    return more


@inline
def try_sums(trial: Trial, size: int) -> None:
    """Apply the move to the patterns, and work out the forms that need no measure's own part."""
    board = trial.board
    move = board.move
    count = more = np.int64(0)
    for i in range(size):
        stand = move.stand[i]
        first = board.map.first_schedule[stand]
        count = _add_schedule(board, first + board.plan[stand], -1.0, count)
        count = _add_schedule(board, first + move.gene[i], 1.0, count)
        if board.sums.clashes >= 0:
            more += _more_clashes(board, stand, move.old[i], move.new[i])
        board.pattern[stand] = move.new[i]
    board.tally[0].listed = count
    if more:
        put(board, board.sums.clashes, board.values[board.sums.clashes] + more)
    if len(board.sums.mix):
        _spread(trial, np.int64(0))


@helper
def _spread(trial: Trial, first: int) -> None:
    """From the listed slots, from this one on, to those that are mixed from them."""
    board = trial.board
    mixed = trial.dependents.mixed
    count = board.tally[0].listed
    for i in range(first, count):
        slot = board.listed[np.uint64(i)]
        shift = board.trial[slot] - board.values[slot]
        for j in range(mixed.start[slot], mixed.start[slot + 1]):
            target = mixed.neighbour[j]
            board.trial[target] += trial.dependents.factor[j] * shift
            board.listed[np.uint64(count)] = target
            count += not board.is_listed[target]
            board.is_listed[target] = True
    board.tally[0].listed = count


@helper
def try_lowest(trial: Trial) -> None:
    """After `try_sums`. Most searches need these only for a move that they keep."""
    board = trial.board
    lowest = trial.dependents.lowest
    for slot in board.listed[: board.tally[0].listed]:
        for j in range(lowest.start[slot], lowest.start[slot + 1]):
            own = board.sums.lowest[lowest.neighbour[j]]
            if not board.is_listed[own[0]]:
                put(board, own[0], least_of(board.trial, own[1], own[2]))


@inline
def bound_parts(trial: Trial, size: int) -> None:
    """Ask each part whether the move touches it, and how much it could gain."""
    for part in trial.parts:
        if part.bound:
            part.touched = call(part.bound, part.work, size) != 0
        else:
            part.touched = 1
            for slot in range(part.first, part.end):
                trial.board.fall[slot] = np.inf


@inline
def try_part(trial: Trial, part: np.record, size: int) -> float:
    """Returns the effort."""
    first = trial.board.tally[0].listed
    effort = call(part.change, part.work, size)
    if len(trial.board.sums.mix):
        _spread(trial, first)
    return effort


@inline
def try_all(trial: Trial, size: int) -> None:
    try_sums(trial, size)
    try_lowest(trial)
    bound_parts(trial, size)
    for part in trial.parts:
        if part.touched:
            try_part(trial, part, size)


@inline
def score_change(trial: Trial) -> tuple[np.int64, float, float]:
    """In the count of broken limits, in the violation and in the penalty."""
    board = trial.board
    terms = trial.true_terms
    broken = np.int64(0)
    violation = penalty = 0.0
    for i in range(board.tally[0].listed):
        slot = board.listed[i]
        index = terms.first[slot]
        while index >= 0:
            term = terms.terms[np.uint64(index)]
            before = true_amount(term, board.values[slot])
            after = true_amount(term, board.trial[slot])
            if term.hard:
                broken += np.int64(after > 0) - np.int64(before > 0)
                violation += after - before
            else:
                penalty += after - before
            index = terms.next[np.uint64(index)]
    return broken, violation, penalty


@inline
def keep_move(trial: Trial, size: int) -> None:
    board = trial.board
    for part in trial.parts:
        if part.keep and part.touched:
            call(part.keep, part.work, size)
    for i in range(board.tally[0].listed):
        slot = board.listed[i]
        board.values[slot] = board.trial[slot]
        board.is_listed[slot] = False
    for i in range(size):
        board.plan[board.move.stand[i]] = board.move.gene[i]


@inline
def undo_move(board: Board, size: int) -> None:
    listed = board.listed
    trial = board.trial
    values = board.values
    is_listed = board.is_listed
    for i in range(board.tally[0].listed):
        slot = listed[i]
        trial[slot] = values[slot]
        is_listed[slot] = False
    set_patterns(board, board.move.old, size)
