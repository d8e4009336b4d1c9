"""What the limits rule out by themselves, before any search."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from zonation.measures.tolerance import ROUNDING
from zonation.model.genome import Genome
from zonation.model.model import Model
from zonation.model.terms import Terms
from zonation.schedules.schedule_table import ALL

MOST_CELLS = 2_000_000  # schedules x limits, at a time
ROUNDS = 4  # each may tighten the limits that other stands are left with


def narrowed(model: Model) -> Model:
    """The model without the schedules that break a limit on a sum whatever the other stands do.

    A limit that is eased to the best possible bars many, and no price could keep a search out of them.
    """
    limits = model.limits
    is_linear = np.array([measure.is_linear for measure in model.measures_of(limits)], bool)
    limits = limits.take(is_linear & (limits.factor == 0))
    if not len(limits):
        return model
    table = model.schedules
    allowed = table.allowed.copy()
    waiting = [limits.take(places) for places in pd.Series(limits.name).groupby(limits.name).indices.values()]
    for _ in range(ROUNDS):
        before = allowed.copy()
        for own in waiting:
            _bar(model, own, allowed)
        if not table.by_stand(np.logical_or, allowed).all():  # no plan is feasible, so the least bad one is wanted
            return model
        lost = before & ~allowed
        waiting = [own for own in waiting if lost[_rows_of(model, own)].any()]
    if (allowed == table.allowed).all():
        return model
    table = replace(table, allowed=allowed)
    return replace(model, schedules=table, genome=Genome(table))


def allowed_only(model: Model, plan: np.ndarray) -> np.ndarray:
    """The plan, with each schedule that the narrowed model bars replaced by one that it allows."""
    barred = np.flatnonzero(~model.schedules.allowed[model.schedules.rows(plan)])
    allowed = plan.copy()
    allowed[barred] = model.genome.fixed[barred]
    return allowed


def _rows_of(model: Model, limits: Terms) -> np.ndarray | slice:
    rows = model.outcomes[limits.name[0]].measure.schedules
    return ALL if rows is None else rows


def _bar(model: Model, limits: Terms, allowed: np.ndarray) -> None:
    """For the limits on one outcome."""
    outcome = model.outcomes[limits.name[0]]
    own = _rows_of(model, limits)
    rows = np.arange(len(allowed)) if isinstance(own, slice) else own
    first = np.flatnonzero(np.diff(model.schedules.stand[own], prepend=-1))
    counts = np.diff(first, append=len(rows))
    matrix = outcome.measure.matrix
    by_own_rows = matrix.data, np.searchsorted(rows, matrix.indices), matrix.indptr
    matrix = csc_array(by_own_rows, shape=(len(rows), matrix.shape[1]))
    signs = np.where(limits.under > 0, 1, -1)
    needed = signs * limits.target - 2 * limits.slack - 2 * ROUNDING * outcome.magnitude.size
    for terms in np.array_split(np.arange(len(limits)), min(1 + len(limits) * len(rows) // MOST_CELLS, len(limits))):
        amounts = matrix[:, limits.slot[terms] - outcome.start].toarray() * signs[terms]
        amounts[~allowed[own]] = amounts.min(initial=0) - 1
        best = np.maximum.reduceat(amounts, first)
        allowed[own] &= (amounts >= (best - (best.sum(axis=0) - needed[terms])).repeat(counts, axis=0)).all(axis=1)
