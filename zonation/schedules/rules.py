"""Planning rules and locks: which of its schedules a stand may take."""

from dataclasses import replace

import numpy as np

from zonation.errors import Faults, InputError, some, suggest
from zonation.files.ids import UNKNOWN, locate
from zonation.files.spec import Lock, ProblemSettings, Rules
from zonation.files.table import as_text
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.kernels.patches import AREA_TOLERANCE
from zonation.schedules.ages import need_ages, youngest_cut
from zonation.schedules.economics import stand_numbers
from zonation.schedules.schedule_table import ROUNDING, ScheduleTable

SAY_RESERVE = "Say which schedules are reserve, with `reserve` under [schedules]."
SAY_OPENS = "Say which rows leave an opening, with `opens` under [schedules]."


def apply_rules(forest: Forest, table: ScheduleTable, settings: ProblemSettings) -> ScheduleTable:
    rules, faults = settings.rules, Faults()
    for key in ("min_harvest_age", "green_up", "max_opening"):
        if getattr(rules, key) is not None and not table.has_openings:
            raise InputError(f"rules.{key}: needs to know the openings. {SAY_OPENS}")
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

    if rules.min_harvest_age is not None:
        restrict("rules.min_harvest_age", _old_enough(forest, table, rules.min_harvest_age))
    if rules.max_opening is not None:
        restrict("rules.max_opening", _small_enough(forest, table, rules))
    for number, lock in enumerate(settings.locks, 1):
        with faults.gather():
            name = f"locks.{number}"
            restrict(f"{name} (to {lock.to or lock.schedule})", _obeying(forest, table, lock, name))
    faults.stop()
    return replace(table, allowed=allowed)


def _old_enough(forest: Forest, table: ScheduleTable, given: float | str) -> np.ndarray:
    least = stand_numbers(forest, given, "rules.min_harvest_age", table.forested)
    age = need_ages(forest, table.forested, "rules.min_harvest_age")
    return youngest_cut(table, age) >= least[table.stand] - ROUNDING


def _small_enough(forest: Forest, table: ScheduleTable, rules: Rules) -> np.ndarray:
    if not forest.has_area:
        raise InputError("rules.max_opening: needs the stands' areas. Give polygons, or schedules.columns.area.")
    oversized = table.forested & (forest.area > (rules.max_opening or np.inf) + AREA_TOLERANCE)
    if oversized.any():
        names = some(f"{forest.ids[row]} ({forest.area[row]:.1f} ha)" for row in np.flatnonzero(oversized))
        fate = "Each may be cut, but with no neighbour open beside it."
        if rules.oversized == "uncut":
            fate = 'They stay uncut. Split them in your GIS, or set oversized = "alone" under [rules].'
        forest.notes.append(f"Larger than the {rules.max_opening:g} ha opening limit: stand {names}. {fate}")
    return ~oversized[table.stand] | (table.first_opening == 0) | (rules.oversized == "alone")


def _obeying(forest: Forest, table: ScheduleTable, lock: Lock, name: str) -> np.ndarray:
    wanted = _wanted(table, lock, name)
    listed = np.array([as_text(stand) for stand in lock.stands], dtype=object)
    stands = locate(listed, forest.ids)
    if (stands == UNKNOWN).any():
        unknown = some(listed[stands == UNKNOWN])
        raise InputError(f"{name}.stands: {forest.table.name} has no stand {unknown}. Correct or remove the id.")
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
    return ~held[table.stand] | wanted


def _wanted(table: ScheduleTable, lock: Lock, name: str) -> np.ndarray:
    """The schedules of any stand that this lock would accept."""
    if isinstance(lock.to, str):
        if not table.has_reserve:
            raise InputError(f"{name}.to: no schedule is reserve. {SAY_RESERVE} Or lock to a `schedule` by name.")
        return table.reserve == (lock.to == "reserve")
    if lock.to is not None:
        if not table.has_openings:
            raise InputError(f"{name}.to: needs to know the openings. {SAY_OPENS}")
        if lock.to > table.calendar.periods:
            raise InputError(
                f"{name}.to: {lock.to} is not a period of this problem. Give 1 to {table.calendar.periods}."
            )
        return table.opens[:, [lock.to - 1]].toarray().ravel()
    if table.names is None:
        raise InputError(f"{name}.schedule: only the schedules of [schedules] have names. Use `to`.")
    asked = [as_text(one) for one in (lock.schedule if isinstance(lock.schedule, list) else [lock.schedule])]
    codes = locate(np.array(asked, dtype=object), table.names)
    if (codes == UNKNOWN).any():
        wrong = asked[codes.argmin()]
        raise InputError(f"{name}.schedule: no schedule is called {wrong!r}. {suggest(wrong, table.names)}")
    return np.isin(np.asarray(table.name_code), codes)
