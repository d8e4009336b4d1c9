"""Where there is no terminal for a bar, such as in a log."""

from queue import Queue
from threading import Event

from zonation.cli import show


def test_work_that_says_nothing_is_spoken_for(monkeypatch):
    lines = Queue()
    monkeypatch.setattr(show, "note", lines.put)
    monkeypatch.setattr(show, "LONGEST_SILENCE", 0.01)

    def hears(start):
        return any(lines.get(timeout=30).startswith(start) for _ in range(1000))

    with show.progress("Searching") as update:
        assert lines.get() == "Searching..."
        assert hears("Searching... (")
        update(0.01, float("inf"))
        assert hears("Searching: no feasible plan yet at 1% (")
        update(0.02, 5)
        assert hears("Searching: penalty 5 at 2% (")


def test_reading_is_told_of_only_if_it_is_slow(monkeypatch):
    told = Event()
    monkeypatch.setattr(show, "note", lambda line: told.set())
    with show.progress("Reading", if_slow=True):
        pass
    assert not told.is_set()
    monkeypatch.setattr(show, "SLOW_SECONDS", 0)
    with show.progress("Reading", if_slow=True):
        assert told.wait(30)
