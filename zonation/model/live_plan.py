"""One plan on a board, ready for moves: what the annealer and a user's own search both work on."""

import numpy as np

from zonation.kernels.board import part_table
from zonation.kernels.compiling import compile_all
from zonation.kernels.evaluate import derive
from zonation.kernels.lagrangian import TERM, term_list
from zonation.kernels.trial import Trial
from zonation.measures.tolerance import ROUNDING
from zonation.model.evaluator import Desk, finish
from zonation.model.layouts import Layout
from zonation.model.model import Model
from zonation.model.terms import Terms
from zonation.schedules.schedule_table import GENE


def true_terms(model: Model, goals: Terms, limits: Terms | None = None) -> tuple[Layout, np.ndarray]:
    """These goals and then the hard limits, as the kernels judge by them, with a layout that measures no more."""
    both = goals + (model.limits if limits is None else limits)
    flows = np.flatnonzero(both.factor)
    margins = list(zip(*(part[flows].tolist() for part in (both.slot, both.base, both.factor)), strict=True))
    layout = model.evaluator.for_moves(both.name, margins)
    terms = np.zeros(len(both), TERM)
    for field in ("slot", "target", "under", "over"):
        terms[field] = getattr(both, field)
    terms["slot"][flows] = layout.flow_slots
    terms["squared"] = both.power == 2
    terms["hard"][len(goals) :] = True
    # A running sum that has been large doesn't come back to exactly 0.
    drift = ROUNDING * np.array([model.outcomes[name].magnitude.size for name in both.name]) * (both.target == 0)
    terms["slack"] = np.maximum(both.slack, drift)
    return layout, terms


class LivePlan:
    def __init__(self, model: Model, layout: Layout, terms: np.ndarray, longest_move: int) -> None:
        self.model = model
        self.desk = Desk(model.stands, layout, longest_move)
        self.board = self.desk.board
        self.stands = self.board.map.stands
        self._slow = [outcome for outcome in layout.outcomes if outcome.measure.is_slow]
        compile_all(self.desk.kernels(moves=True))
        self.trial = Trial(
            board=self.board,
            parts=part_table(self.desk.parts, moves=True),
            dependents=layout.dependents,
            true_terms=term_list(terms, layout.sums.width),
        )

    def take(self, plan: np.ndarray) -> None:
        """Lay a whole plan on the board."""
        self.board.plan[:] = plan[self.stands]
        self.board.extra[:] = plan[len(self.model.forest) :]

    def whole(self, genes: np.ndarray, extra: np.ndarray | None = None) -> np.ndarray:
        """A plan from the genes of the stands on the map. Its extra genes are the board's, unless they are given."""
        plan = np.zeros(self.model.schedules.width, GENE)
        plan[self.stands] = genes
        plan[len(self.model.forest) :] = self.board.extra if extra is None else extra
        return plan

    def measure(self) -> None:
        """Start from the exact values of the plan on the board, so that rounding errors can't build up."""
        board = self.board
        plans = self.whole(board.plan)[None]
        self.desk.measure(plans, np.empty((1, 0)))
        if self._slow:
            finish(self._slow, plans, board.values[None])
            derive.py_func(board.sums, board.values)
        board.trial[:] = board.values
        for part in self.desk.parts:
            part.begin()
