"""Box, convergence, attainment and target plots of a comparison."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle
from typing import Any

import moocore
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from zonation.decide.front_quality import has_hypervolume
from zonation.decide.gaps_to_best import best_so_far
from zonation.decide.rank_tests import scores
from zonation.report.charts import finish, plain, short
from zonation.report.comparison_tables import gap_reference
from zonation.results.comparison_record import ComparisonRecord
from zonation.results.comparisons_record import Compared

TITLES = {
    "penalty": "Penalty (lower is better)",
    "hypervolume": "Hypervolume (higher is better)",
    "igd_plus": "IGD+ (lower is better)",
    "regret": "Median regret of picks (lower is better)",
}
# Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes take over when they run out.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("-", "--", ":", "-.")
STEPS, LOG_FROM = 200, 3  # points along a curve; the ratio of figures from which an axis is logarithmic


def comparison_pictures(found: ComparisonRecord) -> dict[str, Callable[[Axes], None]]:
    boxes = {measure: partial(_boxes, found, measure) for measure in scores(found.runs)}
    curves = {"convergence": _convergence, "attainment": _attainment}
    curves |= {"targets": targets} if "gap" in found.runs else {}
    return boxes | {kind: partial(draw, found) for kind, draw in curves.items()}


def each_algorithm(found: Compared) -> Iterator[tuple[str, list[int], dict[str, Any]]]:
    """Its name, its rows, and how it is drawn in every picture."""
    styles = cycle({"color": colour, "linestyle": dash} for dash in _DASHES for colour in _COLOURS)
    for (name, runs), style in zip(found.runs.groupby("algorithm", sort=False), styles, strict=False):
        yield str(name), list(runs.index), style | {"label": plain(str(name))}


def _scale(ax: Axes, axis: str, values: np.ndarray) -> None:
    values, own = values[np.isfinite(values)], getattr(ax, f"{axis}axis")
    if len(values) and values.min() > 0 and values.max() > LOG_FROM * values.min():
        ax.set(**{f"{axis}scale": "log"})
        own.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7) if values.max() < 30 * values.min() else (1,)))
        own.set_minor_formatter(NullFormatter())
    own.set_major_formatter(FuncFormatter(lambda value, _: short(value) if abs(value) >= 1 else f"{value:.4g}"))


def legend(ax: Axes) -> None:
    lines = ax.get_lines()  # by hand, as Matplotlib leaves out a name that starts with _
    ax.legend(lines, [str(line.get_label()) for line in lines], frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def _finite(values: np.ndarray) -> np.ndarray:
    """Matplotlib leaves out NaN, and not infinity."""
    return np.where(np.isfinite(values), values, np.nan)


def _boxes(found: ComparisonRecord, measure: str, ax: Axes) -> None:
    table = scores(found.runs)[measure].iloc[:, ::-1]
    shown = [column[np.isfinite(column)] for _, column in table.items()]
    lost = [f" ({count} infeasible)" if (count := np.isinf(column).sum()) else "" for _, column in table.items()]
    finish(ax, TITLES[measure], "", "")
    names = [plain(f"{name}{more}") for name, more in zip(table.columns, lost, strict=True)]
    # Infeasible runs count, as in the tables.
    medians = [_finite(np.median(column.dropna())) for _, column in table.items()]
    style: dict[str, Any] = {"showfliers": False, "widths": 0.6, "medianprops": {"color": _COLOURS[1]}}
    ax.boxplot(shown, orientation="horizontal", usermedians=medians, **style)
    ax.set_yticks(range(1, len(names) + 1), names)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda place, _: names[round(place) - 1]))
    for place, values in enumerate(shown, 1):
        ax.plot(values, np.full(len(values), place), ".", color=_COLOURS[0], alpha=0.5)
    _scale(ax, "x", table.to_numpy())
    if measure == "regret":
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:.4g}%"))


def _clock(found: Compared) -> str:
    return "evaluations" if found.facts["settings"]["evaluations"] else "seconds"


def targets(found: Compared, ax: Axes) -> None:
    clock = _clock(found)
    reached = found.runs.get(f"{clock}_to_target", found.runs["seconds_to_target"])
    end = max(found.runs[clock].max(), reached.fillna(0).max())
    for _, rows, style in each_algorithm(found):
        moments = np.sort(reached[rows].dropna())
        shares = np.append(np.arange(len(moments) + 1), len(moments)) / len(rows)
        ax.plot([0, *moments, end], shares, drawstyle="steps-post", **style)
    title = f"The runs that are within {100 * found.facts['settings']['target']:g}% of {gap_reference(found)}"
    finish(ax, title, clock.capitalize(), "Share of the runs")
    ax.set_ylim(-0.02, 1.02)
    ax.locator_params(axis="x", nbins=5)
    ax.xaxis.set_major_formatter(FuncFormatter(short))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    legend(ax)


def _convergence(found: ComparisonRecord, ax: Axes) -> None:
    """The best feasible penalty so far, or if all runs are of fronts, the hypervolume."""
    budget = _clock(found)
    of_fronts = all(map(has_hypervolume, found.histories))
    grid, drawn = np.linspace(0, max(history[budget].max() for history in found.histories), STEPS), []
    for _, rows, style in each_algorithm(found):
        curves = []
        for history in (found.histories[row] for row in rows):
            steps = np.append(0, history["hypervolume"]) if of_fronts else np.append(np.inf, best_so_far(history))
            curves.append(steps[np.searchsorted(history[budget], grid, side="right")])
        low, high = _finite(np.quantile(curves, [0.25, 0.75], axis=0, method="nearest"))
        middle = _finite(np.median(curves, axis=0))
        ax.plot(grid, middle, drawstyle="steps-post", **style)
        ax.fill_between(grid, low, high, step="post", color=style["color"], alpha=0.15, linewidth=0)
        drawn.append(middle)
    measure = TITLES["hypervolume"] if of_fronts else "Best feasible penalty"
    finish(ax, "Convergence: the median run, and the quartiles", budget.capitalize(), measure)
    _scale(ax, "y", np.array(drawn))
    ax.xaxis.set_major_formatter(FuncFormatter(short))
    legend(ax)


def _attainment(found: ComparisonRecord, ax: Axes) -> None:
    if found.criteria is None:
        _penalties_attained(found, ax)
        return
    sign = np.where(found.criteria.negated[:2], -1, 1)
    for _, rows, style in each_algorithm(found):
        fronts = [found.fronts[row][:, :2] for row in rows if len(found.fronts.get(row, ()))]
        if 2 * len(fronts) >= len(rows):  # a run with no feasible plan attains nothing
            sets = np.repeat(np.arange(len(fronts)), [len(front) for front in fronts])
            needed = 100 * (np.ceil(len(rows) / 2) - 0.5) / len(fronts)
            surface = moocore.eaf(np.vstack(fronts), sets=sets, percentiles=[needed])[:, :2]
            ax.plot(*(surface[np.argsort(surface[:, 0])] * sign).T, drawstyle="steps-post", marker=".", **style)
    finish(ax, "Attainment: what half of the runs reach", *map(plain, found.criteria.columns[:2]))
    ax.xaxis.set_major_formatter(FuncFormatter(short))
    legend(ax)


def _penalties_attained(found: ComparisonRecord, ax: Axes) -> None:
    penalty = found.runs["penalty"].where(found.runs["feasible"])
    for _, rows, style in each_algorithm(found):
        reached = np.sort(penalty[rows].dropna())
        shares = np.append(np.arange(len(reached) + 1), len(reached)) / len(rows)
        ax.plot(
            [*reached[:1], *reached, penalty.max()],
            shares[: len(reached) + 1 + bool(len(reached))],
            drawstyle="steps-post",
            **style,
        )
    finish(ax, "Attainment: the runs that reach a penalty", "Penalty", "Share of the runs")
    _scale(ax, "x", penalty.to_numpy())
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    legend(ax)
