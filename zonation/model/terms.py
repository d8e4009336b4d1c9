"""Goals and hard limits, flattened to one term for each number that they bear on."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from math import isfinite
from typing import Any

import numpy as np

from zonation.errors import InputError
from zonation.files.spec import Goal, Limit
from zonation.model.outcomes import Outcome, find_name

LIMIT_TOLERANCE = 1e-9  # relative: sums in another order may differ by this much
BLOCK_ROWS = 1000  # larger scratch arrays cost more to get than to fill
Row = tuple[str, int, float, float, float, int, float]


@dataclass(frozen=True)
class Terms:
    name: np.ndarray
    slot: np.ndarray
    target: np.ndarray
    under: np.ndarray
    over: np.ndarray
    power: np.ndarray
    slack: np.ndarray

    @staticmethod
    def of(rows: Iterable[Row]) -> "Terms":
        kinds = (object, np.int64, float, float, float, np.int64, float)
        columns = list(zip(*rows, strict=True)) or [()] * len(kinds)
        return Terms(*(np.array(column, dtype=kind) for column, kind in zip(columns, kinds, strict=True)))

    def rows(self) -> list[Row]:
        return list(zip(*(getattr(self, field.name).tolist() for field in fields(self)), strict=True))

    def __len__(self) -> int:
        return len(self.slot)

    def take(self, which: np.ndarray) -> "Terms":
        return Terms(*(getattr(self, field.name)[which] for field in fields(self)))

    def scaled(self, factor: Any) -> "Terms":
        return replace(self, under=self.under * factor, over=self.over * factor)

    def amounts(self, values: np.ndarray) -> np.ndarray:
        """Each term's part of the total, for a row of values or for many."""
        miss = values[..., self.slot] - self.target
        size = np.abs(miss)
        weight = np.where(miss < 0, self.under, self.over) * (size > self.slack)
        return weight * np.multiply(size, size, out=size, where=self.power == 2)

    def total(self, values: np.ndarray) -> np.ndarray:
        if values.ndim > 1 and len(values) > BLOCK_ROWS:
            return np.concatenate([self.total(values[i : i + BLOCK_ROWS]) for i in range(0, len(values), BLOCK_ROWS)])
        # A running sum adds in order, as the report's script does, so that both break near ties alike.
        return self.amounts(values).cumsum(axis=-1).take(-1, axis=-1) if len(self) else np.zeros(values.shape[:-1])


def goal_terms(goals: Mapping[str, Goal], outcomes: Mapping[str, Outcome]) -> Terms:
    return Terms.of(
        (name, slot, target, goal.under, goal.over, goal.power, 0.0)
        for name, goal in goals.items()
        for slot, target in _by_slot(outcomes[name], goal.target, f"goals.{name}.target")
    )


def limit_terms(limits: Mapping[str, Limit], outcomes: Mapping[str, Outcome]) -> Terms:
    """Each term measures how far a limit is broken, as a share of that limit."""
    rows = []
    for name, limit in limits.items():
        low = dict(_by_slot(outcomes[name], limit.min, f"constraints.{name}.min"))
        high = dict(_by_slot(outcomes[name], limit.max, f"constraints.{name}.max"))
        if any(bound > high.get(slot, np.inf) for slot, bound in low.items()):
            raise InputError(f"constraints.{name}: its min is above its max. Swap or change them.")
        rows += [limit_row(name, slot, bound, True) for slot, bound in low.items()]
        rows += [limit_row(name, slot, bound, False) for slot, bound in high.items()]
    return Terms.of(rows)


def limit_row(name: str, slot: int, bound: float, is_min: bool) -> Row:
    size = max(abs(bound), 1.0)
    return name, slot, bound, is_min / size, (not is_min) / size, 1, max(LIMIT_TOLERANCE * size, 1e-7)


def _by_slot(outcome: Outcome, given: float | list[float] | None, place: str) -> list[tuple[int, float]]:
    if given is None:
        return []
    if not isinstance(given, list):
        return [(slot, given) for slot in outcome.slots]
    if len(given) != len(outcome.slots):
        raise InputError(
            f"{place}: lists {len(given)} values, but {outcome.name} has {len(outcome.slots)}. Match them."
        )
    return list(zip(outcome.slots, given, strict=True))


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
        if not (isinstance(weight, int | float | np.number) and isfinite(weight) and 0 <= weight < 1e100):
            raise InputError(f"weights: {key} is {weight!r}. Give a number, 0 or more.")
        sides = [side] if side else [side for side in ("under", "over") if getattr(goals[name], side)]
        if not sides and weight:
            raise InputError(f"weights: the goal {name} penalises neither side. Set {name}.under or {name}.over.")
        changed[name] = changed[name].model_copy(update=dict.fromkeys(sides, float(weight)))
    return changed
