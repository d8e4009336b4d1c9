"""report.html: one file that holds its data, script and style."""

import base64
import gzip
import json
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex

from zonation.files.numbers import number
from zonation.files.safe_text import escape
from zonation.forest.forest import Forest
from zonation.measures.declaration import LESS
from zonation.model.model import Model
from zonation.model.terms import weights_of
from zonation.report import features
from zonation.report.assumptions import assumptions
from zonation.report.charts import front_axes
from zonation.report.colourings import (
    ACTION_COLOURS,
    CONFLICT,
    FREQUENCY_RAMP,
    HARVEST,
    INK,
    RESERVE,
    SERIES_COLOURS,
    SHADED_PERIODS,
    period_axis,
)
from zonation.report.maps import drawn_areas
from zonation.report.outlines import rings_of
from zonation.report.page_choices import choice_data
from zonation.report.page_periods import period_data
from zonation.report.page_plans import map_marks, page_columns, schedule_data
from zonation.report.summary import account, as_json, found_by, how_chosen, warnings_about
from zonation.results.group_table import eased
from zonation.results.packing import settings_as_json
from zonation.results.records import FrontRecord, PlanRecord
from zonation.version import __version__

SCRIPTS = (
    "common",
    "choose",
    "aims",
    "raster",
    "map",
    "charts",
    "tradeoffs",
    "tables",
    "timeline",
    "periods",
    "stand",
    "binding",
    "groups",
    "controls",
    "interview",
    "questions",
)
LIVE_SCRIPTS = ("live", "locks", "kept")
MOST_ATTRIBUTES, MOST_HEADLINES = 12, 6
QUICK_FROM = 10**7  # bytes, from which the page is a little larger and seconds sooner
GRID_A_STAND = 200  # coordinates are rounded to this many steps across a typical stand


def page(answer: PlanRecord | FrontRecord, live: bool = False) -> str:
    """A `live` page is for `zonation explore`, which it asks for better plans."""
    model, split = answer.model, None
    facts, arrays = _model_data(model)
    if isinstance(answer, FrontRecord):
        result, plans, table = answer.plan(1), answer.genes, answer.to_dataframe()[page_columns(answer)]
        facts |= choice_data(answer) | {"axes": front_axes(answer)}
        facts["account"] = [f"Found by {found_by(answer)}.", *how_chosen(answer), *answer.facts.get("notes", [])]
    else:
        rows, split = features.chosen_rows(answer)
        result, plans = answer, model.schedules.gene[rows][None]
        table = pd.DataFrame(answer.values[None], columns=model.columns)
        facts |= _plan_data(answer)
    arrays["values"] = table.to_numpy(dtype=float)
    facts |= {"isFront": isinstance(answer, FrontRecord), "count": len(plans), "columns": list(table.columns)}
    facts |= {"labels": features.column_labels(model), "warnings": warnings_about(result), "version": __version__}
    parts = [schedule_data(model, plans, split, every=live), period_data(model, plans, result.schedule_shares)]
    if result.genes is not None and model.forest.xy is not None:
        parts.append(map_marks(model, plans, arrays["values"]))
    for more_facts, more_arrays in parts:
        facts, arrays = facts | more_facts, arrays | more_arrays
    return _assemble(as_json(facts), arrays, live)


def _assemble(facts: dict[str, Any], arrays: dict[str, np.ndarray], live: bool) -> str:
    """Users' text travels only inside the compressed block, where it can't be taken for markup."""
    body, places = bytearray(), {}
    for name, array in arrays.items():
        places[name] = (array.dtype.name, len(body), array.size)
        body += np.ascontiguousarray(array).tobytes() + bytes(-array.nbytes % 8)
    header = json.dumps(facts | {"arrays": places}).encode()
    header += b" " * (-len(header) % 8)
    level = 5 if len(body) < QUICK_FROM else 1
    block = base64.b64encode(gzip.compress(len(header).to_bytes(8, "little") + header + body, level, mtime=0)).decode()
    assets = files("zonation.report") / "assets"
    names = (*SCRIPTS, *LIVE_SCRIPTS * live, "main")
    script = "\n".join((assets / f"{name}.js").read_text("utf-8") for name in names)
    text = (assets / "page.html").read_text("utf-8").replace("/*style*/", (assets / "page.css").read_text("utf-8"))
    text = text.replace("/*server*/", "'self'" if live else "'none'")
    return text.replace("/*script*/", script).replace("/*data*/", block)


