"""The patches of a plan's reserve, with their areas, cores and shapes."""

import numpy as np
import pandas as pd

from zonation.forest.borders import Borders, lengths_by_stand
from zonation.model.model import Model
from zonation.model.outcomes import Outcome
from zonation.results.stand_table import area_columns
from zonation.schedules.stand_map import label_patches

NO_PATCH = 0


def shapes_shown(model: Model) -> list[Outcome]:
    """An edge width measures the reserve's core too, which is beside the point where only old forest has a shape."""
    shapes = [one for one in model.outcomes.values() if one.measure.lists_patches or one.measure.core]
    named = {*model.settings.goals, *model.settings.constraints, *model.extra}
    others = [one for one in shapes if not one.measure.lists_patches]
    is_of_the_reserve = not others or any(one.name in named and one.measure.lists_patches for one in shapes)
    return shapes if is_of_the_reserve else others


def lists_patches(model: Model) -> bool:
    """Whether the problem is about the shape of its reserve."""
    return model.forest.pairs is not None and any(one.measure.lists_patches for one in shapes_shown(model))


def patch_numbers(model: Model, plan: np.ndarray) -> np.ndarray:
    """By stand. Patches are counted from 1, the largest first."""
    table = model.schedules
    on_map = model.stands.map
    inside = (table.reserve[table.rows(plan)] & table.forested)[on_map.stands]
    patch = np.unique(label_patches(on_map, inside)[inside], return_inverse=True)[1]
    sizes = np.bincount(patch, on_map.area[inside] if model.forest.has_area else None)
    numbers = np.full(len(plan), NO_PATCH)
    numbers[on_map.stands[inside]] = 1 + np.argsort(np.argsort(-sizes, kind="stable"))[patch]
    return numbers


def patch_columns(model: Model, plan: np.ndarray) -> dict[str, np.ndarray]:
    """Those that the forest has the facts for. `stand` is the place of a patch's largest, and areas are in hectares."""
    forest = model.forest
    numbers = patch_numbers(model, plan)
    inside = numbers != NO_PATCH

    def total(by_stand: np.ndarray) -> np.ndarray:
        return np.bincount(numbers[inside], by_stand[inside], numbers.max() + 1)[1:]

    stands = np.flatnonzero(inside)
    stands = stands[np.argsort(-forest.area[stands], kind="stable")]
    found = {"stand": stands[np.unique(numbers[stands], return_index=True)[1]], "stands": total(inside).astype(int)}
    if forest.has_area:
        found["area"] = total(forest.area)
    if forest.shapes is not None and (width := model.settings.rules.edge_width):
        found["core"] = total(model.stands.pieces(width).core(inside))
    if not forest.edges_fault and forest.perimeters is not None:
        found["boundary"] = total(_exposed(forest.borders, inside))
    if forest.shapes is not None:  # a table's lengths may be in any unit
        circle = 2 * np.sqrt(np.pi * 1e4 * found["area"])
        edge = total(_exposed(forest.drawn_borders, inside))
        found["shape"] = np.divide(edge, circle, out=np.full(len(edge), np.nan), where=circle > 0)
    return found


def _exposed(borders: Borders, inside: np.ndarray) -> np.ndarray:
    """By stand: the part of its perimeter that it shares with none of those inside."""
    shared = borders.shared * inside[borders.pairs].all(axis=1)
    return borders.perimeters - lengths_by_stand(borders.pairs, shared, len(inside))


def patch_table(model: Model, plan: np.ndarray) -> pd.DataFrame:
    found = patch_columns(model, plan)
    stand = found.pop("stand")
    columns = {"patch": np.arange(len(stand)) + 1, "largest_stand": model.forest.ids[stand]}
    for name, values in found.items():
        columns |= area_columns(name, values, model.settings.units) if name in ("area", "core") else {name: values}
    return pd.DataFrame(columns)
