"""Planning rules and locks: which of its schedules a stand may take."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from zonation.errors import Faults, InputError, setting_error, some, suggest
from zonation.files.ids import UNKNOWN, locate
from zonation.files.spec import Lock, ProblemSettings
from zonation.files.table import as_text
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.kernels.layout import AREA_TOLERANCE
from zonation.schedules.ages import need_ages, youngest_cut
from zonation.schedules.economics import stand_numbers
from zonation.schedules.schedule_table import ROUNDING, Labels, ScheduleTable
from zonation.schedules.unprotected import RESERVE, UNCUT, with_unprotected

SAY_RESERVE = "Say which schedules are reserve, with `reserve` under [schedules]."
SAY_OPENS = "Say which rows leave an opening, with `opens` under [schedules]."


def apply_rules(forest: Forest, table: ScheduleTable, settings: ProblemSettings) -> ScheduleTable:
    rules, faults = settings.rules, Faults()
    for key in ("min_harvest_age", "green_up", "max_opening"):
        if getattr(rules, key) is not None and not table.has_openings:
            raise setting_error(f"rules.{key}", f"needs to know the openings. {SAY_OPENS}")
    if rules.edge_width is not None:
        _check_edge_width(forest, table, rules.edge_width)
    if not rules.uncut_is_reserve:
        table = with_unprotected(table)
    allowed, bars = table.allowed.copy(), [("having no volume", table.allowed)]

    def restrict(name: str, mask: np.ndarray) -> None:
        stuck = ~table.by_stand(np.logical_or, allowed & mask)
        if stuck.any():
            others = [other for other, bar in bars if (mask & ~bar)[stuck[table.stand]].any()]
            stands = some(forest.ids[stuck], 30)
            if not others:
                raise InputError(f"{name} leaves stand {stands} with no schedule. Give it one that fits, or exempt it.")
            raise InputError(
                f"{name} conflicts with {' and '.join(others)} for stand {stands}. "
                "Take those stands out of one of them."
            )
        allowed[~mask] = False
        bars.append((name, mask))

    if table.loads is not None:
        restrict("the lack of a road to a mill", ~table.loads.stranded)
    if rules.min_harvest_age is not None:
        restrict("rules.min_harvest_age", _old_enough(forest, table, rules.min_harvest_age))
    if rules.max_opening is not None:
        restrict("rules.max_opening", _small_enough(forest, table, settings))
    if not rules.uncut_is_reserve:
        restrict(
            "the stands that may be reserve",
            ~table.reserve | _may_be_reserve(forest, table, settings, allowed)[table.stand],
        )
    for number, lock in enumerate(settings.locks, 1):
        with faults.gather():
            name = f"locks.{number}"
            restrict(f"{name} (to {lock.to or lock.schedule or lock.regime})", _obeying(forest, table, lock, name))
    faults.stop()
    return replace(table, allowed=allowed)


def with_locks(forest: Forest, table: ScheduleTable, locks: Sequence[Lock]) -> ScheduleTable:
    """Further locks, on a table that has its rules and its own locks already."""
    allowed = np.all([table.allowed, *(_obeying(forest, table, lock, "lock") for lock in locks)], axis=0)
    if (stuck := ~table.by_stand(np.logical_or, allowed)).any():
        raise InputError(f"The locks leave stand {some(forest.ids[stuck])} with no schedule. Unlock it.")
    return replace(table, allowed=allowed, unlocked=table.as_stated.allowed)


def _check_edge_width(forest: Forest, table: ScheduleTable, width: float) -> None:
    if forest.outlines is None:
        forest.notes.append("rules.edge_width plays no part, as the stands have no polygons.")
        return
    from zonation.forest.edge_pieces import refuse_too_wide  # Shapely is slow to import

    refuse_too_wide(forest.outlines[table.forested], width)


def _old_enough(forest: Forest, table: ScheduleTable, given: float | str) -> np.ndarray:
    least = stand_numbers(forest, given, "rules.min_harvest_age", table.forested)
    age = need_ages(forest, table.forested, "rules.min_harvest_age")
    return youngest_cut(table, age) >= least[table.stand] - ROUNDING


def oversized_stands(forest: Forest, table: ScheduleTable, settings: ProblemSettings) -> np.ndarray:
    """The forested ones that are larger than an opening may be."""
    limit = (settings.rules.max_opening or np.inf) + AREA_TOLERANCE
    return table.forested & (forest.area / settings.units.hectares > limit)


def _small_enough(forest: Forest, table: ScheduleTable, settings: ProblemSettings) -> np.ndarray:
    rules = settings.rules
    units = settings.units
    if not forest.has_area:
        raise setting_error("rules.max_opening", "needs the stands' areas. Give polygons, or schedules.columns.area.")
    oversized = oversized_stands(forest, table, settings)
    if oversized.any():
        names = some(f"{forest.ids[row]} ({units.area_text(forest.area[row])})" for row in np.flatnonzero(oversized))
        fate = "Each may be cut, but with no neighbour open beside it."
        if rules.oversized == "uncut":
            fate = 'They stay uncut. Cut them up with `split` under [forest], or set oversized = "alone" under [rules].'
            fate += " `split` is in hectares." * (units.area != "ha")
        forest.notes.append(f"Larger than the {rules.max_opening:g} {units.area} opening limit: stand {names}. {fate}")
    return ~oversized[table.stand] | (table.first_opening == 0) | (rules.oversized == "alone")


def _may_be_reserve(forest: Forest, table: ScheduleTable, settings: ProblemSettings, allowed: np.ndarray) -> np.ndarray:
    """Unless the user says otherwise, a stand that could not be cut anyway gives nothing up, and so isn't protected."""
    eligible = table.by_stand(np.logical_or, allowed & _managed(table))
    if where := settings.rules.reserve_where:
        eligible = matching(forest.table, where, "rules.reserve_where")
    for number, lock in enumerate(settings.locks, 1):
        if RESERVE in (lock.to, lock.schedule, lock.regime):
            eligible |= _held(forest, table, lock, f"locks.{number}")
    return eligible


