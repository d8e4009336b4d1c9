"""The problem, defined once for every evaluator, search and exact model."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.files.problem_file import checked
from zonation.files.spec import (
    Goal,
    Indicator,
    Limit,
    Lock,
    Marxan,
    ProblemSettings,
    Product,
    Regime,
    Rules,
    Schedules,
    YieldCurves,
)
from zonation.files.table import fold
from zonation.forest.forest import Forest
from zonation.measures.protocol import Measure
from zonation.model.assemble import changed, fitted
from zonation.model.each import for_each
from zonation.model.evaluation import Evaluation, evaluate_plans
from zonation.model.load import load_model, model_from_settings
from zonation.model.model import Model
from zonation.model.scenes import in_each_future
from zonation.model.state import State
from zonation.results.records import PlanRecord
from zonation.results.stand_table import PLAN_COLUMNS, describe_rows


class Problem:
    """A forest, the schedules that each stand may take, and the goals and limits that plans are judged by.

    The arguments are the tables of a problem file. Each takes its class or a plain dict. Give either `forest`,
    `periods` and `products`, or a simulator's `schedules`, or a project of `marxan`.

    A plan is a gene for each stand, in the forest's order: the place of a schedule in the stand's own list, from 0.
    Without `schedules` or `regimes`, 1 to `periods` cuts the stand then, and 0 leaves it standing.
    With `roads`, further genes follow for the mills and routes. A plan that is given without those gets good ones.
    A problem never changes: the `with_` methods return a new one.
    """

    model: Model

    def __init__(
        self,
        forest: Forest | None = None,
        *,
        periods: int | None = None,
        products: Mapping[str, Product | dict] | None = None,
        schedules: Schedules | dict | None = None,
        regimes: Mapping[str, Regime | dict] | None = None,
        indicators: Mapping[str, Indicator | dict] | None = None,
        goals: Mapping[str, Goal | dict] | None = None,
        constraints: Mapping[str, Limit | dict] | None = None,
        period_years: float | None = None,
        first_year: int | None = None,
        units: Mapping[str, str] | None = None,
        discount_rate: float = 0,
        harvest_cost_per_ha: float | str | Sequence[float] = 0,
        yields: YieldCurves | dict | None = None,
        rules: Rules | dict | None = None,
        locks: Sequence[Lock | dict] = (),
        report: Mapping[str, Any] | None = None,
        marxan: Marxan | dict | None = None,
        price_scale: float | Sequence[float] | None = None,
        scenarios: Mapping[str, Mapping[str, Any]] | None = None,
        draws: Mapping[str, Any] | None = None,
        baseline: Mapping[str, Any] | None = None,
        roads: Mapping[str, Any] | None = None,
        mills: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        if not (isinstance(forest, Forest) or (forest is None and (schedules, marxan) != (None, None))):
            raise InputError("Problem: needs a Forest. Build one with Forest.from_dataframe(stands).")
        given = {
            "horizon": {"periods": periods, "period_years": period_years, "first_year": first_year},
            "regimes": regimes or {},
            "units": units or {},
            "economics": {"discount_rate": discount_rate, "harvest_cost_per_ha": harvest_cost_per_ha}
            | {"price_scale": price_scale},
            "products": products or {},
            "schedules": schedules,
            "indicators": indicators or {},
            "goals": goals or {},
            "constraints": constraints or {},
            "yields": yields,
            "rules": rules or {},
            "locks": locks,
            "report": report or {},
            "marxan": marxan,
            "scenarios": scenarios or {},
            "draws": draws,
            "baseline": _with_a_table(baseline),
            "roads": roads,
            "mills": mills or {},
        }
        self.model = model_from_settings(forest, checked(ProblemSettings, given, "Problem"))

    @property
    def forest(self) -> Forest:
        return self.model.forest

    @property
    def periods(self) -> int:
        """0 for schedules that have none."""
        return self.model.schedules.calendar.periods

    @property
    def products(self) -> list[str]:
        return list(self.model.settings.products)

    @property
    def goals(self) -> dict[str, Goal]:
        return dict(self.model.settings.goals)

    @property
    def constraints(self) -> dict[str, Limit]:
        """The hard limits, with those that the rules stand for."""
        return dict(self.model.settings.constraints)

    @property
    def allowed(self) -> np.ndarray:
        """Whether each stand (row) may take each gene (column)."""
        matrix = self.model.schedules.as_matrix(self.model.schedules.allowed)
        matrix.flags.writeable = False
        return matrix

    @property
    def schedules(self) -> pd.DataFrame:
        """A row for each schedule of each stand: its first opening, zone, name and gene, and if it is allowed."""
        table = self.model.schedules
        columns = describe_rows(self.model, np.arange(len(table)))
        return pd.DataFrame(columns | {"gene": table.gene.astype(np.int64), "allowed": table.allowed})

    def evaluate(self, plans: Any, *, workers: int | None = None) -> Evaluation:
        """Score one plan or a batch.

        `plans` is an array of genes with a column for each stand; or one plan as a list of schedules' names, a Series
        of names or periods indexed by stand id, a DataFrame with `stand_id` and `schedule` or `period`, or the path
        of such a table. Non-forest stands count as 0.
        """
        return evaluate_plans(self.model, plans, workers)

    def evaluate_in_scenarios(
        self,
        plan: Any,
        *,
        draws: int | None = None,
        seed: int | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> pd.DataFrame:
        """Score one plan in each of the problem's scenarios: a row for each, with its probability and every outcome.

        With a count of `draws` or a `seed`, fresh draws take the place of those that `[draws]` gives the search.
        """
        from zonation.search.budget import check_count  # the searches are slow to import

        check_count("draws", draws)
        check_count("seed", seed, 0)
        genes = self.evaluate(plan.plan if isinstance(plan, PlanRecord) else plan).genes
        if genes.ndim != 1:
            raise InputError("plan: give one plan at a time.")
        return in_each_future(self.model, genes, draws, seed, progress or (lambda _: None))

    def state(self, plan: Any) -> State:
        """One plan, in any form that `evaluate` takes, on which moves are priced and made at compiled speed."""
        return State(self.model, plan)

    def random_plans(self, count: int, seed: int | np.random.Generator | None = None) -> np.ndarray:
        """Plans drawn uniformly from each stand's allowed schedules."""
        return self.model.genome.random_plans(np.random.default_rng(seed), count).astype(np.int64)

    def with_weights(self, weights: Mapping[str, float]) -> "Problem":
        """New weights: NAME for the sides that a goal penalises, and NAME.under or NAME.over for one side."""
        return problem_of(self.model.with_weights(weights))

    def with_goal(
        self,
        name: str,
        function: Callable[[np.ndarray], Any] | Measure | None = None,
        *,
        target: float | Sequence[float] | None = None,
        under: float = 0,
        over: float = 0,
        power: int = 1,
        maximize: float | None = None,
        minimize: float | None = None,
        from_period: int | None = None,
        to_period: int | None = None,
    ) -> "Problem":
        """Add or replace the goal for an outcome, or with `function`, for an outcome of your own.

        That is a `Local`, which is compiled, or any function that takes a batch of plans, a row each, and returns a
        number or a row of numbers for each.
        """
        given = {"target": np.asarray(target).tolist(), "under": under, "over": over, "power": power}
        given |= {"from_period": from_period, "to_period": to_period}
        goal = checked(Goal, given | {"maximize": maximize, "minimize": minimize}, f"the goal {name}")
        own = fitted(self.model, name, function)
        goals = self.goals | for_each({name: goal}, self.model.outcomes.values())
        return problem_of(changed(self.model, own=own, rewritten=name, goals=goals))

    def with_constraint(
        self,
        name: str,
        function: Callable[[np.ndarray], Any] | Measure | None = None,
        *,
        min: Any = None,
        max: Any = None,
        flow: str | None = None,
        tolerance: float | None = None,
        from_period: int | None = None,
        to_period: int | None = None,
        when_possible: bool = False,
    ) -> "Problem":
        """Add or replace the hard limits on an outcome, or with `function`, on one of your own, as in `with_goal`."""
        given = {"min": np.asarray(min).tolist(), "max": np.asarray(max).tolist(), "flow": flow, "tolerance": tolerance}
        given |= {"from_period": from_period, "to_period": to_period, "when_possible": when_possible or None}
        limit = checked(Limit, given, f"the constraint {name}")
        has_goal = fold(name) in map(fold, self.goals)  # which has settled its direction, whatever its weight is now
        rewritten = "" if has_goal else name
        own = fitted(self.model, name, function)
        constraints = self.constraints | for_each({name: limit}, self.model.outcomes.values())
        return problem_of(changed(self.model, own=own, rewritten=rewritten, constraints=constraints))

    def __repr__(self) -> str:
        return (
            f"<Problem: {len(self.forest):,} stands, {self.periods} periods, goals {', '.join(self.goals) or 'none'}>"
        )


