"""Measure whole plans, on boards that are kept for the next call."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from zonation.kernels.board import check_parts, empty_board, part_table
from zonation.kernels.compiling import compile_all
from zonation.kernels.evaluate import Batch, Bench, evaluate_batch
from zonation.kernels.jit import Kernel
from zonation.kernels.threads import in_threads
from zonation.model.layouts import Flow, Layout
from zonation.model.outcomes import Outcome
from zonation.schedules.stand_map import StandMap

STANDS_A_THREAD = 40_000  # with less work than this, waking a thread costs more than it saves
STANDS_A_PART = 400_000  # a large batch is cut finer, so that a thread which falls behind holds up no other


class Desk:
    """A board for one thread, with the parts of a layout's measures. It compiles nothing until it is used."""

    def __init__(self, stands: StandMap, layout: Layout, longest_move: int = 0) -> None:
        self.layout = layout
        self.board = empty_board(stands.map, layout.sums, longest_move, len(stands.table.extra_sizes))
        starts = {outcome.name: outcome.start for outcome in layout.outcomes}
        parts = (outcome.measure.part(self.board, outcome.name, starts) for outcome in layout.outcomes)
        self.parts = sorted(filter(None, parts), key=lambda part: part.cost)

    def kernels(self, moves: bool = False, regions: bool = False) -> list[Kernel]:
        return [evaluate_batch, *(one for part in self.parts for one in part.kernels(moves, regions))]

    @cached_property
    def _bench(self) -> Bench:
        compile_all(self.kernels())
        return Bench(
            board=self.board,
            parts=part_table(self.parts, moves=False),
            windows=np.empty(2 * len(self.board.plan), np.uint64),
            reads_genes=any(part.reads_genes for part in self.parts),
        )

    def measure(self, plans: np.ndarray, rows: np.ndarray) -> None:
        """What the kernels measure. The board is left with the last plan's patterns and values."""
        evaluate_batch(self._bench, Batch(plans=plans, rows=rows))
        self.check()

    def check(self) -> None:
        check_parts(self.board, self.parts)


class Evaluator:
    """Builds each layout once, on first use. Models that differ only in their weights share one of these."""

    def __init__(self, stands: StandMap, outcomes: Mapping[str, Outcome]) -> None:
        self.stands = stands
        self.outcomes = outcomes
        self.width = sum(len(outcome.slots) for outcome in outcomes.values())
        self._for_moves: dict[Any, Layout] = {}
        self._free_desks: list[Desk] = []

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_free_desks": []}  # they hold addresses

    @cached_property
    def everything(self) -> Layout:
        return Layout(list(self.outcomes.values()), self.width, len(self.stands.table))

    def for_moves(self, names: Collection[str], flows: Sequence[Flow]) -> Layout:
        key = frozenset(names), tuple(flows)
        if key not in self._for_moves:
            wanted = key[0] | {self.outcomes[name].measure.source for name in key[0]}
            chosen = [outcome for outcome in self.outcomes.values() if outcome.name in wanted]
            self._for_moves[key] = Layout(chosen, self.width, len(self.stands.table), for_moves=True, flows=flows)
        return self._for_moves[key]

    def _take_desk(self) -> Desk:
        try:
            return self._free_desks.pop()
        except IndexError:
            return Desk(self.stands, self.everything)

    def kernels(self, moves: bool = False, regions: bool = False) -> list[Kernel]:
        desk = self._take_desk()
        self._free_desks.append(desk)
        return desk.kernels(moves, regions)

    def measure(self, plans: np.ndarray, workers: int) -> np.ndarray:
        """What the kernels measure, for a C-ordered matrix of valid genes."""
        values = np.empty((len(plans), self.width))
        each = max(1, plans.size // (workers * STANDS_A_PART))
        parts = max(1, min(workers * each, len(plans), plans.size // STANDS_A_THREAD))

        def fill(part: int) -> None:
            rows, desk = slice(len(plans) * part // parts, len(plans) * (part + 1) // parts), self._take_desk()
            desk.measure(plans[rows], values[rows])
            self._free_desks.append(desk)
            for account, slots in desk.layout.bulky:
                for plan, own in zip(plans[rows], values[rows], strict=True):
                    own[slots] = np.ones(len(self.stands.forest)) @ account[self.stands.table.rows(plan)]

        in_threads(fill, range(parts), workers)
        return values


def finish(outcomes: Collection[Outcome], plans: np.ndarray, values: np.ndarray) -> None:
    """Fill in the outcomes that no kernel measures."""
    for outcome in outcomes:
        if (own := outcome.measure.of_plans(plans[:, : len(outcome.table.counts)])) is not None:
            values[:, outcome.slots] = own
