"""Maps of stands, in Matplotlib."""

from typing import Any

import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import Collection, LineCollection, PathCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator, PercentFormatter

from zonation.errors import InputError
from zonation.forest.forest import Forest
from zonation.model.problem import Problem
from zonation.report import features
from zonation.report.features import CONFLICT, INK
from zonation.results.result import Result

MOST_PERIODS_LISTED = 12


def rings(outlines: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """All points; where each ring starts among them; and where each stand starts among the rings."""
    import shapely

    parts, stand = shapely.get_parts(shapely.orient_polygons(outlines), return_index=True)
    found, part = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(found, return_index=True)
    return (
        points,
        np.searchsorted(ring, np.arange(len(found) + 1)),
        np.searchsorted(stand[part], range(len(outlines) + 1)),
    )


def _stand_share(forest: Forest) -> float:
    """The width of a stand of mean area, as a share of the map's."""
    assert forest.xy is not None
    return 100 * np.sqrt(forest.area.mean()) / max(np.ptp(forest.xy, axis=0).max(), 1.0)


def draw_stands(forest: Forest, ax: Axes) -> Collection:
    """Polygons or, without them, a dot for each centroid; with a scale bar. The caller colours them."""
    if forest.xy is None:
        raise InputError("This forest has no coordinates, so it has no map.")
    line = float(np.clip(8 * _stand_share(forest), 0.02, 0.4))
    if forest.outlines is None:
        points, size = forest.xy, 25_000 * forest.area / max(forest.area.sum(), 1e-9)
        stands: Collection = ax.scatter(
            points[:, 0], points[:, 1], s=np.clip(size, 1, 400), edgecolors="#666", linewidths=line
        )
    else:
        points, ring_start, first_ring = rings(forest.outlines)
        steps = np.full(len(points), Path.LINETO, dtype=Path.code_type)
        steps[ring_start[:-1]] = Path.MOVETO
        cuts = ring_start[first_ring[1:-1]]
        paths = [Path(*part) for part in zip(np.split(points, cuts), np.split(steps, cuts), strict=True)]
        stands = ax.add_collection(PathCollection(paths, edgecolors="#555", linewidths=line), autolim=False)
    low, high = points.min(axis=0), points.max(axis=0)
    span = max((high - low).max(), 1.0)
    ax.set(xlim=(low[0] - 0.03 * span, high[0] + 0.03 * span), ylim=(low[1] - 0.09 * span, high[1] + 0.03 * span))
    ax.set_aspect("equal")
    ax.set_axis_off()
    unit = 10 ** np.floor(np.log10(span / 4))
    length, base = unit * max(step for step in (1, 2, 5) if step * unit <= span / 3.99), low[1] - 0.06 * span
    ax.plot([low[0], low[0] + length], [base, base], color=INK, linewidth=2, solid_capstyle="butt", clip_on=False)
    label = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
    ax.text(low[0] + length + 0.015 * span, base, label, va="center", fontsize=9)
    return stands


def plan_map(result: Result, ax: Axes, by_period: bool) -> None:
    problem, forest = result.problem, result.problem.forest
    classes, codes, periods = features.classes(problem), features.codes(result), problem.periods
    if not by_period:
        classes[1 : periods + 1] = [("Harvest", features.HARVEST)] * periods
    draw_stands(forest, ax).set_facecolor([classes[code][1] for code in codes])
    assert forest.xy is not None
    as_scale = by_period and periods > MOST_PERIODS_LISTED
    if as_scale:
        shades = ListedColormap([colour for _, colour in classes[1 : periods + 1]])
        label = f"Period of the cut ({problem._settings.horizon.period_years:g} years each)"
        scale = ScalarMappable(Normalize(0.5, periods + 0.5), shades)
        place = ax.inset_axes((1.04, 0.05, 0.03, 0.55))
        ax.figure.colorbar(scale, cax=place, label=label, ticks=MaxNLocator(integer=True))
    listed = [*range(1 if as_scale else periods + 1), *np.unique(codes[codes > periods])]
    keys: list[Any] = [
        Patch(facecolor=colour, edgecolor="#555", linewidth=0.4, label=label)
        for label, colour in dict(classes[code] for code in listed).items()
    ]
    width = float(np.clip(25 * _stand_share(forest), 0.15, 1.4))
    lines = [
        ("Reserve spanning tree", features.tree_of(result), INK),
        ("Neighbours cut together", features.conflicts(result), CONFLICT),
    ]
    for label, pairs, colour in lines:
        if len(pairs):
            halo = [patheffects.withStroke(linewidth=2 * width, foreground="white")]
            ax.add_collection(
                LineCollection(list(forest.xy[pairs]), colors=colour, linewidths=width, path_effects=halo)
            )
            keys.append(Line2D([], [], color=colour, label=label))
            if colour == CONFLICT:
                ax.plot(
                    *forest.xy[pairs].mean(axis=1).T,
                    "X",
                    color=colour,
                    markeredgecolor="white",
                    markersize=max(5 * width, 4),
                )
                keys[-1].set_marker("X")
    if result._plan is not None and len(over := features.oversized_stands(problem, result._plan, result._values)):
        keys += ax.plot(
            *forest.xy[over].T, "s", color=CONFLICT, markeredgecolor="white", label="Opening over the limit"
        )
    ax.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    ax.set_title("Harvest periods" if by_period else "Zones", loc="left")


def frequency_map(problem: Problem, frequency: np.ndarray, ax: Axes) -> None:
    stands = draw_stands(problem.forest, ax)
    stands.set_array(np.ma.masked_array(frequency, ~problem._choices.forested))
    stands.set_cmap(features.FREQUENCY_RAMP.with_extremes(bad="#cfcac0"))
    stands.set_clim(0, 1)
    label = "Share of plans that keep the stand (grey: non-forest)"
    ax.figure.colorbar(stands, ax=ax, shrink=0.7, format=PercentFormatter(1), label=label)
    ax.set_title("How often each stand is reserve", loc="left")
