"""Which targets and hard limits are out of a forest's reach."""

from dataclasses import dataclass, field, replace

import numpy as np

from zonation.adapters.linear_model import LinearModel, contributions
from zonation.errors import some
from zonation.model.evaluation import number
from zonation.model.problem import Problem
from zonation.model.terms import Terms
from zonation.results.result import Result

LP_SECONDS, LP_CHOICES = 15, 300_000


@dataclass
class Reach:
    targets: list[str] = field(default_factory=list)
    limits: list[str] = field(default_factory=list)


def out_of_reach(problem: Problem) -> Reach:
    locked = _locked_cuts(problem)
    found, spans = Reach(), _spans(problem, locked._values)
    goals = problem._goals.take(problem._goals.under + problem._goals.over > 0)
    missed = _beyond(problem, goals, spans, "target", found.targets)
    _beyond(problem, problem._limits, spans, "limit", found.limits)
    found.limits += _beyond_locks(locked)
    if problem.allowed.sum() <= LP_CHOICES and not found.limits:
        _together(problem, goals.take(~np.isin(goals.name, missed)), found)
    return found


def _locked_cuts(problem: Problem) -> Result:
    """A plan that cuts only the stands that are locked to a period. What it causes, no plan can undo."""
    plan = (problem._genome.fixed * (problem.allowed.sum(axis=1) == 1)).astype(np.uint8)
    return Result(problem, plan, problem._measure(plan[None], 1)[0])


def _beyond_locks(locked: Result) -> list[str]:
    """Name the stands whose locks alone break a spatial limit."""
    problem, limits, ids = locked.problem, locked.problem._limits, locked.problem.forest.ids
    broken = set(limits.name[(limits.amounts(locked._values) > 0) & (limits.over > 0)])
    if not broken & {"adjacency", "opening_excess"}:
        return []
    from zonation.report.features import conflicts, oversized_stands  # brings Matplotlib, which is slow to import

    if "adjacency" in broken:
        pairs = some(f"{a} and {b}" for a, b in ids[conflicts(locked)])
        return [f"Locks have these neighbours cut together, or within the green-up: {pairs}."]
    stands = some(ids[oversized_stands(problem, locked.plan, locked._values)])
    return [f"Locks put these stands in too large an opening: {stands}."]


def _spans(problem: Problem, locked: np.ndarray) -> np.ndarray:
    """The least and the most of each outcome, each pursued alone. `locked` has the locked cuts' outcomes."""
    tables = problem._tables
    allowed = problem.allowed[tables.stands]
    spans = np.tile([-np.inf, np.inf], (len(problem._columns), 1))
    for slot in np.unique([*problem._goals.slot, *problem._limits.slot]).astype(int):
        parts = contributions(problem, slot)
        if parts is not None:
            spans[slot] = np.where(allowed, parts, np.inf).min(1).sum(), np.where(allowed, parts, -np.inf).max(1).sum()
    for name in {"adjacency", "opening_excess"} & set(problem._outcomes):
        spans[problem._outcomes[name].start, 0] = locked[problem._outcomes[name].start]
    if "largest_reserve_patch" in problem._outcomes:
        spans[tables.slots.largest_reserve_patch] = 0, locked[tables.slots.largest_reserve_patch]
    return spans


def _beyond(problem: Problem, terms: Terms, spans: np.ndarray, kind: str, lines: list[str]) -> list[str]:
    """Add a line for each outcome that can't get there, and return their names."""
    missed = []
    for name in dict.fromkeys(terms.name):
        own, unit = terms.take(terms.name == name), problem._outcomes[name].unit
        low, high = spans[own.slot].T
        margin = 1e-9 * np.maximum(np.abs(own.target), 1)
        short, over = (own.under > 0) & (own.target > high + margin), (own.over > 0) & (own.target < low - margin)
        if (short | over).any():
            term = int((short | over).argmax())
            best = f"at most {number(high[term])}" if short[term] else f"at least {number(low[term])}"
            column = problem._columns[own.slot[term]]
            lines.append(
                f"{column}: the {kind} of {number(own.target[term])} is out of reach. Any plan has {best} {unit}."
            )
        elif name in problem.products:
            volume = problem._choices.volume[:, :, problem.products.index(name)]
            asked, supply = own.target[own.under > 0].sum(), (volume * problem.allowed).max(axis=1).sum()
            if asked <= supply * (1 + 1e-9):
                continue
            lines.append(
                f"{name}: the {kind}s add up to {number(asked)} {unit}, which is out of reach. "
                f"The forest can supply at most {number(supply)} in all periods together."
            )
        else:
            continue
        missed.append(name)
    return missed


def _together(problem: Problem, goals: Terms, found: Reach) -> None:
    """An LP, so what it can't do no plan can."""
    model = LinearModel(problem)
    model.add_limits(problem._limits)
    goals = goals.take(model.linear[goals.slot])
    size = np.maximum(np.abs(goals.target), 1)
    weights = {"under": (goals.under > 0) / size, "over": (goals.over > 0) / size, "power": np.ones(len(goals))}
    relative = replace(goals, **weights, slack=size * 1e-6)
    model.add_goals(relative)
    solution = model.program.solve(LP_SECONDS)
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    if solution.status == "infeasible":
        names = some(dict.fromkeys(problem._limits.name))
        found.limits.append(f"The hard limits on {names} are out of reach together, given the locks and rules.")
    elif solution.values is not None:
        values = solution.values[model.outcome]
        misses = [
            f"{problem._columns[slot]} {number(values[slot])} of {number(target)}"
            for slot, target in zip(
                *(part[relative.amounts(values) > 0] for part in (goals.slot, goals.target)), strict=True
            )
        ]
        if misses:
            found.targets.append(
                f"Not all of the other targets can be met at once. One nearest compromise has {some(misses)}."
            )
