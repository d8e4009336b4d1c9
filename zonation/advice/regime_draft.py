"""A first regime for an inventory with yield curves, wherever a stand could be cut twice."""

from dataclasses import dataclass
from math import ceil, comb

import numpy as np

from zonation.advice import vocabulary as words
from zonation.advice.columns import numbers
from zonation.advice.draft import Draft
from zonation.files.headers import says
from zonation.files.ids import UNKNOWN, locate
from zonation.files.reader import Reader
from zonation.files.spec import ProblemSettings
from zonation.files.table import Table
from zonation.files.toml_text import as_toml
from zonation.forest.forest import Forest
from zonation.schedules.growth import Growth

MOST_SCHEDULES, MOST_A_STAND = 400_000, 10_000  # so that it solves in a minute
ROTATION_YEARS = (3, 400)  # a column with lower figures counts rotations, and one with higher has dates
SHORT_ROTATION = 20  # years. A longer one is rounded to five


@dataclass(frozen=True, kw_only=True)
class Rotation:
    min_age: int | str = 80  # or its column
    ages: tuple[float, ...] = (80,)  # for each forested stand
    shortest: float = 80  # that suits any of them
    regrow: str | None = None


def find_rotation(forest: Forest, settings: ProblemSettings, reader: Reader) -> Rotation:
    growth = Growth.read(forest, settings, reader)
    forested = (growth.table.of_stand >= 0) & (forest.area > 0)
    regrow = _planted_curves(forest, settings, growth, reader)
    for column in words.named(forest.table, words.ROTATIONS):
        ages = numbers(forest.table, column)
        if ages is not None and column != forest.age_column and forested.any():
            ages = ages[forested]
            if (ages >= 0).all() and ROTATION_YEARS[0] <= np.median(ages) <= ROTATION_YEARS[1]:
                return Rotation(min_age=column, ages=tuple(ages), shortest=ages[ages > 0].min(), regrow=regrow)
    years = np.arange(1.0, 301)
    peaks = {}
    for curve, (known, volumes) in growth.volumes[None].points.items():
        mean_growth = np.interp(years, known, volumes) / years
        # Up to a curve's first point, growth only seems even. The last of such ties is the age to take.
        peaks[curve] = years[np.flatnonzero(mean_growth >= mean_growth.max() * (1 - 1e-9))[-1]]
    own = np.array([peaks[curve] for curve in growth.table.of_stand[forested]])
    if not len(own):
        return Rotation()
    typical = float(np.average(own, weights=forest.area[forested]))
    age = round(typical) if typical < SHORT_ROTATION else 5 * round(typical / 5)
    return Rotation(min_age=age, ages=(age,) * len(own), shortest=min(age, own.min()), regrow=regrow)


def _planted_curves(forest: Forest, settings: ProblemSettings, growth: Growth, reader: Reader) -> str | None:
    """A column of the stands, or of the look-up table, that names other curves than today's."""
    yields = settings.yields
    assert yields is not None
    tables: list[Table] = [forest.table]
    tables += [reader.table(yields.lookup, [str(yields.lookup_key)])] if yields.lookup else []
    taken = (yields.key, yields.lookup_key, yields.lookup_curve)
    columns = [(table, column) for table in tables for column in words.named(table, (".+",)) if column not in taken]
    for pattern in (words.PLANTED, words.CURVES):
        for table, column in columns:
            is_named_so = says(column, pattern) and not says(column, words.NATURAL)
            if is_named_so and _names_other_curves(table, column, growth):
                return column
    return None


def _names_other_curves(table: Table, column: str, growth: Growth) -> bool:
    curves = growth.table
    texts = table.texts(column)
    known = locate(texts[texts != ""], curves.ids) != UNKNOWN
    if not (len(known) and known.all()):
        return False
    everyone = np.ones(len(curves.of_stand), dtype=bool)
    return bool((curves.chosen(column, "regrow", everyone) != curves.of_stand).any())


def draft_regime(draft: Draft, rotation: Rotation, periods: int, years: float) -> None:
    draft.table("regimes", "managed")
    source = (
        "a column of rotation ages" if isinstance(rotation.min_age, str) else "about where mean annual growth peaks"
    )
    draft.guess("min_age", rotation.min_age, f"the earliest clear-cut; {source}.")
    if rotation.regrow:
        draft.guess("regrow", rotation.regrow, "the curve that a stand grows on after a clear-cut.")
    if (cuts := _most_cuts(rotation, periods, years)) is not None:
        draft.set("max_cuts", cuts, "more would make too many schedules")
    thinning = {"age": max(round(float(np.median(rotation.ages)) / 2), 1), "share": 0.3}
    draft.comment("planting_cost_per_ha = 1000", f"thinnings = [{as_toml(thinning)}]")


def _most_cuts(rotation: Rotation, periods: int, years: float) -> int | None:
    """None if there is room for any number."""
    gaps, stands = np.unique([max(ceil(age / years), 1) for age in rotation.ages], return_counts=True)
    counts = np.zeros(len(gaps))
    for cuts in range(1, (periods - 1) // gaps[0] + 2):
        counts += [float(comb(max(periods - (cuts - 1) * (gap - 1), 0), cuts)) for gap in gaps.tolist()]
        if cuts > 1 and (counts @ stands > MOST_SCHEDULES or counts.max() > MOST_A_STAND):
            return cuts - 1
    return None
