"""What each schedule of a regime yields and costs, as rows for the table of schedules."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from zonation.files.spec import ProblemSettings, Regime
from zonation.forest.forest import Forest
from zonation.schedules.ages import old_age, on_a_grid
from zonation.schedules.curves import Curves
from zonation.schedules.economics import volume_basis
from zonation.schedules.growth import Growth
from zonation.schedules.prescriptions import FINAL_CUT, FIRST_THINNING, REMOVAL
from zonation.schedules.projection import Projection, Standing, project
from zonation.schedules.regime_cuts import Cuts
from zonation.schedules.regime_stands import RegimeStands
from zonation.schedules.schedule_table import (
    ACTIONS,
    ROUNDING,
    Calendar,
    indicator_account,
    product_account,
)
from zonation.schedules.under_way import spared_trees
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
    today: Standing
    forested: np.ndarray
    shares: dict[str, np.ndarray]
    workable: np.ndarray
    volumes: dict[str | None, Curves]  # by the column that a product reads
    indicators: dict[str, Curves]
    counted: dict[str, np.ndarray]  # the stands that count for those indicators

    def _project(
        self, regime: Regime, actions: np.ndarray, stands: np.ndarray, regrow: np.ndarray, delay: np.ndarray
    ) -> Projection:
        curves = list(self.volumes.values()), list(self.indicators.values())
        return project(regime, self.calendar, actions, self.today.take(stands), regrow, delay, *curves)

    @cached_property
    def left_alone(self) -> Projection:
        stands, actions = np.arange(len(self.forest)), np.zeros((len(self.forest), self.calendar.periods), np.uint8)
        return self._project(Regime(), actions, stands, stands, stands)

    @cached_property
    def _spared(self) -> Projection:
        trees = spared_trees(self.today, self.growth)
        return self.left_alone if trees is self.today else replace(self, today=trees).left_alone

    @cached_property
    def _basis(self) -> np.ndarray:
        return volume_basis(self.forest) * self.growth.factor

    def uncut(self) -> RegimeRows:
        stands, actions = np.arange(len(self.forest)), np.zeros(self.left_alone.age.shape, np.uint8)
        matrices = self._stocks(self.left_alone, stands, stands) | self._harvests(
            UNCUT, Regime(), self.left_alone, actions, stands, stands
        )
        return RegimeRows(
            regime=UNCUT, stand=stands, names=np.full(len(stands), UNCUT, dtype=object), matrices=matrices
        )

    def managed(self, one: RegimeStands) -> RegimeRows:
        kind, actions = one.prescriber.series()
        grown = self._project(one.regime, actions, one.example[kind], one.regrow[kind], one.prescriber.delay[kind])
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
        alone, forest, workable = self._spared, self.forest, self.workable[stand, None]

        def standing(own: np.ndarray, untouched: np.ndarray, factor: np.ndarray) -> np.ndarray:
            return (own[series] * workable + untouched[stand] * (1 - workable)) * factor[stand, None]

        def of_products(own: list[np.ndarray], untouched: list[np.ndarray]) -> csr_array:
            products = self.settings.products.items()
            shares = (sum(self.shares[name] for name, one in products if one.curve == curve) for curve in self.volumes)
            factors = (self._basis * self.forested * share for share in shares)
            return csr_array(reduce(np.add, map(standing, own, untouched, factors)))

        found = {"growing_stock": of_products(grown.stocks, alone.stocks)}
        found["ending_inventory"] = of_products(*([end[:, None] for end in one.ending] for one in (grown, alone)))
        for place, (name, curves) in enumerate(self.indicators.items(), len(self.volumes)):
            factor = volume_basis(forest) * self.growth.factor_on(curves) * self.forested * self.counted[name]
            found[indicator_account(name)] = csr_array(standing(grown.stocks[place], alone.stocks[place], factor))
        old = old_age(self.settings.rules) - ROUNDING
        hectares = standing(grown.age >= old, alone.age >= old, forest.area * self.forested)
        return found | {"old_forest_changes": csr_array(np.diff(on_a_grid(hectares, forest.area.sum()), prepend=0))}

    def _harvests(
        self, name: str, regime: Regime, grown: Projection, actions: np.ndarray, series: np.ndarray, stand: np.ndarray
    ) -> dict[str, csr_array]:
        forest = self.forest
        done = csr_array(actions)[series]
        row = np.arange(len(series)).repeat(np.diff(done.indptr))
        action = done.data
        at = series[row], done.indices
        owner = stand[row]
        area = (forest.area * self.workable)[owner]
        cuts = Cuts(
            forest=forest,
            settings=self.settings,
            name=name,
            regime=regime,
            stand=owner,
            period=done.indices,
            action=action,
        )

        def matrix(values: np.ndarray) -> csr_array:
            filled = csr_array((values, done.indices, done.indptr), shape=done.shape, copy=True)
            filled.eliminate_zeros()
            return filled

        removed = dict(zip(self.volumes, grown.removed, strict=True))
        volumes = {
            key: removed[product.curve][at] * (self._basis * self.shares[key] * self.workable)[owner]
            for key, product in self.settings.products.items()
        }
        cuts.mix_thinnings(volumes)
        found = {product_account(key): matrix(volume) for key, volume in volumes.items()}
        final = "shelterwood" if regime.shelterwood else "retention" if regime.retention else "clearcut"
        words = ["", final, "removal", *["thinning"] * len(regime.thinnings)]
        codes = np.array([ACTIONS.index(word) for word in words], np.uint8)
        if any(one.shelterwood for one in self.settings.regimes.values()):
            found[AREA_REMOVED] = matrix(area * (action == REMOVAL))
        return found | {
            "cash": matrix(cuts.cash(area, volumes)),
            "opens": matrix((action == FINAL_CUT) & regime.opens),
            "area_cut": matrix(area * (action == FINAL_CUT)),
            "area_thinned": matrix(area * (action >= FIRST_THINNING)),
            "action": matrix(codes[action]),
            "age_at_action": matrix(grown.age_cut[at]),
        }


def _names(regime: str, actions: np.ndarray) -> np.ndarray:
    """Such as "intensive: thin 2, cut 5". A shelterwood's removal follows from its cut, and is named only alone."""
    codes, distinct = pd.factorize(np.array([row.tobytes() for row in actions], dtype=object))
    words = {FINAL_CUT: "cut"} | dict.fromkeys(range(FIRST_THINNING, 256), "thin")
    steps = (
        ", ".join(f"{words[code]} {period}" for period, code in enumerate(row, 1) if code in words) for row in distinct
    )
    return np.array([f"{regime}: {text or 'removal'}" for text in steps], dtype=object)[codes]
