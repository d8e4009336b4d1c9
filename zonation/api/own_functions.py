"""Give a stored result the user's own functions again."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from zonation.errors import InputError, some
from zonation.files.numbers import number_beside
from zonation.files.user_code import UserCode
from zonation.measures.protocol import Measure
from zonation.measures.tolerance import LIMIT_TOLERANCE
from zonation.model.assemble import changed, fitted
from zonation.model.outcomes import find_name
from zonation.results.records import FrontRecord, PlanRecord

Stored = TypeVar("Stored", bound=PlanRecord | FrontRecord)


def with_functions(record: Stored, functions: Mapping[str, Any] | str | PathLike[str]) -> Stored:
    """Each must give the figures that are stored, or old and new plans could not be compared."""
    stored = record.model
    if not stored.own:
        raise InputError("functions: this result has no goal or limit of your own. Leave them out.")
    given = functions if isinstance(functions, Mapping) else _defined_in(Path(functions), list(stored.own))
    own: dict[str, Measure] = {}
    for name, function in given.items():
        own |= fitted(stored, find_name(name, stored.own, "functions: this result has no function"), function)
    if missing := [name for name in stored.own if name not in own]:
        raise InputError(f"functions: this result also needs {some(missing)}. Give each by its name.")
    if others := [name for name in own if own[name].periods != stored.own[name].periods]:
        raise InputError(f"functions: {some(others)} now gives another count of numbers for a plan than it did.")
    model = replace(changed(stored, own=own), goals=stored.goals, limits=stored.limits)
    if record.genes is not None:
        then = np.atleast_2d(record.values)
        now = model.measure(np.atleast_2d(record.genes))
        for outcome in (stored.outcomes[name] for name in own):
            _refuse_changes(outcome.name, then[:, outcome.slots], now[:, outcome.slots], outcome.magnitude.size)
    return replace(record, model=model)


def _defined_in(path: Path, names: list[str]) -> dict[str, Any]:
    defined = vars(UserCode.read(path).run())
    defined |= defined["functions"] if isinstance(defined.get("functions"), Mapping) else {}
    if missing := [name for name in names if name not in defined]:
        raise InputError(
            f"{path}: doesn't define {some(missing)}. Give each function or Local the name of its outcome, or list "
            f"them as in functions = {{{missing[0]!r}: ...}}."
        )
    return {name: defined[name] for name in names}


def _refuse_changes(name: str, then: np.ndarray, now: np.ndarray, size: float) -> None:
    differs = ~np.isclose(then, now, LIMIT_TOLERANCE, LIMIT_TOLERANCE * size)
    if differs.any():
        old = then[differs][0]
        new = now[differs][0]
        raise InputError(
            f"functions: {name} gives {number_beside(new, old)} for a stored plan that had {number_beside(old, new)}. "
            "Give the function and the data that the search had."
        )
