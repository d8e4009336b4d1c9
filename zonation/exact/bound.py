"""A proven lower bound on the weighted penalty."""

from collections.abc import Iterator
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from zonation.errors import NoPlanError, optional_step, some
from zonation.exact.conflicts import NAMING_SECONDS, conflict_among, limit_rules
from zonation.exact.limit_rows import LimitRows
from zonation.exact.linear_model import FEWEST_SHARES_TO_START, LinearModel, pull_of
from zonation.exact.shadow_prices import shadow_prices
from zonation.linear.highs import Solution
from zonation.model.model import Model
from zonation.model.narrowing import narrowed
from zonation.model.terms import Terms

BOUND_SECONDS = 20.0
MOST_SHARES = 400_000  # with more, HiGHS takes gigabytes, and seldom ends its first LP in the time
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
    """With relaxed measures, a plan leaves HiGHS a hard LP to solve before it can begin."""
    terms = model.goals + model.limits
    is_relaxed = any(measure.is_relaxed for measure in model.measures_of(terms.take(terms.over > 0)))
    large = len(model.schedules.on_offer[0]) >= FEWEST_SHARES_TO_START
    return large and not is_relaxed and not model.own


def prove_bound(model: Model, began: float, time_limit: float, starts: np.ndarray | None) -> Bound:
    """With the best of `starts` that meets the limits, HiGHS can drop every branch that holds no better plan."""
    deadline, start = began + time_limit, None
    model = narrowed(model)
    if starts is not None and gains_by_a_start(model):
        values = model.measure(starts)
        penalty = np.where(model.limits.total(values) > 0, np.inf, model.goals.total(values))
        start = starts[penalty.argmin()] if np.isfinite(penalty).any() else None
    relaxed: list[str] = []
    is_huge = model.schedules.allowed.sum() > MOST_SHARES
    prices = shadow_prices(model, model.goals.weighted(), began + time_limit / (1 if is_huge else 2))
    if is_huge and prices:
        left_out = some(dict.fromkeys(prices.sums.terms.name[~prices.linear]))
        relaxed += [f"{left_out}: left out, as the forest is too large for more than its sums."] * bool(left_out)
        value = max(prices.bound * (1 - SOLVER_ERROR), 0.0)
        return Bound(
            value=value, relaxed=[*relaxed, "Stands may be split between schedules."], seconds=perf_counter() - began
        )
    linear = LinearModel(model)
    value = prices.bound if prices else 0.0
    finished = False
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
    solution = _solved(linear, deadline)  # first with few rows, so that a large forest gets some bound
    if solution.bound is not None:
        yield solution.bound
        for rows in linear:
            rows.tighten(deadline - perf_counter())
        solution = _solved(linear, deadline)
    relaxed += _relax(linear, goals)
    if solution.bound is not None:
        yield solution.bound
        solution = _solved(linear, deadline)
    while solution.values is not None:
        yield solution.objective
        cuts = squares.cut(solution.values) + sum(rows.cut(solution.values, deadline) for rows in linear)
        if not cuts or perf_counter() > deadline:
            break
        solution = _solved(linear, deadline)
    linear.make_integer()
    limit_rows = LimitRows(linear)
    while perf_counter() < deadline:
        if start is not None:
            linear.shares.suggest(start)
        solution = _solved(linear, deadline)
        yield solution.bound or 0
        if solution.status != "optimal" or solution.values is None:
            break
        if not limit_rows.forbid_broken(solution.values):
            return
    relaxed += [f"{name}: {rows.unlisted}" for name, rows in linear.measures.items() if rows.unlisted]
    relaxed.append("Stands may be split between schedules, as far as branching did not rule that out in the time.")


def _solved(linear: LinearModel, deadline: float) -> Solution:
    solution = linear.program.solve_or_stop(deadline - perf_counter())
    if solution.status == "infeasible":
        rules = limit_rules(linear.model.limits)
        conflict = conflict_among(
            linear.model, rules, whole=True, seconds=max(deadline - perf_counter(), NAMING_SECONDS)
        )
        raise NoPlanError(f"It is proven that no plan meets the hard limits. {conflict}")
    return solution


def _relax(linear: LinearModel, goals: Terms) -> list[str]:
    """Bound what isn't linear from below, where that can be done, and say how."""
    model, lines = linear.model, []
    pulls = [
        (term.name, pull_of(term, hard))
        for terms, hard in ((goals, False), (model.limits, True))
        for term in terms.rows()
    ]
    for name, outcome in model.outcomes.items():
        if any(own == name and outcome.measure.cannot(pull, whole=True) for own, pull in pulls):
            eased = linear.rows_of(name).relax(briefly=False)
            lines.append(f"{name}: {eased or 'is taken to be wherever its goal and limits want it.'}")
    return lines + [
        f"{name}: its square is replaced by tangents." for name in dict.fromkeys(goals.name[goals.power == 2])
    ]


class _Squares:
    """Adds the goals, with a column above the tangents of each squared deviation."""

    def __init__(self, linear: LinearModel, goals: Terms) -> None:
        self.program, squared = linear.program, goals.power == 2
        short, excess = linear.add_goals(goals)
        self.deviation = np.concatenate([short[squared], excess[squared]])
        matrices = [measure.matrix for measure in linear.model.measures_of(goals.take(squared))]
        largest = [0 if matrix is None else np.abs(matrix.data).max(initial=0) for matrix in matrices]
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
