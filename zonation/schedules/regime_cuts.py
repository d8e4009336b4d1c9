"""The products and the money of each cut that a regime's schedules make."""

from dataclasses import dataclass

import numpy as np

from zonation.errors import setting_error, some
from zonation.files.spec import ProblemSettings, Regime
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.schedules.economics import harvest_cost, haul_cost, period_numbers, scaled_prices, stumpage
from zonation.schedules.prescriptions import FINAL_CUT, FIRST_THINNING
from zonation.schedules.sanity_checks import SHARE_ROUNDING
from zonation.schedules.schedule_table import ALL


@dataclass(frozen=True, kw_only=True)
class Cuts:
    """The arrays have an entry for each cut of each schedule."""

    forest: Forest
    settings: ProblemSettings
    name: str
    regime: Regime
    stand: np.ndarray
    period: np.ndarray
    action: np.ndarray

    def _at(self, rates: np.ndarray, which: np.ndarray | slice = ALL) -> np.ndarray:
        return rates[self.stand[which], self.period[which] if rates.shape[1] > 1 else 0]

    def _stands_of(self, which: np.ndarray | slice) -> np.ndarray:
        return np.bincount(self.stand[which], minlength=len(self.forest)) > 0

    def _place(self, code: int) -> str:
        return f"regimes.{self.name}.thinnings.{code - FIRST_THINNING + 1}"

    def mix_thinnings(self, volumes: dict[str, np.ndarray]) -> None:
        """Share out anew the wood of each thinning that has a mix of its own. A product's `where` still holds."""
        for code, thinning in enumerate(self.regime.thinnings, FIRST_THINNING):
            if thinning.mix is None:
                continue
            own = self.action == code
            whole = sum(volume[own] for volume in volumes.values())
            given = np.zeros(len(self.forest))
            for name, product in self.settings.products.items():
                share = thinning.mix.get(name, 0) * matching(self.forest.table, product.where, f"products.{name}.where")
                volumes[name][own] = whole * share[self.stand[own]]
                given += share
            if (over := self._stands_of(own) & (given > 1 + SHARE_ROUNDING)).any():
                stands = some(self.forest.ids[over], 3)
                cause = f"adds up to more than 1 in stand {stands}. Lower its shares."
                raise setting_error(f"{self._place(code)}.mix", cause)
            if (short := self._stands_of(own) & (given < 1 - SHARE_ROUNDING)).any():
                self.forest.notes.append(
                    f"{self._place(code)}.mix adds up to less than 1 in stand {some(self.forest.ids[short], 3)}. "
                    "The rest of that wood is left in the forest."
                )

    def cash(self, area: np.ndarray, volumes: dict[str, np.ndarray]) -> np.ndarray:
        cash = -self._costs() * area
        for name, volume in volumes.items():
            cash = cash + volume * self._earnings(name, self._stands_of(volume != 0))
        return cash

    def _costs(self) -> np.ndarray:
        """For a hectare."""
        forest = self.forest
        periods = self.settings.horizon.periods or 0
        needed = self._stands_of(ALL)
        costs = self._at(harvest_cost(forest, self.settings.economics, needed, periods))
        place = f"regimes.{self.name}.planting_cost_per_ha"
        final = self.action == FINAL_CUT
        costs[final] += self._at(
            period_numbers(forest, self.regime.planting_cost_per_ha, place, needed, periods), final
        )
        for code, thinning in enumerate(self.regime.thinnings, FIRST_THINNING):
            rates = period_numbers(forest, thinning.cost_per_ha, f"{self._place(code)}.cost_per_ha", needed, periods)
            costs[self.action == code] = self._at(rates, self.action == code)
        return costs

    def _earnings(self, name: str, needed: np.ndarray) -> np.ndarray:
        """For a unit of this product."""
        forest = self.forest
        product = self.settings.products[name]
        periods = self.settings.horizon.periods or 0
        economics = self.settings.economics
        earns = self._at(stumpage(forest, name, product, economics, needed, periods))
        for code, thinning in enumerate(self.regime.thinnings, FIRST_THINNING):
            price = thinning.price.get(name) if isinstance(thinning.price, dict) else thinning.price
            if price is not None:
                rates = period_numbers(forest, price, f"{self._place(code)}.price", needed, periods)
                rates = scaled_prices(forest, rates, economics, periods)
                rates = rates - haul_cost(forest, name, product, needed, periods)
                earns[self.action == code] = self._at(rates, self.action == code)
        return earns
