"""What is done with the plans of any search, once its algorithm has stopped."""

import numpy as np

from zonation.adapters.context import CROSSOVER, FOREST_OPERATORS, LOCAL_SEARCH, SAMPLING
from zonation.errors import some
from zonation.model.routing import goals_weigh_routes, rerouted, straightened
from zonation.model.spare_reserve import SpareReserve, may_have_spare_reserve
from zonation.search.archive import Archive, Incumbent, Nearest
from zonation.search.run import Run


def weigh_doing_nothing(run: Run) -> None:
    """Last, so that it changes no search that does better."""
    plans, values = run.idle
    better = [run.archive.is_bettered_by(row) for row in values]
    if any(better):
        run.keep(plans[better], values[better])
        if not isinstance(run.archive, Archive) or len(run.archive.plans) == 1:
            run.notes.append(
                "The search found nothing better than to leave every stand alone, as far as the locks allow. "
                "Search for longer, or loosen the limits."
                + " If single stands are large beside a period's harvest, set forest.split."
                * run.model.limits.has_flow
            )


def release_spare_reserve(archive: Incumbent) -> None:
    if may_have_spare_reserve(archive.model):
        plans, values = SpareReserve(archive.model, archive.costs).from_plans(archive.plans, archive.values)
        if (plans != archive.plans).any():
            archive.replace(plans, values)


def finish_routes(archive: Incumbent) -> None:
    """A search leaves a few needless detours. If it was after something else, it has left the routes to chance."""
    model = archive.model
    if model.schedules.network is None:
        return
    plans = archive.plans
    if not isinstance(archive, Archive | Nearest) and not goals_weigh_routes(model):
        plans = np.array([rerouted(model, plan) for plan in plans])
    plans = np.array([straightened(model, plan, archive.costs) for plan in plans])
    archive.replace(plans, model.measure(plans))


def tell_of_unused_operators(run: Run, algorithm: str) -> None:
    """Or an algorithm would get the credit for first plans that the annealer made."""
    if run.interrupted or not len(run.model.genome):
        return
    used = [name for name in FOREST_OPERATORS if name in run.operators_used]
    wanted = [SAMPLING] * (not run.is_resumed) + [CROSSOVER, LOCAL_SEARCH] * (run.generation != 1)
    if not run.moves:
        run.overrule(f"Forest operators played no part, as {algorithm} has operators of its own, or had no time.")
    elif unused := [name for name in wanted if name not in used]:
        run.overrule(f"Of the forest operators, {algorithm} used {some(used)}. It did not use {' or '.join(unused)}.")
