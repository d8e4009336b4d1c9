"""Independent runs of one search, through any `concurrent.futures.Executor`."""

import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from zonation.errors import InputError
from zonation.files.atomic import load_arrays, table_as_facts, table_from_facts
from zonation.model.model import Model
from zonation.schedules.schedule_table import GENE
from zonation.search.checkpoint import Checkpoint, check_scores, save_or_say
from zonation.search.run import Progress
from zonation.search.task import Found, Task

CONNECT_SECONDS, STOPPING_SECONDS = 10, 5


@contextmanager
def open_executor(cluster: str | Executor | None, workers: int) -> Iterator[Executor]:
    """Local processes, the Dask cluster at an address, or the caller's own executor."""
    if isinstance(cluster, Executor):
        yield cluster
    elif hasattr(cluster, "get_executor"):  # a Dask Client
        yield cluster.get_executor(pure=False)  # type: ignore[union-attr]
    elif cluster is None:
        from loky import ProcessPoolExecutor

        # Ctrl-C is this process's to handle.
        pool = ProcessPoolExecutor(workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
        try:
            yield pool
        except BrokenExecutor:
            raise InputError("A worker process was killed, perhaps for lack of memory. Use fewer workers.") from None
        finally:
            pool.shutdown(kill_workers=True)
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
            yield client.get_executor(pure=False)  # Dask itself reruns what a lost worker held


def repeat(
    task: Task,
    seeds: Sequence[int],
    executor: Executor,
    workers: int | None,
    folder: Path | None,
    progress: Progress | None,
) -> tuple[list[Found], bool]:
    """The runs in the order of their seeds, and whether Ctrl-C cut them short.

    Each is saved in `folder` as it finishes, and those found there are not run again. `workers` is given for local
    processes: they get a run each at a time, and can keep their own checkpoints in the folder.
    """
    done = {
        seed: _load(path, task.model) for seed in seeds if folder and (path := folder / f"seed-{seed}.npz").exists()
    }
    left = [seed for seed in reversed(seeds) if seed not in done]
    running: dict[Future, int] = {}
    with TemporaryDirectory() as scratch:
        stop = Path(scratch, "stop")
        try:
            while left or running:
                while left and len(running) < (workers or len(seeds)):
                    seed = left.pop()
                    own = Checkpoint(folder, {}, {}, True, f"seed-{seed}-unfinished") if folder and workers else None
                    running[executor.submit(task.run, seed, 1, own, partial(_stop_at, stop))] = seed
                for future in wait(running, 0.2, FIRST_COMPLETED).done:
                    seed = running.pop(future)
                    done[seed] = future.result()
                    if folder:
                        _save(folder / f"seed-{seed}.npz", done[seed])
                    if progress:
                        progress(len(done) / len(seeds), min(_score(task, found)[1] for found in done.values()))
        except KeyboardInterrupt:
            stop.touch()
            done |= _best_unfinished(task, running, done)
            if not done:
                raise
            return [done[seed] for seed in sorted(done)], True
    return [done[seed] for seed in seeds], False


def _stop_at(sign: Path, *_: float) -> None:
    """A file carries Ctrl-C to every worker that can see it."""
    if sign.exists():
        raise KeyboardInterrupt


def _score(task: Task, found: Found) -> tuple[float, float]:
    return task.model.limits.total(found.values)[0], task.model.goals.total(found.values)[0]


def _best_unfinished(task: Task, running: dict[Future, int], done: dict[int, Found]) -> dict[int, Found]:
    """An unfinished run would skew the spread, so one counts only if it has the best plan of all."""
    found = dict(done)
    with suppress(KeyboardInterrupt):
        started = [future for future in running if not future.cancel()]
        found |= {running[one]: one.result() for one in wait(started, STOPPING_SECONDS).done if not one.exception()}
    return dict(sorted(found.items(), key=lambda item: _score(task, item[1]))[:1])


def _save(path: Path, found: Found) -> None:
    facts = {"facts": found.facts, "history": table_as_facts(found.history)}
    save_or_say(path, {"plans": found.plans, "values": found.values}, facts)


def _load(path: Path, model: Model) -> Found:
    arrays, facts = load_arrays(path, "Delete it, and that run is made again.")
    check_scores(model, arrays["plans"], arrays["values"], path)
    return Found(
        plans=arrays["plans"].astype(GENE),
        values=arrays["values"],
        history=table_from_facts(facts["history"]),
        facts=facts["facts"],
    )
