"""A plan for each scenario, and how each plan does in the others."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.model.carried_plans import carried_over
from zonation.model.evaluation import Evaluation, evaluate_plans
from zonation.model.model import Model
from zonation.model.outcomes import Outcome
from zonation.model.scenes import Scene, as_row, scored_in
from zonation.model.variants import BASE
from zonation.results.records import PlanRecord
from zonation.results.stand_table import area_columns
from zonation.schedules.old_plan import dated, laid_on

Plan = TypeVar("Plan", bound=PlanRecord)
AGREEMENTS = ("same treatment", "always left alone", "same next action", "differs", "non-forest")
_TAKEN_NAMES = r"checkpoint|figures|con|prn|aux|nul|com\d|lpt\d|.*\.(csv|json|html|npz|gpkg|xlsx|tex)"
LONGEST_FOLDER = 80


@dataclass(frozen=True, kw_only=True)
class Score:
    """One plan in one scenario."""

    evaluation: Evaluation
    moved: int | None  # where the scenario lacks a part of the plan: the stands that took their nearest schedule


def folder_names(names: list[str]) -> dict[str, str]:
    """Each scenario's own name, as far as every system allows that in a folder's."""
    found: dict[str, str] = {}
    for name in names:
        own = re.sub(r'[<>:"/\\|?*\x00-\x1f]|^[. ]|[. ]$', "_", name[:LONGEST_FOLDER])
        own = "_" + own.replace(".", "_") if re.fullmatch(_TAKEN_NAMES, own, re.IGNORECASE) else own
        while own.casefold() in map(str.casefold, found.values()):
            own += "_"
        found[name] = own
    return found


def figure_of(outcome: Outcome, values: np.ndarray) -> np.ndarray:
    """One number for each row of values: the mean of its periods."""
    return values[..., outcome.slots].mean(axis=-1)


@dataclass(eq=False, repr=False, kw_only=True)
class ScenariosRecord(Generic[Plan]):
    results: dict[str, Plan]
    scenes: dict[str, Scene]
    repeats: np.ndarray  # a row of values for each search of the base
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def model(self) -> Model:
        return self.results[BASE].model

    def __getitem__(self, name: str) -> Plan:
        if name not in self.results:
            raise InputError(f"There is no scenario {name!r}. Choose from: {', '.join(self.results)}.")
        return self.results[name]

    @cached_property
    def scores(self) -> dict[tuple[str, str], Score]:
        """By plan and scenario."""
        return {
            (own, name): self._score(plan, one.model)
            for own, plan in self.results.items()
            for name, one in self.results.items()
        }

    @staticmethod
    def _score(result: PlanRecord, model: Model) -> Score:
        if (found := scored_in(result.model, result.plan, model)) is not None:
            return Score(evaluation=found, moved=None)
        carried = carried_over(result.model, result.plan, model)
        return Score(evaluation=evaluate_plans(model, carried.plan, 1), moved=int(carried.moved.sum()))

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each plan in each scenario. Where that lacks a part of the plan, it has no figures."""
        table = pd.DataFrame(
            [as_row(None if one.moved is not None else one.evaluation) for one in self.scores.values()]
        )
        keys = pd.DataFrame(list(self.scores), columns=["plan", "scenario"])
        return keys.join(table.rename(columns=lambda name: f"{name}_" if name in keys else name))

    def noise(self, outcome: Outcome | None) -> float:
        """How far the base's searches lie apart, in an outcome or else in the penalty. NaN if there was one."""
        if len(self.repeats) < 2:
            return np.nan
        own = self.model.goals.total(self.repeats) if outcome is None else figure_of(outcome, self.repeats)
        return float(np.ptp(own))

    @cached_property
    def differences(self) -> pd.DataFrame:
        """A row for each outcome under each scenario's own plan: its distance from the base's, and the noise in that.

        An outcome with periods counts by their mean. One that the base lacks has only its value.
        """
        rows = []
        base = self.results[BASE]
        for name, result in self.results.items():
            for key, outcome in base.model.outcomes.items():
                if key in result.model.outcomes:
                    value = float(figure_of(result.model.outcomes[key], result.values))
                    difference = value - figure_of(outcome, base.values)
                    noise = self.noise(outcome)
                    is_noise = name != BASE and bool(abs(difference) <= noise + outcome.magnitude.slack(value))
                    rows.append((name, key, value, difference, noise, is_noise))
            new = (one for key, one in result.model.outcomes.items() if key not in base.model.outcomes)
            rows += [(name, one.name, float(figure_of(one, result.values)), np.nan, np.nan, False) for one in new]
        return pd.DataFrame(rows, columns=["scenario", "outcome", "value", "difference", "noise", "within_noise"])

    @cached_property
    def stands(self) -> pd.DataFrame:
        """A row for each stand: whether all plans agree on it, and its schedule under each."""
        forest = self.model.forest
        table = self.model.schedules
        plans = [dated(one.model.forest, one.model.schedules, one.plan) for one in self.results.values()]
        base, *others = laid = [laid_on(plan, forest, table, []) for plan in plans]
        acts = np.pad(base.actions > 0, [(0, 0), (0, 1)], constant_values=True)
        until_next = np.arange(base.actions.shape[1]) <= acts.argmax(axis=1)[:, None]
        same = np.ones(len(forest), bool)
        same_next = np.full(len(forest), table.knows_actions)
        for other in others:
            differs = (other.actions != base.actions) & (other.actions >= 0)
            same &= (
                ~differs.any(axis=1) & (other.zones == base.zones) & (table.knows_actions | (other.names == base.names))
            )
            same_next &= ~(differs & until_next).any(axis=1) & (other.zones == base.zones)
        is_idle = ~acts[:, :-1].any(axis=1) if table.knows_actions else base.zones == "reserve"
        agreement = np.select([~table.forested, same & is_idle, same, same_next], [4, 1, 0, 2], 3)
        columns = {"stand_id": forest.ids, "agreement": np.array(AGREEMENTS, dtype=object)[agreement]}
        columns |= area_columns("area", forest.area, self.model.settings.units) if forest.has_area else {}
        return pd.DataFrame(
            columns | {f"schedule_{name}": one.names for name, one in zip(self.results, laid, strict=True)}
        )

    @property
    def feasible(self) -> bool:
        """Whether every scenario's own plan meets its limits."""
        return all(one.feasible for one in self.results.values())

    def __repr__(self) -> str:
        return f"<Scenarios: {', '.join(self.results)}>"
