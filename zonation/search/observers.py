"""What a pymoo object records as it runs: its callback's data and its history. Both belong to its user."""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Observed:
    """Of one of several runs, which may have been in another process."""

    callback: Any
    history: list[Any]


def is_observed(algorithm: Any) -> bool:
    if not (hasattr(algorithm, "setup") and hasattr(algorithm, "callback")):
        return False
    return (
        algorithm.save_history
        or type(algorithm.callback).__module__ != "pymoo.core.callback"
        or hasattr(algorithm.callback, "callbacks")
    )


def working_copy(given: Any) -> Any:
    """It shares the given object's callback and history, and nothing else."""
    return deepcopy(given, {id(part): part for part in (given.callback, given.history)})


def with_own_observers(given: Any) -> Any:
    return deepcopy(given, {id(given.history): []})


def hand_over(given: Any, runs: Iterable[Observed | None]) -> None:
    """As if the user's callback had been in each of these runs in turn."""
    before = deepcopy(given.callback)
    for observed in filter(None, runs):
        given.history.extend(observed.history)
        _merged(given.callback, observed.callback, before)


def _merged(own: Any, found: Any, before: Any) -> Any:
    """Lists gain what the run added to them. Anything else takes the run's last value."""
    if isinstance(own, list) and isinstance(found, list):
        own.extend(found[len(before or ()) :])
    elif isinstance(own, dict) and isinstance(found, dict):
        own.update({key: _merged(own.get(key), value, (before or {}).get(key)) for key, value in found.items()})
    elif isinstance(own, tuple) and isinstance(found, tuple) and len(own) == len(found) == len(before or ()):
        return found if not any(map(callable, own)) else tuple(map(_merged, own, found, before))
    elif callable(own) and hasattr(own, "__dict__") and hasattr(found, "__dict__"):
        _merged(vars(own), vars(found), getattr(before, "__dict__", None))
    else:
        return found
    return own
