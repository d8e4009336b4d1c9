"""A way to search, with its own options."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from zonation.adapters import genetics
from zonation.errors import InputError
from zonation.kernels.jit import Kernel
from zonation.model.model import Model
from zonation.search.budget import plain
from zonation.search.run import Run

Search = Callable[[Run], None]


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    """An option is None where the algorithm is to choose."""

    name: str
    population: int | None = None
    mutation_rate: float | None = None
    operators: str = "plain"
    anneals: ClassVar[bool] = False  # whatever its `operators` are
    is_users: ClassVar[bool] = False

    def __post_init__(self) -> None:
        rate = genetics.MUTATION_RATE if self.mutation_rate is None else self.mutation_rate
        genetics.check_settings(genetics.POPULATION if self.population is None else self.population, rate)
        if self.operators == "forest" and self.mutation_rate is not None:
            raise InputError("Forest operators have no mutation rate. Leave it out, or choose plain ones.")
        if self.anneals and self.mutation_rate is not None:
            raise InputError(f"{self.name} has no mutation rate. Leave it out, or choose the algorithm ga or nsga2.")

    @property
    def mode(self) -> str | None:
        """Either "weighted" or "pareto", or None if it could search for a plan or for a front."""
        return "weighted"

    def options(self) -> dict[str, Any]:
        return {name: plain(getattr(self, name)) for name in ("population", "mutation_rate", "operators")}

    @property
    def identity(self) -> Any:
        """What tells it from others in a comparison's checkpoint. It must stay the same from release to release."""
        return self.name

    @property
    def contents(self) -> Any:
        """What must be unchanged for a stopped search to go on."""
        return self.name

    def kernels(self, model: Model) -> tuple[Kernel, ...]:
        """Those that only it needs."""
        return ()

    def load(self) -> Search:
        """Import what it needs, which is done before a run's clock starts."""
        raise NotImplementedError
