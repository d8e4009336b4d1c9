"""Start a search, once or many times, with a seed, workers and a checkpoint as the user gave them."""

import secrets
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from zonation.errors import InputError
from zonation.kernels.threads import core_count
from zonation.search.checkpoint import Checkpoint
from zonation.search.repeat import open_executor, repeat, score
from zonation.search.run import Progress
from zonation.search.task import Found, Task, check_count

MOST_WORKERS = 1024
Folder = str | PathLike[str] | None


def worker_count(workers: int | None) -> int:
    check_count("workers", workers)
    return int(min(workers or core_count(), MOST_WORKERS))


def _seed(algorithm: Any, seed: int | None, saved: dict[str, Any]) -> int:
    seed = getattr(algorithm, "seed", None) if seed is None and not saved else seed  # a pymoo object's own
    check_count("seed", seed, 0)
    return saved.get("seed", secrets.randbelow(10**9)) if seed is None else int(seed)


def run_once(
    task: Task,
    seed: int | None,
    workers: int | None,
    folder: Folder = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> Found:
    if resume and folder is None:
        raise InputError("resume: needs the `checkpoint` folder of the search to go on with.")
    saved = None if folder is None else task.checkpoint(Path(folder), seed, resume)
    return task.run(_seed(task.algorithm, seed, saved.facts if saved else {}), worker_count(workers), saved, progress)


@contextmanager
def _on_record(saved: Checkpoint | None, seed: int) -> Iterator[None]:
    """What repeated runs were asked for. Only at their end does it show which parts of an algorithm are state."""
    if saved and not saved.facts:
        saved.save({}, {"seed": seed})
    try:
        yield
    finally:
        if saved and saved.algorithms_have_state():
            saved.save({}, {"seed": seed})


def run_often(
    task: Task,
    runs: int,
    cluster: str | Executor | None,
    seed: int | None,
    workers: int | None,
    folder: Folder,
    resume: bool,
    progress: Progress | None,
) -> tuple[list[Found], bool]:
    """The runs in the order of their seeds, and whether Ctrl-C cut them short."""
    workers, place = worker_count(workers), None if folder is None else Path(folder)
    saved = task.checkpoint(place, seed, resume, repeated=True) if place else None
    first = _seed(task.algorithm, seed, saved.facts if saved else {})
    task.prepare()  # compile once here, and the workers find it in the cache
    with open_executor(cluster, min(workers, runs)) as executor, _on_record(saved, first):
        each = {str(one): (task, one) for one in range(first, first + runs)}
        done, unfinished = repeat(each, executor, workers if cluster is None else None, place, progress)
    if unfinished is not None:  # one would skew the spread, so it counts only if it has the best plan of all
        done |= sorted((done | unfinished).items(), key=lambda item: score(task, item[1]))[:1]
        if not done:
            raise KeyboardInterrupt
    return [done[name] for name in each if name in done], unfinished is not None


def run_each(
    tasks: Mapping[str, Task],
    runs: int,
    cluster: str | Executor | None,
    seed: int | None,
    workers: int | None,
    folder: Folder,
    resume: bool,
    progress: Progress | None,
) -> tuple[dict[str, list[Found]], bool]:
    """Every task's finished runs, on the same seeds, and whether Ctrl-C cut them short.

    The tasks take turns, so that a machine's slow spells fall on all alike.
    """
    if resume and folder is None:
        raise InputError("resume: needs the `checkpoint` folder of the comparison to go on with.")
    workers, place, any_task = (
        worker_count(workers),
        None if folder is None else Path(folder),
        next(iter(tasks.values())),
    )
    saved = any_task.checkpoint(place, seed, resume, repeated=True, compared=tasks) if place else None
    first = _seed(None, seed, saved.facts if saved else {})
    for task in tasks.values():
        task.prepare()
    each = {f"{s}-{i}": (task, s) for s in range(first, first + runs) for i, task in enumerate(tasks.values())}
    with open_executor(cluster, min(workers, len(each))) as executor, _on_record(saved, first):
        done, unfinished = repeat(each, executor, workers if cluster is None else None, place, progress, in_parts=False)
    found = {label: [one for name, one in done.items() if each[name][0] is task] for label, task in tasks.items()}
    return found, unfinished is not None
