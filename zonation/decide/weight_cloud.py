"""Many sets of weights that someone might hold, before any question is asked.

They come from a low-discrepancy sequence and a table of rounded weights, so the report's script makes the very same.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zonation.files.spec import Goal
from zonation.measures.declaration import MORE, NEITHER
from zonation.model.model import Model
from zonation.model.objectives import Objectives
from zonation.model.terms import Terms, goal_terms, weights_of

MEMBERS, LEVELS = 2**15, 96
# Powers of ten about the problem's own weights, and about those that make every goal's range count alike.
OWN_RANGE, EVEN_RANGE = (-2.5, 1.5), (-2.0, 2.0)
OWN_MEMBERS = 3 * MEMBERS // 4


@dataclass(frozen=True, kw_only=True)
class WeightCloud:
    """Only ratios matter, so the first goal keeps its weight. Member 0 is the best guess with no answer."""

    goals: dict[str, Goal]  # each at a weight of 1
    terms: Terms
    table: np.ndarray  # (goal, level): the weights about the problem's own, those about even ones, and the best guess
    own_members: int  # how many draw from the first part of the table
    strides: np.ndarray  # of the sequence, by goal

    @cached_property
    def levels(self) -> np.ndarray:
        """(member, goal)"""
        members = np.arange(MEMBERS)[:, None]
        levels = (members * self.strides % 1 * LEVELS).astype(np.int64) + LEVELS * (members >= self.own_members)
        return np.where(members == 0, 2 * LEVELS, levels)

    @cached_property
    def weights(self) -> np.ndarray:
        """(member, goal)"""
        return self.table[np.arange(len(self.goals)), self.levels]

    def costs(self, values: np.ndarray) -> np.ndarray:
        """(plan, goal)"""
        return np.column_stack([self.terms.take(self.terms.name == name).total(values) for name in self.goals])

    def goals_for(self, weights: Mapping[str, float]) -> dict[str, Goal]:
        return {name: _scaled(goal, weights[name]) for name, goal in self.goals.items()}


def weight_cloud(model: Model, objectives: Objectives, front: np.ndarray) -> WeightCloud:
    """For the goals with a weight, and for each objective that has none. `front` is the values of all plans."""
    own = {name: max(weights_of(goal)) for name, goal in model.settings.goals.items() if goal.has_weight}
    goals = {name: _scaled(model.settings.goals[name], 1 / weight) for name, weight in own.items()}
    goals |= {name: _new_goal(model, name, front) for name in objectives.terms.name if name not in own}
    terms = goal_terms(goals, model.outcomes)
    spans = np.array([np.ptp(terms.take(terms.name == name).total(front)) for name in goals])
    spans[spans <= 0] = spans.max() or 1
    first = next(iter(own.values()), 1.0)
    even = first * spans[0] / spans
    guess = np.array([own.get(name, weight) for name, weight in zip(goals, even, strict=True)])
    parts = [
        _rounded(centre[:, None] * np.logspace(*reach, LEVELS))
        for centre, reach in [(guess, OWN_RANGE), (even, EVEN_RANGE)]
    ]
    table = np.column_stack(
        [*parts, [own.get(name, weight) for name, weight in zip(goals, _rounded(even), strict=True)]]
    )
    table[0] = first
    # Weights that only say "maximise" were seldom tuned, so little rests on them.
    tuned = len(own) == len(goals) and any(goal.target is not None for goal in goals.values())
    own_members = OWN_MEMBERS if tuned else MEMBERS - OWN_MEMBERS if len(own) == len(goals) else 0
    return WeightCloud(goals=goals, terms=terms, table=table, own_members=own_members, strides=_strides(len(goals)))


def _rounded(weights: np.ndarray) -> np.ndarray:
    return np.array([float(f"{weight:.3g}") for weight in weights.ravel()]).reshape(weights.shape)


def _scaled(goal: Goal, factor: float) -> Goal:
    sides = {side: getattr(goal, side) for side in ("under", "over", "maximize", "minimize")}
    return goal.model_copy(update={side: float(f"{weight * factor:.12g}") for side, weight in sides.items() if weight})


def _new_goal(model: Model, name: str, front: np.ndarray) -> Goal:
    outcome, better, goal = model.outcomes[name], model.better[name], model.settings.goals.get(name)
    if better == NEITHER:
        return Goal(target=0 if goal is None or goal.target is None else goal.target, under=1, over=1)
    if not np.isfinite(outcome.spans).all():
        best = better * float((better * front[:, outcome.slots]).max())
        return Goal(target=best, under=float(better == MORE), over=float(better != MORE))
    return Goal(maximize=1) if better == MORE else Goal(minimize=1)


def _strides(goals: int) -> np.ndarray:
    """Roberts's (2018) R-sequence, with one dimension for each goal but the first."""
    root = 2.0
    for _ in range(60):
        root = (1 + root) ** (1 / max(goals, 2))
    return root ** -np.arange(goals, dtype=float)
