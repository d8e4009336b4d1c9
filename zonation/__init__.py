"""Harvest scheduling and reserve zoning for forests. Everything outside `__all__` is internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from zonation.adapters.deap_toolbox import deap_toolbox
    from zonation.adapters.operators import pymoo_operators
    from zonation.adapters.pymoo_problem import PymooProblem
    from zonation.adapters.weighted_ga import WeightedGA
    from zonation.errors import InputError, NoPlanError
    from zonation.files.spec import Goal, Limit, Lock, Product, Rules, YieldCurves
    from zonation.forest.forest import Forest
    from zonation.model.example import example
    from zonation.model.load import load
    from zonation.model.problem import Problem
    from zonation.report.store import load_result
    from zonation.results.bound import lower_bound
    from zonation.results.exact import exact
    from zonation.results.front import Front
    from zonation.results.result import Result
    from zonation.results.solve import Interrupted, pareto, solve
    from zonation.results.sweep import sweep

__all__ = [
    "Forest",
    "Front",
    "Goal",
    "InputError",
    "Interrupted",
    "Limit",
    "Lock",
    "NoPlanError",
    "Problem",
    "Product",
    "PymooProblem",
    "Result",
    "Rules",
    "WeightedGA",
    "YieldCurves",
    "deap_toolbox",
    "exact",
    "example",
    "load",
    "load_result",
    "lower_bound",
    "pareto",
    "pymoo_operators",
    "solve",
    "sweep",
]

# Names are imported on first use, so that `zonation --help` doesn't wait for NumPy and Numba.
_HOMES = {
    "adapters.deap_toolbox": ["deap_toolbox"],
    "adapters.operators": ["pymoo_operators"],
    "adapters.pymoo_problem": ["PymooProblem"],
    "adapters.weighted_ga": ["WeightedGA"],
    "errors": ["InputError", "NoPlanError"],
    "files.spec": ["Goal", "Limit", "Lock", "Product", "Rules", "YieldCurves"],
    "forest.forest": ["Forest"],
    "model.example": ["example"],
    "model.load": ["load"],
    "model.problem": ["Problem"],
    "report.store": ["load_result"],
    "results.bound": ["lower_bound"],
    "results.exact": ["exact"],
    "results.front": ["Front"],
    "results.result": ["Result"],
    "results.solve": ["Interrupted", "pareto", "solve"],
    "results.sweep": ["sweep"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"zonation.{module}"), name)
    raise AttributeError(f"module 'zonation' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
