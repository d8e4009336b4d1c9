"""Apply a scenario's changes to a problem's settings."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any, Literal, TypeVar, get_args, get_origin

from zonation.errors import InputError, setting_error
from zonation.files.problem_file import checked
from zonation.files.spec import ProblemSettings, Settings, key_as_spelt
from zonation.files.table import fold

Stated = TypeVar("Stated", bound=ProblemSettings)
LIKE_A_TYPO = 0.8
_GONE = object()


def changed_settings(settings: Stated, changes: Mapping[str, Any]) -> Stated:
    """Tables are merged key by key. A list is replaced, unless its entries are named by their numbers, from 1."""
    if "scenarios" in (key_as_spelt(key).partition(".")[0] for key in changes):
        raise setting_error("scenarios", "a scenario can't have scenarios of its own. Remove them.")
    return checked(type(settings), _merged(settings, changes, ""), "")


def in_scenario(name: str, error: InputError) -> InputError:
    """The same faults, each naming the scenario."""
    return InputError(
        *(
            replace(fault, cause=f"{fault.cause} That is in the scenario {name}.")
            if fault.file or not fault.place
            else replace(fault, place=f"scenarios.{name}.{fault.place}")
            for fault in error.found
        )
    )


def dotted(changes: Mapping[str, Any], place: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in changes.items():
        if isinstance(value, Mapping) and value:
            yield from dotted(value, f"{place}{key}.")
        else:
            yield f"{place}{key}", value


def nested(changes: Mapping[str, Any]) -> dict[str, Any]:
    """With a table for each dot in a key, and `false` for each key that is removed."""
    found: dict[str, Any] = {}
    for key, value in changes.items():
        *tables, last = key.split(".")
        own = found
        for name in tables:
            own = own.setdefault(name, {})
        own[last] = False if value is None else value
    return found


def _merged(old: Any, new: Any, place: str) -> Any:
    if not isinstance(new, Mapping):
        return new
    if isinstance(old, list) and new and all(str(key).partition(".")[0].isdigit() for key in new):
        return _merged_list(old, new, place)
    if not isinstance(old, Settings | dict):
        old = {}
    found = dict(old) if isinstance(old, dict) else {name: getattr(old, name) for name in old.model_fields_set}
    for typed, value in new.items():
        key, rest = _first_key(old, str(typed))
        value = {rest: value} if rest else value
        if _is_removal(old, key, value):
            if key not in found and isinstance(old, dict):
                raise setting_error(place + key, "is not in the problem, so it can't be removed. Check its name.")
            found.pop(key, None)
        else:
            _refuse_typo(old, key, place)
            found[key] = _merged(
                found.get(key, getattr(old, key, None) if _has(old, key) else None), value, f"{place}{key}."
            )
    return found


def _merged_list(old: list[Any], new: Mapping[str, Any], place: str) -> list[Any]:
    found = list(old)
    for typed, value in new.items():
        number, _, rest = str(typed).partition(".")
        if not 1 <= int(number) <= len(old):
            raise setting_error(place + number, f"the problem's list has {len(old)} entries, counted from 1.")
        index = int(number) - 1
        is_removed = not rest and (value is False or value is None)
        found[index] = _GONE if is_removed else _merged(found[index], {rest: value} if rest else value, place)
    return [entry for entry in found if entry is not _GONE]


def _has(old: Any, key: str) -> bool:
    return isinstance(old, Settings) and key in type(old).model_fields


def _first_key(old: Settings | dict, typed: str) -> tuple[str, str]:
    """As the problem spells it, and what follows its dot. A name of the user's may have dots of its own."""
    for key, rest in ((typed, ""), typed.partition(".")[::2]):
        if isinstance(old, Settings):
            names = {field.alias or name: name for name, field in type(old).model_fields.items()}
            if key_as_spelt(key) in names:
                return names[key_as_spelt(key)], rest
        elif known := [name for name in old if name == key] or [name for name in old if fold(name) == fold(key)]:
            return known[0], rest
    return key, rest


def _is_removal(old: Settings | dict, key: str, value: Any) -> bool:
    """`false` removes a key, unless it is a value that the key can have."""
    if value is not False and value is not None:
        return False
    if isinstance(old, Settings):
        return _has(old, key) and (value is None or not _takes_false(type(old).model_fields[key].annotation))
    return value is None or any(isinstance(entry, Settings) for entry in old.values())


def _takes_false(kind: Any) -> bool:
    if get_origin(kind) is Literal:
        return any(value is False for value in get_args(kind))
    return kind is bool or (get_origin(kind) not in (dict, list) and any(map(_takes_false, get_args(kind))))


def _refuse_typo(old: Settings | dict, key: str, place: str) -> None:
    """A misspelt product would be a second one, and the same wood would count twice."""
    if place in ("products.", "regimes.") and isinstance(old, dict) and key not in old:
        for name in get_close_matches(fold(key), list(map(fold, old)), 1, LIKE_A_TYPO):
            if name not in fold(key) or fold(key) == f"{name}s":
                raise setting_error(place + key, f"is new. Did you mean {name!r}? If not, give it a less similar name.")
