"""Whether more of each outcome is better. It is settled from the problem as written, and weights don't change it."""

from collections.abc import Mapping

from zonation.files.spec import Goal, ProblemSettings
from zonation.measures.declaration import LESS, MORE
from zonation.model.outcomes import Outcome


def directions(settings: ProblemSettings, outcomes: Mapping[str, Outcome]) -> dict[str, int]:
    """MORE, LESS, or NEITHER where a goal penalises both sides."""
    return {name: _direction(settings, outcome) for name, outcome in outcomes.items()}


def direction_of(goal: Goal) -> int | None:
    """None for a target with no weight."""
    if goal.target is None:
        return LESS if goal.maximize is None else MORE
    return bool(goal.under) - bool(goal.over) if goal.has_weight else None


def _direction(settings: ProblemSettings, outcome: Outcome) -> int:
    """A goal overrules the outcome's usual way. So does a cap on an indicator, of which we know nothing else."""
    goal = settings.goals.get(outcome.name)
    if goal is not None and (way := direction_of(goal)) is not None:
        return way
    limit = settings.constraints.get(outcome.name)
    capped = limit is not None and limit.max is not None and limit.min is None
    return LESS if capped and (outcome.group or outcome.name in settings.all_indicators) else outcome.better
