"""A plan's routes and mills as the tables roads.csv and deliveries.csv, and back."""

from pathlib import Path

import numpy as np
import pandas as pd

from zonation.errors import InputError, some
from zonation.files.ids import UNKNOWN, locate
from zonation.files.reader import Reader
from zonation.files.table import Table
from zonation.model.model import Model
from zonation.model.routing import rerouted, traffic_of, with_routes

FILES = ("roads.csv", "deliveries.csv")
_KEYS = (("segment_id", "period"), ("stand_id", "period", "product", "mill"))


def _need_roads(model: Model) -> None:
    if model.schedules.network is None:
        raise InputError("This problem has no roads or mills. Add the tables [roads] and [mills.NAME].")


def road_table(model: Model, plan: np.ndarray) -> pd.DataFrame:
    _need_roads(model)
    traffic = traffic_of(model, plan)
    network = traffic.haulier.network
    period, segment = np.nonzero(traffic.is_open)
    built = traffic.is_built[period, segment]
    columns = {"segment_id": network.segment_ids[segment], "period": period + 1, "built": built}
    columns |= {"volume": traffic.volume[period, segment], "length_km": network.km[segment]}
    return pd.DataFrame(
        columns | {"build_cost": network.build_cost[segment] * built, "upkeep": network.upkeep[segment]}
    )


def delivery_table(model: Model, plan: np.ndarray) -> pd.DataFrame:
    _need_roads(model)
    traffic = traffic_of(model, plan)
    network = traffic.haulier.network
    loads = traffic.haulier.loads
    own = traffic.loads
    columns = {"stand_id": model.forest.ids[loads.stand[own]], "period": loads.period[own] + 1}
    columns |= {"product": network.products[loads.product[own]], "mill": network.mills[traffic.mills]}
    columns |= {"volume": loads.volume[own], "haul_cost": traffic.haul_cost, "revenue": traffic.revenue}
    return pd.DataFrame(columns).sort_values("period", kind="stable", ignore_index=True)


def with_routes_beside(model: Model, plan: np.ndarray, source: object, notes: list[str]) -> np.ndarray:
    """The stands' genes were read from `source`. If that lies in a result folder, its routes and mills go with it."""
    paths = [Path(source).with_name(name) for name in FILES] if isinstance(source, str | Path) else []
    if model.schedules.network is None or not paths or not all(path.is_file() for path in paths):
        return with_routes(model, plan)
    roads, deliveries = (Reader().table(path, keys) for path, keys in zip(paths, _KEYS, strict=True))
    found, misfits = _with_tables(model, plan, roads, deliveries)
    if not misfits:
        notes.append(f"The routes and mills are those of {' and '.join(FILES)} beside the plan.")
        return found
    notes.append(f"{' and '.join(FILES)} don't fit the plan in {some(misfits)}, so its routes and mills were revised.")
    return rerouted(model, found)


def with_routes_of(source: Model, old: np.ndarray, model: Model, plan: np.ndarray) -> tuple[np.ndarray, bool]:
    """Give a plan of one problem the routes and mills of a plan of another, by their names. Do they all exist?"""
    if source.schedules.network is None or model.schedules.network is None:
        return with_routes(model, plan), True
    roads, deliveries = (Table.of(table(source, old), "the plan") for table in (road_table, delivery_table))
    found, misfits = _with_tables(model, plan, roads, deliveries)
    return found, not misfits


def _with_tables(model: Model, plan: np.ndarray, roads: Table, deliveries: Table) -> tuple[np.ndarray, list[str]]:
    """Returns the plan, and where it has had to depart from them."""
    table = model.schedules
    loads = table.loads
    assert loads is not None
    network = loads.network
    periods = table.calendar.periods
    plan = table.padded(plan[: len(model.forest)])
    genes = plan[len(model.forest) :]

    def places(given: Table, **known: np.ndarray) -> tuple[np.ndarray, ...]:
        """Of the rows that name only what this problem has."""
        period = given.numbers(given.need("period", "the plan's routes")).astype(np.int64) - 1
        found = [locate(given.texts(given.need(name, "the plan's routes")), ids) for name, ids in known.items()]
        fits = (period >= 0) & (period < periods) & (np.min(found, axis=0) != UNKNOWN)
        return tuple(part[fits] for part in (period, *found))

    is_open = np.zeros((periods, len(network.km)), bool)
    is_open[places(roads, segment_id=network.segment_ids)] = True
    loads.route_over(genes, is_open)
    *sale, mill = places(deliveries, stand_id=model.forest.ids, product=network.products, mill=network.mills)
    listed = np.full((periods, len(model.forest), len(network.products)), UNKNOWN, np.int32)
    listed[tuple(sale)] = mill
    own = loads.under(table.rows(plan))
    wanted = listed[loads.period[own], loads.stand[own], loads.product[own]]
    loads.send(genes, own, wanted)
    traffic = traffic_of(model, plan)
    stands = model.forest.ids[np.unique(loads.stand[own[traffic.mills != wanted]])]
    segments = network.segment_ids[(traffic.is_open & ~is_open).any(axis=0)]
    return plan, [*(f"stand {name}" for name in stands), *(f"segment {name}" for name in segments)]
