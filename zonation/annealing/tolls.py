"""What an ejection chain pays for each goal and limit, and how that changes as it cools.

Each term has a price and a parabola, as in `kernels/lagrangian.py`. That suits a limit that thousands of stands share.
One on a few stands is lumpy, so each limit has a barrier too. It rises as the chain cools, the sooner the fewer stands
share the limit, and faster while the limit is broken.
"""

from dataclasses import dataclass

import numpy as np

from zonation.annealing.layout_for_ejection import EjectionLayout
from zonation.annealing.steering import SLACK_USED
from zonation.kernels.ejection import BARRED_TERM


@dataclass(frozen=True, kw_only=True)
class EjectionCooling:
    """Heat is a share of what is at stake in a typical stand. A term's crowd is the count of stands that add to it."""

    first_heat: float = 0.05
    width: float = 0.2  # of a parabola, in stands' worth, times the root of the crowd
    margin: float = 0.3  # how far inside a limit to aim, in widths
    floor: float = 3.0  # a barrier's first height, in BARRIERs, where the crowd is one stand
    crowding: float = 1.0  # the power of the crowd that divides it
    floor_growth: float = 7.0  # the logarithm of its rise over the cooling
    closing: float = 0.93  # from here on the whole map is one lane, and the limits close in

    def closed_at(self, progress: float) -> float:
        return max(progress - self.closing, 0) / (1 - self.closing)


USUAL = EjectionCooling()
REPAIRING = EjectionCooling(floor=1e6, crowding=2, floor_growth=0, closing=0.8)
# No one of these suits every small forest.
VARIED = (USUAL, EjectionCooling(first_heat=0.2), EjectionCooling(width=0.1, margin=0.1))
COOLINGS = (REPAIRING, *VARIED)  # checkpoints name each by its place here

LAST_HEAT = 0.0002
WIDEST = 3.0
LEARNING = 0.3
STRIDE = 15.0  # the most that a price may add to a stand's cost in a step: in temperatures, over the root of the crowd
BARRIER = 0.0025  # of the stake, for a stand's worth
GROWTH, DECAY, DECAYS_UNTIL = 15.0, 4.5, 0.6  # logarithms over the cooling, of a barrier that is broken or kept
NARROWING, QUENCH, CLOSING_GROWTH, CLOSING_HASTE = 0.15, 0.1, 6.0, 12.0
STEEPEST, HIGHEST = 0.7, 1e9  # of a barrier's growth: its logarithm in a step, and in all
MENDERS, MOST_URGENT = 3.0, 0.3  # stands for each broken limit in a sweep, and the share of a stand's moves


class Tolls:
    def __init__(self, layout: EjectionLayout, price: np.ndarray, cooling: EjectionCooling) -> None:
        self.layout = layout
        self.cooling = cooling
        sums = layout.sums
        self.terms = terms = np.zeros(len(sums.terms), BARRED_TERM)
        terms["stated"] = terms["target"] = sums.terms.target
        terms["under"] = sums.terms.under * sums.linear
        terms["over"] = sums.terms.over * sums.linear
        terms["slack"] = SLACK_USED * np.maximum(sums.terms.slack, layout.drift)
        terms["hard"] = sums.hard
        terms["step"] = layout.step
        terms["price"] = price
        terms["low"] = np.where(sums.hard & (terms["under"] > 0), -np.inf, -terms["under"])
        terms["high"] = np.where(sums.hard & (terms["over"] > 0), np.inf, terms["over"])
        levelled = (sums.period >= 0) & ~sums.hard  # a goal on the lowest period keeps the LP's prices
        terms["low"][levelled] = terms["high"][levelled] = price[levelled]
        self.inwards = np.where(terms["under"] > 0, 1.0, -1.0) * sums.hard
        self.raised = np.ones(len(terms))  # each barrier, by having been broken
        self.floor = cooling.floor / layout.crowd**cooling.crowding
        self.stride = np.zeros(len(terms))
        self.width = np.minimum(WIDEST, cooling.width * np.sqrt(layout.crowd))

    def broken(self, values: np.ndarray) -> np.ndarray:
        return (self.terms["stated"] - values) * self.inwards > self.terms["slack"]

    def score(self, values: np.ndarray) -> tuple[int, float, float]:
        """The count of broken limits, their violation, and the penalty."""
        terms = self.terms
        miss = values - terms["stated"]
        amounts = np.maximum(miss * terms["over"], -miss * terms["under"])
        broken = self.broken(values)
        return int(broken.sum()), float(amounts[broken].sum()), float(amounts[~terms["hard"]].sum())

    def retune(self, values: np.ndarray, progress: float, span: float, stake: float) -> float:
        """For a step of this `span` of the cooling. Returns the heat."""
        cooling = self.cooling
        terms = self.terms
        closing = cooling.closed_at(progress)
        cooled = (LAST_HEAT / cooling.first_heat) ** min(progress / cooling.closing, 1)
        temperature = stake * cooling.first_heat * cooled
        self.stride = STRIDE * temperature / np.sqrt(cooled * self.layout.crowd)
        narrowed = NARROWING**closing
        width = self.width * np.sqrt(cooled) * narrowed * terms["step"]
        stiffness = temperature / width**2
        terms["target"] = terms["stated"] + self.inwards * cooling.margin * width
        terms["stiffness"] = stiffness
        terms["compliance"] = 0.5 / stiffness

        rise = min(GROWTH * span * (CLOSING_HASTE if closing else 1), STEEPEST)
        fall = DECAY * span * max(1 - progress / DECAYS_UNTIL, 0)
        self.raised = np.clip(self.raised * np.where(self.broken(values), np.exp(rise), np.exp(-fall)), 1, HIGHEST)
        floor = self.floor * np.exp(cooling.floor_growth * progress + CLOSING_GROWTH * closing)
        terms["height"] = terms["hard"] * BARRIER * stake * (self.raised * (1 + floor) - 1) / terms["step"]
        return temperature * QUENCH**closing

    def learn(self, values: np.ndarray, seen: np.ndarray, progress: float, haste: float) -> None:
        """Move each price towards its parabola's slope. The mean lane has `seen` that share of the miss."""
        cooling = self.cooling
        terms = self.terms
        miss = terms["stated"] + (values - terms["stated"]) * seen - terms["target"]
        slope = np.clip(terms["price"] + terms["stiffness"] * miss, terms["low"], terms["high"])
        rate = LEARNING * haste * NARROWING ** cooling.closed_at(progress)
        most = haste * self.stride / terms["step"]
        terms["price"] += np.clip(rate * (slope - terms["price"]), -most, most)

    def urgency(self, values: np.ndarray, progress: float) -> np.ndarray:
        """Late in a cooling, a few stands that bear on each broken limit look for a way to mend it. At last all do."""
        layout = self.layout
        wanted = self.broken(values) * MENDERS * progress**4 / layout.reach ** (1 - self.cooling.closed_at(progress))
        if not wanted.any():
            return np.zeros(1)
        return np.minimum(layout.bears_on @ (layout.touches @ wanted), MOST_URGENT)
