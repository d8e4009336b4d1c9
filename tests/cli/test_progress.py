"""Where there is no terminal for a bar, such as in a log."""

from threading import Event

from zonation.cli import show


def test_a_long_search_is_never_silent_for_long(monkeypatch, capsys):
    now = [0]
    monkeypatch.setattr(show, "perf_counter", lambda: now[0])
    with show.progress("Searching") as update:
        for now[0] in range(1, 31):
            update(now[0] / 1000, 5)
    assert capsys.readouterr().err.splitlines() == ["Searching...", *(f"Searching: penalty 5 at {n}%" for n in (1, 2))]


def test_reading_is_told_of_only_if_it_is_slow(monkeypatch):
    told = Event()
    monkeypatch.setattr(show, "note", lambda line: told.set())
    with show.progress("Reading", if_slow=True):
        pass
    assert not told.is_set()
    monkeypatch.setattr(show, "SLOW_SECONDS", 0)
    with show.progress("Reading", if_slow=True):
        assert told.wait(30)
