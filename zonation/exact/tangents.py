"""Bring worst cases into the LP of prices, which knows only sums.

A tail is the least of many weighted sums, its tangents. The LP gets the tangent at its own solution, one after another,
until that solution is as good as the LP takes it to be (Künzi-Bay and Mayer 2006). Any of them bounds the tail.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from zonation.measures.protocol import Measure
from zonation.model.model import Model
from zonation.model.term_sums import TermSums

CLOSE = 1e-5  # of an outcome's size


@dataclass(frozen=True, kw_only=True)
class _Bent:
    """A term that pulls its outcome away from the worst."""

    term: int
    measure: Measure
    place: int
    size: float
    weights: list[np.ndarray]  # of each tangent so far


class Tangents:
    def __init__(self, model: Model, sums: TermSums) -> None:
        self.sums = sums
        self.bent = []
        for index, term in enumerate(sums.terms.rows()):
            outcome = model.outcomes[term.name]
            bend = outcome.measure.bend
            towards, away = (term.over, term.under) if bend < 0 else (term.under, term.over)
            if bend and towards <= 0 < away and term.power == 1 and not term.factor:
                place = term.slot - outcome.start
                size = outcome.magnitude.size
                self.bent.append(_Bent(term=index, measure=outcome.measure, place=place, size=size, weights=[]))

    def add_at(self, shares: np.ndarray) -> bool:
        """The tangents at this share of each schedule, where those so far flatter it. Returns whether any do."""
        totals = {id(one.measure): one.measure for one in self.bent}
        at = {key: shares @ measure.matrix for key, measure in totals.items()}
        is_flattered = False
        for one in self.bent:
            sums = at[id(one.measure)]
            sign = -one.measure.bend
            tangent = one.measure.tangent(sums, one.place)
            known = min((sign * weights @ sums for weights in one.weights), default=np.inf)
            needed = min(known, sign * self.sums.terms.target[one.term]) if self.sums.hard[one.term] else known
            if not one.weights or sign * tangent @ sums < needed - CLOSE * one.size:
                one.weights.append(tangent)
                is_flattered = True
        return is_flattered

    def apart(self) -> TermSums:
        """With a term for each tangent, as for the periods of a lowest one. Each is turned so that more is better."""
        counts = self._counts()
        sums = self._with(counts, [-one.measure.bend * np.array(one.weights) for one in self.bent])
        terms = sums.terms
        period = sums.period.copy()
        is_turned = np.zeros(len(terms), bool)
        for one, own in zip(self.bent, self._places(counts), strict=True):
            period[own] = np.arange(len(own))
            is_turned[own] = one.measure.bend > 0
        turned = replace(
            terms,
            target=np.where(is_turned, -terms.target, terms.target),
            under=np.where(is_turned, terms.over, terms.under),
            over=np.where(is_turned, terms.under, terms.over),
        )
        return replace(sums, terms=turned, period=period)

    def together(self, price: np.ndarray) -> tuple[TermSums, np.ndarray]:
        """With one term for each again, as the blend of tangents that these prices make. And those terms' prices."""
        counts = self._counts()
        total = np.add.reduceat(price, counts.cumsum() - counts)
        blends = []
        for one, own in zip(self.bent, self._places(counts), strict=True):
            shares = price[own] / total[one.term] if total[one.term] else np.eye(len(own))[-1]
            blends.append((shares @ np.array(one.weights))[None])
            total[one.term] *= -one.measure.bend
        return self._with(np.ones_like(counts), blends), total

    def padded(self, price: np.ndarray, before: TermSums) -> np.ndarray:
        """Prices for an earlier `apart`, with 0 for each tangent since."""
        now = np.repeat(self.sums.source, self._counts())
        places = (
            np.searchsorted(now, before.source) + np.arange(len(price)) - np.searchsorted(before.source, before.source)
        )
        return np.bincount(places, price, len(now))

    def _counts(self) -> np.ndarray:
        counts = np.ones(len(self.sums.terms), np.int64)
        counts[[one.term for one in self.bent]] = [len(one.weights) for one in self.bent]
        return counts

    def _places(self, counts: np.ndarray) -> list[np.ndarray]:
        first = counts.cumsum() - counts
        return [first[one.term] + np.arange(counts[one.term]) for one in self.bent]

    def _with(self, counts: np.ndarray, weights: list[np.ndarray]) -> TermSums:
        """Each term so many times, and a new sum for each row of each bent term's weights."""
        sums = self.sums
        index = np.repeat(np.arange(len(counts)), counts)
        own = np.concatenate(self._places(counts))
        added = [csr_array(one.measure.matrix @ rows.T) for one, rows in zip(self.bent, weights, strict=True)]
        mix = csr_array((np.ones(len(own)), (np.arange(len(own)), own)), shape=(len(own), len(index)))
        return TermSums(
            terms=sums.terms.take(index),
            source=sums.source[index],
            period=sums.period[index],
            hard=sums.hard[index],
            linear=sums.linear[index] | np.isin(np.arange(len(index)), own),
            sums=hstack([sums.sums, *added], format="csr"),
            mix=vstack([sums.mix[:, index], mix], format="csr"),
        )
