"""Every route means the same by "feasible", at any scale. The judge adds up exact fractions."""

from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
import pytest

import zonation

STANDS, SCHEDULES = 5, 3
PLANS = np.array(list(product(range(SCHEDULES), repeat=STANDS)))


def table_problem(constraints, **columns):
    count = len(columns["income"]) // SCHEDULES
    table = pd.DataFrame(
        {"stand_id": np.repeat(range(count), SCHEDULES), "schedule": ["a", "b", "c"] * count} | columns
    )
    indicators = {name: {"of": name} for name in columns}
    goals = {"income": {"maximize": 1}}
    return zonation.Problem(schedules={"table": table}, indicators=indicators, goals=goals, constraints=constraints)


def totals(amounts):
    rows = [[Fraction(amount) for amount in row] for row in amounts.reshape(STANDS, SCHEDULES)]
    return np.array([sum(row[gene] for row, gene in zip(rows, plan, strict=True)) for plan in PLANS])


def hairline(seed):
    """A limit a hair to either side of a good plan's outcome. It forgives a billionth of itself."""
    rng = np.random.default_rng(seed)
    unit = 10.0 ** rng.integers(-9, 13)
    income = rng.uniform(1, 100, STANDS * SCHEDULES) * 10.0 ** rng.integers(-9, 13)
    amounts = rng.integers(1, 6, len(income)) if seed % 3 == 0 else rng.uniform(-20 * (seed % 3 - 1), 100, len(income))
    amounts = amounts * unit
    sign = int(rng.choice([1, -1]))  # 1 for a max
    held, earned = totals(amounts), totals(income).astype(float)
    best_so_far = np.maximum.accumulate(earned[order := np.argsort(sign * held)])
    anchor = held[rng.choice(order[earned[order] == best_so_far])]
    bound = float(anchor) * float(1 + rng.choice([-1, 1]) * rng.choice([0, 1e-13, 3e-10, 3e-9, 3e-8, 3e-7, 1e-5]))
    met = np.array([sign * (total - Fraction(bound)) <= abs(Fraction(bound)) / 10**9 for total in held])
    limit = {"max" if sign > 0 else "min": bound}
    return table_problem({}, income=income, held=amounts), limit, met, earned


@pytest.mark.parametrize("seed", range(60))
def test_every_route_agrees_with_brute_force_a_hair_from_a_limit(seed):
    free, limit, met, earned = hairline(seed)
    problem = free.with_constraint("held", **limit)
    every = problem.evaluate(PLANS)
    assert every.feasible.tolist() == met.tolist()

    toolbox = zonation.deap_toolbox(problem)
    fitness = np.array(list(toolbox.map(toolbox.evaluate, toolbox.individuals(PLANS))))[:, 0]
    assert fitness[met].max(initial=0) < fitness[~met].min(initial=np.inf)
    assert ((zonation.PymooProblem(problem).evaluate(PLANS)[1] <= 0).all(axis=1) == met).all()

    ((side, bound),) = limit.items()
    required = f"held{'<=' if side == 'max' else '>='}{bound!r}"
    way = {"minimize" if side == "max" else "maximize": 1}
    front = zonation.Archive(free.with_goal("held", **way)).add(PLANS).front()
    searched = [zonation.solve(problem, seed=1, generations=12, workers=1)]
    searched.append(zonation.solve(free, "ga", require=required, seed=1, generations=1, population=2, start=PLANS))

    if not met.any():
        assert not any(result.feasible for result in searched)
        for prove in (zonation.lower_bound, lambda one: zonation.exact(one, "mip"), lambda _: front.pick({}, required)):
            with pytest.raises(zonation.NoPlanError):
                prove(problem)
        return
    best = earned[met].max()
    for result in (*searched, zonation.exact(problem, "mip", gap=0), front.pick({"held": 0}, required)):
        assert problem.evaluate(result.plan).feasible
        assert result.outcomes["income"] == pytest.approx(best, rel=1e-7, abs=0)
    relaxed = zonation.exact(problem, "lp")
    assert relaxed.feasible
    assert relaxed.objective >= best * (1 - 1e-6)
    least = every.penalty[met].min()
    assert least - 1e-5 * earned.max() <= zonation.lower_bound(problem).value <= least


def test_many_plans_that_tie_just_past_a_limit_are_all_refused():
    rng = np.random.default_rng(0)
    problem = table_problem(
        {"held": {"max": 200 - 1e-6}}, income=np.outer(rng.uniform(9, 10, 40), [0, 1, 1]).ravel(), held=[0, 10, 10] * 40
    )
    found = zonation.exact(problem, "mip")
    assert (found.status, found.outcomes["held"]) == ("optimal", 190)


def test_a_limit_far_below_the_largest_amount_holds():
    held = [0, 1e12, 0.004] + [0, 0.003, 0.004] * 4
    problem = table_problem({"held": {"max": 0.01}}, income=[0, 50, 9] + [0, 5, 6] * 4, held=held)
    for result in (zonation.exact(problem, "mip"), zonation.solve(problem, seed=1, generations=20)):
        assert result.feasible
        assert result.outcomes["income"] == 19


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_a_limit_of_zero_forgives_what_cancels_and_nothing_else(unit):
    balanced = table_problem(
        {"held": {"max": 0}}, income=[1] * 9, held=np.array([0.1, 0, 0, 0.2, 0, 0, -0.3, 0, 0]) * unit
    )
    assert balanced.evaluate([[0, 0, 0], [0, 0, 1], [0, 1, 1]]).feasible.tolist() == [True, False, False]
    harmful = table_problem(
        {"held": {"max": 0}}, income=[0, 1, 2] * 3, held=np.array([0, 0, 1e-8, 0, 0, 1, 0, 1, 1]) * unit
    )
    for result in (zonation.exact(harmful, "mip"), zonation.solve(harmful, seed=1, generations=10)):
        assert result.plan.tolist() == [1, 1, 0]


def test_a_strict_limit_leaves_out_its_own_bound_in_pick_as_in_a_search():
    problem = table_problem({}, income=[3, 2, 1], held=[0, 1e-9, 2e-9]).with_goal("held", maximize=1)
    front = zonation.Archive(problem).add([[0], [1], [2]]).front()
    for required, gene in {"held>0": 1, "held>1e-9": 2, "held>=1e-9": 1}.items():
        assert front.pick({}, required).plan == zonation.solve(problem, require=required, generations=2).plan == gene


def test_a_broken_limit_is_shown_with_the_digits_that_break_it():
    problem = table_problem({"held": {"min": 4_006_777}}, income=[1] * 3, held=[4_006_776.8, 0, 0])
    assert problem.evaluate([0]).broken == ["held is 4,006,776.8, against a min of 4,006,777"]


def test_deap_puts_a_vast_penalty_before_a_broken_limit():
    problem = table_problem({"held": {"max": 1}}, income=[0, 1, 2], held=[0, 1, 2])
    toolbox = zonation.deap_toolbox(problem.with_goal("income", target=1e20, under=1e6, power=2))
    people = toolbox.individuals([[0], [2]])
    within, broken = map(toolbox.evaluate, people)
    assert within[0] == pytest.approx(1e46)
    assert within < broken
