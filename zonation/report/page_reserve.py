"""The shape of the reserve, for the page."""

import numpy as np

from zonation.model.model import Model
from zonation.report import payload
from zonation.report.boundary_advice import at_the_knee, shortlist, weight_word
from zonation.results.patch_table import patch_columns, shapes_shown
from zonation.results.records import FrontRecord

MOST_PATCHES = 100  # that are listed for a plan
_SUMS = ("stands", "area", "core", "boundary")


def patch_rows(model: Model, plan: np.ndarray) -> np.ndarray:
    """As payload.Plans has them."""
    found = patch_columns(model, plan)
    count = len(found["stand"])
    for name in found.keys() & {"area", "core"}:
        found[name] = found[name] / model.settings.units.hectares
    rows = np.column_stack(
        [np.ones(count), *(found.get(name, np.full(count, np.nan)) for name in ("stand", *_SUMS, "shape"))]
    )
    if count > MOST_PATCHES:
        rows[MOST_PATCHES - 1] = rows[MOST_PATCHES - 1 :].sum(axis=0)
    return rows[:MOST_PATCHES].ravel()


def core_data(model: Model, rows: np.ndarray) -> list[payload.Core]:
    """For the schedules that the page lists."""
    return [
        payload.Core(label=one.label, width=core.width, by_period=one.periods is not None, inside=core.inside[rows])
        for one in shapes_shown(model)
        if (core := one.measure.core)
    ]


def weight_advice(front: FrontRecord) -> payload.WeightAdvice | None:
    if (weights := front.boundary_weights) is None:
        return None
    rows = [
        payload.BestForWeights(
            plan=row.plan_id,
            lowest=row.weight_from,
            highest=row.weight_to if np.isfinite(row.weight_to) else None,
            is_knee=bool(row.knee),
        )
        for row in shortlist(weights).itertuples()
    ]
    return payload.WeightAdvice(word=weight_word(front), advice=at_the_knee(front, weights), rows=rows)