def _with_a_table(baseline: Any) -> Any:
    """A Result stands for its actions or, where it has none, for its schedules."""
    if not (isinstance(baseline, Mapping) and isinstance(old := baseline.get("plan"), PlanRecord)):
        return baseline
    table = old.model.schedules
    if not table.has_openings:
        return {**baseline, "plan": old.to_dataframe()[PLAN_COLUMNS]}
    until = table.calendar.first_year + table.calendar.edges[-1]
    return {"until": until, **baseline, "plan": old.actions[["stand_id", "year", "action"]]}


def problem_of(model: Model) -> Problem:
    problem = Problem.__new__(Problem)
    problem.model = model
    return problem


def model_of(problem: Problem) -> Model:
    if not isinstance(problem, Problem):
        raise InputError(f"Give a Problem, not {type(problem).__name__}. zonation.load(path) reads one from a file.")
    return problem.model


def load(path: str | PathLike[str]) -> Problem:
    """Read a problem file and the data that it names. Raises InputError with every fault found."""
    return problem_of(load_model(Path(path)))


def example(stands: int = 287, seed: int = 0) -> Problem:
    """The thesis's problem on a synthetic forest. Areas, volumes and targets grow with the number of stands."""
    from zonation.model.example import example_model  # GeoPandas is slow to import

    return problem_of(example_model(stands, seed))
