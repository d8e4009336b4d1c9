"""report.html: one file that holds its data, script and style."""

import base64
import gzip
import json
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex

from zonation import __version__
from zonation.files.safe_text import escape
from zonation.forest.forest import Forest
from zonation.model.evaluation import number
from zonation.model.outcomes import LESS
from zonation.model.problem import Problem
from zonation.report import features
from zonation.report.charts import PRODUCT_COLOURS, front_axes
from zonation.report.maps import rings
from zonation.report.summary import account, as_json, warnings_about
from zonation.results.front import Front
from zonation.results.result import Result

SCRIPTS = ("common", "choose", "raster", "map", "charts", "tradeoffs", "tables", "controls", "main")
MOST_ATTRIBUTES = 12
GRID_A_STAND = 200  # coordinates are rounded to this many steps across a typical stand


def page(answer: Result | Front, folder: Path) -> str:
    facts, arrays = _problem_data(answer.problem)
    facts["version"] = __version__
    if isinstance(answer, Front):
        result, plans = answer.plan(1), answer._plans
        table = answer.to_dataframe()
        arrays["plans"] = np.where(answer.problem._choices.forested, plans, answer.problem.periods + 1).astype(np.uint8)
        facts |= {"axes": front_axes(answer), "folder": folder.as_posix()}
        facts["account"] = [f"Found by {answer._facts['settings']['algorithm']} with seed {answer.seed}."]
    else:
        result, plans = answer, features.codes(answer)[None]
        table = pd.DataFrame(answer._values[None], columns=answer.problem._columns)
        arrays["plans"] = plans
        facts |= _plan_data(answer)
    columns = [name for name in table.columns if name in result.problem._columns or name in facts.get("axes", ())]
    arrays["values"] = table[columns].to_numpy(dtype=float)
    labels = features.column_labels(result.problem)
    facts |= {"isFront": isinstance(answer, Front), "count": len(plans), "columns": columns, "labels": labels}
    facts["warnings"] = warnings_about(result)
    if result._plan is not None:
        links = features.reserve_links(result.problem, plans)
        arrays["linkTo"] = np.concatenate([part[:, 1] for part in links]).astype(np.uint32)
        arrays["linkStart"] = np.cumsum([0, *map(len, links)]).astype(np.uint32)
        pairs = zip(plans, arrays["values"], strict=True)
        facts["oversized"] = [features.oversized_stands(result.problem, *pair) for pair in pairs]
    return _assemble(as_json(facts), arrays)


def _assemble(facts: dict[str, Any], arrays: dict[str, np.ndarray]) -> str:
    """Users' text travels only inside the compressed block, where it can't be taken for markup."""
    body, places = bytearray(), {}
    for name, array in arrays.items():
        places[name] = (array.dtype.name, len(body), array.size)
        body += np.ascontiguousarray(array).tobytes() + bytes(-array.nbytes % 8)
    header = json.dumps(facts | {"arrays": places}).encode()
    header += b" " * (-len(header) % 8)
    block = base64.b64encode(gzip.compress(len(header).to_bytes(8, "little") + header + body, 5, mtime=0)).decode()
    assets = files("zonation.report") / "assets"
    script = "\n".join((assets / f"{name}.js").read_text("utf-8") for name in SCRIPTS)
    text = (assets / "page.html").read_text("utf-8").replace("/*style*/", (assets / "page.css").read_text("utf-8"))
    return text.replace("/*script*/", script).replace("/*data*/", block)


