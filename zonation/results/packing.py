"""A model as plain arrays and JSON, and back."""

import json
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import bsr_array, csr_array

from zonation.files.attributes import Field
from zonation.files.spec import YIELD_TABLES, ProblemSettings, Rules, Settings, Units
from zonation.files.table import Table
from zonation.forest.forest import Forest
from zonation.forest.ground import Ground
from zonation.measures.protocol import Absent
from zonation.model.assemble import assemble
from zonation.model.model import Model
from zonation.results.stored_checks import check_forest, check_network, check_table
from zonation.roads.network import Network
from zonation.schedules.schedule_table import (
    Account,
    Calendar,
    Features,
    Futures,
    Labels,
    OldPlan,
    ScheduleTable,
    indicator_account,
)
from zonation.schedules.single_cut import SingleCuts

Arrays = dict[str, Any]
Facts = dict[str, Any]
_FOREST_ARRAYS: tuple[str, ...] = (
    "area",
    "pairs",
    "xy",
    "age",
    "quality",
    "native_xy",
    "listed_edges",
    "listed_perimeters",
)
_FOREST_ARRAYS += ("share_of_parent", "spared_age", "years_open")
_LATER_FACTS = ("edges_fault", "empty_volume", "quality_by_age")  # which older results lack
_FOREST_FACTS = ("id_column", "volume_per", "age_column", "quality_column", "notes")
_SCHEDULE_ARRAYS = ("start", "forested", "allowed", "reserve")
_LABELS = ("names", "regimes", "own_zones")
_MATRIX_PARTS = ("data", "indices", "indptr")


def _as_plain(value: Any) -> Any:
    if isinstance(value, Settings):
        return value.model_dump(by_alias=True, exclude_defaults=True)
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return "a DataFrame" if isinstance(value, pd.DataFrame) else str(value)


def settings_as_json(model: Model) -> Facts:
    def name(source: Any) -> str:
        return "a DataFrame" if isinstance(source, pd.DataFrame) else str(source)

    settings = model.settings.model_dump(by_alias=True, exclude_none=True)
    for key in set(YIELD_TABLES) & set(settings.get("yields", ())):
        settings["yields"][key] = name(settings["yields"][key])
    if baseline := settings.get("baseline"):
        baseline["plan"] = name(baseline["plan"])
    if "segments" in settings.get("roads", ()):
        settings["roads"]["segments"] = name(settings["roads"]["segments"])
    for scenario, own in model.settings.scenarios.items():  # with the keys that they remove
        settings["scenarios"][scenario] |= json.loads(json.dumps(own.changes, default=_as_plain))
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
    later |= {"scenarios": {}, "mills": {}}
    return {key: value for key, value in settings.items() if value != later.get(key)}


def pack_model(model: Model) -> tuple[Arrays, Facts]:
    """Single cuts keep the dense arrays of the first release. Any other table is stored as it is."""
    table, (arrays, forest) = model.schedules, _pack_forest(model.forest)
    facts: Facts = {
        "forest": forest,
        "settings": settings_as_json(model),
        "extra": list(model.extra),
        "better": model.better,
    }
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
    if futures := table.futures:
        facts["futures"] = {"names": futures.names, "outcomes": list(futures.amounts)}
        arrays["probability"] = futures.probability
        for place, amounts in enumerate(futures.amounts.values()):
            arrays |= _pack_matrix(f"futures_{place}", amounts)
    if old := table.baseline:
        arrays["baseline"] = old.actions
        facts["baseline"] = {"names": old.names.tolist(), "zones": old.zones.tolist()}
    for name, array in _network_arrays(table.network).items():
        if array.dtype == object:
            facts.setdefault("network", {})[name] = array.tolist()
        else:
            arrays[f"network_{name}"] = array
    for key, cells in table.yield_tables.items():
        columns, facts.setdefault("yield_tables", {})[key] = _pack_cells(cells.attributes(), f"{key}_")
        arrays |= columns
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
        futures=_unpack_futures(arrays, facts["futures"]) if "futures" in facts else None,
        baseline=_unpack_baseline(arrays, facts["baseline"]) if "baseline" in facts else None,
        network=_unpack_network(arrays, facts["network"]) if "network" in facts else None,
        yield_tables={
            key: Table.of(_unpack_cells(arrays, known, f"{key}_"), f"the result's {key}")
            for key, known in facts.get("yield_tables", {}).items()
        },
    )
    check_table(table, len(forest))
    check_network(table, settings)
    sizes = facts.get("own_sizes", {})
    spans = facts.get("own_spans", {})
    own = {name: Absent(name, periods, sizes.get(name, 1.0), spans.get(name)) for name, periods in facts["own"].items()}
    return assemble(forest, table, settings, own, facts["extra"], facts.get("better"))


