"""Scenarios against their LPs, the cost of a move over many scenarios, and what stability costs after a fire."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from common import ROOT, Study, seconds

import zonation

study = Study(__file__, __doc__)
SEEDS = range(1, study.size(4, 2))


def side_by_side(path):
    problem = zonation.load(path)
    runs = [zonation.scenarios(problem, seed=10 * seed, time_limit=20) for seed in SEEDS]
    lps = {name: zonation.exact(result.problem).objective for name, result in runs[0].results.items()}
    shares = pd.DataFrame([{name: run[name].outcomes["npv"] / lp for name, lp in lps.items()} for run in runs])
    return (100 * shares.agg(["median", "min"]).T).assign(lp=lps).reset_index()


def one_plan(path):
    problem = zonation.load(path)
    lp = zonation.exact(problem).objective
    runs = [zonation.solve(problem, seed=seed, time_limit=20) for seed in SEEDS]
    return pd.DataFrame({"lp": lp, "percent": 100 * run.outcomes["revenue"] / lp, "ok": run.feasible} for run in runs)


def simulated(scenarios, filled, **over):
    """Eight schedules a stand over 20 periods. `filled` is the share of the periods in which one has an amount."""
    rng = np.random.default_rng(0)
    shape = study.size(300, 5), 8, scenarios, 20
    usual = rng.random((*shape[:2], 1, 20)) * (rng.random((*shape[:2], 1, 20)) < filled)
    amounts = usual * rng.normal(1, 0.2, shape[2:]) * rng.normal(1, 0.05, shape)
    keys = dict(zip(("stand_id", "schedule", "scenario", "period"), np.indices(shape).reshape(4, -1) + 1, strict=True))
    return zonation.Problem(
        schedules={"table": pd.DataFrame(keys | {"amount": amounts.ravel()}), "columns": {"scenario": "scenario"}},
        indicators={"total": {"of": "amount", **over}},
        goals={"total": {"maximize": 1}},
    )


def move_costs(filled):
    many = study.size(100, 3)
    problems = {
        "one": simulated(1, filled),
        "worst": simulated(many, filled, over="worst"),
        "cvar": simulated(many, filled, over="cvar", tail=0.1),
    }
    rng = np.random.default_rng(0)
    moves = rng.integers(len(problems["one"].forest), size=100_000), rng.integers(8, size=100_000)
    jobs = {name: partial(one.state(one.random_plans(1, 0)[0]).delta, *moves) for name, one in problems.items()}
    priced = seconds(jobs, study.size(7, 1)) / len(moves[0])
    rounds = []
    for seed in SEEDS:
        found = {
            name: zonation.solve(one, seed=seed, time_limit=study.size(3, 0.05), workers=1)
            for name, one in problems.items()
        }
        rounds.append({name: result.seconds / max(result.facts["moves"], 1) for name, result in found.items()})
    costs = pd.DataFrame({"State.delta": priced, "annealer": pd.DataFrame(rounds).median()})
    return (1e9 * costs).add_suffix(", ns").join((costs / costs.loc["one"]).add_suffix(", ratio")).assign(filled=filled)


def after_a_fire(path):
    old = zonation.solve(zonation.load(path), seed=1, time_limit=study.size(20, 0.1))
    forest = old.problem.forest
    order = np.argsort(np.hypot(*(forest.xy - forest.xy.mean(axis=0)).T))
    burnt = order[forest.area[order].cumsum() - forest.area[order] / 2 < 0.05 * forest.area.sum()]
    first_year = old.problem.model.schedules.calendar.first_year
    fire = pd.DataFrame({"stand_id": forest.ids[burnt], "year": first_year + 8, "action": "burnt"})
    later = zonation.advance(old, 10, study.folder / "later", events=fire, force=True)
    front = zonation.pareto(
        later, objectives=["npv", "changed_area"], start=old, seed=1, time_limit=study.size(30, 0.2)
    )
    table = front.to_dataframe().sort_values("changed_area_sum")
    table["percent of the best"] = 100 * table["npv"] / table["npv"].max()
    shown = table.iloc[np.unique(np.linspace(0, len(table) - 1, 7).round().astype(int))]
    facts = {"burnt, %": 100 * forest.area[burnt].sum() / forest.area.sum(), "plans": len(front), "ok": front.feasible}
    return shown[["changed_area_sum", "npv", "percent of the best"]].assign(**facts)


warnings.filterwarnings("ignore", "The start's actions")
study.table("moves", pd.concat(map(move_costs, (0.12, 1))).reset_index())
study.table("fire", after_a_fire(study.public("tsa24/rotations") or ROOT / "problems" / "what_if.toml"))
if path := study.public("tsa24/what_if"):
    study.table("side by side", side_by_side(path))
if path := study.public("futures/problem"):
    study.table("futures", one_plan(path))
