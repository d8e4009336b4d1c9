"""A model as plain arrays and JSON, and back."""

from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from zonation.files.spec import ProblemSettings
from zonation.files.table import Table
from zonation.forest.forest import Forest
from zonation.forest.ground import Ground
from zonation.model.assemble import assemble
from zonation.model.model import Model
from zonation.model.outcomes import PythonFunction
from zonation.schedules.schedule_table import Account, Calendar, ScheduleTable
from zonation.schedules.single_cut import SingleCuts

Arrays = dict[str, Any]
Facts = dict[str, Any]
_FOREST_ARRAYS = ("area", "pairs", "xy", "age", "quality", "native_xy")
_FOREST_FACTS = ("id_column", "volume_per", "age_column", "quality_column", "notes")
_SCHEDULE_ARRAYS = ("start", "forested", "allowed", "reserve", "name_code")
_MATRIX_PARTS = ("data", "indices", "indptr")


def settings_as_json(model: Model) -> Facts:
    def name(source: Any) -> str:
        return "a DataFrame" if isinstance(source, pd.DataFrame) else str(source)

    settings = model.settings.model_dump(by_alias=True, exclude_none=True)
    for key in {"curves", "lookup"} & set(settings.get("yields", ())):
        settings["yields"][key] = name(settings["yields"][key])
    if schedules := settings.get("schedules"):
        schedules["table"] = [name(source) for source in schedules["table"]]
        schedules["matrices"] = {key: name(source) for key, source in schedules["matrices"].items()}
    else:
        settings["horizon"]["period_years"] = model.schedules.calendar.period_years
    return {key: value for key, value in settings.items() if value or key != "indicators"}


def pack_model(model: Model) -> tuple[Arrays, Facts]:
    """Single cuts keep the dense arrays of the first release. Any other table is stored as it is."""
    table, (arrays, forest) = model.schedules, _pack_forest(model.forest)
    facts = {"forest": forest, "settings": settings_as_json(model), "extra": list(model.extra)}
    facts["own"] = {name: function.periods for name, function in model.functions.items()}
    if table.selections:
        facts["selections"], arrays["selections"] = list(table.selections), np.array(list(table.selections.values()))
    if table.names is None:
        return arrays | vars(SingleCuts.of(table, model.settings)), facts
    arrays |= {name: getattr(table, name) for name in _SCHEDULE_ARRAYS}
    matrices = [table.opens, *(account.amounts for account in table.accounts.values())]
    for place, matrix in enumerate(matrices):
        arrays |= {f"matrix_{place}_{part}": getattr(matrix, part) for part in _MATRIX_PARTS}
    facts["schedules"] = {
        "names": table.names.tolist(),
        "calendar": asdict(table.calendar) | {"midpoints": table.calendar.midpoints.tolist()},
        "widths": [matrix.shape[1] for matrix in matrices],
        "accounts": {name: account.by_period for name, account in table.accounts.items()},
        "flags": {"has_reserve": table.has_reserve, "has_openings": table.has_openings},
    }
    return arrays, facts


def unpack_model(arrays: Arrays, facts: Facts) -> Model:
    forest, settings = _unpack_forest(arrays, facts["forest"]), ProblemSettings.model_validate(facts["settings"])
    if "schedules" in facts:
        table = _unpack_schedules(arrays, facts["schedules"])
    else:
        table = SingleCuts(**{field.name: arrays[field.name] for field in fields(SingleCuts)}).as_table(
            forest, settings
        )
    table = replace(table, selections=dict(zip(facts.get("selections", ()), arrays.get("selections", ()), strict=True)))
    functions = {name: PythonFunction(None, periods) for name, periods in facts["own"].items()}
    return assemble(forest, table, settings, functions, facts["extra"])


def _unpack_schedules(arrays: Arrays, known: Facts) -> ScheduleTable:
    opens, *amounts = (
        csr_array(
            tuple(arrays[f"matrix_{place}_{part}"] for part in _MATRIX_PARTS), shape=(len(arrays["allowed"]), width)
        )
        for place, width in enumerate(known["widths"])
    )
    calendar = known["calendar"]
    return ScheduleTable(
        **{name: arrays[name] for name in _SCHEDULE_ARRAYS},
        **known["flags"],
        calendar=Calendar(
            midpoints=np.array(calendar["midpoints"]),
            period_years=calendar["period_years"],
            names=tuple(calendar["names"]),
        ),
        opens=opens,
        accounts={
            name: Account(matrix, by_period)
            for (name, by_period), matrix in zip(known["accounts"].items(), amounts, strict=True)
        },
        names=np.array(known["names"], dtype=object),
    )


def _pack_forest(forest: Forest) -> tuple[Arrays, Facts]:
    arrays = {name: getattr(forest, name) for name in _FOREST_ARRAYS}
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
    return arrays, facts


def _unpack_forest(arrays: Arrays, known: Facts) -> Forest:
    shapes = None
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
    return Forest(ids=ids, table=table, shapes=shapes, ground=Ground(**known["ground"]), **parts)
