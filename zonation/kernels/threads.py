"""Run kernels, which release the GIL, side by side."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(workers: int, process: int) -> ThreadPoolExecutor:
    # Keyed by process, since a forked child inherits the pool but not its threads.
    return ThreadPoolExecutor(workers, thread_name_prefix="zonation")


def in_background(job: Callable[[Item], Answer], item: Item, workers: int) -> Callable[[], Answer]:
    """Start a job, and return what waits for its answer."""
    if workers == 1:
        answer = job(item)
        return lambda: answer
    return _pool(workers, os.getpid()).submit(job, item).result


def in_threads(job: Callable[[Item], Answer], items: Sequence[Item], workers: int) -> list[Answer]:
    """The answers in the items' order. The calling thread is one of the workers, as it needs no waking."""
    if workers == 1 or len(items) < 2:
        return [job(item) for item in items]
    # The pool works from the last item and the caller from the first, so the first item to fail is the one reported.
    offered = [_pool(workers - 1, os.getpid()).submit(job, item) for item in reversed(items[1:])][::-1]
    try:
        answers = [job(items[0])]
        for item, offer in zip(items[1:], offered, strict=True):
            answers.append(job(item) if offer.cancel() else offer.result())
        return answers
    finally:
        for offer in offered:
            offer.cancel()
