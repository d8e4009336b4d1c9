"""Bring the checkpoints of earlier releases up to date as they are loaded, so that no search need know of them."""

from typing import Any

import numpy as np

from zonation.model.model import Model
from zonation.schedules.regime_rows import AREA_REMOVED

LATER_OUTCOMES = (AREA_REMOVED,)  # each has an account of its name. The first checkpoints of format 1 lack both
_LATER_SETTINGS = ("start", "front size", "direction of an objective")
_LEARNT = ["price", "stiffness", "low", "high"]  # all that can be taken over from the terms of 0.1.0's chains
_VALUES = ("values", "kept.values", "kept.leader", "search.values")


def saved_settings(facts: dict[str, Any], now: dict[str, Any]) -> dict[str, Any]:
    """A setting that wasn't yet recorded is taken to be unchanged."""
    unknown = {name: now[name] for name in _LATER_SETTINGS if name in now}
    return ({"operators": "plain"} if now else {}) | unknown | facts.get("settings", {})


def saved_tally(facts: dict[str, Any]) -> list[int]:
    return [int(count) for count in facts.get("tally", (0, 0, 0))]


def saved_arrays(model: Model, arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    found = dict(arrays)
    for name, array in arrays.items():
        if name in _VALUES:
            found[name] = _widened(model, array)
        elif name == "history" and len(array):
            found[name] = np.hstack([array[:, :2], _widened(model, array[:, 2:])])
        elif name.startswith("search.windows."):
            found[name.replace("windows", "subproblems")] = array
        elif name.endswith(".terms") and array.dtype.names:
            found[name] = _as_terms(array)
            found.setdefault(name.replace("terms", "swapping"), np.array(False))
    return found


def _as_terms(saved: np.ndarray) -> np.ndarray:
    fields = saved.dtype.names or ()
    kept = fields if "levelled" in fields else _LEARNT
    names = ["barrier" if field == "wall" else field for field in kept]
    terms = np.empty(saved.shape, [(name, saved.dtype[field]) for name, field in zip(names, kept, strict=True)])
    terms[:] = saved[list(kept)]  # by their order
    return terms


def _widened(model: Model, values: np.ndarray) -> np.ndarray:
    """With NaN for the outcomes that weren't yet measured when these values were saved."""
    later = [name for name in LATER_OUTCOMES if name in model.outcomes and name in model.schedules.accounts]
    known = np.array([outcome.name not in later for outcome in model.outcome_at])
    if values.shape[-1] != known.sum():
        return values
    whole = np.full((*values.shape[:-1], len(known)), np.nan)
    whole[..., known] = values
    return whole
