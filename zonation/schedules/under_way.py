"""Today's trees, where some stands have been thinned, or are between a shelterwood's cut and its removal."""

import numpy as np

from zonation.files.spec import ProblemSettings, Regime
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.schedules.economics import stand_numbers
from zonation.schedules.growth import Growth
from zonation.schedules.projection import Cohort, Standing
from zonation.schedules.standing_file import LAYERS, Past


def years_since_cut(forest: Forest, name: str, regime: Regime) -> np.ndarray:
    """NaN for a stand that is not under this regime's shelterwood."""
    if regime.shelterwood is None or regime.shelterwood.since is None:
        return np.full(len(forest), np.nan)
    column = forest.table.need(regime.shelterwood.since, f"regimes.{name}.shelterwood.since")
    years = forest.table.numbers(column, empty=np.nan, least=0)
    return np.where(matching(forest.table, regime.where, f"regimes.{name}.where"), years, np.nan)


def standing_today(forest: Forest, settings: ProblemSettings, growth: Growth) -> Standing:
    """The inventory describes a shelterwood's old trees. The first regime that claims it says what grows below them."""
    today = Standing.of(Cohort(growth.table.of_stand, -growth.age, growth.scale))
    crop = today.crop
    if growth.past is not None:
        _take_over(today, growth.past)
    for name, regime in settings.regimes.items():
        since = years_since_cut(forest, name, regime)
        own = ~np.isnan(since) & np.isnan(today.since_cut)
        if regime.shelterwood is None or not own.any():
            continue
        place = f"regimes.{name}"
        _refuse_odd_years(forest, str(regime.shelterwood.since), own & (since > growth.age))
        left = (1 - regime.retention) * regime.shelterwood.leave
        weight = np.where(growth.is_measured, growth.scale / (left + regime.retention), 1)[own]
        today.overstorey.weight[own] = weight * left
        today.retained.weight[own] = weight * regime.retention
        delay = stand_numbers(forest, regime.regeneration_delay, f"{place}.regeneration_delay", own)
        crop.curve[own] = growth.table.chosen(regime.regrow, f"{place}.regrow", own)[own]
        crop.born[own] = (delay - since)[own]
        crop.weight[own] = today.full[own] = 1 - regime.retention
        today.since_cut[own] = since[own]
        forest.notes.append(
            f"{place}: {own.sum():,} stand(s) have had their shelterwood cut, and wait for its removal. They take no "
            "other regime, and their age is now that of the new crop."
        )
    return today


def _take_over(today: Standing, past: Past) -> None:
    today.crop.curve[:] = past.curves["curve"]
    today.crop.born += past.filled("wait", 0)
    today.full[:] = np.maximum(past.filled("full_stocking", 0), today.crop.weight)
    today.recovery = past.numbers["recovery"].copy()
    for layer, cohort in zip(LAYERS, (today.overstorey, today.retained), strict=True):
        cohort.curve[:] = past.curves[f"{layer}_curve"]
        cohort.born[:] = -past.filled(f"{layer}_age", 0)
        cohort.weight[:] = past.filled(f"{layer}_stocking", 0)
    today.since_cut[:] = np.where(today.overstorey.weight > 0, past.numbers["years_since_cut"], np.nan)


def curves_in_use(growth: Growth, today: Standing, later: list[np.ndarray]) -> np.ndarray:
    cohorts = today.crop, today.overstorey, today.retained
    return np.concatenate([growth.table.of_stand, *(cohort.curve for cohort in cohorts), *later])


def may_take(forest: Forest, name: str, regime: Regime, today: Standing, past: Past | None) -> np.ndarray:
    """A stand whose shelter or retained trees are standing keeps to the regime that left them."""
    free = np.isnan(today.since_cut) | (years_since_cut(forest, name, regime) == today.since_cut)
    return free if past is None else np.where(past.is_held, past.regime == name, free)


def spared_trees(today: Standing, growth: Growth) -> Standing:
    """On the share of each stand that a netdown leaves out. Earlier cuts have passed it by."""
    past = growth.past
    if past is None or not (known := past.has("spared_age")).any():
        return today
    spared = today.take(np.arange(len(known)))
    spared.crop.curve[known] = growth.table.of_stand[known]
    spared.crop.born[known] = -past.numbers["spared_age"][known]
    spared.crop.weight[known] = spared.full[known] = past.filled("spared_stocking", 1)[known]
    spared.overstorey.weight[known] = spared.retained.weight[known] = 0
    return spared


def tell_the_forest(forest: Forest, settings: ProblemSettings, today: Standing, past: Past | None) -> None:
    """The ages that the rules and indicators go by, where they aren't the inventory's."""
    differs = ~np.isnan(today.since_cut) | (today.crop.born > 0)
    if differs.any():
        forest.take_crop_ages(differs, -today.crop.born)
    if past is not None and forest.age is not None:
        closed = [name for name, regime in settings.regimes.items() if not regime.opens]
        forest.years_open = np.where(np.isin(past.regime, closed), np.inf, past.numbers["years_since_cut"])
        forest.spared_age = past.filled("spared_age", forest.age)


def _refuse_odd_years(forest: Forest, column: str, odd: np.ndarray) -> None:
    if odd.any():
        advice = "Give the years since the shelterwood cut, and let the age be that of the old trees."
        raise forest.table.fault(np.flatnonzero(odd), forest.table.need(column, ""), "is above the stand's age", advice)
