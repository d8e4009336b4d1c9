"""Save a running search now and then, so that it can go on after a kill."""

import hashlib
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from zonation.errors import InputError
from zonation.files.atomic import load_arrays, save_arrays
from zonation.model.model import Model
from zonation.schedules.schedule_table import indicator_account
from zonation.schedules.single_cut import SingleCuts

State = dict[str, np.ndarray]
FIRST_AFTER, THEN_EVERY = 0.5, 2.0  # seconds
_ADVICE = "Start again without resuming."
_RULES = ("min_harvest_age", "green_up", "max_opening", "oversized", "old_forest_age")  # the others shape the table
_NOT_SHOWN = ("problem", "choice of runs")


def within(name: str, state: State) -> State:
    return {f"{name}.{key}": array for key, array in state.items()}


def section(state: State, name: str) -> State:
    return {key.removeprefix(f"{name}."): array for key, array in state.items() if key.startswith(f"{name}.")}


def fingerprint(model: Model) -> str:
    """Changes with anything that changes a plan's score. It must stay the same from release to release."""
    digest, forest, table, settings = hashlib.sha256(), model.forest, model.schedules, model.settings
    if table.names is None:
        cuts = SingleCuts.of(table, settings)
        arrays = [cuts.value, cuts.volume, cuts.allowed]
        arrays += [
            account.amounts.data for name in settings.indicators if (account := table.account(indicator_account(name)))
        ]
    else:
        matrices = [table.opens, *(account.amounts for account in table.accounts.values())]
        arrays = [table.start, table.allowed, table.reserve, table.calendar.midpoints]
        arrays += [part for matrix in matrices for part in (matrix.data, matrix.indices, matrix.indptr)]
    for array in (
        *arrays,
        forest.area,
        forest.quality,
        forest.xy,
        forest.pairs,
        table.cutover,
        *table.selections.values(),
    ):
        digest.update(b"" if array is None else np.ascontiguousarray(array).tobytes())
    terms = ([term[: None if term.factor else -2] for term in terms.rows()] for terms in (model.goals, model.limits))
    rules = ", ".join(f"{name}={getattr(settings.rules, name)!r}" for name in _RULES)
    digest.update(
        f"({', '.join([*map(repr, terms), f'Rules({rules})', *map(repr, settings.indicators.items())])})".encode()
    )
    return digest.hexdigest()


def clear(folder: Path) -> None:
    for path in (folder / "search.npz", *folder.glob("seed-*.npz")):
        if path.exists():
            path.unlink()


def _shown(setting: Any) -> str:
    return "none given" if setting is None else ",".join(setting) if isinstance(setting, list) else str(setting)


class Checkpoint:
    """`settings` are whatever must be the same for the search to go on where it stopped."""

    def __init__(self, folder: Path, settings: dict[str, Any], resume: bool, name: str = "search") -> None:
        self.settings, self.path = settings, folder / f"{name}.npz"
        self.state: State = {}
        self.facts: dict[str, Any] = {}
        self._due: float | None = None
        if not resume:
            clear(folder)
        elif self.path.exists():
            self.state, self.facts = load_arrays(self.path, _ADVICE)
            earlier = self.facts.get("settings", {})
            changed = [name for name, value in settings.items() if earlier.get(name) != value]
            if changed:
                then = [name if name in _NOT_SHOWN else f"{name} ({_shown(earlier.get(name))})" for name in changed]
                raise InputError(f"{folder}: was saved with another {' and '.join(then)}. Match it, or start afresh.")

    def is_due(self) -> bool:
        if self._due is None:
            self._due = perf_counter() + FIRST_AFTER
        return perf_counter() >= self._due

    def save(self, state: State, facts: dict[str, Any]) -> None:
        began = perf_counter()
        save_arrays(self.path, state, facts | {"settings": self.settings})
        self._due = perf_counter() + max(THEN_EVERY, 50 * (perf_counter() - began))