def _model_data(model: Model) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    forest, calendar = model.forest, model.schedules.calendar
    attributes = forest.attributes.drop(columns=[forest.id_column, "area_ha"], errors="ignore")
    # Where there are too many to show, those that the problem uses come first.
    used = repr((settings_as_json(model), forest.age_column, forest.quality_column)).casefold()
    shown = sorted(attributes.columns, key=lambda name: repr(name).casefold() not in used)[:MOST_ATTRIBUTES]
    facts: dict[str, Any] = {
        "ids": forest.ids,
        "csvIds": {row: safe for row, name in enumerate(forest.ids) if (safe := escape(name)) != name},
        "attributes": [(name, _cells(attributes[name])) for name in shown],
        "moreAttributes": len(attributes.columns) - len(shown),
        "assumptions": assumptions(model),
        "actionColours": ACTION_COLOURS,
        "shadedPeriods": SHADED_PERIODS,
        "conflicts": [name for name, outcome in model.outcomes.items() if outcome.measure.is_conflict],
        "periods": calendar.periods,
        "periodYears": calendar.period_years,
        "periodNames": calendar.names,
        "span": calendar.span,
        "periodAxis": period_axis(calendar),
        "noise": model.noise,
        "hasArea": forest.has_area,
        "hasReserve": model.schedules.has_reserve,
        "products": list(model.settings.products),
        "indicators": [outcome.name for outcome in features.periodic_indicators(model)],
        "groups": [{"name": name, **one.group._asdict()} for name, one in model.outcomes.items() if one.group],
        "eased": eased(model),
        "headlines": _headlines(model),
        "colours": {"reserve": RESERVE, "harvest": HARVEST, "conflict": CONFLICT, "ink": INK},
        "seriesColours": SERIES_COLOURS,
        "ramp": [to_hex(shade) for shade in FREQUENCY_RAMP(np.linspace(0, 1, 21))],
        "outcomes": [{"name": name, "slots": list(outcome.slots)} for name, outcome in model.outcomes.items()],
        "terms": [
            term._asdict() | {"isBound": model.settings.goals[term.name].target is None} for term in model.goals.rows()
        ],
        "limits": [term._asdict() for term in model.limits.rows()],
        "weights": _sliders(model),
    }
    pairs = [outcome.measure.pairs_to_mark() for outcome in model.outcomes.values()]
    arrays = {
        "area": drawn_areas(forest),
        "pairs": np.concatenate([np.empty((0, 2)), *pairs]).astype(np.uint32),
    }
    if forest.xy is not None:
        facts["metresAStep"], shapes = _geometry(forest)
        arrays |= shapes
    return facts, arrays


def _cells(column: pd.Series) -> list[str]:
    codes, distinct = column.factorize()  # an empty cell's code is -1
    return np.array([*map(_cell, distinct.tolist()), ""], object)[codes].tolist()


def _cell(cell: Any) -> str:
    return number(cell) if isinstance(cell, float) and not cell.is_integer() else str(cell).removesuffix(".0")[:80]


def _headlines(model: Model) -> list[str]:
    """The outcomes at the top of the page: goals and limits first, where there are too many."""
    names = [name for name, outcome in model.outcomes.items() if outcome.headline and outcome.measure.is_watched]
    used = (*model.settings.goals, *model.settings.constraints)
    return [name for name in names if name in sorted(names, key=lambda name: name not in used)[:MOST_HEADLINES]]


def _sliders(model: Model) -> list[dict[str, Any]]:
    sliders = []
    for name, goal in model.settings.goals.items():
        weights = dict(zip(("under", "over"), weights_of(goal), strict=True))
        sides = [side for side, weight in weights.items() if weight]
        if goal.target is None:
            sides = ["over" if goal.maximize is None else "under"]
        if len({weights[side] for side in sides}) == 1:
            sliders.append({"key": name, "goal": name, "sides": sides, "value": weights[sides[0]]})
            continue
        for side in sides or ["over" if model.better[name] == LESS else "under"]:
            sliders.append({"key": f"{name}.{side}", "goal": name, "sides": [side], "value": weights[side]})
    return sliders


def _geometry(forest: Forest) -> tuple[float, dict[str, np.ndarray]]:
    assert forest.xy is not None
    origin, extent = forest.xy.min(axis=0), max(np.ptp(forest.xy, axis=0).max(), 1.0)
    step = max(min(np.sqrt(np.median(drawn_areas(forest))) * 100, extent) / GRID_A_STAND, extent / 1e7)
    arrays = {"centres": np.round((forest.xy - origin) / step).astype(np.int32)}
    if forest.outlines is not None:
        points, ring_start, first_ring = rings_of(forest).simplified(step * 1.5)
        moves = np.diff(np.round((points - origin) / step), axis=0, prepend=[[0, 0]])  # small numbers compress well
        arrays |= {"moves": moves.astype(np.int32), "ringStart": ring_start.astype(np.uint32)}
        arrays["firstRing"] = first_ring.astype(np.uint32)
    return step, arrays


def _plan_data(result: PlanRecord) -> dict[str, Any]:
    facts: dict[str, Any] = {"account": account(result), "hasShares": result.genes is None}
    if result.genes is None and result.model.schedules.names is not None:
        facts["uses"] = features.schedule_uses(result).reset_index().to_numpy()
    facts["bound"] = result.lower_bound and result.lower_bound.value
    facts["frequency"] = result.reserve_frequency
    if features.has_ages(result.model):
        facts["ages"] = features.reserve_ages(result)
    if result.history is not None:
        facts["history"] = result.history[["generation", "penalty"]].to_numpy(dtype=float)
    if result.weight_ranges is not None:
        facts["ranges"] = result.weight_ranges.reset_index().iloc[:, :4].to_numpy().tolist()
    return facts
