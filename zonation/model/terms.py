"""Goals and hard limits, flattened to one term for each number that they bear on."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from zonation.errors import InputError, setting_error
from zonation.files.spec import Goal, Limit
from zonation.measures.tolerance import LIMIT_TOLERANCE, ROUNDING, Magnitude
from zonation.model.easing import bounds_of
from zonation.model.outcomes import Outcome, find_name
from zonation.model.periods_held import by_slot, held_slots, place_of

NO_BOUND = 1e30  # in a list of bounds, for a period that has none
BLOCK_ROWS = 1000  # larger scratch arrays cost more to get than to fill
FLOW_TOLERANCE = {"even": 0.0, "sequential": 0.05, "non-declining": 0.0}


class Term(NamedTuple):
    """A slot is compared with `target`, plus `factor` times the slot `base` if it is a flow."""

    name: str
    slot: int
    target: float
    under: float
    over: float
    power: int = 1
    slack: float = 0.0
    base: int = 0
    factor: float = 0.0


@dataclass(frozen=True)
class Terms:
    """Many terms, with an array for each field."""

    name: np.ndarray
    slot: np.ndarray
    target: np.ndarray
    under: np.ndarray
    over: np.ndarray
    power: np.ndarray
    slack: np.ndarray
    base: np.ndarray
    factor: np.ndarray

    @staticmethod
    def of(terms: Iterable[Term]) -> "Terms":
        kinds = [object if kind is str else kind for kind in Term.__annotations__.values()]
        columns = list(zip(*terms, strict=True)) or [()] * len(kinds)
        return Terms(*(np.array(column, dtype=kind) for column, kind in zip(columns, kinds, strict=True)))

    @staticmethod
    def summing(name: str, slots: Iterable[int]) -> "Terms":
        """Terms whose total is the sum of these slots: weights of opposite sign about 0 make a straight line."""
        return Terms.of(Term(name=name, slot=slot, target=0.0, under=-1, over=1) for slot in slots)

    def rows(self) -> list[Term]:
        return [Term(*row) for row in zip(*(getattr(self, name).tolist() for name in Term._fields), strict=True)]

    def __len__(self) -> int:
        return len(self.slot)

    def __add__(self, other: "Terms") -> "Terms":
        return Terms(*(np.append(getattr(self, name), getattr(other, name)) for name in Term._fields))

    def take(self, which: np.ndarray) -> "Terms":
        return Terms(*(getattr(self, name)[which] for name in Term._fields))

    def weighted(self) -> "Terms":
        """Those that play a part."""
        return self.take((self.under != 0) | (self.over != 0))

    @property
    def noise(self) -> float:
        """A total below this is rounding error, at whatever scale the weights are."""
        weights = np.append(self.under, self.over)
        return LIMIT_TOLERANCE * float(weights[weights > 0].min()) if (weights > 0).any() else LIMIT_TOLERANCE

    def scaled(self, factor: Any) -> "Terms":
        return replace(self, under=self.under * factor, over=self.over * factor)

    @property
    def is_one_slot(self) -> bool:
        """Whether the total is one slot's value, or its negative."""
        return len(self) == 1 and self.under[0] == -self.over[0]

    @cached_property
    def has_flow(self) -> bool:
        return bool(self.factor.any())

    @cached_property
    def has_squares(self) -> bool:
        return bool((self.power == 2).any())

    def targets(self, values: np.ndarray) -> np.ndarray:
        """What each slot is compared with, for these values."""
        if not self.has_flow:
            return self.target
        return self.target + np.where(self.factor != 0, self.factor * values[..., self.base], 0)

    def amounts(self, values: np.ndarray) -> np.ndarray:
        """Each term's part of the total, for a row of values or for many."""
        miss = values[..., self.slot] - self.targets(values)
        size = np.abs(miss)
        weight = np.where(miss < 0, self.under, self.over) * (size > self.slack)
        return weight * (np.multiply(size, size, out=size, where=self.power == 2) if self.has_squares else size)

    def total(self, values: np.ndarray) -> np.ndarray:
        if values.ndim > 1 and len(values) > BLOCK_ROWS:
            return np.concatenate([self.total(values[i : i + BLOCK_ROWS]) for i in range(0, len(values), BLOCK_ROWS)])
        # A running sum adds in order, as the report's script does, so that both break near ties alike.
        return self.amounts(values).cumsum(axis=-1).take(-1, axis=-1) if len(self) else np.zeros(values.shape[:-1])


def goal_terms(goals: Mapping[str, Goal], outcomes: Mapping[str, Outcome]) -> Terms:
    """A goal to maximise or minimise has a bound on its best value for a target."""
    terms = []
    for name, goal in goals.items():
        outcome = outcomes[name]
        place = place_of("goals", outcome)
        held = held_slots(outcome, goal, place)
        targets = by_slot(outcome, held, goal.target, f"{place}.target")
        slack = 0.0
        if goal.target is None:
            spans = outcome.spans
            if not np.isfinite(spans).all():
                raise setting_error(
                    f"goals.{name}", "nothing bounds a Python function. Give it a target that no plan passes."
                )
            targets = by_slot(outcome, held, spans[:, int(goal.maximize is not None)].tolist(), place)
            slack = ROUNDING * float(np.abs(spans).max())  # at the bound, a false remainder would be the whole penalty
        under, over = weights_of(goal)
        terms += [
            Term(name=name, slot=slot, target=target, under=under, over=over, power=goal.power, slack=slack)
            for slot, target in targets.items()
        ]
    return Terms.of(terms)


