"""The built-in outcomes. Each is declared here and nowhere else."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from zonation.errors import InputError
from zonation.files.spec import Limit, ProblemSettings
from zonation.files.table import fold
from zonation.forest.forest import Forest
from zonation.kernels.layout import RESERVE
from zonation.model.outcomes import LESS, MORE, NEITHER, Form, Heading, Spatial, Total
from zonation.schedules.ages import need_ages, old_forest_changes
from zonation.schedules.rules import SAY_OPENS, SAY_RESERVE
from zonation.schedules.schedule_table import ScheduleTable, product_account

OLD_FOREST_AGE = 120.0
# The two outcomes that planning rules are limits on.
ADJACENCY, OPENING_EXCESS = "adjacency", "opening_excess"


@dataclass(frozen=True)
class Inputs:
    """What outcomes are made from."""

    forest: Forest
    table: ScheduleTable
    settings: ProblemSettings

    def need(self, name: str, *needs: str) -> None:
        forest, table = self.forest, self.table
        known = {
            "neighbours": (forest.pairs is not None, "Give polygons, or a neighbour table as forest.adjacency."),
            "coordinates": (forest.xy is not None, "Give polygons, or x and y columns."),
            "areas": (forest.has_area, "Give polygons, or name them in schedules.columns.area."),
            "reserve": (table.has_reserve, SAY_RESERVE),
            "openings": (table.has_openings, SAY_OPENS),
        }
        for need in needs:
            if not known[need][0]:
                raise InputError(f"{forest.table.name}: has no {need}, needed for {name}. {known[need][1]}")

    @property
    def longest_tree(self) -> float:
        """No link is longer than the map's diagonal."""
        xy = np.zeros((1, 2)) if self.forest.xy is None else self.forest.xy
        return float(np.hypot(*np.ptp(xy, axis=0)) * (self.table.forested.sum() - 1))


@dataclass(frozen=True, kw_only=True)
class Declaration(Heading):
    form: Callable[[Inputs], Form]
    needs: tuple[str, ...] = ()  # as Inputs.need knows them
    always: bool = False  # measured wherever the inputs allow, and not only where a goal, limit or objective uses it
    asked_for: bool = False  # by a setting of its own, which counts as a use
    check: Callable[[Inputs], None] | None = None  # what more it takes to be used

    def build(self, inputs: Inputs, used: bool) -> Form:
        inputs.need(self.name, *self.needs)
        if self.periods == 0:
            raise InputError(f"{self.name}: needs two periods or more. Remove it, or lengthen the horizon.")
        if used and self.check:
            self.check(inputs)
        return self.form(inputs)


def catalogue(settings: ProblemSettings, periods: int) -> list[Declaration]:
    timber, volumes = _timber(settings, periods)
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
            form=partial(_account, "reserve_value"),
        ),
        Declaration(
            name="reserve_area",
            label="Reserve area",
            unit="ha",
            better=MORE,
            headline=True,
            always=True,
            needs=("reserve", "areas"),
            form=partial(_account, "reserve_area"),
        ),
        *volumes,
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
                what="a count of patches", most=inputs.table.forested.sum(), measured_with="largest_reserve_patch"
            ),
        ),
        Declaration(
            name="largest_reserve_patch",
            label="Largest reserve patch",
            unit="ha",
            better=MORE,
            needs=("neighbours", "reserve", "areas"),
            form=lambda inputs: Spatial(
                what="the size of a patch", most=_reserve_at_most(inputs), measured_with="reserve_patches"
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
    return timber + kept


def _is_spatial(declaration: Declaration) -> bool:
    return bool({"neighbours", "coordinates"} & set(declaration.needs))


def _timber(settings: ProblemSettings, periods: int) -> tuple[list[Declaration], list[Declaration]]:
    """The outcomes of the products: those always measured, and the rest."""
    if not settings.products:
        return [], []
    volume: dict[str, Any] = {"unit": "m³", "better": MORE, "periods": periods}
    change: dict[str, Any] = volume | {"better": NEITHER, "periods": periods - 1}
    same, differences = np.eye(periods), np.diff(np.eye(periods), axis=1) if periods else np.eye(0)
    products = list(settings.products)
    always = [
        Declaration(
            name="npv",
            label="Net present value",
            unit="$",
            better=MORE,
            headline=True,
            always=True,
            check=_check_prices,
            form=partial(_account, "npv"),
        )
    ]
    if settings.schedules is not None and "npv" in map(fold, settings.all_indicators):
        always = []  # the simulator's own figure takes its place
    rest = [
        Declaration(name="total_volume", label="Total volume", **volume, form=partial(_volumes, products, same)),
        Declaration(
            name="harvest_change", label="Change in harvest", **change, form=partial(_volumes, products, differences)
        ),
    ]
    for name in products:
        own, changing = partial(_volumes, [name], None), partial(_volumes, [name], differences)
        always.append(Declaration(name=name, label=name[:1].upper() + name[1:], **volume, always=True, form=own))
        rest.append(Declaration(name=f"{name}_change", label=f"Change in {name}", **change, form=changing))
    ending = partial(_account, "ending_inventory")
    rest.append(Declaration(name="ending_inventory", label="Ending inventory", unit="m³", better=MORE, form=ending))
    return always, rest


def rule_limits(settings: ProblemSettings) -> dict[str, Limit]:
    """The hard limits that the spatial rules stand for."""
    if settings.rules.max_opening is not None:
        return {OPENING_EXCESS: Limit(max=0)}
    return {ADJACENCY: Limit(max=0)} if settings.rules.green_up is not None else {}


def _account(name: str, inputs: Inputs) -> Total:
    if name not in inputs.table.accounts:
        raise InputError(f"{name}: can't be worked out from [schedules]. Make it an indicator of one of their columns.")
    amounts = inputs.table.accounts[name].amounts
    return Total((amounts,), np.ones((amounts.shape[1], 1)) if amounts.shape[1] > 1 else None)


def _volumes(products: list[str], combine: np.ndarray | None, inputs: Inputs) -> Total:
    accounts = tuple(inputs.table.accounts[product_account(name)].amounts for name in products)
    return Total(accounts, None if combine is None else np.tile(combine, (len(products), 1)))


def _tree(groups: range, inputs: Inputs) -> Spatial:
    return Spatial(what="a spanning tree", most=inputs.longest_tree, tree_groups=groups)


def _reserve_at_most(inputs: Inputs) -> float:
    table = inputs.table
    return float(inputs.forest.area @ table.by_stand(np.logical_or, table.reserve & table.allowed))


def _old_forest(inputs: Inputs) -> Total:
    forest, table, old = inputs.forest, inputs.table, inputs.settings.rules.old_forest_age
    age = need_ages(forest, table.forested, "old_forest")
    changes = old_forest_changes(table, age, forest.area, OLD_FOREST_AGE if old is None else old)
    return Total((changes,), np.triu(np.ones((table.calendar.periods,) * 2)))


def _check_prices(inputs: Inputs) -> None:
    settings = inputs.settings
    if not (settings.economics.harvest_cost_per_ha or any(product.price for product in settings.products.values())):
        raise InputError("npv: no product has a price. Set `price` under each product, or remove npv.")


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
