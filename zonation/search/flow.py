"""Rules on the flow of each product from period to period, and a quick plan that obeys them."""

from copy import copy

import numpy as np

from zonation.model.outcomes import MORE, Outcome
from zonation.model.problem import Problem
from zonation.model.tables import with_sums
from zonation.model.terms import Terms

FLOWS = ("even", "sequential", "none")
FLOW_WEIGHT = 30  # times what a cubic metre earns


def flow_rules(problem: Problem, flow: str, tolerance: float) -> np.ndarray:
    """Rows of (slot, factor, slot, factor) whose sums may not be negative.

    Each period lies within the tolerance of the first one under even flow, and of the one before under sequential.
    """
    rules = []
    for name in problem.products if flow != "none" else ():
        first, *later = problem._outcomes[name].slots
        for slot in later:
            base = first if flow == "even" else slot - 1
            rules += [(slot, 1, base, tolerance - 1), (slot, -1, base, 1 + tolerance)]
    return np.array(rules, dtype=float).reshape(-1, 4)


def flow_problem(problem: Problem, rules: np.ndarray, slots: list[int]) -> Problem:
    """The problem of maximising the sum of these slots, with the flow rules as heavily weighted goals."""
    changed, start = copy(problem), len(problem._columns)
    margins = Outcome("flow margin", "", "", MORE, len(rules), start=start)
    changed._outcomes, changed._columns = (
        problem._outcomes | {margins.name: margins},
        problem._columns + margins.columns,
    )
    sums = [(start + i, int(rule[j]), rule[j + 1]) for i, rule in enumerate(rules) for j in (0, 2)]
    changed._tables = with_sums(problem._tables, sums)
    choices = problem._choices
    earns = np.abs(choices.value).sum() / choices.volume.sum() if slots == [problem._outcomes["npv"].start] else 1
    rows = [("objective", slot, 0.0, 1.0, -1.0, 1, 0.0) for slot in slots]
    rows += [(margins.name, slot, 0.0, FLOW_WEIGHT * earns, 0.0, 1, 0.0) for slot in margins.slots]
    changed._goals = Terms.of(rows)
    return changed
