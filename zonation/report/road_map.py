"""A plan's roads on a map: those that exist, and those that it builds in each period."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from zonation.model.model import Model
from zonation.model.routing import traffic_of
from zonation.report.charts import plain, set_title
from zonation.report.colourings import INK, NON_FOREST, UNPROTECTED, period_spans, road_colours
from zonation.report.maps import MOST_PERIODS_LISTED, draw_stands
from zonation.results.records import PlanRecord

CUT = "#f6d9a8"
WIDTHS = (0.9, 4.0)  # points: with no wood, and with the most
EXISTING = "existing"


def has_road_map(result: PlanRecord) -> bool:
    network = result.model.schedules.network
    return network is not None and result.genes is not None and bool(network.vertex_counts.any())


def road_classes(model: Model) -> list[tuple[str, str, str]]:
    """Each one's value in the column `status`, its label and its colour."""
    calendar = model.schedules.calendar
    built = zip(period_spans(calendar), road_colours(calendar.periods), strict=True)
    new = [(f"built {period}", f"Built {span}", colour) for period, (span, colour) in enumerate(built, 1)]
    return [(EXISTING, "Existing road", INK), *new]


def drawn_roads(result: PlanRecord) -> pd.DataFrame:
    """A row for each segment that exists or is built, and whose place is known. Its index is the segment's place."""
    traffic = traffic_of(result.model, result.plan)
    network = traffic.haulier.network
    built_in = (traffic.is_built.argmax(axis=0) + 1) * traffic.is_built.any(axis=0)
    statuses = np.array([status for status, _, _ in road_classes(result.model)], dtype=object)
    columns = {"segment_id": network.segment_ids, "status": statuses[built_in], "built_in": built_in}
    columns |= {"proposed": network.is_proposed, "length_km": network.km, "volume": traffic.volume.sum(axis=0)}
    columns |= {f"volume_{period}": volume for period, volume in enumerate(traffic.volume, 1)}
    return pd.DataFrame(columns)[(network.is_built | (built_in > 0)) & (network.vertex_counts > 0)]


def road_map(result: PlanRecord, ax: Axes) -> None:
    model = result.model
    table = model.schedules
    network = table.network
    assert network is not None and table.loads is not None
    is_cut = np.diff(table.loads.start)[table.rows(result.plan)] > 0
    stands = draw_stands(model.forest, ax)
    stands.set_facecolor(np.where(is_cut, CUT, np.where(table.forested, UNPROTECTED, NON_FOREST)).tolist())
    stands.set_edgecolor("#bbb")
    roads = drawn_roads(result)
    classes = road_classes(model)
    widths = np.interp(np.sqrt(roads["volume"] / (roads["volume"].max() or 1)), (0, 1), WIDTHS)
    lines = network.lines
    colours = [classes[period][2] for period in roads["built_in"]]
    drawn = LineCollection([lines[place] for place in roads.index], colors=colours, linewidths=widths, capstyle="round")
    ax.add_collection(drawn, autolim=False)
    for name, place in zip(network.mills, network.node_xy[network.mill_node], strict=True):
        ax.plot(
            *place, "s", color="white", markeredgecolor=INK, markeredgewidth=2, markersize=8, scalex=False, scaley=False
        )
        label = {"fontsize": 9, "bbox": {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}}
        ax.annotate(plain(name[:40]), place, (7, 7), textcoords="offset points", in_layout=False, **label)  # type: ignore[arg-type]
    shown = np.unique(roads["built_in"])
    shown = shown[:: -(-len(shown) // (MOST_PERIODS_LISTED + 1)) or 1]
    keys = [Line2D([], [], color=classes[code][2], linewidth=2, label=plain(classes[code][1])) for code in shown]
    areas = [Patch(facecolor=CUT, label="Cut"), Patch(facecolor=UNPROTECTED, label="Not cut")]
    ax.legend(handles=[*keys, *areas], loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    set_title(ax, "Roads: the wider, the more wood")
