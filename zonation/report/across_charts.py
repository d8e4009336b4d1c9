"""Pictures of a comparison over several problems."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from zonation.decide.across_problems import alike_groups
from zonation.report.charts import finish, plain
from zonation.report.colourings import INK
from zonation.report.comparison_charts import each_algorithm, legend, targets
from zonation.report.comparison_tables import NAMES, gap_reference
from zonation.results.comparisons_record import ComparisonsRecord

_MARKERS = "osD^vP*X<>"
LINEAR_TO = 0.001  # gaps range over many powers of ten, and may be 0 or less


def across_pictures(found: ComparisonsRecord) -> dict[str, Callable[[Axes], None]]:
    pictures: dict[str, Callable[[Axes], None]] = {"gap": partial(_gaps, found), "targets": partial(targets, found)}
    for measure in found.friedman["measure"]:
        pictures["critical_difference" + f"_{measure}" * (measure != "gap")] = partial(_diagram, found, measure)
    return pictures


def _gaps(found: ComparisonsRecord, ax: Axes) -> None:
    gaps = found.gaps
    lanes = np.linspace(-0.3, 0.3, len(gaps.columns) + 2)[1:-1]  # so that equal gaps don't hide each other
    for place, (name, _, style) in enumerate(each_algorithm(found)):
        shown = gaps[name].where(np.isfinite(gaps[name]))
        marks: dict[str, Any] = {"linestyle": "", "marker": _MARKERS[place % len(_MARKERS)], "markersize": 5}
        ax.plot(shown, np.arange(len(gaps)) + lanes[place], **style | marks)
    lost = " (no mark: infeasible)" * bool(np.isinf(gaps.to_numpy()).any())
    finish(ax, f"The median run on each problem{lost}", f"Gap to {gap_reference(found)}", "")
    ax.set_xscale("symlog", linthresh=LINEAR_TO)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda gap, _: f"{100 * gap:,.6g}%"))
    ax.set_yticks(range(len(gaps)), [plain(name) for name in gaps.index])
    ax.set_yticks(np.arange(len(gaps) - 1) + 0.5, minor=True)
    ax.tick_params(axis="y", which="both", length=0)
    ax.grid(axis="y", which="minor", color="0.9")
    ax.set_ylim(len(gaps) - 0.5, -0.5)
    legend(ax)


def _diagram(found: ComparisonsRecord, measure: str, ax: Axes) -> None:
    """Demšar's: each algorithm hangs from its mean rank, and a bar joins those that Nemenyi's test can't tell apart."""
    test = found.friedman.set_index("measure").loc[measure]
    ranks = found.ranks[found.ranks["measure"] == measure].set_index("algorithm")["mean_rank"].sort_values()
    count = len(ranks)
    critical = float(test["critical_difference"])
    groups = alike_groups(ranks.to_numpy(), critical)
    margin = 0.04 * count
    first_name = 0.5 * len(groups) + 1
    for place, (name, rank) in enumerate(ranks.items()):
        is_left = place < count / 2
        depth = first_name + (place if is_left else count - 1 - place)
        end = 1 - margin if is_left else count + margin
        ax.plot([rank, rank, end], [0, depth, depth], color=INK, linewidth=0.8, clip_on=False)
        offset, side = (-4, "right") if is_left else (4, "left")
        label = plain(f"{name} ({rank:.2f})")
        ax.annotate(label, (end, depth), (offset, 0), textcoords="offset points", ha=side, va="center")
    for row, (first, last) in enumerate(groups, 1):
        ax.plot(ranks.iloc[[first, last]], [0.5 * row] * 2, color=INK, linewidth=4)
    bottom = first_name + np.ceil(count / 2)
    ax.plot([1, min(1 + critical, count)], [bottom] * 2, "|-", color=INK)
    words = f"Critical difference {critical:.2f}" + ", which is more than the whole axis" * (1 + critical > count)
    ax.annotate(words, (1, bottom), (0, -6), textcoords="offset points", va="top")
    ax.set(xlim=(1 - margin, count + margin), ylim=(bottom + 1, 0), yticks=[], xticks=range(1, count + 1))
    ax.xaxis.tick_top()
    ax.spines[["left", "right", "bottom"]].set_visible(False)
    ax.spines["top"].set_bounds(1, count)
    ax.set_title(f"{NAMES[measure]}: mean rank over {test['problems']:g} problems (Friedman's p = {test['p']:.2g})")
    ax.set_xlabel("A thick bar joins those that Nemenyi's test can't tell apart")
