"""The objectives of a Pareto search, each to be minimised."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zonation.errors import InputError, setting_error
from zonation.model.assemble import changed
from zonation.model.catalogue import catalogue
from zonation.model.directions import direction_of
from zonation.model.each import for_each
from zonation.model.model import Model
from zonation.model.outcomes import NEITHER, Heading, Outcome, find_name
from zonation.model.terms import Term, Terms, weights_of


@dataclass(frozen=True, kw_only=True)
class Objectives:
    """An objective is the sum of its terms: an outcome with a sign, or deviations from a goal's targets."""

    names: list[str]
    terms: Terms
    owner: np.ndarray  # each term's objective
    deviations: list[bool]
    sums: list[str]  # the outcomes that are added up over their periods, with no target

    def __len__(self) -> int:
        return len(self.names)

    def of(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(self.terms.amounts(values), self._first_terms, axis=-1)

    @property
    def _first_terms(self) -> np.ndarray:
        return np.searchsorted(self.owner, range(len(self)))

    @property
    def negated(self) -> np.ndarray:
        """Whether each is an outcome with its sign turned, because more of it is better."""
        return self.terms.over[self._first_terms] < 0

    @property
    def columns(self) -> list[str]:
        pairs = zip(self.names, self.deviations, strict=True)
        return [name + "_deviation" * deviation + "_sum" * (name in self.sums) for name, deviation in pairs]

    def table(self, model: Model, values: np.ndarray) -> pd.DataFrame:
        """A row for each plan: its penalty, every outcome in its natural unit and sign, and summed objectives."""
        table = model.frame(values)
        sums = {f"{name}_sum": table[model.outcomes[name].columns].sum(axis=1) for name in self.sums}
        return table.join(pd.DataFrame(self.of(values), columns=self.columns).loc[:, self.deviations]).assign(**sums)

    def quantities(self, model: Model) -> dict[str, Terms]:
        """For each column of the table, the terms that add up to it."""
        found = slot_quantities(model)
        for index, column in enumerate(self.columns):
            if self.deviations[index]:
                found[column] = self.terms.take(self.owner == index)
        found |= {f"{name}_sum": Terms.summing(name, model.outcomes[name].slots) for name in self.sums}
        return found | ({"penalty": model.goals} if len(model.goals) else {})


def slot_quantities(model: Model) -> dict[str, Terms]:
    return {column: Terms.summing(model.outcome_at[slot].name, [slot]) for slot, column in enumerate(model.columns)}


def outcomes_by_column(model: Model) -> dict[str, str]:
    """Each outcome that the model could measure, under its own name and those of its periods."""
    headings: list[Heading] = [*model.outcomes.values(), *catalogue(model.settings, model.schedules.calendar.periods)]
    return {column: heading.name for heading in headings for column in (heading.name, *heading.columns)}


def choose_objectives(
    model: Model, names: Sequence[str] | None = None, per_period: bool = False
) -> tuple[Model, Objectives]:
    """Returns the model too, since it may have more to measure."""
    names = [names] if isinstance(names, str) else names or default_objectives(model)
    known = outcomes_by_column(model)
    asked = [name if name in known else name.removesuffix("_deviation").removesuffix("_sum") for name in names]
    asked = list(for_each(dict.fromkeys(asked), model.outcomes.values()))
    asked = list(dict.fromkeys(find_name(name, known, "objectives: unknown outcome") for name in asked))
    unchecked = {known[name] for name in asked} - set(model.settings.goals)
    model = changed(model, extra=sorted(unchecked)) if unchecked else model
    found: dict[str, list[Term]] = {}
    for name in asked:
        outcome = model.outcomes[known[name]]
        terms = _terms(model, outcome)
        by_period = {model.columns[term.slot]: [term] for term in terms}
        if name != outcome.name:
            if name not in by_period:
                raise setting_error("objectives", f"the goal on {outcome.name} doesn't hold in the period of {name}.")
            found[name] = by_period[name]
        else:
            found |= by_period if per_period or len(asked) == 1 else {name: terms}
    if len(found) < 2:
        raise InputError("A front needs two objectives or more. Add goals to the problem, or name the objectives.")
    deviations = {name: min(terms[0].under, terms[0].over) >= 0 for name, terms in found.items()}
    return model, Objectives(
        names=list(found),
        terms=Terms.of(term for terms in found.values() for term in terms),
        owner=np.repeat(np.arange(len(found)), [len(terms) for terms in found.values()]),
        deviations=list(deviations.values()),
        sums=[name for name in found if not deviations[name] and name not in model.columns],
    )


def default_objectives(model: Model) -> list[str]:
    """Each goal. One goal alone is traded off against the indicators that have a limit on one side."""
    settings = model.settings
    names = [name for name, goal in settings.goals.items() if goal.has_weight or settings.marxan]  # whose BLM may be 0
    one_sided = [name for name, limit in settings.constraints.items() if (limit.min is None) != (limit.max is None)]
    return (
        names
        if len(names) > 1
        else names + [name for name in one_sided if name in settings.all_indicators or model.outcomes[name].group]
    )


def _terms(model: Model, outcome: Outcome) -> list[Term]:
    name, goal, better = outcome.name, model.settings.goals.get(outcome.name), model.better[outcome.name]
    if goal is not None and (goal.target is not None or goal.has_window):
        own = model.goals.take(model.goals.name == name)
        if goal.has_weight and (outcome.periods is not None or better == NEITHER or direction_of(goal) != better):
            return own.scaled(1 / max(weights_of(goal))).rows()
        if better == NEITHER:
            return [term._replace(under=1.0, over=1.0) for term in own.rows()]
    # Weights of opposite sign about a target of 0 make a straight line.
    under, over = (1, 1) if better == NEITHER else (better, -better)
    return [Term(name=name, slot=slot, target=0.0, under=under, over=over) for slot in outcome.slots]
