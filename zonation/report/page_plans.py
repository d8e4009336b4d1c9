"""Plans as the report's script holds them."""

from typing import Any

import numpy as np
import pandas as pd

from zonation.files.safe_text import escape
from zonation.model.model import Model
from zonation.report import features
from zonation.report.colourings import colourings
from zonation.report.features import PageData
from zonation.report.page_periods import alternatives, period_data, stand_data
from zonation.results.records import FrontRecord


def page_columns(front: FrontRecord) -> list[str]:
    """The model's, and then the objectives that are sums."""
    return list(dict.fromkeys([*front.model.columns, *front.criteria.columns]))


def map_marks(model: Model, plans: np.ndarray, values: np.ndarray) -> PageData:
    """Each plan's reserve tree, and its stands in openings over the limit."""
    marks = features.marks_of(model, plans, values)
    links = [one.links for one in marks]
    arrays = {
        "linkTo": np.concatenate([part[:, 1] for part in links]).astype(np.uint32),
        "linkStart": np.cumsum([0, *map(len, links)]).astype(np.uint32),
    }
    return {"oversized": [one.breaches for one in marks]}, arrays


def plan_message(front: FrontRecord, genes: np.ndarray, values: np.ndarray) -> dict[str, Any]:
    """One more plan, for a live page."""
    found = {
        "genes": genes,
        "values": front.criteria.table(front.model, values[None])[page_columns(front)].to_numpy(float)[0],
    }
    found["periods"] = period_data(front.model, genes[None])[1]["periodFigures"].ravel()
    if front.model.forest.xy is None:
        return found
    facts, arrays = map_marks(front.model, genes[None], values[None])
    return found | {"links": arrays["linkTo"], "oversized": facts["oversized"][0]}


def schedule_data(model: Model, plans: np.ndarray, split: np.ndarray | None, every: bool) -> PageData:
    """The schedules that plans take and their alternatives, or `every` one. The page's genes count through those."""
    table, patterns = model.schedules, model.stands.map.patterns
    taken = np.zeros(len(table), dtype=bool)
    for plan in plans:
        taken[table.rows(plan)] = True
    listed = taken | (every or alternatives(model))
    rows, place = np.flatnonzero(listed), listed.cumsum() - listed
    first, kind = place[table.start[:-1]], np.min_scalar_type(table.counts.max() - 1)
    name_code, names = pd.factorize(table.name_of(rows))
    arrays = {
        "genes": np.array([(place[table.rows(plan)] - first).astype(kind) for plan in plans]),
        "firstRow": first.astype(np.uint32),
        "rowName": name_code.astype(np.uint32),
        "rowPeriod": table.first_opening[rows],
        "rowZone": table.zones.codes[rows],
        "rowPattern": patterns.of_schedule[rows],
        "patternWindows": patterns.windows.view(np.uint32),
    }
    arrays |= {"rowRegime": table.regimes.codes[rows]} if table.regimes else {}
    arrays["rowAllowed"] = table.allowed[rows].astype(np.uint8)
    more_facts, more_arrays = stand_data(model, rows, taken[rows] | every)
    shown = colourings(table, rows, None if split is None else split[table.stand[rows]], taken[rows])
    arrays |= {f"{kind}Codes": colouring.codes for kind, colouring in shown.items()}
    facts = {
        "colourings": {
            kind: {"title": one.title, "classes": one.classes, "ramp": list(one.ramp)} for kind, one in shown.items()
        },
        "names": [str(name) for name in names],
        "csvNames": [escape(str(name)) for name in names],
        "csvZones": [escape(zone) for zone in table.zones.texts],
        "named": table.names is not None,
        "zones": table.zones.texts,
        "regimes": table.regimes and table.regimes.texts,
        "windowWords": 2 * patterns.windows.shape[2],
    }
    return facts | more_facts, arrays | more_arrays
