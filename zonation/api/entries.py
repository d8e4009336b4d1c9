"""The algorithms of a comparison, with their labels, operators and options, however the user wrote them."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from zonation.adapters.context import OPERATORS, check_operators
from zonation.errors import InputError, suggest
from zonation.files.numbers import plain_number
from zonation.search.algorithm import Algorithm
from zonation.search.named import choose_algorithm

OPTIONS = ("population", "mutation_rate", "operators", "label")
_WITH_OPTIONS = re.compile(r"(.*?):(\s*[\w -]+=[^/\\]*)")  # a path may have a colon and an equals sign too


def entries(given: Any, operators: str) -> dict[str, Algorithm]:
    """By label."""
    listed = [given] if isinstance(given, str | Path) or not isinstance(given, Sequence | Mapping) else given
    if not listed:
        raise InputError("algorithms: give one or more to compare.")
    found: dict[str, Algorithm] = {}
    labelled: Any = listed.items() if isinstance(listed, Mapping) else ((None, one) for one in listed)
    for label, entry in labelled:
        named, options = _with_options(entry)
        own_label = options.pop("label", None)
        label = own_label if label is None else label
        algorithm = choose_algorithm(named, **{"operators": operators} | options)
        name = _label(algorithm, options) if label is None else str(label)
        twins = (f"{name} ({number})" if number > 1 else name for number in range(1, len(found) + 2))
        found[next(twin for twin in twins if twin not in found)] = algorithm
    return found


def _with_options(entry: Any) -> tuple[Any, dict[str, Any]]:
    pairs: list[tuple[Any, Any]] = []
    if isinstance(entry, tuple) and len(entry) == 2:
        entry, own = entry
        pairs += own.items() if isinstance(own, Mapping) else [("operators", own)]
    if isinstance(entry, str):
        if not entry.lower().endswith(".py") and (parts := _WITH_OPTIONS.fullmatch(entry)):
            entry = parts[1].strip()
            pairs += _typed(parts[2])
        name, plus, kind = entry.rpartition("+")
        if plus and kind.strip().lower() in OPERATORS:
            entry = name.strip()
            pairs.append(("operators", kind))
    options: dict[str, Any] = {}
    for key, value in pairs:
        option = re.sub(r"[ -]", "_", str(key).strip().lower())
        if option not in OPTIONS:
            how = " Give your function's own options with functools.partial." * callable(entry)
            raise InputError(f"algorithms: the option {key!r} is unknown. {suggest(option, OPTIONS)}{how}")
        if option in options:
            raise InputError(f"algorithms: {option} is given twice for one of them. Keep one.")
        options[option] = _value(option, value)
    return entry, options


def _typed(text: str) -> list[tuple[str, str]]:
    pairs = [item.partition("=") for item in re.split(r"[,;:]", text) if item.strip()]
    if not all(value.strip() for _, _, value in pairs):
        raise InputError(
            f"algorithms: can't read {text!r}. Write it like ga:population=50,mutation_rate=0.01, with a decimal point."
        )
    return [(key.strip(), value.strip()) for key, _, value in pairs]


def _value(option: str, value: Any) -> Any:
    if option == "operators":
        return check_operators(value)
    if option == "label" or not isinstance(value, str):
        return value
    number = plain_number(value, f"algorithms: {option}")
    return int(number) if option == "population" and number.is_integer() else number


def _label(algorithm: Algorithm, options: Mapping[str, Any]) -> str:
    """As it would be typed."""
    tuning = ",".join(f"{key}={value}" for key, value in options.items() if key != "operators")
    return algorithm.name + f"+{algorithm.operators}" * ("operators" in options) + f":{tuning}" * bool(tuning)
