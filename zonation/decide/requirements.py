"""Limits such as "npv>=8e6", on the plans of a front or on a search. The report's script follows the same rule."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, floor
from typing import Any

import numpy as np

from zonation.errors import InputError, NoPlanError
from zonation.files.numbers import number_beside, plain_number
from zonation.files.spec import Limit
from zonation.measures.tolerance import Magnitude
from zonation.model.assemble import changed
from zonation.model.each import families
from zonation.model.levels import Level
from zonation.model.model import Model
from zonation.model.objectives import outcomes_by_column
from zonation.model.outcomes import find_name
from zonation.model.terms import NO_BOUND, Terms, limit_term

_LIMIT = re.compile(r"\s*(.+?)\s*(>=|<=|==|≥|≤|=|>|<)\s*([^<>=]+?)\s*")
_BOTH_WAYS = ("=", "==")


@dataclass(frozen=True, kw_only=True)
class Requirement:
    """A limit on an outcome, on one of its periods, or on a sum such as a goal's deviation."""

    text: str
    name: str
    sign: str
    bound: float

    @staticmethod
    def read(text: str, known: Collection[str]) -> "Requirement":
        match = _LIMIT.fullmatch(text) if isinstance(text, str) else None
        if not match:
            raise InputError(f"require: can't read {text!r}. Write it like 'npv>=8e6', in quotes at a shell.")
        name = find_name(match[1], known, "require: unknown outcome")
        bound = plain_number(match[3], f"require: in {text!r}")
        return Requirement(text=text.strip(), name=name, sign=match[2], bound=bound)

    @property
    def sides(self) -> list[bool]:
        """For each side that it bounds, whether it is a min."""
        return [True, False] if self.sign in _BOTH_WAYS else [self.sign in (">=", "≥", ">")]

    def inclusive_bound(self, magnitude: Magnitude, whole: bool = False) -> float:
        """A constraint allows its own bound, and ">" doesn't."""
        if self.sign not in ("<", ">"):
            return self.bound
        step = magnitude.step(self.bound)
        if self.sign == ">":
            return floor(self.bound) + 1 if whole else self.bound + step
        return ceil(self.bound) - 1 if whole else self.bound - step


def listed(require: str | Sequence[str]) -> list[str]:
    return [require] if isinstance(require, str) else list(require)


def read_requirements(model: Model, texts: Sequence[str], known: Collection[str]) -> list[Requirement]:
    """One on an indicator with `each` holds for each of its groups."""
    groups = families(model.outcomes.values())
    limits = []
    for limit in (Requirement.read(text, [*known, *groups]) for text in texts):
        rest = limit.text[limit.text.index(limit.sign) :]
        limits += [replace(limit, name=one.name, text=one.name + rest) for one in groups.get(limit.name, ())] or [limit]
    return limits


def columns_of(model: Model, name: str) -> list[str]:
    return model.outcomes[name].columns if name in model.outcomes else [name]


class _Verdict:
    """How each plan stands against one limit."""

    def __init__(self, limit: Requirement, model: Model, quantities: Mapping[str, Terms], values: np.ndarray) -> None:
        columns = [quantities[name] for name in columns_of(model, limit.name)]
        magnitude = model.magnitude(columns[0])
        bound = limit.inclusive_bound(magnitude)
        rows = (limit_term(limit.name, i, bound, side, magnitude) for i in range(len(columns)) for side in limit.sides)
        self.limit, self.text = limit, limit.text
        self.values = np.column_stack([column.total(values) for column in columns])
        self.misses = Terms.of(rows).amounts(self.values).max(axis=1)
        self.met = self.misses == 0

    def nearest(self, among: np.ndarray) -> str:
        values, limit = self.values[np.where(among, self.misses, np.inf).argmin()], self.limit
        worst = values[np.max([(limit.bound - values) * (1 if side else -1) for side in limit.sides], axis=0).argmax()]
        return f"the closest has {number_beside(worst, limit.bound)}" + (
            " in its worst period" if len(values) > 1 else ""
        )


