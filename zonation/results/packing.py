"""A model as plain arrays and JSON, and back."""

from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from zonation.files.attributes import Field
from zonation.files.spec import ProblemSettings, Rules, Units
from zonation.files.table import Table
from zonation.forest.forest import Forest
from zonation.forest.ground import Ground
from zonation.measures.protocol import Absent
from zonation.model.assemble import assemble
from zonation.model.model import Model
from zonation.results.stored_checks import check_forest, check_table
from zonation.schedules.schedule_table import Account, Calendar, Features, Labels, ScheduleTable, indicator_account
from zonation.schedules.single_cut import SingleCuts

Arrays = dict[str, Any]
Facts = dict[str, Any]
_FOREST_ARRAYS = ("area", "pairs", "xy", "age", "quality", "native_xy", "listed_edges", "listed_perimeters")
_FOREST_FACTS = ("id_column", "volume_per", "age_column", "quality_column", "notes")
_SCHEDULE_ARRAYS = ("start", "forested", "allowed", "reserve")
_LABELS = ("names", "regimes", "own_zones")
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
    elif model.settings.marxan is None:
        settings["horizon"]["period_years"] = model.schedules.calendar.period_years
    # Keys that came after the first release are written only where they are used, so that it can read the rest.
    settings["rules"] = {
        key: value for key, value in settings["rules"].items() if key == "oversized" or value != getattr(Rules(), key)
    }
    if model.settings.units.area == Units().area:
        del settings["units"]["area"]
    settings["report"] = model.settings.report.model_dump(exclude_defaults=True)
    later = {"indicators": {}, "regimes": {}, "units": Units().model_dump(exclude={"area"}), "report": {}}
    return {key: value for key, value in settings.items() if value != later.get(key)}


def pack_model(model: Model) -> tuple[Arrays, Facts]:
    """Single cuts keep the dense arrays of the first release. Any other table is stored as it is."""
    table, (arrays, forest) = model.schedules, _pack_forest(model.forest)
    facts = {"forest": forest, "settings": settings_as_json(model), "extra": list(model.extra), "better": model.better}
    own = [model.outcomes[name] for name in model.own]
    facts["own"] = {one.name: one.periods for one in own}
    facts["own_sizes"] = {one.name: one.magnitude.size for one in own}
    facts["own_spans"] = {one.name: one.spans.tolist() for one in own if np.isfinite(one.spans).all()}
    arrays |= {"cutover": table.cutover, "workable": table.workable, "unlocked": table.unlocked}
    if table.selections:
        facts["selections"], arrays["selections"] = list(table.selections), np.array(list(table.selections.values()))
    facts["chosen_periods"] = table.chosen_periods
    if table.groups:
        facts["groups"] = {name: one.texts.tolist() for name, one in table.groups.items()}
        arrays["groups"] = np.array([one.codes for one in table.groups.values()])
    if table.features:
        facts["features"] = table.features.names
        arrays |= _pack_matrix("features", table.features.amounts.T)
    accounts = table.accounts
    if table.names is None:
        arrays |= vars(SingleCuts.of(table, model.settings))
        accounts = {
            name: accounts[name] for name in map(indicator_account, model.settings.indicators) if name in accounts
        }
    else:
        arrays |= {name: getattr(table, name) for name in _SCHEDULE_ARRAYS} | _pack_matrix("opens", table.opens)
        labels = {name: one for name in _LABELS if (one := getattr(table, name))}
        arrays |= {f"{name}_codes": one.codes for name, one in labels.items()}
        facts["schedules"] = {
            "labels": {name: one.texts.tolist() for name, one in labels.items()},
            "calendar": asdict(table.calendar) | {"midpoints": table.calendar.midpoints.tolist()},
            "flags": {"has_reserve": table.has_reserve, "has_openings": table.has_openings},
        }
    for place, account in enumerate(accounts.values()):
        arrays |= _pack_matrix(f"account_{place}", account.amounts)
    return arrays, facts | {"accounts": {name: account.by_period for name, account in accounts.items()}}


