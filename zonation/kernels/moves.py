"""The annealer's proposals: which stands change, and to what."""

from typing import NamedTuple

import numpy as np

from zonation.kernels.jit import inline
from zonation.kernels.tables import Graph

LONGEST_MOVE = 32


class Options(NamedTuple):
    """What may change, over the forested stands."""

    free: np.ndarray  # the stands with a choice, by rising volume
    allowed: np.ndarray  # (stand, choice)
    menu: np.ndarray  # (stand, k): its k-th allowed choice
    menu_size: np.ndarray
    mix: np.ndarray  # cumulative shares of single changes, far swaps, like-for-like swaps and neighbour swaps


class Move(NamedTuple):
    stand: np.ndarray
    old: np.ndarray
    new: np.ndarray


@inline
def uniform(state: np.ndarray) -> float:
    """A number in [0, 1) from SplitMix64, whose one word of state is easy to checkpoint."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(z >> np.uint64(11)) * 2.0**-53


@inline
def _below(state: np.ndarray, count: int) -> int:
    return int(uniform(state) * count)


@inline
def _another_choice(options: Options, stand: int, current: int, state: np.ndarray) -> int:
    last = options.menu_size[stand] - 1
    choice = options.menu[stand, _below(state, last)]
    return options.menu[stand, last] if choice == current else choice


@inline
def propose(options: Options, graph: Graph, plan: np.ndarray, move: Move, state: np.ndarray) -> int:
    """Fill in a move and return how many stands it changes: 0 if the draw gave no allowed move."""
    kind, count = uniform(state), len(options.free)
    rank = _below(state, count)
    stand = options.free[rank]
    old = plan[stand]
    move.stand[0], move.old[0] = stand, old
    if kind < options.mix[0]:
        move.new[0] = _another_choice(options, stand, old, state)
        return 1
    if kind >= options.mix[3]:
        move.new[0] = _another_choice(options, stand, old, state)
        return _kempe_chain(options, graph, plan, move)
    if kind < options.mix[1]:
        other = options.free[_below(state, count)]
    elif kind < options.mix[2]:  # stands of like volume swap with little harm to the flow
        other = options.free[min(max(rank + _below(state, 41) - 20, 0), count - 1)]
    else:
        degree = np.int64(graph.start[stand + 1]) - np.int64(graph.start[stand])
        if degree == 0:
            return 0
        other = graph.neighbour[graph.start[stand] + _below(state, degree)]
    new = plan[other]
    if new == old or not (options.allowed[stand, new] and options.allowed[other, old]):
        return 0
    move.new[0], move.stand[1], move.old[1], move.new[1] = new, other, new, old
    return 2


@inline
def _kempe_chain(options: Options, graph: Graph, plan: np.ndarray, move: Move) -> int:
    """Swap two periods along a chain of neighbours, which adds no conflict between those periods."""
    if move.old[0] == 0 or move.new[0] == 0:
        return 1
    size, done = 1, 0
    while done < size:
        stand, old, new = move.stand[done], move.old[done], move.new[done]
        done += 1
        for i in range(graph.start[stand], graph.start[stand + 1]):
            other = graph.neighbour[i]
            if plan[other] != new:
                continue
            known = False
            for j in range(size):
                known |= move.stand[j] == other
            if known:
                continue
            if size == LONGEST_MOVE or not options.allowed[other, old]:
                return 0
            move.stand[size], move.old[size], move.new[size] = other, new, old
            size += 1
    return size
