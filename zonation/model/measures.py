"""Decide which outcomes a problem measures, and check that its forest has what they need."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from zonation.errors import Faults, InputError
from zonation.files.spec import ProblemSettings
from zonation.forest.forest import Forest
from zonation.model.outcomes import LESS, Outcome, catalogue, find_name, lay_out, refuse_clashes
from zonation.model.rules import need_ages, rule_limits

_ADVICE = {
    "neighbours": "Give polygons, or a neighbour table as forest.adjacency.",
    "coordinates": "Give polygons, or x and y columns.",
}


@dataclass(frozen=True)
class OwnOutcome:
    """A user's function of a batch of plans. A stored result keeps its values but not the function."""

    function: Callable[[np.ndarray], Any] | None
    periods: int | None

    @staticmethod
    def probe(name: str, function: Callable[[np.ndarray], Any], plans: np.ndarray) -> "OwnOutcome":
        shape = np.shape(function(plans.copy()))
        outcome = OwnOutcome(function, shape[1] if len(shape) == 2 else None)
        outcome.measure(name, plans[:1])
        return outcome

    def measure(self, name: str, plans: np.ndarray) -> np.ndarray:
        if self.function is None:
            raise InputError(
                f"The goal {name} is a Python function, which a result folder can't hold. "
                "To score new plans, build the problem again in Python."
            )
        values = np.asarray(self.function(plans.astype(np.int64)), dtype=float)
        if values.shape != ((len(plans),) if self.periods is None else (len(plans), self.periods)):
            raise InputError(
                f"The function for {name} returned shape {values.shape} for {len(plans)} plan(s). "
                "Return one number, or one row, for each plan of the batch."
            )
        if not np.isfinite(values).all():
            raise InputError(f"The function for {name} returned NaN or infinity. Return finite numbers.")
        return values.reshape(len(plans), -1)


def name_outcomes(settings: ProblemSettings, own: Mapping[str, OwnOutcome]) -> ProblemSettings:
    """Spell goals and constraints as their outcomes are spelt, and add the limits that the rules stand for."""
    base, optional = catalogue(settings)
    known = [*base, *optional, *_as_outcomes(own)]
    refuse_clashes(known)
    faults, names = Faults(), [outcome.name for outcome in known]
    tidy: dict[str, dict[str, Any]] = {"goals": {}, "constraints": dict(rule_limits(settings))}
    for table, entries in tidy.items():
        for name, entry in getattr(settings, table).items():
            with faults.gather():
                entries[find_name(name, names, f"{table}: unknown outcome")] = entry
    faults.stop()
    return settings.model_copy(update=tidy)


def choose_outcomes(
    forest: Forest,
    forested: np.ndarray,
    settings: ProblemSettings,
    own: Mapping[str, OwnOutcome],
    extra: Collection[str],
) -> tuple[ProblemSettings, dict[str, Outcome]]:
    settings = name_outcomes(settings, own)
    base, optional = catalogue(settings)
    used = {*settings.goals, *settings.constraints, *extra}
    if settings.rules.old_forest_age is not None:
        used.add("old_forest")
    if used & {"reserve_patches", "largest_reserve_patch"}:  # one pass finds both
        used |= {"reserve_patches", "largest_reserve_patch"}
    lacking = {"neighbours": forest.pairs is None, "coordinates": forest.xy is None}
    faults = Faults()
    for outcome in (outcome for outcome in (*base, *optional) if outcome.name in used):
        with faults.gather():
            if outcome.needs and lacking.get(outcome.needs):
                raise InputError(
                    f"{forest.table.name}: has no {outcome.needs}, needed for {outcome.name}. {_ADVICE[outcome.needs]}"
                )
            _check_inputs(forest, forested, settings, outcome)
    faults.stop()
    base = [outcome for outcome in base if not lacking.get(outcome.needs or "")]
    return settings, lay_out([*base, *(outcome for outcome in optional if outcome.name in used), *_as_outcomes(own)])


def _as_outcomes(own: Mapping[str, OwnOutcome]) -> list[Outcome]:
    return [Outcome(name, name, "", LESS, outcome.periods) for name, outcome in own.items()]


def _check_inputs(forest: Forest, forested: np.ndarray, settings: ProblemSettings, outcome: Outcome) -> None:
    name = outcome.name
    if outcome.needs == "ages":
        need_ages(forest, forested, name)
    if outcome.periods == 0:
        raise InputError(f"{name}: needs two periods or more. Remove it, or lengthen the horizon.")
    if name == "opening_excess" and settings.rules.max_opening is None:
        raise InputError("opening_excess: needs a limit to exceed. Set max_opening under [rules].")
    if name == "npv" and not (
        settings.economics.harvest_cost_per_ha or any(p.price for p in settings.products.values())
    ):
        raise InputError("npv: no product has a price. Set `price` under each product, or remove npv.")
    if name == "reserve_value":
        if forest.quality_column is None:
            raise InputError(
                f"{forest.table.name}: has no ages or qualities, needed for reserve_value. "
                "Name a column in forest.columns.age or forest.columns.reserve_quality."
            )
        empty = np.flatnonzero(np.isnan(forest.quality) & forested)
        if len(empty):
            raise forest.table.fault(empty, forest.quality_column, "is empty", "reserve_value needs it. Fill it in.")
