"""What each schedule of a regime yields and costs, as rows for the table of schedules."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from zonation.files.spec import ProblemSettings, Regime
from zonation.forest.forest import Forest
from zonation.schedules.ages import old_age, on_a_grid
from zonation.schedules.curves import Curves
from zonation.schedules.economics import (
    haul_cost,
    stand_numbers,
    stumpage,
    volume_basis,
)
from zonation.schedules.growth import Growth
from zonation.schedules.prescriptions import FINAL_CUT, FIRST_THINNING, NOTHING, REMOVAL
from zonation.schedules.projection import Cohort, Projection, project
from zonation.schedules.regime_stands import RegimeStands
from zonation.schedules.schedule_table import (
    ACTIONS,
    ROUNDING,
    Calendar,
    indicator_account,
    product_account,
)
from zonation.schedules.unprotected import UNCUT

AREA_REMOVED = "area_removed"  # by a shelterwood's second cut


@dataclass(frozen=True, kw_only=True)
class RegimeRows:
    """The rows of one regime."""

    regime: str
    stand: np.ndarray
    names: np.ndarray
    matrices: dict[str, csr_array]


@dataclass(frozen=True, kw_only=True)
class RowMaker:
    """Grows each kind of stand once, for a hectare, and scales that to its stands."""

    forest: Forest
    settings: ProblemSettings
    calendar: Calendar
    growth: Growth
    forested: np.ndarray
    shares: dict[str, np.ndarray]
    workable: np.ndarray
    columns: list[Curves]  # the volume, and then each indicator's
    counted: dict[str, np.ndarray]  # the stands that count for those indicators

    def _crop(self, stands: np.ndarray) -> Cohort:
        return Cohort(self.growth.table.of_stand[stands], -self.growth.age[stands], self.growth.scale[stands])

    @cached_property
    def _alone(self) -> Projection:
        stands, actions = np.arange(len(self.forest)), np.zeros((len(self.forest), self.calendar.periods), np.uint8)
        return project(Regime(), self.calendar, actions, self._crop(stands), stands, stands, self.columns)

    def uncut(self) -> RegimeRows:
        stands, actions = np.arange(len(self.forest)), np.zeros(self._alone.age.shape, np.uint8)
        matrices = self._stocks(self._alone, stands, stands) | self._harvests(
            UNCUT, Regime(), self._alone, actions, stands, stands
        )
        return RegimeRows(
            regime=UNCUT, stand=stands, names=np.full(len(stands), UNCUT, dtype=object), matrices=matrices
        )

    def managed(self, one: RegimeStands) -> RegimeRows:
        kind, actions = one.prescriber.series()
        crop, delay = self._crop(one.example[kind]), one.prescriber.delay[kind]
        grown = project(one.regime, self.calendar, actions, crop, one.regrow[kind], delay, self.columns)
        counts = one.counts.astype(np.int64)
        own = counts[one.kind]
        stand = one.stands.repeat(own)
        series = np.arange(own.sum()) + ((counts.cumsum() - counts)[one.kind] - (own.cumsum() - own)).repeat(own)
        matrices = self._stocks(grown, series, stand) | self._harvests(
            one.name, one.regime, grown, actions, series, stand
        )
        return RegimeRows(regime=one.name, stand=stand, names=_names(one.name, actions)[series], matrices=matrices)

    def _stocks(self, grown: Projection, series: np.ndarray, stand: np.ndarray) -> dict[str, csr_array]:
        """What stands: the schedule's on the workable share, and on the rest what would have grown anyway."""
        alone, forest, workable = self._alone, self.forest, self.workable[stand, None]
        basis = volume_basis(forest) * self.forested

        def standing(own: np.ndarray, untouched: np.ndarray, factor: np.ndarray) -> csr_array:
            return csr_array((own[series] * workable + untouched[stand] * (1 - workable)) * factor[stand, None])

        timber, old = basis * sum(self.shares.values()), old_age(self.settings.rules) - ROUNDING
        found = {"growing_stock": standing(grown.stocks[0], alone.stocks[0], timber)}
        found["ending_inventory"] = standing(grown.ending[:, None], alone.ending[:, None], timber)
        for place, (name, counted) in enumerate(self.counted.items(), 1):
            found[indicator_account(name)] = standing(grown.stocks[place], alone.stocks[place], basis * counted)
        hectares = standing(grown.age >= old, alone.age >= old, forest.area * self.forested).toarray()
        return found | {"old_forest_changes": csr_array(np.diff(on_a_grid(hectares, forest.area.sum()), prepend=0))}

    def _harvests(
        self, name: str, regime: Regime, grown: Projection, actions: np.ndarray, series: np.ndarray, stand: np.ndarray
    ) -> dict[str, csr_array]:
        forest, place, done = self.forest, f"regimes.{name}", csr_array(actions)[series]
        row, action = np.arange(len(series)).repeat(np.diff(done.indptr)), done.data
        at, owner = (series[row], done.indices), stand[row]
        needed, area = np.bincount(owner, minlength=len(forest)) > 0, (forest.area * self.workable)[owner]

        def matrix(values: np.ndarray) -> csr_array:
            filled = csr_array((values, done.indices, done.indptr), shape=done.shape, copy=True)
            filled.eliminate_zeros()
            return filled

        costs = np.zeros((FIRST_THINNING + len(regime.thinnings), len(forest)))
        costs[[FINAL_CUT, REMOVAL]] = stand_numbers(
            forest, self.settings.economics.harvest_cost_per_ha, "economics.harvest_cost_per_ha", needed
        )
        costs[FINAL_CUT] += stand_numbers(forest, regime.planting_cost_per_ha, f"{place}.planting_cost_per_ha", needed)
        for number, thinning in enumerate(regime.thinnings):
            costs[FIRST_THINNING + number] = stand_numbers(
                forest, thinning.cost_per_ha, f"{place}.thinnings.{number + 1}.cost_per_ha", needed
            )
        found, cash = {}, -costs[action, owner] * area
        for product_name, product in self.settings.products.items():
            share = self.shares[product_name]
            volume = grown.removed[at] * (volume_basis(forest) * share * self.workable)[owner]
            earns = np.tile(stumpage(forest, product_name, product, needed & (share > 0)), (len(costs), 1))
            for code, thinning in enumerate(regime.thinnings, FIRST_THINNING):
                price = thinning.price.get(product_name) if isinstance(thinning.price, dict) else thinning.price
                if price is not None:
                    earns[code] = price - haul_cost(forest, product_name, product, needed & (share > 0))
            found[product_account(product_name)], cash = matrix(volume), cash + volume * earns[action, owner]
        final = "shelterwood" if regime.shelterwood else "retention" if regime.retention else "clearcut"
        words = {NOTHING: "", FINAL_CUT: final, REMOVAL: "removal"}
        codes = np.array([ACTIONS.index(words.get(code, "thinning")) for code in range(len(costs))], np.uint8)
        if any(one.shelterwood for one in self.settings.regimes.values()):
            found[AREA_REMOVED] = matrix(area * (action == REMOVAL))
        return found | {
            "cash": matrix(cash),
            "opens": matrix((action == FINAL_CUT) & regime.opens),
            "area_cut": matrix(area * (action == FINAL_CUT)),
            "area_thinned": matrix(area * (action >= FIRST_THINNING)),
            "action": matrix(codes[action]),
            "age_at_action": matrix(grown.age_cut[at]),
        }


def _names(regime: str, actions: np.ndarray) -> np.ndarray:
    """Such as "intensive: thin 2, cut 5". A shelterwood's removal follows from its cut, and isn't listed."""
    codes, distinct = pd.factorize(np.array([row.tobytes() for row in actions], dtype=object))
    words = {FINAL_CUT: "cut"} | dict.fromkeys(range(FIRST_THINNING, 256), "thin")
    steps = (
        ", ".join(f"{words[code]} {period}" for period, code in enumerate(row, 1) if code in words) for row in distinct
    )
    return np.array([f"{regime}: {text}" for text in steps], dtype=object)[codes]
