"""What timber is worth: each product's share of a stand, its price less hauling, and the cost of a clear-cut."""

import numpy as np
from scipy.sparse import csr_array

from zonation.errors import Faults, file_error, setting_error
from zonation.files.no_data import no_data_notes
from zonation.files.spec import HECTARES, Economics, Product
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.roads.mill_places import IMPOSSIBLE_MILL, IN_OWN_COORDINATES
from zonation.schedules.schedule_table import Account, Calendar

LARGEST_AMOUNT = 1e100  # its square, times a weight, still fits a float
FAR_MILL = 400  # km; beyond this, the mill's coordinates are probably in another system


def stand_numbers(
    forest: Forest, given: float | str, setting: str, needed: np.ndarray, least: float | None = 0
) -> np.ndarray:
    """An amount for each stand, from a number or from a column that may be empty where it isn't needed."""
    if not isinstance(given, str):
        return np.full(len(forest), float(given))
    values = np.zeros(len(forest))
    column = forest.table.need(given, setting)
    values[needed] = forest.table.take(np.flatnonzero(needed)).numbers(column, least=least)
    forest.notes += no_data_notes(forest.table, column, values)
    return values


def period_numbers(
    forest: Forest,
    given: float | str | list[float],
    setting: str,
    needed: np.ndarray,
    periods: int,
    least: float | None = 0,
) -> np.ndarray:
    """The same with a row for each stand. It has one column or, from a list, one for each period."""
    if not isinstance(given, list):
        return stand_numbers(forest, given, setting, needed, least)[:, None]
    if len(given) != periods:
        raise setting_error(setting, f"lists {len(given)} values for {periods} periods. Give one for each.")
    return np.broadcast_to(np.array(given, dtype=float), (len(forest), periods))


def stand_shares(forest: Forest, given: float | str, setting: str, needed: np.ndarray) -> np.ndarray:
    share = stand_numbers(forest, given, setting, needed)
    if (share > 1).any():
        column, advice = forest.table.need(str(given), ""), "Give shares as fractions, such as 0.6."
        raise forest.table.fault(np.flatnonzero(share > 1), column, "is over 1", advice)
    return share


def volume_basis(forest: Forest) -> np.ndarray:
    """What each stand's volumes and curves are multiplied by."""
    return basis_for(forest, forest.volume_per)


def basis_for(forest: Forest, per: str) -> np.ndarray:
    if per == "stand":
        return np.ones(len(forest)) if forest.share_of_parent is None else forest.share_of_parent
    return forest.area / HECTARES["acres"] if per == "acre" else forest.area


def discounted(cash: csr_array, calendar: Calendar, rate: float) -> Account:
    return Account(csr_array(cash * (1 + rate) ** -calendar.midpoints), by_period=True)


def product_share(forest: Forest, name: str, product: Product) -> np.ndarray:
    chosen = matching(forest.table, product.where, f"products.{name}.where")
    if not chosen.any():
        forest.notes.append(f"products.{name}.where matches no stand, so there is none of that product.")
    return chosen * stand_shares(forest, product.share, f"products.{name}.share", chosen)


def stumpage(
    forest: Forest, name: str, product: Product, economics: Economics, needed: np.ndarray, periods: int
) -> np.ndarray:
    """What a unit of the product earns, as `period_numbers` gives it."""
    price = period_numbers(forest, product.price, f"products.{name}.price", needed, periods, least=None)
    return scaled_prices(forest, price, economics, periods) - haul_cost(forest, name, product, needed, periods)


def scaled_prices(forest: Forest, prices: np.ndarray, economics: Economics, periods: int) -> np.ndarray:
    if economics.price_scale is None:
        return prices
    return prices * period_numbers(forest, economics.price_scale, "economics.price_scale", np.zeros(0), periods)


def haul_cost(forest: Forest, name: str, product: Product, needed: np.ndarray, periods: int) -> np.ndarray:
    rate = period_numbers(forest, product.haul_cost, f"products.{name}.haul_cost", needed, periods)
    return rate * _haul_km(forest, name, product, needed)[:, None]


def harvest_cost(forest: Forest, economics: Economics, needed: np.ndarray, periods: int) -> np.ndarray:
    """For a hectare."""
    return period_numbers(forest, economics.harvest_cost_per_ha, "economics.harvest_cost_per_ha", needed, periods)


def _haul_km(forest: Forest, name: str, product: Product, needed: np.ndarray) -> np.ndarray:
    if product.mill is None:
        return stand_numbers(forest, product.haul_distance or 0, f"products.{name}.haul_distance", needed)
    if forest.xy is None:
        raise setting_error(
            f"products.{name}.mill", "the stands have no coordinates. Add x and y, or use haul_distance."
        )
    km = np.hypot(*(forest.xy - forest.ground.to_metres(np.array([product.mill]))).T) / 1000
    if not km.min() < IMPOSSIBLE_MILL:
        raise setting_error(f"products.{name}.mill", f"is over {IMPOSSIBLE_MILL:,} km away. {IN_OWN_COORDINATES}")
    if km.min() > FAR_MILL:
        forest.notes.append(f"products.{name}.mill is {km.min():,.0f} km from the nearest stand. {IN_OWN_COORDINATES}")
    return km


def refuse_odd_amounts(forest: Forest, forested: np.ndarray, amounts: tuple[np.ndarray, ...], faults: Faults) -> None:
    """Raises these faults with any others that have been found."""
    if not faults.found and not forested.any():
        faults.add(
            file_error(forest.table.name, "no stand has any volume. Check the products' volume, share and where.")
        )
    if not all(np.abs(part).max(initial=0) < LARGEST_AMOUNT for part in amounts):
        faults.add(
            file_error(forest.table.name, "areas, volumes or prices are too large to add up. Check their units.")
        )
    faults.stop()
