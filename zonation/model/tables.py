"""Lay a problem out as the arrays that the kernels read."""

from collections.abc import Collection, Mapping

import numpy as np

from zonation.files.spec import ProblemSettings
from zonation.forest.forest import Forest
from zonation.kernels.space import build_space, row_starts
from zonation.kernels.tables import UNUSED, Graph, Slots, Tables
from zonation.model.choices import Choices
from zonation.model.outcomes import Outcome
from zonation.model.rules import green_up_window, old_periods

Sum = tuple[int, int, float]  # add the value in one slot, times a factor, to another: (to, from, factor)


def build_tables(
    forest: Forest, settings: ProblemSettings, choices: Choices, outcomes: Mapping[str, Outcome]
) -> Tables:
    stands = np.flatnonzero(choices.forested)
    area, window = forest.area[stands], green_up_window(settings)
    pairs = np.empty((0, 2), dtype=np.int64) if forest.pairs is None else forest.pairs
    pairs = (np.cumsum(choices.forested) - 1)[pairs[choices.forested[pairs].all(axis=1)]]
    by_stand = np.argsort(pairs.ravel(), kind="stable")
    choice = np.arange(settings.horizon.periods + 1)
    clash = (np.abs(choice[:, None] - choice) <= window) & (choice[:, None] * choice > 0)
    max_opening = float(settings.rules.max_opening or np.inf)
    age = np.zeros(len(stands)) if forest.age is None else np.nan_to_num(forest.age[stands])
    tables = Tables(
        stands.astype(np.uint32),
        *_layers(forest, settings, choices, outcomes),
        area,
        np.ascontiguousarray(pairs, dtype=np.uint32),
        Graph(row_starts(pairs.ravel(), len(stands)), pairs[:, ::-1].ravel()[by_stand].astype(np.uint32)),
        clash.astype(np.int64),
        window,
        # An oversized stand that may be cut alone fills an opening exactly.
        np.minimum(area, max_opening) if settings.rules.oversized == "alone" else area,
        max_opening,
        *old_periods(age, settings),
        np.empty((0, 2), dtype=np.uint32),
        np.empty(0),
        Slots(*(outcomes[name].start if name in outcomes else UNUSED for name in Slots._fields)),
        build_space(np.empty((0, 2)) if forest.xy is None else forest.xy[stands]),
    )
    return with_sums(tables, _sums(list(settings.products), outcomes))


def with_sums(tables: Tables, sums: list[Sum]) -> Tables:
    """Add outcomes that are weighted sums of others."""
    added = np.array(sums).reshape(-1, 3)
    return tables._replace(
        mix=np.vstack([tables.mix, added[:, :2].astype(np.uint32)]),
        mix_factor=np.append(tables.mix_factor, added[:, 2]),
    )


def measuring_only(tables: Tables, names: Collection[str]) -> Tables:
    """The same tables with the costly outcomes turned off, except these."""
    names = set(names)
    if names & {"reserve_patches", "largest_reserve_patch"}:
        names |= {"reserve_patches", "largest_reserve_patch"}
    return tables._replace(slots=tables.slots._replace(**{name: UNUSED for name in Slots._fields if name not in names}))


def _layers(
    forest: Forest, settings: ProblemSettings, choices: Choices, outcomes: Mapping[str, Outcome]
) -> tuple[np.ndarray, np.ndarray]:
    """A cut yields money and volumes; the reserve uses the same two first layers for its value and area."""
    rows, products = choices.forested, len(settings.products)
    ending = "ending_inventory" in outcomes
    yields = np.zeros((rows.sum(), choices.value.shape[1], 1 + products + ending))
    slots = np.full(yields.shape[1:], outcomes["npv"].start, dtype=np.uint32)
    yields[:, :, 0], yields[:, :, 1 : 1 + products] = choices.value[rows], choices.volume[rows]
    for layer, name in enumerate(settings.products, 1):
        slots[1:, layer] = outcomes[name].slots
    yields[:, 0, 0], yields[:, 0, 1] = np.nan_to_num(forest.area * forest.quality)[rows], forest.area[rows]
    slots[0, :2] = outcomes["reserve_value"].start, outcomes["reserve_area"].start
    if ending:
        yields[:, :, -1], slots[:, -1] = choices.ending[rows], outcomes["ending_inventory"].start
    return yields, slots


def _sums(products: list[str], outcomes: Mapping[str, Outcome]) -> list[Sum]:
    sums: list[Sum] = []
    for product in products:
        first = outcomes[product].start
        if "total_volume" in outcomes:
            sums += [(slot, first + p, 1.0) for p, slot in enumerate(outcomes["total_volume"].slots)]
        for name in ("harvest_change", f"{product}_change"):
            for p, slot in enumerate(outcomes[name].slots if name in outcomes else ()):
                sums += [(slot, first + p + 1, 1.0), (slot, first + p, -1.0)]
    return sums
