"""The built-in algorithms, and the names that users choose them by."""

from dataclasses import dataclass, replace
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

from zonation.annealing.ejection_chain import KERNELS
from zonation.annealing.layout_for_ejection import suits_repair
from zonation.errors import InputError, suggest
from zonation.kernels.jit import Kernel
from zonation.model.model import Model
from zonation.search.algorithm import Algorithm, Search
from zonation.search.anneal import anneal
from zonation.search.ga import thesis_ga
from zonation.search.plugins import OwnAlgorithm, PluginFile
from zonation.search.reference_point import approach_aims

COMMANDS = {"weighted": "solve", "pareto": "pareto"}


@dataclass(frozen=True, kw_only=True)
class Anneal(Algorithm):
    name: str = "anneal"
    polish: bool = False  # whether every round starts from the best plan so far
    anneals = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.population is not None:
            raise InputError("anneal has no population. Leave it out, or choose the algorithm ga.")

    def load(self) -> Search:
        return partial(anneal, polish=self.polish)

    def kernels(self, model: Model) -> tuple[Kernel, ...]:
        return KERNELS if suits_repair(model) else ()


class ThesisGA(Algorithm):
    def load(self) -> Search:
        return thesis_ga


class ReferencePoint(Algorithm):
    anneals = True

    def load(self) -> Search:
        return approach_aims


@dataclass(frozen=True, kw_only=True)
class Memetic(Algorithm):
    seeding_share: float = 0.3
    anneals = True
    mode = "pareto"

    def load(self) -> Search:
        from zonation.search.memetic import memetic  # pymoo is slow to import

        return partial(memetic, seeding_share=self.seeding_share)


class Stock(Algorithm):
    mode = "pareto"

    def load(self) -> Search:
        from zonation.search.pymoo_run import run_pymoo
        from zonation.search.stock import STOCK

        return lambda run: run_pymoo(run, STOCK[self.name](run))


NAMED = (
    Anneal(),
    ThesisGA(name="ga"),
    Memetic(name="memetic"),
    Memetic(name="seeds", seeding_share=inf),
    *(Stock(name=name) for name in ("nsga2", "nsga3", "sms-emoa", "moead", "spea2")),
)


def choose_algorithm(given: Any, mode: str | None = None, **options: Any) -> Algorithm:
    """From whatever the public `algorithm` takes. With a `mode`, a name must be one for that mode."""
    if not isinstance(given, str | Path):
        if isinstance(given, type) or not (callable(given) or hasattr(given, "setup")):
            raise InputError(f"algorithm: {given!r} is not a name, a path, a function or a pymoo algorithm object.")
        return OwnAlgorithm(name=getattr(given, "__name__", type(given).__name__), given=given, **options)
    if isinstance(given, Path) or given.lower().endswith(".py"):
        return PluginFile.read(Path(given), **options)
    names = [one.name for one in NAMED if mode in (None, one.mode)]
    for one in NAMED:
        if _spelling(one.name) == _spelling(given):
            if one.name not in names:
                command = COMMANDS[str(one.mode)]
                raise InputError(f"algorithm: {one.name} is for `{command}`. Here choose from: {', '.join(names)}.")
            return replace(one, **options)
    raise InputError(f"algorithm: {given!r} is unknown. {suggest(given, names)} A plug-in's name ends in .py.")


def _spelling(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower())).replace("iii", "3").replace("ii", "2")
