"""The plans that were found or kept while exploring. Each is a file of its own, so a crash loses no other."""

import hashlib
import re
import secrets
import time
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from threading import Lock

import numpy as np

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
    file: str
    genes: np.ndarray
    values: np.ndarray
    name: str | None = None  # of a kept plan
    wanted: Wanted | None = None  # what it was kept under
    saved: str | None = None  # the name of its result folder


class Shelf:
    def __init__(self, front_folder: Path, model: Model) -> None:
        self.root, self.model, self._lock = front_folder.resolve(), model, Lock()
        self.folder = front_folder / FOLDER
        self._store = self.folder / f"plans-{_problem_key(model)}"
        check_writable(self._inside(self._store))
        self.plans: list[Shelved] = []
        for path in sorted(self._store.glob("[0-9]*.npz")):
            try:
                self.plans.append(self._read(path))
            except (ValueError, KeyError) as error:
                warn(f"{path} is left out, as it can't be read: {error}")

    def _inside(self, path: Path) -> Path:
        if not path.resolve().is_relative_to(self.root):
            raise InputError(f"{path}: is a link that leads out of the front's folder. Move it away.")
        return path

    def _read(self, path: Path) -> Shelved:
        arrays, facts = load_arrays(self._inside(path), "")
        genes = checked_plans(self.model, arrays["genes"], 1)
        wanted = facts["wanted"] and Wanted(**facts["wanted"])
        values = self.model.measure(genes[None])[0]
        return Shelved(
            file=path.name, genes=genes, values=values, name=facts["name"], wanted=wanted, saved=facts["saved"]
        )

    def _write(self, plan: Shelved) -> Shelved:
        facts = {"name": plan.name, "wanted": plan.wanted and plan.wanted.model_dump(), "saved": plan.saved}
        save_arrays(self._inside(self._store / plan.file), {"genes": plan.genes}, facts)
        self.plans = sorted([*(one for one in self.plans if one.file != plan.file), plan], key=lambda one: one.file)
        return plan

    def _remove(self, plan: Shelved) -> None:
        self._inside(self._store / plan.file).unlink(missing_ok=True)
        self.plans = [one for one in self.plans if one.file != plan.file]

    def add_found(self, genes: np.ndarray, values: np.ndarray, better_than: Shelved | None) -> Shelved:
        """It takes the place of the plan that the same search found before."""
        with self._lock:
            plan = self._write(Shelved(file=_new_file(), genes=genes, values=values))
            found = [one for one in self.plans if one.name is None and one is not better_than]
            most = int(np.clip(MOST_FOUND_CELLS // len(genes), 10, MOST_FOUND))
            for old in [*found[:-most], *([better_than] if better_than else [])]:
                self._remove(old)
            return plan

    def keep(self, name: str, genes: np.ndarray, values: np.ndarray, wanted: Wanted) -> None:
        with self._lock:
            names = [one.name for one in self.plans if one.name is not None]
            if name in names:
                raise InputError(f"A plan is already kept as “{name}”. Choose another name, or forget that one.")
            if len(names) >= MOST_KEPT:
                raise InputError(f"{MOST_KEPT} plans are kept, which is the limit. Forget some.")
            self._write(Shelved(file=_new_file(), genes=genes, values=values, name=name, wanted=wanted))

    def kept(self, name: str) -> Shelved:
        for plan in self.plans:
            if plan.name == name:
                return plan
        raise InputError(f"No plan is kept as “{name}”.")

    def forget(self, name: str) -> None:
        """Its result folder stays, if it has one."""
        with self._lock:
            self._remove(self.kept(name))

    def free_folder(self, name: str) -> Path:
        """Only letters and digits of the name go into it, after a number, so it means nothing to any system."""
        word = "-".join(re.findall(r"\w+", name))[:40]
        taken = {path.name.partition("-")[0] for path in self._inside(self.folder).iterdir()}
        number = next(number for number in count(1) if str(number) not in taken)
        return self._inside(self.folder / f"{number}-{word or 'plan'}")

    def mark_saved(self, name: str, folder: Path) -> None:
        with self._lock:
            self._write(replace(self.kept(name), saved=folder.name))


def _new_file() -> str:
    return f"{time.time_ns():020}-{secrets.token_hex(3)}.npz"


def _problem_key(model: Model) -> str:
    """A new front in the same folder takes over these plans only if its stands, schedules and limits are the same."""
    table, limits = model.schedules, model.limits
    names = None if table.names is None else table.names[table.start[1:] - 1].tolist()
    texts = [model.forest.ids.tolist(), names, [model.columns[slot] for slot in limits.slot]]
    arrays = [table.start.astype("<i8"), table.allowed, limits.target.astype("<f8"), limits.factor.astype("<f8")]
    return hashlib.sha256(ascii(texts).encode() + b"".join(array.tobytes() for array in arrays)).hexdigest()[:10]
