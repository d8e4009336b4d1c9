"""What an adapter knows of the search that it works in."""

from typing import Any

import numpy as np

from zonation.adapters.genetics import MUTATION_RATE, POPULATION, check_settings
from zonation.errors import InputError, suggest

OPERATORS = ("plain", "forest")
FOREST_OPERATORS = ("the first plans", "the crossover", "the local search", "the repair")
SAMPLING, CROSSOVER, LOCAL_SEARCH, REPAIR = FOREST_OPERATORS


def check_operators(kind: str) -> str:
    if (word := str(kind).strip().lower()) not in OPERATORS:
        raise InputError(f"operators: {kind!r} is unknown. {suggest(str(kind), OPERATORS)}")
    return word


def check_kind(kind: str, mutation_rate: float, effort: int | None) -> str:
    """The kind of operators, given that each has a setting which the other lacks."""
    check_settings(POPULATION, mutation_rate)
    if (kind := check_operators(kind)) == "forest" and mutation_rate != MUTATION_RATE:
        raise InputError("Forest operators have no mutation rate. Leave it out, or set their `effort`.")
    if kind == "plain" and effort is not None:
        raise InputError('effort: is for the local search of "forest" operators. Choose those, or leave it out.')
    return kind


class SearchContext:
    """This one is the user's own loop, which has no budget. Under `solve`, `pareto` and `compare` it is their Run."""

    def __init__(self) -> None:
        self.operators = "plain"
        self.workers: int | None = None
        self.unseeded: np.ndarray | None = None  # the plans to start from, until a population has taken them
        self.scored = self.moves = 0  # whole plans by an adapter, and moves by the local search
        self.operators_used: set[str] = set()  # of the forest operators

    def most_effort(self, jobs: int, share: float) -> float:
        """For each of so many local searches, if together they may have this share of the whole budget."""
        return np.inf

    def must_stop(self) -> bool:
        return False

    @property
    def seconds_left(self) -> float:
        return np.inf

    def take_start(self, most: int) -> np.ndarray | None:
        """The plans to start from, once. If there are too many, an even spread of them from the best on."""
        plans, self.unseeded = self.unseeded, None
        return None if plans is None else plans[np.linspace(0, len(plans) - 1, min(most, len(plans))).astype(int)]

    def __reduce__(self) -> tuple[Any, ...]:
        return SearchContext, ()  # a search stays in its own process
