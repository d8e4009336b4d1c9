"""Meet flows by aiming every period at one level.

Where a period holds only a few stands, to mend one step of a flow breaks the next. With a level, each period is on its
own, and the usual chain is good at hitting targets.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zonation.annealing.chain import Chain
from zonation.annealing.cooling import COLD_START
from zonation.annealing.landscape import Landscape
from zonation.model.model import Model
from zonation.model.terms import Term, Terms

LEVELS = (0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1)  # as shares of a plan's mean period


def levelling_chains(model: Model, plan: np.ndarray) -> Iterator[Chain]:
    """For ever lower levels. Each keeps the limits that aren't flows."""
    is_flow = model.limits.factor != 0
    flows = model.limits.take(is_flow)
    values = model.measure(plan[None])[0]
    slots = {}
    for name in dict.fromkeys(flows.name):
        slots[name] = np.union1d(flows.slot[flows.name == name], flows.base[flows.name == name])
    means = {name: mean for name, own in slots.items() if (mean := values[own].mean()) > 0}
    if not means:
        return
    landscape = Landscape(replace(model, limits=model.limits.take(~is_flow)))
    for seed, share in enumerate(LEVELS):
        goals = Terms.of(
            Term(name=name, slot=slot, target=share * mean, under=mean**-2, over=mean**-2, power=2)
            for name, mean in means.items()
            for slot in slots[name].tolist()
        )
        yield Chain(landscape, goals, plan, seed, COLD_START)
