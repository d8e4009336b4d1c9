"""The built-in outcomes, in the order of their columns. A new one joins at the end, as checkpoints go by that order."""

from collections.abc import Collection

from zonation.files.spec import ProblemSettings
from zonation.files.table import fold
from zonation.measures.adjacency.adjacency_measure import adjacency
from zonation.measures.boundary.boundary_measure import boundary
from zonation.measures.core.core_measure import core
from zonation.measures.declaration import Declaration
from zonation.measures.habitat import RESERVE, old_forest
from zonation.measures.hauling.hauling_measure import with_hauling
from zonation.measures.hauling.hauling_part import CASH_FLOW
from zonation.measures.openings.opening_measure import opening_excess
from zonation.measures.patches.patch_measures import patches
from zonation.measures.smallest_patch.smallest_measure import smallest_patch
from zonation.measures.sums.area_outcomes import period_areas, zone_outcomes
from zonation.measures.sums.change_outcomes import change_outcomes
from zonation.measures.sums.marxan_outcomes import cost_outcomes
from zonation.measures.sums.timber_outcomes import timber_outcomes
from zonation.measures.trees.tree_measure import harvest_trees, reserve_tree


def catalogue(settings: ProblemSettings, periods: int, functions: Collection[str] = ()) -> list[Declaration]:
    """`functions` are the names of the outcomes that the user wrote in Python."""
    timber, volumes = timber_outcomes(settings, periods)
    timber = with_hauling(timber, settings, periods)
    volumes = [one for one in volumes if not (settings.roads and one.name == CASH_FLOW)]
    declared = [
        adjacency(settings),
        reserve_tree(settings),
        *zone_outcomes(settings),
        *volumes,
        *period_areas(settings, periods),
        *patches(settings.units.area),
        harvest_trees(periods),
        opening_excess(settings),
        *(
            shape(land, settings)
            for land in (RESERVE, old_forest(periods))
            for shape in (boundary, core, smallest_patch)
        ),
        *change_outcomes(settings, periods),
    ]
    # The user's own indicator takes the name of an outcome that nothing else would have measured.
    own = set(map(fold, settings.all_indicators))
    simulated = not settings.grows_its_own
    kept = [one for one in declared if fold(one.name) not in own or _is_spatial(one) or (one.always and not simulated)]
    taken = set(map(fold, (*settings.products, *functions)))
    return timber + cost_outcomes(settings) + [one for one in kept if not (one.gives_way and one.name in taken)]


def _is_spatial(declaration: Declaration) -> bool:
    return not declaration.gives_way and bool({"neighbours", "coordinates"} & set(declaration.needs))
