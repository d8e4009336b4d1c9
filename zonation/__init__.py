"""Harvest scheduling and reserve zoning for forests. Everything outside `__all__` is internal."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from zonation.version import __version__ as __version__

if TYPE_CHECKING:
    from zonation.adapters.deap_forest import cx_region, init_forest, mut_local_search, repair_limits
    from zonation.adapters.deap_toolbox import deap_toolbox
    from zonation.adapters.operators import pymoo_operators
    from zonation.adapters.pymoo_forest import ForestSampling, LimitRepair, LocalSearch, RegionCrossover
    from zonation.adapters.pymoo_problem import PymooProblem
    from zonation.adapters.weighted_ga import WeightedGA
    from zonation.api.advance import advance
    from zonation.api.compare import compare
    from zonation.api.comparison import Comparison, Comparisons
    from zonation.api.front import Front, load_result
    from zonation.api.own_run import Archive
    from zonation.api.problem import Problem, example, load
    from zonation.api.proofs import exact, lower_bound
    from zonation.api.result import Interrupted, Result
    from zonation.api.solve import pareto, solve
    from zonation.api.suite import Instance, suite
    from zonation.api.sweep import sweep
    from zonation.api.what_if import Scenarios, scenarios
    from zonation.errors import InputError, NoPlanError
    from zonation.files.spec import Goal, Indicator, Limit, Lock, Product, Regime, Rules, Schedules, YieldCurves
    from zonation.forest.forest import Forest
    from zonation.measures.local.local_measure import Local

__all__ = [
    "Archive",
    "Comparison",
    "Comparisons",
    "Forest",
    "ForestSampling",
    "Front",
    "Goal",
    "Indicator",
    "InputError",
    "Instance",
    "Interrupted",
    "Limit",
    "LimitRepair",
    "Local",
    "LocalSearch",
    "Lock",
    "NoPlanError",
    "Problem",
    "Product",
    "PymooProblem",
    "Regime",
    "RegionCrossover",
    "Result",
    "Rules",
    "Scenarios",
    "Schedules",
    "WeightedGA",
    "YieldCurves",
    "advance",
    "compare",
    "cx_region",
    "deap_toolbox",
    "exact",
    "example",
    "init_forest",
    "load",
    "load_result",
    "lower_bound",
    "mut_local_search",
    "pareto",
    "pymoo_operators",
    "repair_limits",
    "scenarios",
    "solve",
    "suite",
    "sweep",
]

# Names are imported on first use, so that `zonation --help` doesn't wait for NumPy and Numba.
_HOMES = {
    "adapters.deap_forest": ["cx_region", "init_forest", "mut_local_search", "repair_limits"],
    "adapters.deap_toolbox": ["deap_toolbox"],
    "adapters.operators": ["pymoo_operators"],
    "adapters.pymoo_forest": ["ForestSampling", "LimitRepair", "LocalSearch", "RegionCrossover"],
    "adapters.pymoo_problem": ["PymooProblem"],
    "adapters.weighted_ga": ["WeightedGA"],
    "api.advance": ["advance"],
    "api.compare": ["compare"],
    "api.comparison": ["Comparison", "Comparisons"],
    "api.front": ["Front", "load_result"],
    "api.own_run": ["Archive"],
    "api.problem": ["Problem", "example", "load"],
    "api.proofs": ["exact", "lower_bound"],
    "api.result": ["Interrupted", "Result"],
    "api.solve": ["pareto", "solve"],
    "api.suite": ["Instance", "suite"],
    "api.sweep": ["sweep"],
    "api.what_if": ["Scenarios", "scenarios"],
    "errors": ["InputError", "NoPlanError"],
    "files.spec": ["Goal", "Indicator", "Limit", "Lock", "Product", "Regime", "Rules", "Schedules", "YieldCurves"],
    "forest.forest": ["Forest"],
    "measures.local.local_measure": ["Local"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"zonation.{module}"), name)
    raise AttributeError(f"module 'zonation' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


class _Package(ModuleType):
    """Python binds each subpackage here when it is imported, and the package `exact` would hide the function."""

    def __setattr__(self, name: str, value: Any) -> None:
        if not (name in __all__ and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        """A user's function that names this package takes it along to a worker, and cloudpickle knows no subclass."""
        return import_module, (__name__,)


sys.modules[__name__].__class__ = _Package
