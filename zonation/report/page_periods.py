"""What the report's script needs to show a plan through time, and a stand with its alternatives."""

import numpy as np
from scipy.sparse import csr_array

from zonation.model.model import Model
from zonation.model.outcomes import Outcome
from zonation.report.colourings import age_colours, period_spans
from zonation.report.features import PageData, periodic_indicators
from zonation.results.actions import Doings
from zonation.results.periods import period_columns, period_figures
from zonation.schedules.ages import regeneration_delays
from zonation.schedules.schedule_table import ACTIONS, FINAL_CUTS

MOST_ROWS, FEWEST_A_STAND = 150_000, 5  # schedules that the page lists as alternatives
MOST_TOTALS, MOST_CELLS = 4, 2_000_000
AGE_CLASSES = 8


def period_data(model: Model, plans: np.ndarray, shares: np.ndarray | None = None) -> PageData:
    """Each plan's figures by period. `shares` are an LP's, in place of its one plan."""
    table = model.schedules
    if shares is None:
        chosen = table.rows(plans).ravel()
        taken = np.bincount(chosen, minlength=len(table)) > 0
        starts = np.arange(len(plans) + 1) * plans.shape[1]
        rows, matrix = np.flatnonzero(taken), csr_array((np.ones(len(chosen)), (taken.cumsum() - 1)[chosen], starts))
    else:
        rows, matrix = np.flatnonzero(shares), csr_array(shares[shares != 0][None])
    columns, periods = period_columns(model, rows), table.calendar.periods
    facts = {
        "periodColumns": [(one.name, one.label, one.unit) for one in columns],
        "spans": period_spans(table.calendar),
    }
    return facts, {"periodFigures": period_figures(columns, matrix, periods)}


def _simulated(model: Model) -> list[Outcome]:
    """The user's indicators of a simulator's table that have a value in each period."""
    settings = model.settings
    return [one for one in periodic_indicators(model) if settings.schedules and one.name in settings.indicators]


def _totals(model: Model) -> dict[str, np.ndarray]:
    """What each schedule gives of the chief outcomes that are sums, over all periods."""
    settings = model.settings
    own = [*settings.products, *settings.all_indicators]
    single = [name for name in own if name in model.outcomes and model.outcomes[name].periods is None]
    stocks = [one.of for one in settings.indicators.values() if one.across in ("first", "last", "mean")]
    periodic = [one.name for one in _simulated(model)]
    flows = [name for name in periodic if settings.indicators[name].of not in stocks]  # a stock's sum means nothing
    found: dict[str, np.ndarray] = {}
    for name in dict.fromkeys(["npv", *settings.products, *flows, *single]):
        if name in model.outcomes and model.outcomes[name].measure.is_linear and len(found) < MOST_TOTALS:
            matrix = model.outcomes[name].measure.matrix
            found[name] = matrix @ np.ones(matrix.shape[1])
    return found


def alternatives(model: Model) -> np.ndarray:
    """Which schedules to list: all that are allowed or, if those are too many, each stand's highest and its reserve."""
    table = model.schedules
    if table.allowed.sum() <= MOST_ROWS:
        return table.allowed
    first = next(iter(_totals(model).values()), np.zeros(len(table)))
    order = np.lexsort((-first, ~table.reserve, ~table.allowed, table.stand))
    listed = np.zeros(len(table), dtype=bool)
    listed[order] = table.gene < max(MOST_ROWS // len(table.counts), FEWEST_A_STAND)
    return listed & table.allowed


def stand_data(model: Model, rows: np.ndarray, taken: np.ndarray) -> PageData:
    """The totals of these rows, and what happens in each period under those of them that are `taken`."""
    forest, table, units, totals = model.forest, model.schedules, model.settings.units, _totals(model)
    doings = Doings.of(model, rows[taken])
    amounts = [(model.outcomes[name].label, units.volume, matrix) for name, matrix in doings.volumes.items()]
    amounts += [("Net value", units.money, doings.value)] if doings.value is not None and doings.value.nnz else []
    happens = doings.done != 0
    own = _simulated(model)
    for one in own if len(own) * taken.sum() * table.calendar.periods <= MOST_CELLS else ():
        amounts.append((one.label, one.unit, csr_array(one.measure.matrix)[rows[taken]]))
        happens += amounts[-1][2] != 0
    row, period = happens.nonzero()

    def at_each(matrix: csr_array) -> np.ndarray:
        return matrix[row, period] if len(row) else np.zeros(0)

    counts = np.zeros(len(rows), np.int64)
    counts[taken] = np.bincount(row, minlength=taken.sum())
    arrays = {
        "eventStart": np.append(0, counts.cumsum()).astype(np.uint32),
        "eventPeriod": period.astype(np.uint8),
        "eventAction": at_each(doings.done).astype(np.uint8),
        "eventAmounts": np.array([at_each(matrix) for *_, matrix in amounts], np.float32),
        "rowTotals": np.array([total[rows] for total in totals.values()], np.float32),
        "scheduleCounts": table.by_stand(np.add, table.allowed.astype(np.int64)).astype(np.uint32),
    }
    arrays |= {} if doings.ages is None else {"eventAge": at_each(doings.ages).astype(np.float32)}
    arrays |= {} if table.workable is None else {"workable": table.workable}
    facts = {
        "actions": ACTIONS,
        "finalCuts": [ACTIONS.index(action) for action in FINAL_CUTS],
        "knowsActions": table.has_openings or bool(doings.volumes),
        "amounts": [(label, unit) for label, unit, _ in amounts],
        "totals": [name + "_sum" * (model.outcomes[name].periods is not None) for name in totals],
        "midpoints": table.calendar.midpoints,
    }
    if forest.age is not None and table.has_openings and np.isfinite(forest.age[table.forested]).any():
        oldest = np.nanpercentile(forest.age[table.forested], 90) + min(table.calendar.midpoints[-1], 40)
        facts["ageWidth"] = next((width for width in (2, 5, 10, 20, 30) if width * AGE_CLASSES >= oldest), 40)
        facts["ageColours"] = age_colours(AGE_CLASSES)
        arrays |= {
            "age": forest.age.astype(float),
            "rowDelay": regeneration_delays(forest, table, model.settings, rows).astype(np.float32),
        }
    return facts, arrays
