"""Limits on the plans of a front, such as "npv>=8e6". The report's script follows the same rule."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, NoPlanError
from zonation.files.numbers import number, plain_number
from zonation.files.spec import Limit
from zonation.model.assemble import changed
from zonation.model.model import Model
from zonation.model.outcomes import find_name
from zonation.model.terms import Terms, limit_term

_LIMIT = re.compile(r"\s*(.+?)\s*(>=|<=|==|≥|≤|=|>|<)\s*([^<>=]+?)\s*")
_BOTH_WAYS = ("=", "==")


class Requirement:
    """A limit such as "npv>=8e6", on an outcome, on one of its periods, or on a goal's summed deviation."""

    def __init__(self, text: str, model: Model, table: pd.DataFrame) -> None:
        match = _LIMIT.fullmatch(text)
        if not match:
            raise InputError(f"require: can't read {text!r}. Write it like 'npv>=8e6', in quotes at a shell.")
        known = [*model.outcomes, *table.columns.drop("violation", errors="ignore")]
        self.name, self.sign = find_name(match[1], known, "require: unknown outcome"), match[2]
        self.bound = plain_number(match[3], f"require: in {text!r}")
        self.text = text.strip()
        self.sides = [True, False] if self.sign in _BOTH_WAYS else [self.sign in (">=", "≥", ">")]  # is it a min?
        columns = model.outcomes[self.name].columns if self.name in model.outcomes else [self.name]
        self.values = table[columns].to_numpy(dtype=float)
        rows = (limit_term(self.name, slot, self.bound, side) for slot in range(len(columns)) for side in self.sides)
        self.misses = Terms.of(rows).amounts(self.values).max(axis=1)
        self.met = self.misses == 0
        if self.sign in "<>":
            self.met &= (self.values != self.bound).all(axis=1)

    def nearest(self, among: np.ndarray) -> str:
        values = self.values[np.where(among, self.misses, np.inf).argmin()]
        worst = values[np.max([(self.bound - values) * (1 if side else -1) for side in self.sides], axis=0).argmax()]
        return f"the closest has {number(worst)}" + (" in its worst period" if len(values) > 1 else "")


def meeting(requirements: Sequence[Requirement], count: int) -> np.ndarray:
    """Which plans meet all the limits. If none does, says which limit fails and how close the front comes."""
    everyone = np.ones(count, dtype=bool)
    met = np.all([everyone, *(requirement.met for requirement in requirements)], axis=0)
    if met.any():
        return met
    lines = [f"No plan meets {r.text}: {r.nearest(everyone)}." for r in requirements if not r.met.any()]
    if not lines:
        lines = ["Each limit can be met, but no plan meets them all."]
        for requirement in requirements:
            others = np.all([everyone, *(r.met for r in requirements if r is not requirement)], axis=0)
            if others.any():
                lines.append(
                    f"Among plans that meet the rest, {requirement.text} fails: {requirement.nearest(others)}."
                )
            else:
                lines.append(f"{requirement.text} is met by {requirement.met.sum():,} of {count:,} plans.")
    raise NoPlanError("\n".join([*lines, "Loosen a limit, or add it to the problem's constraints and search again."]))


def as_constraints(model: Model, requirements: Sequence[Requirement]) -> Model:
    """The model with these limits added to its own, for a search to obey. Summed deviations can't be added."""
    constraints = dict(model.settings.constraints)
    for requirement in requirements:
        for outcome in model.outcomes.values():
            if requirement.name not in (outcome.name, *outcome.columns):
                continue
            old = constraints.get(outcome.name)
            sides: dict[str, Any] = old.model_dump() if old else {"min": None, "max": None}
            named = np.array([requirement.name in (outcome.name, column) for column in outcome.columns])
            for is_min in requirement.sides:
                key, loose, tighter = ("min", -1e30, np.maximum) if is_min else ("max", 1e30, np.minimum)
                bound = np.where(named, requirement.bound, loose)
                sides[key] = tighter(bound, loose if sides[key] is None else sides[key]).tolist()
            constraints[outcome.name] = Limit(**sides)
    return changed(model, constraints=constraints)
