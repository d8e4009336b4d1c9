"""What one plan gives in each scenario, of the outcomes that are taken over them all."""

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.model.model import Model


def future_table(model: Model, shares: np.ndarray) -> pd.DataFrame:
    """`shares` has one for each schedule."""
    futures = model.schedules.futures
    if futures is None:
        raise InputError("No indicator of this problem is taken `over` scenarios.")
    columns = {"scenario": futures.names, "probability": futures.probability}
    for name, amounts in futures.amounts.items():
        outcome = model.outcomes[name]
        sums = (shares @ amounts).reshape(-1, len(futures.names))
        sums = sums.min(axis=0, keepdims=True) if outcome.periods is None else sums
        columns |= {
            f"{column}_" if column in columns else column: own
            for column, own in zip(outcome.columns, sums, strict=True)
        }
    return pd.DataFrame(columns)
