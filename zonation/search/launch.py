"""Start a search, once or many times, with a seed, workers and a checkpoint as the user gave them."""

import secrets
from concurrent.futures import Executor
from os import PathLike
from pathlib import Path
from typing import Any

from zonation.errors import InputError
from zonation.kernels.threads import core_count
from zonation.search.repeat import open_executor, repeat
from zonation.search.run import Progress
from zonation.search.task import Found, Task, check_count

MOST_WORKERS = 1024
Folder = str | PathLike[str] | None


def worker_count(workers: int | None) -> int:
    check_count("workers", workers)
    return int(min(workers or core_count(), MOST_WORKERS))


def _seed(task: Task, seed: int | None, saved: dict[str, Any]) -> int:
    seed = getattr(task.algorithm, "seed", None) if seed is None and not saved else seed  # a pymoo object's own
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
    return task.run(_seed(task, seed, saved.facts if saved else {}), worker_count(workers), saved, progress)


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
    saved = place and task.checkpoint(place, seed, resume, repeated=True)
    first = _seed(task, seed, saved.facts if saved else {})
    task.prepare()  # compile once here, and the workers find it in the cache
    with open_executor(cluster, min(workers, runs)) as executor:
        if saved and not saved.facts:
            saved.save({}, {"seed": first})
        return repeat(task, range(first, first + runs), executor, workers if cluster is None else None, place, progress)
