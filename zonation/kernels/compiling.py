"""Compile the kernels that a job needs, on two cores. Numba has one lock, so the second core needs a process.

Run as a script, it compiles the kernels that are named into the cache, or else all that there are.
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


def _say_if_watched(line: str) -> None:
    if "ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty()):
        print(line, file=sys.stderr)


say: Callable[[str], None] = _say_if_watched  # the commands say it wherever their notes go


def compile_all(kernels: Iterable[Kernel]) -> None:
    wanted = [one for one in dict.fromkeys(kernels) if not one.is_loaded]
    if not wanted:
        return
    with COMPILING.take():
        own, others = _shared_out([one for one in wanted if not one.load()])
        if own:
            say("Compiling what this problem needs. The code is kept, so later runs start sooner.")
        with _helper(others):
            for one in own:
                _ = one.address
        for one in others:  # also those that the helper failed to compile
            _ = one.address


def _shared_out(kernels: list[Kernel]) -> tuple[list[Kernel], list[Kernel]]:
    """Those of one file stay together, as they call the same functions."""
    files: dict[str, list[Kernel]] = {}
    for one in kernels:
        files.setdefault(one.function.__module__, []).append(one)
    shares: tuple[list[Kernel], list[Kernel]] = [], []
    can_help = core_count() > 1 and "python" in Path(sys.executable).name.lower()  # in QGIS, it is QGIS
    seconds = [0.0, STARTING_SECONDS]
    for name, group in sorted(files.items(), key=lambda item: -sum(one.seconds for one in item[1])):
        can_go = can_help and name.startswith("zonation.") and group[0].can_be_cached
        side = int(can_go and seconds[1] < seconds[0])
        shares[side].extend(group)
        seconds[side] += sum(one.seconds for one in group)
    return shares


@contextmanager
def _helper(kernels: list[Kernel]) -> Iterator[None]:
    process = None
    if kernels:
        search_path = os.pathsep.join([str(Path(__file__).parents[2]), *sys.path])  # this copy of the package
        words = [sys.executable, "-m", "zonation.kernels.compiling", *(one.name for one in kernels)]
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


def _all_kernels() -> Iterator[Kernel]:
    package = Path(__file__).parents[1]
    for path in sorted([*package.glob("kernels/*.py"), *package.glob("measures/*/*.py")]):
        module = import_module(".".join(path.relative_to(package.parent).with_suffix("").parts))
        yield from (one for one in vars(module).values() if isinstance(one, Kernel))


if __name__ == "__main__":
    for module, _, function in (name.partition(":") for name in sys.argv[1:]):
        _ = getattr(import_module(module), function).address
    if not sys.argv[1:]:
        compile_all(_all_kernels())
    os._exit(0)  # Python's own tidying up takes half a second
