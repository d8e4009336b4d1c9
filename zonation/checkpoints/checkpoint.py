"""Save a running search now and then, so that it can go on after a kill."""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from zonation.checkpoints.description import described, differences, without_state
from zonation.checkpoints.migrations import LATER_OUTCOMES, saved_settings
from zonation.checkpoints.saved_state import ADVICE, refuse_changes, taking_up
from zonation.errors import InputError, some, warn
from zonation.files.atomic import half_written, load_arrays, raw_bytes, save_arrays
from zonation.model.model import Model
from zonation.model.terms import Term, flow_size
from zonation.schedules.schedule_table import GENE, indicator_account
from zonation.schedules.single_cut import SingleCuts

Saved = dict[str, np.ndarray]
FIRST_AFTER, THEN_EVERY = 0.5, 2.0  # seconds
PROBES = 32
_RULES = ("min_harvest_age", "green_up", "max_opening", "oversized", "old_forest_age")  # the others shape the table
# Of an indicator. Older checkpoints were made without them.
_UNUSED_KEYS = re.compile(", age=None, each=None, percent=None|, over=None, tail=None")
_NOT_SHOWN = (
    "problem",
    "list of problems",
    "choice of runs",
    "list of algorithms",
    "start",
    "direction of an objective",
)


def within(name: str, state: Saved) -> Saved:
    return {f"{name}.{key}": array for key, array in state.items()}


def section(state: Saved, name: str) -> Saved:
    return {key.removeprefix(f"{name}."): array for key, array in state.items() if key.startswith(f"{name}.")}


def fingerprint(model: Model, rough: bool = False) -> str:
    """Changes with the table, the map, the goals and the limits. It must stay the same from release to release.

    Processors differ in the last digit of a discount factor. A `rough` one is the same on them all.
    """
    digest = hashlib.sha256()
    forest = model.forest
    table = model.schedules
    settings = model.settings
    if table.names is None:
        cuts = SingleCuts.of(table, settings)
        arrays = [cuts.value, cuts.volume, cuts.allowed]
        arrays += [
            account.amounts.data for name in settings.indicators if (account := table.account(indicator_account(name)))
        ]
    else:
        accounts = (account for name, account in table.accounts.items() if name not in LATER_OUTCOMES)
        matrices = [table.opens, *(account.amounts for account in accounts)]
        arrays = [table.start, table.allowed, table.reserve, table.calendar.midpoints]
        arrays += [part for matrix in matrices for part in (matrix.data, matrix.indices, matrix.indptr)]
    if (roads := table.network) is not None:
        arrays += [roads.ends, roads.km, roads.is_built, roads.one_way, roads.landing, roads.mill_node]
        arrays += [roads.build_cost, roads.upkeep, roads.haul_cost, np.nan_to_num(roads.price, nan=np.inf)]
    for array in (
        *arrays,
        forest.area,
        forest.quality,
        forest.xy,
        forest.pairs,
        table.cutover,
        *table.selections.values(),
        *(groups.codes for groups in table.groups.values()),
    ):
        if array is not None:
            digest.update(raw_bytes(array.astype(np.float32) if rough and array.dtype == float else array))
    size_of = cache(lambda name: flow_size(model.outcomes[name]))
    limits = [_as_fingerprinted(term, size_of) for term in model.limits.rows()]
    terms = ([term[: None if term.factor else -2] for term in rows] for rows in (model.goals.rows(), limits))
    told = [_roughly(rows) if rough else repr(rows) for rows in terms]
    rules = ", ".join(f"{name}={getattr(settings.rules, name)!r}" for name in _RULES)
    indicators = (_UNUSED_KEYS.sub("", repr(one)) for one in settings.indicators.items())
    digest.update(f"({', '.join([*told, f'Rules({rules})', *indicators])})".encode())
    if settings.units.area != "ha":  # the same limits then mean other areas
        digest.update(settings.units.area.encode())
    return digest.hexdigest()


def _roughly(terms: list[tuple]) -> str:
    return str([[f"{part:.11g}" if isinstance(part, float) else part for part in term] for term in terms])


def _as_fingerprinted(limit: Term, size_of: Callable[[str], float]) -> Term:
    """With the weight and the slack of format 1, which judge no plan. They follow from the limit, and add nothing."""
    is_flow = limit.factor or limit.base
    size = (size_of(limit.name) if is_flow else 0) or max(abs(limit.target), 1.0)
    return limit._replace(under=bool(limit.under) / size, over=bool(limit.over) / size, slack=max(1e-9 * size, 1e-7))


