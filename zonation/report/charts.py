"""Charts of one plan and of a front, in Matplotlib."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from zonation.model.evaluation import number
from zonation.model.outcomes import find_name
from zonation.report.features import CONFLICT, HARVEST, INK, RESERVE, column_labels, reserve_ages
from zonation.results.front import Front
from zonation.results.result import Result

PRODUCT_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#999999")


def _plain(text: str) -> str:
    """Between dollar signs, Matplotlib would read text as mathematics."""
    return text.replace("$", r"\$")


def short(value: float, _: object = None) -> str:
    return (
        f"{value / 1e6:,.4g}M" if 1e6 <= abs(value) < 1e10 else f"{value:.3g}" if abs(value) >= 1e10 else number(value)
    )


def _title(label: str, unit: str) -> str:
    return _plain(f"{label} ({unit})" if unit else label)


def _finish(ax: Axes, title: str, x: str, y: str) -> None:
    ax.set(xlabel=x, ylabel=y)
    ax.set_title(title, loc="left")
    ax.spines[["top", "right"]].set_visible(False)
    ax.yaxis.set_major_formatter(FuncFormatter(short))


def volumes(result: Result, ax: Axes) -> None:
    problem, keys, labels = result.problem, [], []
    width, goals = 0.8 / len(problem.products), result.goals
    target = None
    for place, name in enumerate(problem.products):
        outcome, x = problem._outcomes[name], np.arange(problem.periods) + 0.6 + (place + 0.5) * width
        keys.append(ax.bar(x, result.outcomes[name], width * 0.92, color=PRODUCT_COLOURS[place % len(PRODUCT_COLOURS)]))
        labels.append(_plain(outcome.label))
        if name in problem.goals:
            target = ax.hlines(goals.loc[outcome.columns, "target"], x - width / 2, x + width / 2, color=INK)
    extra = [target] if target else []
    ax.legend([*keys, *extra], labels + ["Target"] * len(extra), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xlim(0.5, problem.periods + 0.5)
    _finish(ax, "Volume cut", f"Period ({problem._settings.horizon.period_years:g} years each)", "Volume (m³)")


def penalty_shares(result: Result, ax: Axes) -> None:
    problem = result.problem
    shares = result.goals["share"].groupby(problem._goals.name, sort=False).sum()[::-1]
    bars = ax.barh(range(len(shares)), shares, color=RESERVE)
    ax.bar_label(bars, [f"{share:.1%}" for share in shares], padding=3)
    _finish(ax, f"What makes up the penalty of {number(result.penalty)}", "Share of the penalty", "")
    ax.set_yticks(range(len(shares)), [_plain(problem._outcomes[name].label) for name in shares.index])
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.margins(x=0.12)


def ages(result: Result, ax: Axes) -> None:
    edges, kept, cut = reserve_ages(result)
    middle, width = (edges[1:] + edges[:-1]) / 2, 0.9 * (edges[1] - edges[0])
    ax.bar(middle, kept, width, color=RESERVE, label="Reserve")
    ax.bar(middle, cut, width, bottom=kept, color=HARVEST, label="Harvest")
    ax.legend(frameon=False)
    _finish(ax, "Ages of the reserve and of the harvest", "Age today (years)", "Area (ha)")


def history(table: pd.DataFrame, bound: float | None, ax: Axes) -> None:
    ax.plot(table["generation"], table["penalty"], color=RESERVE, drawstyle="steps-post", label="Best plan so far")
    if len(table) == 1:
        ax.plot(table["generation"], table["penalty"], "o", color=RESERVE)
    if bound is not None:
        ax.axhline(bound, color=INK, linestyle="--", label="Proven lower bound")
    if table["penalty"].max() > 20 * table["penalty"].min() > 0:
        ax.set_yscale("log")
    ax.legend(frameon=False)
    _finish(ax, "Convergence", "Generation", "Penalty (weighted units)")


def front_axes(front: Front) -> list[str]:
    return list(dict.fromkeys(front._objectives.columns))


def scatter(front: Front, ax: Axes, x: str | None, y: str | None) -> None:
    table, labels, axes = front.to_dataframe(), column_labels(front.problem), front_axes(front)
    x = find_name(x or axes[-1], list(table.columns), "x: unknown column")
    y = find_name(y or axes[0], list(table.columns), "y: unknown column")
    ax.scatter(table[x], table[y], s=14, color=RESERVE, alpha=0.5, linewidths=0, label="A plan of the front")
    ax.scatter(table[x][1], table[y][1], s=70, color=CONFLICT, marker="D", label="Best for the problem's weights")
    ax.legend(frameon=False)
    ax.xaxis.set_major_formatter(FuncFormatter(short))
    _finish(ax, "Trade-offs", _title(*labels[x]), _title(*labels[y]))


def parallel(front: Front, ax: Axes) -> None:
    axes, labels = front_axes(front), column_labels(front.problem)
    values = front.to_dataframe()[axes].to_numpy(dtype=float)
    low, high = values.min(axis=0), values.max(axis=0)
    height, x = (values - low) / np.where(high > low, high - low, 1), np.arange(len(axes))
    lines = [np.column_stack([x, row]) for row in height]
    alpha = float(np.clip(60 / len(lines), 0.08, 0.7))
    ax.add_collection(LineCollection(lines, colors=RESERVE, alpha=alpha, linewidths=0.7))
    ax.plot(x, height[0], color=CONFLICT, linewidth=2, marker=".", label="Best for the problem's weights")
    ax.vlines(x, 0, 1, color=INK, linewidth=0.8)
    crowded = ax.get_window_extent().width / ax.figure.dpi / len(axes) < 0.75
    better = dict(zip(front._objectives.columns, np.where(front._objectives.negated, "more", "less"), strict=True))
    style: dict[str, Any] = {"fontsize": 7 if crowded else 8, "rotation": 90 * crowded}
    for place in range(len(axes)):
        ax.text(place, 1.03, short(high[place]), ha="center", **style)
        ax.text(place, -0.035, short(low[place]), ha="center", va="top", **style)
    names = [
        f"{textwrap.fill(_title(*labels[name]), 60 if crowded else 14)}\n{better[name]} is better" for name in axes
    ]
    ax.set_xticks(x, names, **style)
    ax.set(yticks=[], ylim=(-0.35, 1.5) if crowded else (-0.08, 1.16), xlim=(-0.3, len(axes) - 0.7))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.legend(frameon=False, loc="upper right", fontsize=8, borderaxespad=0)
    ax.set_title(f"{len(front):,} plans, a line each", loc="left")
