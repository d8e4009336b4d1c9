"""Price and make the moves of a user's own search, which are given in the forest's order."""

import numpy as np

from zonation.kernels.jit import helper, kernel
from zonation.kernels.lagrangian import true_score
from zonation.kernels.structs import F64, I64, Bools, F64Rows, I64Rows, Struct
from zonation.kernels.trial import Trial, keep_move, score_change, try_all, undo_move

DONE, REFUSED = 0.0, 1.0  # a move is refused if it names no stand or no gene, or if a part has a fault
# Places in Pricing.figures.
PENALTY, VIOLATION, PENALTY_CHANGE, VIOLATION_CHANGE, BROKEN, EXCESS, BARRED, FIGURES = range(8)


class Pricing(Struct):
    trial: Trial
    whole_plan: I64
    place: I64  # of each stand on the map; -1 for a non-forest stand, whose gene stays 0
    choices: I64  # by stand
    allowed: Bools  # by schedule
    entry: I64  # by stand on the map: its place in the move that is being read, or -1
    figures: F64


class Moves(Struct):
    stands: I64Rows
    genes: I64Rows
    changes: F64Rows  # a row of penalties, and a row of violations


@helper
def _enlist(pricing: Pricing, size: int, stand: int, gene: int) -> int:
    """Add a stand to the move, and return its size. A stand that is given twice takes its last gene."""
    board = pricing.trial.board
    place = pricing.place[stand]
    if place < 0:
        return size
    if pricing.entry[place] < 0:
        pricing.entry[place] = size
        size += 1
    move = board.move
    i = pricing.entry[place]
    move.stand[i], move.gene[i], move.old[i] = place, gene, board.pattern[place]
    move.new[i] = board.map.patterns.of_schedule[board.map.first_schedule[place] + gene]
    return size


@helper
def _is_unknown(pricing: Pricing, stand: int, gene: int) -> bool:
    return not (0 <= stand < len(pricing.place) and 0 <= gene < pricing.choices[stand])


@helper
def _settle(pricing: Pricing, size: int, keep: bool) -> float:
    """Price the move that has been read, and keep it or take it back."""
    trial = pricing.trial
    figures = pricing.figures
    board = pricing.trial.board
    barred = 0
    for i in range(size):
        stand = board.move.stand[i]
        first, pricing.entry[stand] = board.map.first_schedule[stand], -1
        barred += np.int64(pricing.allowed[first + board.plan[stand]]) - pricing.allowed[first + board.move.gene[i]]
    try_all(trial, size)
    broken, excess, penalty = score_change(trial)
    figures[PENALTY_CHANGE] = penalty
    excess = figures[EXCESS] + excess if figures[BROKEN] + broken else 0.0
    figures[VIOLATION_CHANGE] = excess + (figures[BARRED] + barred) - figures[VIOLATION]
    if board.tally[0].fault or not keep:
        undo_move(board, size)
        return REFUSED if board.tally[0].fault else DONE
    keep_move(trial, size)
    for i in range(size):
        pricing.whole_plan[board.map.stands[board.move.stand[i]]] = board.move.gene[i]
    for place in board.edited[: board.tally[0].edited]:
        pricing.whole_plan[len(pricing.place) + place], board.is_edited[place] = board.extra[place], False
    board.tally[0].edited = 0
    figures[BARRED] += barred
    count, excess, penalty = true_score(trial.true_terms.terms, board.values)
    figures[BROKEN] = count
    figures[EXCESS] = excess
    figures[PENALTY] = penalty
    figures[VIOLATION] = figures[EXCESS] + figures[BARRED]
    return DONE


@kernel(seconds=2)
def price_one(pricing: Pricing, stand: int, gene: int, keep: int) -> float:
    if _is_unknown(pricing, stand, gene):
        return REFUSED
    return _settle(pricing, _enlist(pricing, np.int64(0), stand, gene), keep != 0)


@kernel(seconds=0.5)
def price_many(pricing: Pricing, moves: Moves, keep: int) -> float:
    stands = moves.stands
    genes = moves.genes
    for row in range(len(stands)):
        for i in range(stands.shape[1]):
            if _is_unknown(pricing, stands[row, i], genes[row, i]):
                return REFUSED
        size = np.int64(0)
        for i in range(stands.shape[1]):
            size = _enlist(pricing, size, stands[row, i], genes[row, i])
        if _settle(pricing, size, keep != 0):
            return REFUSED
        moves.changes[0, row] = pricing.figures[PENALTY_CHANGE]
        moves.changes[1, row] = pricing.figures[VIOLATION_CHANGE]
    return DONE
