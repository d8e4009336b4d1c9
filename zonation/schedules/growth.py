"""What every stand would do if it were left alone, for the sources that start from an inventory."""

from dataclasses import dataclass

import numpy as np

from zonation.errors import Faults, InputError, suggest
from zonation.files.reader import Reader
from zonation.files.spec import ProblemSettings
from zonation.files.table import fold
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.schedules.curves import Curves, CurveTable
from zonation.schedules.economics import stand_shares
from zonation.schedules.schedule_table import PERIOD_YEARS, Calendar


@dataclass(frozen=True, kw_only=True)
class Growth:
    table: CurveTable
    volumes: Curves
    age: np.ndarray
    scale: np.ndarray

    @staticmethod
    def read(forest: Forest, settings: ProblemSettings, reader: Reader) -> "Growth":
        assert settings.yields is not None
        table = CurveTable(forest, settings.yields, reader)
        volumes = table.read(table.of_stand)
        return Growth(table=table, volumes=volumes, age=table.ages(), scale=table.scale(volumes))

    def uncut(self, curves: Curves, times: np.ndarray) -> np.ndarray:
        """For each stand, at each of these times from now."""
        return curves.at(self.table.of_stand, self.age[:, None] + times) * self.scale[:, None]


def even_calendar(settings: ProblemSettings) -> Calendar:
    horizon = settings.horizon
    return Calendar.even(horizon.periods or 0, horizon.period_years or PERIOD_YEARS, horizon.first_year)


def workable_share(forest: Forest, settings: ProblemSettings, forested: np.ndarray) -> np.ndarray | None:
    netdown = settings.rules.netdown
    return 1 - stand_shares(forest, netdown, "rules.netdown", forested) if netdown else None


def indicator_stands(forest: Forest, settings: ProblemSettings, faults: Faults) -> dict[str, np.ndarray]:
    """The stands that each indicator with a `where` keeps."""
    kept = {}
    for name, indicator in settings.indicators.items():
        with faults.gather():
            if indicator.where:
                kept[name] = matching(forest.table, indicator.where, f"indicators.{name}.where")
                if not kept[name].any():
                    forest.notes.append(f"indicators.{name}.where matches no stand, so that indicator is always 0.")
    return kept


def curve_indicators(settings: ProblemSettings, growth: Growth | None, outcomes: list[str]) -> dict[str, str]:
    """The indicators that are of a column of the curves, and their columns. An outcome's name comes first."""
    found = {}
    for name, indicator in settings.indicators.items():
        others = {fold(outcome) for outcome in outcomes} - {fold(name)}
        if isinstance(indicator.of, str) and fold(indicator.of) not in others and growth is not None:
            if not growth.table.has(indicator.of):
                known = [*(() if growth.table.wide else growth.table.table.columns), *outcomes]
                raise InputError(
                    f"indicators.{name}.of: {indicator.of!r} is no outcome, and no column of the curves. "
                    f"{suggest(indicator.of, known)}"
                )
            found[name] = indicator.of
    return found
