"""Plans and their figures, for the page."""

import hashlib

import numpy as np
from scipy.sparse import csr_array

from zonation.model.model import Model
from zonation.report import payload
from zonation.report.features import marks_of
from zonation.report.page_outcomes import page_columns
from zonation.report.page_reserve import patch_rows
from zonation.report.page_roads import traffic_rows
from zonation.report.subject import Subject
from zonation.results.patch_table import lists_patches
from zonation.results.periods import period_columns, period_figures
from zonation.results.records import FrontRecord, PlanRecord
from zonation.schedules.schedule_table import GENE, ScheduleTable


def plan_key(genes: np.ndarray) -> str:
    """A page's address names a plan by this, as its number may change when the front is made again."""
    return hashlib.sha256(genes.astype(np.dtype(GENE).newbyteorder("<")).tobytes()).hexdigest()[:10]


def plan_data(
    subject: Subject, answer: PlanRecord | FrontRecord, plans: np.ndarray, values: np.ndarray, genes: np.ndarray
) -> payload.Plans:
    """For the answer's own plans, or for more of a front's kind. `genes` are the plans as the page counts them."""
    model = subject.model
    table = model.schedules
    in_shares = getattr(answer, "schedule_shares", None)
    rows, shares = _shares(table, plans, in_shares)
    marks = []
    if in_shares is None and model.forest.xy is not None:
        marks = marks_of(subject.asked_outcomes, plans, values)
    links = [one.links[:, 1] for one in marks] or [np.empty(0, np.int64)] * len(plans)
    has_patches = in_shares is None and lists_patches(model)
    patches = [patch_rows(model, plan) if has_patches else np.empty(0) for plan in plans]
    size = model.forest.area / model.settings.units.hectares if model.forest.has_area else np.ones(len(model.forest))
    zones = subject.zones
    in_zone = csr_array(
        (size[table.stand[rows]], (np.arange(len(rows)), zones.codes[rows])), (len(rows), len(zones.texts))
    )
    has_traffic = in_shares is None and table.network is not None
    traffic = [traffic_rows(model, plan) if has_traffic else np.empty(0) for plan in plans]
    figures = _period_figures(model, rows, shares, values)
    if isinstance(answer, FrontRecord):
        values = answer.criteria.table(model, values)[page_columns(answer)].to_numpy(float)
    return payload.Plans(
        keys=[plan_key(plan) for plan in plans],
        genes=genes,
        values=values,
        period_figures=figures,
        zone_areas=(shares @ in_zone).toarray(),
        links=np.concatenate(links),
        link_start=np.cumsum([0, *map(len, links)]),
        patches=np.concatenate(patches),
        patch_start=np.cumsum([0, *map(len, patches)]),
        oversized=[one.breaches.tolist() for one in marks] or [[]] * len(plans),
        traffic=np.concatenate(traffic),
        traffic_start=np.cumsum([0, *map(len, traffic)]),
    )


def _period_figures(model: Model, rows: np.ndarray, shares: csr_array, values: np.ndarray) -> np.ndarray:
    """A column that doesn't follow from the schedules is taken from its outcome."""
    columns = period_columns(model, rows)
    figures = period_figures(columns, shares, model.schedules.calendar.periods)
    for place, column in enumerate(columns):
        if column.amounts is None and column.adds_up and column.name in model.outcomes:
            own = values[:, model.outcomes[column.name].slots]
            figures[:, place] = np.column_stack([own, own.sum(axis=1)])
    return figures


def _shares(table: ScheduleTable, plans: np.ndarray, of_an_lp: np.ndarray | None) -> tuple[np.ndarray, csr_array]:
    """The schedules that are taken, and how much of each every plan takes."""
    if of_an_lp is not None:
        return np.flatnonzero(of_an_lp), csr_array(of_an_lp[of_an_lp != 0][None])
    chosen = table.rows(plans).ravel()
    taken = np.bincount(chosen, minlength=len(table)) > 0
    starts = np.arange(len(plans) + 1) * len(table.counts)
    return np.flatnonzero(taken), csr_array((np.ones(len(chosen)), (taken.cumsum() - 1)[chosen], starts))
