"""Check what result.npz holds. Kernels trust their arrays, and readers trust the figures."""

import numpy as np

from zonation.files.spec import ProblemSettings
from zonation.forest.forest import Forest
from zonation.measures.tolerance import LIMIT_TOLERANCE
from zonation.model.model import Model
from zonation.roads.network import NONE
from zonation.schedules.schedule_table import ANY_CUT, GENE, NO_GROUP, UNPLANNED, ScheduleTable

LP_TOLERANCE = 1e-5  # of an outcome's size: HiGHS's figures and its shares agree only so far


def need(holds: object, what: str) -> None:
    if not holds:
        raise ValueError(f"its {what} can't be right")


def _within(places: np.ndarray, count: int) -> bool:
    return places.dtype.kind in "iu" and not ((places < 0) | (places >= count)).any()


def check_forest(forest: Forest) -> None:
    count = len(forest)
    numbers = ("area", "quality", "age", "share_of_parent", "spared_age", "years_open")
    for name, shape in (dict.fromkeys(numbers, ()) | {"xy": (2,), "native_xy": (2,)}).items():
        array = getattr(forest, name)
        if array is not None or name in ("area", "quality"):
            need(array is not None and array.shape == (count, *shape) and array.dtype.kind in "fiu", name)
    need(forest.xy is None or np.isfinite(forest.xy).all(), "coordinates")
    need(forest.shapes is None or len(forest.shapes) == count, "polygons")
    if (pairs := forest.pairs) is not None:
        need(pairs.shape[1:] == (2,) and _within(pairs, count) and (pairs[:, 0] != pairs[:, 1]).all(), "neighbours")
    if (edges := forest.listed_edges) is not None:
        need(pairs is not None and edges.shape == (len(pairs),) and edges.dtype == float, "shared lengths")
    if (perimeters := forest.listed_perimeters) is not None:
        need(edges is not None and perimeters.shape == (count,) and np.isfinite(perimeters).all(), "perimeters")


def check_table(table: ScheduleTable, stands: int) -> None:
    start = table.start
    periods = table.calendar.periods
    need(start.shape == (stands + 1,) and start.dtype.kind == "i" and start[0] == 0, "lists of schedules")
    need(_within(table.counts - 1, np.iinfo(GENE).max), "lists of schedules")
    for name, count in {"forested": stands, "allowed": len(table), "reserve": len(table)}.items():
        need(getattr(table, name).shape == (count,) and getattr(table, name).dtype == bool, f"array {name}")
    need(table.by_stand(np.logical_or, table.allowed).all(), "allowed schedules")
    if (unlocked := table.unlocked) is not None:
        need(unlocked.shape == (len(table),) and unlocked.dtype == bool and unlocked[table.allowed].all(), "locks")
    need(table.opens.shape == (len(table), periods), "openings")
    for name, account in table.accounts.items():
        rows, columns = account.amounts.shape
        need(rows == len(table) and columns in (1, periods) and np.isfinite(account.amounts.data).all(), name)
    for labels in filter(None, (table.names, table.regimes, table.own_zones)):
        need(labels.codes.shape == (len(table),) and _within(labels.codes, len(labels.texts)), "names of schedules")
    need(all(kept.shape == (len(table),) for kept in table.selections.values()), "filters")
    for groups in table.groups.values():
        need(groups.codes.shape == (stands,) and _within(groups.codes - NO_GROUP, len(groups.texts) + 1), "groups")
    if features := table.features:
        amounts = features.amounts
        need(amounts.shape == (len(table), len(features.names)) and table.reserve[amounts.indices].all(), "features")
        need(np.isfinite(amounts.data).all() and (table.counts == 2).all(), "features")
    if futures := table.futures:
        count = len(futures.names)
        need(futures.probability.shape == (count,) and (futures.probability > 0).all(), "probabilities")
        for name, amounts in futures.amounts.items():
            fits = amounts.shape[0] == len(table) and amounts.blocksize == (1, count)
            need(fits and np.isfinite(amounts.data).all(), name)
    if old := table.baseline:
        need(old.actions.shape == (stands, periods) and _within(old.actions - UNPLANNED, ANY_CUT + 2), "baseline")
        need(old.names.shape == old.zones.shape == (stands,), "baseline")
    need(table.workable is None or table.workable.shape == (stands,), "netdown")
    if table.cutover is not None:
        need(table.cutover.shape == (stands,) and _within(table.cutover, periods + 1), "cutovers")


def check_network(table: ScheduleTable, settings: ProblemSettings) -> None:
    network = table.network
    need((network is None) == (settings.roads is None), "roads")
    if network is None:
        return
    count = len(network.segment_ids)
    nodes = len(network.node_ids)
    for cost in (network.km, network.build_cost, network.upkeep, network.haul_cost):
        need(cost.shape == (count,) and cost.dtype == float and (np.isfinite(cost) & (cost >= 0)).all(), "roads' costs")
    for flags in (network.is_built, network.is_proposed, network.one_way):
        need(flags.shape == (count,) and flags.dtype == bool, "roads")
    need(count and network.ends.shape == (count, 2) and _within(network.ends, nodes), "roads")
    need(network.vertex_counts.shape == (count,) and _within(network.vertex_counts, len(network.vertices) + 1), "roads")
    need(network.vertices.shape == (network.vertex_counts.sum(), 2) and network.node_xy.shape == (nodes, 2), "roads")
    need(network.landing.shape == table.counts.shape and _within(network.landing - NONE, nodes + 1), "landings")
    need(
        [network.mills.tolist(), network.products.tolist()] == [list(settings.mills), list(settings.products)], "mills"
    )
    need(network.mill_node.shape == network.mills.shape and _within(network.mill_node, nodes), "mills")
    need(network.price.shape == (len(network.mills), len(network.products), table.calendar.periods), "prices")
    need(network.price.dtype == float and np.isfinite(network.price[network.takes]).all(), "prices")
    need(network.takes.any(axis=0).all(), "prices")


def measured_again(model: Model, genes: np.ndarray | None, shares: np.ndarray | None, stored: np.ndarray) -> np.ndarray:
    """The stored values, but for those that aren't their plans'. The model has no Python function to ask."""
    if genes is not None:
        values = stored.copy()
        built_in = [outcome.name not in model.own for outcome in model.outcome_at]
        values[:, built_in] = model.evaluator.measure(np.atleast_2d(genes), 1)[:, built_in]
        tolerance = LIMIT_TOLERANCE
    else:
        assert shares is not None
        values = model.measure_shares(shares)[None]
        tolerance = LP_TOLERANCE
    error = tolerance * np.array([outcome.magnitude.size for outcome in model.outcome_at])
    return np.where(np.isclose(stored, values, 0, error, equal_nan=True), stored, values)
