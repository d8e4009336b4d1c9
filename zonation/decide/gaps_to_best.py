"""How far each run ends from the best known plan, and when it first came near."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from zonation.decide.rank_tests import without_rounding
from zonation.measures.tolerance import LIMIT_TOLERANCE
from zonation.model.model import Model

CLOCKS = ("seconds", "evaluations")


def gap_table(
    model: Model, runs: pd.DataFrame, histories: Sequence[pd.DataFrame], known: float | None, target: float
) -> pd.DataFrame:
    """A row for each run. With no `known` penalty, the best run's takes its place."""
    rounding = model.magnitude(model.goals).rounding
    penalty = _feasible(runs["penalty"], runs["feasible"])
    best = penalty.min() if known is None else known
    if not np.isfinite(best):
        return pd.DataFrame({"gap": penalty, "seconds_to_target": np.nan})
    *tied, tied_best = without_rounding(np.append(penalty, best), rounding)
    size = abs(best - _origin(model))
    if size <= rounding:  # nothing is a share of 0
        size = penalty[np.isfinite(penalty)].max(initial=best) - best or 1.0
    table = pd.DataFrame({"gap": (np.array(tied) - tied_best) / size})
    enough = best + target * size + max(rounding, LIMIT_TOLERANCE * abs(best))
    for clock in (clock for clock in CLOCKS if clock in histories[0]):
        table[f"{clock}_to_target"] = [_first_at(history, clock, enough) for history in histories]
    return table


def _feasible(penalty: pd.Series, feasible: pd.Series | bool) -> np.ndarray:
    return np.where(feasible, penalty, np.inf)


def best_so_far(history: pd.DataFrame) -> np.ndarray:
    """The penalty, which is infinite until a plan is feasible."""
    return _feasible(history["penalty"], history.get("violation", 0) == 0)


def _first_at(history: pd.DataFrame, clock: str, enough: float) -> float:
    return float(history[clock][best_so_far(history) <= enough].min())


def _origin(model: Model) -> float:
    """The penalty at which all that is maximised or minimised is 0.

    Such a goal's penalty counts from a bound that no plan passes, and a share of that would mean nothing.
    """
    goals = model.goals
    is_open_ended = np.array([model.settings.goals[name].target is None for name in goals.name], bool)
    return float(((goals.under - goals.over) * goals.target)[is_open_ended & (goals.power == 1)].sum())
