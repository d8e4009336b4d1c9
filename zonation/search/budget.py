"""What a search may spend."""

from dataclasses import astuple, dataclass, replace
from math import inf, isfinite
from typing import Any

import numpy as np

from zonation.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Budget:
    """A search ends when any of these is used up. Each is infinite unless it is given."""

    generations: float = inf
    seconds: float = inf
    evaluations: float = inf  # of whole plans and of single moves together

    @staticmethod
    def of(generations: int | None = None, time_limit: float | None = None, evaluations: int | None = None) -> "Budget":
        """From the public keywords."""
        check_count("generations", generations)
        check_count("evaluations", evaluations)
        check_seconds(time_limit)
        given = {"generations": generations, "seconds": time_limit, "evaluations": evaluations}
        return Budget(**{name: plain(most) for name, most in given.items() if most is not None})

    def keywords(self) -> dict[str, Any]:
        names = ("generations", "time_limit", "evaluations")
        return {name: most if isfinite(most) else None for name, most in zip(names, astuple(self), strict=True)}

    def or_generations(self, count: float) -> "Budget":
        """For an algorithm's own default, where the user has set no end."""
        return replace(self, generations=count) if self == Budget() else self

    @property
    def is_timed(self) -> bool:
        return isfinite(self.seconds)

    @property
    def counts_evaluations(self) -> bool:
        return isfinite(self.evaluations)

    @property
    def planned(self) -> int | None:
        """The generations to make, or None if only the clock or the evaluations end the search."""
        return int(self.generations) if isfinite(self.generations) else None

    def share_of(self, generations: float, seconds: float, evaluations: float) -> float:
        return max(generations / self.generations, seconds / self.seconds, evaluations / self.evaluations)


def plain(value: Any) -> Any:
    """A float32 would round every clock reading that it is added to, and JSON can't hold NumPy's numbers."""
    return value.item() if isinstance(value, np.generic) else value


def check_count(name: str, count: int | None, least: int = 1) -> None:
    if count is not None and not (isinstance(count, int | np.integer) and least <= count < 2**63):
        raise InputError(f"{name}: {count!r} is out of range. Give a whole number, {least} or more.")


def check_seconds(seconds: float | None) -> None:
    if seconds is not None and not (isfinite(seconds) and seconds > 0):
        raise InputError(f"time limit: {seconds!r} is out of range. Give seconds, more than 0.")