def _managed(table: ScheduleTable) -> np.ndarray:
    return ~np.isin(table.zones.texts, (RESERVE, UNCUT))[table.zones.codes]


def _obeying(forest: Forest, table: ScheduleTable, lock: Lock, name: str) -> np.ndarray:
    return _wanted(table, lock, name) | ~_held(forest, table, lock, name)[table.stand]


def _held(forest: Forest, table: ScheduleTable, lock: Lock, name: str) -> np.ndarray:
    listed = np.array([as_text(stand) for stand in lock.stands], dtype=object)
    place, stands = forest.named(listed)
    if (stands == UNKNOWN).any():
        unknown = some(listed[place[stands == UNKNOWN]])
        raise setting_error(f"{name}.stands", f"{forest.table.name} has no stand {unknown}. Correct or remove the id.")
    held = np.zeros(len(forest), dtype=bool)
    if lock.where:
        held = matching(forest.table, lock.where, f"{name}.where") & table.forested
        if not held.any():
            forest.notes.append(f"{name}.where matches no forested stand, so it locks nothing.")
    held[stands] = True
    if lock.to == "harvest" and (bare := held & ~table.forested).any():
        forest.notes.append(f"{name}: stand {some(forest.ids[bare])} has no volume, so it is not cut.")
    if lock.to in ("harvest", "reserve"):  # non-forest is in neither zone
        held &= table.forested
    return held


def _wanted(table: ScheduleTable, lock: Lock, name: str) -> np.ndarray:
    """The schedules of any stand that this lock would accept."""
    if isinstance(lock.to, str):
        if not table.has_reserve:
            raise setting_error(f"{name}.to", f"no schedule is reserve. {SAY_RESERVE} Or lock to a `schedule` by name.")
        return table.reserve if lock.to == RESERVE else _managed(table)
    if lock.to is not None:
        if not table.has_openings:
            raise setting_error(f"{name}.to", f"needs to know the openings. {SAY_OPENS}")
        periods, count = np.atleast_1d(lock.to), table.calendar.periods
        if periods.max() > count:
            raise setting_error(f"{name}.to", f"{periods.max()} is not a period of this problem. Give 1 to {count}.")
        return table.opens[:, periods - 1].sum(axis=1) > 0
    if lock.regime is not None:
        return _named(table.regimes, lock.regime, f"{name}.regime", "this problem has no [regimes]")
    return _named(table.names, lock.schedule, f"{name}.schedule", "this problem's schedules have no names")


def _named(labels: Labels | None, given: object, setting: str, lacking: str) -> np.ndarray:
    if labels is None:
        raise setting_error(setting, f"{lacking}. Use `to`.")
    asked = [as_text(one) for one in (given if isinstance(given, list) else [given])]
    codes = locate(np.array(asked, dtype=object), labels.texts)
    if (codes == UNKNOWN).any():
        wrong = asked[codes.argmin()]
        raise setting_error(setting, f"none is called {wrong!r}. {suggest(wrong, labels.texts)}")
    return np.isin(labels.codes, codes)
