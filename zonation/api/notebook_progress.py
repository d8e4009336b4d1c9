"""A progress bar in a Jupyter notebook, for the calls that are given no `progress` of the user's own."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from html import escape
from time import perf_counter
from typing import Any

from zonation.model.model import Model
from zonation.report.headlines import progress_line

QUIET_SECONDS, REFRESH_SECONDS = 0.5, 0.25  # a quick call, as in a loop, shows nothing
_IS_WITHIN = ContextVar("is_within", default=False)


@contextmanager
def in_notebook(given: Any, title: str, model: Model | None = None) -> Iterator[Callable[..., None] | None]:
    """What to tell progress to: the user's own function, or the bar. False asks for neither."""
    bar = _Bar(title, model)
    has_bar = given is None and not _IS_WITHIN.get() and _has_kernel()
    token = _IS_WITHIN.set(True)  # the calls within this one get no bar of their own
    is_done = False
    try:
        yield bar.update if has_bar else given or None
        is_done = True
    finally:
        _IS_WITHIN.reset(token)
        bar.end(is_done)


def _has_kernel() -> bool:
    """Without importing IPython, which a script doesn't need. Its terminal has no kernel, and can't redraw."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


class _Bar:
    def __init__(self, title: str, model: Model | None) -> None:
        self.title = title
        self.model = model
        self.began = perf_counter()
        self.due = self.began + QUIET_SECONDS
        self.share = 0.0
        self.handle: Any = None

    def update(self, share: float, penalty: float | None = None) -> None:
        self.share = share
        if perf_counter() >= self.due:
            self.due = perf_counter() + REFRESH_SECONDS
            self._draw(f"{progress_line(self.title, self.model, penalty)} at {share:.0%}")

    def end(self, is_done: bool) -> None:
        if self.handle:
            self.share = 1.0 if is_done else self.share
            ending = "done in" if is_done else "stopped after"
            self._draw(f"{self.title}: {ending} {perf_counter() - self.began:.1f} s")

    def _draw(self, text: str) -> None:
        from IPython.display import display

        shown = {"text/plain": text, "text/html": f'<progress value="{self.share:.3f}"></progress> {escape(text)}'}
        if self.handle:
            self.handle.update(shown, raw=True)
        else:
            self.handle = display(shown, raw=True, display_id=True)
