"""A sum over sets of stands, of which each counts while all of its stands are in the habitat.

With x_i = 1 for a stand that is inside, it is the sum over the sets S of a_S times the product of x_i in S.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from zonation.kernels.board import Board, Part
from zonation.kernels.layout import Graph
from zonation.kernels.space import row_starts
from zonation.linear.highs import unit_for
from zonation.linear.shares import Shares
from zonation.measures.habitat import Shape, ShapePart
from zonation.measures.joint.joint_kernels import JointSets, JointWork, bound_joint, change_joint, whole_joint
from zonation.measures.protocol import Pull, Rows
from zonation.schedules.ages import on_a_grid


@dataclass(frozen=True)
class Sets:
    stands: csr_array  # (set, stand on the map), with sorted indices. No set is empty
    amount: np.ndarray

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self.stands.indptr)

    def least_of(self, by_stand: np.ndarray) -> np.ndarray:
        return np.minimum.reduceat(by_stand[self.stands.indices], self.stands.indptr[:-1])

    def for_kernels(self) -> JointSets:
        count = self.stands.shape[1]
        amount = on_a_grid(self.amount, np.abs(self.amount).sum())  # so that a running sum never drifts
        entries = self.stands.tocsc()
        stand = np.repeat(np.arange(count), np.diff(entries.indptr))
        own = entries.indices
        is_alone = self.sizes[own] == 1
        listed = self.stands[own[~is_alone]].tocoo()
        is_other = listed.col != stand[~is_alone][listed.row]
        return JointSets(
            alone=np.bincount(stand, amount[own] * is_alone, count).astype(float),
            reach=np.maximum(*(np.bincount(stand, np.maximum(sign * amount[own], 0), count) for sign in (1, -1))) * 1.0,
            start=row_starts(stand[~is_alone], count),
            amount=amount[own[~is_alone]],
            others=Graph(
                start=row_starts(listed.row[is_other], listed.shape[0]),
                neighbour=listed.col[is_other].astype(np.uint32),
            ),
        )


class JointSum(Shape, ABC):
    is_charted = True
    is_raised: bool  # whether more of it is the usual aim. Only that way is it the same on shares of stands

    @abstractmethod
    def find_sets(self) -> Sets:
        """It may take long, and a stored result seldom needs it."""

    @cached_property
    def sets(self) -> Sets:
        return self.find_sets()

    @cached_property
    def _for_kernels(self) -> JointSets:
        return self.sets.for_kernels()

    def part(self, board: Board, name: str, starts: Mapping[str, int]) -> Part:
        land = self.land(board)
        return _Joint(JointWork(land=land, sets=self._for_kernels, slot=starts[name]), land, starts[name])

    def cannot(self, pull: Pull, whole: bool) -> str | None:
        against = pull.down if self.is_raised else pull.up
        return f"a shape that is to {'shrink' if self.is_raised else 'grow'}" if against and not whole else None

    def rows(self, shares: Shares) -> Rows:
        return _JointRows(shares, self)


class _Joint(ShapePart):
    whole = whole_joint
    bound = bound_joint
    change = change_joint
    cost = 0


class _JointRows(Rows):
    """A column y_S for each set: y_S <= x_i where it would rise, and y_S >= 1 - sum of (1 - x_i) where it would fall.

    Sets are first cut down to their stands with a choice, so a subproblem of few stands has few rows.
    """

    def __init__(self, shares: Shares, measure: JointSum) -> None:
        super().__init__(shares, least=-np.inf)
        self.measure = measure
        self.unit = unit_for(measure.magnitude(shares.table).size)
        self._joint: dict[int, tuple[Sets, np.ndarray]] = {}  # by layer: the sets with a column, and those columns
        self._held: set[tuple[int, bool]] = set()

    def new_column(self, place: int) -> int:
        shares = self.shares
        sets = self.measure.sets
        members = self.measure.members(shares, place)
        inside = np.diff(members.indptr)
        has_choice = (inside > 0) & (inside < np.bincount(shares.stand))
        possible = sets.least_of(inside) > 0
        chosen = csr_array(sets.stands[possible] * has_choice)
        chosen.eliminate_zeros()
        amount = sets.amount[possible]
        sizes = np.diff(chosen.indptr)
        joint = self.program.columns(int((sizes > 1).sum()), "joint", upper=1)
        self._joint[place] = Sets(chosen[sizes > 1], amount[sizes > 1]), joint
        alone = amount[sizes == 1] @ chosen[sizes == 1] @ members
        column = self.program.columns(1, "outcome", lower=-np.inf, unit=self.unit)
        sure = amount[sizes == 0].sum()
        entries = (0, column, 1), (0, shares.columns, -alone), (0, joint, -amount[sizes > 1])
        self.program.rows(1, *entries, lower=sure, upper=sure, unit=self.unit)
        return int(column[0])

    def hold(self, place: int, pull: Pull) -> None:
        self.column(place)
        sets, joint = self._joint[place]
        members = self.measure.members(self.shares, place)
        for is_up in (up for up, pulls in ((True, pull.up), (False, pull.down)) if pulls):
            if (place, is_up) not in self._held:
                self._held.add((place, is_up))
                rises = (sets.amount > 0) == is_up
                self._at_most_each(sets.stands[rises], joint[rises], members)
                self._at_least_all(sets.stands[~rises], joint[~rises], members)

    def _at_most_each(self, stands: csr_array, joint: np.ndarray, members: csr_array) -> None:
        entries = stands.tocoo()
        own = members[entries.col].tocoo()
        inside = own.row, self.shares.columns[own.col], -1
        self.program.rows(entries.nnz, (np.arange(entries.nnz), joint[entries.row], 1), inside, upper=0)

    def _at_least_all(self, stands: csr_array, joint: np.ndarray, members: csr_array) -> None:
        own = (stands @ members).tocoo()
        inside = own.row, self.shares.columns[own.col], 1
        self.program.rows(len(joint), (np.arange(len(joint)), joint, -1), inside, upper=np.diff(stands.indptr) - 1.0)

    def read(self, place: int, solution: np.ndarray) -> float:
        """A set counts by its least share."""
        sets = self.measure.sets
        inside = self.measure.members(self.shares, place) @ solution[self.shares.columns]
        return float(sets.amount @ sets.least_of(inside))