def _problem_data(problem: Problem) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    forest, terms = problem.forest, problem._goals
    attributes = forest.attributes.drop(columns=[forest.id_column, "area_ha"], errors="ignore")
    # Where there are too many to show, those that the problem uses come first.
    used = repr((problem._settings, forest.age_column, forest.quality_column)).casefold()
    shown = sorted(attributes.columns, key=lambda name: repr(name).casefold() not in used)[:MOST_ATTRIBUTES]
    facts: dict[str, Any] = {
        "ids": forest.ids,
        "csvIds": {row: safe for row, name in enumerate(forest.ids) if (safe := escape(name)) != name},
        "attributes": [(name, [_cell(cell) for cell in attributes[name].tolist()]) for name in shown],
        "moreAttributes": len(attributes.columns) - len(shown),
        "forestNotes": [note.replace(forest.table.name, Path(forest.table.name).name) for note in forest.notes],
        "periods": problem.periods,
        "periodYears": problem._settings.horizon.period_years,
        "window": problem._tables.window,
        "products": problem.products,
        "classes": features.classes(problem),
        "colours": {name.lower(): getattr(features, name) for name in ("RESERVE", "HARVEST", "CONFLICT", "INK")},
        "productColours": PRODUCT_COLOURS,
        "ramp": [to_hex(shade) for shade in features.FREQUENCY_RAMP(np.linspace(0, 1, 21))],
        "outcomes": [{"name": name, "slots": list(outcome.slots)} for name, outcome in problem._outcomes.items()],
        "terms": [
            dict(zip(("goal", "slot", "target", "under", "over", "power"), row, strict=False)) for row in terms.rows()
        ],
        "limits": [{"slot": row[1], "bound": row[2], "isMin": row[3] > 0} for row in problem._limits.rows()],
        "weights": _sliders(problem),
    }
    arrays = {"area": forest.area, "pairs": features.watched_pairs(problem).astype(np.uint32)}
    if forest.xy is not None:
        facts["metresAStep"], shapes = _geometry(forest)
        arrays |= shapes
    return facts, arrays


def _cell(cell: Any) -> str:
    return (
        ""
        if pd.isna(cell)
        else number(cell)
        if isinstance(cell, float) and not cell.is_integer()
        else str(cell).removesuffix(".0")[:80]
    )


def _sliders(problem: Problem) -> list[dict[str, Any]]:
    sliders = []
    for name, goal in problem.goals.items():
        sides = [side for side in ("under", "over") if getattr(goal, side)]
        if len({getattr(goal, side) for side in sides}) == 1:
            sliders.append({"key": name, "goal": name, "sides": sides, "value": getattr(goal, sides[0])})
            continue
        for side in sides or ["over" if problem._outcomes[name].better == LESS else "under"]:
            sliders.append({"key": f"{name}.{side}", "goal": name, "sides": [side], "value": getattr(goal, side)})
    return sliders


def _geometry(forest: Forest) -> tuple[float, dict[str, np.ndarray]]:
    assert forest.xy is not None
    origin, extent = forest.xy.min(axis=0), max(np.ptp(forest.xy, axis=0).max(), 1.0)
    step = max(min(np.sqrt(np.median(forest.area)) * 100, extent) / GRID_A_STAND, extent / 1e7)
    arrays = {"centres": np.round((forest.xy - origin) / step).astype(np.int32)}
    if forest.outlines is not None:
        import shapely

        points, ring_start, first_ring = rings(shapely.simplify(forest.outlines, step * 1.5))
        moves = np.diff(np.round((points - origin) / step), axis=0, prepend=[[0, 0]])  # small numbers compress well
        arrays |= {"moves": moves.astype(np.int32), "ringStart": ring_start.astype(np.uint32)}
        arrays["firstRing"] = first_ring.astype(np.uint32)
    return step, arrays


def _plan_data(result: Result) -> dict[str, Any]:
    facts: dict[str, Any] = {"account": account(result), "hasShares": result.shares is not None}
    facts["bound"] = result.lower_bound and result.lower_bound.value
    facts["frequency"] = result.reserve_frequency
    if result.problem.forest.age is not None:
        facts["ages"] = features.reserve_ages(result)
    if result.history is not None:
        facts["history"] = result.history[["generation", "penalty"]].to_numpy(dtype=float)
    if result.weight_ranges is not None:
        facts["ranges"] = result.weight_ranges.reset_index().iloc[:, :4].to_numpy().tolist()
    return facts
