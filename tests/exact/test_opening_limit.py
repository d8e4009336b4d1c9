"""The rows for the opening limit, against brute force and a cluster formulation written out in full."""

import itertools

import numpy as np
import pytest
from reference import Tiny, group_areas
from scipy.optimize import linprog

import zonation
from zonation.exact.linear_model import LinearModel
from zonation.measures.openings import cluster_cuts, opening_limit

LIMIT, NPV = 20, {"npv": {"target": 1e6, "under": 1}}


def grid(seed, columns, periods, green_up):
    """Three rows of stands, with a diagonal in some squares. About three fit in an opening."""
    tiny = Tiny(seed, 3 * columns, periods, rules={"max_opening": LIMIT, "green_up": green_up}, goals=NPV)
    tiny.pairs = [(a, a + 3) for a in range(tiny.count - 3)] + [(a, a + 1) for a in range(tiny.count) if a % 3 < 2]
    tiny.pairs += [(a, a + 4) for a in range(tiny.count - 4) if a % 3 < 2 and (a + seed) % 2]
    return tiny


def relaxation(tiny):
    model = tiny.problem().model
    linear = LinearModel(model)
    linear.add_goals(model.goals)
    return linear, cluster_cuts.cluster_cuts(linear.rows_of("opening_excess").open, np.inf)


def subsets(count, most):
    return [group for size in range(1, most + 1) for group in itertools.combinations(range(count), size)]


@pytest.mark.parametrize("seed", range(4))
def test_the_cuts_give_the_bound_of_the_whole_cluster_formulation(seed):
    tiny = grid(seed, 4, periods=1, green_up=5)
    area, value = tiny.stands.area_ha.to_numpy(), [tiny.outcomes(plan)["npv"] for plan in np.eye(12, dtype=int)]
    clusters = [
        g for g in subsets(12, 9) if area[list(g)].sum() <= LIMIT and len(group_areas(g, tiny.pairs, area)) == 1
    ]
    cliques = [g for g in subsets(12, 3) if set(itertools.combinations(g, 2)) <= set(tiny.pairs)]
    touches = [[bool(set(clique) & set(cluster)) for cluster in clusters] for clique in cliques]
    best = -linprog([-sum(value[i] for i in cluster) for cluster in clusters], touches, np.ones(len(cliques))).fun
    linear, cuts = relaxation(tiny)
    assert (cuts.solved, cuts.left_out) == (True, 0)
    linear.rows_of("opening_excess").open.limit_open_worth(cuts.worth, cuts.most)
    assert 1e6 - linear.program.solve().objective == pytest.approx(best, rel=2e-4)
    assert best < 0.9 * sum(value)


@pytest.mark.parametrize("most", [20, 10**6])
@pytest.mark.parametrize("seed", range(3))
def test_no_cut_bars_a_lawful_opening(seed, most, monkeypatch):
    monkeypatch.setattr(cluster_cuts, "MOST_CLUSTERS", most)
    tiny = grid(seed, 4, periods=3, green_up=10)
    cuts, area = relaxation(tiny)[1], tiny.stands.area_ha.to_numpy()
    assert bool(cuts.left_out) == (most == 20)
    lawful = [group for group in subsets(12, 12) if max(group_areas(group, tiny.pairs, area)) <= LIMIT]
    is_open = np.array([np.isin(np.arange(12), group) for group in lawful])
    assert (is_open @ cuts.worth.T <= cuts.most).all()
    assert most == 20 or (cuts.worth.sum(axis=1) > cuts.most).any()


@pytest.mark.parametrize(("seed", "listed"), [(0, 0), (1, 0), (2, 3000)])
def test_the_bound_and_the_exact_model_meet_brute_force(seed, listed, monkeypatch):
    monkeypatch.setattr(opening_limit, "GROUPS_LOOKED_AT", listed)
    tiny = grid(seed, 2, periods=3, green_up=10)
    tiny.constraints = {"harvest_change": {"min": -1500, "max": 1500}}
    optimum = min(map(tiny.penalty, tiny.feasible_plans().values()))
    assert optimum * (1 - 1e-6) < zonation.lower_bound(tiny.problem()).value <= optimum
    result = zonation.exact(tiny.problem(), "goal", gap=0)
    assert (result.feasible, result.penalty) == (True, pytest.approx(optimum))


def test_rows_added_late_give_the_same_optimum(monkeypatch):
    problem = Tiny(3, count=14, periods=2, rules={"max_opening": 22, "green_up": 10}).problem()
    listed = zonation.exact(problem, "mip", flow="none", gap=0)
    monkeypatch.setattr(opening_limit.OpeningLimit, "tighten", lambda self, seconds: None)
    late = zonation.exact(problem, "mip", flow="none", gap=0)
    assert late.feasible
    assert late.objective == pytest.approx(listed.objective)
    assert (late.plan == 0).any()


def test_a_fractional_solution_shows_the_row_that_it_breaks():
    tiny = Tiny(0, count=5, periods=1, rules={"max_opening": LIMIT})
    tiny.stands["area_ha"], tiny.pairs = [1, 8, 8, 8, 8], [(0, 1), (1, 2), (2, 3), (3, 4)]
    rule = tiny.problem().model.outcomes["opening_excess"].measure.rule
    assert rule.nearly_open(np.array([1, 0.9, 0.7, 0.6, 0.5])) == [[1, 2, 3]]
    assert rule.nearly_open(np.array([1, 0.7, 0.7, 0.6, 0.7])) == []


def test_a_start_changes_no_bound_even_if_it_breaks_the_limit():
    problem = grid(1, 9, periods=3, green_up=10).problem()
    optimum = zonation.exact(problem, "goal", gap=0)
    for start in (optimum, np.ones(27, int)):
        assert zonation.lower_bound(problem, start=start).value == pytest.approx(optimum.penalty, rel=1e-6)
