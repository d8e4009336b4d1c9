"""Compile the kernels that a job needs, on two cores. Numba has one lock, so the second core needs a process.

Run as a script, it compiles the kernels that are named, into the cache.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path

from zonation.kernels.jit import COMPILING, Kernel
from zonation.kernels.threads import core_count

STARTING_SECONDS = 0.7  # for a helper
listeners: list[Callable[[], None]] = []  # each is called when some compiling begins


def announce() -> None:
    for listener in listeners:
        listener()


def compile_all(kernels: Iterable[Kernel]) -> None:
    wanted = list(dict.fromkeys(kernels))
    with COMPILING:
        own, others = _shared_out([one for one in wanted if one.needs_compiling])
        if own:
            announce()
        with _helper(others):
            for one in own:
                _ = one.address
        for one in wanted:  # also those that a helper failed to compile
            _ = one.address


def _shared_out(kernels: list[Kernel]) -> tuple[list[Kernel], list[Kernel]]:
    """Those of one file stay together, as they call the same functions."""
    files: dict[str, list[Kernel]] = {}
    for one in kernels:
        files.setdefault(one.function.__module__, []).append(one)
    shares: tuple[list[Kernel], list[Kernel]] = [], []
    seconds = [0.0, STARTING_SECONDS]
    for name, group in sorted(files.items(), key=lambda item: -sum(one.seconds for one in item[1])):
        can_go = core_count() > 1 and name.startswith("zonation.") and group[0].can_be_cached
        side = int(can_go and seconds[1] < seconds[0])
        shares[side].extend(group)
        seconds[side] += sum(one.seconds for one in group)
    return shares


@contextmanager
def _helper(kernels: list[Kernel]) -> Iterator[None]:
    process = None
    if kernels:
        search_path = os.pathsep.join([str(Path(__file__).parents[2]), *sys.path])  # this copy of the package
        words = [sys.executable, "-m", __name__, *(one.name for one in kernels)]
        quiet = subprocess.DEVNULL
        with suppress(OSError):
            env = os.environ | {"PYTHONPATH": search_path, "PYTHONSAFEPATH": "1"}
            process = subprocess.Popen(words, env=env, stdin=quiet, stdout=quiet, stderr=quiet)
    try:
        yield
        if process:
            process.wait()
    finally:
        if process:
            process.kill()
            process.wait()


if __name__ == "__main__":
    for module, _, function in (name.partition(":") for name in sys.argv[1:]):
        _ = getattr(import_module(module), function).address
    os._exit(0)  # Python's own tidying up takes half a second