def weights_of(goal: Goal) -> tuple[float, float]:
    """For each unit under its target, and over it."""
    return goal.maximize or goal.under, goal.minimize or goal.over


def limit_terms(limits: Mapping[str, Limit], outcomes: Mapping[str, Outcome]) -> Terms:
    """Each term measures how far a limit is broken, as a share of that limit."""
    return Terms.of(
        term for name, limit in limits.items() for part in limit.parts for term in _terms_of(outcomes[name], part)
    )


def _terms_of(outcome: Outcome, limit: Limit) -> list[Term]:
    name = outcome.name
    place = place_of("constraints", outcome)
    low = bounds_of(outcome, limit, "min").at
    high = bounds_of(outcome, limit, "max").at
    if any(bound > high.get(slot, np.inf) for slot, bound in low.items()):
        raise setting_error(place, "its min is above its max. Swap or change them.")
    magnitude = outcome.magnitude
    terms = [limit_term(name, slot, bound, True, magnitude) for slot, bound in low.items() if bound != -NO_BOUND]
    terms += [limit_term(name, slot, bound, False, magnitude) for slot, bound in high.items() if bound != NO_BOUND]
    if not limit.flow:
        return terms
    if outcome.periods is None:
        raise setting_error(f"{place}.flow", f"{name} is one number, with no periods to compare. Remove it.")
    held = held_slots(outcome, limit, place)
    if limit.has_window and len(held) < 2:
        raise setting_error(f"{place}.flow", "holds in one period, and so compares nothing. Give it two or more.")
    return terms + flow_terms(outcome, limit.flow, limit.tolerance, held)


def limit_term(name: str, slot: int, bound: float, is_min: bool, magnitude: Magnitude) -> Term:
    size = max(abs(bound), min(magnitude.size, 1.0))  # a breach of a limit of 0 must be a share of something
    return _one_sided(name, slot, bound, is_min, size, magnitude.slack(bound))


def _one_sided(name: str, slot: int, bound: float, is_min: bool, size: float, slack: float) -> Term:
    return Term(name=name, slot=slot, target=bound, under=is_min / size, over=(not is_min) / size, slack=slack)


def flow_size(outcome: Outcome) -> float:
    """What a period has in a plan drawn at random."""
    table, matrix = outcome.table, outcome.measure.matrix
    if matrix is None:
        return 1.0
    chance = table.allowed / table.by_stand(np.add, table.allowed.astype(np.int64))[table.stand]
    return float(np.abs(chance @ matrix).mean())


def flow_terms(outcome: Outcome, flow: str, tolerance: float | None, held: range | None = None) -> list[Term]:
    """Among the slots `held`, or else all. A breach counts as a share of `flow_size`."""
    held = held or outcome.slots
    tolerance = FLOW_TOLERANCE[flow] if tolerance is None else tolerance
    magnitude = outcome.magnitude
    size = flow_size(outcome) or magnitude.size
    slack = magnitude.slack(size if outcome.measure.is_linear else 0) or ROUNDING * magnitude.size
    factors = {True: 1 - tolerance} | ({} if flow == "non-declining" else {False: 1 + tolerance})
    return [
        _one_sided(outcome.name, slot, 0.0, is_min, size, slack)._replace(
            base=held.start if flow == "even" else slot - 1, factor=factor
        )
        for slot in held[1:]
        for is_min, factor in factors.items()
    ]


def split_lowest(terms: Terms, outcomes: Mapping[str, Outcome]) -> tuple[np.ndarray, np.ndarray]:
    """To hold up the lowest period is to hold up every period, which is linear.

    Returns each term's index, repeated for each period if it is of that kind, and the period or else -1.
    """
    periods = []
    for term in terms.rows():
        measure = outcomes[term.name].measure
        held_up = measure.is_floor and term.over <= 0 < term.under and term.power == 1
        periods.append(range(measure.matrix.shape[1]) if held_up else range(-1, 0))
    index = np.repeat(np.arange(len(terms)), [len(each) for each in periods]).astype(np.int64)
    return index, np.array([period for each in periods for period in each], dtype=np.int64)


def reweighted(goals: Mapping[str, Goal], weights: Mapping[str, float], outcomes: Collection[str]) -> dict[str, Goal]:
    """NAME sets the sides that the goal penalises; NAME.under and NAME.over set one."""
    changed = dict(goals)
    for key in sorted(weights, key=lambda key: key.endswith((".under", ".over"))):
        name, _, side = key.rpartition(".") if key.endswith((".under", ".over")) else (key, "", "")
        if name in outcomes and name not in goals:
            raise InputError(
                f"weights: {name} is not a goal, so it has no target to weigh. Add it to the problem's goals or, "
                f"when picking from a front, set a limit on it with --require."
            )
        name, weight = find_name(name, goals, "weights: this problem has no goal"), weights[key]
        if not (isinstance(weight, int | float | np.number) and isfinite(weight) and 0 <= float(weight) < 1e100):
            raise InputError(f"weights: {key} is {weight!r}. Give a number, 0 or more.")
        sides = [side] if side else [side for side in ("under", "over") if getattr(goals[name], side)]
        if goals[name].target is None:
            sides = ["minimize" if goals[name].maximize is None else "maximize"]
            if side == {"maximize": "over", "minimize": "under"}[sides[0]]:
                raise InputError(f"weights: {name} is to {sides[0]}, so it is never {side} its target. Set {name}.")
        if not sides and weight:
            raise InputError(f"weights: the goal {name} penalises neither side. Set {name}.under or {name}.over.")
        changed[name] = changed[name].model_copy(update=dict.fromkeys(sides, float(weight)))
    return changed
