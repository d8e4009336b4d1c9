"""Start a search, once or many times, with a seed, workers and a checkpoint as the user gave them."""

import secrets
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from zonation.checkpoints.checkpoint import Checkpoint
from zonation.errors import InputError
from zonation.kernels.threads import core_count
from zonation.search.budget import check_count
from zonation.search.repeat import open_executor, repeat
from zonation.search.run import Progress
from zonation.search.task import Found, Task, checkpoint_for

MOST_WORKERS = 1024


def worker_count(workers: int | None) -> int:
    check_count("workers", workers)
    return int(min(workers or core_count(), MOST_WORKERS))


@dataclass(frozen=True, kw_only=True)
class Runs:
    """By label, in the order of their seeds."""

    finished: dict[str, list[Found]]
    unfinished: dict[str, list[Found]]  # as far as they had got at Ctrl-C
    interrupted: bool


@dataclass(frozen=True, kw_only=True)
class Launch:
    """The public keywords that say where and how searches run."""

    seed: int | None = None
    workers: int | None = None
    cluster: str | Executor | None = None
    checkpoint: str | PathLike[str] | None = None
    resume: bool = False
    progress: Progress | None = None

    def once(self, task: Task) -> Found:
        """Here, on all the workers."""
        workers = worker_count(self.workers)
        saved, seed = self._begin({task.algorithm.name: task}, repeated=False, compared=False)
        return task.run(seed, workers, saved, self.progress)

    def many(self, tasks: Mapping[str, Task], runs: int, compared: bool = False, in_parts: bool = False) -> Runs:
        """Each task on the same seeds, with a core for each run.

        The tasks take turns, so that a machine's slow spells fall on all alike. Runs that are `compared` start afresh
        if they are stopped, unless they may be made `in_parts`.
        """
        workers = worker_count(self.workers)
        saved, first = self._begin(tasks, repeated=True, compared=compared)
        labels, each = {}, {}
        for seed in range(first, first + runs):
            for place, (label, task) in enumerate(tasks.items()):
                name = f"{seed}-{place}" if compared else str(seed)
                labels[name] = label
                each[name] = task, seed
        folder = saved.path.parent if saved else None
        local = workers if self.cluster is None else None
        with open_executor(self.cluster, min(workers, len(each))) as executor:
            if saved and not saved.facts:
                saved.save({}, {"seed": first})
            try:
                done, cut_short = repeat(each, executor, local, folder, self.progress, in_parts or not compared)
            finally:
                if saved and saved.algorithms_have_state():  # only now does it show which of their parts are state
                    saved.save({}, {"seed": first})

        def by_label(found: Mapping[str, Found]) -> dict[str, list[Found]]:
            return {label: [found[name] for name in each if name in found and labels[name] == label] for label in tasks}

        return Runs(finished=by_label(done), unfinished=by_label(cut_short or {}), interrupted=cut_short is not None)

    def _begin(self, tasks: Mapping[str, Task], repeated: bool, compared: bool) -> tuple[Checkpoint | None, int]:
        """The checkpoint and the first seed. All compiling is done here, so that workers find it in the cache."""
        check_count("seed", self.seed, 0)
        if self.resume and self.checkpoint is None:
            what = "comparison" if compared else "search"
            raise InputError(f"resume: needs the `checkpoint` folder of the {what} to go on with.")
        for task in tasks.values():
            task.prepare()
        saved, seed = None, self.seed
        if self.checkpoint is not None:
            saved = checkpoint_for(tasks, Path(self.checkpoint), self.resume, repeated, compared)
        if saved and saved.facts:
            if seed not in (None, earlier := saved.facts["seed"]):
                raise InputError(f"{self.checkpoint}: was saved with the seed {earlier}. Give that seed, or none.")
            seed = earlier
        elif seed is None and not compared:
            seed = getattr(next(iter(tasks.values())).algorithm.contents, "seed", None)  # a pymoo object's own
            check_count("seed", seed, 0)
        return saved, secrets.randbelow(10**9) if seed is None else int(seed)
