"""A proven lower bound on the weighted penalty."""

from collections.abc import Iterator
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from zonation.errors import NoPlanError, optional_step
from zonation.exact.conflicts import NAMING_SECONDS, conflict_among, limit_rules
from zonation.exact.highs import Solution
from zonation.exact.limit_rows import LimitRows
from zonation.exact.linear_model import FEWEST_SHARES_TO_START, LinearModel
from zonation.exact.opening_limit import OpeningLimit, bars_large_openings
from zonation.exact.shadow_prices import shadow_prices
from zonation.exact.tree_bound import TreeBound
from zonation.model.catalogue import ADJACENCY, OPENING_EXCESS
from zonation.model.model import Model
from zonation.model.outcomes import Total
from zonation.model.terms import Terms

BOUND_SECONDS = 20.0
ARCS, MOST_NEAREST = 6000, 24  # for all trees together, and for one stand
TANGENTS = 1.5 ** np.arange(-10, 36)
STEPS_A_STAND = 100  # tangents count in this part of the most that one stand adds, or squares would swamp HiGHS
SOLVER_ERROR = 1e-7


@dataclass(frozen=True)
class Bound:
    """No plan within the hard limits has a penalty below `value`. `relaxed` says what was eased to prove it."""

    value: float
    relaxed: list[str]
    seconds: float


def gains_by_a_start(model: Model) -> bool:
    """With trees, a plan leaves HiGHS a hard LP to solve before it can begin."""
    large = len(model.schedules.on_offer[0]) >= FEWEST_SHARES_TO_START
    return large and not _pressed_trees(model) and not model.functions


def prove_bound(model: Model, began: float, time_limit: float, starts: np.ndarray | None) -> Bound:
    """With the best of `starts` that meets the limits, HiGHS can drop every branch that holds no better plan."""
    deadline, start = began + time_limit, None
    if starts is not None and gains_by_a_start(model):
        values = model.measure(starts)
        penalty = np.where(model.limits.total(values) > 0, np.inf, model.goals.total(values))
        start = starts[penalty.argmin()] if np.isfinite(penalty).any() else None
    relaxed: list[str] = []
    prices = shadow_prices(model, model.goals.weighted(), began + time_limit / 2)  # quick where HiGHS may not be
    linear, value, finished = LinearModel(model), prices.bound if prices else 0.0, False
    with optional_step("A step towards a tighter bound"):
        for bound in _rising_bounds(linear, start, deadline, relaxed):
            value = max(value, bound)
        finished = True
    if not finished:
        relaxed.append("HiGHS gave up, so the bound is only what had been proven by then.")
    error = SOLVER_ERROR * (linear.program.cost_unit + abs(value))
    return Bound(value=max(float(value - error), 0.0), relaxed=relaxed, seconds=perf_counter() - began)


def _rising_bounds(
    linear: LinearModel, start: np.ndarray | None, deadline: float, relaxed: list[str]
) -> Iterator[float]:
    """From ever tighter relaxations. `relaxed` gets a line for each thing that is still eased at the end."""
    model, goals = linear.model, linear.model.goals.weighted()
    linear.add_limits(model.limits)
    squares = _Squares(linear, goals)
    openings = OpeningLimit(linear) if bars_large_openings(model.limits).any() else None
    solution = _solved(linear, deadline)  # first with no trees or clusters, so that a large forest gets some bound
    if openings and solution.bound is not None:
        yield solution.bound
        openings.tighten(deadline - perf_counter())
        solution = _solved(linear, deadline)
    trees = _relax(linear, goals, relaxed)
    if trees and solution.bound is not None:
        yield solution.bound
        solution = _solved(linear, deadline)
    while solution.values is not None:
        yield solution.objective
        cuts = squares.cut(solution.values) + sum(tree.cut(solution.values, deadline) for tree in trees)
        if not cuts or perf_counter() > deadline:
            break
        solution = _solved(linear, deadline)
    linear.make_integer()
    limit_rows = LimitRows(linear)
    while perf_counter() < deadline:
        if start is not None:
            linear.program.suggest(linear.shares, linear.shares_of(start))
        solution = _solved(linear, deadline)
        yield solution.bound or 0
        if solution.status != "optimal" or solution.values is None:
            break
        if not ((openings and openings.forbid_broken(solution.values)) or limit_rows.forbid_broken(solution.values)):
            return
    if openings and not openings.complete:
        relaxed.append(f"{OPENING_EXCESS}: only openings of a few stands are barred one by one. {openings.account}")
    relaxed.append("Stands may be split between schedules, as far as branching did not rule that out in the time.")


