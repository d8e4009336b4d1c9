"""The thesis's exact models, on HiGHS."""

import warnings
from copy import copy
from dataclasses import replace
from os import PathLike
from pathlib import Path
from time import perf_counter

import numpy as np

from zonation.adapters.groups import broken_openings, neighbour_sets, oversized_groups
from zonation.adapters.highs import EXPORTS, Solution
from zonation.adapters.linear_model import NOT_LINEAR, LinearModel
from zonation.errors import InputError, NoPlanError, suggest
from zonation.model.problem import Problem
from zonation.model.terms import Terms
from zonation.results.result import Result
from zonation.results.solve import Interrupted, worker_count
from zonation.search.flow import FLOWS, flow_problem, flow_rules
from zonation.search.run import Options
from zonation.search.task import Task, check_count, check_seconds

MODELS, ADJACENCY = ("lp", "mip", "goal"), ("off", "pairwise", "printed")
TIME_LIMIT, GAP, TOLERANCE = 60.0, 1e-4, 0.05
MOST_OPENING_GROUPS = 100_000
START_GENERATIONS, START_SHARE = 40, 0.25


def exact(
    problem: Problem,
    model: str = "lp",
    *,
    flow: str | None = None,
    tolerance: float | None = None,
    adjacency: str | None = None,
    time_limit: float | None = TIME_LIMIT,
    gap: float = GAP,
    seed: int = 0,
    workers: int | None = None,
    export: str | PathLike[str] | None = None,
) -> Result:
    """Solve a model of Kuloglu (2014), chapter 2. The problem's locks and hard limits always apply.

    Parameters
    ----------
    model : "lp" and "mip" maximise NPV, or volume if there are no prices. "goal" minimises the weighted penalty.
    flow : "even" (the LP's default), "sequential" (the MIP's) or "none" (the goal program's).
    tolerance : how far a period may differ from the first (even, default 0) or the one before (sequential, 0.05).
    adjacency : "off" (the LP's default), "pairwise", or "printed" for Eq. 2.15 as the thesis prints it.
    gap : the relative gap within which a plan counts as optimal.
    export : a .mps or .lp file to write the model to.

    Raises NoPlanError if the model is infeasible, or time runs out before any plan is found.
    """
    model = _one_of("model", model, MODELS)
    flow = _one_of("flow", flow or {"lp": "even", "mip": "sequential", "goal": "none"}[model], FLOWS)
    known = problem.forest.pairs is not None
    by_default = "pairwise" if model != "lp" and known and problem._settings.rules.max_opening is None else "off"
    adjacency = _one_of("adjacency", adjacency or by_default, ADJACENCY)
    tolerance = (TOLERANCE if flow == "sequential" else 0.0) if tolerance is None else tolerance
    _check(tolerance, gap, export)
    check_seconds(time_limit)
    check_count("seed", seed, 0)
    if adjacency != "off" and not known:
        raise InputError("adjacency: this forest has no neighbours. Give polygons or forest.adjacency, or choose off.")

    problem._measure(problem._genome.fixed[None], 1)  # compile before the clock starts
    build = _Build(problem, model, flow_rules(problem, flow, tolerance), adjacency, seed)
    start = build.starter(time_limit)
    began = perf_counter()
    first = start.run(seed, worker_count(workers)) if start else None
    if first and first.interrupted:
        raise KeyboardInterrupt
    solution = build.solve(first.plans[0] if first else None, began + (time_limit or np.inf), gap)
    seconds = perf_counter() - began
    if export is not None:
        build.linear.program.export(Path(export))
        if not build.all_openings:
            build.notes.append("The exported model has only those opening rows that this solve needed.")
    settings = {"model": model, "flow": flow, "tolerance": tolerance, "adjacency": adjacency, "gap": gap}
    result = build.result(
        solution, {"settings": settings | {"time_limit": time_limit}, "seed": seed, "seconds": seconds}
    )
    if solution.status == "interrupted":
        raise Interrupted(result)
    if build.cannot:
        warnings.warn(f"The model leaves out {', '.join(build.cannot)}.", stacklevel=2)
    return result


def _one_of(name: str, given: str, known: tuple[str, ...]) -> str:
    if str(given).lower() not in known:
        raise InputError(f"{name}: {given!r} is unknown. {suggest(str(given), known)}")
    return given.lower()


def _check(tolerance: float, gap: float, export: str | PathLike[str] | None) -> None:
    for name, share in {"tolerance": tolerance, "gap": gap}.items():
        if not 0 <= share <= 1:
            raise InputError(f"{name}: {share!r} is out of range. Give a fraction from 0 to 1: 0.05 is 5%.")
    if export is not None and Path(export).suffix not in EXPORTS:
        raise InputError(f"export: {export} should end in .mps or .lp.")


class _Build:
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
        linear.add_limits(self._expressible(limits.take(~closed), "the limit on"))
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
