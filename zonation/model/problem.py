"""The problem, defined once for every evaluator, search and exact model."""

from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import Faults, InputError
from zonation.files.problem_file import checked
from zonation.files.read import Reader
from zonation.files.spec import Goal, Limit, Lock, ProblemSettings, Product, Rules, YieldCurves
from zonation.forest.forest import Forest
from zonation.kernels.evaluate import evaluate
from zonation.kernels.tables import Tables
from zonation.kernels.threads import core_count
from zonation.model.choices import Choices, build_choices
from zonation.model.evaluation import Evaluation
from zonation.model.genome import Genome
from zonation.model.measures import OwnOutcome, choose_outcomes
from zonation.model.plans import checked_plans
from zonation.model.tables import build_tables
from zonation.model.terms import goal_terms, limit_terms, reweighted


class Problem:
    """A forest, what each stand yields, and the goals and limits that plans are judged by.

    The arguments are the tables of a problem file. Each takes its class or a plain dict. A plan is an integer
    for each stand, in the forest's order: 1 to `periods` cuts it then, and 0 leaves it standing.
    A problem never changes: the `with_` methods return a new one.
    """

    def __init__(
        self,
        forest: Forest,
        *,
        periods: int,
        products: Mapping[str, Product | dict],
        goals: Mapping[str, Goal | dict] | None = None,
        constraints: Mapping[str, Limit | dict] | None = None,
        period_years: float = 5,
        discount_rate: float = 0,
        harvest_cost_per_ha: float | str = 0,
        yields: YieldCurves | dict | None = None,
        rules: Rules | dict | None = None,
        locks: Sequence[Lock | dict] = (),
    ) -> None:
        if not isinstance(forest, Forest):
            raise InputError("Problem: needs a Forest. Build one with Forest.from_dataframe(stands).")
        given = {
            "horizon": {"periods": periods, "period_years": period_years},
            "economics": {"discount_rate": discount_rate, "harvest_cost_per_ha": harvest_cost_per_ha},
            "products": products,
            "goals": goals or {},
            "constraints": constraints or {},
            "yields": yields,
            "rules": rules or {},
            "locks": locks,
        }
        forest, settings = replace(forest, notes=list(forest.notes)), checked(ProblemSettings, given, "Problem")
        self._assemble(forest, settings, build_choices(forest, settings, Reader(), Faults()), {}, ())

    @classmethod
    def _of(
        cls,
        forest: Forest,
        settings: ProblemSettings,
        choices: Choices,
        own: Mapping[str, OwnOutcome],
        extra: Collection[str],
    ) -> "Problem":
        problem = cls.__new__(cls)
        problem._assemble(forest, settings, choices, own, extra)
        return problem

    def _assemble(
        self,
        forest: Forest,
        settings: ProblemSettings,
        choices: Choices,
        own: Mapping[str, OwnOutcome],
        extra: Collection[str],
    ) -> None:
        self.forest, self._choices, self._own, self._extra = forest, choices, dict(own), tuple(extra)
        self._settings, self._outcomes = choose_outcomes(forest, choices.forested, settings, own, extra)
        self._columns = [column for outcome in self._outcomes.values() for column in outcome.columns]
        self._goals = goal_terms(self.goals, self._outcomes)
        self._limits = limit_terms(self.constraints, self._outcomes)
        self._unrestricted = bool(choices.allowed[choices.forested].all())

    @property
    def periods(self) -> int:
        return self._settings.horizon.periods

    @property
    def products(self) -> list[str]:
        return list(self._settings.products)

    @property
    def goals(self) -> dict[str, Goal]:
        return dict(self._settings.goals)

    @property
    def constraints(self) -> dict[str, Limit]:
        """The hard limits, with those that the rules stand for."""
        return dict(self._settings.constraints)

    @property
    def allowed(self) -> np.ndarray:
        """Whether each stand (row) may take each choice (column)."""
        view = self._choices.allowed.view()
        view.flags.writeable = False
        return view

    def evaluate(self, plans: Any, *, workers: int | None = None) -> Evaluation:
        """Score one plan or a batch.

        `plans` is an array with a column for each stand, a Series of periods indexed by stand id, a DataFrame
        with `stand_id` and `period`, or the path of such a table. Non-forest stands count as 0.
        """
        workers = workers or core_count()
        plans = checked_plans(plans, self.forest, self._choices.forested, self.periods, workers)
        values = self._measure(np.atleast_2d(plans), workers)
        return Evaluation(self, plans, values[0] if plans.ndim == 1 else values)

    def random_plans(self, count: int, seed: int | np.random.Generator | None = None) -> np.ndarray:
        """Plans drawn uniformly from each stand's allowed choices."""
        return self._genome.plans(self._genome.random(np.random.default_rng(seed), count)).astype(np.int64)

    def with_weights(self, weights: Mapping[str, float]) -> "Problem":
        """New weights: NAME for the sides that a goal penalises, and NAME.under or NAME.over for one side."""
        problem = copy(self)
        problem._settings = self._settings.model_copy(update={"goals": reweighted(self.goals, weights, self._outcomes)})
        problem._goals = goal_terms(problem.goals, self._outcomes)
        return problem

    def with_goal(
        self,
        name: str,
        function: Callable[[np.ndarray], Any] | None = None,
        *,
        target: float | Sequence[float],
        under: float = 0,
        over: float = 0,
        power: int = 1,
    ) -> "Problem":
        """Add or replace the goal for an outcome, or with `function`, for an outcome of your own.

        The function takes a batch of plans, a row each, and returns a number or a row of numbers for each.
        """
        given = {"target": np.asarray(target).tolist(), "under": under, "over": over, "power": power}
        own = {} if function is None else {name: OwnOutcome.probe(name, function, self.random_plans(2, 0))}
        goals = self.goals | {name: checked(Goal, given, f"the goal {name}")}
        return self._changed(own=self._own | own, goals=goals)

    def with_constraint(self, name: str, *, min: Any = None, max: Any = None) -> "Problem":
        """Add or replace the hard limits on an outcome."""
        given = {"min": np.asarray(min).tolist(), "max": np.asarray(max).tolist()}
        return self._changed(constraints=self.constraints | {name: checked(Limit, given, f"the constraint {name}")})

    def _changed(
        self, *, own: Mapping[str, OwnOutcome] | None = None, extra: Collection[str] = (), **settings: Any
    ) -> "Problem":
        changed = self._settings.model_copy(update=settings)
        own = self._own if own is None else own
        return self._of(self.forest, changed, self._choices, own, (*self._extra, *extra))

    @cached_property
    def _tables(self) -> Tables:
        return build_tables(self.forest, self._settings, self._choices, self._outcomes)

    @cached_property
    def _genome(self) -> Genome:
        return Genome(self._choices.allowed)

    def _measure(self, plans: np.ndarray, workers: int, tables: Tables | None = None) -> np.ndarray:
        """A row of outcomes for each of a C-ordered uint8 matrix of valid plans."""
        values = evaluate(tables or self._tables, plans, len(self._columns), workers)
        self._measure_own(plans, values)
        return values

    def _measure_own(self, plans: np.ndarray, values: np.ndarray) -> None:
        for name, outcome in self._own.items():
            values[:, self._outcomes[name].slots] = outcome.measure(name, plans)

    def _frame(self, values: np.ndarray) -> pd.DataFrame:
        columns = dict(zip(self._columns, values.T, strict=True))
        columns |= {name: columns[name].astype(np.int64) for name, outcome in self._outcomes.items() if outcome.whole}
        return pd.DataFrame({"penalty": self._goals.total(values)} | columns)

    def __repr__(self) -> str:
        return (
            f"<Problem: {len(self.forest):,} stands, {self.periods} periods, goals {', '.join(self.goals) or 'none'}>"
        )
