"""The source of schedules that a Marxan project is: each planning unit is in the reserve, or out."""

from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, csr_array

from zonation.errors import Faults, setting_error, some
from zonation.files.marxan_tables import LOCKED_IN, LOCKED_OUT, Project, read_project
from zonation.files.reader import Reader
from zonation.files.spec import Goal, Limit, Lock, ProblemSettings
from zonation.files.table import fold
from zonation.forest.forest import Forest
from zonation.forest.planning_units import planning_units
from zonation.schedules.growth import indicator_stands
from zonation.schedules.schedule_table import (
    ZONES,
    Account,
    Calendar,
    Features,
    Labels,
    ScheduleTable,
    reserve_accounts,
)

COST, BOUNDARY = "cost", "reserve_boundary"
AVAILABLE, RESERVE = "available", "reserve"  # the genes 0 and 1, as in Marxan's solutions
# Columns of the result files, and the name of all features together.
_TAKEN = ("penalty", "violation", "feasible", "plan_id", "generation", "seconds", "seed", "run", "weight", "features")


def marxan_schedules(
    layer: Forest | None, settings: ProblemSettings, reader: Reader, outcomes: list[str], faults: Faults
) -> tuple[Forest, ScheduleTable, ProblemSettings]:
    """The settings come back with the project's goals, targets and locks. `outcomes` are names that are taken."""
    given = settings.marxan
    assert given is not None
    _refuse_timber(settings)
    encoding = given.encoding or reader.encoding
    reader = replace(reader, encoding=encoding, decimal=given.decimal or reader.decimal, section="marxan")
    project = read_project(reader.path(given.input), reader)
    faults.stop()
    forest = planning_units(project, layer)
    names = _feature_names(project, [*outcomes, *_TAKEN], forest.notes)
    selections = {name: kept.repeat(2) for name, kept in indicator_stands(forest, settings, faults).items()}
    faults.stop()
    table = replace(_table(project, forest, names), selections=selections)
    return forest, table, _as_stated(project, forest, names, settings)


def _refuse_timber(settings: ProblemSettings) -> None:
    given = settings.model_dump(exclude_defaults=True)
    rules = [f"rules.{key}" for key in given.get("rules", ()) if key != "edge_width"]
    keys = [key for key in ("schedules", "products", "yields", "regimes", "horizon", "economics") if given.get(key)]
    if keys or rules:
        raise setting_error(some(keys + rules), "plays no part beside [marxan], which has no cuts. Remove one of them.")


def _feature_names(project: Project, taken: list[str], notes: list[str]) -> list[str]:
    """A feature goes by its name, unless it has none, or one that another outcome has."""
    given = [fold(name) for name in project.feature_names]
    usual = [f"feature_{one}" for one in project.feature_ids]
    uses = Counter(name + end for name in (*given, *map(fold, taken)) for end in ("", "_sum", "_deviation"))
    uses.update(fold(spare) for spare, name in zip(usual, given, strict=True) if fold(spare) != name)
    clashes = [bool(name) and uses[name] > 1 for name in given]
    if any(clashes):
        which = some(dict.fromkeys(project.feature_names[clashes]))
        notes.append(f"Two outcomes can't have one name, so these features go by their ids, as feature_ID: {which}.")
    return [
        spare if clash or not name else name
        for name, spare, clash in zip(project.feature_names, usual, clashes, strict=True)
    ]


def _table(project: Project, forest: Forest, names: list[str]) -> ScheduleTable:
    count = len(forest)
    genes = np.tile(np.arange(2, dtype=np.uint8), count)
    reserve = genes > 0
    held = project.amounts
    amounts = csc_array((held.data, 2 * held.indices + 1, held.indptr), shape=(2 * count, len(names)))
    accounts = {COST: Account.single(project.cost.repeat(2) * reserve)}
    if forest.has_area:
        quality = forest.quality.repeat(2) if forest.quality_column else None
        accounts |= reserve_accounts(forest.area.repeat(2), quality, reserve)
    return ScheduleTable(
        start=2 * np.arange(count + 1),
        forested=np.ones(count, bool),
        calendar=Calendar(midpoints=np.empty(0), period_years=None),
        allowed=np.ones(2 * count, bool),
        reserve=reserve,
        opens=csr_array((2 * count, 0), dtype=bool),
        accounts=accounts,
        features=Features(names, amounts),
        has_openings=False,
        names=Labels(np.array([AVAILABLE, RESERVE], dtype=object), genes),
        own_zones=Labels(np.array([AVAILABLE, *ZONES[1:]], dtype=object), genes),
    )


def _as_stated(project: Project, forest: Forest, names: list[str], settings: ProblemSettings) -> ProblemSettings:
    """A goal or limit in the problem file takes the place of the project's own on that outcome."""
    assert settings.marxan is not None
    goals = {COST: Goal(minimize=1)}
    if project.boundaries is not None:
        goals[BOUNDARY] = Goal(minimize=project.blm)
    elif project.blm:
        forest.notes.append("The project has no file of boundaries, so BLM plays no part, as in Marxan.")
    softened = {fold(name) for name, goal in settings.goals.items() if goal.target is not None}
    limits = {
        name: Limit(min=target, when_possible=settings.marxan.when_possible or None)
        for name, target in zip(names, project.targets.tolist(), strict=True)
        if target > 0
    }
    locks = {
        LOCKED_IN: Lock(to="reserve", where={"status": LOCKED_IN}),
        LOCKED_OUT: Lock(schedule=AVAILABLE, where={"status": LOCKED_OUT}),
    }
    replaced = softened | set(map(fold, settings.constraints))
    update = {
        "goals": {name: goal for name, goal in goals.items() if name not in map(fold, settings.goals)} | settings.goals,
        "constraints": {name: limit for name, limit in limits.items() if not {fold(name), Features.FAMILY} & replaced}
        | settings.constraints,
        "locks": [*settings.locks, *(lock for status, lock in locks.items() if status in project.status)],
    }
    return settings.model_copy(update=update)