def plans_digest(plans: np.ndarray | None) -> str | None:
    return None if plans is None else hashlib.sha256(np.unique(plans.astype(GENE), axis=0).tobytes()).hexdigest()


def probe(model: Model) -> dict[str, float]:
    """What some random plans achieve. It shows changes that `fingerprint` can't see, as in ages or a Python goal."""
    values = model.measure(model.genome.random_plans(np.random.default_rng(0), PROBES))
    return dict(zip(model.columns, (np.linspace(1, 2, PROBES) @ values).tolist(), strict=True))


def clear(folder: Path) -> None:
    for pattern in ("search.npz", "seed-*.npz"):
        for path in (*folder.glob(pattern), *half_written(folder, pattern)):
            try:
                path.unlink()
            except OSError as error:
                raise InputError(f"{path}: can't be removed ({error.strerror}). Close it, or delete it.") from None


def save_or_say(path: Path, arrays: Saved, facts: dict[str, Any]) -> None:
    """A checkpoint is a safeguard, and the search is worth more than it."""
    try:
        save_arrays(path, arrays, facts)
    except InputError as error:
        warn(f"The search goes on, but its checkpoint is not up to date. {error}")


def _shown(setting: Any) -> str:
    return "none given" if setting is None else ",".join(setting) if isinstance(setting, list) else str(setting)


class Checkpoint:
    """`settings` are whatever must be the same for the search to go on where it stopped.

    So must the `algorithms` of the user's own, by label, in all but the parts that change as they run.
    """

    def __init__(
        self,
        folder: Path,
        settings: dict[str, Any],
        probed: dict[str, float],
        resume: bool,
        name: str = "search",
        algorithms: dict[str, Any] | None = None,
        rough: str | None = None,  # the problem's fingerprint
    ) -> None:
        self.rough = rough
        self.settings = settings
        self.probed = probed
        self._path = str(folder / f"{name}.npz")  # as text, since it may go to a worker
        self._algorithms = algorithms
        self._described = described(algorithms or {})
        self.state: Saved = {}
        self.facts: dict[str, Any] = {}
        self._due: float | None = None
        if resume and self.path.exists():
            self.state, self.facts = load_arrays(self.path, ADVICE)
            with taking_up(self.path):
                self._refuse_other_settings(folder)
        elif name == "search":  # without it, nothing says what the other files belong to
            clear(folder)

    @property
    def path(self) -> Path:
        return Path(self._path)

    def _refuse_other_settings(self, folder: Path) -> None:
        if not isinstance(self.facts["seed"], int) or self.facts["seed"] < 0:
            raise ValueError("its seed can't be right")
        now = self.settings
        earlier = saved_settings(self.facts, now)
        if now.get("start") == plans_digest(self.state.get("kept.plans")) is not None:
            earlier["start"] = now["start"]  # it is read from the folder, which has since got this search's result
        if self.rough and self.facts.get("rough") == self.rough:
            earlier["problem"] = now["problem"]
        changed = [name for name in now | earlier if earlier.get(name) != now.get(name)]
        then = [name if name in _NOT_SHOWN else f"{name} ({_shown(earlier.get(name))})" for name in changed]
        if not then and (parts := differences(self.facts.get("algorithms", self._described), self._described)):
            then = [f"algorithm, which differs in {some(parts, 4)}"]
        if then:
            raise InputError(f"{folder}: was saved with another {' and '.join(then)}. Match it, or start afresh.")
        self._described |= {name: None for name, part in self.facts.get("algorithms", {}).items() if part is None}
        columns = [column for column in self.facts.get("probe", ()) if column in self.probed]
        before, after = (np.array([[one[c] for c in columns]]) for one in (self.facts.get("probe", {}), self.probed))
        refuse_changes(columns, before, after, folder)

    def algorithms_have_state(self) -> bool:
        return described(self._algorithms or {}) != self._described

    def is_due(self) -> bool:
        if self._due is None:
            self._due = perf_counter() + FIRST_AFTER
        return perf_counter() >= self._due

    def save(self, state: Saved, facts: dict[str, Any]) -> None:
        began = perf_counter()
        self._described = without_state(self._described, described(self._algorithms or {}))
        asked = {"settings": self.settings, "probe": self.probed, "algorithms": self._described, "rough": self.rough}
        save_or_say(self.path, state, facts | asked)
        self._due = perf_counter() + max(THEN_EVERY, 50 * (perf_counter() - began))
