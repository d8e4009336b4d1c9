"""A joint sum in a whole plan, and its change under a move."""

import numpy as np

from zonation.kernels.board import UNTOUCHED, put
from zonation.kernels.jit import inline, kernel
from zonation.kernels.land import Land, crosses, is_in, swap_gene, swap_genes
from zonation.kernels.layout import Graph
from zonation.kernels.structs import F64, U32, Struct


class JointSets(Struct):
    """Each set of two or more has an entry under each of its stands, which lists the others in rising order."""

    alone: F64  # by stand
    reach: F64  # by stand: the most that it can shift the sum
    start: U32  # by stand: its first entry
    amount: F64  # by entry
    others: Graph


class JointWork(Struct):
    land: Land
    sets: JointSets
    slot: int


@inline
def _is_whole(work: JointWork, entry: int, layer: int) -> np.uint8:
    """With no branch: which stands are inside is hard to predict."""
    others = work.sets.others
    whole = np.uint8(1)
    for j in range(others.start[entry], others.start[entry + 1]):
        whole &= is_in(work.land, others.neighbour[j], layer)
    return whole


@kernel(seconds=0.6)
def whole_joint(work: JointWork, _: int) -> float:
    sets = work.sets
    for layer in range(work.land.inside.shape[1]):
        total = 0.0
        for stand in range(len(sets.alone)):
            if not is_in(work.land, stand, layer):
                continue
            total += sets.alone[stand]
            for entry in range(sets.start[stand], sets.start[stand + 1]):
                if stand < sets.others.neighbour[sets.others.start[entry]]:  # each set once
                    total += sets.amount[entry] * _is_whole(work, entry, layer)
        work.land.board.values[work.slot + layer] = total
    return 0.0


@kernel()
def bound_joint(work: JointWork, size: int) -> float:
    board = work.land.board
    touched = False
    for layer in range(work.land.inside.shape[1]):
        fall = 0.0
        for i in range(size):
            fall += work.sets.reach[board.move.stand[i]] * (crosses(work.land, i, layer) != 0)
        board.fall[work.slot + layer] = fall if fall else UNTOUCHED
        touched |= fall > 0
    return touched


@kernel(seconds=0.6)
def change_joint(work: JointWork, size: int) -> float:
    board = work.land.board
    sets = work.sets
    effort = np.int64(0)
    for i in range(size):
        stand = board.move.stand[i]
        for layer in range(work.land.inside.shape[1]):
            sign = crosses(work.land, i, layer)
            if sign:
                total = sets.alone[stand]
                for entry in range(sets.start[stand], sets.start[stand + 1]):
                    total += sets.amount[entry] * _is_whole(work, entry, layer)
                put(board, work.slot + layer, board.trial[work.slot + layer] + sign * total)
                effort += np.int64(sets.start[stand + 1]) - np.int64(sets.start[stand])
        swap_gene(board, i)
    swap_genes(board, size)
    return effort / 3
