"""One plan, or a front of them, with everything that is known about it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from zonation.decide.boundary_weights import boundary_weights
from zonation.errors import InputError
from zonation.exact.bound import Bound
from zonation.files.numbers import NOISE, number
from zonation.measures.declaration import Inputs
from zonation.model.evaluation import Evaluation
from zonation.model.model import Model
from zonation.model.objectives import Objectives
from zonation.model.road_tables import delivery_table, road_table
from zonation.results.actions import action_table
from zonation.results.change_table import change_table
from zonation.results.future_table import future_table
from zonation.results.group_table import group_table
from zonation.results.patch_table import lists_patches, patch_numbers, patch_table
from zonation.results.stand_table import stand_table
from zonation.schedules.rules import SAY_OPENS


@dataclass(eq=False, repr=False, kw_only=True)
class Record:
    model: Model
    values: np.ndarray
    facts: dict[str, Any] = field(default_factory=dict)  # how it came about, as summary.json tells it
    history: pd.DataFrame | None = None

    @property
    def seed(self) -> int | None:
        return self.facts.get("seed")

    @property
    def seconds(self) -> float:
        return self.facts.get("seconds", 0.0)

    def with_facts(self, **facts: Any) -> Self:
        return replace(self, facts=self.facts | facts)


@dataclass(eq=False, repr=False, kw_only=True)
class PlanRecord(Record):
    genes: np.ndarray | None
    schedule_shares: np.ndarray | None = None  # the LP's, in place of genes: one for each row of the table
    runs: pd.DataFrame | None = None
    reserve_frequency: np.ndarray | None = None
    replacement_cost: np.ndarray | None = None
    weight_ranges: pd.DataFrame | None = None
    lower_bound: Bound | None = None
    draws: pd.DataFrame | None = None  # its outcomes in each of some fresh scenarios

    @property
    def plan(self) -> np.ndarray:
        """A gene for each stand, in the forest's order: the place of its schedule in its own list.

        With roads, the genes of its mills and routes follow.
        """
        if self.genes is None:
            raise InputError("The LP cuts stands in parts, so it has shares and no plan. For a plan, solve the MIP.")
        return self.genes.astype(np.int64)

    @property
    def shares(self) -> np.ndarray | None:
        """For the LP, the share of each stand (row) that takes each gene (column)."""
        return None if self.schedule_shares is None else self.model.schedules.as_matrix(self.schedule_shares)

    @cached_property
    def evaluation(self) -> Evaluation:
        genes = self.model.genome.fixed if self.genes is None else self.genes
        return Evaluation(model=self.model, genes=genes, values=self.values)

    @property
    def outcomes(self) -> dict[str, Any]:
        """By name. The LP has only those that can be measured on shares."""
        known = [o for o in self.model.outcomes.values() if not np.isnan(self.values[o.slots]).any()]
        return {outcome.name: outcome.read(self.values) for outcome in known}

    @property
    def penalty(self) -> float:
        """The weighted penalty; NaN for an LP whose goals can't all be measured on shares."""
        return self.evaluation.penalty

    @property
    def goals(self) -> pd.DataFrame:
        """A row for each goal and period: its target, achievement and share of the penalty."""
        return self.evaluation.goals.dropna(subset="achieved")

    @property
    def broken(self) -> list[str]:
        """A sentence for each hard limit that the plan breaks."""
        return self.evaluation.broken

    @property
    def feasible(self) -> bool:
        return not self.broken

    @property
    def status(self) -> str:
        """A search has "finished" or was "interrupted"; an exact model is "optimal" or at its "time limit"."""
        return self.facts.get("status", "finished") if self.feasible else "infeasible"

    @property
    def objective(self) -> float:
        """What was optimised: an exact model's own objective, or else the penalty."""
        return self.facts.get("objective", self.penalty)

    @property
    def bound(self) -> float | None:
        """No plan's objective can be better than this."""
        if "objective" not in self.facts and self.lower_bound:
            return self.lower_bound.value
        return self.facts.get("bound")

    @property
    def gap(self) -> float | None:
        """The distance from the objective to its bound, as a share of the objective."""
        noise = self.model.goals.noise if self.objective == self.penalty else min(self.model.goals.noise, NOISE)
        return None if self.bound is None else abs(self.objective - self.bound) / max(abs(self.objective), noise)

    @property
    def aims(self) -> pd.DataFrame | None:
        """For a plan picked by aims, a row for each: what was achieved, whether it is met, and the shortfall."""
        return pd.DataFrame(self.facts["aims"]).set_index("outcome") if "aims" in self.facts else None

    @property
    def preferences(self) -> dict[str, Any] | None:
        """For a plan found by questions: the `weights` that explain the answers, also as `toml`, and how sure they are.

        Each weight has a `likely` range, of 80%. They fit `explained` of the `answers`. The plan has this `chance` of
        being the best of the front, and is expected to be `regret` worse than that, as a share.
        """
        return self.facts.get("preferences")

    @property
    def left_out(self) -> list[str]:
        """The goals that an exact model couldn't express."""
        return self.facts.get("left_out", [])

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each stand: its period, zone and schedule (or the LP's shares), hectares, and what it yields."""
        table = stand_table(self.model, self.genes, self.schedule_shares)
        if self.genes is not None and lists_patches(self.model) and "patch" not in table:
            table["patch"] = patch_numbers(self.model, self.genes)
        own = {"reserve_frequency": self.reserve_frequency, "replacement_cost": self.replacement_cost}
        return table.assign(**{name: values for name, values in own.items() if values is not None})

    @property
    def patches(self) -> pd.DataFrame:
        """A row for each patch of the reserve, the largest first: its stands, area, core, boundary and shape."""
        Inputs(self.model.forest, self.model.schedules, self.model.settings, self.model.stands).need(
            "patches", "neighbours", "reserve"
        )
        return patch_table(self.model, self.plan)

    @property
    def actions(self) -> pd.DataFrame:
        """A row for each cut: its stand, period, year and kind, the age, area, volumes and value, and its opening."""
        if not self.model.schedules.has_openings:
            raise InputError(f"These schedules don't say what is done when. {SAY_OPENS}")
        return action_table(self.model, self.plan)

    @property
    def roads(self) -> pd.DataFrame:
        """A row for each segment and period with wood on it: whether it is built then, its volume and its costs."""
        return road_table(self.model, self.plan)

    @property
    def deliveries(self) -> pd.DataFrame:
        """A row for each product of each cut: the mill that it goes to, its volume, its haul's cost and its revenue."""
        return delivery_table(self.model, self.plan)

    @property
    def changes(self) -> pd.DataFrame:
        """With a baseline, a row for each stand and period in which the plan does something else."""
        return change_table(self.model, self.plan)

    @property
    def futures(self) -> pd.DataFrame:
        """A row for each scenario: its probability, and the plan's value there of each indicator with `over`."""
        table = self.model.schedules
        shares = self.schedule_shares
        return future_table(
            self.model, np.bincount(table.rows(self.plan), minlength=len(table)) if shares is None else shares
        )

    @property
    def groups(self) -> pd.DataFrame:
        """For the indicators with `each`, a row for each group and period: its value, its limits, and if they hold."""
        return group_table(self.model, self.values)

    def __repr__(self) -> str:
        name = "objective" if "objective" in self.facts else "penalty"
        return f"<Result: {name} {number(self.objective, noise=0)}, {self.status}>"


@dataclass(eq=False, repr=False, kw_only=True)
class FrontRecord(Record):
    genes: np.ndarray
    criteria: Objectives

    def __len__(self) -> int:
        return len(self.genes)

    @property
    def plan_ids(self) -> pd.Index:
        return pd.RangeIndex(1, len(self) + 1, name="plan_id")

    @property
    def plans(self) -> np.ndarray:
        """A row of genes for each plan."""
        return self.genes.astype(np.int64)

    @property
    def objectives(self) -> pd.DataFrame:
        """Each plan's objectives as the search saw them: all to be minimised."""
        return pd.DataFrame(self.criteria.of(self.values), self.plan_ids, self.criteria.columns)

    @property
    def broken(self) -> list[str]:
        """A sentence for each hard limit that is broken."""
        return self.plan(1).broken

    @property
    def feasible(self) -> bool:
        return not self.broken

    @property
    def status(self) -> str:
        return self.plan(1).status

    @property
    def reserve_frequency(self) -> np.ndarray:
        return self.model.schedules.reserve_frequency(self.genes)

    @property
    def boundary_weights(self) -> pd.DataFrame | None:
        """For a front of `reserve_boundary` against one other figure: the plan that is best for each weight, or BLM."""
        return boundary_weights(self.criteria, self.values) if self.feasible else None

    def plan(self, plan_id: int) -> PlanRecord:
        if plan_id not in self.plan_ids:
            raise InputError(f"plan: this front has no plan {plan_id}. Give 1 to {len(self):,}.")
        row = int(plan_id) - 1
        facts = self.facts | {"plan_id": row + 1}
        return PlanRecord(
            model=self.model, genes=self.genes[row], values=self.values[row], facts=facts, history=self.history
        )

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each plan: its penalty, every outcome in its natural unit and sign, and summed objectives."""
        table = self.criteria.table(self.model, self.values).set_index(self.plan_ids)
        return table if self.feasible else table.assign(violation=self.model.limits.total(self.values))

    def __repr__(self) -> str:
        return f"<Front: {len(self):,} plans over {', '.join(self.criteria.columns)}; {self.status}>"
