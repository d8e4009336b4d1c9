"""DEAP's individuals, with no use of its global `creator`."""

from array import array
from collections.abc import Callable
from copy import deepcopy
from typing import Any

import numpy as np
from deap import base


class Fitness(base.Fitness):
    """Minimises each objective. Its weights are its own, so nothing is added to DEAP's global `creator`."""

    def __init__(self, objectives: int) -> None:
        self.weights = (-1.0,) * objectives
        super().__init__()

    def __deepcopy__(self, memo: dict) -> "Fitness":
        twin: Any = object.__new__(type(self))
        vars(twin).update(vars(self) | _own_attributes(self, memo, "weights", "wvalues"))
        return twin


class Individual(list):
    fitness: Fitness

    @staticmethod
    def of(genes: np.ndarray, objectives: int) -> "Individual":
        individual = Individual(genes.tolist())
        individual.fitness = Fitness(objectives)
        return individual

    def __deepcopy__(self, memo: dict) -> "Individual":
        twin = memo[id(self)] = type(self)(self)  # genes are numbers, and a deep copy of each is slow
        vars(twin).update(_own_attributes(self, memo))
        return twin


def _own_attributes(holder: object, memo: dict, *unchanging: str) -> dict[str, Any]:
    """DEAP's tools and its users hang their own state on individuals, and count on `clone` to copy it."""
    return {name: deepcopy(value, memo) for name, value in vars(holder).items() if name not in unchanging}


class _Awaited(Individual):
    """An individual whose genes are being worked out in another thread. Whatever touches them waits for that.

    DEAP's loops vary one individual after another, and only then read them. So all cores can work at once.
    """

    def settle(self) -> None:
        genes = vars(self).pop("awaited")
        self.__class__ = Individual  # type: ignore[assignment]
        self[:] = genes()


def _after_waiting(name: str) -> Callable[..., Any]:
    def method(*args: Any, **kwargs: Any) -> Any:
        for one in args:
            if isinstance(one, _Awaited):
                one.settle()
        return getattr(Individual, name)(*args, **kwargs)

    return method


for _name in {*vars(list), "__deepcopy__", "__reduce_ex__"} - {"__new__", "__getattribute__", "__class_getitem__"}:
    if callable(getattr(Individual, _name)):
        setattr(_Awaited, _name, _after_waiting(_name))


def set_later(individual: Any, genes: Callable[[], list[int]]) -> None:
    """`genes` waits for them. Any other class of individual gets them now."""
    if type(individual) is Individual:
        individual.__class__, vars(individual)["awaited"] = _Awaited, genes
    else:
        set_genes(individual, genes())


def set_genes(individual: Any, genes: list[int]) -> None:
    individual[:] = array(individual.typecode, genes) if isinstance(individual, array) else genes
