"""Some floors are hard to steer by: a least value hides how much else is below the floor."""

from dataclasses import replace

import numpy as np

from zonation.model.evaluator import Evaluator
from zonation.model.model import Model
from zonation.model.outcomes import give_slots
from zonation.model.terms import Terms, limit_term


def with_shortfalls(model: Model) -> Model:
    """The model with each such floor as a cap of 0 on its measure's shortfall. The same plans are feasible.

    Each outcome keeps its slots, and each limit its place among the terms.
    """
    limits = model.limits
    is_floor = (limits.under > 0) & (limits.factor == 0)
    outcomes = model.outcomes
    terms = limits.rows()
    for name, measure in dict(zip(limits.name, model.measures_of(limits), strict=True)).items():
        if measure.shortfall is None or not len(own := np.flatnonzero(is_floor & (limits.name == name))):
            continue
        outcome = outcomes[name]
        places = limits.slot[own] - outcome.start
        floors = np.zeros(len(outcome.slots))
        np.maximum.at(floors, places, (limits.target - limits.slack)[own])
        key = f"{name} (shortfall)"
        outcomes = give_slots([*outcomes.values(), replace(outcome, name=key, measure=measure.shortfall(floors))])
        for term, place in zip(own, places, strict=True):
            cap = limit_term(key, outcomes[key].start + place, 0.0, False, outcomes[key].magnitude)
            terms[term] = cap._replace(over=terms[term].under)
    if outcomes is model.outcomes:
        return model
    return replace(model, outcomes=outcomes, limits=Terms.of(terms), evaluator=Evaluator(model.stands, outcomes))
