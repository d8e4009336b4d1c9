"""The great deluge (Dueck 1993): take any move that keeps the penalty under a level, which falls.

zonation solve problems/thesis.toml --algorithm algorithms/great_deluge.py --out plan
"""

from typing import Any

import numpy as np

import zonation

MOVES = 2000  # in a generation
FALL = 0.002  # over the whole search, to this share of the first level


def search(problem: zonation.Problem, run: Any) -> None:
    state = run.state(run.start[0] if len(run.start) else problem.random_plans(1, run.rng)[0])
    stands, genes = np.nonzero(problem.allowed)
    first_level = state.penalty
    for _ in run.generations():
        level = first_level * FALL**run.share_done
        moves = run.rng.integers(len(stands), size=MOVES)
        for stand, gene in zip(stands[moves].tolist(), genes[moves].tolist(), strict=True):
            change = state.delta(stand, gene)
            room = max(level - state.penalty, 0)  # above the level, only a move that costs nothing will do
            if (change.violation, change.penalty) <= (0, room):  # hard limits come first
                state.apply(stand, gene)
