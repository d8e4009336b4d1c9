"""An indicator with `each` stands for an outcome for each of its groups, wherever outcomes are named."""

from collections.abc import Iterable, Mapping
from statistics import mode
from typing import TypeVar

from zonation.files.table import fold
from zonation.model.outcomes import Outcome

Entry = TypeVar("Entry")


def families(outcomes: Iterable[Outcome]) -> dict[str, list[Outcome]]:
    """By the indicator's name."""
    found: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        if outcome.group:
            found.setdefault(outcome.group.indicator, []).append(outcome)
    return found


def members(name: str, outcomes: Iterable[Outcome]) -> list[str]:
    """The name itself, unless it is such an indicator's."""
    own = (group for indicator, group in families(outcomes).items() if fold(indicator) == fold(name))
    return [outcome.name for outcome in next(own, ())] or [name]


def for_each(entries: Mapping[str, Entry], outcomes: Iterable[Outcome]) -> dict[str, Entry]:
    """Goals, limits or weights. A group's own entry takes the place of its indicator's."""
    groups = {fold(indicator): group for indicator, group in families(outcomes).items()}
    if not groups:
        return dict(entries)
    given = set(map(fold, entries))
    found: dict[str, Entry] = {}
    for key, entry in entries.items():
        name, dot, side = key.rpartition(".") if key.endswith((".under", ".over")) else (key, "", "")
        keys = [outcome.name + dot + side for outcome in groups.get(fold(name), ())]
        found |= {own: entry for own in keys if fold(own) not in given} if keys else {key: entry}
    return found


def in_short(entries: Mapping[str, Entry], outcomes: Iterable[Outcome]) -> dict[str, Entry]:
    """The inverse, for a reader."""
    found = dict(entries)
    for indicator, group in families(outcomes).items():
        if all(outcome.name in entries for outcome in group):
            usual = mode(repr(entries[outcome.name]) for outcome in group)
            alike = [outcome.name for outcome in group if repr(entries[outcome.name]) == usual]
            for name in alike if len(alike) > 1 or len(group) == 1 else ():
                found[indicator] = found.pop(name)
    return found
