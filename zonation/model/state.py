"""A plan that prices moves at compiled speed, for a user's own search."""

from typing import Any, NamedTuple

import numpy as np

from zonation.errors import InputError
from zonation.kernels import pricing
from zonation.kernels.compiling import compile_all
from zonation.kernels.pricing import PENALTY, PENALTY_CHANGE, VIOLATION, VIOLATION_CHANGE, Moves, Pricing
from zonation.model.evaluation import Evaluation, evaluate_plans
from zonation.model.live_plan import LivePlan, true_terms
from zonation.model.model import Model
from zonation.model.plans import checked_plans
from zonation.schedules.schedule_table import GENE

FEWEST_MOVES = 2000  # between two exact measurements, which clear the rounding errors of running sums
_WHOLE = (int, np.integer)


class Change(NamedTuple):
    """What moves would add to the penalty and to the violation: an array of each, or for one move a number."""

    penalty: Any
    violation: Any


class State:
    """One plan, which `apply` changes. `Problem.state` and `run.state` make one. It is for one thread."""

    def __init__(self, model: Model, plan: Any) -> None:
        genes = checked_plans(model, plan, 1)
        if genes.ndim != 1:
            raise InputError(f"state: holds one plan, and these have shape {genes.shape}. Give one row.")
        compile_all([pricing.price_one, pricing.price_many, *model.evaluator.kernels(moves=True)])
        table = model.schedules
        on_map = model.stands.map.stands
        self._model = model
        self._live = LivePlan(model, *true_terms(model, model.goals.weighted()), len(on_map))
        self._live.take(genes)
        self._pricing = Pricing(
            trial=self._live.trial,
            whole_plan=genes.astype(np.int64),
            place=np.where(table.forested, table.on_map.cumsum() - 1, -1).astype(np.int64),
            choices=table.last_gene.astype(np.int64) + 1,
            allowed=np.ascontiguousarray(table.allowed),
            entry=np.full(len(on_map), -1, np.int64),
            figures=np.zeros(pricing.FIGURES),
        )
        # What each single move uses, looked up once.
        self._price_one = pricing.price_one.bare
        self._address = self._pricing.address
        self._figures: Any = self._pricing.figures.data
        self._pricing.figures[pricing.BARRED] = float((~table.allowed[table.rows(genes)]).sum())
        self._measure()

    def _measure(self) -> None:
        self._live.measure()
        pricing.price_many(self._pricing, _moves(*np.zeros((2, 1, 0), np.int64)), True)  # an empty move adds it all up
        self._until_measured = max(len(self._model.forest), FEWEST_MOVES)

    @property
    def plan(self) -> np.ndarray:
        """A copy of the plan as it is now."""
        return self._pricing.whole_plan.copy()

    @property
    def penalty(self) -> float:
        return self._figures[PENALTY]

    @property
    def violation(self) -> float:
        """As `Problem.evaluate` gives it: 0 for a feasible plan."""
        return self._figures[VIOLATION]

    @property
    def feasible(self) -> bool:
        return self._figures[VIOLATION] == 0

    @property
    def outcomes(self) -> dict[str, Any]:
        """All of them, which costs as much as `Problem.evaluate` does."""
        return self._evaluation().outcomes

    def _evaluation(self) -> Evaluation:
        return evaluate_plans(self._model, self._pricing.whole_plan, 1)

    def delta(self, stands: Any, genes: Any) -> Change:
        """What each move would change, by itself. The plan stays as it is.

        Give two numbers for one move, or arrays: of shape (n,) for n moves, or (n, k) for n moves of k stands each.
        Stands go by their places in the forest's order.
        """
        if isinstance(stands, _WHOLE) and isinstance(genes, _WHOLE) and 0 <= stands < 2**31 and 0 <= genes < 2**31:
            if self._price_one(self._address, int(stands), int(genes), 0):
                self._refuse(stands, genes)
            self._priced(1)
            return Change(self._figures[PENALTY_CHANGE], self._figures[VIOLATION_CHANGE])
        stands, genes = _as_arrays(stands, genes)
        moves = _moves(stands, genes) if stands.ndim == 2 else _moves(stands.reshape(-1, 1), genes.reshape(-1, 1))
        if pricing.price_many(self._pricing, moves, False):
            self._refuse(stands, genes)
        self._priced(len(moves.stands))
        return Change(*moves.changes) if stands.ndim else Change(*moves.changes[:, 0].tolist())

    def apply(self, stands: Any, genes: Any) -> None:
        """Make one move: give two numbers, or two lists for several stands at once."""
        if isinstance(stands, _WHOLE) and isinstance(genes, _WHOLE) and 0 <= stands < 2**31 and 0 <= genes < 2**31:
            fault = self._price_one(self._address, int(stands), int(genes), 1)
        else:
            stands, genes = _as_arrays(stands, genes)
            if stands.ndim == 2 and len(stands) != 1:
                raise InputError(f"apply: makes one move, and these have shape {stands.shape}. Give one row.")
            fault = pricing.price_many(self._pricing, _moves(stands.reshape(1, -1), genes.reshape(1, -1)), True)
        if fault:
            self._refuse(stands, genes)
        self._until_measured -= 1
        if not self._until_measured:
            self._measure()
        self._applied(stands)

    def _priced(self, moves: int) -> None:
        """For a run, which counts them."""

    def _applied(self, stands: Any) -> None:
        """For a run, which keeps the best plan."""

    def _refuse(self, stands: Any, genes: Any) -> None:
        self._live.desk.check()
        forest = self._model.forest
        last = self._model.schedules.last_gene
        for stand, gene in zip(np.ravel(stands), np.ravel(genes), strict=True):
            if not 0 <= stand < len(forest):
                raise InputError(f"There is no stand at place {stand}. Give 0 to {len(forest) - 1}, and not its id.")
            if not 0 <= gene <= last[stand]:
                raise InputError(f"Stand {forest.ids[stand]} has no gene {gene}. Give 0 to {last[stand]}.")

    def __reduce__(self) -> tuple[Any, ...]:
        return State, (self._model, self.plan.astype(GENE))

    def __copy__(self) -> "State":
        return State(self._model, self.plan)

    def __deepcopy__(self, memo: dict) -> "State":
        return self.__copy__()

    def __repr__(self) -> str:
        return f"<State: penalty {self.penalty:,.6g}, violation {self.violation:.6g}>"


def _as_arrays(stands: Any, genes: Any) -> tuple[np.ndarray, np.ndarray]:
    try:
        given = np.broadcast_arrays(stands, genes)
    except ValueError:
        raise InputError("A move needs a gene for each stand. Give `stands` and `genes` the same shape.") from None
    if given[0].ndim > 2:
        raise InputError(f"The moves have shape {given[0].shape}. Give (n,), or (n, k) for k stands at once.")
    for part in given:
        is_whole = part.dtype.kind in "iu" or (part.dtype.kind == "f" and (np.abs(part) < 2**31).all())
        if not is_whole or (part.dtype.kind == "f" and (part % 1).any()):
            raise InputError("A move takes whole numbers: each stand's place in the forest's order, and its new gene.")
    return given[0].astype(np.int64, order="C"), given[1].astype(np.int64, order="C")


def _moves(stands: np.ndarray, genes: np.ndarray) -> Moves:
    return Moves(stands=stands, genes=genes, changes=np.empty((2, len(stands))))
