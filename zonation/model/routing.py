"""Find good routes and mills for a plan whose schedules are settled."""

from collections.abc import Callable

import numpy as np

from zonation.kernels.compiling import compile_all
from zonation.kernels.descent import Descent, descend
from zonation.kernels.moves import MOVE_ROOM, no_choices
from zonation.measures.hauling.hauling_measure import Hauled
from zonation.measures.hauling.hauling_part import NPV, HaulingPart
from zonation.measures.hauling.traffic import Traffic
from zonation.model.live_plan import LivePlan, true_terms
from zonation.model.model import Model
from zonation.model.terms import Terms

MOVES_A_STAND, MOST_MOVES = 200, 400_000


def traffic_of(model: Model, plan: np.ndarray) -> Traffic:
    measure = model.outcomes[NPV].measure
    assert isinstance(measure, Hauled)
    return Traffic.of(measure.haulier, model.stands, plan)


def _on_roads(model: Model, terms: Terms) -> Terms:
    measures = (model.outcomes[one.source].measure if one.source else one for one in model.measures_of(terms))
    return terms.take(np.array([isinstance(measure, Hauled) for measure in measures], bool))


def goals_weigh_routes(model: Model) -> bool:
    return len(_on_roads(model, model.goals.weighted())) > 0


def with_routes(model: Model, plans: np.ndarray) -> np.ndarray:
    """A plan or a batch that has only the stands' genes gets the others too. The same plan always gets the same."""
    table = model.schedules
    if plans.shape[-1] == table.width:
        return plans
    whole = table.padded(plans)
    return np.array([rerouted(model, plan) for plan in np.atleast_2d(whole)], whole.dtype).reshape(whole.shape)


def rerouted(model: Model, plan: np.ndarray) -> np.ndarray:
    """By the problem's own goals and limits. If no goal minds the routes, NPV stands in."""
    goals = _on_roads(model, model.goals.weighted())
    goals = goals if len(goals) else Terms.summing(NPV, model.outcomes[NPV].slots).scaled(-1)
    live = LivePlan(model, *true_terms(model, goals, _on_roads(model, model.limits)), MOVE_ROOM)
    compile_all([descend])
    live.take(plan)
    live.measure()
    (part,) = (part for part in live.desk.parts if isinstance(part, HaulingPart))
    descent = Descent(
        trial=live.trial,
        options=no_choices(),
        propose=part.propose,
        proposing=part.proposing.address,
        random=np.zeros(1, np.uint64),
    )
    descend(descent, min(MOVES_A_STAND * len(live.stands), MOST_MOVES))
    found = live.whole(live.board.plan)
    return straightened(model, found, lambda values: np.column_stack([model.limits.total(values), goals.total(values)]))


def straightened(model: Model, plan: np.ndarray, costs: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Each load takes the cheapest way over the roads that are open anyway, unless one of the `costs` would rise."""
    loads = model.schedules.loads
    assert loads is not None
    other = plan.copy()
    loads.route_over(other[len(model.forest) :], traffic_of(model, plan).is_open)
    before, after = costs(model.measure(np.array([plan, other])))
    return other if (after <= before + 1e-12 * np.abs(before)).all() else plan
