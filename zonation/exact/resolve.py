"""Solve for a few of a plan's stands exactly, while the rest stay as they are."""

from dataclasses import dataclass
from time import perf_counter

import numpy as np

from zonation.exact.linear_model import LinearModel, why_not_linear
from zonation.model.model import Model
from zonation.model.terms import Terms

NODES, GAP = 500, 1e-6
TRIES = 4  # where HiGHS's plan breaks a row that wasn't listed


@dataclass(frozen=True, kw_only=True)
class Resolved:
    plan: np.ndarray
    proven: bool  # whether no choice of the schedules offered is better


def _of_the_reserve(model: Model, terms: Terms) -> np.ndarray:
    """Whether each term is left out, as it stays while the reserve does."""
    follows = np.array([measure.follows_the_reserve for measure in model.measures_of(terms)], bool)
    return follows & _keeps_the_reserve(model)


def _keeps_the_reserve(model: Model) -> bool:
    return any(
        model.outcomes[term.name].measure.follows_the_reserve and why_not_linear(model, term, hard)
        for terms, hard in ((model.goals.weighted(), False), (model.limits, True))
        for term in terms.rows()
    )


def can_resolve(model: Model) -> bool:
    """Whether every goal and limit is linear, or else stays as it is while the reserve does."""
    goals = model.goals.weighted()
    return len(goals) > 0 and not any(
        why_not_linear(model, term, hard)
        for terms, hard in ((goals, False), (model.limits, True))
        for term in terms.take(~_of_the_reserve(model, terms)).rows()
    )


def alternatives(model: Model, plan: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Among the schedules on offer: the place of each one's stand's own, and whether it could take that one's place."""
    table = model.schedules
    rows, stand = table.on_offer
    own = np.searchsorted(rows, table.rows(plan)[model.stands.map.stands])[stand]
    usable = own != np.arange(len(rows))
    if _keeps_the_reserve(model):
        usable &= table.reserve[rows] == table.reserve[rows[own]]
    return own, usable


def resolve(model: Model, plan: np.ndarray, offered: np.ndarray, seed: int, seconds: float) -> Resolved:
    """`offered` are places among the schedules on offer, and include the plan's own. Only `seconds` reads the clock."""
    deadline = perf_counter() + seconds
    goals = model.goals.weighted()
    limits = model.limits
    linear = LinearModel(model, seed, offered)
    linear.add_limits(limits.take(~_of_the_reserve(model, limits)))
    linear.add_goals(goals.take(~_of_the_reserve(model, goals)))
    for rows in linear:
        rows.list_rows_near(plan)
    linear.make_integer()
    linear.program.search_briefly(NODES)
    for _ in range(TRIES):
        linear.shares.suggest(plan)
        solution = linear.program.solve(deadline - perf_counter(), GAP)
        if solution.values is None:
            return Resolved(plan=plan, proven=solution.status == "infeasible")
        if not any(rows.forbid_broken(solution.values) for rows in linear):
            return Resolved(plan=linear.shares.read_plan(solution.values), proven=solution.status == "optimal")
        if perf_counter() > deadline:
            break
    return Resolved(plan=plan, proven=False)