def unpack_model(arrays: Arrays, facts: Facts) -> Model:
    forest, settings = _unpack_forest(arrays, facts["forest"]), ProblemSettings.model_validate(facts["settings"])
    check_forest(forest)
    if known := facts.get("schedules"):
        calendar = known["calendar"] | {
            "midpoints": np.array(known["calendar"]["midpoints"]),
            "names": tuple(known["calendar"]["names"]),
        }
        labels: dict[str, Any] = {
            name: Labels(np.array(texts, dtype=object), arrays[f"{name}_codes"])
            for name, texts in known["labels"].items()
        }
        table = ScheduleTable(
            **{name: arrays[name] for name in _SCHEDULE_ARRAYS},
            **labels,
            **known["flags"],
            calendar=Calendar(**calendar),
            opens=_unpack_matrix("opens", arrays),
            accounts={},
        )
    else:
        given = {field.name: arrays[field.name] for field in fields(SingleCuts) if field.name in arrays}
        table = SingleCuts(**given).as_table(forest, settings)
    accounts = {
        name: Account(_unpack_matrix(f"account_{place}", arrays), by_period)
        for place, (name, by_period) in enumerate(facts.get("accounts", {}).items())
    }
    table = replace(
        table,
        accounts=table.accounts | accounts,
        selections=dict(zip(facts.get("selections", ()), arrays.get("selections", ()), strict=True)),
        chosen_periods=facts.get("chosen_periods", {}),
        groups={
            name: Labels(np.array(texts, dtype=object), codes)
            for (name, texts), codes in zip(facts.get("groups", {}).items(), arrays.get("groups", ()), strict=True)
        },
        features=Features(facts["features"], _unpack_matrix("features", arrays).T) if "features" in facts else None,
        cutover=arrays.get("cutover"),
        workable=arrays.get("workable"),
        unlocked=arrays.get("unlocked"),
    )
    check_table(table, len(forest))
    sizes = facts.get("own_sizes", {})
    spans = facts.get("own_spans", {})
    own = {name: Absent(name, periods, sizes.get(name, 1.0), spans.get(name)) for name, periods in facts["own"].items()}
    return assemble(forest, table, settings, own, facts["extra"], facts.get("better"))


def _pack_matrix(name: str, matrix: csr_array) -> Arrays:
    return {f"{name}_{part}": getattr(matrix, part) for part in (*_MATRIX_PARTS, "shape")}


def _unpack_matrix(name: str, arrays: Arrays) -> csr_array:
    matrix = csr_array(tuple(arrays[f"{name}_{part}"] for part in _MATRIX_PARTS), shape=tuple(arrays[f"{name}_shape"]))
    matrix.check_format(full_check=True)
    return matrix


def _pack_forest(forest: Forest) -> tuple[Arrays, Facts]:
    arrays = {name: getattr(forest, name) for name in _FOREST_ARRAYS}
    if forest.shapes is not None:
        import shapely

        shapes = shapely.to_wkb(forest.shapes)
        arrays |= {"shapes": np.frombuffer(b"".join(shapes), np.uint8), "shape_ends": np.cumsum(list(map(len, shapes)))}
    texts, in_utc = {}, []
    for place, (name, cells) in enumerate(forest.attributes.items()):
        field = Field.of(cells)
        if field.values.dtype == object:
            texts[name] = field.values.tolist()
        else:
            arrays |= {f"attribute_{place}": field.values, f"nulls_{place}": field.nulls}
            in_utc += [name] * field.utc
    facts = {name: getattr(forest, name) for name in _FOREST_FACTS}
    facts |= {"edges_fault": forest.edges_fault} if forest.edges_fault else {}
    facts |= {"ids": forest.ids.tolist(), "ground": asdict(forest.ground), "source": Path(forest.table.name).name}
    facts |= {"attributes": list(forest.attributes.columns), "texts": texts, "in_utc": in_utc}
    return arrays, facts


def _unpack_forest(arrays: Arrays, known: Facts) -> Forest:
    shapes = None
    if "shapes" in arrays:
        import shapely

        shapes = shapely.from_wkb([part.tobytes() for part in np.split(arrays["shapes"], arrays["shape_ends"][:-1])])
    columns = {
        name: Field(
            np.array(known["texts"][name], dtype=object) if name in known["texts"] else arrays[f"attribute_{place}"],
            arrays.get(f"nulls_{place}"),
            name in known.get("in_utc", ()),
        ).column()
        for place, name in enumerate(known["attributes"])
    }
    table = Table.of(pd.DataFrame(columns, index=range(len(known["ids"]))), known["source"], "feature")
    parts: dict[str, Any] = {name: arrays.get(name) for name in _FOREST_ARRAYS}
    parts |= {name: known[name] for name in _FOREST_FACTS} | {"edges_fault": known.get("edges_fault")}
    ids = np.array(known["ids"], dtype=object)
    return Forest(ids=ids, table=table, shapes=shapes, ground=Ground(**known["ground"]), **parts)
