"""Which targets and hard limits are out of a forest's reach."""

from dataclasses import dataclass, field, replace

import numpy as np

from zonation.errors import optional_step, some
from zonation.exact.conflicts import NAMING_SECONDS, conflict_among, limit_rules, proven_infeasible
from zonation.exact.linear_model import LinearModel
from zonation.exact.shadow_prices import shadow_prices
from zonation.files.numbers import number, number_beside
from zonation.model.model import Model
from zonation.model.terms import Terms

LP_SECONDS, LP_SCHEDULES = 15, 300_000  # `check` should answer while its user waits


@dataclass
class Reach:
    targets: list[str] = field(default_factory=list)
    limits: list[str] = field(default_factory=list)


def out_of_reach(model: Model) -> Reach:
    found, goals, limits = Reach(), model.goals.weighted(), model.limits
    goals = goals.take(np.array([model.settings.goals[name].target is not None for name in goals.name], dtype=bool))
    spans = np.tile([-np.inf, np.inf], (len(model.columns), 1))
    for name in {*goals.name, *limits.name}:
        spans[model.outcomes[name].slots] = model.outcomes[name].spans
    by_locks = _beyond_locks(model, spans)
    missed = _beyond(model, goals, spans, "target", found.targets)
    _beyond(model, limits.take(limits.factor == 0), spans, "limit", found.limits)
    found.limits += by_locks
    if model.schedules.allowed.sum() <= LP_SCHEDULES and not found.limits:
        with optional_step("The test of all targets and limits together"):
            _together(model, goals.take(~np.isin(goals.name, missed)), found)
    return found


def why_infeasible(model: Model) -> str | None:
    """For a search that met no feasible plan: the limits that conflict, if that is soon proven."""
    rules = limit_rules(model.limits)
    small = model.schedules.allowed.sum() <= LP_SCHEDULES
    if small and proven_infeasible(model, rules, list(rules), whole=True, seconds=NAMING_SECONDS / 4):
        return conflict_among(model, rules, whole=True)
    return None


def _beyond_locks(model: Model, spans: np.ndarray) -> list[str]:
    """Raise the least conflicts to those among stands with no choice, and name the stands if that breaks a limit."""
    table = model.schedules
    limits = model.limits
    conflicts = [outcome for outcome in model.outcomes.values() if outcome.measure.is_conflict]
    # Every other stand stays closed, by a schedule that is allowed or not. Where it has none, nothing is proven.
    closed = table.first_opening == 0
    if not conflicts or not table.by_stand(np.logical_or, closed)[model.genome.stands].all():
        return []
    plan = model.genome.fixed.copy()
    plan[model.genome.stands] = table.gene[table.best_rows(closed)][model.genome.stands]
    if closed[table.rows(plan)].all():
        return []
    values = model.measure(plan[None])[0]
    for outcome in conflicts:
        spans[outcome.start, 0] = values[outcome.start]
    broken = set(limits.name[(limits.amounts(values) > 0) & (limits.over > 0)])
    blamed = (outcome.measure.blame(plan) for outcome in conflicts if outcome.name in broken)
    return list(filter(None, blamed))[:1]


def _beyond(model: Model, terms: Terms, spans: np.ndarray, kind: str, lines: list[str]) -> list[str]:
    """Add a line for each outcome that can't get there, and return their names."""
    missed, table = [], model.schedules
    for name in dict.fromkeys(terms.name):
        own, outcome = terms.take(terms.name == name), model.outcomes[name]
        low, high = spans[own.slot].T
        magnitude, unit = outcome.magnitude, f" {outcome.unit}".rstrip()
        margin = np.array([magnitude.slack(target) for target in own.target])
        short, over = (own.under > 0) & (own.target > high + margin), (own.over > 0) & (own.target < low - margin)
        if (short | over).any():
            term = int((short | over).argmax())
            word, best, target = (
                "most" if short[term] else "least",
                (high if short[term] else low)[term],
                own.target[term],
            )
            lines.append(
                f"{model.columns[own.slot[term]]}: the {kind} of {number_beside(target, best)} is out of reach. "
                f"Any plan has at {word} {number_beside(best, target)}{unit}."
            )
        elif outcome.measure.is_linear and (own.under > 0).sum() == len(outcome.slots) > 1:
            together = np.where(table.allowed, outcome.measure.matrix.sum(axis=1), -np.inf)
            asked, supply = own.target[own.under > 0].sum(), table.by_stand(np.maximum, together).sum()
            if asked <= supply + margin[own.under > 0].sum():
                continue
            lines.append(
                f"{name}: the {kind}s add up to {number(asked)}{unit}, which is out of reach. "
                f"The forest can supply at most {number(supply)} in all periods together."
            )
        else:
            continue
        missed.append(name)
    return missed


def _together(model: Model, goals: Terms, found: Reach) -> None:
    """An LP, so what it can't do no plan can."""
    goals = goals.take(model.are_sums(goals))
    if not len(goals) and (not len(model.limits) or _limits_can_be_met(model)):
        return
    linear = LinearModel(model)
    linear.add_limits(model.limits)
    least = [min(model.outcomes[name].magnitude.size, 1) for name in goals.name]
    size = np.maximum(np.abs(goals.target), least)
    weights = {"under": (goals.under > 0) / size, "over": (goals.over > 0) / size, "power": np.ones(len(goals))}
    relative = replace(goals, **weights, slack=size * 1e-6)
    linear.add_goals(relative)
    solution = linear.program.solve_or_stop(LP_SECONDS)
    if solution.status == "infeasible":
        found.limits.append(conflict_among(model, limit_rules(model.limits), whole=True))
    elif solution.values is not None:
        values = linear.read_values(solution.values)
        missed = goals.take(relative.amounts(values) > 0).rows()
        if misses := [
            f"{model.columns[term.slot]} {number(values[term.slot])} of {number(term.target)}" for term in missed
        ]:
            found.targets.append(
                f"Not all of the other targets can be met at once. One nearest compromise has {some(misses)}."
            )


def _limits_can_be_met(model: Model) -> bool:
    """A quick yes where all of them are on sums. A no proves nothing."""
    prices = shadow_prices(model, model.goals.weighted())
    return prices is not None and prices.is_met and bool(prices.linear.all())
