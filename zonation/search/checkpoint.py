"""Save a running search now and then, so that it can go on after a kill."""

import hashlib
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from zonation.errors import InputError, some, warn
from zonation.files.atomic import load_arrays, save_arrays
from zonation.model.model import Model
from zonation.model.terms import LIMIT_TOLERANCE
from zonation.schedules.schedule_table import GENE, indicator_account
from zonation.schedules.single_cut import SingleCuts

State = dict[str, np.ndarray]
FIRST_AFTER, THEN_EVERY = 0.5, 2.0  # seconds
PROBES = 32
_ADVICE = "Start again without resuming."
_RULES = ("min_harvest_age", "green_up", "max_opening", "oversized", "old_forest_age")  # the others shape the table
_NOT_SHOWN = ("problem", "choice of runs", "list of algorithms")


def within(name: str, state: State) -> State:
    return {f"{name}.{key}": array for key, array in state.items()}


def section(state: State, name: str) -> State:
    return {key.removeprefix(f"{name}."): array for key, array in state.items() if key.startswith(f"{name}.")}


def fingerprint(model: Model) -> str:
    """Changes with the table, the map, the goals and the limits. It must stay the same from release to release."""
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


def probe(model: Model) -> dict[str, float]:
    """What some random plans achieve. It shows changes that `fingerprint` can't see, as in ages or a Python goal."""
    values = model.measure(model.genome.random_plans(np.random.default_rng(0), PROBES))
    return dict(zip(model.columns, (np.linspace(1, 2, PROBES) @ values).tolist(), strict=True))


def check_scores(model: Model, plans: np.ndarray, values: np.ndarray, path: Path) -> None:
    """Saved plans must still achieve what they did. The first release's checkpoints have nothing else to go by."""
    if len(plans):
        _refuse_changes(model.columns, values, model.measure(plans.astype(GENE)), path.parent)


def _refuse_changes(columns: list[str], then: np.ndarray, now: np.ndarray, folder: Path) -> None:
    same = np.isclose(then, now, LIMIT_TOLERANCE, 0).all(axis=0) if then.shape == now.shape else [False] * len(columns)
    if changed := [column for column, kept in zip(columns, same, strict=True) if not kept]:
        raise InputError(
            f"{folder}: was saved with another problem: the same plans now differ in {some(changed, 4)}. "
            "Match it, or start afresh."
        )


def clear(folder: Path) -> None:
    for path in (folder / "search.npz", *folder.glob("seed-*.npz")):
        if path.exists():
            try:
                path.unlink()
            except OSError as error:
                raise InputError(f"{path}: can't be removed ({error.strerror}). Close it, or delete it.") from None


def save_or_say(path: Path, arrays: State, facts: dict[str, Any]) -> None:
    """A checkpoint is a safeguard, and the search is worth more than it."""
    try:
        save_arrays(path, arrays, facts)
    except InputError as error:
        warn(f"The search goes on, but its checkpoint is not up to date. {error}")


def _shown(setting: Any) -> str:
    return "none given" if setting is None else ",".join(setting) if isinstance(setting, list) else str(setting)


class Checkpoint:
    """`settings` are whatever must be the same for the search to go on where it stopped."""

    def __init__(
        self, folder: Path, settings: dict[str, Any], probed: dict[str, float], resume: bool, name: str = "search"
    ) -> None:
        self.settings, self.probed, self.path = settings, probed, folder / f"{name}.npz"
        self.state: State = {}
        self.facts: dict[str, Any] = {}
        self._due: float | None = None
        if not resume:
            clear(folder)
        elif self.path.exists():
            self.state, self.facts = load_arrays(self.path, _ADVICE)
            earlier = {"operators": "plain"} | self.facts.get("settings", {})
            changed = [name for name, value in settings.items() if earlier.get(name) != value]
            if changed:
                then = [name if name in _NOT_SHOWN else f"{name} ({_shown(earlier.get(name))})" for name in changed]
                raise InputError(f"{folder}: was saved with another {' and '.join(then)}. Match it, or start afresh.")
            columns = [column for column in self.facts.get("probe", ()) if column in probed]
            before, now = (np.array([[one[c] for c in columns]]) for one in (self.facts.get("probe", {}), probed))
            _refuse_changes(columns, before, now, folder)

    def is_due(self) -> bool:
        if self._due is None:
            self._due = perf_counter() + FIRST_AFTER
        return perf_counter() >= self._due

    def save(self, state: State, facts: dict[str, Any]) -> None:
        began = perf_counter()
        save_or_say(self.path, state, facts | {"settings": self.settings, "probe": self.probed})
        self._due = perf_counter() + max(THEN_EVERY, 50 * (perf_counter() - began))
