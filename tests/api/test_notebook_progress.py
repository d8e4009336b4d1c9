import sys
from types import SimpleNamespace

import pytest

import zonation
from zonation.api import notebook_progress


@pytest.fixture
def bars(monkeypatch):
    """Stands in for Jupyter. Each bar is a list of the texts that it has shown."""
    shown = []

    def display(first, **_):
        shown.append(texts := [first["text/plain"]])
        return SimpleNamespace(update=lambda later, **_: texts.append(later["text/plain"]))

    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None)))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    monkeypatch.setattr(notebook_progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(notebook_progress, "REFRESH_SECONDS", 0)
    return shown


def test_one_bar_follows_a_search(small, bars):
    zonation.solve(small, "ga", generations=4, seed=1)
    [texts] = bars
    assert [text.rpartition(" at ")[2] for text in texts[:4]] == ["25%", "50%", "75%", "100%"]
    assert texts[-1].startswith("Searching: done in")


def test_a_search_within_a_search_has_no_bar(small, bars):
    def inner(problem, run):
        for _ in run.generations():
            run.evaluate(zonation.solve(problem, "ga", generations=2, seed=run.seed).plan)

    zonation.solve(small, inner, generations=1)
    assert len(bars) == 1


@pytest.mark.parametrize("progress", [False, lambda share, penalty: None])
def test_the_users_choice_replaces_the_bar(small, bars, progress):
    zonation.solve(small, "ga", generations=2, progress=progress)
    assert bars == []


def test_a_terminal_has_no_bar(small, bars, monkeypatch):
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=object))
    zonation.solve(small, "ga", generations=2)
    assert bars == []
