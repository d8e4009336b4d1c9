"""Planning rules: which choices a stand may take, and which cuts are open at the same time."""

import math

import numpy as np

from zonation.errors import Faults, InputError, some
from zonation.files.ids import UNKNOWN, locate
from zonation.files.spec import Limit, Lock, ProblemSettings
from zonation.files.table import as_text
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.kernels.patches import AREA_TOLERANCE

OLD_FOREST_AGE = 120.0
_ROUNDING = 1e-9


def need_ages(forest: Forest, needed: np.ndarray, purpose: str) -> np.ndarray:
    if forest.age is None:
        raise InputError(f"{forest.table.name}: has no ages, needed for {purpose}. Name them in forest.columns.age.")
    empty = np.flatnonzero(np.isnan(forest.age) & needed)
    if len(empty):
        advice = f"An age is needed for {purpose}. Fill it in, or leave those stands out with forest.where."
        raise forest.table.fault(empty, str(forest.age_column), "is empty", advice)
    return np.nan_to_num(forest.age)


def green_up_window(settings: ProblemSettings) -> int:
    """Cuts up to this many periods apart are less than the green-up apart."""
    periods = math.ceil((settings.rules.green_up or 0) / settings.horizon.period_years - _ROUNDING) - 1
    return min(max(periods, 0), settings.horizon.periods - 1)


def rule_limits(settings: ProblemSettings) -> dict[str, Limit]:
    """The hard limits that the spatial rules stand for."""
    if settings.rules.max_opening is not None:
        return {"opening_excess": Limit(max=0)}
    return {"adjacency": Limit(max=0)} if settings.rules.green_up is not None else {}


def old_periods(age: np.ndarray, settings: ProblemSettings) -> tuple[np.ndarray, int]:
    """The first period at whose midpoint each uncut stand is old, and the periods that a cut one needs."""
    old, years, never = settings.rules.old_forest_age, settings.horizon.period_years, settings.horizon.periods + 1
    old = OLD_FOREST_AGE if old is None else old
    first = np.clip(np.ceil((old - age) / years + 0.5 - _ROUNDING), 1, never).astype(np.int64)
    return first, min(max(math.ceil(old / years - _ROUNDING), 1), never)


def allowed_choices(forest: Forest, settings: ProblemSettings, forested: np.ndarray) -> np.ndarray:
    rules, periods = settings.rules, settings.horizon.periods
    allowed = np.ones((len(forest), periods + 1), dtype=bool)
    allowed[~forested, 1:] = False
    bars = [("having no volume", allowed.copy())]
    if rules.min_harvest_age is not None:
        bars.append(("rules.min_harvest_age", _old_enough(forest, settings, forested)))
    oversized = forested & (forest.area > (rules.max_opening or np.inf) + AREA_TOLERANCE)
    if oversized.any():
        names = some(f"{forest.ids[row]} ({forest.area[row]:.1f} ha)" for row in np.flatnonzero(oversized))
        fate = "Each may be cut, but with no neighbour open beside it."
        if rules.oversized == "uncut":
            fate = 'They stay uncut. Split them in your GIS, or set oversized = "alone" under [rules].'
            bars.append(("rules.max_opening", ~oversized[:, None] | (np.arange(periods + 1) == 0)))
        forest.notes.append(f"Larger than the {rules.max_opening:g} ha opening limit: stand {names}. {fate}")
    for _, bar in bars:
        allowed &= bar
    faults = Faults()
    for number, lock in enumerate(settings.locks, 1):
        with faults.gather():
            name = f"locks.{number} (to {lock.to})"
            mask = _lock_mask(forest, lock, f"locks.{number}", periods, forested)
            stuck = ~(allowed & mask).any(axis=1)
            if stuck.any():
                others = [other for other, bar in bars if (mask & ~bar)[stuck].any()]
                raise InputError(
                    f"{name} conflicts with {' and '.join(others)} for stand {some(forest.ids[stuck], 30)}. "
                    "Take those stands out of one of them."
                )
            allowed &= mask
            bars.append((name, mask))
    faults.stop()
    return allowed


def _old_enough(forest: Forest, settings: ProblemSettings, forested: np.ndarray) -> np.ndarray:
    given, least = settings.rules.min_harvest_age, np.zeros(len(forest))
    if isinstance(given, str):
        column = forest.table.need(given, "rules.min_harvest_age")
        least[forested] = forest.table.take(np.flatnonzero(forested)).numbers(column, least=0)
    else:
        least[:] = given
    midpoints = (np.arange(settings.horizon.periods) + 0.5) * settings.horizon.period_years
    ages = need_ages(forest, forested, "rules.min_harvest_age")[:, None] + midpoints
    return np.column_stack([np.ones(len(forest), dtype=bool), ages >= least[:, None] - _ROUNDING])


def _lock_mask(forest: Forest, lock: Lock, name: str, periods: int, forested: np.ndarray) -> np.ndarray:
    if isinstance(lock.to, int) and lock.to > periods:
        raise InputError(f"{name}.to: {lock.to} is not a period of this problem. Give 1 to {periods}.")
    wanted = np.array([as_text(stand) for stand in lock.stands], dtype=object)
    rows = locate(wanted, forest.ids)
    if (rows == UNKNOWN).any():
        unknown = some(wanted[rows == UNKNOWN])
        raise InputError(f"{name}.stands: {forest.table.name} has no stand {unknown}. Correct or remove the id.")
    held = np.zeros(len(forest), dtype=bool)
    if lock.where:
        held = matching(forest.table, lock.where, f"{name}.where") & forested
        if not held.any():
            forest.notes.append(f"{name}.where matches no forested stand, so it locks nothing.")
    held[rows] = True
    choice = np.arange(periods + 1)
    if lock.to == "harvest":  # non-forest is out of the reserve already
        if (bare := held & ~forested).any():
            forest.notes.append(f"{name}: stand {some(forest.ids[bare])} has no volume, so it is not cut.")
        return ~(held & forested)[:, None] | (choice > 0)
    return ~held[:, None] | (choice == (0 if lock.to == "reserve" else lock.to))
