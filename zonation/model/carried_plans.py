"""One problem's plan as a plan of another, which may have other stands, schedules or years."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.model.model import Model
from zonation.model.plans import stand_genes
from zonation.model.road_tables import with_routes_of
from zonation.model.routing import rerouted, with_routes
from zonation.schedules.baseline import is_same
from zonation.schedules.old_plan import dated, laid_on, moved_stands, nearest_plan


@dataclass(frozen=True, kw_only=True)
class Carried:
    plan: np.ndarray
    moved: np.ndarray  # by stand: whether it had to take other actions
    notes: list[str]


def by_name(source: Model, plan: np.ndarray, model: Model) -> np.ndarray | None:
    """The very same plan, or None if the other model lacks some of its stands, schedules, roads or mills."""
    found, is_whole = _by_name(source, plan, model)
    return found if is_whole else None


def _by_name(source: Model, plan: np.ndarray, model: Model) -> tuple[np.ndarray | None, bool]:
    """None if `evaluate` would refuse the plan's table. Does it keep its routes and mills too?"""
    theirs = source.schedules
    table = model.schedules
    if theirs is table or (table.network is not None and theirs.network is table.network):
        return plan, True
    if np.array_equal(source.forest.ids, model.forest.ids) and theirs.has_the_rows_of(table):
        return with_routes_of(source, plan, model, plan[: len(model.forest)] * table.forested)
    rows = theirs.rows(plan)
    cells = {"stand_id": source.forest.ids, "schedule": theirs.name_of(rows), "period": theirs.first_opening[rows]}
    try:
        return with_routes_of(source, plan, model, stand_genes(model, pd.DataFrame(cells))[0])
    except InputError:
        return None, False


def carried_over(source: Model, plan: np.ndarray, model: Model) -> Carried:
    """By the schedules' names if they all mean the same, or else by the nearest schedules that are allowed."""
    table = model.schedules
    is_of_these_years = is_same(source.schedules.calendar, table.calendar)
    same, is_whole = _by_name(source, plan, model) if is_of_these_years else (None, False)
    if same is not None:
        return Carried(
            plan=same if is_whole else rerouted(model, same), moved=np.zeros(len(model.forest), bool), notes=[]
        )
    notes: list[str] = []
    old = laid_on(dated(source.forest, source.schedules, plan), model.forest, table, notes)
    nearest = nearest_plan(table, old)
    return Carried(plan=with_routes(model, nearest), moved=moved_stands(table, old, nearest), notes=notes)
