"""A plan as a table with a row for each stand."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from zonation.files.spec import Units
from zonation.model.model import Model
from zonation.schedules.schedule_table import product_account

PLAN_COLUMNS = ["stand_id", "period", "zone", "schedule"]


def area_columns(name: str, hectares: np.ndarray, units: Units) -> dict[str, np.ndarray]:
    """Such as area_ha and, for a problem in acres, area_acres too."""
    own = {f"{name}_{units.area}": (hectares / units.hectares).round(10)}  # so that 60 acres come back as 60
    return {f"{name}_ha": hectares} | (own if units.area != "ha" else {})


def describe_rows(model: Model, rows: np.ndarray) -> dict[str, Any]:
    """PLAN_COLUMNS for these rows of the table of schedules, and their regimes if they have any."""
    table = model.schedules
    return {
        "stand_id": model.forest.ids[table.stand[rows]],
        "period": table.first_opening[rows].astype(np.int64),
        "zone": table.zones[rows],
        "schedule": table.name_of(rows),
    } | ({} if table.regimes is None else {"regime": table.regimes[rows]})


def stand_table(model: Model, genes: np.ndarray | None, shares: np.ndarray | None) -> pd.DataFrame:
    """For the LP's shares, named schedules show the one with the largest share."""
    forest, table = model.forest, model.schedules
    if genes is not None:
        rows, amounts = table.rows(genes), np.ones(len(forest))
        columns = describe_rows(model, rows)
    else:
        assert shares is not None
        rows, amounts = np.flatnonzero(shares), shares[shares != 0]
        if table.names is None:
            columns = {"stand_id": forest.ids} | {
                f"share_{gene or 'uncut'}": share for gene, share in enumerate(table.as_matrix(shares).T)
            }
        else:
            columns = describe_rows(model, largest := table.best_rows(shares)) | {"share": shares[largest]}
    taken = csr_array((amounts, (table.stand[rows], rows.astype(np.int32))), shape=(len(forest), len(table)))
    columns |= area_columns("area", forest.area, model.settings.units) if forest.has_area else {}
    for name in model.settings.products:
        columns[model.settings.units.volume_column(name)] = (taken @ table.accounts[product_account(name)].amounts).sum(
            axis=1
        )
    for name in dict.fromkeys(("npv", *model.settings.all_indicators)):
        outcome = model.outcomes.get(name)
        if outcome is not None and outcome.measure.is_linear:
            columns |= dict(zip(outcome.columns, outcome.measure.of_shares(taken).T, strict=True))
    return pd.DataFrame(columns)
