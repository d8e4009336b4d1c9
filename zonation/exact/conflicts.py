"""Which of an infeasible problem's limits are to blame: the fewest that no plan meets together."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations
from time import perf_counter

import numpy as np

from zonation.errors import optional_step
from zonation.exact.limit_rows import LimitRows
from zonation.exact.linear_model import LinearModel
from zonation.model.model import Model
from zonation.model.terms import Terms

NAMING_SECONDS = 10.0
MOST_ROWS = 20_000  # of a measure that has too many to list, which keeps each trial quick
Rules = dict[str, Callable[[LinearModel], None]]  # by the words for each: how to hold a model to it


def limit_rules(limits: Terms) -> Rules:
    """A rule for each outcome's min, its max and its flow."""
    side = np.where(limits.factor != 0, "flow", np.where(limits.under > 0, "min", "max"))
    return {
        f"the {kind} of {name}": partial(_hold, limits.take((limits.name == name) & (side == kind)))
        for name, kind in dict.fromkeys(zip(limits.name, side, strict=True))
    }


def _hold(limits: Terms, linear: LinearModel) -> None:
    linear.add_limits(limits)
    rows = linear.rows_of(limits.name[0])
    rows.list_rows(MOST_ROWS)
    if limits.over.any():
        rows.relax(briefly=True)


def proven_infeasible(model: Model, rules: Rules, names: Sequence[str], whole: bool, seconds: float) -> bool:
    """With `whole`, stands can't be split between schedules. A trial that fails or is late proves nothing."""
    if seconds <= 0:
        return False
    deadline = perf_counter() + seconds
    with optional_step("A test of which limits conflict"):
        linear = LinearModel(model)
        for name in names:
            rules[name](linear)
        if whole:
            linear.make_integer()
        limit_rows = LimitRows(linear)
        while True:
            solution = linear.program.solve_or_stop(deadline - perf_counter())
            found = solution.values if whole and perf_counter() < deadline else None
            if found is None or not limit_rows.forbid_broken(found):
                return solution.status == "infeasible"
    return False


def conflict_among(model: Model, rules: Rules, whole: bool, seconds: float = NAMING_SECONDS) -> str:
    """A sentence that names the fewest of these rules, which are known to conflict, that still do."""
    deadline, conflict = perf_counter() + seconds, list(rules)
    met: list[set[str]] = []

    def conflicts(names: Sequence[str]) -> bool:
        if not names or any(known.issuperset(names) for known in met):
            return False
        if proven_infeasible(model, rules, names, whole, min(deadline - perf_counter(), seconds / 4)):
            return True
        met.append(set(names))
        return False

    for name in rules:  # the deletion filter of Chinneck and Dravnieks (1991) leaves a set with none to spare
        if conflicts(rest := [other for other in conflict if other != name]):
            conflict = rest
    for names in (names for size in range(1, len(conflict)) for names in combinations(rules, size)):
        if perf_counter() > deadline:
            break
        if conflicts(names):  # another conflict, and a smaller one
            conflict = list(names)
            break
    if len(conflict) == 1:
        return f"Given the locks and rules, {conflict[0]} is out of reach. Loosen it."
    listed = f"{', '.join(conflict[:-1])} and {conflict[-1]}"
    return f"Given the locks and rules, {listed} are out of reach together. Loosen one."
