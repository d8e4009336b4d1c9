"""What every stand would do if it were left alone, for the sources that start from an inventory."""

from dataclasses import dataclass

import numpy as np

from zonation.errors import Faults, setting_error, suggest
from zonation.files.reader import Reader
from zonation.files.spec import ProblemSettings
from zonation.files.table import Table, fold
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.schedules.curve_match import NO_CURVE
from zonation.schedules.curves import Curves, CurveTable, Flags
from zonation.schedules.economics import stand_numbers, stand_shares
from zonation.schedules.schedule_table import PERIOD_YEARS, Calendar
from zonation.schedules.standing_file import COLUMNS, Past, read_past


@dataclass(frozen=True, kw_only=True)
class Growth:
    table: CurveTable
    volumes: dict[str | None, Curves]  # by the column that a product reads, with None for the volume
    age: np.ndarray
    factor: np.ndarray  # on all of a stand's curves
    scale: np.ndarray  # a further one, until its first clear-cut
    is_measured: np.ndarray  # whether that comes from a measured volume
    measured_columns: list[str | None]  # those of the curves that add up to it
    past: Past | None
    as_read: dict[str, Table]

    @staticmethod
    def read(forest: Forest, settings: ProblemSettings, reader: Reader) -> "Growth":
        assert settings.yields is not None
        columns = list(dict.fromkeys(one.curve for one in settings.products.values() if one.volume is None)) or [None]
        table = CurveTable(forest, settings.yields, reader, columns)
        for name, product in settings.products.items():
            if product.curve is not None and not table.has(product.curve):
                advice = "That has a column for each curve. Give it a row for each curve and age."
                advice = advice if table.wide else suggest(product.curve, table.table.columns)
                raise setting_error(
                    f"products.{name}.curve", f"{table.table.name} has no column {product.curve!r}. {advice}"
                )
        volumes = {column: table.read(table.of_stand, column) for column in columns}
        age = table.ages()
        factor = stand_numbers(forest, settings.yields.scale or 1, "yields.scale", table.of_stand != NO_CURVE)
        whole = [None] if table.has(settings.yields.volume_column) and settings.yields.scale_to else columns
        today = sum((volumes.get(one) or table.read(table.of_stand)).at(table.of_stand, age) for one in whole)
        as_read = dict(table.as_read)
        past = None
        if settings.yields.standing is not None:
            as_read["standing"] = reader.table(settings.yields.standing, COLUMNS, label="yields.standing")
            past = read_past(as_read["standing"], forest, table, settings)
        scale = table.scale(today * factor, past.has("stocking") if past else np.zeros(len(forest), bool))
        known = ~np.isnan(scale)
        scale = np.where(known, scale, past.filled("stocking", 1) if past else 1)
        return Growth(
            table=table,
            volumes=volumes,
            age=age,
            factor=factor,
            scale=scale,
            is_measured=known,
            measured_columns=list(whole),
            past=past,
            as_read=as_read,
        )

    def uncut(self, curves: Curves, times: np.ndarray) -> np.ndarray:
        """For each stand, at each of these times from now."""
        scale = 1 if isinstance(curves, Flags) else (self.scale * self.factor)[:, None]
        return curves.at(self.table.of_stand, self.age[:, None] + times) * scale

    def regrown(self, curves: Curves, ages: np.ndarray) -> np.ndarray:
        """For each stand, at each of these ages after a clear-cut."""
        return curves.at(self.table.of_stand, np.tile(ages, (len(self.age), 1))) * self.factor_on(curves)[:, None]

    def factor_on(self, curves: Curves) -> np.ndarray:
        return np.ones(len(self.age)) if isinstance(curves, Flags) else self.factor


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
            if growth.table.has(indicator.of):
                found[name] = indicator.of
            elif not indicator.is_of_area:
                known = [*(() if growth.table.wide else growth.table.table.columns), *outcomes]
                raise setting_error(
                    f"indicators.{name}.of",
                    f"{indicator.of!r} is no outcome, and no column of the curves. {suggest(indicator.of, known)}",
                )
    return found
