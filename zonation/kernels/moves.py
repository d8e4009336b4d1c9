"""The annealer's proposals: which stands change, and to which schedules."""

from typing import Annotated

import numpy as np

from zonation.kernels.board import Board
from zonation.kernels.evaluate import clash
from zonation.kernels.jit import helper, inline
from zonation.kernels.layout import RESERVE
from zonation.kernels.structs import F64, I64, U16, U32, Struct, U32Rows

LONGEST_MOVE = 32
MOVE_ROOM = 256  # for a measure's own moves, such as a whole patch. A chain finds that it is too long by overrunning
IN_CHAIN = 2**32 - 1  # stands in for the pattern of a stand that a chain has reached
LIKE_SIZE = 20  # stands this many places apart, by size, count as alike
EJECTION_TRIES = 24  # schedules looked at for each neighbour that has to make way
EJECTION_SKIPS = 6  # at most this many of the most promising are passed over, for variety
# The kinds of move, as places in Neighbourhood.mix.
SINGLE, FAR_SWAP, LIKE_SWAP, NEIGHBOUR_SWAP, KEMPE_CHAIN, DOUBLE, EJECTION, RANKED, RANKED_EJECTION, RANKED_DOUBLE = (
    range(10)
)


class Neighbourhood(Struct):
    """What may change, over the stands on the map."""

    mix: F64  # the cumulative share of each kind of move
    free: U32  # the stands with a choice, by rising size
    menu_start: I64
    menu: U16  # each stand's allowed genes; where there are shadow prices, the most promising first
    # (stand, pattern): its allowed schedule with that pattern, or -1. Only swaps read it.
    gene_for: Annotated[np.ndarray, np.int32, 2]
    ranked: U32Rows  # (stand, gene): alternatives to each stand's most promising schedule, by rising reduced cost
    reduced_cost: F64


def no_choices() -> Neighbourhood:
    """For moves that leave every stand's schedule as it is."""
    return Neighbourhood(
        mix=np.ones(RANKED_DOUBLE + 1),
        free=np.empty(0, np.uint32),
        menu_start=np.empty(0, np.int64),
        menu=np.empty(0, np.uint16),
        gene_for=np.empty((0, 0), np.int32),
        ranked=np.empty((0, 2), np.uint32),
        reduced_cost=np.empty(0),
    )


