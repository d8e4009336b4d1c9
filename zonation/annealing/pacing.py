"""What every kind of chain does alike: it cools for an effort, and so for a time or a count of moves too."""

from abc import ABC, abstractmethod
from itertools import pairwise
from time import perf_counter

import numpy as np

from zonation.model.model import Model

SLICE = 0.05  # seconds between looks at the clock
TRY_SLICES, WITHIN_SLICES = 5, 10


class PacedChain(ABC):
    model: Model
    pace: float  # effort a second
    effort_a_try = 1.0

    @abstractmethod
    def cool(self, first: float, last: float, moves: int) -> None:
        """Spend the effort of this many plain moves, while the cooling goes from `first` to `last`, of 1."""

    @property
    @abstractmethod
    def best(self) -> np.ndarray: ...

    @property
    @abstractmethod
    def moves_tried(self) -> int: ...

    @abstractmethod
    def saved(self) -> dict[str, np.ndarray]: ...

    @abstractmethod
    def restore(self, saved: dict[str, np.ndarray]) -> None:
        """Raises ValueError if a kernel could not safely go on from these arrays."""

    def cool_for(self, first: float, last: float, seconds: float) -> None:
        """The same, with as many moves as fit in the time."""
        end = perf_counter() + seconds
        while first < last:
            now = perf_counter()
            left = end - now
            span = min(left, SLICE, seconds / 5)
            # Once the time is up, one slice takes the rest: shares of what remains would never add up to it.
            upto = last if left <= 0 or span > 0.8 * left else first + (last - first) * span / left
            moves = max(int(self.pace * span), 2)
            self.cool(first, upto, moves)
            first, self.pace = upto, moves / (perf_counter() - now)

    def cool_within(self, first: float, last: float, moves: float, seconds: float) -> None:
        """For this effort or these seconds, whichever is used up first."""
        end = perf_counter() + seconds
        for start, upto in pairwise(np.linspace(first, last, WITHIN_SLICES + 1)):
            self.cool(start, upto, max(int(moves / WITHIN_SLICES), 1) if perf_counter() < end else 1)

    def cool_by_tries(self, first: float, last: float, tries: int) -> None:
        """The same, for this many moves, however much effort each takes."""
        end = self.moves_tried + tries
        for parts in range(TRY_SLICES, 0, -1):
            before, upto = self.moves_tried, first + (last - first) / parts
            effort = max(int((end - before) / parts * self.effort_a_try), 1)
            self.cool(first, upto, effort)
            first, self.effort_a_try = upto, effort / max(self.moves_tried - before, 1)

    def check_genes(self, *saved: np.ndarray) -> None:
        """Those of the stands on the map."""
        for genes in saved:
            plan = np.zeros(self.model.schedules.width, genes.dtype)
            plan[self.model.stands.map.stands] = genes
            if not self.model.schedules.has_plans(plan, allowed=True):
                raise ValueError("a gene is out of range")
