"""The built-in outcomes. Each is declared once: here, or among those of the timber."""

from collections.abc import Collection
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from zonation.errors import InputError
from zonation.files.spec import Limit, ProblemSettings
from zonation.files.table import fold
from zonation.kernels.layout import RESERVE
from zonation.model.declaration import Declaration, Inputs, account_by_period, account_in_all
from zonation.model.outcomes import LESS, MORE, Spatial, Total
from zonation.model.timber_outcomes import timber_outcomes
from zonation.schedules.ages import need_ages, old_age, old_forest_changes
from zonation.schedules.regime_rows import AREA_REMOVED
from zonation.schedules.schedule_table import product_account

# The two outcomes that planning rules are limits on.
ADJACENCY, OPENING_EXCESS = "adjacency", "opening_excess"


def catalogue(settings: ProblemSettings, periods: int, functions: Collection[str] = ()) -> list[Declaration]:
    """`functions` are the names of the outcomes that the user wrote in Python."""
    (timber, volumes), managed = timber_outcomes(settings, periods), bool(settings.regimes)
    declared = [
        Declaration(
            name=ADJACENCY,
            label="Neighbours cut together",
            unit="pairs",
            better=LESS,
            whole=True,
            headline=True,
            always=True,
            needs=("neighbours", "openings"),
            form=lambda inputs: Spatial(
                what="a count that is to be raised",
                most=len(np.asarray(inputs.forest.pairs)),
                costly=False,
                conflict=True,
            ),
        ),
        Declaration(
            name="reserve_mst",
            label="Reserve spanning tree",
            unit="m",
            better=LESS,
            headline=True,
            always=True,
            needs=("coordinates", "reserve"),
            form=partial(_tree, range(RESERVE, RESERVE + 1)),
        ),
        Declaration(
            name="reserve_value",
            label="Reserve value",
            unit="quality-ha",
            better=MORE,
            always=True,
            needs=("reserve", "areas"),
            check=_check_quality,
            form=partial(account_in_all, "reserve_value"),
        ),
        Declaration(
            name="reserve_area",
            label="Reserve area",
            unit="ha",
            better=MORE,
            headline=True,
            always=True,
            needs=("reserve", "areas"),
            form=partial(account_in_all, "reserve_area"),
        ),
        *(
            Declaration(
                name=f"{zone}_area",
                label=f"{zone[:1].upper()}{zone[1:]} area",
                unit="ha",
                better=MORE,
                headline=True,
                always=True,
                form=partial(account_in_all, f"{zone}_area"),
            )
            for zone in dict.fromkeys(settings.regime_zones.values())
            if zone != "reserve"
        ),
        *volumes,
        Declaration(
            name="area_cut",
            label="Area cut",
            unit="ha",
            better=MORE,
            periods=periods,
            always=managed,
            gives_way=True,
            needs=("openings", "areas"),
            form=_area_cut,
        ),
        *_partial_cuts(settings, periods),
        Declaration(
            name="old_forest",
            label="Old forest",
            unit="ha",
            better=MORE,
            periods=periods,
            asked_for=settings.rules.old_forest_age is not None,
            needs=("openings", "areas"),
            form=_old_forest,
        ),
        Declaration(
            name="reserve_patches",
            label="Reserve patches",
            unit="patches",
            better=LESS,
            whole=True,
            needs=("neighbours", "reserve", "areas"),
            form=lambda inputs: Spatial(
                what="a count of patches",
                most=inputs.table.forested.sum(),
                of_the_reserve=True,
                measured_with="largest_reserve_patch",
            ),
        ),
        Declaration(
            name="largest_reserve_patch",
            label="Largest reserve patch",
            unit="ha",
            better=MORE,
            needs=("neighbours", "reserve", "areas"),
            form=lambda inputs: Spatial(
                what="the size of a patch",
                most=_reserve_at_most(inputs),
                of_the_reserve=True,
                measured_with="reserve_patches",
            ),
        ),
        Declaration(
            name="harvest_mst",
            label="Harvest spanning tree",
            unit="m",
            better=LESS,
            periods=periods,
            needs=("coordinates", "openings"),
            form=partial(_tree, range(RESERVE + 1, RESERVE + 1 + periods)),
        ),
        Declaration(
            name=OPENING_EXCESS,
            label="Openings over the limit",
            unit="ha",
            better=LESS,
            needs=("neighbours", "openings", "areas"),
            check=_check_opening_limit,
            form=lambda inputs: Spatial(
                what="the size of openings", most=inputs.forest.area.sum() * periods, conflict=True
            ),
        ),
    ]
    # The user's own indicator takes the name of an outcome that nothing else would have measured.
    own = set(map(fold, settings.all_indicators))
    simulated = settings.schedules is not None
    kept = [one for one in declared if fold(one.name) not in own or _is_spatial(one) or (one.always and not simulated)]
    taken = set(map(fold, (*settings.products, *functions)))
    return timber + [one for one in kept if not (one.gives_way and one.name in taken)]


