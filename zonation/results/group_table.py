"""The outcomes of all indicators with `each`, as one table."""

import numpy as np
import pandas as pd

from zonation.model.easing import eased_slots
from zonation.model.model import Model


def group_slots(model: Model) -> np.ndarray:
    return np.flatnonzero([outcome.group is not None for outcome in model.outcome_at])


def eased(model: Model) -> list[int]:
    return [slot for slots in eased_slots(model.settings.constraints, model.outcomes).values() for slot in slots]


def group_table(model: Model, values: np.ndarray) -> pd.DataFrame:
    """A row for each group and period, with the limits that hold there."""
    slots = group_slots(model)
    outcomes = [model.outcome_at[slot] for slot in slots]
    table = pd.DataFrame([outcome.group for outcome in outcomes], columns=["indicator", "group", "area_ha"])
    periods = [one.periods and slot - one.start + 1 for slot, one in zip(slots, outcomes, strict=True)]
    table["period"] = pd.array(periods, "Int64")
    table["value"] = values[slots]
    table["unit"] = [outcome.unit for outcome in outcomes]
    limits = model.limits
    for side, tighter, own in (("min", np.fmax, limits.under > 0), ("max", np.fmin, limits.over > 0)):
        bounds = np.full(len(values), np.nan)
        tighter.at(bounds, limits.slot[own], limits.targets(values)[own])
        table[side] = bounds[slots]
    table["eased"] = np.isin(slots, eased(model))
    table["holds"] = ~np.isin(slots, limits.slot[limits.amounts(values) > 0])
    return table
