"""result.npz: the problem and its result as plain arrays, so that a folder needs nothing outside itself."""

from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.files.atomic import load_arrays, save_arrays, table_as_facts, table_from_facts
from zonation.files.spec import ProblemSettings
from zonation.files.table import Table
from zonation.forest.forest import Forest
from zonation.forest.ground import Ground
from zonation.model.choices import Choices
from zonation.model.measures import OwnOutcome
from zonation.model.objectives import choose_objectives
from zonation.model.problem import Problem
from zonation.results.bound import Bound
from zonation.results.front import Front
from zonation.results.result import Result

FORMAT, FILE = 1, "result.npz"
_FOREST_ARRAYS = ("area", "pairs", "xy", "age", "quality", "native_xy")
_FOREST_FACTS = ("id_column", "volume_per", "age_column", "quality_column", "notes")
_CHOICES = ("value", "volume", "ending", "allowed", "forested")
_TABLES = ("history", "runs", "weight_ranges")


def settings_as_json(problem: Problem) -> dict[str, Any]:
    settings = problem._settings.model_dump(by_alias=True, exclude_none=True)
    for key in {"curves", "lookup"} & set(settings.get("yields", ())):
        source = settings["yields"][key]
        settings["yields"][key] = "a DataFrame" if isinstance(source, pd.DataFrame) else str(source)
    return settings


def store(answer: Result | Front, path: Path) -> None:
    arrays, facts = _pack_problem(answer.problem)
    facts |= {"format": FORMAT, "facts": answer._facts, "columns": answer.problem._columns}
    arrays["values"] = np.atleast_2d(answer._values)
    if isinstance(answer, Front):
        arrays["plans"], facts["objectives"] = answer._plans, answer._objectives.names
    else:
        arrays |= {"plan": answer._plan, "shares": answer.shares, "frequency": answer.reserve_frequency}
        facts["bound"] = answer.lower_bound and asdict(answer.lower_bound)
    for name in _TABLES:
        if (table := getattr(answer, name, None)) is not None:
            facts[name] = table_as_facts(table)
    save_arrays(path, {name: array for name, array in arrays.items() if array is not None}, facts)


def load_result(folder: str | PathLike[str]) -> Result | Front:
    """Open a result folder, wherever it now lies and whatever has become of its inputs."""
    path = Path(folder) / FILE
    if not path.is_file():
        raise InputError(f"{folder}: is not a result folder: it has no {FILE}. Name the folder that a search wrote.")
    arrays, facts = load_arrays(path, "Restore it from a copy, or run the search again.")
    if facts.get("format") != FORMAT:
        raise InputError(f"{folder}: has format {facts.get('format')}, which is newer than this zonation. Upgrade it.")
    problem = _unpack_problem(arrays, facts)
    values = arrays["values"][:, [facts["columns"].index(column) for column in problem._columns]]
    tables = {name: table_from_facts(facts[name]) for name in _TABLES if name in facts}
    if "plans" in arrays:
        objectives = choose_objectives(problem, facts["objectives"])[1]
        return Front(problem, arrays["plans"], values, objectives, facts["facts"], tables.get("history"))
    extras = {"shares": arrays.get("shares"), "reserve_frequency": arrays.get("frequency")}
    bound = facts["bound"] and Bound(**facts["bound"])
    return Result(problem, arrays.get("plan"), values[0], facts["facts"], **tables, **extras, lower_bound=bound)


def _pack_problem(problem: Problem) -> tuple[dict[str, Any], dict[str, Any]]:
    forest = problem.forest
    arrays = {name: getattr(forest, name) for name in _FOREST_ARRAYS}
    arrays |= {name: getattr(problem._choices, name) for name in _CHOICES}
    if forest.shapes is not None:
        import shapely

        shapes = shapely.to_wkb(forest.shapes)
        arrays |= {"shapes": np.frombuffer(b"".join(shapes), np.uint8), "shape_ends": np.cumsum(list(map(len, shapes)))}
    texts = {}
    for place, (name, cells) in enumerate(forest.attributes.items()):
        if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "biufM":
            arrays[f"attribute_{place}"] = cells.to_numpy()
        else:
            texts[name] = ["" if pd.isna(cell) else str(cell) for cell in cells]
    facts = {name: getattr(forest, name) for name in _FOREST_FACTS}
    facts |= {"ids": forest.ids.tolist(), "ground": asdict(forest.ground), "source": Path(forest.table.name).name}
    facts |= {"attributes": list(forest.attributes.columns), "texts": texts}
    own = {name: outcome.periods for name, outcome in problem._own.items()}
    return arrays, {"forest": facts, "settings": settings_as_json(problem), "own": own, "extra": list(problem._extra)}


def _unpack_problem(arrays: dict[str, np.ndarray], facts: dict[str, Any]) -> Problem:
    known, shapes = facts["forest"], None
    if "shapes" in arrays:
        import shapely

        shapes = shapely.from_wkb([part.tobytes() for part in np.split(arrays["shapes"], arrays["shape_ends"][:-1])])
    columns = {
        name: arrays.get(f"attribute_{place}", known["texts"].get(name))
        for place, name in enumerate(known["attributes"])
    }
    table = Table.of(pd.DataFrame(columns, index=range(len(known["ids"]))), known["source"], "feature")
    parts: dict[str, Any] = {name: arrays.get(name) for name in _FOREST_ARRAYS}
    parts |= {name: known[name] for name in _FOREST_FACTS}
    ids = np.array(known["ids"], dtype=object)
    forest = Forest(ids, table=table, shapes=shapes, ground=Ground(**known["ground"]), **parts)
    own = {name: OwnOutcome(None, periods) for name, periods in facts["own"].items()}
    settings, choices = ProblemSettings.model_validate(facts["settings"]), Choices(*(arrays[name] for name in _CHOICES))
    return Problem._of(forest, settings, choices, own, facts["extra"])
