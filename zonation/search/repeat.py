"""Independent runs of searches, through any `concurrent.futures.Executor`."""

import os
import signal
import threading
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from zonation.checkpoints.checkpoint import Checkpoint, save_or_say
from zonation.checkpoints.migrations import saved_arrays
from zonation.checkpoints.saved_state import scored_again
from zonation.errors import InputError
from zonation.files.atomic import load_arrays, reading_stored, table_as_facts, table_from_facts
from zonation.search.archive import feasible_penalty
from zonation.search.observers import hand_over, is_observed
from zonation.search.run import Progress
from zonation.search.task import Found, Task
from zonation.search.trail import trail_as_arrays, trail_from_arrays

CONNECT_SECONDS, STOPPING_SECONDS, WATCH_SECONDS = 10, 5, 0.5


def _serve(parent: int) -> None:
    """In a worker: leave Ctrl-C to the parent, and end if that is killed. loky's workers would wait for ever."""
    import psutil  # it knows a process from a later one with its number. On Windows, os.getppid() never changes

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(WATCH_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def open_executor(cluster: str | Executor | None, workers: int) -> Iterator[Executor]:
    """Local processes, the Dask cluster at an address, or the caller's own executor."""
    if isinstance(cluster, Executor):
        yield cluster
    elif hasattr(cluster, "get_executor"):  # a Dask Client
        yield cluster.get_executor(pure=False)  # type: ignore[union-attr]
    elif cluster is None:
        from loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(workers, initializer=_serve, initargs=(os.getpid(),))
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
    runs: Mapping[str, tuple[Task, int]],
    executor: Executor,
    workers: int | None,
    folder: Path | None,
    progress: Progress | None,
    in_parts: bool,
) -> tuple[dict[str, Found], dict[str, Found] | None]:
    """Each task with its seed, by a name for its file. Returns the finished runs and, after Ctrl-C, the unfinished.

    Each is saved in `folder` as it finishes, and those found there are not run again. `workers` is given for local
    processes: they get a run each at a time and, `in_parts`, keep their own checkpoints in the folder.
    """
    paths = {name: folder / f"seed-{name}.npz" for name in runs} if folder else {}
    done = {name: _load(path, runs[name][0]) for name, path in paths.items() if path.exists()}
    left, unfinished = [name for name in reversed(list(runs)) if name not in done], None
    running: dict[Future, str] = {}
    with TemporaryDirectory() as scratch:
        stop = Path(scratch, "stop")
        try:
            while left or running:
                while left and len(running) < (workers or len(runs)):
                    task, seed = runs[name := left.pop()]
                    own = None
                    if folder and workers and in_parts:
                        own = Checkpoint(folder, {}, {}, True, f"seed-{name}-unfinished")
                    running[executor.submit(task.run_apart, seed, own, partial(_stop_at, str(stop)))] = name
                for future in wait(running, 0.2, FIRST_COMPLETED).done:
                    name = running.pop(future)
                    done[name] = future.result()
                    if folder:
                        _save(paths[name], done[name])
                    if progress:
                        best = min(score(runs[n][0], one) for n, one in done.items())
                        progress(len(done) / len(runs), feasible_penalty(best))
        except KeyboardInterrupt:
            stop.touch()
            unfinished = _as_far_as_they_got(running)
        finally:
            for future in running:
                future.cancel()
    done = {name: done[name] for name in runs if name in done}
    given = {name: task.algorithm.contents for name, (task, _) in runs.items()}
    for own in filter(is_observed, {id(one): one for one in given.values()}.values()):
        hand_over(own, (found.observed for name, found in done.items() if given[name] is own))
    return done, unfinished


def _stop_at(sign: str, *_: float) -> None:
    """A file carries Ctrl-C to every worker that can see it. It is named as text, which any system can unpickle."""
    if os.path.exists(sign):
        raise KeyboardInterrupt


def score(task: Task, found: Found) -> tuple[float, float]:
    """The least violation and, with that, the lowest penalty."""
    return min(zip(task.model.limits.total(found.values), task.model.goals.total(found.values), strict=True))


def _as_far_as_they_got(running: dict[Future, str]) -> dict[str, Found]:
    with suppress(KeyboardInterrupt):
        started = [future for future in running if not future.cancel()]
        return {running[one]: one.result() for one in wait(started, STOPPING_SECONDS).done if not one.exception()}
    return {}


def _save(path: Path, found: Found) -> None:
    assert found.history is not None
    facts = {"facts": found.facts, "history": table_as_facts(found.history)}
    save_or_say(path, {"plans": found.plans, "values": found.values} | trail_as_arrays(found.trail), facts)


def _load(path: Path, task: Task) -> Found:
    model = task.model
    advice = "Delete it, and that run is made again."
    arrays, facts = load_arrays(path, advice)
    with reading_stored(path, advice):
        arrays = saved_arrays(model, arrays)
        plans, values = scored_again(model, arrays["plans"], arrays["values"], path)
        if not len(plans):
            raise ValueError("it has no plan")
        history = table_from_facts(facts["history"])
        trail = trail_from_arrays(arrays, len(task.objectives or ()))
        return Found(plans=plans, values=values, history=history, facts=facts["facts"], trail=trail)
