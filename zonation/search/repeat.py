"""Independent runs of one search, through any `concurrent.futures.Executor`."""

import signal
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, wait
from contextlib import contextmanager
from pathlib import Path

from zonation.errors import InputError
from zonation.files.atomic import load_arrays, save_arrays, table_as_facts, table_from_facts
from zonation.search.run import Progress
from zonation.search.task import Found, Task

CONNECT_SECONDS = 10


@contextmanager
def open_executor(cluster: str | Executor | None, workers: int) -> Iterator[Executor]:
    """Local processes, the Dask cluster at an address, or the caller's own executor."""
    if isinstance(cluster, Executor):
        yield cluster
    elif cluster is None:
        from loky import ProcessPoolExecutor

        # Ctrl-C is this process's to handle.
        pool = ProcessPoolExecutor(workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
        try:
            yield pool
        except BrokenExecutor:
            raise InputError("A worker process was killed, perhaps for lack of memory. Use fewer workers.") from None
        finally:
            pool.shutdown(kill_workers=sys.exc_info()[0] is not None or bool(pool._pending_work_items))
    else:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("A cluster needs Dask. Install zonation with its `cluster` extra.") from None
        try:
            client = Client(cluster, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cluster: no Dask scheduler answers at {cluster} ({error}). Check the address.") from None
        with client:
            yield client.get_executor(pure=False, retries=1)  # Dask itself reruns what a lost worker held


def repeat(
    task: Task, seeds: Sequence[int], executor: Executor, folder: Path | None, progress: Progress | None
) -> tuple[list[Found], bool]:
    """The finished runs in the order of their seeds, and whether Ctrl-C cut them short.

    Each is saved in `folder` as it finishes, and those found there are not run again.
    """
    done = {seed: _load(path) for seed in seeds if folder and (path := folder / f"seed-{seed}.npz").exists()}
    waiting = {executor.submit(task.run, seed, 1): seed for seed in seeds if seed not in done}
    try:
        while waiting:
            for future in wait(waiting, 0.2, FIRST_COMPLETED).done:
                seed = waiting.pop(future)
                done[seed] = future.result()
                if folder:
                    _save(folder / f"seed-{seed}.npz", done[seed])
                if progress:
                    progress(len(done) / len(seeds), min(found.history["penalty"].iloc[-1] for found in done.values()))
    except KeyboardInterrupt:
        if not done:
            raise
    return [done[seed] for seed in seeds if seed in done], len(done) < len(seeds)


def _save(path: Path, found: Found) -> None:
    facts = {"facts": found.facts, "history": table_as_facts(found.history)}
    save_arrays(path, {"plans": found.plans, "values": found.values}, facts)


def _load(path: Path) -> Found:
    arrays, facts = load_arrays(path, "Delete it, and that run is made again.")
    history = table_from_facts(facts["history"])
    return Found(arrays["plans"], arrays["values"], history, facts["facts"], False)
