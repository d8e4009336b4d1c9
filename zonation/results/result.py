"""One plan, with everything that is known about it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.model.evaluation import Evaluation, number
from zonation.model.problem import Problem
from zonation.results.answer import Answer

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes

    from zonation.results.bound import Bound

ZONES = ("harvest", "reserve", "non-forest")


@dataclass(eq=False, repr=False)
class Result(Answer):
    """What `solve`, `exact` and `Front.pick` return.

    Attributes
    ----------
    problem : the problem, with the weights that the plan was chosen for.
    history : the best plan's penalty and outcomes as the search went.
    shares : for the LP, the share of each stand (row) left standing (column 0) or cut in each period.
    runs : for repeated runs, a row for each.
    reserve_frequency : for repeated runs, the share of them in which each stand is reserve.
    weight_ranges : for a picked plan, how far each weight can move before another plan of the front wins.
    lower_bound : a proven bound on the penalty, where one was asked for.
    """

    problem: Problem
    _plan: np.ndarray | None
    _values: np.ndarray
    _facts: dict[str, Any] = field(default_factory=dict)
    history: pd.DataFrame | None = None
    shares: np.ndarray | None = None
    runs: pd.DataFrame | None = None
    reserve_frequency: np.ndarray | None = None
    weight_ranges: pd.DataFrame | None = None
    lower_bound: "Bound | None" = None

    @property
    def plan(self) -> np.ndarray:
        """A period for each stand, in the forest's order; 0 leaves it standing."""
        if self._plan is None:
            raise InputError("The LP cuts stands in parts, so it has shares and no plan. For a plan, solve the MIP.")
        return self._plan.astype(np.int64)

    @cached_property
    def _evaluation(self) -> Evaluation:
        plan = self.problem._genome.fixed if self._plan is None else self._plan
        return Evaluation(self.problem, plan, self._values)

    @property
    def outcomes(self) -> dict[str, Any]:
        """By name. The LP has only those that add up over shares."""
        known = [o for o in self.problem._outcomes.values() if not np.isnan(self._values[o.slots]).any()]
        return {outcome.name: outcome.read(self._values) for outcome in known}

    @property
    def penalty(self) -> float:
        """The weighted penalty; NaN for an LP whose goals can't all be measured on shares."""
        return self._evaluation.penalty

    @property
    def goals(self) -> pd.DataFrame:
        """A row for each goal and period: its target, achievement and share of the penalty."""
        return self._evaluation.goals.dropna(subset="achieved")

    @property
    def broken(self) -> list[str]:
        """A sentence for each hard limit that the plan breaks."""
        return self._evaluation.broken

    @property
    def status(self) -> str:
        """A search has "finished" or was "interrupted"; an exact model is "optimal" or at its "time limit"."""
        return self._facts.get("status", "finished") if self.feasible else "infeasible"

    @property
    def objective(self) -> float:
        """What was optimised: an exact model's own objective, or else the penalty."""
        return self._facts.get("objective", self.penalty)

    @property
    def bound(self) -> float | None:
        """No plan's objective can be better than this."""
        if "objective" not in self._facts and self.lower_bound:
            return self.lower_bound.value
        return self._facts.get("bound")

    @property
    def gap(self) -> float | None:
        """The distance from the objective to its bound, as a share of the objective."""
        return None if self.bound is None else abs(self.objective - self.bound) / max(abs(self.objective), 1e-9)

    @property
    def left_out(self) -> list[str]:
        """The goals that an exact model couldn't express."""
        return self._facts.get("left_out", [])

    @property
    def _zones(self) -> np.ndarray:
        zone = np.where(self.problem._choices.forested, self.plan == 0, 2)
        return np.array(ZONES, dtype=object)[zone]

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each stand: its period and zone (or the LP's shares), hectares, volumes cut and their value."""
        forest, choices = self.problem.forest, self.problem._choices
        table: dict[str, Any] = {"stand_id": forest.ids}
        if self.shares is None:
            stands = np.arange(len(forest))
            table |= {"period": self.plan, "zone": self._zones}
            volume, value = choices.volume[stands, self.plan], choices.value[stands, self.plan]
        else:
            table |= {f"share_{period or 'uncut'}": share for period, share in enumerate(self.shares.T)}
            volume, value = np.einsum("sc,scp->sp", self.shares, choices.volume), (self.shares * choices.value).sum(1)
        table |= {"area_ha": forest.area} | {f"{name}_m3": volume[:, i] for i, name in enumerate(self.problem.products)}
        table["npv"] = value
        if self.reserve_frequency is not None:
            table["reserve_frequency"] = self.reserve_frequency
        return pd.DataFrame(table)

    def to_geodataframe(self) -> "GeoDataFrame":
        """The same with the input's attributes, and its polygons or centroids in its own coordinate system."""
        from zonation.report.gis import stand_layer

        return stand_layer(self)

    def plot(self, kind: str = "periods", ax: "Axes | None" = None) -> "Axes":
        """Draw "periods", "zones", "volumes", "penalty", "ages", "history" or, after repeated runs, "frequency"."""
        from zonation.report.figures import plot

        return plot(self, kind, ax)

    def _with_facts(self, **facts: Any) -> "Result":
        return replace(self, _facts=self._facts | facts)

    def __repr__(self) -> str:
        name = "objective" if "objective" in self._facts else "penalty"
        return f"<Result: {name} {number(self.objective)}, {self.status}>"

    def _repr_html_(self) -> str:
        from zonation.report.notebook import plan_html

        return plan_html(self)
