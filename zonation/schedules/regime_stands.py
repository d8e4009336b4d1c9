"""A regime's stands, grouped into kinds that are alike in everything that their schedules depend on."""

from dataclasses import dataclass

import numpy as np

from zonation.errors import setting_error, some
from zonation.files.spec import ProblemSettings, Regime
from zonation.files.where import matching, unmatched
from zonation.forest.forest import Forest
from zonation.limits import MAX_SCHEDULES, MAX_SCHEDULES_A_STAND, MAX_TABLE_CELLS
from zonation.schedules.economics import stand_numbers
from zonation.schedules.growth import Growth
from zonation.schedules.prescriptions import Prescriber
from zonation.schedules.projection import Standing
from zonation.schedules.schedule_table import Calendar
from zonation.schedules.under_way import may_take

ACCOUNTS_OF_A_SCHEDULE = 6  # beside its products and indicators, each with an entry for every period at most


@dataclass(frozen=True, kw_only=True)
class RegimeStands:
    name: str
    stands: np.ndarray  # those that may take the regime
    kind: np.ndarray  # of each of them
    example: np.ndarray  # a stand of each kind
    regrow: np.ndarray  # the curve of each kind after a cut
    prescriber: Prescriber
    counts: np.ndarray  # the schedules of each kind

    @property
    def regime(self) -> Regime:
        return self.prescriber.regime


def regime_stands(
    forest: Forest,
    settings: ProblemSettings,
    name: str,
    growth: Growth,
    today: Standing,
    calendar: Calendar,
    forested: np.ndarray,
) -> RegimeStands | None:
    """None, with a note, if no stand can take the regime."""
    regime, place = settings.regimes[name], f"regimes.{name}"
    forest.notes += unmatched(forest.table, regime.where, f"{place}.where")
    chosen = matching(forest.table, regime.where, f"{place}.where") & forested
    chosen &= may_take(forest, name, regime, today, growth.past)
    if not chosen.any():
        forest.notes.append(f"{place}.where matches no forested stand, so that regime plays no part.")
        return None

    def numbers(given: float | str | None, key: str, default: float = 0) -> np.ndarray:
        return stand_numbers(forest, default if given is None else given, key, chosen)

    least = numbers(settings.rules.min_harvest_age, "rules.min_harvest_age")
    ages = [numbers(thinning.age, f"{place}.thinnings.{n}.age") for n, thinning in enumerate(regime.thinnings, 1)]
    facts = np.column_stack(
        [
            np.maximum(numbers(regime.min_age, f"{place}.min_age"), least),
            numbers(regime.max_age, f"{place}.max_age", np.inf),
            numbers(regime.regeneration_delay, f"{place}.regeneration_delay"),
            growth.table.chosen(regime.regrow, f"{place}.regrow", chosen),
            -today.crop.born,
            today.crop.curve,
            today.crop.weight,
            np.nan_to_num(today.since_cut, nan=-1),
            *vars(today.overstorey).values(),
            *_left_by_earlier_cuts(today, growth),
            *ages,
        ]
    )
    stands = np.flatnonzero(chosen)
    facts, first, kind = np.unique(facts[stands], axis=0, return_index=True, return_inverse=True)
    prescriber = Prescriber(
        regime=regime,
        calendar=calendar,
        min_age=facts[:, 0],
        max_age=facts[:, 1],
        delay=facts[:, 2],
        age=facts[:, 4],
        since_cut=facts[:, 7],
        next_thinning=next_thinning(today, growth)[stands[first]],
        thinning_ages=facts[:, facts.shape[1] - len(ages) :],
    )
    found = RegimeStands(
        name=name,
        stands=stands,
        kind=kind.ravel(),
        example=stands[first],
        regrow=facts[:, 3].astype(np.int64),
        prescriber=prescriber,
        counts=prescriber.count(),
    )
    forest.notes += _notes(forest, found, calendar)
    return found


def next_thinning(today: Standing, growth: Growth) -> np.ndarray:
    """The age from which thinnings are still to be made."""
    return -today.crop.born if growth.past is None else growth.past.filled("next_thinning", -today.crop.born)


def _left_by_earlier_cuts(today: Standing, growth: Growth) -> list[np.ndarray]:
    if today.recovery is None:
        return []
    recovery = np.nan_to_num(today.recovery, nan=-1)
    return [today.full, recovery, next_thinning(today, growth), *vars(today.retained).values()]


def _notes(forest: Forest, found: RegimeStands, calendar: Calendar) -> list[str]:
    notes, prescriber, place = [], found.prescriber, f"regimes.{found.name}"
    if (overmature := (prescriber.age + calendar.midpoints[0] > prescriber.max_age)[found.kind]).any():
        notes.append(
            f"{place}: stand {some(forest.ids[found.stands[overmature]])} is past max_age, and can't be cut under it."
        )
    if (np.diff(np.sort(prescriber.thinning_ages), axis=1) < (calendar.period_years or 0)).any():
        notes.append(
            f"{place}: has thinnings less than a period apart. Where two fall due together, only the first is made."
        )
    if not found.counts.any():
        notes.append(f"{place}: allows nothing within the horizon, so it plays no part. Check its ages.")
    return notes


def refuse_too_many(forest: Forest, settings: ProblemSettings, regimes: list[RegimeStands], periods: int) -> None:
    counts = np.ones(len(forest))
    for one in regimes:
        counts[one.stands] += one.counts[one.kind]
    accounts = ACCOUNTS_OF_A_SCHEDULE + len(settings.products) + len(settings.indicators)
    most = min(MAX_SCHEDULES, MAX_TABLE_CELLS // (periods * accounts))
    if counts.sum() <= most and counts.max() <= MAX_SCHEDULES_A_STAND:
        return

    def shown(count: float) -> str:
        return f"{count:,.0f}" if count < 1e12 else f"{count:.1e}"

    worst = max(regimes, key=lambda one: one.counts[one.kind].sum(), default=None)
    name, optional = (worst.name, any(one.optional for one in worst.regime.thinnings)) if worst else ("NAME", False)
    raise setting_error(
        "regimes",
        f"allow {shown(counts.sum())} schedules, and {shown(counts.max())} for stand "
        f"{forest.ids[counts.argmax()]}. The limits here are {most:,} in all and {MAX_SCHEDULES_A_STAND:,} a stand. "
        f"Most are of regimes.{name}: raise its min_age, give it a max_age or max_cuts, "
        f"{'make fewer thinnings optional, ' * optional}"
        "or narrow its where. Or use fewer, longer periods: horizon.periods and horizon.period_years.",
    )
