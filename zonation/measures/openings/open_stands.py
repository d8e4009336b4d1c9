"""Which stands are open in each green-up window, in terms of a linear model's shares."""

import numpy as np
from scipy.sparse import csr_array

from zonation.kernels.layout import AREA_TOLERANCE
from zonation.linear.shares import Shares
from zonation.measures.openings.opening_groups import OpeningRule
from zonation.schedules.stand_map import label_patches


class OpenStands:
    def __init__(self, shares: Shares, rule: OpeningRule) -> None:
        self.shares = shares
        self.program = shares.program
        self.rule = rule

    def forbid_openings(self, groups: list[list[int]]) -> None:
        """No group of stands is all open in one window, unless it is already."""
        if not groups:
            return
        group = np.repeat(np.arange(len(groups)), [len(stands) for stands in groups])
        stands = np.concatenate(groups)
        for window in self.shares.windows:
            closed = ~self.shares.cutovers(window)[stands]
            is_cut = self.shares.members(window)[stands[closed]].tocoo()
            count = np.bincount(group, closed)
            entries = group[closed][is_cut.row], self.shares.columns[is_cut.col], 1
            self.program.rows(len(groups), entries, upper=np.maximum(count - 1, 0))

    def openings(self, window: int) -> tuple[csr_array, np.ndarray]:
        """The shares that open each stand (row) in a window, and the cutovers that count towards the opening limit."""
        is_cutover = self.shares.cutovers(window)
        rule = self.rule
        if not is_cutover.any():
            return self.shares.members(window), is_cutover
        patch = label_patches(rule.map, is_cutover)
        within = np.bincount(patch, rule.area * is_cutover)[patch] <= rule.limit + AREA_TOLERANCE
        is_cut = csr_array(self.shares.members(window) * ~is_cutover[:, None])
        is_cut.eliminate_zeros()
        return is_cut, is_cutover & within

    def open_shares(self, solution: np.ndarray, window: int) -> np.ndarray:
        is_cut, is_open = self.openings(window)
        return is_cut @ solution[self.shares.columns] + is_open

    def limit_open_worth(self, worth: csr_array, most: np.ndarray) -> None:
        """In each window, the open stands add up to at most so much in each row of `worth`."""
        for is_cut, is_open in map(self.openings, self.shares.windows):
            entries = (worth @ is_cut).tocoo()
            self.program.rows(
                len(most), (entries.row, self.shares.columns[entries.col], entries.data), upper=most - worth @ is_open
            )

    def keep_from_large_cutovers(self) -> None:
        """Bar each cut that, with the cutovers beside it, would be over the opening limit."""
        for window in self.shares.windows:
            if (is_cutover := self.shares.cutovers(window)).any():
                self.shares.bar(self.rule.beside_large_cutovers(is_cutover), window)
