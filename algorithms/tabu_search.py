"""Tabu search (Glover 1989): take the best of some sampled moves, and then leave that stand alone for a while.

zonation solve problems/thesis.toml --algorithm algorithms/tabu_search.py --out plan
"""

from typing import Any

import numpy as np

import zonation

SAMPLE, TENURE = 200, 15


def search(problem: zonation.Problem, run: Any) -> None:
    state = run.state(run.start[0] if len(run.start) else problem.random_plans(1, run.rng)[0])
    stands, genes = np.nonzero(problem.allowed)
    free_from = np.zeros(len(problem.forest))
    for generation in run.generations(default=2000):
        moves = run.rng.integers(len(stands), size=SAMPLE)
        change = state.delta(stands[moves], genes[moves])
        is_idle = state.plan[stands[moves]] == genes[moves]
        is_tabu = free_from[stands[moves]] > generation
        best = moves[np.lexsort((change.penalty, change.violation, is_tabu, is_idle))[0]]
        state.apply(stands[best], genes[best])  # the run keeps the best plan that the state passes
        free_from[stands[best]] = generation + TENURE
