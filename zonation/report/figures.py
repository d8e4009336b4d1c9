"""Which pictures a result has, by name."""

import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from zonation.errors import InputError
from zonation.report import charts, maps
from zonation.results.front import Front
from zonation.results.result import Result

Pictures = dict[str, Callable[[Axes], None]]
_MAPS = ("periods", "zones", "frequency")


def _pictures(answer: Result | Front, x: str | None = None, y: str | None = None) -> Pictures:
    problem, history, frequency = answer.problem, answer.history, answer.reserve_frequency
    found: Pictures = {}
    if isinstance(answer, Front):
        found |= {
            "scatter": lambda ax: charts.scatter(answer, ax, x, y),
            "parallel": lambda ax: charts.parallel(answer, ax),
        }
    else:
        found["periods"] = lambda ax: maps.plan_map(answer, ax, True)
        found["zones"] = lambda ax: maps.plan_map(answer, ax, False)
        found["volumes"] = lambda ax: charts.volumes(answer, ax)
        if problem.goals and np.isfinite(answer.penalty):
            found["penalty"] = lambda ax: charts.penalty_shares(answer, ax)
        if problem.forest.age is not None:
            found["ages"] = lambda ax: charts.ages(answer, ax)
    if frequency is not None:
        found["frequency"] = lambda ax: maps.frequency_map(problem, frequency, ax)
    if history is not None:
        found["history"] = lambda ax: charts.history(history, getattr(answer, "bound", None), ax)
    return {kind: draw for kind, draw in found.items() if kind not in _MAPS or problem.forest.xy is not None}


def _size(kind: str) -> tuple[float, float]:
    return (8.5, 6) if kind in _MAPS else (8, 4.2)


def plot(answer: Result | Front, kind: str, ax: Axes | None, x: str | None = None, y: str | None = None) -> Axes:
    pictures = _pictures(answer, x, y)
    if kind not in pictures:
        why = " The forest has no coordinates." if kind in _MAPS and answer.problem.forest.xy is None else ""
        raise InputError(f"This result has no picture {kind!r}.{why} Choose from: {', '.join(pictures)}.")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=_size(kind), layout="constrained")[1]
    pictures[kind](ax)
    return ax


def save_figures(answer: Result | Front, folder: Path) -> None:
    folder.mkdir()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of glyphs that the font lacks, and crowded layouts
        for kind, draw in _pictures(answer).items():
            figure = Figure(figsize=_size(kind), layout="constrained")
            draw(figure.subplots())
            figure.savefig(folder / f"{kind}.png", dpi=130, pil_kwargs={"compress_level": 3})
