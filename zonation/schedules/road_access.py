"""Give a table its network, and keep uncut the stands whose wood could reach no mill."""

from dataclasses import replace

import numpy as np

from zonation.errors import setting_error, some
from zonation.files.reader import Reader
from zonation.files.spec import ProblemSettings
from zonation.forest.forest import Forest
from zonation.roads.network import NONE, Network, groups_of
from zonation.roads.read_roads import read_network
from zonation.schedules.schedule_table import ScheduleTable, product_account


def with_network(forest: Forest, table: ScheduleTable, settings: ProblemSettings, reader: Reader) -> ScheduleTable:
    if settings.roads is None:
        return table
    if table.simulated:
        raise setting_error("roads", "can't be planned on a simulator's scenarios. Keep one, with schedules.where.")
    cuts = sum((table.accounts[product_account(name)].amounts > 0).sum(axis=1) for name in settings.products)
    has_wood = table.by_stand(np.logical_or, table.allowed & (cuts > 0))
    network = read_network(forest, settings, reader, has_wood, table.calendar.periods)
    table = replace(table, network=network)
    assert table.loads is not None
    is_cut_off = table.by_stand(np.logical_or, table.allowed & table.loads.stranded)
    forest.notes += _parts_apart(network) + _stands_apart(forest, network, is_cut_off, settings)
    forest.notes += _dear_hauls(network, has_wood)
    return table


def _parts_apart(network: Network) -> list[str]:
    lost = np.flatnonzero(~np.isfinite(network.least_haul).any(axis=0)[network.ends[:, 1]] & ~network.is_proposed)
    if not len(lost):
        return []
    group = groups_of(network.ends[lost], len(network.node_ids))[network.ends[lost, 0]]
    parts = sorted((lost[group == one] for one in np.unique(group)), key=lambda part: -network.km[part].sum())
    named = (f"{network.km[part].sum():,.1f} km around segment {network.segment_ids[part[0]]}" for part in parts)
    advice = " Check roads.one_way, join them" if network.one_way.any() else " Join them"
    return [
        f"{len(parts):,} part(s) of the roads reach no mill: {some(named)}.{advice} to the others, or set "
        "propose = true. For small gaps between lines, raise roads.snap."
    ]


def _stands_apart(forest: Forest, network: Network, is_cut_off: np.ndarray, settings: ProblemSettings) -> list[str]:
    roads = settings.roads
    assert roads is not None
    remedy = "Rule out fewer stands in roads.avoid" if roads.avoid else "Set propose = true under [roads]"
    in_reach = np.isfinite(network.haul_from_stands()[is_cut_off & (network.landing != NONE)]) @ network.takes
    wood = " or ".join(network.products[~in_reach.all(axis=0)]) if in_reach.any() else "wood"
    near = "" if roads.landing else f" that leads to a mill, within {roads.skid_distance:g} m"
    causes = {
        f"reach no road{near}": (network.landing == NONE, f"{remedy}, or give them a road."),
        f"have no way to a mill that takes their {wood}": (
            network.landing != NONE,
            f"{remedy}, or join their roads to one.",
        ),
    }
    return [
        f"{own.sum():,} stand(s) {cause}, and so can't be cut: {some(forest.ids[own], 30)}. {advice}"
        for cause, (stands, advice) in causes.items()
        if (own := stands & is_cut_off).any()
    ]


def _dear_hauls(network: Network, has_wood: np.ndarray) -> list[str]:
    hauls = network.haul_from_stands()[has_wood].min(axis=1)
    hauls = hauls[np.isfinite(hauls)]
    price = np.nanmax(network.price)
    if not len(hauls) or not np.median(hauls) > price > 0:
        return []
    return [
        f"For most stands, the haul costs more than any mill pays: {np.median(hauls):,.4g} at the median, against "
        f"{price:,.4g}. Check that roads.haul_cost is for one km, and that the segments' lengths are in km."
    ]
