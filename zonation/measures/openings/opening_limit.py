"""The limit on the size of openings, as rows of a linear model. There are too many to list, so they come as needed."""

from time import perf_counter

import numpy as np

from zonation.linear.shares import Shares
from zonation.measures.openings.cluster_cuts import cluster_cuts
from zonation.measures.openings.open_stands import OpenStands
from zonation.measures.openings.opening_groups import OpeningRule
from zonation.measures.protocol import Pull, Rows

GROUPS_LOOKED_AT = 3000  # for the rows that a model starts with. More would slow every node of the search
CLUSTER_SHARE, SEPARATING_SHARE = 0.6, 0.1  # of the time, at most
MOST_ROUNDS = 30
COULD_OPEN = 0.7  # as a share, so that a group near a plan has at most three stands that it leaves closed


class OpeningLimit(Rows):
    """It adds no row unless a hard limit allows no excess at all."""

    def __init__(self, shares: Shares, rule: OpeningRule) -> None:
        super().__init__(shares)
        self.rule = rule
        self.open = OpenStands(shares, rule)
        self._is_barred = False
        self._is_complete = False  # whether the model has every row
        self._rest = "The rest are not held to the limit."
        self._known: set[tuple[int, ...]] = set()

    def hold(self, place: int, pull: Pull) -> None:
        if pull.cap == 0 and not self._is_barred:
            self._is_barred = True
            self.open.keep_from_large_cutovers()

    @property
    def unlisted(self) -> str | None:
        if self._is_complete or not self._is_barred:
            return None
        return f"only openings of a few stands are barred one by one. {self._rest}"

    def _forbid(self, groups: list[list[int]]) -> int:
        """Add the path row (McDill et al. 2002) of each group that has none yet. Returns how many."""
        new = sorted(set(map(tuple, groups)) - self._known)
        self._known.update(new)
        self.open.forbid_openings([list(group) for group in new])
        return len(new)

    def list_rows(self, most: int) -> None:
        if self._is_barred:
            groups, self._is_complete = self.rule.oversized_groups(most)
            self._forbid(groups)

    def list_rows_near(self, plan: np.ndarray) -> None:
        taken = self.shares.of(plan)
        groups = []
        for is_cut, is_open in map(self.open.openings, self.shares.windows if self._is_barred else ()):
            share = np.maximum(is_cut @ taken + is_open, COULD_OPEN * (np.diff(is_cut.indptr) > 0))
            groups += self.rule.nearly_open(share)
        self._forbid(groups)

    def tighten(self, seconds: float) -> None:
        """Add the cluster cuts, and then the path rows that the LP's solutions break."""
        if not self._is_barred:
            return
        cuts = cluster_cuts(self.open, perf_counter() + CLUSTER_SHARE * seconds)
        self.open.limit_open_worth(cuts.worth, cuts.most)
        if cuts.most.size:
            less = f", less {cuts.left_out:,} small stand(s) that are in too many clusters" * bool(cuts.left_out)
            end = "." if cuts.solved else ", as far as that was solved in the time."
            self._rest = f"The rest are held as by the LP of the cluster formulation{less}{end}"
        self.list_rows(GROUPS_LOOKED_AT)
        deadline = perf_counter() + SEPARATING_SHARE * seconds
        for _ in range(0 if self._is_complete else MOST_ROUNDS):
            values = self.program.solve_or_stop(deadline - perf_counter()).values
            if values is None or perf_counter() > deadline:
                break
            shares = (self.open.open_shares(values, window) for window in self.shares.windows)
            if not self._forbid([group for share in shares for group in self.rule.nearly_open(share)]):
                break

    def forbid_broken(self, solution: np.ndarray) -> bool:
        broken = self.rule.broken_openings(self.shares.read_plan(solution)) if self._is_barred else []
        self._forbid(broken)
        return bool(broken)
