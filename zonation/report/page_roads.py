"""The roads and mills, and the wood on them, for the page."""

import numpy as np

from zonation.measures.hauling.hauling_part import COLUMNS
from zonation.model.model import Model
from zonation.model.routing import traffic_of
from zonation.report import payload
from zonation.report.page_stands import grid_of


def road_data(model: Model) -> payload.Roads | None:
    network = model.schedules.network
    if network is None:
        return None
    origin, step = (np.zeros(2), 1.0) if model.forest.xy is None else grid_of(model.forest)
    places = (network.node_xy[network.mill_node] - origin) / step
    mills = zip(network.mills, places.tolist(), strict=True)
    return payload.Roads(
        ids=network.segment_ids.tolist(),
        km=network.km,
        is_built=network.is_built,
        build_cost=network.build_cost,
        points=np.round((network.vertices - origin) / step),
        point_start=np.append(0, network.vertex_counts.cumsum()),
        mills=[payload.Mill(name=name, at=at if np.isfinite(at).all() else None) for name, at in mills],
        work=[name for name in sorted(COLUMNS, key=lambda name: name.endswith("cost")) if name in model.outcomes],
        deliveries=[name for name in model.settings.deliveries if name in model.outcomes],
    )


def traffic_rows(model: Model, plan: np.ndarray) -> np.ndarray:
    """As payload.Plans has them."""
    volume = traffic_of(model, plan).volume
    period, segment = np.nonzero(volume > 0)
    return np.column_stack([segment, period + 1, volume[period, segment]]).ravel()