def meeting(
    limits: Sequence[Requirement], model: Model, quantities: Mapping[str, Terms], values: np.ndarray
) -> np.ndarray:
    """The rows that meet all the limits. If none does, says which limit fails and how close the front comes."""
    verdicts = [_Verdict(limit, model, quantities, values) for limit in limits]
    everyone = np.ones(len(values), dtype=bool)
    met = np.all([everyone, *(verdict.met for verdict in verdicts)], axis=0)
    if met.any():
        return np.flatnonzero(met)
    lines = [f"No plan meets {one.text}: {one.nearest(everyone)}." for one in verdicts if not one.met.any()]
    if not lines:
        lines = ["Each limit can be met, but no plan meets them all."]
        for verdict in verdicts:
            others = np.all([everyone, *(one.met for one in verdicts if one is not verdict)], axis=0)
            if others.any():
                lines.append(f"Among plans that meet the rest, {verdict.text} fails: {verdict.nearest(others)}.")
            else:
                lines.append(f"{verdict.text} is met by {verdict.met.sum():,} of {len(values):,} plans.")
    raise NoPlanError("\n".join([*lines, "Loosen a limit, or give it to `solve` or `pareto` for a new search."]))


def required(model: Model, texts: Sequence[str]) -> Model:
    """The model under these limits, as `solve` and `pareto` take them."""
    known = outcomes_by_column(model)
    sums = ["penalty", *(f"{name}_{kind}" for name in known for kind in ("deviation", "sum"))]
    limits = read_requirements(model, texts, [*known, *sums])
    for limit in limits:
        if limit.name not in known:
            raise InputError(
                f"require: {limit.name} adds up several numbers, and a search holds each by itself. Limit the outcome, "
                "which holds it in every period, or give this limit to `pick`."
            )
    unmeasured = {known[limit.name] for limit in limits} - set(model.outcomes)
    return as_constraints(changed(model, extra=sorted(unmeasured)) if unmeasured else model, limits)


def as_constraints(model: Model, limits: Sequence[Requirement]) -> Model:
    """The model with these limits added to its own. Those on sums are for `as_levels`."""
    constraints = dict(model.settings.constraints)
    outcomes = {name: outcome for outcome in model.outcomes.values() for name in (outcome.name, *outcome.columns)}
    for limit in limits:
        if outcome := outcomes.get(limit.name):
            old = constraints.get(outcome.name)
            sides: dict[str, Any] = {"min": None, "max": None, "also": old}
            if old and not (old.has_window or old.when_possible):  # which are not to soften this one
                sides = old.model_dump()
            named = np.array([limit.name in (outcome.name, column) for column in outcome.columns])
            inclusive = limit.inclusive_bound(outcome.magnitude, outcome.whole)
            for is_min in limit.sides:
                key, loose, tighter = ("min", -NO_BOUND, np.maximum) if is_min else ("max", NO_BOUND, np.minimum)
                bound = np.where(named, inclusive, loose)
                bound = tighter(bound, loose if sides[key] is None else sides[key]).tolist()
                sides[key] = bound[0] if len(set(bound)) == 1 else bound
            if None not in (sides["min"], sides["max"]) and np.greater(sides["min"], sides["max"]).any():
                raise InputError(f"require: {limit.text} contradicts another limit on {outcome.name}. Loosen one.")
            constraints[outcome.name] = Limit(**sides)
    return changed(model, constraints=constraints) if limits else model


def as_levels(model: Model, limits: Sequence[Requirement], quantities: Mapping[str, Terms]) -> tuple[Level, ...]:
    """The limits on sums."""
    levels = []
    for limit in limits:
        if limit.name in (*model.outcomes, *model.columns):
            continue
        quantity = quantities[limit.name]
        magnitude = model.magnitude(quantity)
        bound = limit.inclusive_bound(magnitude)
        span = max(abs(limit.bound), min(magnitude.size, 1.0))
        for sign in (-1 if is_min else 1 for is_min in limit.sides):
            levels.append(Level(quantity=quantity.scaled(sign), bound=sign * bound, span=span, magnitude=magnitude))
    return tuple(levels)
