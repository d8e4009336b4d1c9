"""Carry a plan over to another table of schedules, by calendar year."""

from dataclasses import dataclass, replace

import numpy as np

from zonation.errors import file_error, some
from zonation.files.ids import UNKNOWN
from zonation.forest.forest import Forest
from zonation.schedules.period_labels import FIRST_CALENDAR_YEAR
from zonation.schedules.schedule_table import (
    ACTIONS,
    ANY_CUT,
    FINAL_CUTS,
    ROUNDING,
    UNPLANNED,
    Calendar,
    OldPlan,
    ScheduleTable,
)

FELLINGS = (*map(ACTIONS.index, FINAL_CUTS), ANY_CUT)
# In the distance between two schedules, in which to move a final cut by one period counts 1.
MOVED_THINNING, OTHER_ACTION, OTHER_NAME, OTHER_ZONE = 0.25, 0.01, 0.0001, 0.001
UNASKED_ACTION = 0.00001  # beyond the old plan's end
LATER_IS_NEARER = 0.02  # for each period: of two changes that are as large, the later one is nearer


@dataclass(frozen=True, kw_only=True)
class DatedPlan:
    """What is done where in which year. It needs no table."""

    source: str
    stand_id: np.ndarray  # these three have an entry for each action
    year: np.ndarray
    action: np.ndarray
    first: float = -np.inf  # the years in which it starts and ends
    until: float = np.inf
    ids: np.ndarray | None = None  # the stands that it plans for, with their schedules' names and zones. Or else all
    names: np.ndarray | None = None
    zones: np.ndarray | None = None

    def later(self, years: float) -> "DatedPlan":
        return replace(self, year=self.year + years, first=self.first + years, until=self.until + years)


def dated(forest: Forest, table: ScheduleTable, plan: np.ndarray) -> DatedPlan:
    rows = table.rows(plan)
    done = table.actions()[rows].tocoo()
    calendar = table.calendar
    return DatedPlan(
        source="the plan",
        stand_id=forest.ids[done.row],
        year=calendar.first_year + calendar.midpoints[done.col],
        action=done.data.astype(np.int8),
        first=calendar.first_year,
        until=calendar.first_year + calendar.edges[-1] if table.knows_actions else calendar.first_year,
        ids=forest.ids,
        names=table.name_of(rows).astype(str).astype(object),
        zones=table.zones[rows],
    )


def is_dated(year: float) -> bool:
    """Or else it counts from the start of a plan that names no year."""
    return year >= FIRST_CALENDAR_YEAR


def starts_with(first_year: float, calendar: Calendar) -> bool:
    """Whether a plan from this year is taken to start when this calendar does."""
    return first_year == calendar.first_year or is_dated(first_year) != is_dated(calendar.first_year)


def laid_on(old: DatedPlan, forest: Forest, table: ScheduleTable, notes: list[str]) -> OldPlan:
    calendar = table.calendar
    if np.isfinite(old.first) and is_dated(old.first) != is_dated(calendar.first_year):
        notes.append(f"Only one of {old.source} and the problem names its years, so both are taken to start together.")
        old = old.later(calendar.first_year - old.first)
    edges = calendar.first_year + calendar.edges
    is_planned = (edges[:-1] < old.until - ROUNDING) & (edges[1:] > old.first + ROUNDING)
    actions = np.tile(np.where(is_planned, 0, UNPLANNED).astype(np.int8), (len(forest), 1))
    place, stand = _known(old.stand_id if old.ids is None else old.ids, forest, old.source, notes)
    names = np.full(len(forest), "", dtype=object)
    zones = names.copy()
    if old.ids is not None:
        is_new = ~np.isin(np.arange(len(forest)), stand)
        actions[is_new] = UNPLANNED
        if (is_new & table.forested).any():
            notes.append(f"{old.source} has no row for stand {some(forest.ids[is_new & table.forested])}.")
        for own, given in ((names, old.names), (zones, old.zones)):
            own[stand] = "" if given is None else given[place]
        place, stand = _known(old.stand_id, forest, old.source, None)
    period = calendar.period_of(old.year[place] - calendar.first_year)
    within = np.flatnonzero((period >= 0) & (period < calendar.periods))
    within = within[np.argsort(np.isin(old.action[place[within]], FELLINGS), kind="stable")]  # the last one stays
    actions[stand[within], period[within]] = old.action[place[within]]
    return OldPlan(actions=actions, names=names, zones=zones)


