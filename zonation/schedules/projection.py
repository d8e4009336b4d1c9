"""Grow a hectare through a series of actions, on its yield curves.

A stand is up to three cohorts, each a weight on a curve: the crop, a shelterwood's overstorey, and retained trees.
"""

from dataclasses import dataclass

import numpy as np

from zonation.files.spec import Regime
from zonation.schedules.curves import Curves, Flags
from zonation.schedules.prescriptions import FINAL_CUT, FIRST_THINNING, REMOVAL
from zonation.schedules.schedule_table import Calendar


@dataclass
class Cohort:
    curve: np.ndarray
    born: np.ndarray  # the time at which its age is 0
    weight: np.ndarray

    def take(self, rows: np.ndarray) -> "Cohort":
        return Cohort(self.curve[rows], self.born[rows], self.weight[rows])

    def amount(self, curves: Curves, time: float) -> np.ndarray:
        return self.weight * curves.at(self.curve, time - self.born) if self.weight.any() else self.weight * 0


@dataclass(frozen=True, kw_only=True)
class Standing:
    """The trees that are there today."""

    crop: Cohort
    overstorey: Cohort
    retained: Cohort
    since_cut: np.ndarray  # years since a shelterwood's cut, where its removal is still to come; otherwise NaN

    def take(self, rows: np.ndarray) -> "Standing":
        cohorts = {name: getattr(self, name).take(rows) for name in ("crop", "overstorey", "retained")}
        return Standing(**cohorts, since_cut=self.since_cut[rows])


@dataclass(frozen=True, kw_only=True)
class Projection:
    """Each array has a row for each series and, but for `ending`, a column for each period."""

    age_cut: np.ndarray  # of what is removed
    age: np.ndarray  # of the crop, after the period's action
    stocks: list[np.ndarray]  # of each of the volumes and then of the other columns, after the period's action
    removed: list[np.ndarray]  # of each of the volumes
    ending: list[np.ndarray]


def project(
    regime: Regime,
    calendar: Calendar,
    actions: np.ndarray,
    today: Standing,
    regrow: np.ndarray,
    delay: np.ndarray,
    volumes: list[Curves],
    others: list[Curves],
) -> Projection:
    """`today` has each series' stand, and is used up."""
    times = calendar.midpoints
    crop = today.crop
    overstorey = today.overstorey
    retained = today.retained
    full = crop.weight.copy()  # the crop's weight unthinned
    first_rotation = np.isnan(today.since_cut)
    age_cut, age = np.zeros((2, *actions.shape))
    stocks = [np.zeros(actions.shape) for _ in volumes + others]
    removed = [np.zeros(actions.shape) for _ in volumes]
    leave = regime.shelterwood.leave if regime.shelterwood else 0
    thinned = np.array([0] * FIRST_THINNING + [thinning.share for thinning in regime.thinnings])

    def recover(years: float) -> None:
        crop.weight += (full - crop.weight) * (1 - (1 - regime.recovery) ** years)

    def standing(curves: Curves, time: float) -> np.ndarray:
        if isinstance(curves, Flags):
            return curves.at(crop.curve, time - crop.born)
        return crop.amount(curves, time) + overstorey.amount(curves, time) + retained.amount(curves, time)

    for period, time in enumerate(times):
        recover(time - times[period - 1] if period else 0)
        action = actions[:, period]
        cut = action == FINAL_CUT
        removal = action == REMOVAL
        retained.weight += crop.weight * regime.retention * (cut & first_rotation)
        crop.weight *= 1 - regime.retention * (cut & first_rotation)
        for taken, curves in zip(removed, volumes, strict=True):
            taken[:, period] = crop.amount(curves, time) * np.where(cut, 1 - leave, thinned[action])
            taken[:, period] += overstorey.amount(curves, time) * removal
        age_cut[:, period] = np.maximum(time - np.where(removal, overstorey.born, crop.born), 0)
        overstorey.weight[removal] = 0
        overstorey.curve[cut] = crop.curve[cut]
        overstorey.born[cut] = crop.born[cut]
        overstorey.weight[cut] = crop.weight[cut] * leave
        crop.weight *= 1 - thinned[action]
        crop.curve[cut] = regrow[cut]
        crop.born[cut] = time + delay[cut]
        first_rotation[cut] = False
        crop.weight[cut] = full[cut] = 1 - regime.retention
        age[:, period] = np.where(cut, -np.inf, time - crop.born)
        for stock, curves in zip(stocks, volumes + others, strict=True):
            stock[:, period] = standing(curves, time)
    recover(times[0])
    ending = [standing(curves, times[-1] + times[0]) for curves in volumes]
    return Projection(removed=removed, age_cut=age_cut, age=age, stocks=stocks, ending=ending)
