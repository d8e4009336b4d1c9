"""What a plan, or a batch of plans, achieves."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, some
from zonation.files.numbers import number, number_beside
from zonation.kernels.threads import core_count
from zonation.model.model import Model
from zonation.model.plans import checked_plans


@dataclass(eq=False, repr=False, kw_only=True)
class Evaluation:
    """Outcomes and penalty: plain numbers for one plan, and arrays with a row a plan for a batch."""

    model: Model
    genes: np.ndarray
    values: np.ndarray

    @cached_property
    def outcomes(self) -> dict[str, Any]:
        return {name: outcome.read(self.values) for name, outcome in self.model.outcomes.items()}

    def __getitem__(self, name: str) -> Any:
        return self.penalty if name == "penalty" else self.outcomes[name]

    @cached_property
    def penalty(self) -> Any:
        return _plain(self.model.goals.total(self.values))

    @cached_property
    def violation(self) -> Any:
        """The hard limits' relative excess, plus 1 for each barred schedule: 0 for a feasible plan."""
        return _plain(self.model.limits.total(self.values) + self.barred.sum(axis=-1))

    @property
    def feasible(self) -> Any:
        return self.violation == 0

    @property
    def barred(self) -> np.ndarray:
        """Whether each stand takes a schedule that it may not. It has no columns where no plan could."""
        table = self.model.schedules
        if table.unrestricted:
            return np.zeros((*self.genes.shape[:-1], 0), dtype=bool)
        return ~table.allowed[table.rows(self.genes)]

    @property
    def broken(self) -> list[str]:
        """A sentence for each hard limit or lock that one plan breaks."""
        limits, columns, values, found = self.model.limits, self.model.columns, self._one(), []
        targets = limits.targets(values)
        for term in np.flatnonzero(limits.amounts(values) > 0):
            slot, side = limits.slot[term], "min" if limits.under[term] else "max"
            flow = f" for the flow from {columns[limits.base[term]]}" if limits.factor[term] else ""
            value, bound = values[slot], targets[term]
            against = f"against a {side} of {number_beside(bound, value)}{flow}"
            found.append(f"{columns[slot]} is {number_beside(value, bound)}, {against}")
        if self.barred.any():
            table = self.model.schedules
            has_no_road = self.barred & (table.loads is not None and table.loads.stranded[table.rows(self.genes)])
            causes = {"the lack of a road to a mill": has_no_road}
            causes["a lock, the minimum age or the opening limit"] = self.barred & ~has_no_road
            ids = self.model.forest.ids
            found += [f"{why} bars the choice for stand {some(ids[own])}" for why, own in causes.items() if own.any()]
        return found

    @property
    def goals(self) -> pd.DataFrame:
        """For one plan, a row for each goal and period: target, achievement and share of the penalty."""
        terms, values = self.model.goals, self._one()
        amounts = terms.amounts(values)
        table = {"goal": np.array(self.model.columns, dtype=object)[terms.slot], "target": terms.target}
        table |= {"achieved": values[terms.slot], "under": terms.under, "over": terms.over, "penalty": amounts}
        return pd.DataFrame(table | {"share": amounts / (amounts.sum() or 1)}).set_index("goal")

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each plan, with a column for each outcome and period."""
        table = self.model.frame(np.atleast_2d(self.values))
        return table.assign(violation=self.violation) if len(self.model.limits) else table

    def _one(self) -> np.ndarray:
        if self.values.ndim != 1:
            raise InputError("This is known for one plan at a time. Evaluate a single plan.")
        return self.values

    def __repr__(self) -> str:
        if self.values.ndim == 1:
            return f"<Evaluation: penalty {number(self.penalty, 0)}, outcomes {self.outcomes}>"
        return f"<Evaluation of {len(self.values):,} plans>"


def evaluate_plans(model: Model, plans: Any, workers: int | None = None) -> Evaluation:
    """Score plans in any form that a user may give them."""
    workers = workers or core_count()
    genes = checked_plans(model, plans, workers)
    values = model.measure(np.atleast_2d(genes), workers)
    return Evaluation(model=model, genes=genes, values=values[0] if genes.ndim == 1 else values)


def _plain(values: np.ndarray) -> Any:
    return float(values) if np.ndim(values) == 0 else values
