"""From [roads] and [mills] to a network."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from zonation.errors import Faults, file_error, setting_error, some, suggest
from zonation.files.no_data import no_data_notes
from zonation.files.reader import Reader
from zonation.files.spec import Mill, ProblemSettings, Roads, Where
from zonation.files.table import Table, fold
from zonation.files.where import matching, unmatched
from zonation.forest.forest import Forest
from zonation.limits import MAX_ROUTE_GENES, MAX_SEGMENTS
from zonation.roads.drawn_roads import DrawnRoads
from zonation.roads.mill_places import mill_points
from zonation.roads.network import NONE, Network
from zonation.roads.segment_table import USUAL_LENGTHS, end_columns, roads_of_table

LARGEST_COST = 1e100
_COSTS = ("build_cost_per_km", "upkeep_per_km", "haul_cost")


def check_mills(settings: ProblemSettings) -> None:
    """As far as that takes no data."""
    if settings.roads is None:
        if settings.mills:
            raise setting_error("mills", "need [roads]. For a straight line to one mill, give the product a `mill`.")
        return
    if not settings.products:
        raise setting_error("roads", "carry the products to mills, and this problem has none. Add [products.NAME].")
    if not settings.mills:
        raise setting_error("mills", "is missing. Add a table [mills.NAME] with a `node` or `at`, and `prices`.")
    faults = Faults()
    for name, mill in settings.mills.items():
        for product in (product for product in mill.prices if fold(product) not in map(fold, settings.products)):
            advice = suggest(product, settings.products)
            faults.add(setting_error(f"mills.{name}.prices", f"there is no product {product!r}. {advice}"))
    for name, one in settings.products.items():
        if not settings.mills_for(name):
            faults.add(setting_error(f"products.{name}", "no mill takes it. Add it to the `prices` of a mill."))
        for key in (key for key in ("price", "haul_cost") if getattr(one, key)):
            cause = "would count twice, as the mills have the prices and the roads the haul. Remove it."
            faults.add(setting_error(f"products.{name}.{key}", cause))
    for name, regime in settings.regimes.items():
        if any(thinning.price is not None for thinning in regime.thinnings):
            cause = "a thinning has no `price` beside [mills]. Use `mix` to make its wood a cheaper product."
            faults.add(setting_error(f"regimes.{name}.thinnings", cause))
    faults.stop()


def read_network(
    forest: Forest, settings: ProblemSettings, reader: Reader, has_wood: np.ndarray, periods: int
) -> Network:
    roads = settings.roads
    assert roads is not None
    price = _prices(settings, periods)
    table, drawn = _drawn(forest, roads, settings.mills, reader)
    if roads.propose:
        from zonation.roads.proposals import with_proposals  # Shapely is slow to import

        drawn = with_proposals(drawn, forest, has_wood, roads)
    if not len(drawn.km):
        raise setting_error("roads", "has no segment. Give `segments`, or rule out fewer stands.")
    if len(drawn.node_ids) * len(settings.mills) * periods > MAX_ROUTE_GENES:
        raise setting_error("roads", f"nodes x mills x periods is over the limit of {MAX_ROUTE_GENES:,}. Use fewer.")
    is_built = _flags(table, roads.built, "roads.built", drawn, forest)
    rates = [_per_km(table, getattr(roads, key), key, drawn, is_built, forest) for key in _COSTS]
    build_cost, upkeep, haul_cost = np.array(rates) * drawn.km
    if not np.max([build_cost, upkeep, haul_cost]) < LARGEST_COST:
        raise setting_error("roads", "its lengths or costs are too large to add up. Check their units.")
    if table and build_cost.any() and roads.built is False:
        forest.notes.append("No road counts as built, so each costs build_cost_per_km. If some exist, set roads.built.")
    if "build_cost_per_km" not in roads.model_fields_set and (roads.built or roads.propose) and not is_built.all():
        forest.notes.append("New roads cost nothing to build, as roads.build_cost_per_km is not set.")
    return Network(
        segment_ids=drawn.segment_ids,
        ends=drawn.ends,
        km=drawn.km,
        is_built=is_built,
        is_proposed=drawn.source == NONE,
        one_way=_flags(table, roads.one_way, "roads.one_way", drawn, forest),
        build_cost=build_cost * ~is_built,
        upkeep=upkeep,
        haul_cost=haul_cost,
        vertices=np.concatenate(drawn.lines),
        vertex_counts=np.array(list(map(len, drawn.lines))),
        node_ids=drawn.node_ids,
        node_xy=drawn.node_xy,
        landing=drawn.landing,
        mills=np.array(list(settings.mills), dtype=object),
        mill_node=drawn.mill_node,
        products=np.array(list(settings.products), dtype=object),
        price=price,
    )


def _prices(settings: ProblemSettings, periods: int) -> np.ndarray:
    def by_period(given: float | list[float], setting: str) -> np.ndarray:
        if isinstance(given, list) and len(given) != periods:
            raise setting_error(setting, f"lists {len(given)} values for {periods} periods. Give one for each.")
        return np.broadcast_to(given, periods)

    if not periods:
        raise setting_error("roads", "need to know when wood is cut, and these schedules have no periods.")
    products = list(map(fold, settings.products))
    price = np.full((len(settings.mills), len(products), periods), np.nan)
    for row, (name, mill) in zip(price, settings.mills.items(), strict=True):
        for product, given in mill.prices.items():
            row[products.index(fold(product))] = by_period(given, f"mills.{name}.prices.{product}")
    return price * by_period(settings.economics.price_scale or 1.0, "economics.price_scale")


def _drawn(forest: Forest, roads: Roads, mills: Mapping[str, Mill], reader: Reader) -> tuple[Table | None, DrawnRoads]:
    if roads.segments is None:
        from zonation.roads.proposals import without_roads  # Shapely is slow to import

        return None, without_roads(forest, mill_points(forest, mills))
    table, geometry = _read(roads, reader, forest)
    if geometry is None:
        return table, roads_of_table(table, None, forest, roads, mills)
    import shapely

    from zonation.roads.road_lines import lines_in_metres, roads_of_lines

    lines, rows = lines_in_metres(table, geometry, forest)
    if roads.landing is None:
        return table, roads_of_lines(table, lines, rows, forest, roads, mills)
    if not all(end_columns(table, roads)):
        raise setting_error("roads.landing", f"names nodes, and {table.name} has no `from` and `to`. Remove it.")
    if len(lacking := np.setdiff1d(np.arange(len(table)), rows)):
        raise file_error(table.name, f"has no line for {table.unit} {some(table.places[lacking])}. Draw or remove it.")
    vertices, line = shapely.get_coordinates(lines, return_index=True)
    joined = np.split(vertices, np.searchsorted(rows[line], np.arange(1, len(table))))
    return table, roads_of_table(table, joined, forest, roads, mills)


def _read(roads: Roads, reader: Reader, forest: Forest) -> tuple[Table, Any]:
    named = filter(None, roads.columns.model_dump().values())
    wanted = ("segment_id", "from", "to", *USUAL_LENGTHS, *named)
    table, geometry = reader.table_and_geometry(
        roads.segments, wanted, roads.layer or roads.sheet, "roads.segments", MAX_SEGMENTS, kind="Line"
    )
    forest.notes += table.notes + unmatched(table, roads.where, "roads.where", "segment")
    kept = np.flatnonzero(matching(table, roads.where, "roads.where"))
    if not len(kept):
        raise file_error(table.name, "has no segment" + " that matches roads.where" * bool(roads.where) + ".")
    return table.take(kept), None if geometry is None else geometry.iloc[kept]


def _flags(table: Table | None, given: bool | Where, setting: str, drawn: DrawnRoads, forest: Forest) -> np.ndarray:
    """False for a proposed segment."""
    is_listed = drawn.source != NONE
    if isinstance(given, bool) or table is None:
        return is_listed & bool(given)
    found = matching(table, given, setting)
    forest.notes += unmatched(table, given, setting, "segment")
    forest.notes += [f"{setting} matches no segment of {table.name}."] * (not found.any())
    return is_listed & found[drawn.source]


def _per_km(
    table: Table | None, given: float | str, key: str, drawn: DrawnRoads, is_built: np.ndarray, forest: Forest
) -> np.ndarray:
    """From a column, a proposed segment takes the mean. A built one needs no cost of building."""
    if not isinstance(given, str):
        return np.full(len(drawn.km), given)
    if table is None:
        raise setting_error(f"roads.{key}", "names a column, but there are no `segments`. Give a number.")
    column = table.need(given, f"roads.{key}")
    needed = np.unique(drawn.source[(drawn.source != NONE) & ~(is_built & (key == _COSTS[0]))])
    rates = np.zeros(len(table) + 1)
    rates[needed] = table.take(needed).numbers(column, least=0)
    forest.notes += no_data_notes(table, column, rates[:-1])
    if (drawn.source == NONE).any():
        if not len(needed):
            raise setting_error(f"roads.{key}", "has no figure for the proposed segments. Give a number.")
        rates[NONE] = rates[needed].mean()
        forest.notes.append(f"roads.{key}: proposed segments take the mean of the column, {rates[NONE]:,.6g}.")
    return rates[drawn.source]
