"""Write the synthetic table of schedules that problems/simulator.toml reads, as a growth simulator would.

The growth is made up, and only plausible. The stands are those of the built-in forest that lie near its sawmill.
"""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd

FOLDER = Path(__file__).parents[2] / "problems" / "forest"
YEARS = np.arange(2030, 2090, 10)
DISTRICT_KM = 2.2  # as `where` in the problem file has it
# The share of the standing volume that each schedule removes, by year.
SCHEDULES = {"set aside": {}, "selection": dict.fromkeys(YEARS[::2], 0.3)}
SCHEDULES |= {f"clear-cut {year}": {year: 1.0} for year in YEARS}
SCHEDULES |= {f"thin, clear-cut {year}": {year - 20: 0.3, year: 1.0} for year in YEARS[2:]}
SCHEDULES |= {"two rotations": {YEARS[0]: 1.0, YEARS[-1]: 1.0}}
OLDEST_TO_THIN, LONG_ROTATION_SITE = 90, 230  # years; and the m³/ha below which a site is too poor for two rotations


def maturity(age: float) -> float:
    return (1 - np.exp(-age / 45)) ** 3


def grow(age: float, site: float, cuts: dict[int, float]) -> list[dict]:
    rows, stocking, deadwood = [], 1.0, 0.05 * site * maturity(age)
    for year in YEARS:
        age, share = age + (5 if year == YEARS[0] else 10), cuts.get(year, 0.0)
        standing = site * maturity(age) * stocking
        deadwood = (0.75 * deadwood + 0.04 * standing * stocking**2) * (1 - 0.7 * share)
        cut = share * standing
        income = cut * (60 if share == 1 else 45) - 1500 * (share == 1)
        rows.append({"year": year, "clearcut": int(share == 1), "cut_m3": cut, "deadwood_m3": deadwood})
        rows[-1]["discounted_income"] = income / 1.03 ** (year - YEARS[0] + 5)
        age, stocking = (0, 1.0) if share == 1 else (age, 1 - 0.6 * (1 - stocking * (1 - share)))
    return rows


def simulated(stands: pd.DataFrame) -> pd.DataFrame:
    """A row for each forested stand, schedule and year."""
    rows = []
    for stand in stands[stands.cover != "non-forest"].itertuples():
        site = (stand.conifer_m3_ha + stand.deciduous_m3_ha) / maturity(stand.age)
        for name, cuts in SCHEDULES.items():
            too_old = name.startswith("thin") and stand.age > OLDEST_TO_THIN
            if not too_old and not (name == "two rotations" and site < LONG_ROTATION_SITE):
                rows += [{"stand_id": stand.stand_id, "schedule": name} | row for row in grow(stand.age, site, cuts)]
    return pd.DataFrame(rows).round({"cut_m3": 1, "deadwood_m3": 1, "discounted_income": 0})


if __name__ == "__main__":
    layer = geopandas.read_file(FOLDER / "stands.gpkg")
    simulated(layer[layer.sawmill_km <= DISTRICT_KM]).to_csv(FOLDER / "schedules.csv", index=False, float_format="%g")
