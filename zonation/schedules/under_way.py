"""Today's trees, where some stands are already between a shelterwood's cut and its removal."""

import numpy as np

from zonation.files.spec import ProblemSettings, Regime
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.schedules.economics import stand_numbers
from zonation.schedules.growth import Growth
from zonation.schedules.projection import Cohort, Standing


def years_since_cut(forest: Forest, name: str, regime: Regime) -> np.ndarray:
    """NaN for a stand that is not under this regime's shelterwood."""
    if regime.shelterwood is None or regime.shelterwood.since is None:
        return np.full(len(forest), np.nan)
    column = forest.table.need(regime.shelterwood.since, f"regimes.{name}.shelterwood.since")
    years = forest.table.numbers(column, empty=np.nan, least=0)
    return np.where(matching(forest.table, regime.where, f"regimes.{name}.where"), years, np.nan)


def standing_today(forest: Forest, settings: ProblemSettings, growth: Growth) -> Standing:
    """The inventory describes a shelterwood's old trees. The first regime that claims it says what grows below them."""
    count = len(forest)
    stands = np.arange(count)
    crop = Cohort(growth.table.of_stand, -growth.age, growth.scale).take(stands)
    bare = Cohort(crop.curve, crop.born, np.zeros(count))
    today = Standing(
        crop=crop, overstorey=bare.take(stands), retained=bare.take(stands), since_cut=np.full(count, np.nan)
    )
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
        crop.weight[own] = 1 - regime.retention
        today.since_cut[own] = since[own]
        forest.notes.append(
            f"{place}: {own.sum():,} stand(s) have had their shelterwood cut, and wait for its removal. They take no "
            "other regime, and their age is now that of the new crop."
        )
    return today


def _refuse_odd_years(forest: Forest, column: str, odd: np.ndarray) -> None:
    if odd.any():
        advice = "Give the years since the shelterwood cut, and let the age be that of the old trees."
        raise forest.table.fault(np.flatnonzero(odd), forest.table.need(column, ""), "is above the stand's age", advice)
