"""The core of a plan's reserve, as a polygon."""

from typing import Any

from zonation.model.model import Model
from zonation.results.patch_table import shapes_shown
from zonation.results.records import PlanRecord


def core_width(model: Model) -> float | None:
    """If the reserve's core is shown."""
    cores = (one.measure.core for one in shapes_shown(model) if one.measure.follows_the_reserve)
    return next((core.width for core in cores if core), None)


def reserve_core(result: PlanRecord) -> Any:
    """Its parts, in metres; or None if it isn't shown."""
    model = result.model
    if result.genes is None or (width := core_width(model)) is None:
        return None
    import shapely

    from zonation.forest.edge_pieces import edge_zones

    table = model.schedules
    outlines = model.forest.outlines
    assert outlines is not None
    is_reserve = table.reserve[table.rows(result.genes)]
    inside = outlines[is_reserve & table.forested]
    outside = outlines[~is_reserve & table.forested]
    near = shapely.STRtree(outside).query(inside, predicate="dwithin", distance=width)[1]
    edge = shapely.union_all(edge_zones(outside[list(set(near.tolist()))], width))
    parts = shapely.get_parts(shapely.difference(shapely.union_all(inside), edge))
    return parts[shapely.area(parts) > 0]
