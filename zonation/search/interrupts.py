"""Let a piece of work finish after one Ctrl-C."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def gentle_ctrl_c(on_first: Callable[[], None]) -> Iterator[None]:
    """The first Ctrl-C only calls `on_first`, and a second interrupts as usual. A program's own handler is left."""

    def first(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        on_first()

    listening = threading.current_thread() is threading.main_thread()
    listening = listening and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if listening:
        signal.signal(signal.SIGINT, first)
    try:
        yield
    finally:
        if listening:
            signal.signal(signal.SIGINT, signal.default_int_handler)
