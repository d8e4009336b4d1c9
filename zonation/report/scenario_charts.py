"""Pictures of scenarios side by side."""

from collections.abc import Callable
from functools import partial
from itertools import cycle, product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch
from scipy.sparse import csr_array

from zonation.model.variants import BASE
from zonation.report.charts import finish, plain, set_title
from zonation.report.colourings import HARVEST, INK, NO_OPENING, NON_FOREST, RESERVE, SERIES_COLOURS, UNPROTECTED
from zonation.report.features import periodic_indicators
from zonation.report.headlines import harvests
from zonation.report.maps import draw_stands
from zonation.results.periods import STOCK, period_columns, period_figures
from zonation.results.records import PlanRecord
from zonation.results.scenarios_record import AGREEMENTS, ScenariosRecord

Series = tuple[str, str, np.ndarray]  # a label, a unit, and a value for each period
MOST_IN_A_LEGEND = 18
_AGREEMENT_KEYS = [
    ("The same treatment", RESERVE),
    ("Always left alone", NO_OPENING),
    ("The same next action", HARVEST),
    ("Depends on the scenario", UNPROTECTED),
    ("Non-forest", NON_FOREST),
]


def scenario_pictures(found: ScenariosRecord) -> dict[str, Callable[[Axes], None]]:
    pictures: dict[str, Callable[[Axes], None]] = {}
    for kind, read in {"harvest": _harvest, "stock": _stock}.items():
        series = {name: own for name, result in found.results.items() if (own := read(result))}
        if BASE in series:
            pictures[kind] = partial(_over_time, found, series)
    return pictures | ({} if found.model.forest.xy is None else {"agreement": partial(_agreement, found)})


def _harvest(result: PlanRecord) -> Series | None:
    for one in harvests(result.model)[:1]:
        values = sum(result.values[result.model.outcomes[name].slots] for name in one.outcomes)
        return one.label, f"{one.unit} in a period", np.asarray(values)
    return None


def _stock(result: PlanRecord) -> Series | None:
    """A simulator's table doesn't say which column that is, so its first other indicator with periods is drawn."""
    model = result.model
    rows = model.schedules.rows(result.plan)
    for column in (one for one in period_columns(model, rows) if one.name == STOCK and one.amounts is not None):
        figures = period_figures([column], csr_array(np.ones((1, len(rows)))), model.schedules.calendar.periods)
        return column.label, column.unit, figures[0, 0, :-1]
    cut = {name for one in harvests(model) for name in one.outcomes}
    for one in (one for one in periodic_indicators(model) if one.name not in cut):
        return one.label, one.unit, result.values[one.slots]
    return None


def _over_time(found: ScenariosRecord, series: dict[str, Series], ax: Axes) -> None:
    styles = cycle(product(("-", "--", ":"), SERIES_COLOURS))
    lines = []
    for name, (_, _, values) in series.items():
        calendar = found[name].model.schedules.calendar
        dashes, colour = ("-", INK) if name == BASE else next(styles)
        width = 2.6 if name == BASE else 1.5
        years = calendar.first_year + calendar.midpoints
        lines += ax.plot(
            years, values, linestyle=dashes, color=colour, linewidth=width, marker=".", markersize=3 * width
        )
    names = [plain(name[:32]) for name in series]
    if len(names) > MOST_IN_A_LEGEND:
        lines, names = lines[:1], names[:1]
    ax.legend(lines, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    ax.set_ylim(bottom=min(0, *(values.min() for *_, values in series.values())))
    label, unit, _ = series[BASE]
    finish(ax, plain(label), "Year" if found.model.schedules.calendar.first_year else "Years from now", plain(unit))


def _agreement(found: ScenariosRecord, ax: Axes) -> None:
    codes = found.stands["agreement"].map(AGREEMENTS.index).to_numpy()
    draw_stands(found.model.forest, ax).set_facecolor(to_rgba_array([colour for _, colour in _AGREEMENT_KEYS])[codes])
    listed = [_AGREEMENT_KEYS[code] for code in np.unique(codes)]
    keys = [Patch(facecolor=colour, edgecolor="#555", linewidth=0.4, label=label) for label, colour in listed]
    ax.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    set_title(ax, "What all plans agree on")
