"""The built-in sums of areas: the reserve and other zones, cuts, and old forest."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from zonation.errors import file_error
from zonation.files.spec import ProblemSettings
from zonation.files.table import fold
from zonation.measures.declaration import MORE, Declaration, Inputs
from zonation.measures.sums.sum_measure import Sum, account_by_period, account_in_all
from zonation.schedules.ages import need_ages, old_age, old_forest_changes
from zonation.schedules.regime_rows import AREA_REMOVED
from zonation.schedules.schedule_table import product_account


def zone_outcomes(settings: ProblemSettings) -> list[Declaration]:
    return [
        Declaration(
            name="reserve_value",
            label="Reserve value",
            unit=f"quality-{settings.units.area}",
            better=MORE,
            always=True,
            needs=("reserve", "areas"),
            check=_check_quality,
            measure=_in_unit(partial(account_in_all, "reserve_value")),
        ),
        Declaration(
            name="reserve_area",
            label="Reserve area",
            unit=settings.units.area,
            better=MORE,
            headline=True,
            always=True,
            needs=("reserve", "areas"),
            measure=_in_unit(partial(account_in_all, "reserve_area")),
        ),
        *(
            Declaration(
                name=f"{zone}_area",
                label=f"{zone[:1].upper()}{zone[1:]} area",
                unit=settings.units.area,
                better=MORE,
                headline=True,
                always=True,
                measure=_in_unit(partial(account_in_all, f"{zone}_area")),
            )
            for zone in dict.fromkeys(settings.regime_zones.values())
            if zone != "reserve"
        ),
    ]


def period_areas(settings: ProblemSettings, periods: int) -> list[Declaration]:
    return [
        Declaration(
            name="area_cut",
            label="Area cut",
            unit=settings.units.area,
            better=MORE,
            periods=periods,
            always=bool(settings.regimes),
            gives_way=True,
            needs=("openings", "areas"),
            measure=_in_unit(_area_cut),
        ),
        *_partial_cuts(settings, periods),
        Declaration(
            name="old_forest",
            label="Old forest",
            unit=settings.units.area,
            better=MORE,
            periods=periods,
            asked_for=settings.rules.old_forest_age is not None,
            needs=("openings", "areas"),
            measure=_in_unit(old_hectares),
        ),
    ]


def _partial_cuts(settings: ProblemSettings, periods: int) -> list[Declaration]:
    """The areas of the cuts that `area_cut` leaves out, where there can be any."""
    area: dict[str, Any] = {"unit": settings.units.area, "better": MORE, "periods": periods}
    found = []
    if any(regime.thinnings for regime in settings.regimes.values()):
        form = _in_unit(partial(account_by_period, "area_thinned"))
        found.append(Declaration(name="area_thinned", label="Area thinned", **area, always=True, measure=form))
    elif settings.schedules is not None and settings.products:
        area |= {"gives_way": True, "needs": ("openings", "areas")}
        found.append(Declaration(name="area_thinned", label="Area thinned", **area, measure=_in_unit(_area_thinned)))
    if any(regime.shelterwood for regime in settings.regimes.values()) and AREA_REMOVED not in map(
        fold, settings.indicators
    ):
        area |= {"gives_way": True, "always": True, "measure": _in_unit(partial(account_by_period, AREA_REMOVED))}
        found.append(Declaration(name=AREA_REMOVED, label="Area of removal cuts", **area))
    return found


def _in_unit(hectares: Callable[[Inputs], Sum]) -> Callable[[Inputs], Sum]:
    """The table of schedules is in hectares, and an outcome is in the problem's unit."""

    def measure(inputs: Inputs) -> Sum:
        form = hectares(inputs)
        size = inputs.settings.units.hectares
        if size == 1:
            return form
        if form.combine is not None:  # gains and losses of old forest must cancel before they are scaled
            return Sum(form.accounts, form.combine / size)
        return Sum(tuple(account / size for account in form.accounts))

    return measure


def _area_thinned(inputs: Inputs) -> Sum:
    """A simulator's volume that leaves no opening is taken for a thinning."""
    table = inputs.table
    harvested = sum(abs(table.accounts[product_account(name)].amounts) for name in inputs.settings.products) > 0
    return Sum((csr_array((harvested > table.opens) * inputs.forest.area[table.stand, None]),))


def _area_cut(inputs: Inputs) -> Sum:
    table = inputs.table
    if "area_cut" in table.accounts:  # not every final cut leaves an opening
        return account_by_period("area_cut", inputs)
    return Sum((csr_array(table.opens * table.worked_area(inputs.forest.area)[table.stand, None]),))


def old_hectares(inputs: Inputs) -> Sum:
    forest = inputs.forest
    table = inputs.table
    running = np.triu(np.ones((inputs.table.calendar.periods,) * 2))
    if "old_forest_changes" in table.accounts:  # the source knows the ages better than its openings tell
        return Sum(account_by_period("old_forest_changes", inputs).accounts, running)
    age = need_ages(forest, table.forested, "old_forest")
    return Sum((old_forest_changes(table, age, forest.area, old_age(inputs.settings.rules)),), running)


def _check_quality(inputs: Inputs) -> None:
    forest = inputs.forest
    if forest.quality_column is None:
        raise file_error(
            forest.table.name,
            "has no ages or qualities, needed for reserve_value. "
            "Name a column in forest.columns.age or forest.columns.reserve_quality.",
        )
    empty = np.flatnonzero(np.isnan(forest.quality) & inputs.table.forested)
    if len(empty):
        raise forest.table.fault(empty, forest.quality_column, "is empty", "reserve_value needs it. Fill it in.")
