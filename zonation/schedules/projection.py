"""Grow a hectare through a series of actions, on its yield curves.

A stand is up to three cohorts, each a weight on a curve: the crop, a shelterwood's overstorey, and retained trees.
"""

from dataclasses import dataclass

import numpy as np

from zonation.files.spec import Regime
from zonation.schedules.curves import Curves
from zonation.schedules.prescriptions import FINAL_CUT, FIRST_THINNING, REMOVAL
from zonation.schedules.schedule_table import Calendar


@dataclass
class Cohort:
    curve: np.ndarray
    born: np.ndarray  # the time at which its age is 0
    weight: np.ndarray

    def copy(self) -> "Cohort":
        return Cohort(self.curve.copy(), self.born.copy(), self.weight.copy())

    def amount(self, curves: Curves, time: float) -> np.ndarray:
        return self.weight * curves.at(self.curve, time - self.born) if self.weight.any() else self.weight * 0


@dataclass(frozen=True, kw_only=True)
class Projection:
    """Each has a row for each series and, but for `ending`, a column for each period."""

    removed: np.ndarray
    age_cut: np.ndarray  # of what is removed
    age: np.ndarray  # of the crop, after the period's action
    stocks: list[np.ndarray]  # of each of the curves' columns, after the period's action
    ending: np.ndarray


def project(
    regime: Regime,
    calendar: Calendar,
    actions: np.ndarray,
    crop: Cohort,
    regrow: np.ndarray,
    delay: np.ndarray,
    columns: list[Curves],
) -> Projection:
    """`crop` is each series' stand today. The first of `columns` is the volume."""
    volumes, count, times = columns[0], len(actions), calendar.midpoints
    overstorey, retained, full = crop.copy(), crop.copy(), crop.weight.copy()  # `full` is the crop's weight unthinned
    overstorey.weight[:], retained.weight[:], first_rotation = 0, 0, np.ones(count, dtype=bool)
    removed, age_cut, age, *stocks = (np.zeros(actions.shape) for _ in range(3 + len(columns)))
    leave = regime.shelterwood.leave if regime.shelterwood else 0
    thinned = np.array([0] * FIRST_THINNING + [thinning.share for thinning in regime.thinnings])

    def recover(years: float) -> None:
        crop.weight += (full - crop.weight) * (1 - (1 - regime.recovery) ** years)

    for period, time in enumerate(times):
        recover(time - times[period - 1] if period else 0)
        action = actions[:, period]
        cut, removal = action == FINAL_CUT, action == REMOVAL
        retained.weight += crop.weight * regime.retention * (cut & first_rotation)
        crop.weight *= 1 - regime.retention * (cut & first_rotation)
        removed[:, period] = crop.amount(volumes, time) * np.where(cut, 1 - leave, thinned[action])
        removed[:, period] += overstorey.amount(volumes, time) * removal
        age_cut[:, period] = np.maximum(time - np.where(removal, overstorey.born, crop.born), 0)
        overstorey.weight[removal] = 0
        overstorey.curve[cut], overstorey.born[cut], overstorey.weight[cut] = (
            crop.curve[cut],
            crop.born[cut],
            crop.weight[cut] * leave,
        )
        crop.weight *= 1 - thinned[action]
        crop.curve[cut], crop.born[cut], first_rotation[cut] = regrow[cut], time + delay[cut], False
        crop.weight[cut] = full[cut] = 1 - regime.retention
        age[:, period] = np.where(cut, -np.inf, time - crop.born)
        for stock, curves in zip(stocks, columns, strict=True):
            stock[:, period] = sum(cohort.amount(curves, time) for cohort in (crop, overstorey, retained))
    end = times[-1] + times[0]
    recover(times[0])
    ending = crop.amount(volumes, end) + overstorey.amount(volumes, end) + retained.amount(volumes, end)
    return Projection(removed=removed, age_cut=age_cut, age=age, stocks=stocks, ending=ending)
