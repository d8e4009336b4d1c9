"""Notes on settings that are allowed, but are seldom what their user meant."""

import numpy as np

from zonation.errors import some
from zonation.files.spec import ProblemSettings, Units
from zonation.files.table import fold
from zonation.files.where import unmatched
from zonation.forest.forest import Forest
from zonation.schedules.schedule_table import PERIOD_YEARS

SHARE_ROUNDING = 0.02  # an inventory's shares are often whole percents
YEARS_WITHOUT_GROWTH = 30  # for longer than this, today's volumes say little


def inventory_notes(
    forest: Forest, settings: ProblemSettings, forested: np.ndarray, shares: dict[str, np.ndarray]
) -> list[str]:
    """`shares` has each product's part of each stand's volume."""
    return [*_counted_twice(forest, settings, forested, shares), *_aged_but_bare(forest, forested, settings.units)]


def settings_notes(forest: Forest, settings: ProblemSettings) -> list[str]:
    filters = {f"products.{name}": product.where for name, product in settings.products.items()}
    filters |= {f"locks.{number}": lock.where for number, lock in enumerate(settings.locks, 1)}
    filters |= {f"indicators.{name}": indicator.where for name, indicator in settings.indicators.items()}
    notes = _goals(settings) + _without_growth(settings)
    if settings.yields and all(product.volume is not None for product in settings.products.values()):
        notes.append(
            "No product reads the curves of [yields], as each has a `volume` column. To grow a product on them, "
            "remove its `volume`."
        )
    for place, where in filters.items():
        notes += unmatched(forest.table, where, f"{place}.where")
    return notes


def _without_growth(settings: ProblemSettings) -> list[str]:
    years = (settings.horizon.periods or 0) * (settings.horizon.period_years or PERIOD_YEARS)
    fixed = [name for name, product in settings.products.items() if isinstance(product.volume, str)]
    if settings.schedules is not None or years <= YEARS_WITHOUT_GROWTH or not fixed:
        return []
    return [
        f"The horizon is {years:g} years, but nothing grows: {some(fixed)} keeps today's volume until it is cut, and "
        "does not come back. Give yield curves under [yields], or a volume column for each period."
    ]


def _counted_twice(
    forest: Forest, settings: ProblemSettings, forested: np.ndarray, shares: dict[str, np.ndarray]
) -> list[str]:
    by_source: dict[str, list[str]] = {}
    for name, product in settings.products.items():
        by_source.setdefault(fold((product.volume, product.curve)), []).append(name)
    notes = []
    for names in by_source.values():
        over = forested & (sum(shares[name] for name in names) > 1 + SHARE_ROUNDING)
        if over.any():
            notes.append(
                f"The products {some(names)} take more than the whole volume of stand {some(forest.ids[over], 3)}, "
                "so some wood counts twice. Divide it between them with `share` or `where`."
            )
    return notes


def _aged_but_bare(forest: Forest, forested: np.ndarray, units: Units) -> list[str]:
    if forest.age is None or not (bare := ~forested & (forest.age > 0) & (forest.area > 0)).any():
        return []
    return [
        f"{units.area_text(forest.area[bare].sum())} have an age but no volume of any product in any period, so they "
        f"count as non-forest and not as reserve: stand {some(forest.ids[bare], 5)}."
    ]


def _goals(settings: ProblemSettings) -> list[str]:
    weighted = {fold(name) for name, goal in settings.goals.items() if goal.has_weight}
    notes = [
        f"goals.{name} has no weight, so it plays no part. "
        + ("Give it one." if goal.target is None else "Give it `under`, `over` or both.")
        for name, goal in settings.goals.items()
        if fold(name) not in weighted
    ]
    if settings.rules.max_opening is not None and "adjacency" in weighted | set(map(fold, settings.constraints)):
        notes.append(
            "max_opening lets neighbours be cut together, but the goal or limit on adjacency still counts each such "
            "pair. Remove adjacency, unless you mean both."
        )
    return notes