def _pressed_trees(model: Model) -> dict[str, range]:
    """The trees that the goals or limits press down, with their groups."""
    terms = model.goals + model.limits
    forms = {name: model.outcomes[name].form for name in terms.name[terms.over > 0]}
    return {name: groups for name, form in forms.items() if (groups := getattr(form, "tree_groups", None))}


def _solved(linear: LinearModel, deadline: float) -> Solution:
    solution = linear.program.solve_or_stop(deadline - perf_counter())
    if solution.status == "infeasible":
        rules = limit_rules(linear.model.limits)
        conflict = conflict_among(
            linear.model, rules, whole=True, seconds=max(deadline - perf_counter(), NAMING_SECONDS)
        )
        raise NoPlanError(f"It is proven that no plan meets the hard limits. {conflict}")
    return solution


def _relax(linear: LinearModel, goals: Terms, relaxed: list[str]) -> list[TreeBound]:
    """Bound what isn't linear from below, where that can be done, and say how."""
    model, limits, layout = linear.model, linear.model.limits, linear.layout
    pressed = {*goals.name[goals.over > 0], *limits.name[limits.over > 0]}
    raised = {*goals.name[goals.under > 0], *limits.name[limits.under > 0]}
    trees = _pressed_trees(model)
    wanted = sorted(
        pair for name, groups in trees.items() for pair in zip(groups, model.outcomes[name].slots, strict=True)
    )
    nearest = int(np.clip(ARCS // (len(layout.stands) * max(len(wanted), 1)), 3, MOST_NEAREST))
    for name in (name for name in model.outcomes if name in pressed | raised):
        if name in trees:
            relaxed.append(f"{name}: a link past a stand's {nearest} nearest counts as if it reached only that far.")
        elif name == OPENING_EXCESS and bars_large_openings(limits).any():
            continue
        elif not isinstance(model.outcomes[name].form, Total) and (name != ADJACENCY or name in raised):
            relaxed.append(f"{name}: is taken to be wherever its goal and limits want it.")
    relaxed += [f"{name}: its square is replaced by tangents." for name in dict.fromkeys(goals.name[goals.power == 2])]
    return [TreeBound(linear, group, slot, nearest) for group, slot in wanted]


class _Squares:
    """Adds the goals, with a column above the tangents of each squared deviation."""

    def __init__(self, linear: LinearModel, goals: Terms) -> None:
        self.program, squared = linear.program, goals.power == 2
        short, excess = linear.add_goals(goals)
        self.deviation = np.concatenate([short[squared], excess[squared]])
        forms = [linear.model.outcomes[name].form for name in goals.name[squared]]
        largest = [np.abs(form.matrix.data).max(initial=0) if isinstance(form, Total) else 0 for form in forms]
        self.unit = np.tile([amount / STEPS_A_STAND or 1.0 for amount in largest], 2)
        self.square = self.program.columns(len(self.deviation), "square", unit=self.unit**2)
        self.program.costs(self.square, np.concatenate([goals.under[squared], goals.over[squared]]))
        self._tangents(np.repeat(np.arange(len(self.square)), len(TANGENTS)), np.tile(TANGENTS, len(self.square)))

    def _tangents(self, which: np.ndarray, at: np.ndarray) -> None:
        """`at` is in this class's `unit`."""
        row, unit = np.arange(len(at)), self.unit[which]
        entries = (row, self.square[which], 1 / (at * unit)), (row, self.deviation[which], -2)
        self.program.rows(len(at), *entries, lower=-at * unit, unit=unit)

    def cut(self, values: np.ndarray) -> int:
        at = values[self.deviation] / self.unit
        loose = np.flatnonzero((values[self.square] / self.unit**2 < at**2 * (1 - 1e-6) - 1e-6) & (at < TANGENTS[-1]))
        self._tangents(loose, at[loose])
        return len(loose)
