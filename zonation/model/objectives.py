"""The objectives of a Pareto search, each to be minimised."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zonation.errors import InputError
from zonation.model.outcomes import MORE, NEITHER, Outcome, catalogue, find_name
from zonation.model.problem import Problem
from zonation.model.terms import Row, Terms


@dataclass(frozen=True)
class Objectives:
    """An objective is the sum of its terms: an outcome with a sign, or deviations from a goal's targets."""

    names: list[str]
    terms: Terms
    owner: np.ndarray  # each term's objective
    deviations: list[bool]
    sums: list[str]  # the outcomes that are added up over their periods, with no target

    def __len__(self) -> int:
        return len(self.names)

    def of(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(self.terms.amounts(values), self._first_terms, axis=-1)

    @property
    def _first_terms(self) -> np.ndarray:
        return np.searchsorted(self.owner, range(len(self)))

    @property
    def negated(self) -> np.ndarray:
        """Whether each is an outcome with its sign turned, because more of it is better."""
        return self.terms.over[self._first_terms] < 0

    @property
    def columns(self) -> list[str]:
        pairs = zip(self.names, self.deviations, strict=True)
        return [name + "_deviation" * deviation + "_sum" * (name in self.sums) for name, deviation in pairs]


def choose_objectives(
    problem: Problem, names: Sequence[str] | None = None, per_period: bool = False
) -> tuple[Problem, Objectives]:
    """By default each goal is an objective. Returns the problem too, since it may have more to measure."""
    if isinstance(names, str):
        names = [names]
    if not names:
        names = [name for name, goal in problem.goals.items() if goal.under or goal.over]
    optional = catalogue(problem._settings)[1]
    outcomes = [*problem._outcomes.values(), *optional]
    whole = {outcome.name: outcome.name for outcome in outcomes}
    known = whole | {column: outcome.name for outcome in outcomes for column in outcome.columns}
    asked = [name if name in known else name.removesuffix("_deviation").removesuffix("_sum") for name in names]
    asked = list(dict.fromkeys(find_name(name, known, "objectives: unknown outcome") for name in asked))
    unchecked = {known[name] for name in asked} - set(problem.goals)
    problem = problem._changed(extra=sorted(unchecked)) if unchecked else problem
    found: list[tuple[str, list[Row]]] = []
    for name in asked:
        outcome = problem._outcomes[known[name]]
        rows = _rows(problem, outcome)
        by_period = [(column, [row]) for column, row in zip(outcome.columns, rows, strict=True)]
        if name not in whole:
            found += [entry for entry in by_period if entry[0] == name]
        else:
            found += by_period if per_period or len(asked) == 1 else [(name, rows)]
    found = list(dict(found).items())
    if len(found) < 2:
        raise InputError("A front needs two objectives or more. Add goals to the problem, or name the objectives.")
    owner = np.repeat(np.arange(len(found)), [len(rows) for _, rows in found])
    terms = Terms.of(row for _, rows in found for row in rows)
    deviations = [min(rows[0][3:5]) >= 0 for _, rows in found]
    plain = [name for (name, _), deviation in zip(found, deviations, strict=True) if not deviation]
    sums = [name for name in plain if name not in problem._columns]
    return problem, Objectives([name for name, _ in found], terms, owner, deviations, sums)


def _rows(problem: Problem, outcome: Outcome) -> list[Row]:
    name, goal = outcome.name, problem.goals.get(outcome.name)
    better = outcome.better
    if goal is not None and (goal.under or goal.over):
        if outcome.periods is not None or (goal.under and goal.over):
            return problem._goals.take(problem._goals.name == name).scaled(1 / max(goal.under, goal.over)).rows()
        better = MORE if goal.under else -MORE
    if better == NEITHER:
        return [(name, slot, 0.0, 1.0, 1.0, 1, 0.0) for slot in outcome.slots]
    # Weights of opposite sign about a target of 0 make a straight line.
    return [(name, slot, 0.0, better, -better, 1, 0.0) for slot in outcome.slots]
