"""Try one part's own moves on a plan, and keep each that makes it no worse."""

import numpy as np

from zonation.kernels.jit import Kernel, kernel
from zonation.kernels.moves import Neighbourhood, uniform
from zonation.kernels.structs import U64, Struct, call_with
from zonation.kernels.trial import Trial, keep_move, score_change, try_all, undo_move


class Descent(Struct):
    trial: Trial
    options: Neighbourhood
    propose: Kernel
    proposing: int  # the address of its data
    random: U64


@kernel(seconds=2)
def descend(descent: Descent, moves: int) -> float:
    trial = descent.trial
    for _ in range(moves):
        seed = np.int64(uniform(descent.random) * 2.0**53)
        size = np.int64(call_with(descent.propose, descent.proposing, descent.options, seed))
        if size:
            try_all(trial, size)
            _, violation, penalty = score_change(trial)
            if violation < -1e-12 or (violation < 1e-12 and penalty <= 0):
                keep_move(trial, size)
            else:
                undo_move(trial.board, size)
    return 0.0
