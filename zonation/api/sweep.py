"""See what one goal's weight does, as the thesis did to find its weights."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import pandas as pd

from zonation.api.notebook_progress import in_notebook
from zonation.api.problem import Problem
from zonation.api.solve import solve
from zonation.errors import InputError
from zonation.search.run import Progress


def sweep(
    problem: Problem,
    goal: str | Sequence[str],
    weights: Sequence[float],
    algorithm: Any = "anneal",
    *,
    seed: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    workers: int | None = None,
    runs: int = 1,
    cluster: str | Executor | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Solve once for each weight of a goal, or of several goals together. Returns a row for each weight and run.

    The other arguments are those of `solve`, and hold for each weight.
    """
    names = [goal] if isinstance(goal, str) else list(goal)
    if not len(weights):
        raise InputError("weights: give one or more to try.")
    problems = [problem.with_weights(dict.fromkeys(names, weight)) for weight in weights]
    tables = []
    with in_notebook(progress, "Sweeping") as told:
        for done, (weight, weighted) in enumerate(zip(weights, problems, strict=True), 1):
            budget: dict[str, Any] = {"time_limit": time_limit, "generations": generations, "workers": workers}
            result = solve(weighted, algorithm, seed=seed, runs=runs, cluster=cluster, **budget)
            table = result.runs
            if table is None:
                table = weighted.model.frame(result.values[None]).assign(
                    feasible=result.feasible, seconds=result.seconds
                )
                table.insert(0, "seed", result.seed)
            tables.append(table.set_index(pd.Index([weight] * len(table), name="weight")))
            if told:
                told(done / len(weights), result.penalty)
    return pd.concat(tables)
