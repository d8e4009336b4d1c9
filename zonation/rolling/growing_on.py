"""Grow the stands through the years that have passed, by the same rules as their schedules were made by."""

from dataclasses import replace

import numpy as np

from zonation.errors import InputError, some
from zonation.files.spec import ProblemSettings, Regime
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.rolling.events import BURNT, THINNED, Events
from zonation.schedules.curve_match import NO_CURVE
from zonation.schedules.economics import stand_numbers
from zonation.schedules.growth import Growth
from zonation.schedules.old_plan import FELLINGS
from zonation.schedules.projection import Cohort, Standing
from zonation.schedules.regime_stands import next_thinning
from zonation.schedules.schedule_table import ACTIONS, ANY_CUT, ROUNDING, Calendar
from zonation.schedules.under_way import may_take, spared_trees, standing_today

PLAIN = Regime()
JUST_AFTER = 4 * ROUNDING


class GrownForest:
    """Times count from the old plan's start. `regime` has each stand's under that plan, or "" for none."""

    def __init__(
        self, forest: Forest, settings: ProblemSettings, growth: Growth | None, regime: np.ndarray, forested: np.ndarray
    ) -> None:
        count = len(forest)
        self.is_forested = forested
        self.forest = forest
        self.settings = settings
        self.growth = growth
        if growth is None:
            age = np.full(count, np.nan) if forest.age is None else forest.age
            self.trees = Standing.of(Cohort(np.full(count, NO_CURVE), -age, np.ones(count)))
        else:
            self.trees = standing_today(forest, settings, growth)
        past = growth.past if growth else None
        self.weight_before = self.trees.crop.weight.copy()
        self.spared = (self.trees if growth is None else spared_trees(self.trees, growth)).crop.take(np.arange(count))
        self.next_thinning = -self.trees.crop.born if growth is None else next_thinning(self.trees, growth)
        self.trees.recovery = np.zeros(count) if past is None else past.filled("recovery", 0)
        self.cut_at = -(self.trees.since_cut if past is None else past.filled("years_since_cut", self.trees.since_cut))
        self.regime = self._regimes(regime)
        self.cut_by = np.where(np.isnan(self.trees.since_cut), past.regime if past else "", self.regime)
        self.is_treated = ~np.isnan(self.trees.since_cut) | (past.has("stocking") if past else False)
        self.is_felled = np.zeros(count, bool)  # in these years

    def _regimes(self, planned: np.ndarray) -> np.ndarray:
        """A stand that the plan left alone is treated by the first regime that it may take."""
        found = np.where(np.isin(planned, list(self.settings.regimes)), planned, "")
        for name, regime in self.settings.regimes.items():
            assert self.growth is not None
            may = may_take(self.forest, name, regime, self.trees, self.growth.past)
            found[(found == "") & may & matching(self.forest.table, regime.where, f"regimes.{name}.where")] = name
        return found

    def thinning_ages(self, name: str) -> np.ndarray:
        """(stand, thinning). Infinite in the stands that the regime isn't for."""
        regime = self.settings.regimes.get(name, PLAIN)
        own = matching(self.forest.table, regime.where, f"regimes.{name}.where") & self.is_forested
        ages = np.full((len(own), len(regime.thinnings)), np.inf)
        for place, thinning in enumerate(regime.thinnings):
            ages[own, place] = stand_numbers(self.forest, thinning.age, f"regimes.{name}.thinnings", own)[own]
        return ages

    def grow(self, events: Events, calendar: Calendar, years: int) -> None:
        follows_the_plan = ~np.isin(np.arange(len(self.forest)), events.stand[~events.is_planned])
        midpoints = calendar.midpoints[calendar.midpoints < years - ROUNDING]
        now = 0.0
        for time in np.unique([*events.time, *midpoints, years]):
            self.trees.recover(PLAIN, time - now)
            now = time
            due = np.flatnonzero(events.time == time)
            while len(due):  # a stand's events of one year come in the order of their rows
                first = np.unique(events.stand[due], return_index=True)[1]
                self._act(events, due[first], time)
                due = np.delete(due, first)
            if time in midpoints:  # the plan has made or skipped the thinnings that were due
                passed = np.fmax(self.next_thinning, time - self.trees.crop.born + JUST_AFTER)
                self.next_thinning = np.where(follows_the_plan, passed, self.next_thinning)

    def _act(self, events: Events, rows: np.ndarray, time: float) -> None:
        action = np.zeros(len(self.forest), np.int64)
        share = np.full(len(self.forest), np.nan)
        action[events.stand[rows]] = events.action[rows]
        share[events.stand[rows]] = events.share[rows]
        trees = self.trees
        is_burnt = action == BURNT
        is_removal = (trees.overstorey.weight > 0) & np.isin(action, (ANY_CUT, ACTIONS.index("removal")))
        trees.overstorey.weight[is_removal] = 0
        trees.retained.weight[is_burnt] = 0
        self._fell("", PLAIN, is_burnt, time, trees.crop.curve.copy())
        self.spared.born[is_burnt] = time
        self.spared.weight[is_burnt] = 1
        for name in np.unique(self.regime[action > 0]):
            regime = self.settings.regimes.get(name, PLAIN)
            own = self.regime == name
            self._thin(name, regime, own & (action == THINNED), share, time)
            cut = own & np.isin(action, FELLINGS) & ~is_removal
            is_bare = cut & (action == ACTIONS.index("clearcut"))  # whatever its regime would have left
            trees.retained.weight[is_bare] = 0
            bare = regime.model_copy(update={"retention": 0, "shelterwood": None})
            for way, stands in ((regime, cut & ~is_bare), (bare, is_bare)):
                self._fell(name, way, stands, time)

    def _fell(self, name: str, regime: Regime, cut: np.ndarray, time: float, regrow: np.ndarray | None = None) -> None:
        if not cut.any():
            return
        place = f"regimes.{name}"
        if regrow is None:
            curves = self.growth.table if self.growth else None
            regrow = curves.chosen(regime.regrow, f"{place}.regrow", cut) if curves else self.trees.crop.curve
        delay = stand_numbers(self.forest, regime.regeneration_delay, f"{place}.regeneration_delay", cut)
        self.trees.set_aside(regime, cut)
        self.trees.fell(regime, cut, time, regrow, delay)
        self.next_thinning[cut] = 0
        self.cut_at[cut] = time
        self.cut_by[cut] = name
        self.is_felled |= cut
        self.is_treated |= cut

    def _thin(self, name: str, regime: Regime, thinned: np.ndarray, given: np.ndarray, time: float) -> None:
        """It counts as the first of the regime's thinnings that is due or, if none is, as the nearest in age."""
        if not thinned.any():
            return
        age = time - self.trees.crop.born
        share = given.copy()
        if regime.thinnings:
            ages = self.thinning_ages(name)
            is_due = (ages <= age[:, None] + ROUNDING) & (ages > self.next_thinning[:, None] - ROUNDING)
            number = np.where(is_due, -1, np.abs(ages - age[:, None])).argmin(axis=1)
            share = np.where(np.isnan(given), np.array([one.share for one in regime.thinnings])[number], given)
            made = np.nan_to_num(ages[np.arange(len(age)), number], posinf=0)
            self.next_thinning[thinned] = np.maximum(age, made)[thinned] + JUST_AFTER
        if (unknown := thinned & np.isnan(share)).any():
            raise InputError(
                f"events: stand {some(self.forest.ids[unknown])} was thinned, and no regime says by how much. "
                "Add a column `share`, with the fraction that was taken."
            )
        self.trees.thin(regime, np.where(thinned, share, 0))
        self.is_treated |= thinned


def only_forested(events: Events, forested: np.ndarray, forest: Forest, notes: list[str]) -> Events:
    kept = forested[events.stand]
    if not kept.all():
        stands = some(dict.fromkeys(forest.ids[events.stand[~kept]]))
        notes.append(f"Stand {stands} has no volume, so its events change nothing.")
    return replace(events, **{name: values[kept] for name, values in vars(events).items()})
