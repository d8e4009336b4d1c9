"""Plans to start a search from, however the user holds them."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, some, warn
from zonation.files.reader import Reader
from zonation.files.spec import Baseline
from zonation.model.carried_plans import carried_over
from zonation.model.model import Model
from zonation.model.plans import allowed_plans, checked_plans, plan_from_table
from zonation.model.routing import with_routes
from zonation.results.records import FrontRecord, PlanRecord
from zonation.results.store import load_record
from zonation.schedules.baseline import PLAN, is_of_other_years, read_old_plan, result_folder
from zonation.schedules.old_plan import moved_stands, nearest_plan


def start_plans(model: Model, given: Any) -> np.ndarray | None:
    """A row for each. `given` is a result folder, a Result, a Front, what `evaluate` takes, or a list of them."""
    if given is None or (isinstance(given, list | tuple) and not given):
        return None
    return allowed_plans(model, _plans(model, given))


def _plans(model: Model, given: Any) -> np.ndarray:
    if isinstance(given, list | tuple) and not all(_is_gene(model, item) for item in given):
        return np.concatenate([_plans(model, item) for item in given])
    if isinstance(given, str | PathLike):
        path = Path(given)
        if path.is_dir() and not (path / PLAN).exists():
            return _plans(model, load_record(path))
        return _from_table(model, path)[None]
    if isinstance(given, pd.DataFrame):
        return _from_table(model, given)[None]
    if isinstance(given, PlanRecord | FrontRecord):
        return _from_result(model, given)
    return np.atleast_2d(checked_plans(model, given, 1))


def _is_gene(model: Model, item: Any) -> bool:
    """Or a schedule's name, rather than a file's."""
    if isinstance(item, str):
        return model.schedules.names is not None and item in model.schedules.names.texts
    return isinstance(item, int | float | np.number)


def _from_table(model: Model, source: Path | pd.DataFrame) -> np.ndarray:
    """By its schedules' names, if they mean the same here. A folder's plan.csv may have been edited."""
    is_file = isinstance(source, Path)
    if isinstance(source, Path) and is_of_other_years(source, model.schedules.calendar):
        plan, notes = _by_years(model, source, True)
    else:
        try:
            plan, notes = plan_from_table(model, source / PLAN if is_file and source.is_dir() else source)
        except InputError as error:
            try:
                plan, notes = _by_years(model, source, isinstance(source, Path) and bool(result_folder(source)))
            except InputError:
                raise error from None
    for note in notes:
        warn(note)
    return plan


def _by_years(model: Model, source: Path | pd.DataFrame, is_a_result: bool) -> tuple[np.ndarray, list[str]]:
    """A result may be of a forest that has since gained or lost stands. In any other table, that is a mistake."""
    table = model.schedules
    notes: list[str] = []
    if isinstance(source, Path) and source.is_dir() and not is_of_other_years(source, table.calendar):
        source = source if table.regimes is None and table.names is not None else source / PLAN
    old = read_old_plan(Baseline(plan=source), model.forest, table, Reader(), notes)
    if notes and not is_a_result:
        raise InputError(*notes)
    plan = nearest_plan(table, old)
    return with_routes(model, plan), notes + _gave_way(model, moved_stands(table, old, plan))


def _from_result(model: Model, answer: PlanRecord | FrontRecord) -> np.ndarray:
    if answer.genes is None:
        raise InputError("start: the LP cuts stands in parts, so it has no plan to start from. Solve the MIP.")
    carried = [carried_over(answer.model, plan, model) for plan in np.atleast_2d(answer.genes)]
    moved = np.logical_or.reduce([one.moved for one in carried])
    for note in [*carried[0].notes, *_gave_way(model, moved)]:
        warn(note)
    return np.array([one.plan for one in carried])


def _gave_way(model: Model, moved: np.ndarray) -> list[str]:
    stands = some(model.forest.ids[moved])
    return [f"The start's actions can't be kept in stand {stands}, so it takes the nearest schedule."] * bool(stands)
