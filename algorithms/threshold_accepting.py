"""Threshold accepting (Dueck and Scheuer 1990): take any move that costs less than a threshold, which falls.

zonation solve problems/thesis.toml --algorithm algorithms/threshold_accepting.py --out plan
"""

from typing import Any

import numpy as np

import zonation

MOVES = 2000  # in a generation
FIRST, LAST = 0.5, 0.005  # thresholds, as shares of what a move changes in the first plan


def search(problem: zonation.Problem, run: Any) -> None:
    state = run.state(run.start[0] if len(run.start) else problem.random_plans(1, run.rng)[0])
    stands, genes = np.nonzero(problem.allowed)
    moves = run.rng.integers(len(stands), size=100)
    typical = np.abs(state.delta(stands[moves], genes[moves]).penalty).mean()
    for _ in run.generations():
        threshold = typical * FIRST * (LAST / FIRST) ** run.share_done
        moves = run.rng.integers(len(stands), size=MOVES)
        for stand, gene in zip(stands[moves].tolist(), genes[moves].tolist(), strict=True):
            change = state.delta(stand, gene)
            if (change.violation, change.penalty) < (0, threshold):  # hard limits come first
                state.apply(stand, gene)
