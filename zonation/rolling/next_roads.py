"""The roads some years on, as a table of segments in which those that the plan has built by then exist."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from zonation.files.table import fold
from zonation.model.routing import traffic_of
from zonation.results.records import PlanRecord
from zonation.roads.network import NONE

LAYER, TABLE = "segments.gpkg", "segments.csv"


@dataclass(frozen=True, kw_only=True)
class NextRoads:
    segments: pd.DataFrame
    lines: list[np.ndarray] | None  # in metres, if every segment has one


def next_roads(
    result: PlanRecord, years: int, stands: pd.DataFrame, settings: dict[str, Any], notes: list[str]
) -> NextRoads | None:
    """Gives the stands their landings, and the settings their roads and mills."""
    table = result.model.schedules
    network = table.network
    if network is None:
        return None
    is_new = traffic_of(result.model, result.plan).is_built[table.calendar.midpoints < years].any(axis=0)
    costs = {"build_cost_per_km": network.build_cost, "upkeep_per_km": network.upkeep, "haul_cost": network.haul_cost}
    rates = {key: np.divide(cost, network.km, out=0 * cost, where=network.km > 0) for key, cost in costs.items()}
    starts, stops = network.node_ids[network.ends.T]
    columns = {"segment_id": network.segment_ids, "from": starts, "to": stops, "length_km": network.km}
    columns |= {"built": 1 * (network.is_built | is_new), "one_way": 1 * network.one_way} | rates
    is_linked = np.isin(network.landing, network.ends) & (network.landing != NONE)
    landing = "landing"
    while landing in map(fold, stands.columns):
        landing = f"next_{landing}"
    stands[landing] = np.where(is_linked, network.node_ids[network.landing], "")
    is_drawn = bool(network.vertex_counts.all())
    settings["roads"] = {"segments": LAYER if is_drawn else TABLE, "landing": landing}
    settings["roads"] |= {key: {key: 1} for key in ("built", "one_way") if columns[key].any()}
    settings["roads"] |= {key: key for key, rate in rates.items() if rate.any()}
    for mill, node in zip(settings["mills"].values(), network.node_ids[network.mill_node], strict=True):
        mill.pop("at", None)
        mill["node"] = node
    if is_new.any():
        notes.append(
            f"The {network.km[is_new].sum():,.1f} km of road that the plan builds in these years now count as built. "
            f"If some were not, set their `built` to 0 in {settings['roads']['segments']}."
        )
    return NextRoads(segments=pd.DataFrame(columns), lines=network.lines if is_drawn else None)
