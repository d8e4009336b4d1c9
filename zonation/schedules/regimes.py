"""The source of schedules that makes them from yield curves: [regimes]."""

from itertools import combinations

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, vstack

from zonation.errors import Faults, InputError, setting_error, suggest
from zonation.files.reader import Reader
from zonation.files.spec import ProblemSettings
from zonation.forest.forest import Forest
from zonation.schedules.economics import (
    discounted,
    product_share,
    refuse_odd_amounts,
    volume_basis,
)
from zonation.schedules.growth import Growth, curve_indicators, even_calendar, indicator_stands, workable_share
from zonation.schedules.regime_rows import RowMaker
from zonation.schedules.regime_stands import RegimeStands, refuse_too_many, regime_stands
from zonation.schedules.sanity_checks import inventory_notes
from zonation.schedules.schedule_table import (
    ZONES,
    Account,
    Labels,
    ScheduleTable,
    reserve_accounts,
)
from zonation.schedules.under_way import curves_in_use, standing_today, tell_the_forest
from zonation.schedules.unprotected import UNCUT


def regime_schedules(
    forest: Forest, settings: ProblemSettings, reader: Reader, outcomes: list[str], faults: Faults
) -> ScheduleTable:
    _check(settings, faults)
    calendar, growth = even_calendar(settings), Growth.read(forest, settings, reader)
    shares = {name: product_share(forest, name, product) for name, product in settings.products.items()}
    most = {column: growth.uncut(curves, calendar.midpoints).max(axis=1) for column, curves in growth.volumes.items()}
    if growth.past is not None:  # a stand that was just felled may have only its older trees to show
        most = {column: np.maximum(volume, growth.past.has("stocking")) for column, volume in most.items()}
    standing = sum(most[product.curve] * shares[name] for name, product in settings.products.items())
    forested = standing * volume_basis(forest) > 0
    refuse_odd_amounts(forest, forested, (*most.values(), forest.area), faults)
    today = standing_today(forest, settings, growth)
    regimes = list[RegimeStands]()
    for name in settings.regimes:
        with faults.gather():
            regimes += filter(None, [regime_stands(forest, settings, name, growth, today, calendar, forested)])
    kept = indicator_stands(forest, settings, faults)
    faults.stop()
    refuse_too_many(forest, settings, regimes, calendar.periods)
    forest.notes += inventory_notes(forest, settings, forested, shares)
    used = curves_in_use(growth, today, [one.regrow for one in regimes])
    of_curves, workable = curve_indicators(settings, growth, outcomes), workable_share(forest, settings, forested)
    maker = RowMaker(
        forest=forest,
        settings=settings,
        calendar=calendar,
        growth=growth,
        today=today,
        forested=forested,
        shares=shares,
        workable=np.ones(len(forest)) if workable is None else workable,
        volumes={column: growth.table.read(used, column) for column in growth.volumes},
        indicators={name: growth.table.read(used, column, least=None) for name, column in of_curves.items()},
        counted={name: kept.pop(name, forested) for name in of_curves},
    )
    parts = [maker.uncut(), *(maker.managed(one) for one in regimes if one.counts.any())]
    order = np.argsort(np.concatenate([part.stand for part in parts]), kind="stable")
    stand = np.concatenate([part.stand for part in parts])[order]
    matrices = {
        key: vstack([part.matrices.pop(key) for part in parts], format="csr")[order] for key in list(parts[0].matrices)
    }
    _share_indices(list(matrices.values()))
    refuse_odd_amounts(forest, forested, (matrices["cash"].data,), faults)
    regime = np.repeat(np.arange(len(parts), dtype=np.uint8), [len(part.stand) for part in parts])[order]
    zones = _zones(settings, [part.regime for part in parts], regime, forested[stand])
    reserve, opens = zones.codes == ZONES.index("reserve"), matrices.pop("opens")
    accounts = {"npv": discounted(matrices.pop("cash"), calendar, settings.economics.discount_rate)}
    accounts["ending_inventory"] = Account(matrices.pop("ending_inventory"))
    accounts |= {key: Account(matrix, by_period=True) for key, matrix in matrices.items()}
    accounts |= {
        f"{zone}_area": Account.single(forest.area[stand] * (zones.codes == code))
        for code, zone in enumerate(zones.texts)
        if zone in settings.regime_zones.values()
    }
    name_code, names = pd.factorize(np.concatenate([part.names for part in parts])[order])
    tell_the_forest(forest, settings, today, growth.past)
    return ScheduleTable(
        start=np.searchsorted(stand, np.arange(len(forest) + 1)),
        forested=forested,
        calendar=calendar,
        allowed=np.ones(len(stand), dtype=bool),
        reserve=reserve,
        opens=opens,
        accounts=accounts | reserve_accounts(forest.area[stand], forest.quality[stand], reserve),
        selections={name: stands[stand] for name, stands in kept.items()},
        workable=workable,
        names=Labels(names, name_code.astype(np.int32)),
        regimes=Labels(np.array([part.regime for part in parts], dtype=object), regime),
        own_zones=zones,
        yield_tables=growth.as_read,
    )


def _share_indices(matrices: list[csr_array]) -> None:
    """Many accounts have their entries in the same places, and those places take a third of the memory."""
    for first, second in combinations(matrices, 2):
        if np.array_equal(first.indptr, second.indptr) and np.array_equal(first.indices, second.indices):
            second.indptr = first.indptr
            second.indices = first.indices


def _check(settings: ProblemSettings, faults: Faults) -> None:
    if settings.yields is None:
        faults.add(setting_error("regimes", "need yield curves to grow the stands on. Add [yields]."))
    for name, product in settings.products.items():
        if product.volume is not None:
            faults.add(
                setting_error(
                    f"products.{name}.volume",
                    "a column can't say what grows back, so regimes take volumes from the curves. "
                    "Remove it. To keep to measured volumes, name their column in yields.scale_to.",
                )
            )
    for name, regime in settings.regimes.items():
        if name.strip().lower() == UNCUT or settings.regime_zones[name].lower() in (UNCUT, "non-forest", ""):
            faults.add(
                setting_error(
                    f"regimes.{name}", "that name or zone is kept for stands that take no regime. Choose another."
                )
            )
        for number, thinning in enumerate(regime.thinnings, 1):
            for key, given in {"price": thinning.price, "mix": thinning.mix}.items():
                for unknown in sorted(set(given if isinstance(given, dict) else ()) - set(settings.products)):
                    advice = suggest(unknown, settings.products)
                    faults.add(
                        setting_error(
                            f"regimes.{name}.thinnings.{number}.{key}", f"there is no product {unknown!r}. {advice}"
                        )
                    )
    if faults.found and settings.yields is None:
        raise InputError(*faults.found)


def _zones(settings: ProblemSettings, names: list[str], regime: np.ndarray, forested: np.ndarray) -> Labels:
    zones = list(dict.fromkeys([*ZONES, *settings.regime_zones.values()]))
    of_regime = np.array([zones.index(settings.regime_zones.get(name, "reserve")) for name in names], np.uint8)
    return Labels(
        np.array(zones, dtype=object), np.where(forested, of_regime[regime], ZONES.index("non-forest")).astype(np.uint8)
    )
