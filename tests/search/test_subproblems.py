"""Subproblems of a plan that HiGHS re-solves, against brute force."""

import itertools

import numpy as np
import pytest
from reference import Tiny
from tiny_table import TinyTable

import zonation
from zonation.checkpoints import checkpoint
from zonation.exact.resolve import alternatives, can_resolve, resolve
from zonation.search import anneal, subproblems

NPV, STEADY = {"npv": {"target": 1e6, "under": 1}}, {"harvest_change": {"min": -1500, "max": 1500}}
CASES = {
    "sums": {"goals": NPV},
    "apart": {"goals": NPV, "rules": {"green_up": 5}},
    "openings": {"goals": NPV, "rules": {"green_up": 10, "max_opening": 18}},
    "tree": {"goals": NPV | {"reserve_mst": {"target": 0, "over": 30}}},
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("case", CASES)
def test_a_window_gets_its_best_and_the_rest_stay(case, seed):
    tiny = Tiny(seed, count=9, constraints=STEADY, **CASES[case])
    problem, rng = tiny.problem(), np.random.default_rng(seed)
    plans = problem.random_plans(3000, rng)
    found = problem.evaluate(plans)
    plan = plans[(found.violation == 0) & ((plans[:, :4] > 0).sum(axis=1) > 2)][0]
    trials = ((*genes, *plan[4:].tolist()) for genes in itertools.product(range(4), repeat=4))
    trials = [trial for trial in trials if case != "tree" or ((np.array(trial) == 0) == (plan == 0)).all()]
    best = min(tiny.penalty(outcomes) for trial in trials if tiny.obeys(trial, outcomes := tiny.outcomes(trial)))
    own, usable = alternatives(problem.model, plan)
    assert can_resolve(problem.model)
    done = resolve(problem.model, plan, np.union1d(own, np.flatnonzero(usable[:16])), seed, np.inf)
    assert (done.proven, done.plan[4:].tolist()) == (True, plan[4:].tolist())
    assert tiny.penalty(tiny.outcomes(done.plan.tolist())) == pytest.approx(best)


@pytest.mark.parametrize("goal", [{"harvest_mst": {"minimize": 1}}, {"pine": {"target": 9, "over": 1, "power": 2}}])
def test_what_highs_cannot_see_gets_no_windows(goal):
    assert not can_resolve(Tiny(0, goals=NPV | goal, constraints=STEADY).problem().model)


@pytest.fixture
def tight(monkeypatch):
    """The annealer gets too few moves to matter, and the subproblems come soon and often."""
    for module, name, value in [
        (anneal, "SWEEPS_A_GENERATION", 2),
        (anneal, "LEAST_EFFORT", 0),
        (anneal, "LEAST_SECONDS", 0),
        (subproblems, "SUBPROBLEM_EFFORT", 24),
    ]:
        monkeypatch.setattr(module, name, value)
    flow = {"harvest": {"flow": "sequential", "tolerance": 0.01}}
    return TinyTable(2, [6] * 12, {"profit": {"maximize": 1}}, flow).problem()


def test_windows_reach_the_optimum_that_a_short_annealing_misses(tight, monkeypatch):
    optimum = zonation.exact(tight, "mip", gap=0).objective
    assert zonation.solve(tight, seed=1, generations=6).outcomes["profit"] == pytest.approx(optimum)
    monkeypatch.setattr(subproblems, "MOST_STANDS", 0)
    assert zonation.solve(tight, seed=1, generations=6).outcomes["profit"] < 0.999 * optimum


def test_windows_take_their_turn_under_a_time_limit(tight, monkeypatch):
    solved = []
    monkeypatch.setattr(anneal, "SUBPROBLEMS_FROM", 0)  # so that a busy machine gets that far
    monkeypatch.setattr(subproblems, "resolve", lambda *given: solved.append(resolve(*given)) or solved[-1])
    result = zonation.solve(tight, seed=1, time_limit=1.2)
    assert result.feasible
    assert result.penalty <= tight.evaluate(solved[-1].plan).penalty


def test_windows_give_one_plan_on_any_workers_and_after_a_stop(tight, tmp_path, monkeypatch):
    def stop(share, penalty):
        if share > 0.6:
            raise RuntimeError("killed")

    monkeypatch.setattr(checkpoint.Checkpoint, "is_due", lambda self: True)
    monkeypatch.setattr(subproblems, "FIRST_SIZE", 12)
    alone = zonation.solve(tight, seed=5, generations=6, workers=1)
    with pytest.raises(RuntimeError, match="killed"):
        zonation.solve(tight, seed=5, generations=6, workers=2, checkpoint=tmp_path, progress=stop)
    resumed = zonation.solve(tight, generations=6, workers=3, checkpoint=tmp_path, resume=True)
    assert resumed.history["penalty"].tolist() == alone.history["penalty"].tolist()
    assert resumed.plan.tolist() == alone.plan.tolist()
