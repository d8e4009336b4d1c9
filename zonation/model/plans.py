"""Check the plans that a user gives, and bring them to the form that the kernels read."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.files.plans import read_plan
from zonation.forest.forest import Forest
from zonation.kernels.threads import in_threads

BLOCK_CELLS = 2**18  # few enough to stay in the processor's cache between passes


def checked_plans(plans: Any, forest: Forest, forested: np.ndarray, periods: int, workers: int) -> np.ndarray:
    """One plan or a batch as C-ordered bytes, with 0 for non-forest stands."""
    if isinstance(plans, pd.Series) and not isinstance(plans.index, pd.RangeIndex):
        plans = pd.DataFrame({"stand_id": plans.index, "period": plans.to_numpy()})
    if isinstance(plans, str | Path | pd.DataFrame):
        plans = read_plan(plans, forest.ids, forest.id_column, forested, periods)[0]
    plans = np.asarray(plans)
    if plans.ndim not in (1, 2) or plans.shape[-1] != len(forest) or plans.dtype.kind not in "iufb":
        raise InputError(f"A plan has a number for each of the {len(forest):,} stands, not shape {plans.shape}.")
    rows, step = np.atleast_2d(plans), max(1, BLOCK_CELLS // len(forest))
    narrowed, keep = np.empty(rows.shape, np.uint8), forested.astype(np.uint8)

    def narrow(start: int) -> None:
        given, small = rows[start : start + step], narrowed[start : start + step]
        with np.errstate(invalid="ignore"):
            small[:] = given
        if small.max() > periods or (small != given).any():
            row, stand = np.argwhere((small > periods) | (small != given))[0]
            raise InputError(f"Stand {forest.ids[stand]} has period {given[row, stand]}. Give 0 to {periods}.")
        small *= keep

    in_threads(narrow, range(0, len(rows), step), workers)
    return narrowed.reshape(plans.shape)