@inline
def uniform(state: np.ndarray) -> float:
    """A number in [0, 1) from SplitMix64, whose one word of state is easy to checkpoint."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(z >> np.uint64(11)) * 2.0**-53


@inline
def below(state: np.ndarray, count: int) -> int:
    return int(uniform(state) * count)


@inline
def _another_gene(options: Neighbourhood, stand: int, current: int, state: np.ndarray) -> int:
    first = options.menu_start[stand]
    last = options.menu_start[stand + 1] - 1
    gene = options.menu[np.uint64(first + below(state, last - first))]
    return options.menu[np.uint64(last)] if gene == current else gene


@inline
def _put(board: Board, place: int, stand: int, gene: int) -> None:
    move = board.move
    move.stand[place], move.gene[place], move.old[place] = stand, gene, board.pattern[stand]
    move.new[place] = board.map.patterns.of_schedule[board.map.first_schedule[stand] + gene]


@inline
def propose(options: Neighbourhood, board: Board, state: np.ndarray, candidates: int) -> int:
    """Fill in a move and return how many stands it changes: 0 if the draw gave no allowed move.

    Ranked moves draw from the first `candidates` alternatives.
    """
    kind = uniform(state)
    count = len(options.free)
    mix = options.mix
    graph = board.map.graph
    plan = board.plan
    pattern = board.pattern
    move = board.move
    if kind >= mix[EJECTION]:
        size = 1 + (kind >= mix[RANKED_EJECTION])
        for place in range(size):
            rank = np.uint64(uniform(state) ** 2 * candidates)
            stand = options.ranked[rank, 0]
            gene = options.ranked[rank, 1]
            if plan[stand] == gene:
                gene = options.menu[options.menu_start[stand]]
            _put(board, place, stand, gene)
        if mix[RANKED] <= kind < mix[RANKED_EJECTION]:
            return _eject(options, board, state, kind)
        return 1 if move.stand[0] == move.stand[size - 1] else 2
    place = below(state, count)
    stand = options.free[np.uint64(place)]
    if kind < mix[SINGLE] or kind >= mix[NEIGHBOUR_SWAP]:
        first, second = np.int64(0), np.int64(1)  # Numba would compile `_put` again for each literal
        _put(board, first, stand, _another_gene(options, stand, plan[stand], state))
        if kind < mix[SINGLE]:
            return 1
        if kind < mix[KEMPE_CHAIN]:
            return _kempe_chain(options.gene_for, board)
        if kind >= mix[DOUBLE]:
            return _eject(options, board, state, kind)
        other = options.free[np.uint64(below(state, count))]
        _put(board, second, other, _another_gene(options, other, plan[other], state))
        return 1 if other == stand else 2
    if kind < mix[FAR_SWAP]:
        other = options.free[np.uint64(below(state, count))]
    elif kind < mix[LIKE_SWAP]:  # stands of like size swap with little harm to the flow
        other = options.free[np.uint64(min(max(place + below(state, 2 * LIKE_SIZE + 1) - LIKE_SIZE, 0), count - 1))]
    else:
        degree = np.int64(graph.start[stand + 1]) - np.int64(graph.start[stand])
        if degree == 0:
            return 0
        other = graph.neighbour[graph.start[stand] + below(state, degree)]
    old = pattern[stand]
    new = pattern[other]
    if new == old or options.gene_for[stand, new] < 0 or options.gene_for[other, old] < 0:
        return 0
    move.stand[0], move.gene[0], move.old[0], move.new[0] = stand, options.gene_for[stand, new], old, new
    move.stand[1], move.gene[1], move.old[1], move.new[1] = other, options.gene_for[other, old], new, old
    return 2


@inline
def _kempe_chain(gene_for: np.ndarray, board: Board) -> int:
    """Swap two patterns along a chain of neighbours, which adds no conflict between stands that have them."""
    graph = board.map.graph
    members = board.map.patterns.members
    pattern = board.pattern
    move = board.move
    if members[RESERVE, move.old[0]] or members[RESERVE, move.new[0]]:
        return 1
    size = 1
    done = 0
    pattern[move.stand[0]] = IN_CHAIN
    while done < size <= LONGEST_MOVE:
        stand = move.stand[done]
        old = move.old[done]
        new = move.new[done]
        if gene_for[stand, new] < 0:
            break
        move.gene[done], found = gene_for[stand, new], size
        done += 1
        for i in range(graph.start[stand], graph.start[stand + 1]):  # no branch: which will match is hard to predict
            move.stand[np.uint64(found)] = other = graph.neighbour[i]
            found += (pattern[other] == new) & (found <= LONGEST_MOVE)
        for j in range(size, found):
            move.old[j], move.new[j], pattern[move.stand[j]] = new, old, IN_CHAIN
        size = found
    for j in range(size):
        pattern[move.stand[j]] = move.old[j]
    return size if done == size else 0


@helper
def _eject(options: Neighbourhood, board: Board, state: np.ndarray, kind: float) -> int:
    """Move each neighbour that the first change would clash with to a schedule that clashes with nothing."""
    menu_start = options.menu_start
    menu = options.menu
    ranked = kind >= options.mix[EJECTION]
    first_schedule = board.map.first_schedule
    graph = board.map.graph
    patterns = board.map.patterns
    pattern = board.pattern
    move = board.move
    size = 1
    stand = move.stand[0]
    pattern[stand] = move.new[0]
    for i in range(graph.start[stand], graph.start[stand + 1]):
        other = graph.neighbour[i]
        if size == LONGEST_MOVE or not clash(patterns.windows, move.new[0], pattern[other]):
            continue
        choices = menu_start[other + 1] - menu_start[other]
        offset = int(uniform(state) ** 2 * (min(choices, EJECTION_SKIPS) if ranked else choices))
        for tried in range(min(choices, EJECTION_TRIES)):
            gene = menu[menu_start[other] + (offset + tried) % choices]
            new = patterns.of_schedule[first_schedule[other] + gene]
            clear = True
            for j in range(graph.start[other], graph.start[other + 1]):
                clear &= not clash(patterns.windows, new, pattern[graph.neighbour[j]])
            if clear:
                move.stand[size], move.gene[size], move.old[size], move.new[size] = other, gene, pattern[other], new
                pattern[other] = new
                size += 1
                break
    for i in range(size):
        pattern[move.stand[i]] = move.old[i]
    return size
