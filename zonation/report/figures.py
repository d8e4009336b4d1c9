"""Which pictures a result has, by name."""

import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from zonation.decide.front_quality import has_hypervolume
from zonation.errors import InputError
from zonation.report import charts, features, maps
from zonation.report.across_charts import across_pictures
from zonation.report.colourings import colourings
from zonation.report.comparison_charts import comparison_pictures
from zonation.report.road_map import has_road_map, road_map
from zonation.report.scenario_charts import scenario_pictures
from zonation.report.subject import Subject
from zonation.results.comparison_record import ComparisonRecord
from zonation.results.comparisons_record import Compared, ComparisonsRecord
from zonation.results.records import FrontRecord, PlanRecord
from zonation.results.scenarios_record import ScenariosRecord

Answer = PlanRecord | FrontRecord | Compared | ScenariosRecord
Pictures = dict[str, Callable[[Axes], None]]
_MAPS = ("periods", "schedules", "zones", "frequency", "replacement_cost", "changes", "agreement", "roads")
PANEL_HEIGHT, ROW_HEIGHT = 2.6, 0.4  # inches


def _pictures(answer: Answer, x: str | None = None, y: str | None = None) -> Pictures:
    if isinstance(answer, ComparisonRecord):
        return comparison_pictures(answer)
    if isinstance(answer, ComparisonsRecord):
        return across_pictures(answer)
    if isinstance(answer, ScenariosRecord):
        return scenario_pictures(answer)
    model, history, frequency = answer.model, answer.history, answer.reserve_frequency
    subject = Subject.of(answer)
    found: Pictures = {}
    if isinstance(answer, FrontRecord):
        found["scatter"] = lambda ax: charts.scatter(answer, ax, x, y)
        found["parallel"] = partial(charts.parallel, answer)
    else:
        for kind, colouring in colourings(subject, *features.chosen_rows(answer)).items():
            found[kind] = partial(maps.plan_map, answer, colouring, kind != "replacement_cost")
        offered = {
            "roads": (road_map, has_road_map(answer)),
            "volumes": (charts.volumes, model.settings.products),
            "indicators": (charts.indicators, features.periodic_indicators(model)),
            "schedule_shares": (charts.schedule_shares, model.schedules.names is not None and subject.has_harvest),
            "penalty": (charts.penalty_shares, model.settings.goals and np.isfinite(answer.penalty)),
            "ages": (charts.ages, features.has_ages(model)),
        }
        found |= {kind: partial(chart, answer) for kind, (chart, applies) in offered.items() if applies}
    if frequency is not None and model.schedules.has_reserve:
        found["frequency"] = partial(maps.frequency_map, subject, frequency)
    if history is not None and isinstance(answer, FrontRecord) and has_hypervolume(history):
        found["history"] = partial(charts.hypervolume_history, history)
    elif history is not None:
        found["history"] = partial(charts.history, history, getattr(answer, "bound", None))
    return {kind: draw for kind, draw in found.items() if kind not in _MAPS or model.forest.xy is not None}


def _size(kind: str, answer: Answer) -> tuple[float, float]:
    if isinstance(answer, ComparisonsRecord):
        return 8, max(4.2, ROW_HEIGHT * len(answer.problems) * (kind == "gap"))
    panels = min(len(features.periodic_indicators(answer.model)), charts.MOST_PANELS) if kind == "indicators" else 1
    return (8.5, 6) if kind in _MAPS else (8, max(4.2, PANEL_HEIGHT * panels))


def plot(answer: Answer, kind: str | None, ax: Axes | None, x: str | None = None, y: str | None = None) -> Axes:
    pictures = _pictures(answer, x, y)
    kind = kind or next(iter(pictures), "at all")
    if kind not in pictures:
        has_no_map = isinstance(answer, PlanRecord | FrontRecord | ScenariosRecord) and answer.model.forest.xy is None
        why = " The forest has no coordinates." * (kind in _MAPS and has_no_map)
        raise InputError(f"This result has no picture {kind!r}.{why} Choose from: {', '.join(pictures)}.")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=_size(kind, answer), layout="constrained")[1]
    pictures[kind](ax)
    return ax


def figure_writers(answer: Answer) -> dict[str, Callable[[Path], None]]:
    def write(kind: str, draw: Callable[[Axes], None], path: Path) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # of glyphs that the font lacks, and crowded layouts
            figure = Figure(figsize=_size(kind, answer), dpi=130, layout="constrained")
            draw(figure.subplots())
            if path.suffix == ".pdf":
                with rc_context({"pdf.fonttype": 42}):  # journals refuse the default, Type 3
                    figure.savefig(path, metadata={"CreationDate": None})
            else:
                FigureCanvasAgg(figure).print_png(path, pil_kwargs={"compress_level": 3})  # savefig would draw twice

    return {kind: partial(write, kind, draw) for kind, draw in _pictures(answer).items()}
