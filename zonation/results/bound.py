"""A proven lower bound on the weighted penalty."""

from dataclasses import dataclass
from time import perf_counter

import numpy as np

from zonation.adapters.groups import neighbour_sets, oversized_groups
from zonation.adapters.highs import Solution
from zonation.adapters.linear_model import NOT_LINEAR, LinearModel
from zonation.adapters.tree_bound import TreeBound
from zonation.errors import NoPlanError
from zonation.model.problem import Problem
from zonation.model.terms import Terms
from zonation.search.task import check_seconds

TIME_LIMIT = 20.0
ARCS, MOST_NEAREST = 6000, 24  # for all trees together, and for one stand
TANGENTS = 1.5 ** np.arange(-10, 36)
SOLVER_ERROR = 1e-7


@dataclass(frozen=True)
class Bound:
    """No plan within the hard limits has a penalty below `value`. `relaxed` says what was eased to prove it."""

    value: float
    relaxed: list[str]
    seconds: float


def lower_bound(problem: Problem, *, time_limit: float = TIME_LIMIT) -> Bound:
    """Prove a lower bound on the penalty, from a relaxation that tightens until the time is up.

    Raises NoPlanError if it proves that no plan meets the hard limits.
    """
    check_seconds(time_limit)
    began = perf_counter()
    deadline = began + time_limit
    relaxed: list[str] = []
    goals = problem._goals.take(problem._goals.under + problem._goals.over > 0)
    model, value = LinearModel(problem), 0.0
    model.add_limits(problem._limits)
    squares = _Squares(model, goals)
    solution = _solved(model, deadline)  # first with no trees, so that a large forest gets some bound
    trees = _relax(model, goals, relaxed)
    if trees and solution.bound is not None:
        value, solution = solution.bound, _solved(model, deadline)
    while solution.values is not None:
        value = max(value, solution.objective)
        cuts = squares.cut(solution.values) + sum(tree.cut(solution.values, deadline) for tree in trees)
        if not cuts or perf_counter() > deadline:
            break
        solution = _solved(model, deadline)
    status = "time limit"
    if perf_counter() < deadline:
        model.program.make_integer(model.shares)
        solution = _solved(model, deadline)
        value, status = max(value, solution.bound or 0), solution.status
    if status != "optimal":
        relaxed.append("Stands may be split between choices, as far as branching did not rule that out in the time.")
    return Bound(max(value - SOLVER_ERROR * (1 + abs(value)), 0.0), relaxed, perf_counter() - began)


def _solved(model: LinearModel, deadline: float) -> Solution:
    solution = model.program.solve(deadline - perf_counter())
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    if solution.status == "infeasible":
        raise NoPlanError("It is proven that no plan meets the hard limits. Loosen one.")
    return solution


def _relax(model: LinearModel, goals: Terms, relaxed: list[str]) -> list[TreeBound]:
    """Bound what isn't linear from below, where that can be done, and say how."""
    problem, limits, tables = model.problem, model.problem._limits, model.tables
    pressed = {*goals.name[goals.over > 0], *limits.name[limits.over > 0]}
    raised = {*goals.name[goals.under > 0], *limits.name[limits.under > 0]}
    wanted = [(0, tables.slots.reserve_mst)] if "reserve_mst" in pressed else []
    wanted += list(enumerate(problem._outcomes["harvest_mst"].slots, 1)) if "harvest_mst" in pressed else []
    nearest = int(np.clip(ARCS // (len(tables.stands) * max(len(wanted), 1)), 3, MOST_NEAREST))
    for name in (name for name in problem._outcomes if name in pressed | raised):
        if name.endswith("_mst") and name in NOT_LINEAR and name in pressed:
            relaxed.append(f"{name}: a link past a stand's {nearest} nearest counts as if it reached only that far.")
        elif name == "opening_excess" and (limits.target[(limits.name == name) & (limits.over > 0)] == 0).any():
            groups, whole = oversized_groups(tables, neighbour_sets(tables), 20_000)
            model.at_most(groups, [len(group) - 1 for group in groups], tables.window)
            relaxed += [] if whole else [f"{name}: only openings of a few stands are held to the limit."]
        elif name in problem._own or (name in NOT_LINEAR and (name != "adjacency" or name in raised)):
            relaxed.append(f"{name}: is taken to be wherever its goal and limits want it.")
    relaxed += [f"{name}: its square is replaced by tangents." for name in dict.fromkeys(goals.name[goals.power == 2])]
    return [TreeBound(model, choice, slot, nearest) for choice, slot in wanted]


class _Squares:
    """Adds the goals, with a column above the tangents of each squared deviation."""

    def __init__(self, model: LinearModel, goals: Terms) -> None:
        self.program, squared = model.program, goals.power == 2
        short, excess = model.add_goals(goals)
        self.deviation = np.concatenate([short[squared], excess[squared]])
        self.square = self.program.columns(len(self.deviation), "square")
        self.program.costs(self.square, np.concatenate([goals.under[squared], goals.over[squared]]))
        self._tangents(np.repeat(np.arange(len(self.square)), len(TANGENTS)), np.tile(TANGENTS, len(self.square)))

    def _tangents(self, which: np.ndarray, at: np.ndarray) -> None:
        row = np.arange(len(at))
        self.program.rows(len(at), (row, self.square[which], 1 / at), (row, self.deviation[which], -2), lower=-at)

    def cut(self, values: np.ndarray) -> int:
        at = values[self.deviation]
        loose = np.flatnonzero((values[self.square] < at**2 * (1 - 1e-6) - 1e-6) & (at < TANGENTS[-1]))
        self._tangents(loose, at[loose])
        return len(loose)
