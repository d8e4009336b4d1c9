"""A problem worked out into tables, for software that knows nothing of yield curves, prices or problem files."""

import numpy as np
import pandas as pd

from zonation.model.model import Model


def plain_tables(model: Model) -> dict[str, pd.DataFrame]:
    return {"choices": _choices(model), "goals": _goals(model), "limits": _limits(model)}


def _choices(model: Model) -> pd.DataFrame:
    """A row for each schedule that a stand may take, with what it adds to each sum that a goal or limit names."""
    table = model.schedules
    rows = np.flatnonzero(table.allowed)
    opened = np.split(table.opens.indices + 1, table.opens.indptr[1:-1])
    columns = {
        "stand_id": model.forest.ids[table.stand[rows]],
        "gene": table.gene[rows],
        "schedule": table.name_of(rows),
        "reserve": table.reserve[rows].astype(int),
        "opened_in": [" ".join(map(str, sorted(opened[row]))) for row in rows],
    }
    for slot in np.unique(np.concatenate([model.goals.slot, model.limits.slot, _bases(model)])):
        outcome = model.outcome_at[slot]
        if (matrix := outcome.measure.matrix) is not None:
            columns[model.columns[slot]] = matrix[:, [slot - outcome.start]].toarray()[rows, 0]
    return pd.DataFrame(columns)


def _bases(model: Model) -> np.ndarray:
    return model.limits.base[model.limits.factor != 0]


def _goals(model: Model) -> pd.DataFrame:
    goals = model.goals.weighted()
    outcomes = np.array(model.columns)[goals.slot]
    return pd.DataFrame({"outcome": outcomes, "target": goals.target, "under": goals.under, "over": goals.over})


def _limits(model: Model) -> pd.DataFrame:
    """An outcome is at least, or at most, `value` plus `factor` times the outcome `of`."""
    limits = model.limits
    names = np.array(model.columns)
    return pd.DataFrame(
        {
            "outcome": names[limits.slot],
            "side": np.where(limits.under > 0, "min", "max"),
            "value": limits.target,
            "factor": limits.factor,
            "of": np.where(limits.factor != 0, names[limits.base], ""),
        }
    )
