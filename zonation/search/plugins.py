"""Users' own algorithms: a file, a function or a pymoo object."""

import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from threading import RLock
from types import ModuleType
from typing import Any

import numpy as np

from zonation.errors import InputError
from zonation.files.decode import read_text
from zonation.limits import MAX_PROBLEM_BYTES
from zonation.search.run import Run

_GLOBAL_GENERATORS = RLock()


@dataclass(frozen=True)
class PluginFile:
    """A plug-in's source, which travels to workers that can't see the file."""

    path: str
    source: str

    @staticmethod
    def read(path: Path) -> "PluginFile":
        return PluginFile(str(path), read_text(path, MAX_PROBLEM_BYTES)[0])

    def load(self) -> Any:
        module = ModuleType(f"zonation_plugin_{sha256(self.source.encode()).hexdigest()[:12]}")
        module.__file__ = self.path
        sys.modules[module.__name__] = module  # dataclasses and copies look classes up there
        folder = str(Path(self.path).resolve().parent)
        sys.path.append(folder)  # last, so that a file beside it can't hide a library
        try:
            exec(compile(self.source, self.path, "exec"), module.__dict__)
        except Exception as error:
            raise self.failure(error) from error
        finally:
            sys.path.remove(folder)
        found = getattr(module, "search", None) or getattr(module, "algorithm", None)
        if found is None:
            raise InputError(f"{self.path}: defines neither `search(problem, run)` nor a pymoo `algorithm`. Add one.")
        return found

    def failure(self, error: Exception) -> InputError:
        line, frame = getattr(error, "lineno", None), error.__traceback__
        while frame is not None:
            if frame.tb_frame.f_code.co_filename == self.path:
                line = frame.tb_lineno
            frame = frame.tb_next
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {type(error).__name__}: {error}")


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


def run_function(run: Run, search: Callable[..., Any]) -> None:
    returned = search(run.problem, run)
    if returned is not None:
        run.is_given = not run.evaluations
        run.evaluate(returned)
    if not len(run.archive.plans) and not run.interrupted:
        raise InputError("The search gave no plan that obeys the locks. Pass plans to run.evaluate, or return them.")
