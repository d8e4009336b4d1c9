"""Maps of stands, in Matplotlib."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import Collection, PathCollection
from matplotlib.colors import ListedColormap, Normalize, to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from zonation.errors import InputError
from zonation.forest.forest import Forest
from zonation.report import features
from zonation.report.charts import plain, set_title
from zonation.report.colourings import CONFLICT, CORE, FREQUENCY_RAMP, INK, Colouring, period_axis
from zonation.report.cores import reserve_core
from zonation.report.outlines import as_paths, paths_of, rings_of, rings_of_shapes
from zonation.report.subject import Subject
from zonation.results.records import PlanRecord

MOST_PERIODS_LISTED = 12
OUTLINED_FROM = 0.006  # of the map's width. Narrower stands are a few pixels across, and outlines would only grey them


def drawn_areas(forest: Forest) -> np.ndarray:
    """Hectares to size the stands by. Where they are unknown, the stands share the map equally."""
    if forest.has_area or forest.xy is None:
        return np.nan_to_num(forest.area)
    return np.full(len(forest), max(np.ptp(forest.xy, axis=0).max(), 1.0) ** 2 / 1e4 / len(forest))


def _stand_share(forest: Forest) -> float:
    """The width of a stand of mean area, as a share of the map's."""
    assert forest.xy is not None
    return 100 * np.sqrt(drawn_areas(forest).mean()) / max(np.ptp(forest.xy, axis=0).max(), 1.0)


def draw_stands(forest: Forest, ax: Axes) -> Collection:
    """Polygons or, without them, a dot for each centroid; with a scale bar. The caller colours them."""
    if forest.xy is None:
        raise InputError("This forest has no coordinates, so it has no map.")
    line = min(8 * _stand_share(forest), 0.4) * (_stand_share(forest) > OUTLINED_FROM)
    if forest.outlines is None:
        points, size = forest.xy, 25_000 * drawn_areas(forest) / max(drawn_areas(forest).sum(), 1e-9)
        stands: Collection = ax.scatter(
            points[:, 0], points[:, 1], s=np.clip(size, 1, 400), edgecolors="#666", linewidths=line
        )
    else:
        points = rings_of(forest).points
        drawn = PathCollection(paths_of(forest), edgecolors="#555", linewidths=line, antialiaseds=line > 0)
        stands = ax.add_collection(drawn, autolim=False)
    stands.set_in_layout(False)  # it lies within the axes, and is slow to measure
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


def plan_map(result: PlanRecord, colouring: Colouring, with_core: bool, ax: Axes) -> None:
    model, forest = result.model, result.model.forest
    classes, ramp = colouring.classes, colouring.ramp
    draw_stands(forest, ax).set_facecolor(to_rgba_array([colour for _, colour in classes])[colouring.codes])
    assert forest.xy is not None
    listed = {*ramp, *colouring.codes.tolist()}
    if len(ramp) > MOST_PERIODS_LISTED:
        listed -= set(ramp)
        scale = ScalarMappable(Normalize(0.5, len(ramp) + 0.5), ListedColormap([classes[code][1] for code in ramp]))
        place, label = ax.inset_axes((1.04, 0.05, 0.03, 0.55)), period_axis(model.schedules.calendar)
        ax.figure.colorbar(scale, cax=place, label=label, ticks=MaxNLocator(integer=True))
    keys: list[Any] = [Patch(facecolor=classes[code][1], edgecolor="#555", linewidth=0.4) for code in sorted(listed)]
    labels = [plain(classes[code][0][:40]) for code in sorted(listed)]
    width = float(np.clip(25 * _stand_share(forest), 0.15, 1.4))
    marks = features.marks_on(result, Subject.of(result).asked_outcomes)
    lines = [
        ("Reserve spanning tree", marks.links, INK),
        ("Neighbours cut together", marks.clashes, CONFLICT),
    ]
    for label, pairs, colour in lines:
        if len(pairs):
            apart = np.pad(forest.xy[pairs], [(0, 0), (0, 1), (0, 0)], constant_values=np.nan).reshape(-1, 2)
            for shade, times in (("white", 2), (colour, 1)):  # as one broken line, over its halo
                ax.plot(*apart.T, color=shade, linewidth=times * width, solid_capstyle="butt")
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
    if len(marks.breaches):
        keys += ax.plot(
            *forest.xy[marks.breaches].T, "s", color=CONFLICT, markeredgecolor="white", label="Opening over the limit"
        )
    if with_core and (core := reserve_core(result)) is not None and len(core):
        ax.add_collection(PathCollection(as_paths(rings_of_shapes(core)), facecolors=CORE, linewidths=0), autolim=False)
        keys.append(Patch(facecolor=CORE, label="Reserve core"))
    labels += [key.get_label() for key in keys[len(labels) :]]
    ax.legend(keys, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    set_title(ax, colouring.title)


def frequency_map(subject: Subject, frequency: np.ndarray, ax: Axes) -> None:
    model = subject.model
    stands = draw_stands(model.forest, ax)
    stands.set_array(np.ma.masked_array(frequency, ~model.schedules.forested))
    stands.set_cmap(FREQUENCY_RAMP.with_extremes(bad="#cfcac0"))
    stands.set_clim(0, 1)
    label = "Share of plans that keep the stand (grey: non-forest)"
    ax.figure.colorbar(stands, ax=ax, shrink=0.7, format=PercentFormatter(1), label=label)
    set_title(ax, f"How often each stand is {subject.reserve_word}")
