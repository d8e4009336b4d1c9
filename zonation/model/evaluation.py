"""What a plan, or a batch of plans, achieves."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, some

if TYPE_CHECKING:
    from zonation.model.problem import Problem


def number(value: float) -> str:
    """A figure for people: separators for large ones, and a few digits for small ones."""
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    if abs(value) < 1e-9:
        return "0"
    return f"{value:.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"


@dataclass(eq=False, repr=False)
class Evaluation:
    """Outcomes and penalty: plain numbers for one plan, and arrays with a row a plan for a batch."""

    _problem: "Problem"
    _plans: np.ndarray
    _values: np.ndarray

    @cached_property
    def outcomes(self) -> dict[str, Any]:
        return {name: outcome.read(self._values) for name, outcome in self._problem._outcomes.items()}

    def __getitem__(self, name: str) -> Any:
        return self.penalty if name == "penalty" else self.outcomes[name]

    @cached_property
    def penalty(self) -> Any:
        return _plain(self._problem._goals.total(self._values))

    @cached_property
    def violation(self) -> Any:
        """The hard limits' relative excess, plus 1 for each barred choice: 0 for a feasible plan."""
        return _plain(self._problem._limits.total(self._values) + self._barred().sum(axis=-1))

    @property
    def feasible(self) -> Any:
        return self.violation == 0

    @property
    def broken(self) -> list[str]:
        """A sentence for each hard limit or lock that one plan breaks."""
        limits, found = self._problem._limits, []
        for term in np.flatnonzero(limits.amounts(self._one()) > 0):
            slot, side = limits.slot[term], "min" if limits.under[term] else "max"
            value, bound = number(self._values[slot]), number(limits.target[term])
            found.append(f"{self._problem._columns[slot]} is {value}, against a {side} of {bound}")
        if self._barred().any():
            stands = some(self._problem.forest.ids[self._barred()])
            found.append(f"a lock, the minimum age or the opening limit bars the choice for stand {stands}")
        return found

    @property
    def goals(self) -> pd.DataFrame:
        """For one plan, a row for each goal and period: target, achievement and share of the penalty."""
        terms, values = self._problem._goals, self._one()
        amounts = terms.amounts(values)
        table = {"goal": np.array(self._problem._columns, dtype=object)[terms.slot], "target": terms.target}
        table |= {"achieved": values[terms.slot], "under": terms.under, "over": terms.over, "penalty": amounts}
        return pd.DataFrame(table | {"share": amounts / (amounts.sum() or 1)}).set_index("goal")

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each plan, with a column for each outcome and period."""
        table = self._problem._frame(np.atleast_2d(self._values))
        return table.assign(violation=self.violation) if len(self._problem._limits) else table

    def _barred(self) -> np.ndarray:
        allowed = self._problem.allowed
        if self._problem._unrestricted:
            return np.zeros((*self._plans.shape[:-1], 0), dtype=bool)
        return ~allowed[np.arange(len(allowed)), self._plans]

    def _one(self) -> np.ndarray:
        if self._values.ndim != 1:
            raise InputError("This is known for one plan at a time. Evaluate a single plan.")
        return self._values

    def __repr__(self) -> str:
        if self._values.ndim == 1:
            return f"<Evaluation: penalty {number(self.penalty)}, outcomes {self.outcomes}>"
        return f"<Evaluation of {len(self._values):,} plans>"


def _plain(values: np.ndarray) -> Any:
    return float(values) if np.ndim(values) == 0 else values
