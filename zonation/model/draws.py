"""Scenarios of prices and growth, drawn at random."""

from typing import Any

import numpy as np

from zonation.errors import setting_error
from zonation.files.spec import Draws, ProblemSettings
from zonation.schedules.schedule_table import Calendar


def drawn_changes(settings: ProblemSettings, draws: Draws, calendar: Calendar) -> list[dict[str, Any]]:
    """The changes of each. More draws with the same seed start with the same ones."""
    check_draws(settings, draws)
    normal = np.random.default_rng(draws.seed).standard_normal((draws.count, 2 + calendar.periods))
    years = np.diff(calendar.midpoints, prepend=0)
    steps = _lognormal(draws.price_drift, normal[:, 2:], years).cumprod(axis=1)
    prices = _lognormal(draws.price, normal[:, :1]) * steps * np.array(settings.economics.price_scale or 1)
    found: list[dict[str, Any]] = [{} for _ in normal]
    for changes, price, growth in zip(found, prices, _lognormal(draws.growth, normal[:, 1]), strict=True):
        if draws.price or draws.price_drift:
            changes["economics.price_scale"] = price.tolist()
        if draws.growth and settings.yields:
            changes["yields.scale"] = float(growth) * float(settings.yields.scale or 1)
    return found


def _lognormal(deviation: float, normal: np.ndarray, times: Any = 1) -> np.ndarray:
    """The product of so many factors, each with a mean of 1 and this standard deviation."""
    variance = np.log1p(deviation**2) * times
    return np.exp(np.sqrt(variance) * normal - variance / 2)


def check_draws(settings: ProblemSettings, draws: Draws) -> None:
    if (draws.price or draws.price_drift) and not (
        settings.mills or any(one.price for one in settings.products.values())
    ):
        raise setting_error("draws", "varies the prices of [products], and this problem has none. Remove `price`.")
    if draws.growth and settings.yields is None:
        raise setting_error(
            "draws.growth",
            "scales the yield curves, and this problem has none. Remove it. "
            "A simulator's own futures go in a column: see schedules.columns.scenario.",
        )
    if draws.growth and settings.yields and isinstance(settings.yields.scale, str):
        raise setting_error("draws.growth", "multiplies yields.scale, which is a column here. Make that a number.")
