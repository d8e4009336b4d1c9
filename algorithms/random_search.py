"""The smallest plug-in, and a floor for any other: score random plans.

zonation solve problems/thesis.toml --algorithm algorithms/random_search.py --out plan
"""

from typing import Any

import zonation


def search(problem: zonation.Problem, run: Any) -> None:
    for _ in run.generations():
        run.evaluate(problem.random_plans(run.population or 100, run.rng))
