"""Aims: a value to reach for each of some outcomes. The report's script follows the same rule."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from zonation.decide.requirements import columns_of
from zonation.errors import InputError
from zonation.measures.declaration import LESS, MORE, NEITHER
from zonation.model.each import for_each
from zonation.model.levels import Level
from zonation.model.model import Model
from zonation.model.outcomes import find_name
from zonation.model.terms import Terms

NEAR = 0.01  # of an aim that can be missed from both sides: a plan this near has met it
WORDS = {MORE: "at least", LESS: "at most", NEITHER: "about"}


@dataclass(frozen=True, kw_only=True)
class Aim:
    name: str
    value: float
    way: int
    levels: tuple[Level, ...]  # one for each period and side

    def verdict(self, values: np.ndarray) -> dict[str, Any]:
        """For one plan. An outcome with periods is judged by its worst."""
        worst = max(self.levels, key=lambda level: float(level.excess(values)))
        achieved, met = (
            float(worst.quantity.total(values) * np.sign(worst.quantity.over.sum() or 1)),
            worst.is_met(values),
        )
        found = {"outcome": self.name, "wanted": WORDS[self.way], "aim": self.value, "achieved": achieved + 0.0}
        return found | {"met": bool(met), "shortfall": 0.0 if met else abs(achieved - self.value)}


def way_of(model: Model, quantities: Mapping[str, Terms], name: str) -> int:
    """Whether more or less of a column is better. Penalties and deviations have no negative weight."""
    terms = quantities[columns_of(model, name)[0]]
    return LESS if (terms.under >= 0).all() else model.better[terms.name[0]]


def read_aims(
    given: Mapping[str, float], model: Model, quantities: Mapping[str, Terms], front: np.ndarray
) -> list[Aim]:
    """Misses are measured against each column's range over `front`, the values of all its plans."""
    if not isinstance(given, Mapping):
        raise InputError(f"aim: can't read {given!r}. Give a value for each outcome, such as {{'npv': 9e6}}.")
    aims: dict[str, Aim] = {}
    known = list(dict.fromkeys([*quantities, *model.outcomes]))
    for key, value in for_each({str(key): aim for key, aim in given.items()}, model.outcomes.values()).items():
        name = find_name(key, known, "aim: unknown outcome")
        if name in aims:
            raise InputError(f"aim: {name} is given twice. Keep one.")
        if not (isinstance(value, int | float | np.number) and abs(value) < 1e100):
            raise InputError(f"aim: {key} is {value!r}. Give a number.")
        way, value = way_of(model, quantities, name), float(value)
        levels = []
        for column in columns_of(model, name):
            span = float(np.ptp(quantities[column].total(front)))
            magnitude = model.magnitude(quantities[column])
            span = span if span > magnitude.slack(value) else abs(value) or 1.0
            for sign in (1, -1) if way == NEITHER else (-way,):
                bound = sign * value + NEAR * abs(value) * (way == NEITHER)
                levels.append(
                    Level(quantity=quantities[column].scaled(sign), bound=bound, span=span, magnitude=magnitude)
                )
        aims[name] = Aim(name=name, value=value, way=way, levels=tuple(levels))
    return [aims[name] for name in known if name in aims]