def _pack_matrix(name: str, matrix: csr_array) -> Arrays:
    return {f"{name}_{part}": getattr(matrix, part) for part in (*_MATRIX_PARTS, "shape")}


def _unpack_futures(arrays: Arrays, known: Facts) -> Futures:
    outcomes = enumerate(known["outcomes"])
    amounts = {name: _unpack_matrix(f"futures_{place}", arrays, bsr_array) for place, name in outcomes}
    return Futures(names=known["names"], probability=arrays["probability"], amounts=amounts)


def _network_arrays(network: Network | None) -> Arrays:
    return {} if network is None else {field.name: getattr(network, field.name) for field in fields(network)}


def _unpack_network(arrays: Arrays, texts: Facts) -> Network:
    own: Arrays = {field.name: arrays.get(f"network_{field.name}") for field in fields(Network)}
    return Network(**own | {name: np.array(cells, dtype=object) for name, cells in texts.items()})


def _unpack_baseline(arrays: Arrays, known: Facts) -> OldPlan:
    return OldPlan(
        actions=arrays["baseline"], **{key: np.array(known[key], dtype=object) for key in ("names", "zones")}
    )


def _unpack_matrix(name: str, arrays: Arrays, kind: Any = csr_array) -> csr_array:
    matrix = kind(tuple(arrays[f"{name}_{part}"] for part in _MATRIX_PARTS), shape=tuple(arrays[f"{name}_shape"]))
    matrix.check_format(full_check=True)
    return matrix


def _pack_forest(forest: Forest) -> tuple[Arrays, Facts]:
    arrays = {name: getattr(forest, name) for name in _FOREST_ARRAYS}
    if forest.shapes is not None:
        import shapely

        shapes = shapely.to_wkb(forest.shapes)
        arrays |= {"shapes": np.frombuffer(b"".join(shapes), np.uint8), "shape_ends": np.cumsum(list(map(len, shapes)))}
    own, facts = _pack_cells(forest.attributes)
    facts |= {name: getattr(forest, name) for name in _FOREST_FACTS}
    facts |= {name: value for name in _LATER_FACTS if (value := getattr(forest, name)) is not None}
    facts |= {"ids": forest.ids.tolist(), "ground": asdict(forest.ground), "source": Path(forest.table.name).name}
    return arrays | own, facts


def _pack_cells(frame: pd.DataFrame, prefix: str = "") -> tuple[Arrays, Facts]:
    arrays: Arrays = {}
    texts = {}
    in_utc = []
    for place, (name, cells) in enumerate(frame.items()):
        field = Field.of(cells)
        if field.values.dtype == object:
            texts[name] = field.values.tolist()
        else:
            arrays |= {f"{prefix}attribute_{place}": field.values, f"{prefix}nulls_{place}": field.nulls}
            in_utc += [name] * field.utc
    return arrays, {"attributes": list(frame.columns), "texts": texts, "in_utc": in_utc}


def _unpack_cells(arrays: Arrays, known: Facts, prefix: str = "") -> pd.DataFrame:
    columns = {}
    for place, name in enumerate(known["attributes"]):
        texts = known["texts"].get(name)
        values = arrays[f"{prefix}attribute_{place}"] if texts is None else np.array(texts, dtype=object)
        columns[name] = Field(values, arrays.get(f"{prefix}nulls_{place}"), name in known.get("in_utc", ())).column()
    return pd.DataFrame(columns, index=range(len(known["ids"])) if "ids" in known else None)


def _unpack_forest(arrays: Arrays, known: Facts) -> Forest:
    shapes = None
    if "shapes" in arrays:
        import shapely

        shapes = shapely.from_wkb([part.tobytes() for part in np.split(arrays["shapes"], arrays["shape_ends"][:-1])])
    table = Table.of(_unpack_cells(arrays, known), known["source"], "feature")
    parts: dict[str, Any] = {name: arrays.get(name) for name in _FOREST_ARRAYS}
    parts |= {name: known[name] for name in _FOREST_FACTS} | {name: known.get(name) for name in _LATER_FACTS}
    ids = np.array(known["ids"], dtype=object)
    return Forest(ids=ids, table=table, shapes=shapes, ground=Ground(**known["ground"]), **parts)