def _known(ids: np.ndarray, forest: Forest, source: str, notes: list[str] | None) -> tuple[np.ndarray, np.ndarray]:
    place, stand = forest.named(ids)
    is_known = stand != UNKNOWN
    if notes is not None and not is_known.all():
        unknown = some(dict.fromkeys(ids[place[~is_known]]))
        if not is_known.any():
            raise file_error(source, f"has none of this forest's stands. It has stand {unknown}.")
        notes.append(f"{source} has stand {unknown}, which is not in this forest, and is passed over.")
    return place[is_known], stand[is_known]


def differs(done: np.ndarray, planned: np.ndarray) -> np.ndarray:
    is_same = (done == planned) | ((planned == ANY_CUT) & np.isin(done, FELLINGS))
    return ~is_same & (planned != UNPLANNED)


def moved_stands(table: ScheduleTable, old: OldPlan, plan: np.ndarray) -> np.ndarray:
    rows = table.rows(plan)
    if table.knows_actions:
        return np.count_nonzero(differs(table.actions()[rows].toarray(), old.actions), axis=1) > 0
    return (table.name_of(rows) != old.names) & (old.names != "")


def nearest_plan(table: ScheduleTable, old: OldPlan, stands: np.ndarray | None = None) -> np.ndarray:
    """Each stand's allowed schedule that moves its cuts by the fewest periods. The genes of other `stands` are void."""
    rows = np.flatnonzero(table.allowed & (True if stands is None else stands[table.stand]))
    stand = table.stand[rows]
    done = table.actions()[rows].tocsc()
    distance = OTHER_ZONE * (table.zones[rows] != old.zones[stand])
    distance += OTHER_NAME * (table.name_of(rows).astype(str) != old.names.astype(str)[stand])
    fellings_ahead = np.zeros(len(rows))
    thinnings_ahead = np.zeros(len(rows))
    for period in range(table.calendar.periods):
        own = done[:, [period]].toarray().ravel()
        planned = old.actions[stand, period]
        counts = planned != UNPLANNED
        fellings_ahead += counts * (1.0 * np.isin(own, FELLINGS) - np.isin(planned, FELLINGS))
        thinnings_ahead += counts * (1.0 * _is_partial(own) - _is_partial(planned))
        moved = np.abs(fellings_ahead) + MOVED_THINNING * np.abs(thinnings_ahead) + OTHER_ACTION * differs(own, planned)
        distance += np.where(counts, moved * (1 - LATER_IS_NEARER) ** period, UNASKED_ACTION * (own > 0))
    scores = np.full(len(table), -np.inf)
    scores[rows] = -distance
    return table.gene[table.best_rows(scores)]


def _is_partial(actions: np.ndarray) -> np.ndarray:
    return (actions > 0) & ~np.isin(actions, FELLINGS)


def nearest_allowed(table: ScheduleTable, plan: np.ndarray) -> np.ndarray:
    """The same plan, but for the schedules that a lock or a rule bars."""
    rows = table.rows(plan)
    is_barred = ~table.allowed[rows]
    if not is_barred.any():
        return plan
    actions = table.actions()[rows].toarray().astype(np.int8)
    old = OldPlan(actions=actions, names=np.full(len(rows), "", dtype=object), zones=table.zones[rows])
    found = plan.copy()
    found[np.flatnonzero(is_barred)] = nearest_plan(table, old, is_barred)[is_barred]
    return found
