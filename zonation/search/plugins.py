"""Users' own algorithms: a file, a function or a pymoo object."""

import random
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from threading import RLock
from typing import Any

import numpy as np

from zonation.errors import InputError
from zonation.files.user_code import UserCode
from zonation.search.algorithm import Algorithm, Search
from zonation.search.run import Run

_GLOBAL_GENERATORS = RLock()


@dataclass(frozen=True, kw_only=True)
class OwnAlgorithm(Algorithm):
    given: Any  # a function or a pymoo object
    is_users = True

    @property
    def mode(self) -> str | None:
        return _mode_of(self.given)

    @property
    def contents(self) -> Any:
        return self.given

    def load(self) -> Search:
        return _search_with(self.given)


@dataclass(frozen=True, kw_only=True)
class PluginFile(Algorithm):
    code: UserCode
    is_users = True

    @staticmethod
    def read(path: Path, **options: Any) -> "PluginFile":
        return PluginFile(name=path.name, code=UserCode.read(path), **options)

    @property
    def mode(self) -> str | None:
        return _mode_of(self._defined())

    @property
    def identity(self) -> Any:
        return "PluginFile", vars(self.code)

    @property
    def contents(self) -> Any:
        return self.code.source.splitlines()

    def _defined(self) -> Any:
        module = self.code.run()
        found = getattr(module, "search", None) or getattr(module, "algorithm", None)
        if found is None:
            raise InputError(
                f"{self.code.path}: defines neither `search(problem, run)` nor a pymoo `algorithm`. Add one."
            )
        return found

    def load(self) -> Search:
        own = _search_with(self._defined())

        def search(run: Run) -> None:
            try:
                own(run)
            except Exception as error:
                raise self.code.failure(error) from error

        return search


def _homes(given: Any) -> set[str]:
    return {part for kind in type(given).__mro__ for part in kind.__module__.split(".")}


def _mode_of(given: Any) -> str | None:
    homes = _homes(given)
    return "pareto" if "moo" in homes else "weighted" if homes & {"soo", "weighted_ga"} else None


def _search_with(given: Any) -> Search:
    if "pymoo" not in _homes(given):
        return partial(_run_function, search=given)
    from zonation.search.pymoo_run import run_object  # pymoo is slow to import

    return partial(run_object, given=given)


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """DEAP and many scripts draw from the global generators. Seed both, and put them back afterwards.

    A process has only one of each, so runs in a worker's threads take turns.
    """
    with _GLOBAL_GENERATORS:
        python, numpy = random.getstate(), np.random.get_state()
        random.seed(seed)
        np.random.seed(seed % 2**32)
        try:
            yield
        finally:
            random.setstate(python)
            np.random.set_state(numpy)


def _run_function(run: Run, search: Callable[..., Any]) -> None:
    try:
        returned = search(run.problem, run)
    finally:
        run.collect()
    if returned is not None:
        run.is_given = not run.evaluations
        run.evaluate(returned)
    if not len(run.archive.plans) and not run.interrupted:
        raise InputError("The search gave no plan that obeys the locks. Pass plans to run.evaluate, or return them.")
