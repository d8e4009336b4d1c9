"""Build and solve one exact model."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from time import perf_counter

import numpy as np

from zonation.errors import InputError, NoPlanError, optional_step, some
from zonation.exact.conflicts import Rules, conflict_among, limit_rules
from zonation.exact.limit_rows import LimitRows
from zonation.exact.linear_model import FEWEST_SHARES_TO_START, LinearModel, why_not_linear
from zonation.exact.shadow_prices import shadow_prices
from zonation.linear.highs import Solution
from zonation.measures.adjacency.adjacency_measure import ADJACENCY
from zonation.measures.adjacency.adjacency_rows import AdjacencyRows
from zonation.measures.tolerance import Magnitude
from zonation.model.model import Model
from zonation.model.spare_reserve import SpareReserve, may_have_spare_reserve
from zonation.model.terms import Term, Terms, flow_terms, limit_term, split_lowest
from zonation.schedules.rules import SAY_OPENS

EXPORTED_ROWS = 100_000  # of a measure, for an exported model, whose solver can't add rows as it needs them
LP_SLACK = 0.99  # of what a limit forgives. An LP uses all that it is given
UNLIMITED_SECONDS = 600.0  # stands for no time limit, in sharing out the time


@dataclass(frozen=True, kw_only=True)
class ExactAnswer:
    plan: np.ndarray | None
    shares: np.ndarray | None  # the LP's, for each schedule
    values: np.ndarray
    facts: dict


def follows_goals(model: Model) -> bool:
    """Whether the LP and the MIP optimise the problem's own goals, rather than the thesis's NPV."""
    settings = model.settings
    return not settings.products or any(goal.maximize or goal.minimize for goal in settings.goals.values())


def default_flow(model: Model, kind: str) -> str:
    if follows_goals(model) or model.limits.has_flow:
        return "none"
    return {"lp": "even", "mip": "sequential", "goal": "none"}[kind]


def default_adjacency(model: Model, kind: str) -> str:
    unruled = ADJACENCY in model.outcomes and model.settings.rules.max_opening is None
    return "pairwise" if kind != "lp" and unruled and not follows_goals(model) else "off"


class ExactModel:
    """The LP, MIP or goal program of one model. `cannot` names what it had to leave out."""

    def __init__(self, model: Model, kind: str, flow: str, tolerance: float, adjacency: str, seed: int) -> None:
        self.model = model
        self.kind = kind
        self.adjacency = adjacency
        self.linear = linear = LinearModel(model, seed)
        self.cannot: list[str] = []
        self.unused: list[str] = []
        self.notes: list[str] = []
        self.rules: Rules = {}
        if adjacency != "off":
            if model.forest.pairs is None:
                raise InputError(
                    "adjacency: this forest has no neighbours. Give polygons or forest.adjacency, or choose off."
                )
            if not model.schedules.has_openings:
                raise InputError(f"adjacency: needs to know the openings. {SAY_OPENS} Or choose off.")
            apart = partial(_keep_apart, adjacency)
            self.rules[f"the model's {adjacency} adjacency"] = apart
            apart(linear)
        steady = [] if flow == "none" else _harvests(model)
        self.flow = Terms.of(term for name in steady for term in flow_terms(model.outcomes[name], flow, tolerance))
        linear.add_limits(self.flow)
        self.rules |= {f"the model's {flow} flow": lambda other: other.add_limits(self.flow)} if steady else {}
        self._add_limits()
        self.minimises_penalty = False
        self._start: np.ndarray | None = None  # once it stands in for a plan of HiGHS's own
        self.sign = 1  # the objective is the total of self.goals, times this
        if kind == "goal" or follows_goals(model):
            self._follow_goals()
        else:
            self._maximise_timber()

    def _add_limits(self) -> None:
        linear, limits = self.linear, self._expressible(self.model.limits, hard=True)
        linear.add_limits(limits)
        self.limits = limits + self.flow  # all that the model holds a plan to
        self.rules |= limit_rules(limits)
        for name in (name for name, rows in linear.measures.items() if rows.is_pinned):
            self.limits += Terms.of([limit_term(name, self.model.outcomes[name].start, 0, False, Magnitude())])
        if len(limits):
            self.notes.append(f"The problem's hard limits on {some(dict.fromkeys(limits.name), 20)} apply as well.")

    def _follow_goals(self) -> None:
        """The goal program minimises the penalty. The others state goals with no target in the outcomes' own units."""
        model, program = self.model, self.linear.program
        self.goals = goals = self._expressible(model.goals.weighted(), hard=False)
        if not len(goals):
            what = f"it can't express {', '.join(self.cannot)}" if self.cannot else "the problem has none"
            raise InputError(f"The model has no goal to work on: {what}. Use `solve`, or add a linear goal.")
        open_ended = np.array([model.settings.goals[name].target is None for name in goals.name])
        if self.kind == "goal" or not open_ended.any():
            self.linear.add_goals(goals)
            self.minimises_penalty = True
            self.notes += ["This model minimises the penalty."] * (self.kind != "goal")
            return
        names, lowered = list(dict.fromkeys(goals.name)), not goals.under[open_ended].any()
        if len(names) == 1:
            goals = goals.scaled(1 / max(goals.under.max(), goals.over.max()))
        under, over = goals.under - goals.over * open_ended, goals.over - goals.under * open_ended
        self.goals = replace(goals, target=goals.target * ~open_ended, under=under, over=over, slack=0 * under)
        short, excess = self.linear.add_goals(self.goals)
        if not lowered:
            program.costs(np.append(short, excess), -np.append(under, over))
            program.maximise()
            self.sign = -1
        what = names[0] if len(names) == 1 else f"the weighted sum of its goals: {', '.join(names)}"
        self.notes.append(f"This model {'minimises' if lowered else 'maximises'} {what}.")

    def _maximise_timber(self) -> None:
        model = self.model
        amounts = model.outcomes["npv"].measure.matrix
        priced = amounts is None or amounts.nnz > 0
        self.goals = Terms.of(
            Term(name=name, slot=slot, target=0.0, under=1.0, over=-1.0)
            for name in (["npv"] if priced else model.settings.products)
            for slot in model.outcomes[name].slots
        )
        self.linear.program.costs(self.linear.columns(self.goals.slot), 1)
        self.linear.program.maximise()
        self.sign = -1
        self.unused = [name for name in model.settings.goals if name != "npv"]
        self.notes.append(f"This model maximises {'NPV' if priced else 'volume, since there are no prices'}.")
        self.notes += [f"These goals play no part in it: {', '.join(self.unused)}."] if self.unused else []

    def _expressible(self, terms: Terms, hard: bool) -> Terms:
        keep, what = [], "the limit on" if hard else "the goal"
        for term in terms.rows():
            why = why_not_linear(self.model, term, hard, whole=self.kind != "lp")
            if term.power == 1 and term.name in self.linear.measures and self.linear.measures[term.name].is_pinned:
                why = None
            keep.append(why is None)
            if why and (text := f"{what} {term.name} ({why})") not in self.cannot:
                self.cannot.append(text)
        return terms.take(np.array(keep, dtype=bool))

    def for_a_start(self) -> Model | None:
        """The same problem for a short search, whose plan saves HiGHS most of its hunt for a first good one."""
        if self.kind == "lp" or self.adjacency == "printed" or len(self.linear.shares.rows) < FEWEST_SHARES_TO_START:
            return None
        return replace(
            self.model, goals=self.goals, limits=Terms.of(dict.fromkeys((self.model.limits + self.limits).rows()))
        )

    def _objective(self, values: np.ndarray) -> float:
        return self.sign * float(self.goals.total(values)) + 0.0

    def _lp_bound(self, deadline: float) -> float | None:
        """By decomposition, which takes a moment on a forest where HiGHS may not finish its first LP."""
        prices = shadow_prices(replace(self.model, limits=self.limits), self.goals, deadline)
        source = split_lowest(self.goals, self.model.outcomes)[0]
        return self.sign * prices.bound if prices and prices.linear[: len(source)].all() else None

    def solve(self, start: np.ndarray | None, deadline: float, gap: float) -> Solution:
        """Where HiGHS's plan breaks a limit, add rows against that and solve again."""
        if self.kind == "lp":
            return self._solve_lp(deadline)
        linear = self.linear
        bounds = []
        limit_rows = LimitRows(self.linear)
        if start is not None:
            values = self.model.measure(start[None])[0]
            if self.limits.total(values) > 0:
                start = None
            elif (bound := self._lp_bound(deadline)) is not None:
                bounds, objective = [bound], self._objective(values)
                if self.sign * (objective - bound) <= gap * abs(objective):
                    self._start = start
                    return Solution(status="optimal", values=linear.shares.of(start), objective=objective, bound=bound)
        for rows in linear:
            with optional_step("The tightening of a limit's rows"):
                rows.tighten(min(deadline - perf_counter(), UNLIMITED_SECONDS))
        linear.make_integer()
        while True:
            if start is not None:
                linear.shares.suggest(start)
            solution = Solution(status="solver error", values=None, objective=np.nan, bound=None)
            with nullcontext() if start is None else optional_step("HiGHS's search for a better plan"):
                solution = linear.program.solve(deadline - perf_counter(), gap)
            bounds += [] if solution.bound is None else [solution.bound]
            broken = solution.values is not None and limit_rows.forbid_broken(solution.values)
            if not broken or solution.status != "optimal":
                break
        bound = max(bounds, key=lambda bound: self.sign * bound, default=None)
        if start is not None and solution.status != "infeasible" and (broken or solution.values is None):
            self._start = start
            return replace(solution, values=linear.shares.of(start), bound=bound)
        return replace(solution, values=None if broken else solution.values, bound=bound)

    def _solve_lp(self, deadline: float) -> Solution:
        """To the limits as they are stated. Only where that fails does it use their slack."""
        linear = self.linear
        linear.forgive(0)
        solution = linear.program.solve(deadline - perf_counter())
        if solution.status == "infeasible" or (solution.values is not None and self._strays(solution.values)):
            linear.forgive(LP_SLACK)
            linear.program.be_strict()
            solution = linear.program.solve(deadline - perf_counter())
        return solution

    def _strays(self, solution: np.ndarray) -> bool:
        """Whether the LP's shares meet a limit only within HiGHS's tolerance."""
        values = self.model.measure_shares(self.linear.shares.read(solution))
        return bool((self.linear.limits.amounts(values) > 0).any())

    def export(self, path: Path) -> None:
        self.linear.forgive(0)
        if self.kind != "lp":
            self.linear.make_integer()
        for rows in self.linear:
            rows.list_rows(EXPORTED_ROWS)
        self.linear.program.export(path)
        for name in (name for name, rows in self.linear.measures.items() if rows.unlisted):
            self.notes.append(f"The exported model has only those rows for {name} that this solve needed.")

    def answer(self, solution: Solution) -> ExactAnswer:
        linear = self.linear
        status = solution.status
        values = solution.values
        if values is None:
            if status == "interrupted":
                raise KeyboardInterrupt
            if status == "infeasible":
                raise NoPlanError(
                    f"The model is infeasible. {conflict_among(self.model, self.rules, self.kind != 'lp')}"
                )
            raise NoPlanError("Stopped at the time limit, before any plan was found. Allow more time.")
        if self.cannot:
            self.notes.append(f"The model can't express, and leaves out, {', '.join(self.cannot)}.")
        facts = {"status": status, "objective": solution.objective, "bound": solution.bound, "notes": self.notes}
        facts["minimises_penalty"] = self.minimises_penalty
        facts["left_out"] = self.cannot + [f"the goal {name}" for name in self.unused]
        if self.kind != "lp":  # scored afresh, as a stopped search leaves slack in the other columns
            plans = (linear.shares.read_plan(values) if self._start is None else self._start)[None]
            measured = self.model.measure(plans)
            if may_have_spare_reserve(self.model):
                plans, measured = SpareReserve(self.model, self._costs).from_plans(plans, measured)
            facts["objective"] = self._objective(measured[0])
            return ExactAnswer(plan=plans[0], shares=None, values=measured[0], facts=facts)
        shares, measured = linear.shares.read(values), linear.read_values(values)
        if may_have_spare_reserve(self.model):
            shares, measured = SpareReserve(self.model, self._costs).from_shares(shares, measured)
        return ExactAnswer(plan=None, shares=shares, values=measured, facts=facts)

    def _costs(self, values: np.ndarray) -> np.ndarray:
        """By the model's own goals and limits, and by the problem's. What an LP can't measure counts for nothing."""
        every = (self.goals, self.limits, self.model.goals, self.model.limits)
        return np.column_stack([np.nansum(terms.amounts(values), axis=1) for terms in every])


def _keep_apart(form: str, linear: LinearModel) -> None:
    """By the rows of the thesis's own models."""
    rows = linear.rows_of(ADJACENCY)
    assert isinstance(rows, AdjacencyRows)
    (rows.keep_neighbours_apart if form == "pairwise" else rows.limit_each_neighbourhood)()


def _harvests(model: Model) -> list[str]:
    if not model.settings.products:
        raise InputError(
            "flow: holds the products steady, and this problem has none. Give an indicator a flow under "
            '[constraints], such as harvest = { flow = "even" }.'
        )
    return list(model.settings.products)
