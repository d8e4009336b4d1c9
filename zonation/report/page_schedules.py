"""The schedules that plans take, their alternatives, and what happens under each, for the page."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from zonation.files.safe_text import escape
from zonation.model.model import Model
from zonation.model.outcomes import Outcome
from zonation.report import payload
from zonation.report.colourings import ACTION_COLOURS, SHADED_PERIODS, colourings, zone_classes
from zonation.report.features import periodic_indicators
from zonation.report.headlines import harvests
from zonation.report.page_reserve import core_data
from zonation.report.subject import Subject
from zonation.results.actions import Doings
from zonation.schedules.ages import regeneration_delays
from zonation.schedules.schedule_table import ACTIONS, FINAL_CUTS

MOST_ROWS = 150_000  # schedules that the page lists as alternatives
FEWEST_A_STAND = 5
MOST_TOTALS = 4
MOST_CELLS = 2_000_000
THINNED = ACTION_COLOURS["thinning"]


def schedule_data(
    subject: Subject, plans: np.ndarray, split: np.ndarray | None, every: bool
) -> tuple[payload.Schedules, np.ndarray]:
    """With `every`, all are listed. Returns the plans too, with genes that count through the listed schedules."""
    model = subject.model
    table = model.schedules
    totals = _totals(subject)
    taken = np.zeros(len(table), dtype=bool)
    for plan in plans:
        taken[table.rows(plan)] = True
    listed = taken | (every or _alternatives(model, totals))
    rows = np.flatnonzero(listed)
    place = np.append(0, listed.cumsum())
    first = place[table.start]
    kind = np.min_scalar_type(table.counts.max() - 1)
    genes = np.array([(place[table.rows(plan)] - first[:-1]).astype(kind) for plan in plans])
    name_codes, names = pd.factorize(table.name_of(rows))
    has_delays = any(regime.regeneration_delay for regime in model.settings.regimes.values())
    schedules = payload.Schedules(
        first=first,
        counts=table.by_stand(np.add, table.allowed.astype(np.int64)),
        are_named=table.names is not None,
        name=name_codes,
        names=[str(name) for name in names],
        regime=table.regimes.codes[rows] if table.regimes else None,
        regimes=table.regimes.texts.tolist() if table.regimes else [],
        zone=subject.zones.codes[rows],
        zones=_keys(zone_classes(subject)),
        reserve=table.reserve[rows],
        allowed=table.allowed[rows],
        delay=regeneration_delays(model.forest, table, model.settings, rows) if has_delays else None,
        totals=np.array([total[rows] for total in totals.values()]),
        total_headings=[_total_heading(model.outcomes[name]) for name in totals],
        csv_period=table.first_opening[rows],
        csv_zone=table.zones.codes[rows],
        csv_zones=[escape(zone) for zone in table.zones.texts],
        csv_names=[escape(str(name)) for name in names],
        events=_events(model, rows, taken[rows] | every),
        colourings=_colourings(subject, rows, None if split is None else split[table.stand[rows]], taken[rows]),
        clashes=_clashes(subject, rows),
        cores=core_data(model, rows),
    )
    return schedules, genes


def _keys(classes: list[tuple[str, str]]) -> list[payload.Key]:
    return [payload.Key(label=label, colour=colour) for label, colour in classes]


def _colourings(
    subject: Subject, rows: np.ndarray, split: np.ndarray | None, taken: np.ndarray
) -> list[payload.Colouring]:
    return [
        payload.Colouring(
            kind=kind,
            title=one.title,
            classes=_keys(one.classes),
            ramp=list(one.ramp),
            numbered=len(one.ramp) > SHADED_PERIODS,
            codes=one.codes,
        )
        for kind, one in colourings(subject, rows, split, taken).items()
    ]


def _clashes(subject: Subject, rows: np.ndarray) -> payload.Clashes | None:
    if not any(outcome.measure.marks_clashes for outcome in subject.asked_outcomes):
        return None
    patterns = subject.model.stands.map.patterns
    windows = patterns.windows.view(np.int32)
    return payload.Clashes(pattern=patterns.of_schedule[rows], windows=windows, words=windows.shape[2])


def _simulated(model: Model) -> list[Outcome]:
    """The user's indicators of a simulator's table that have a value in each period."""
    settings = model.settings
    return [one for one in periodic_indicators(model) if settings.schedules and one.name in settings.indicators]


def _totals(subject: Subject) -> dict[str, np.ndarray]:
    """What each schedule gives of the chief outcomes that are sums, over all periods."""
    model = subject.model
    settings = model.settings
    own = [*settings.products, *settings.all_indicators]
    single = [name for name in own if name in model.outcomes and model.outcomes[name].periods is None]
    stocks = [one.of for one in settings.indicators.values() if one.across in ("first", "last", "mean")]
    periodic = [one.name for one in _simulated(model)]
    flows = [name for name in periodic if settings.indicators[name].of not in stocks]  # a stock's sum means nothing
    found: dict[str, np.ndarray] = {}
    for name in dict.fromkeys(["npv", *["cost"] * (not subject.has_harvest), *settings.products, *flows, *single]):
        outcome = model.outcomes.get(name)
        if outcome and outcome.measure.is_linear and subject.shows(outcome) and len(found) < MOST_TOTALS:
            found[name] = outcome.measure.matrix @ np.ones(len(outcome.slots))
    return found


def _total_heading(outcome: Outcome) -> payload.Heading:
    label = outcome.label + ", periods summed" * (outcome.periods is not None)
    return payload.Heading(name=outcome.name, label=label, unit=outcome.unit)


def _alternatives(model: Model, totals: dict[str, np.ndarray]) -> np.ndarray:
    """Which schedules to list: all that are allowed or, if those are too many, each stand's highest and its reserve."""
    table = model.schedules
    if table.allowed.sum() <= MOST_ROWS:
        return table.allowed
    first = next(iter(totals.values()), np.zeros(len(table)))
    order = np.lexsort((-first, ~table.reserve, ~table.allowed, table.stand))
    listed = np.zeros(len(table), dtype=bool)
    listed[order] = table.gene < max(MOST_ROWS // len(table.counts), FEWEST_A_STAND)
    return listed & table.allowed


def _events(model: Model, rows: np.ndarray, taken: np.ndarray) -> payload.Events:
    """Under those of the rows that are `taken`."""
    table = model.schedules
    doings = Doings.of(model, rows[taken])
    headings = [_heading(model.outcomes[name]) for name in doings.volumes]
    amounts = list(doings.volumes.values())
    if doings.value is not None and doings.value.nnz:
        headings.append(payload.Heading(name="value", label="Net value", unit=model.settings.units.money))
        amounts.append(doings.value)
    happens = doings.done != 0
    own = _simulated(model)
    for one in own if len(own) * taken.sum() * table.calendar.periods <= MOST_CELLS else ():
        headings.append(_heading(one))
        amounts.append(csr_array(one.measure.matrix)[rows[taken]])
        happens += amounts[-1] != 0
    row, period = happens.nonzero()

    def at_each(matrix: csr_array) -> np.ndarray:
        return matrix[row, period] if len(row) else np.zeros(0)

    actions = at_each(doings.done).astype(np.int64)
    cut = [one.outcomes[0] for one in harvests(model)] if table.has_openings and not doings.volumes else []
    for heading, matrix in zip(headings, amounts, strict=True):
        if heading.name in cut:  # with no product, only an indicator tells of a cut that leaves no opening
            actions[(actions == 0) & (at_each(matrix) > 0)] = len(ACTIONS)
    counts = np.zeros(len(rows), np.int64)
    counts[taken] = np.bincount(row, minlength=taken.sum())
    return payload.Events(
        start=np.append(0, counts.cumsum()),
        period=period,
        action=actions,
        opens=at_each(doings.table.opens),
        age=None if doings.ages is None else at_each(doings.ages),
        amounts=np.array([at_each(matrix) for matrix in amounts]),
        headings=headings,
        actions=[
            payload.Action(label=one.capitalize(), colour=ACTION_COLOURS.get(one, THINNED), is_final=one in FINAL_CUTS)
            for one in (*ACTIONS, "partial cut")
        ],
        are_known=table.has_openings or bool(doings.volumes),
    )


def _heading(outcome: Outcome) -> payload.Heading:
    return payload.Heading(name=outcome.name, label=outcome.label, unit=outcome.unit)