def _partial_cuts(settings: ProblemSettings, periods: int) -> list[Declaration]:
    """The areas of the cuts that `area_cut` leaves out, where there can be any."""
    area: dict[str, Any] = {"unit": "ha", "better": MORE, "periods": periods}
    found = []
    if any(regime.thinnings for regime in settings.regimes.values()):
        form = partial(account_by_period, "area_thinned")
        found.append(Declaration(name="area_thinned", label="Area thinned", **area, always=True, form=form))
    elif settings.schedules is not None and settings.products:
        area |= {"gives_way": True, "needs": ("openings", "areas")}
        found.append(Declaration(name="area_thinned", label="Area thinned", **area, form=_area_thinned))
    if any(regime.shelterwood for regime in settings.regimes.values()) and AREA_REMOVED not in map(
        fold, settings.indicators
    ):
        area |= {"gives_way": True, "always": True, "form": partial(account_by_period, AREA_REMOVED)}
        found.append(Declaration(name=AREA_REMOVED, label="Area of removal cuts", **area))
    return found


def _area_thinned(inputs: Inputs) -> Total:
    """A simulator's volume that leaves no opening is taken for a thinning."""
    table = inputs.table
    harvested = sum(abs(table.accounts[product_account(name)].amounts) for name in inputs.settings.products) > 0
    return Total((csr_array((harvested > table.opens) * inputs.forest.area[table.stand, None]),))


def _is_spatial(declaration: Declaration) -> bool:
    return bool({"neighbours", "coordinates"} & set(declaration.needs))


def rule_limits(settings: ProblemSettings) -> dict[str, Limit]:
    """The hard limits that the spatial rules stand for."""
    if settings.rules.max_opening is not None:
        return {OPENING_EXCESS: Limit(max=0)}
    return {ADJACENCY: Limit(max=0)} if settings.rules.green_up is not None else {}


def _area_cut(inputs: Inputs) -> Total:
    table = inputs.table
    if "area_cut" in table.accounts:  # not every final cut leaves an opening
        return account_by_period("area_cut", inputs)
    return Total((csr_array(table.opens * table.worked_area(inputs.forest.area)[table.stand, None]),))


def _tree(groups: range, inputs: Inputs) -> Spatial:
    return Spatial(
        what="a spanning tree", most=inputs.longest_tree, tree_groups=groups, of_the_reserve=RESERVE in groups
    )


def _reserve_at_most(inputs: Inputs) -> float:
    table = inputs.table
    return float(inputs.forest.area @ table.by_stand(np.logical_or, table.reserve & table.allowed))


def _old_forest(inputs: Inputs) -> Total:
    forest, table, running = inputs.forest, inputs.table, np.triu(np.ones((inputs.table.calendar.periods,) * 2))
    if "old_forest_changes" in table.accounts:  # the source knows the ages better than its openings tell
        return Total(account_by_period("old_forest_changes", inputs).accounts, running)
    age = need_ages(forest, table.forested, "old_forest")
    return Total((old_forest_changes(table, age, forest.area, old_age(inputs.settings.rules)),), running)


def _check_quality(inputs: Inputs) -> None:
    forest = inputs.forest
    if forest.quality_column is None:
        raise InputError(
            f"{forest.table.name}: has no ages or qualities, needed for reserve_value. "
            "Name a column in forest.columns.age or forest.columns.reserve_quality."
        )
    empty = np.flatnonzero(np.isnan(forest.quality) & inputs.table.forested)
    if len(empty):
        raise forest.table.fault(empty, forest.quality_column, "is empty", "reserve_value needs it. Fill it in.")


def _check_opening_limit(inputs: Inputs) -> None:
    if inputs.settings.rules.max_opening is None:
        raise InputError("opening_excess: needs a limit to exceed. Set max_opening under [rules].")
