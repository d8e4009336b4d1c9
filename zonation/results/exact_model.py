"""Build, start and solve one exact model."""

from copy import copy
from dataclasses import replace
from time import perf_counter

import numpy as np

from zonation.adapters.groups import broken_openings, neighbour_sets, oversized_groups
from zonation.adapters.highs import Solution
from zonation.adapters.linear_model import NOT_LINEAR, LinearModel
from zonation.errors import InputError, NoPlanError
from zonation.model.problem import Problem
from zonation.model.terms import Terms
from zonation.results.result import Result
from zonation.search.flow import flow_problem
from zonation.search.run import Options
from zonation.search.task import Task

MOST_OPENING_GROUPS = 100_000
START_GENERATIONS, START_SHARE = 40, 0.25


class ExactModel:
    """The LP, MIP or goal program of one problem. `cannot` names what it had to leave out."""

    def __init__(self, problem: Problem, model: str, rules: np.ndarray, adjacency: str, seed: int) -> None:
        self.problem, self.model, self.rules, self.adjacency = problem, model, rules, adjacency
        self.linear = linear = LinearModel(problem, seed)
        self.cannot: list[str] = []
        self.notes: list[str] = []
        if adjacency != "off":
            (linear.keep_neighbours_apart if adjacency == "pairwise" else linear.limit_each_neighbourhood)()
        linear.add_flow(rules)
        limits = problem._limits
        closed = (limits.name == "opening_excess") & (limits.target == 0) & (limits.over > 0) & (model != "lp")
        linear.add_limits(expressible := self._expressible(limits.take(~closed), "the limit on"))
        if applied := dict.fromkeys([*limits.name[closed], *expressible.name]):
            self.notes.append(f"The problem's hard limits on {', '.join(applied)} apply as well.")
        self.neighbours, self.all_openings = neighbour_sets(linear.tables) if closed.any() else None, True
        if self.neighbours:
            groups, self.all_openings = oversized_groups(linear.tables, self.neighbours, MOST_OPENING_GROUPS)
            self._forbid(groups)
        if model == "goal":
            self.goals = self._expressible(
                problem._goals.take(problem._goals.under + problem._goals.over > 0), "the goal"
            )
            if not len(self.goals):
                what = f"it can't express {', '.join(self.cannot)}" if self.cannot else "the problem has none"
                raise InputError(f"The goal program has no goal to work on: {what}. Use `solve`, or add a linear goal.")
            linear.add_goals(self.goals)
        else:
            self._maximise()
        if model != "lp":
            linear.program.make_integer(linear.shares)

    def _maximise(self) -> None:
        problem, priced = self.problem, self.problem._choices.value.any()
        self.slots = [
            slot for name in (["npv"] if priced else problem.products) for slot in problem._outcomes[name].slots
        ]
        self.linear.program.costs(self.linear.outcome[self.slots], 1)
        self.linear.program.maximise()
        unused = [name for name in problem.goals if name != "npv"]
        self.notes.append(f"This model maximises {'NPV' if priced else 'volume, since there are no prices'}.")
        self.notes += [f"These goals play no part in it: {', '.join(unused)}."] if unused else []

    def _expressible(self, terms: Terms, what: str) -> Terms:
        keep = []
        for name, _, _, under, _, power, _ in terms.rows():
            why = "a Python function" if name in self.problem._own else NOT_LINEAR.get(name)
            if name == "adjacency" and (not under or self.linear.apart):
                why = None
            why = why or ("a square" if power == 2 else None)
            keep.append(why is None)
            if why and (text := f"{what} {name} ({why})") not in self.cannot:
                self.cannot.append(text)
        return terms.take(np.array(keep, dtype=bool))

    def _forbid(self, groups: list[list[int]]) -> None:
        self.linear.at_most(groups, [len(group) - 1 for group in groups], self.linear.tables.window)

    def starter(self, time_limit: float | None) -> Task | None:
        """A short annealing run, whose plan saves HiGHS most of its search for a first good one."""
        if self.model == "lp" or self.adjacency == "printed" or len(self.linear.shares) < 100:
            return None
        problem = self.problem.with_constraint("adjacency", max=0) if self.linear.apart else copy(self.problem)
        if self.model == "goal":
            problem._goals = self.goals
        else:
            problem = flow_problem(problem, self.rules, self.slots)
        task = Task(problem, "anneal", Options(START_GENERATIONS, time_limit and START_SHARE * time_limit))
        task.prepare()
        return task

    def solve(self, start: np.ndarray | None, deadline: float, gap: float) -> Solution:
        """Where there were too many opening rows to list, add those that a plan breaks and solve again."""
        linear, bound = self.linear, None
        while True:
            if start is not None:
                linear.program.suggest(linear.shares, linear.shares_of(start))
            solution = linear.program.solve(deadline - perf_counter(), gap)
            bound = bound if solution.bound is None else solution.bound
            broken = []
            if solution.values is not None and self.neighbours:
                plan = linear.read_shares(solution.values).argmax(axis=1)
                broken = broken_openings(linear.tables, self.neighbours, plan[linear.tables.stands])
            self._forbid(broken)
            if not broken or solution.status != "optimal":
                break
        if start is not None and solution.status != "infeasible" and (broken or solution.values is None):
            values = np.zeros(linear.shares[-1] + 1)
            values[linear.shares] = linear.shares_of(start)
            return replace(solution, values=values, bound=bound)
        return replace(solution, values=None if broken else solution.values, bound=bound)

    def result(self, solution: Solution, facts: dict) -> Result:
        linear, problem, plan = self.linear, self.problem, None
        status, values, objective = solution.status, solution.values, solution.objective
        if values is not None and self.model != "lp":
            # With the plan fixed, the slack that a stopped search leaves in other columns goes.
            plan = linear.read_shares(values).argmax(axis=1).astype(np.uint8)
            linear.program.fix(linear.shares, linear.shares_of(plan))
            fixed = linear.program.solve()
            if fixed.values is not None or status != "optimal":
                values, objective = fixed.values, fixed.objective
        if values is None:
            if status == "interrupted":
                raise KeyboardInterrupt
            if status == "infeasible":
                raise NoPlanError("The model is infeasible: no plan meets its rules and limits. Loosen some.")
            raise NoPlanError("Stopped at the time limit, before any plan was found. Allow more time.")
        unused = [] if self.model == "goal" else [f"the goal {name}" for name in problem.goals if name != "npv"]
        facts |= {"status": status, "objective": objective, "bound": solution.bound, "notes": self.notes}
        facts["left_out"] = self.cannot + unused
        if self.cannot:
            self.notes.append(f"The model can't express, and leaves out, {', '.join(self.cannot)}.")
        if plan is not None:
            return Result(problem, plan, problem._measure(plan[None], 1)[0], facts)
        outcomes = np.where(linear.linear, values[linear.outcome] + 0.0, np.nan)
        return Result(problem, None, outcomes, facts, shares=linear.read_shares(values))
