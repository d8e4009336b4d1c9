"""A limit's bounds, eased by `when_possible` where no plan could meet them."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from zonation.errors import setting_error, some
from zonation.files.spec import Limit
from zonation.forest.forest import Forest
from zonation.model.outcomes import Outcome
from zonation.model.periods_held import by_slot, held_slots, place_of

_EASED = "is the best that a plan could do"


class Bounds(NamedTuple):
    """One side of a limit, by slot."""

    at: dict[int, float]
    eased: list[int]


def bounds_of(outcome: Outcome, limit: Limit, side: str) -> Bounds:
    place = place_of("constraints", outcome)
    bounds = by_slot(outcome, held_slots(outcome, limit, place), getattr(limit, side), f"{place}.{side}")
    if not (limit.when_possible and bounds):
        return Bounds(bounds, [])
    if not outcome.measure.is_linear:
        raise setting_error(
            f"{place}.when_possible",
            f"{outcome.name} is no plain sum over stands, so the best that a plan could do is not known. Remove it.",
        )
    sign = 1 if side == "min" else -1
    best = dict(zip(outcome.slots, outcome.spans[:, int(side == "min")].tolist(), strict=True))
    slack = outcome.magnitude.slack
    eased = [slot for slot, bound in bounds.items() if sign * (bound - best[slot]) > slack(bound) / 2]
    return Bounds(bounds | {slot: best[slot] for slot in eased}, eased)


def eased_slots(limits: Mapping[str, Limit], outcomes: Mapping[str, Outcome]) -> dict[tuple[str, str], list[int]]:
    """By outcome and side."""
    found: dict[tuple[str, str], list[int]] = {}
    for name, limit in limits.items():
        for part in (part for part in limit.parts if part.when_possible):
            for side in ("min", "max"):
                if eased := bounds_of(outcomes[name], part, side).eased:
                    found.setdefault((name, side), []).extend(eased)
    return found


def with_notes_on_easing(forest: Forest, limits: Mapping[str, Limit], outcomes: Mapping[str, Outcome]) -> Forest:
    """Other limits or locks ease other periods, so these notes replace any earlier ones."""
    named: dict[tuple[str, str], list[str]] = {}
    for (name, side), slots in eased_slots(limits, outcomes).items():
        outcome = outcomes[name]
        when = "" if outcome.periods is None else f" in {_periods(np.unique(slots) - outcome.start + 1)}"
        named.setdefault((place_of("constraints", outcome), side), []).append(name + when)
    notes = [note for note in forest.notes if _EASED not in note]
    notes += [
        f"{place}: no plan could meet its {side} for {some(names, 20)}. There the limit {_EASED}."
        for (place, side), names in named.items()
    ]
    return forest if notes == forest.notes else replace(forest, notes=notes)


def _periods(periods: np.ndarray) -> str:
    """Such as "periods 1 to 4 and 9"."""
    runs = ([period for _, period in run] for _, run in groupby(enumerate(periods), lambda pair: pair[1] - pair[0]))
    spans = " and ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"period{'s' * (len(periods) > 1)} {spans}"
