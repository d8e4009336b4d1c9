"""Charts of one plan and of a front, in Matplotlib."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import FuncFormatter, PercentFormatter

from zonation.files.numbers import number
from zonation.model.outcomes import Outcome, find_name
from zonation.report.colourings import CONFLICT, HARVEST, INK, OTHER, RESERVE, SERIES_COLOURS, period_axis
from zonation.report.features import column_labels, periodic_indicators, reserve_ages, schedule_uses
from zonation.report.subject import Subject
from zonation.results.records import FrontRecord, PlanRecord

MOST_SCHEDULE_BARS, MOST_PANELS = 15, 12


def plain(text: str) -> str:
    """Between dollar signs, Matplotlib would read text as mathematics."""
    return text.replace("$", r"\$")


def short(value: float, _: object = None) -> str:
    return (
        f"{value / 1e6:,.4g}M" if 1e6 <= abs(value) < 1e10 else f"{value:.3g}" if abs(value) >= 1e10 else number(value)
    )


def _title(label: str, unit: str) -> str:
    return plain(f"{label} ({unit})" if unit else label)


def set_title(ax: Axes, title: str) -> None:
    ax.set_title(title, loc="left", y=1)  # without a height, Matplotlib measures every tick's label to find one


def finish(ax: Axes, title: str, x: str, y: str) -> None:
    ax.set(xlabel=x, ylabel=y)
    set_title(ax, title)
    ax.spines[["top", "right"]].set_visible(False)
    ax.yaxis.set_major_formatter(FuncFormatter(short))


def _by_period(result: PlanRecord, outcomes: list[Outcome], ax: Axes, title: str, unit: str) -> None:
    """Bars for outcomes that share a unit, with their targets and hard limits."""
    model, calendar, keys = result.model, result.model.schedules.calendar, list[tuple[Any, str]]()
    width, lines = 0.8 / len(outcomes), {}
    for place, outcome in enumerate(outcomes):
        x = np.arange(calendar.periods) + 0.6 + (place + 0.5) * width
        bars = ax.bar(x, result.values[outcome.slots], width * 0.92, color=SERIES_COLOURS[place % len(SERIES_COLOURS)])
        keys += [(bars, plain(outcome.label))] * (len(outcomes) > 1)
        aimed = outcome.name in model.settings.goals and model.settings.goals[outcome.name].target is not None
        for label, terms, colour, shown in (
            ("Target", model.goals, INK, aimed),
            ("Hard limit", model.limits, CONFLICT, True),
        ):
            if shown and len(own := terms.take(terms.name == outcome.name)):
                at = x[own.slot - outcome.start]
                lines[label] = ax.hlines(own.targets(result.values), at - width / 2, at + width / 2, color=colour)
    if keys := keys + [(line, label) for label, line in lines.items()]:
        ax.legend(*zip(*keys, strict=True), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    ticks = np.arange(0, calendar.periods, -(-calendar.periods // 10))
    ax.set_xticks(ticks + 1, [calendar.names[p] if calendar.names else str(p + 1) for p in ticks])
    ax.set_xlim(0.5, calendar.periods + 0.5)
    finish(ax, plain(title), period_axis(calendar), plain(unit))


def volumes(result: PlanRecord, ax: Axes) -> None:
    products = [result.model.outcomes[name] for name in result.model.settings.products]
    _by_period(
        result,
        products,
        ax,
        "Volume cut",
        f"{'Volume' if len(products) > 1 else products[0].label} ({products[0].unit})",
    )


def indicators(result: PlanRecord, ax: Axes) -> None:
    """A panel for each indicator that has periods, in the place of `ax`."""
    outcomes, place, panels = periodic_indicators(result.model)[:MOST_PANELS], ax.get_subplotspec(), [ax]
    if place is not None and len(outcomes) > 1:
        grid = place.subgridspec(len(outcomes), 1)
        first, *rest = (grid[row] for row in range(len(outcomes)))
        ax.set_subplotspec(first)
        panels += [ax.figure.add_subplot(spec) for spec in rest]
    for outcome, panel in zip(outcomes, panels, strict=False):
        _by_period(result, [outcome], panel, outcome.label, outcome.unit)


def schedule_shares(result: PlanRecord, ax: Axes) -> None:
    units = result.model.settings.units
    uses = schedule_uses(result).iloc[:, -1] / (units.hectares if result.model.forest.has_area else 1)
    names, amounts = list(uses.index[:MOST_SCHEDULE_BARS]), list(uses.iloc[:MOST_SCHEDULE_BARS])
    if len(uses) > MOST_SCHEDULE_BARS:
        names, amounts = [*names, f"{len(uses) - len(names):,} others"], [*amounts, uses.sum() - sum(amounts)]
    ax.bar_label(ax.barh(range(len(names)), amounts, color=RESERVE), list(map(number, amounts)), padding=3)
    finish(
        ax,
        f"{'Regimes' if result.model.schedules.regimes else 'Schedules'} in the plan",
        f"Area ({units.area})" if result.model.forest.has_area else "Stands",
        "",
    )
    ax.set_yticks(range(len(names)), [plain(name[:40]) for name in names])
    ax.xaxis.set_major_formatter(FuncFormatter(short))
    ax.invert_yaxis()
    ax.margins(x=0.12)


def penalty_shares(result: PlanRecord, ax: Axes) -> None:
    model = result.model
    shares = result.goals["share"].groupby(model.goals.name, sort=False).sum()[::-1]
    bars = ax.barh(range(len(shares)), shares, color=RESERVE)
    ax.bar_label(bars, [f"{share:.1%}" for share in shares], padding=3)
    finish(ax, f"What makes up the penalty of {number(result.penalty)}", "Share of the penalty", "")
    ax.set_yticks(range(len(shares)), [plain(model.outcomes[name].label) for name in shares.index])
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.margins(x=0.12)


def ages(result: PlanRecord, ax: Axes) -> None:
    edges, kept, cut = reserve_ages(result)
    middle, width = (edges[1:] + edges[:-1]) / 2, 0.9 * (edges[1] - edges[0])
    has_reserve = Subject.of(result).has_reserve
    ax.bar(middle, kept, width, color=RESERVE if has_reserve else OTHER, label="Reserve" if has_reserve else "Uncut")
    ax.bar(middle, cut, width, bottom=kept, color=HARVEST, label="Harvest")
    ax.legend(frameon=False)
    title = f"Ages of the {'reserve' if has_reserve else 'uncut forest'} and of the harvest"
    finish(ax, title, "Age today (years)", f"Area ({result.model.settings.units.area})")


def history(table: pd.DataFrame, bound: float | None, ax: Axes) -> None:
    ax.plot(table["generation"], table["penalty"], color=RESERVE, drawstyle="steps-post", label="Best plan so far")
    if len(table) == 1:
        ax.plot(table["generation"], table["penalty"], "o", color=RESERVE)
    if bound is not None:
        ax.axhline(bound, color=INK, linestyle="--", label="Proven lower bound")
    if table["penalty"].max() > 20 * table["penalty"].min() > 0:
        ax.set_yscale("log")
    ax.legend(frameon=False)
    finish(ax, "Convergence", "Generation", "Penalty (weighted units)")


def hypervolume_history(table: pd.DataFrame, ax: Axes) -> None:
    marker = "o" if len(table) == 1 else ""
    ax.plot(table["generation"], table["hypervolume"], color=RESERVE, drawstyle="steps-post", marker=marker)
    finish(ax, "Convergence", "Generation", "Hypervolume (higher is better)")


def front_axes(front: FrontRecord) -> list[str]:
    return list(dict.fromkeys(front.criteria.columns))


def scatter(front: FrontRecord, ax: Axes, x: str | None, y: str | None) -> None:
    table, labels, axes = front.to_dataframe(), column_labels(front.model), front_axes(front)
    x = find_name(x or axes[-1], list(table.columns), "x: unknown column")
    y = find_name(y or axes[0], list(table.columns), "y: unknown column")
    ax.scatter(table[x], table[y], s=14, color=RESERVE, alpha=0.5, linewidths=0, label="A plan of the front")
    ax.scatter(table[x][1], table[y][1], s=70, color=CONFLICT, marker="D", label="Best for the problem's weights")
    ax.legend(frameon=False)
    ax.xaxis.set_major_formatter(FuncFormatter(short))
    finish(ax, "Trade-offs", _title(*labels[x]), _title(*labels[y]))


def parallel(front: FrontRecord, ax: Axes) -> None:
    axes, labels = front_axes(front), column_labels(front.model)
    values = front.to_dataframe()[axes].to_numpy(dtype=float)
    low, high = values.min(axis=0), values.max(axis=0)
    height, x = (values - low) / np.where(high > low, high - low, 1), np.arange(len(axes))
    lines = [np.column_stack([x, row]) for row in height]
    alpha = float(np.clip(60 / len(lines), 0.08, 0.7))
    ax.add_collection(LineCollection(lines, colors=RESERVE, alpha=alpha, linewidths=0.7))
    ax.plot(x, height[0], color=CONFLICT, linewidth=2, marker=".", label="Best for the problem's weights")
    ax.vlines(x, 0, 1, color=INK, linewidth=0.8)
    crowded = ax.get_window_extent().width / ax.figure.dpi / len(axes) < 0.75
    better = dict(zip(front.criteria.columns, np.where(front.criteria.negated, "more", "less"), strict=True))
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
    set_title(ax, f"{len(front):,} plans, a line each")
