"""Check every share of old or young forest in a plan, from the problem's inputs and actions.csv alone.

    python studies/benchmarks/check_shares.py problems/timber_supply.toml supply/actions.csv

It uses none of zonation's code. It knows stands on yield curves, and indicators with of = "area" and percent = true.
Under `when_possible`, it takes the best that a plan could do to be what cutting nothing does. It prints a row for each
group and period, and exits with 1 if any share breaks its limit.
"""

import sys
import tomllib
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

FINAL_CUTS = ("clearcut", "retention", "shelterwood")
ROUNDING = 1e-6


def matches(stands: pd.DataFrame, where: dict) -> pd.Series:
    keep = pd.Series(True, stands.index)
    for column, test in where.items():
        if not isinstance(test, dict):
            keep &= stands[column].isin(np.atleast_1d(test))
            continue
        keep &= ~stands[column].isin(np.atleast_1d(test.get("not", [])))
        if test.keys() & {"min", "max"}:
            keep &= stands[column].between(test.get("min", -np.inf), test.get("max", np.inf))
    return keep


def number_or_column(stands: pd.DataFrame, given: float | str) -> pd.Series:
    return stands[given] if isinstance(given, str) else pd.Series(float(given), stands.index)


def forested_stands(problem: dict, folder: Path) -> pd.DataFrame:
    """By id, with the columns `hectares` and `years`."""
    forest, yields = problem["forest"], problem["yields"]
    path, names = folder / forest["stands"], forest.get("columns", {})
    stands = pd.read_csv(path) if path.suffix == ".csv" else gpd.read_file(path)
    id_column = names.get("id", "stand_id")
    stands.index = (stands[id_column] if id_column in stands else stands.index + 1).astype(str)
    is_measured = "geometry" in stands and "area" not in names
    stands["hectares"] = stands.area / 1e4 if is_measured else stands[names.get("area", "area_ha")]
    stands["years"] = stands[names.get("age", "age")]
    stands = stands[matches(stands, forest.get("where", {}))]
    if "key" in yields:
        curve_column, curve = yields.get("curve_column", "curve_id"), stands[yields["key"]]
        if "lookup" in yields:
            lookup = pd.read_csv(folder / yields["lookup"], index_col=yields.get("lookup_key", yields["key"]))
            curve = curve.map(lookup[yields.get("lookup_curve", curve_column)])
        stands = stands[curve.isin(pd.read_csv(folder / yields["curves"])[curve_column])]
    counts = np.ceil(stands["hectares"] / forest.get("split", np.inf)).clip(lower=1).astype(int)
    pieces = stands.assign(hectares=stands["hectares"] / counts).iloc[np.arange(len(stands)).repeat(counts)]
    pieces.index = [f"{name}.{n + 1}" if count > 1 else name for name, count in counts.items() for n in range(count)]
    return pieces


def ages_by_period(problem: dict, stands: pd.DataFrame, actions: pd.DataFrame) -> pd.DataFrame:
    horizon, ages = problem["horizon"], {}
    born = -stands["years"].astype(float)
    for period in range(1, horizon["periods"] + 1):
        now = (period - 0.5) * horizon.get("period_years", 5)
        for cut in actions[(actions["period"] == period) & actions["action"].isin(FINAL_CUTS)].to_dict("records"):
            delay = problem.get("regimes", {}).get(cut.get("regime"), {}).get("regeneration_delay", 0)
            born[cut["stand_id"]] = now + number_or_column(stands, delay)[cut["stand_id"]]
        ages[period] = (now - born).clip(lower=0)
    return pd.DataFrame(ages)


def shares(problem: dict, stands: pd.DataFrame, actions: pd.DataFrame, indicator: dict) -> pd.DataFrame:
    """A row for each group and a column for each period."""

    def within(done: pd.DataFrame) -> pd.DataFrame:
        ages, wanted = ages_by_period(problem, stands, done), indicator.get("age", {})
        return (ages >= wanted.get("min", 0) - ROUNDING) & (ages <= wanted.get("max", np.inf) + ROUNDING)

    netdown = number_or_column(stands, problem.get("rules", {}).get("netdown", 0))
    part = within(actions).mul(1 - netdown, axis=0) + within(actions[:0]).mul(netdown, axis=0)
    counted = matches(stands, indicator.get("where", {}))
    group = (stands[indicator["each"]] if "each" in indicator else pd.Series("", stands.index))[counted]
    hectares = part.mul(stands["hectares"], axis=0).groupby(group).sum()
    return 100 * hectares.div(stands["hectares"].groupby(group).sum(), axis=0)


def check(problem_file: Path, actions_file: Path) -> pd.DataFrame:
    problem = tomllib.loads(problem_file.read_text("utf-8"))
    stands = forested_stands(problem, problem_file.parent)
    actions = pd.read_csv(actions_file, dtype={"stand_id": str})
    limits, rows = problem.get("constraints", {}), []
    for name, indicator in problem.get("indicators", {}).items():
        if indicator["of"] != "area" or not indicator.get("percent"):
            continue
        uncut = shares(problem, stands, actions[:0], indicator)
        for (group, period), share in shares(problem, stands, actions, indicator).stack().items():
            limit = limits.get(f"{name}_{group}", limits.get(name, {}))
            limit = limit if limit.get("from_period", 1) <= period <= limit.get("to_period", period) else {}
            low, high = (limit.get(side, bound) for side, bound in {"min": -np.inf, "max": np.inf}.items())
            low, high = (bound[period - 1] if isinstance(bound, list) else bound for bound in (low, high))
            if limit.get("when_possible"):
                low, high = min(low, uncut.loc[group, period]), max(high, uncut.loc[group, period])
            rows.append((name, group, period, share, low, high, low - ROUNDING <= share <= high + ROUNDING))
    return pd.DataFrame(rows, columns=["indicator", "group", "period", "share", "min", "max", "holds"])


if __name__ == "__main__":
    table = check(*map(Path, sys.argv[1:3]))
    print(table.to_string(index=False))
    print(f"{table['holds'].sum()} of {len(table)} shares keep their limits.")
    sys.exit(int(not table["holds"].all()))
