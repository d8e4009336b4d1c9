"""The plans that were found or kept while exploring. Each is a file of its own, so a crash loses no other."""

import hashlib
import re
import secrets
import time
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, warn
from zonation.explore.messages import Wanted
from zonation.files.atomic import check_writable, load_arrays, save_arrays
from zonation.model.model import Model
from zonation.model.plans import checked_plans

FOLDER = "explore"
MOST_FOUND, MOST_FOUND_CELLS = 300, 2_000_000  # past these the oldest go, unless they are kept
MOST_KEPT = 200


@dataclass(frozen=True, eq=False, kw_only=True)
class Shelved:
    path: Path
    genes: np.ndarray
    values: np.ndarray
    name: str | None = None  # of a kept plan
    wanted: Wanted | None = None  # what it was kept under
    saved: str | None = None  # the name of its result folder


@dataclass(frozen=True, kw_only=True)
class Misfit:
    """A plan that was kept for an earlier front, and is no plan of this problem."""

    path: Path
    name: str
    fault: str
    saved: str | None


class Shelf:
    """A front that is made again takes over every kept plan, but found ones only if its problem is the same."""

    def __init__(self, front_folder: Path, model: Model) -> None:
        self.root = front_folder.resolve()
        self.model = model
        self.folder = front_folder / FOLDER
        self.plans: list[Shelved] = []
        self.misfits: list[Misfit] = []
        self._lock = Lock()
        self._store = self.folder / f"plans-{_problem_key(model)}"
        check_writable(self._inside(self._store))
        for path in sorted(self.folder.glob("plans-*/[0-9]*.npz"), key=lambda path: path.name):
            try:
                self._read(path)
            except (ValueError, KeyError) as error:
                warn(f"{path} is left out, as it can't be read: {error}")

    @property
    def names(self) -> list[str]:
        return [one.name for one in self.plans if one.name is not None] + [one.name for one in self.misfits]

    def _inside(self, path: Path) -> Path:
        if not path.resolve().is_relative_to(self.root):
            raise InputError(f"{path}: is a link that leads out of the front's folder. Move it away.")
        return path

    def _read(self, path: Path) -> None:
        arrays, facts = load_arrays(self._inside(path), "")
        name = facts["name"]
        if name in self.names:  # fronts that could not see each other's plans may each have used it
            name = next(other for number in count(2) if (other := f"{name[:90]} ({number})") not in self.names)
        if name is not None and "stands" in facts:
            genes, fault = self._by_names(facts["stands"], facts["schedules"])
        elif path.parent == self._store:
            genes, fault = checked_plans(self.model, arrays["genes"], 1), ""
        elif name is not None:
            genes, fault = None, "It was kept for other stands, schedules or limits, without their names."
        else:
            return
        if genes is None:
            self.misfits.append(Misfit(path=path, name=name, fault=fault, saved=facts["saved"]))
            return
        values = self.model.measure(genes[None])[0]
        wanted = facts["wanted"] and Wanted(**facts["wanted"])
        plan = Shelved(path=path, genes=genes, values=values, name=name, wanted=wanted, saved=facts["saved"])
        self.plans.append(plan)
        if name is not None and "stands" not in facts:
            self._write(plan)

    def _by_names(self, stands: list[str], schedules: list[str]) -> tuple[np.ndarray | None, str]:
        """The plan, or else why there is none."""
        try:
            return checked_plans(self.model, pd.DataFrame({"stand_id": stands, "schedule": schedules}), 1), ""
        except InputError:
            differs = set(stands) != set(self.model.forest.ids)
            return None, "It has other stands." if differs else "Some of its schedules are no longer on offer."

    def _write(self, plan: Shelved) -> Shelved:
        facts: dict[str, Any] = {"name": plan.name, "saved": plan.saved}
        facts["wanted"] = plan.wanted and plan.wanted.model_dump(exclude_none=True)
        if plan.name is not None:  # genes mean nothing to another problem
            table = self.model.schedules
            facts |= {"stands": self.model.forest.ids, "schedules": table.name_of(table.rows(plan.genes))}
        save_arrays(self._inside(plan.path), {"genes": plan.genes}, facts)
        others = [one for one in self.plans if one.path != plan.path]
        self.plans = sorted([*others, plan], key=lambda one: one.path.name)
        return plan

    def _remove(self, path: Path) -> None:
        self._inside(path).unlink(missing_ok=True)
        self.plans = [one for one in self.plans if one.path != path]
        self.misfits = [one for one in self.misfits if one.path != path]

    def _new_path(self) -> Path:
        return self._store / f"{time.time_ns():020}-{secrets.token_hex(3)}.npz"

    def add_found(self, genes: np.ndarray, values: np.ndarray, better_than: Shelved | None) -> Shelved:
        """It takes the place of the plan that the same search found before."""
        with self._lock:
            plan = self._write(Shelved(path=self._new_path(), genes=genes, values=values))
            found = [one for one in self.plans if one.name is None and one is not better_than]
            most = int(np.clip(MOST_FOUND_CELLS // len(genes), 10, MOST_FOUND))
            for old in [*found[:-most], *([better_than] if better_than else [])]:
                self._remove(old.path)
            return plan

    def keep(self, name: str, genes: np.ndarray, values: np.ndarray, wanted: Wanted) -> None:
        with self._lock:
            names = self.names
            if name in names:
                raise InputError(f"A plan is already kept as “{name}”. Choose another name, or forget that one.")
            if len(names) >= MOST_KEPT:
                raise InputError(f"{MOST_KEPT} plans are kept, which is the limit. Forget some.")
            self._write(Shelved(path=self._new_path(), genes=genes, values=values, name=name, wanted=wanted))

    def kept(self, name: str) -> Shelved:
        for plan in self.plans:
            if plan.name == name:
                return plan
        raise InputError(f"No plan is kept as “{name}”.")

    def forget(self, name: str) -> None:
        """Its result folder stays, if it has one."""
        with self._lock:
            misfit = next((one for one in self.misfits if one.name == name), None)
            self._remove((misfit or self.kept(name)).path)

    def free_folder(self, name: str) -> Path:
        """Only letters and digits of the name go into it, after a number, so it means nothing to any system."""
        word = "-".join(re.findall(r"\w+", name))[:40]
        taken = {path.name.partition("-")[0] for path in self._inside(self.folder).iterdir()}
        number = next(number for number in count(1) if str(number) not in taken)
        return self._inside(self.folder / f"{number}-{word or 'plan'}")

    def mark_saved(self, name: str, folder: Path) -> None:
        with self._lock:
            self._write(replace(self.kept(name), saved=folder.name))


def _problem_key(model: Model) -> str:
    """Changes with the stands, their schedules and the limits."""
    table, limits = model.schedules, model.limits
    names = None if table.names is None else table.names[table.start[1:] - 1].tolist()
    texts = [model.forest.ids.tolist(), names, [model.columns[slot] for slot in limits.slot]]
    arrays = [table.start.astype("<i8"), table.allowed, limits.target.astype("<f8"), limits.factor.astype("<f8")]
    if (loads := table.loads) is not None:  # what the genes of routes and mills mean
        arrays += [part.astype("<i8") for part in (loads.sizes, loads.buyers, loads.network.shortest)]
    return hashlib.sha256(ascii(texts).encode() + b"".join(array.tobytes() for array in arrays)).hexdigest()[:10]
