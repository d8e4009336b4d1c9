"""Goals and limits as sums over stands, as far as they are: what an LP or a search by prices works on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csc_array, csr_array, hstack

from zonation.model.model import Model
from zonation.model.terms import Terms, split_lowest


@dataclass(frozen=True, kw_only=True)
class TermSums:
    """The goals and then the limits, as `split_lowest` lists them. A term's amounts are `sums @ mix`.

    That product is left unmade, since a flow has several terms for each sum.
    """

    terms: Terms
    source: np.ndarray  # each one's place before the split
    period: np.ndarray
    hard: np.ndarray
    linear: np.ndarray  # whether it is a sum at all
    sums: csr_array  # (schedule, sum)
    mix: csr_array  # (sum, term)

    def priced(self, price: np.ndarray) -> np.ndarray:
        """Each schedule's cost, at a price for each term."""
        return self.sums @ (self.mix @ price)

    def totals(self, rows: np.ndarray) -> np.ndarray:
        return self.sums[rows].sum(axis=0) @ self.mix

    @cached_property
    def gross(self) -> np.ndarray:
        """For each term, the sum of all schedules' amounts, whatever their signs."""
        return np.bincount(self.sums.indices, np.abs(self.sums.data), self.sums.shape[1]) @ abs(self.mix)

    def among(self, rows: np.ndarray) -> "TermSums":
        return replace(self, sums=self.sums[rows])


def term_sums(model: Model, goals: Terms) -> TermSums:
    both = goals + model.limits
    source, period = split_lowest(both, model.outcomes)
    terms = both.take(source)
    is_linear = np.array([measure.is_linear for measure in model.measures_of(terms)], bool)
    linear = (terms.power == 1) & ((period >= 0) | is_linear)
    parts = [csc_array((len(model.schedules), 0))]
    own, base = np.zeros((2, len(terms)), np.int64)
    width = 0
    for name, places in pd.Series(terms.name).groupby(terms.name, sort=False).indices.items():
        outcome = model.outcomes[str(name)]
        places = places[linear[places]]
        if len(places):
            columns = np.where(period[places] >= 0, period[places], terms.slot[places] - outcome.start)
            bases = np.where(terms.factor[places] != 0, terms.base[places] - outcome.start, columns)
            used, inverse = np.unique(np.append(columns, bases), return_inverse=True)
            own[places], base[places] = np.split(width + inverse, 2)
            matrix = outcome.measure.matrix
            parts.append(matrix if len(used) == matrix.shape[1] else matrix[:, used])
            width += len(used)
    term = np.flatnonzero(linear)
    entries = np.append(np.ones(len(term)), -terms.factor[term]), (np.append(own[term], base[term]), np.tile(term, 2))
    mix = csr_array(entries, shape=(width, len(terms)))
    mix.eliminate_zeros()
    return TermSums(
        terms=terms,
        source=source,
        period=period,
        hard=source >= len(goals),
        linear=linear,
        sums=hstack(parts, format="csc").tocsr(),
        mix=mix,
    )
