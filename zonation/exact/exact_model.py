"""Build and solve one exact model."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from time import perf_counter

import numpy as np

from zonation.errors import InputError, NoPlanError, optional_step
from zonation.exact.conflicts import Rules, conflict_among, limit_rules
from zonation.exact.highs import Solution
from zonation.exact.limit_rows import LimitRows
from zonation.exact.linear_model import FEWEST_SHARES_TO_START, LinearModel
from zonation.exact.opening_limit import OpeningLimit, bars_large_openings
from zonation.exact.shadow_prices import shadow_prices
from zonation.model.catalogue import ADJACENCY
from zonation.model.model import Model
from zonation.model.outcomes import Total
from zonation.model.spare_reserve import SpareReserve, may_have_spare_reserve
from zonation.model.terms import Term, Terms, flow_terms, limit_term, split_lowest
from zonation.model.tolerance import Magnitude
from zonation.schedules.rules import SAY_OPENS

EXPORTED_GROUPS = 100_000  # looked at for an exported model, whose solver can't add opening rows as it needs them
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
        self.model, self.kind, self.adjacency = model, kind, adjacency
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
            apart = (
                LinearModel.keep_neighbours_apart if adjacency == "pairwise" else LinearModel.limit_each_neighbourhood
            )
            self.rules[f"the model's {adjacency} adjacency"] = apart
            apart(linear)
        steady = [] if flow == "none" else _harvests(model)
        self.flow = Terms.of(
            term for name in steady for term in flow_terms(model.outcomes[name], flow, tolerance, model.schedules)
        )
        linear.add_limits(self.flow)
        self.rules |= {f"the model's {flow} flow": lambda other: other.add_limits(self.flow)} if steady else {}
        self._add_limits()
        self.minimises_penalty = False
        self.sign = 1  # the objective is the total of self.goals, times this
        if kind == "goal" or follows_goals(model):
            self._follow_goals()
        else:
            self._maximise_timber()

    def _add_limits(self) -> None:
        linear, limits = self.linear, self.model.limits
        closed = bars_large_openings(limits) & (self.kind != "lp")
        linear.add_limits(expressible := self._expressible(limits.take(~closed), "the limit on"))
        self.limits = expressible + limits.take(closed) + self.flow  # all that the model holds a plan to
        self.rules |= limit_rules(expressible + limits.take(closed))
        if linear.apart:
            self.limits += Terms.of(
                [limit_term(ADJACENCY, self.model.outcomes[ADJACENCY].start, 0, False, Magnitude())]
            )
        if applied := dict.fromkeys([*limits.name[closed], *expressible.name]):
            self.notes.append(f"The problem's hard limits on {', '.join(applied)} apply as well.")
        self.openings = OpeningLimit(linear) if closed.any() else None

    def _follow_goals(self) -> None:
        """The goal program minimises the penalty. The others state goals with no target in the outcomes' own units."""
        model, program = self.model, self.linear.program
        self.goals = goals = self._expressible(model.goals.weighted(), "the goal")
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
        model, npv = self.model, self.model.outcomes["npv"].form
        priced = isinstance(npv, Total) and npv.amounts.nnz > 0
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

    def _expressible(self, terms: Terms, what: str) -> Terms:
        keep = []
        for term in terms.rows():
            form = self.model.outcomes[term.name].form
            if isinstance(form, Total):
                why = "a lowest period that is to fall" if form.lowest and term.over and self.kind == "lp" else None
            else:
                why = None if term.name == ADJACENCY and (not term.under or self.linear.apart) else form.what
            why = why or ("a square" if term.power == 2 else None)
            keep.append(why is None)
            if why and (text := f"{what} {term.name} ({why})") not in self.cannot:
                self.cannot.append(text)
        return terms.take(np.array(keep, dtype=bool))

    def for_a_start(self) -> Model | None:
        """The same problem for a short search, whose plan saves HiGHS most of its hunt for a first good one."""
        if self.kind == "lp" or self.adjacency == "printed" or len(self.linear.shares) < FEWEST_SHARES_TO_START:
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
        linear, bounds, limit_rows = self.linear, [], LimitRows(self.linear)
        if start is not None:
            values = self.model.measure(start[None])[0]
            if self.limits.total(values) > 0:
                start = None
            elif (bound := self._lp_bound(deadline)) is not None:
                bounds, objective = [bound], self._objective(values)
                if self.sign * (objective - bound) <= gap * abs(objective):
                    return Solution(status="optimal", values=linear.shares_of(start), objective=objective, bound=bound)
        if self.openings:
            with optional_step("The tightening of the opening limit's rows"):
                self.openings.tighten(min(deadline - perf_counter(), UNLIMITED_SECONDS))
        linear.make_integer()
        while True:
            if start is not None:
                linear.program.suggest(linear.shares, linear.shares_of(start))
            solution = Solution(status="solver error", values=None, objective=np.nan, bound=None)
            with nullcontext() if start is None else optional_step("HiGHS's search for a better plan"):
                solution = linear.program.solve(deadline - perf_counter(), gap)
            bounds += [] if solution.bound is None else [solution.bound]
            broken = solution.values is not None and (
                (self.openings and self.openings.forbid_broken(solution.values))
                or limit_rows.forbid_broken(solution.values)
            )
            if not broken or solution.status != "optimal":
                break
        bound = max(bounds, key=lambda bound: self.sign * bound, default=None)
        if start is not None and solution.status != "infeasible" and (broken or solution.values is None):
            return replace(solution, values=linear.shares_of(start), bound=bound)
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
        values = self.model.measure_shares(self.linear.read_shares(solution))
        return bool((self.linear.limits.amounts(values) > 0).any())

    def export(self, path: Path) -> None:
        self.linear.forgive(0)
        if self.kind != "lp":
            self.linear.make_integer()
        if self.openings:
            self.openings.list_small_groups(EXPORTED_GROUPS)
        self.linear.program.export(path)
        if self.openings and not self.openings.complete:
            self.notes.append("The exported model has only those opening rows that this solve needed.")

    def answer(self, solution: Solution) -> ExactAnswer:
        linear, status, values = self.linear, solution.status, solution.values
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
            plans = linear.read_plan(values)[None]
            measured = self.model.measure(plans)
            if may_have_spare_reserve(self.model):
                plans, measured = SpareReserve(self.model, self._costs).from_plans(plans, measured)
            facts["objective"] = self._objective(measured[0])
            return ExactAnswer(plan=plans[0], shares=None, values=measured[0], facts=facts)
        shares, measured = linear.read_shares(values), linear.read_values(values)
        if may_have_spare_reserve(self.model):
            shares, measured = SpareReserve(self.model, self._costs).from_shares(shares, measured)
        return ExactAnswer(plan=None, shares=shares, values=measured, facts=facts)

    def _costs(self, values: np.ndarray) -> np.ndarray:
        """By the model's own goals and limits, and by the problem's. What an LP can't measure counts for nothing."""
        every = (self.goals, self.limits, self.model.goals, self.model.limits)
        return np.column_stack([np.nansum(terms.amounts(values), axis=1) for terms in every])


def _harvests(model: Model) -> list[str]:
    if not model.settings.products:
        raise InputError(
            "flow: holds the products steady, and this problem has none. Give an indicator a flow under "
            '[constraints], such as harvest = { flow = "even" }.'
        )
    return list(model.settings.products)
