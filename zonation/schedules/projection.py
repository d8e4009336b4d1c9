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


@dataclass(kw_only=True)
class Standing:
    """The trees that are there today. Its methods change it."""

    crop: Cohort
    overstorey: Cohort
    retained: Cohort
    full: np.ndarray  # the crop's weight unthinned
    since_cut: np.ndarray  # years since a shelterwood's cut, where its removal is still to come; otherwise NaN
    recovery: np.ndarray | None = None  # from an earlier thinning; NaN where there was none

    @staticmethod
    def of(crop: Cohort) -> "Standing":
        """With no other trees."""
        every = np.arange(len(crop.curve))
        bare = Cohort(crop.curve, crop.born, np.zeros(len(every)))
        return Standing(
            crop=crop.take(every),
            overstorey=bare.take(every),
            retained=bare.take(every),
            full=crop.weight.copy(),
            since_cut=np.full(len(every), np.nan),
        )

    def take(self, rows: np.ndarray) -> "Standing":
        cohorts = {name: getattr(self, name).take(rows) for name in ("crop", "overstorey", "retained")}
        recovery = None if self.recovery is None else self.recovery[rows]
        return Standing(**cohorts, full=self.full[rows], since_cut=self.since_cut[rows], recovery=recovery)

    def amount(self, curves: Curves, time: float) -> np.ndarray:
        if isinstance(curves, Flags):
            return curves.at(self.crop.curve, time - self.crop.born)
        return (
            self.crop.amount(curves, time) + self.overstorey.amount(curves, time) + self.retained.amount(curves, time)
        )

    def recover(self, regime: Regime, years: float) -> None:
        rate = regime.recovery if self.recovery is None else np.nan_to_num(self.recovery, nan=regime.recovery)
        self.crop.weight += (self.full - self.crop.weight) * (1 - (1 - rate) ** years)

    def set_aside(self, regime: Regime, cut: np.ndarray) -> None:
        """Before a stand's first cut: the trees that are left for good."""
        first = cut & (self.retained.weight == 0) & (regime.retention > 0)
        self.retained.curve[first] = self.crop.curve[first]
        self.retained.born[first] = self.crop.born[first]
        self.retained.weight += self.crop.weight * regime.retention * first
        self.crop.weight *= 1 - regime.retention * first

    def thin(self, regime: Regime, share: np.ndarray) -> None:
        self.crop.weight *= 1 - share
        if self.recovery is not None:
            self.recovery[share > 0] = regime.recovery

    def fell(self, regime: Regime, cut: np.ndarray, time: float, regrow: np.ndarray, delay: np.ndarray) -> None:
        crop = self.crop
        self.overstorey.curve[cut] = crop.curve[cut]
        self.overstorey.born[cut] = crop.born[cut]
        self.overstorey.weight[cut] = crop.weight[cut] * (regime.shelterwood.leave if regime.shelterwood else 0)
        crop.curve[cut] = regrow[cut]
        crop.born[cut] = time + delay[cut]
        crop.weight[cut] = self.full[cut] = 1 - regime.retention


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
    age_cut, age = np.zeros((2, *actions.shape))
    stocks = [np.zeros(actions.shape) for _ in volumes + others]
    removed = [np.zeros(actions.shape) for _ in volumes]
    leave = regime.shelterwood.leave if regime.shelterwood else 0
    thinned = np.array([0] * FIRST_THINNING + [thinning.share for thinning in regime.thinnings])

    for period, time in enumerate(times):
        today.recover(regime, time - times[period - 1] if period else time)
        action = actions[:, period]
        cut = action == FINAL_CUT
        removal = action == REMOVAL
        today.set_aside(regime, cut)
        for taken, curves in zip(removed, volumes, strict=True):
            taken[:, period] = crop.amount(curves, time) * np.where(cut, 1 - leave, thinned[action])
            taken[:, period] += overstorey.amount(curves, time) * removal
        age_cut[:, period] = np.maximum(time - np.where(removal, overstorey.born, crop.born), 0)
        overstorey.weight[removal] = 0
        today.thin(regime, thinned[action])
        today.fell(regime, cut, time, regrow, delay)
        age[:, period] = np.where(cut, -np.inf, time - crop.born)
        for stock, curves in zip(stocks, volumes + others, strict=True):
            stock[:, period] = today.amount(curves, time)
    today.recover(regime, times[0])
    ending = [today.amount(curves, times[-1] + times[0]) for curves in volumes]
    return Projection(removed=removed, age_cut=age_cut, age=age, stocks=stocks, ending=ending)
