"""The forest operators, as functions for DEAP. A `toolbox` from `deap_toolbox` gives each its problem and seed."""

from typing import Any

import numpy as np

from zonation.adapters.forest_operators import check_effort
from zonation.adapters.individuals import Individual, set_genes, set_later
from zonation.kernels.threads import in_background


def init_forest(toolbox: Any, n: int, effort: int | None = None) -> list[Individual]:
    """`n` good plans within the hard limits, each annealed afresh for `effort` moves: by default 1,000 a stand."""
    scorer = toolbox.scorer
    plans = scorer.forest_operators.sample(n, toolbox.rng(), check_effort(effort)) if n else []
    return [Individual.of(scorer.genome.of(plan), len(scorer.names)) for plan in plans]


def cx_region(toolbox: Any, first: Any, second: Any) -> tuple[Any, Any]:
    """Swap a compact region of the map between two individuals, in place; with no map, a group of stands."""
    scorer = toolbox.scorer
    plans, region = scorer.plans([first, second]), scorer.forest_operators.crossover().draw(toolbox.rng())
    plans[:, region] = plans[::-1, region]
    for individual, genes in zip((first, second), scorer.genome.of(plans), strict=True):
        set_genes(individual, genes.tolist())
    return first, second


def mut_local_search(toolbox: Any, individual: Any, effort: int | None = None) -> tuple[Any]:
    """Anneal an individual in place for `effort` moves, by default 500 a stand. For a front, it draws weights."""
    scorer, operators = toolbox.scorer, toolbox.scorer.forest_operators
    work, (job,) = operators.improving(scorer.plans([individual]), toolbox.rng(), check_effort(effort), None)
    walk = in_background(work, job, operators.threads)

    def genes() -> list[int]:
        found = walk()
        scorer.context.moves += found.moves
        return scorer.genome.of(found.plans[-1]).tolist()

    set_later(individual, genes)
    return (individual,)


def repair_limits(toolbox: Any, *individuals: Any, effort: int | None = None) -> tuple[Any, ...]:
    """Anneal those that break a hard limit, in place, until they first meet them all."""
    scorer = toolbox.scorer
    plans = scorer.forest_operators.repair(scorer.plans(np.array(individuals)), toolbox.rng(), check_effort(effort))
    for individual, genes in zip(individuals, scorer.genome.of(plans), strict=True):
        set_genes(individual, genes.tolist())
    return individuals
