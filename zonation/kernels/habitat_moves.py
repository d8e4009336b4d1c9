"""Moves that reshape a habitat: a stand at its edge, a block of stands, or a whole patch.

Under a floor on the size of patches, no single stand can start a patch, nor leave one that is just large enough.
So a move goes on until the patches around it have grown to the floor, have joined another, or are gone.

A move is made on the board as it is built, and is taken back at the end.
"""

import numpy as np

from zonation.kernels.board import set_patterns
from zonation.kernels.evaluate import clash
from zonation.kernels.jit import helper, inline, kernel
from zonation.kernels.land import Land, begin_survey, is_in, patch_area, swap_gene, swap_genes
from zonation.kernels.moves import Neighbourhood, below, uniform

NONE = -1
TRADING = 0.5  # the share of moves that give up some land for what they take
AT_AN_EDGE = 0.8  # the share of changes that start there
GOING_ON = 0.4  # the chance that a block takes a second stand
LONG_BLOCK = 0.8  # and then each further one
REGROWING = 0.5  # the share of remnants under the floor that grow again. The others are dropped
DRAWS = 40  # for a stand to start from
RIVALS = 3  # of so many stands beside a block, the most enclosed one joins it
CLASH_TRIES, SKIPS = 6, 4


@inline
def _any_neighbour(land: Land, stand: int) -> np.int64:
    """Or itself, if it has none."""
    graph = land.board.map.graph
    first = np.int64(graph.start[stand])
    degree = np.int64(graph.start[stand + 1]) - first
    return np.int64(graph.neighbour[first + below(land.random, degree)]) if degree else np.int64(stand)


@helper
def _enclosure(land: Land, stand: int, layer: int) -> float:
    """The share of its neighbours that are on the habitat's other side."""
    graph = land.board.map.graph
    own = is_in(land, stand, layer)
    others = 0
    for j in range(graph.start[stand], graph.start[stand + 1]):
        others += is_in(land, graph.neighbour[j], layer) != own
    return others / max(graph.start[stand + 1] - graph.start[stand], 1)


@inline
def _clashes(land: Land, stand: int, pattern: int) -> bool:
    board = land.board
    graph = board.map.graph
    found = False
    for j in range(graph.start[stand], graph.start[stand + 1]):
        found |= clash(board.map.patterns.windows, pattern, board.pattern[graph.neighbour[j]])
    return found


@helper
def _turn_over(land: Land, options: Neighbourhood, stand: int, layer: int, size: np.int64) -> np.int64:
    """Add a stand to the move, with a schedule on the other side, if it has one. Returns the move's size.

    It prefers a schedule that is promising, and that isn't open together with a neighbour.
    """
    board = land.board
    move = board.move
    if size == len(move.stand) or not land.may_change[stand]:
        return size
    first = options.menu_start[stand]
    choices = options.menu_start[stand + 1] - first
    row = board.map.first_schedule[stand]
    own = is_in(land, stand, layer)
    place = below(land.random, min(choices, SKIPS) if len(options.ranked) else choices)
    tries = 0
    for _ in range(choices):
        gene = options.menu[first + place]
        place = place + 1 if place + 1 < choices else 0
        if land.inside[row + gene, layer] == own:
            continue
        pattern = board.map.patterns.of_schedule[row + gene]
        is_clear = choices == 2 or not _clashes(land, stand, pattern)
        if is_clear or tries == 0:
            move.gene[size] = gene
            move.new[size] = pattern
        tries += 1
        if is_clear or tries == CLASH_TRIES:
            break
    if tries == 0:
        return size
    move.stand[size] = stand
    move.old[size] = board.pattern[stand]
    board.pattern[stand] = move.new[size]
    land.may_change[stand] = False  # no stand is listed twice
    swap_gene(board, size)
    return size + 1


@helper
def _beside(land: Land, block: np.ndarray, layer: int) -> np.int64:
    """A stand that could join this block from the other side, or NONE."""
    own = is_in(land, block[0], layer)
    best = np.int64(NONE)
    most = -1.0
    rivals = 0
    for _ in range(DRAWS):
        other = _any_neighbour(land, block[below(land.random, len(block))])
        if land.may_change[other] and is_in(land, other, layer) != own:
            enclosure = _enclosure(land, other, layer)
            if enclosure > most:
                best = other
                most = enclosure
            rivals += 1
            if rivals == RIVALS:
                break
    return best


@helper
def _turn_block(land: Land, options: Neighbourhood, layer: int, size: np.int64, side: int) -> np.int64:
    """One stand or a few neighbours, which are on this side, or on either for NONE."""
    at_an_edge = uniform(land.random) < AT_AN_EDGE
    first = size
    for _ in range(DRAWS):
        stand = np.int64(options.free[below(land.random, len(options.free))])
        is_inside = is_in(land, stand, layer)
        if side != NONE and is_inside != side:
            continue
        if not at_an_edge or is_in(land, _any_neighbour(land, stand), layer) != is_inside:
            size = _turn_over(land, options, stand, layer, size)
            break
    chance = GOING_ON
    while size > first and uniform(land.random) < chance:
        chance = LONG_BLOCK
        stand = _beside(land, land.board.move.stand[first:size], layer)
        if stand == NONE:
            break
        size = _turn_over(land, options, stand, layer, size)
    return size


@helper
def _mend(land: Land, options: Neighbourhood, origin: int, layer: int, size: np.int64, grows: bool) -> np.int64:
    """If this stand's patch is under the floor, grow it or drop it, as far as its stands may change."""
    floor = land.floor[layer]
    failures = 0
    while failures < RIVALS:
        begin_survey(land)
        if patch_area(land, origin, layer, floor) >= floor:
            break
        patch = land.queue[: land.counts[0].found]
        if not grows:
            for stand in patch:
                size = _turn_over(land, options, np.int64(stand), layer, size)
            break
        before = size
        other = _beside(land, patch, layer)
        if other != NONE:
            size = _turn_over(land, options, other, layer, size)
        failures += size == before
    return size


@helper
def _keep_to_floor(land: Land, options: Neighbourhood, layer: int, size: np.int64) -> np.int64:
    graph = land.board.map.graph
    regrows = uniform(land.random) < REGROWING
    for i in range(size):
        stand = np.int64(land.board.move.stand[i])
        if is_in(land, stand, layer):
            size = _mend(land, options, stand, layer, size, stand >= 0)
            continue
        for j in range(graph.start[stand], graph.start[stand + 1]):
            size = _mend(land, options, np.int64(graph.neighbour[j]), layer, size, regrows)
    return size


@kernel(seconds=3)
def reshape(land: Land, options: Neighbourhood, seed: int) -> float:
    """Fill in a move, and return how many stands it changes."""
    board = land.board
    land.random[0] = seed
    layer = below(land.random, land.inside.shape[1])
    size = _turn_block(land, options, layer, np.int64(0), np.int64(NONE))
    if size and uniform(land.random) < TRADING:
        size = _turn_block(land, options, layer, size, np.int64(is_in(land, board.move.stand[0], layer)))
    if land.floor[layer] > 0:
        size = _keep_to_floor(land, options, layer, size)
    swap_genes(board, size)
    set_patterns(board, board.move.old, size)
    for i in range(size):
        land.may_change[board.move.stand[i]] = True
    return size
