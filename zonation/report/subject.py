"""What a result's problem is about. A report shows that, and keeps quiet about what is only measured along the way."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from zonation.files.table import fold
from zonation.model.model import Model
from zonation.model.outcomes import Outcome
from zonation.report.land_base import locked_stands
from zonation.results.records import FrontRecord, PlanRecord
from zonation.schedules.schedule_table import Labels
from zonation.schedules.unprotected import RESERVE, UNCUT

RESERVE_AREA = "reserve_area"
_RESERVE_SUMS = (RESERVE_AREA, "reserve_value")


@dataclass(frozen=True)
class Subject:
    model: Model
    asked: frozenset[str]  # the outcomes that a goal, a limit, an objective or an aim names
    replacement_cost: np.ndarray | None = field(default=None, compare=False)

    @staticmethod
    def of(answer: PlanRecord | FrontRecord) -> "Subject":
        model = answer.model
        settings = model.settings
        is_front = isinstance(answer, FrontRecord)  # where a goal with no weight can be given one
        asked = {name for name, goal in settings.goals.items() if goal.has_weight or is_front}
        asked |= {*settings.constraints, *model.extra}
        given = [re.split("[<>=≤≥]", text)[0] for text in answer.facts.get("require", ())]
        given += [aim["outcome"] for aim in answer.facts.get("aims", ())]
        named = set(map(fold, given))
        asked |= {
            name for name, one in model.outcomes.items() if named and named & set(map(fold, (name, *one.columns)))
        }
        return Subject(model, frozenset(asked), getattr(answer, "replacement_cost", None))

    def is_of_the_reserve(self, outcome: Outcome) -> bool:
        if outcome.measure.follows_the_reserve:
            return True
        indicators = {fold(name): one for name, one in self.model.settings.indicators.items()}
        name = fold(outcome.group.indicator if outcome.group else outcome.name)
        while name in indicators:
            name = fold(str(indicators.pop(name).of))
        return name in map(fold, _RESERVE_SUMS)

    @cached_property
    def has_reserve(self) -> bool:
        """Whether something asks for one. If not, a stand that counts as reserve is merely uncut."""
        model = self.model
        settings = model.settings
        if not model.schedules.has_reserve:
            return False
        if (
            not settings.grows_its_own
            or not settings.rules.uncut_is_reserve
            or RESERVE in settings.regime_zones.values()
        ):
            return True
        return any(self.is_of_the_reserve(one) for one in model.outcomes.values() if self._is_named(one))

    @property
    def has_harvest(self) -> bool:
        return self.model.settings.marxan is None

    def _is_named(self, outcome: Outcome) -> bool:
        own = outcome.group or outcome.name in self.model.settings.all_indicators
        return bool(own) or outcome.name in self.asked or outcome.measure.companion in self.asked

    def shows(self, outcome: Outcome) -> bool:
        if self._is_named(outcome) or outcome.name in self.model.own:
            return True
        if outcome.measure.is_graded:
            return True
        if self.is_of_the_reserve(outcome):
            return outcome.name == RESERVE_AREA and self.has_reserve
        if outcome.name in ("npv", "cash_flow"):
            return bool(self.model.schedules.accounts["npv"].amounts.nnz)
        return outcome.measure.is_linear

    @property
    def asked_outcomes(self) -> list[Outcome]:
        return [one for name, one in self.model.outcomes.items() if name in self.asked]

    @property
    def reserve_word(self) -> str:
        return RESERVE if self.has_reserve else UNCUT

    @cached_property
    def zones(self) -> Labels:
        """Each schedule's zone, as a reader is told it. Result files keep the table's own."""
        table = self.model.schedules
        if self.has_reserve or not table.has_reserve:
            return table.zones
        texts = list(dict.fromkeys([*table.zones.texts, UNCUT]))
        locks = [lock for lock in self.model.settings.locks if lock.to == RESERVE]
        merely_uncut = table.zones.codes == texts.index(RESERVE)
        merely_uncut &= ~locked_stands(self.model.forest, locks)[table.stand]
        return Labels(np.array(texts, dtype=object), np.where(merely_uncut, texts.index(UNCUT), table.zones.codes))

    def zone_label(self, zone: str) -> str:
        outcome = RESERVE_AREA if zone == self.reserve_word else f"{zone}_area"
        return self.model.settings.report.label(outcome, zone[:1].upper() + zone[1:])
