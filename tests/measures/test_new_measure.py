"""A whole new measure, defined here alone: the pairs of neighbours of which just one is reserve.

docs/architecture.md walks through this file.
"""

import itertools

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from reference import Tiny

import zonation
from zonation.kernels.board import Board, Part, put, set_patterns
from zonation.kernels.jit import helper, kernel
from zonation.kernels.layout import RESERVE
from zonation.kernels.structs import Struct
from zonation.measures.protocol import Measure, Rows


class Work(Struct):
    board: Board
    slot: int


@helper
def contacts_of(board, stand):
    graph = board.map.graph
    is_reserve = board.map.patterns.members[RESERVE]
    count = 0
    for place in range(graph.start[stand], graph.start[stand + 1]):
        count += is_reserve[board.pattern[stand]] != is_reserve[board.pattern[graph.neighbour[place]]]
    return count


@kernel()
def whole_contacts(work: Work, _: int):
    total = 0
    for stand in range(len(work.board.pattern)):
        total += contacts_of(work.board, stand)
    work.board.values[work.slot] = total / 2
    return 0.0


@kernel()
def change_contacts(work: Work, size: int):
    board = work.board
    total = board.values[work.slot]
    set_patterns(board, board.move.old, size)
    for i in range(size):  # one stand at a time, as two of them may be neighbours
        stand = board.move.stand[i]
        total -= contacts_of(board, stand)
        board.pattern[stand] = board.move.new[i]
        total += contacts_of(board, stand)
    put(board, work.slot, total)
    return size


class ContactPart(Part):
    whole = whole_contacts
    change = change_contacts


class ContactRows(Rows):
    def new_column(self, place):
        """A column for each pair, which is at least the difference between its two stands' shares of reserve."""
        shares, pairs = self.shares, self.shares.map.pairs
        reserve = shares.members(RESERVE)
        difference = (reserve[pairs[:, 0]] - reserve[pairs[:, 1]]).tocoo()
        contact = self.program.columns(len(pairs), "contact")
        for sign in (1, -1):
            entries = difference.row, shares.columns[difference.col], sign * difference.data
            self.program.rows(len(pairs), entries, (np.arange(len(pairs)), contact, 1), lower=0)
        total = super().new_column(place)
        self.program.rows(1, (0, total, 1), (0, contact, -1), lower=0, upper=0)
        return total


class Contacts(Measure):
    def part(self, board, name, starts):
        return ContactPart(Work(board=board, slot=starts[name]), range(starts[name], starts[name] + 1))

    def cannot(self, pull, whole):
        return "a count that is to be raised" if pull.up else None

    def rows(self, shares):
        return ContactRows(shares)


WEIGHT = 30_000
GOALS = {"npv": {"target": 1e6, "under": 1}, "reserve_area": {"target": 25, "under": 20_000}}


def counted(tiny, plan):
    return sum((plan[a] == 0) != (plan[b] == 0) for a, b in tiny.pairs)


@pytest.fixture(scope="module", params=[0, 1])
def case(request):
    tiny = Tiny(request.param, count=9, periods=1, goals=GOALS)
    plans = list(itertools.product(range(2), repeat=9))
    plain = np.array([tiny.penalty(tiny.outcomes(plan)) for plan in plans])
    penalty = plain + [WEIGHT * counted(tiny, plan) for plan in plans]
    assert penalty.argmin() != plain.argmin()
    problem = tiny.problem().with_goal("contacts", Contacts(), target=0, over=WEIGHT)
    return problem, np.array(plans), penalty


def test_it_is_evaluated(case):
    problem, plans, penalty = case
    assert problem.evaluate(plans).penalty == pytest.approx(penalty)


def test_its_moves_are_priced_and_annealed(case):
    problem, plans, penalty = case
    change = problem.state(plans[5]).delta(np.tile(np.arange(9), (len(plans), 1)), plans)
    assert change.penalty == pytest.approx(penalty - penalty[5], abs=1e-6)
    assert zonation.solve(problem, seed=1, generations=5).penalty == pytest.approx(penalty.min())


def test_both_adapters_see_it(case):
    problem, plans, penalty = case
    found = minimize(zonation.PymooProblem(problem), GA(40, **zonation.pymoo_operators(0.1)), ("n_gen", 40), seed=1)
    assert found.F[0] == pytest.approx(penalty.min())
    toolbox = zonation.deap_toolbox(problem, seed=1)
    for individual in toolbox.population(20):
        assert toolbox.evaluate(individual) == pytest.approx(penalty[(plans == individual).all(axis=1)])


def test_the_exact_model_and_the_bound_have_it(case):
    problem, _, penalty = case
    result = zonation.exact(problem, "goal", adjacency="off", gap=0)
    assert (result.objective, result.penalty) == pytest.approx((penalty.min(), penalty.min()))
    assert zonation.lower_bound(problem).value == pytest.approx(penalty.min(), rel=1e-5)


def test_it_is_saved(case, tmp_path):
    result = zonation.solve(case[0], seed=1, generations=2)
    opened = zonation.load_result(result.save(tmp_path))
    assert (opened.penalty, opened.outcomes["contacts"]) == (result.penalty, result.outcomes["contacts"])
    again = zonation.load_result(tmp_path, functions={"contacts": Contacts()})
    assert again.problem.evaluate(case[1]).penalty == pytest.approx(case[2])
