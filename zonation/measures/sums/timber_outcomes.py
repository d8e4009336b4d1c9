"""The built-in outcomes that come from the products: volumes and money."""

from functools import partial
from typing import Any

import numpy as np

from zonation.errors import setting_error
from zonation.files.spec import ProblemSettings
from zonation.files.table import fold
from zonation.measures.declaration import MORE, NEITHER, Declaration, Inputs
from zonation.measures.sums.sum_measure import Sum, account_by_period, account_in_all
from zonation.schedules.schedule_table import product_account


def timber_outcomes(settings: ProblemSettings, periods: int) -> tuple[list[Declaration], list[Declaration]]:
    """The outcomes of the products: those always measured, and the rest."""
    if not settings.products:
        return [], []
    volume: dict[str, Any] = {"unit": settings.units.volume, "better": MORE, "periods": periods}
    change: dict[str, Any] = volume | {"better": NEITHER, "periods": periods - 1}
    same, differences = np.eye(periods), np.diff(np.eye(periods), axis=1) if periods else np.eye(0)
    products = list(settings.products)
    always = [
        Declaration(
            name="npv",
            label="Net present value",
            unit=settings.units.money,
            better=MORE,
            headline=True,
            always=True,
            check=_check_prices,
            measure=partial(account_in_all, "npv"),
        )
    ]
    if settings.schedules is not None and "npv" in map(fold, settings.all_indicators):
        always = []  # the simulator's own figure takes its place
    rest = [
        Declaration(name="total_volume", label="Total volume", **volume, measure=partial(_volumes, products, same)),
        Declaration(
            name="harvest_change", label="Change in harvest", **change, measure=partial(_volumes, products, differences)
        ),
    ]
    for name in products:
        own, changing = partial(_volumes, [name], None), partial(_volumes, [name], differences)
        always.append(Declaration(name=name, label=name[:1].upper() + name[1:], **volume, always=True, measure=own))
        rest.append(Declaration(name=f"{name}_change", label=f"Change in {name}", **change, measure=changing))
    managed = bool(settings.regimes)
    cash: dict[str, Any] = volume | {"unit": settings.units.money}
    rest.append(
        Declaration(
            name="growing_stock",
            label="Growing stock",
            **volume,
            always=managed,
            gives_way=True,
            measure=partial(account_by_period, "growing_stock"),
        )
    )
    rest.append(
        Declaration(
            name="cash_flow",
            label="Cash flow",
            **cash,
            always=managed,
            gives_way=True,
            check=_check_prices,
            measure=_cash_flow,
        )
    )
    ending = partial(account_in_all, "ending_inventory")
    rest.append(
        Declaration(
            name="ending_inventory", label="Ending inventory", unit=settings.units.volume, better=MORE, measure=ending
        )
    )
    return always, rest


def _cash_flow(inputs: Inputs) -> Sum:
    growth = (1 + inputs.settings.economics.discount_rate) ** inputs.table.calendar.midpoints
    return Sum(account_by_period("npv", inputs).accounts, np.diag(growth))


def _volumes(products: list[str], combine: np.ndarray | None, inputs: Inputs) -> Sum:
    accounts = tuple(inputs.table.accounts[product_account(name)].amounts for name in products)
    return Sum(accounts, None if combine is None else np.tile(combine, (len(products), 1)))


def _check_prices(inputs: Inputs) -> None:
    settings = inputs.settings
    if not (settings.economics.harvest_cost_per_ha or any(product.price for product in settings.products.values())):
        raise setting_error(
            "npv", "no product has a price. Set `price` under each product, or remove npv and cash_flow."
        )
