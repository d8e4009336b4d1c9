"""How far each weight can move before another plan of a front wins."""

import numpy as np
import pandas as pd

from zonation.model.model import Model
from zonation.model.terms import weights_of


def weight_ranges(model: Model, values: np.ndarray, ids: np.ndarray, chosen: int) -> pd.DataFrame:
    """For each weight, the range in which the chosen row stays best, and the plans that win beyond it."""
    terms, rows = model.goals, []
    amounts, lead = terms.amounts(values), terms.total(values) - terms.total(values[chosen])
    for name, goal in model.settings.goals.items():
        sides = {side: weight for side, weight in zip(("under", "over"), weights_of(goal), strict=True) if weight}
        whole = len(set(sides.values())) == 1
        for side, weight in [(None, max(sides.values()))] if whole else sides.items():
            counted = (terms.name == name) & (whole | ((values[:, terms.slot] < terms.target) == (side == "under")))
            deviation = (amounts * counted).sum(axis=1) / weight
            extra = deviation - deviation[chosen]
            with np.errstate(divide="ignore", invalid="ignore"):
                level = weight - lead / extra  # the weight at which each plan draws level
            low, high = np.where(extra > 0, level, -np.inf), np.where(extra < 0, level, np.inf)
            rows.append(
                {
                    "goal": name if whole else f"{name}.{side}",
                    "weight": weight,
                    "lowest": max(low.max(), 0),
                    "highest": high.min(),
                    "plan_below": ids[low.argmax()] if low.max() > 0 else None,
                    "plan_above": ids[high.argmin()] if high.min() < np.inf else None,
                }
            )
    columns = ["goal", "weight", "lowest", "highest", "plan_below", "plan_above"]
    return pd.DataFrame(rows, columns=columns).astype({"plan_below": "Int64", "plan_above": "Int64"}).set_index("goal")
