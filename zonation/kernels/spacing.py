"""Whether a stand's cuts fit among the openings around it, under a limit on their size."""

from typing import Annotated

import numpy as np

from zonation.kernels.jit import helper, inline
from zonation.kernels.layout import Graph
from zonation.kernels.moves import uniform
from zonation.kernels.structs import F64, I64, U32, U64, Struct

FITS, FOREIGN = -1, -2  # in place of a stand that is in the way. The second is for one that can't be moved
Bits = Annotated[np.ndarray, np.uint64, 2]  # a row of words, with a bit for each green-up window
ONE = np.uint64(1)


class Ground(Struct):
    """What is open in one lane's part of the map."""

    graph: Graph
    area: F64  # infinite for a stand that borders another lane, beyond which nothing is known
    limit: float
    cuts: Bits  # by pattern: its new cuts
    opens: Bits  # those, and its cutover
    lifted: U32  # by stand: a pattern with its cutover alone
    is_open: Bits  # by stand
    mark: I64  # by stand, and then the last one that was used
    queue: U32
    known: U64  # the windows that a stand fits in, and then those that it doesn't
    visited: I64


@inline
def set_open(ground: Ground, stand: int, pattern: int) -> None:
    for word in range(ground.is_open.shape[1]):
        ground.is_open[stand, word] = ground.opens[pattern, word]


@inline
def _overflow(ground: Ground, stand: int, word: int, bit: np.uint64) -> int:
    """0 if a cut then is within the limit. Or else how many stands of its opening are queued, itself first."""
    graph = ground.graph
    mark = ground.mark
    queue = ground.queue
    mark[-1] += 1
    visit = mark[stand] = mark[-1]
    queue[0] = stand
    total = ground.area[stand]
    done = 0
    found = 1
    while done < found and total <= ground.limit:
        own = queue[done]
        done += 1
        for i in range(graph.start[own], graph.start[own + 1]):
            other = graph.neighbour[i]
            if ground.is_open[other, word] & bit and mark[other] != visit:
                mark[other], queue[found] = visit, other
                total += ground.area[other]
                found += 1
    ground.visited[0] += done
    return found if total > ground.limit else 0


@helper
def obstacle(ground: Ground, stand: int, pattern: int, random: np.ndarray) -> int | np.int64:
    """A stand, drawn at random, whose cut keeps this one from taking the pattern."""
    for word in range(ground.is_open.shape[1]):
        own = ground.is_open[stand, word] & ~ground.opens[ground.lifted[stand], word]
        wanted = ground.cuts[pattern, word] & ~own
        while wanted:
            bit = wanted & (~wanted + ONE)  # the lowest
            wanted ^= bit
            found = _overflow(ground, stand, word, bit)
            if found == 1:
                return FOREIGN
            if found > 1:
                other = ground.queue[1 + int(uniform(random) ** 2 * (found - 1))]
                if ground.opens[ground.lifted[other], word] & bit:
                    return FOREIGN
                return np.int64(other)
    return FITS


@helper
def first_that_fits(ground: Ground, stand: int, patterns: np.ndarray, first: int, end: int) -> int:
    """Its place among these patterns, or -1."""
    words = ground.is_open.shape[1]
    known = ground.known
    for word in range(2 * words):
        known[word] = 0
    for place in range(first, end):
        cuts = ground.cuts[patterns[place]]
        barred = np.uint64(0)
        for word in range(words):
            barred |= cuts[word] & known[words + word]
        for word in range(words):
            wanted = cuts[word] & ~known[word]
            while wanted and not barred:
                bit = wanted & (~wanted + ONE)  # the lowest
                wanted ^= bit
                barred = bit if _overflow(ground, stand, word, bit) else barred
                known[word + words * (barred != 0)] |= bit
        if not barred:
            ground.visited[0] += (place - first) // 8
            return place
    ground.visited[0] += (end - first) // 8
    return -1
