"""Tabu search (Glover 1989) on the bare problem: take the best sampled change, and then leave that stand alone.

zonation solve problems/thesis.toml --algorithm algorithms/tabu_search.py --out plan
"""

from typing import Any

import numpy as np

import zonation

SAMPLE, TENURE = 200, 15


def search(problem: zonation.Problem, run: Any) -> None:
    plan = problem.random_plans(1, run.rng)[0]
    stands, choices = np.nonzero(problem.allowed)
    free_from = np.zeros(len(plan))
    for generation in run.generations(default=2000):
        moves = run.rng.permutation(np.flatnonzero(plan[stands] != choices))[:SAMPLE]
        neighbours = np.tile(plan, (len(moves), 1))
        neighbours[np.arange(len(moves)), stands[moves]] = choices[moves]
        found = run.evaluate(neighbours)  # the run keeps the best plan that it sees, tabu or not
        is_tabu = free_from[stands[moves]] > generation
        best = np.lexsort((found.penalty, found.violation, is_tabu))[0]
        plan, free_from[stands[moves[best]]] = neighbours[best], generation + TENURE
