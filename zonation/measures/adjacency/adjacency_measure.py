"""Neighbours that are opened in one period, or within the green-up. Each pair counts once."""

import numpy as np

from zonation.errors import some
from zonation.files.spec import ProblemSettings
from zonation.linear.shares import Shares
from zonation.measures.adjacency.adjacency_rows import AdjacencyRows
from zonation.measures.declaration import LESS, Declaration, Inputs
from zonation.measures.protocol import Forms, Marks, Measure, Pull, Spacing

ADJACENCY = "adjacency"


def adjacency(settings: ProblemSettings) -> Declaration:
    return Declaration(
        name=ADJACENCY,
        label="Neighbours cut together",
        unit="pairs",
        better=LESS,
        whole=True,
        headline=True,
        always=True,
        is_barred=settings.rules.green_up is not None and settings.rules.max_opening is None,
        needs=("neighbours", "openings"),
        measure=Adjacency,
    )


class Adjacency(Measure):
    is_conflict = True
    can_vanish = True
    marks_clashes = True

    def __init__(self, inputs: Inputs) -> None:
        self.stands = inputs.stands
        self.most = len(np.asarray(inputs.forest.pairs))
        self.spacing = Spacing(size=np.ones(inputs.table.on_map.sum()), limit=1)

    def lay_out(self, forms: Forms, slots: range) -> None:
        forms.count_clashes(slots)

    def cannot(self, pull: Pull, whole: bool) -> str | None:
        return "a count that is to be raised" if pull.up else None

    def rows(self, shares: Shares) -> AdjacencyRows:
        return AdjacencyRows(shares)

    def marks(self, plans: np.ndarray, values: np.ndarray) -> list[Marks]:
        return [Marks(clashes=self._clashes(plan)) for plan in plans]

    def blame(self, plan: np.ndarray) -> str:
        pairs = some(f"{a} and {b}" for a, b in self.stands.forest.ids[self._clashes(plan)])
        return f"Locks have these neighbours cut together, or within the green-up: {pairs}."

    def _clashes(self, plan: np.ndarray) -> np.ndarray:
        on_map = self.stands.map
        windows = on_map.patterns.windows[self.stands.patterns_of(plan)]
        pairs = on_map.pairs
        return on_map.stands[pairs[(windows[pairs[:, 0], 0] & windows[pairs[:, 1], 1]).any(axis=1)]]
