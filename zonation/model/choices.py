"""The table of what each choice for each stand yields. Economics is worked out here and nowhere else."""

from dataclasses import dataclass

import numpy as np

from zonation.errors import Faults, InputError
from zonation.files.read import Reader
from zonation.files.spec import ProblemSettings, Product
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.forest.read import HECTARES
from zonation.limits import MAX_TABLE_CELLS
from zonation.model.curves import read_curves
from zonation.model.doubts import doubts
from zonation.model.rules import allowed_choices, need_ages


@dataclass(frozen=True)
class Choices:
    """Choice 0 leaves a stand standing, and choice p cuts it in period p."""

    value: np.ndarray  # (stand, choice): discounted net revenue
    volume: np.ndarray  # (stand, choice, product)
    ending: np.ndarray  # (stand, choice): volume standing at the end of the horizon
    allowed: np.ndarray  # (stand, choice)
    forested: np.ndarray


def build_choices(forest: Forest, settings: ProblemSettings, reader: Reader, faults: Faults) -> Choices:
    periods, years = settings.horizon.periods, settings.horizon.period_years
    if len(forest) * periods * (len(settings.products) + 2) > MAX_TABLE_CELLS:
        raise InputError(f"Stands x periods x (products + 2) is over the limit of {MAX_TABLE_CELLS:,}. Use fewer.")
    midpoints = (np.arange(periods) + 0.5) * years
    volume = np.zeros((len(forest), periods + 1, len(settings.products)))
    ending, cash = np.zeros(volume.shape[:2]), np.zeros((len(forest), periods))
    per = {"ha": forest.area, "acre": forest.area / HECTARES["acres"], "stand": np.ones(len(forest))}[forest.volume_per]
    shares: dict[str, np.ndarray] = {}
    grown = left = np.zeros((len(forest), 1))
    with faults.gather():
        if settings.yields is not None:
            grown, left = _grow(forest, settings, reader, midpoints)
    for index, (name, product) in enumerate(settings.products.items()):
        with faults.gather():
            shares[name] = _share(forest, name, product)
            part = (per * shares[name])[:, None]
            if product.volume is not None:
                volume[:, 1:, index] = part * _volume_columns(forest, name, product.volume, periods)
                ending[:, 0] += volume[:, -1, index]
            elif settings.yields is None:
                raise InputError(f"products.{name}: has no `volume`. Name its column, or add [yields] curves.")
            else:
                volume[:, 1:, index] = part * grown
                ending += part * left
        with faults.gather():
            km = _haul_km(forest, name, product, volume[:, :, index].max(axis=1) > 0)
            cash += volume[:, 1:, index] * (product.price - product.haul_cost * km)[:, None]
    forested = volume.max(axis=(1, 2)) > 0
    with faults.gather():
        cost = settings.economics.harvest_cost_per_ha
        per_ha = _numbers(forest, cost, "economics.harvest_cost_per_ha", forested) if isinstance(cost, str) else cost
        cash -= (per_ha * forest.area * forested)[:, None]
    if not faults.found and not forested.any():
        faults.add(f"{forest.table.name}: no stand has any volume. Check the products' volume, share and where.")
    if not (np.isfinite(cash).all() and np.abs(cash).max() < 1e100 and volume.max() < 1e100):
        faults.add(f"{forest.table.name}: areas, volumes or prices are too large to add up. Check their units.")
    faults.stop()
    forest.notes += doubts(forest, settings, forested, shares)
    value = np.column_stack([np.zeros(len(forest)), cash / (1 + settings.economics.discount_rate) ** midpoints])
    return Choices(value, volume, ending * forested[:, None], allowed_choices(forest, settings, forested), forested)


def _grow(forest: Forest, settings: ProblemSettings, reader: Reader, midpoints: np.ndarray) -> tuple[np.ndarray, ...]:
    """Volumes at each period's midpoint, and at the end of the horizon after each choice."""
    assert settings.yields is not None
    curves = read_curves(forest, settings.yields, reader)
    age = need_ages(forest, (curves.of_stand >= 0) & (forest.area > 0), "yield curves")[:, None]
    end = settings.horizon.periods * settings.horizon.period_years
    last_ages = np.column_stack([age + end, np.tile(end - midpoints, (len(forest), 1))])
    return curves.volume(age + midpoints), curves.volume(last_ages)


def _volume_columns(forest: Forest, name: str, volume: str | list[str], periods: int) -> np.ndarray:
    names = [volume] if isinstance(volume, str) else volume
    if not isinstance(volume, str) and len(names) != periods:
        raise InputError(
            f"products.{name}.volume: lists {len(names)} columns for {periods} periods. Give one for each."
        )
    advice = "Fill it in, or set empty_volume = 0 under [forest] if an empty cell means no timber."
    columns = [forest.table.need(column, f"products.{name}.volume") for column in names]
    return np.column_stack(
        [forest.table.numbers(column, empty=forest.empty_volume, least=0, if_empty=advice) for column in columns]
    )


def _share(forest: Forest, name: str, product: Product) -> np.ndarray:
    chosen = matching(forest.table, product.where, f"products.{name}.where")
    if not chosen.any():
        forest.notes.append(f"products.{name}.where matches no stand, so there is none of that product.")
    if not isinstance(product.share, str):
        return chosen * product.share
    share = _numbers(forest, product.share, f"products.{name}.share", chosen)
    if (share > 1).any():
        column = forest.table.need(product.share, "")
        raise forest.table.fault(
            np.flatnonzero(share > 1), column, "is over 1", "Give shares as fractions, such as 0.6."
        )
    return chosen * share


def _haul_km(forest: Forest, name: str, product: Product, needed: np.ndarray) -> np.ndarray:
    if product.haul_distance is not None:
        return _numbers(forest, product.haul_distance, f"products.{name}.haul_distance", needed)
    if product.mill is None:
        return np.zeros(len(forest))
    if forest.xy is None:
        raise InputError(f"products.{name}.mill: the stands have no coordinates. Add x and y, or use haul_distance.")
    km = np.hypot(*(forest.xy - forest.ground.to_metres(np.array([product.mill]))).T) / 1000
    advice = "Give [x, y] in the stands' own coordinates."
    if not km.min() < 2000:
        raise InputError(f"products.{name}.mill: is over 2,000 km away. {advice}")
    if km.min() > 400:
        forest.notes.append(f"products.{name}.mill is {km.min():,.0f} km from the nearest stand. {advice}")
    return km


def _numbers(forest: Forest, name: str, setting: str, needed: np.ndarray) -> np.ndarray:
    """A column of amounts that may be empty where it isn't needed."""
    values = np.zeros(len(forest))
    values[needed] = forest.table.take(np.flatnonzero(needed)).numbers(forest.table.need(name, setting), least=0)
    return values
