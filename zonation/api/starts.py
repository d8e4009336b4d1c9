"""Plans to start a search from, however the user holds them."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, warn
from zonation.model.model import Model
from zonation.model.plans import allowed_plans, checked_plans, plan_from_table
from zonation.results.records import FrontRecord, PlanRecord
from zonation.results.store import load_record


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
        if path.is_dir() and not (path / "plan.csv").exists():
            return _plans(model, load_record(path))
        plan, notes = plan_from_table(model, path / "plan.csv" if path.is_dir() else path)  # it may have been edited
        for note in notes:
            warn(note)
        return plan[None]
    if isinstance(given, PlanRecord | FrontRecord):
        return _by_name(model, given)
    return np.atleast_2d(checked_plans(model, given, 1))


def _is_gene(model: Model, item: Any) -> bool:
    """Or a schedule's name, rather than a file's."""
    if isinstance(item, str):
        return model.schedules.names is not None and item in model.schedules.names.texts
    return isinstance(item, int | float | np.number)


def _by_name(model: Model, answer: PlanRecord | FrontRecord) -> np.ndarray:
    """Its problem may have had its stands, or their schedules, in another order."""
    if answer.genes is None:
        raise InputError("start: the LP cuts stands in parts, so it has no plan to start from. Solve the MIP.")
    theirs, genes = answer.model.schedules, np.atleast_2d(answer.genes)
    if theirs is model.schedules:
        return genes
    tables = ({"stand_id": answer.model.forest.ids, "schedule": theirs.name_of(rows)} for rows in theirs.rows(genes))
    return np.array([plan_from_table(model, pd.DataFrame(table))[0] for table in tables])
