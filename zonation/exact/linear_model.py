"""A model's goals and limits as a linear model: a column for each outcome, which its measure ties to the shares."""

from collections.abc import Iterator

import numpy as np

from zonation.linear.shares import Shares
from zonation.measures.protocol import Pull, Rows
from zonation.measures.tolerance import ROUNDING
from zonation.model.model import Model
from zonation.model.terms import Term, Terms

FEWEST_SHARES_TO_START = 100  # HiGHS solves a smaller model before a first plan could be found for it


def pull_of(term: Term, hard: bool) -> Pull:
    is_bound = hard and not term.factor
    return Pull(
        down=term.over > 0,
        up=term.under > 0,
        cap=term.target + term.slack if is_bound and term.over > 0 else np.inf,
        floor=term.target - term.slack if is_bound and term.under > 0 else -np.inf,
        is_flow=bool(term.factor),
    )


def why_not_linear(model: Model, term: Term, hard: bool, whole: bool = True) -> str | None:
    why = model.outcomes[term.name].measure.cannot(pull_of(term, hard), whole)
    return why or ("a square" if term.power == 2 else None)


class LinearModel:
    """`offered` picks from the schedules that the table has on offer."""

    def __init__(self, model: Model, seed: int = 0, offered: np.ndarray | slice = slice(None)) -> None:
        self.model = model
        self.shares = Shares(model.stands, model.schedules, seed, offered)
        self.program = self.shares.program
        self.measures: dict[str, Rows] = {}  # by outcome, once it is used
        self.limits = Terms.of([])
        self._limit_rows = np.empty(0, np.int64)

    def rows_of(self, name: str) -> Rows:
        if name not in self.measures:
            self.measures[name] = self.model.outcomes[name].measure.rows(self.shares)
        return self.measures[name]

    def __iter__(self) -> Iterator[Rows]:
        return iter(self.measures.values())

    def columns(self, slots: np.ndarray | list[int]) -> np.ndarray:
        outcomes = ((self.model.outcome_at[slot], int(slot)) for slot in slots)
        return np.array([self.rows_of(one.name).column(slot - one.start) for one, slot in outcomes], dtype=np.int32)

    def units(self, slots: np.ndarray | list[int]) -> np.ndarray:
        """What HiGHS counts these outcomes in, and so every row and column that speaks of them."""
        columns = self.columns(slots)
        return self.program.units[columns]

    def make_integer(self) -> None:
        self.program.make_integer(np.concatenate(self.shares.integers))

    def _entries(self, terms: Terms, hard: bool) -> tuple[tuple, tuple]:
        """A row for each term, whose value is compared with the term's target."""
        for term in terms.rows():
            self.rows_of(term.name).hold(term.slot - self.model.outcomes[term.name].start, pull_of(term, hard))
        row, base = np.arange(len(terms)), np.where(terms.factor != 0, terms.base, terms.slot)
        return (row, self.columns(terms.slot), 1), (row, self.columns(base), -terms.factor)

    def add_limits(self, limits: Terms) -> None:
        entries, first = self._entries(limits, hard=True), self.program.row_count
        self.program.rows(len(limits), *entries, unit=self.units(limits.slot))
        self.limits += limits
        self._limit_rows = np.append(self._limit_rows, first + np.arange(len(limits)))
        self.forgive(1)

    def forgive(self, share: float) -> None:
        """Let the limits' rows be passed by this share of their slack. With all of it, no feasible plan is lost."""
        limits = self.limits
        whole = np.array([self.model.outcomes[name].whole for name in limits.name], dtype=bool)
        lower = np.where(whole, np.ceil(limits.target - limits.slack), limits.target - share * limits.slack)
        upper = np.where(whole, np.floor(limits.target + limits.slack), limits.target + share * limits.slack)
        lower[limits.under == 0] = -np.inf
        upper[limits.over == 0] = np.inf
        self.program.bound_rows(self._limit_rows, lower, upper, self.units(limits.slot))

    def add_goals(self, goals: Terms) -> tuple[np.ndarray, np.ndarray]:
        """Charge for each term's shortfall and excess. Returns their columns; those of squares are left uncharged."""
        entries, row = self._entries(goals, hard=False), np.arange(len(goals))
        unit, target = self.units(goals.slot), goals.target
        short, excess = (self.program.columns(len(goals), side, unit=unit) for side in ("under", "over"))
        self.program.rows(len(row), *entries, (row, short, 1), (row, excess, -1), lower=target, upper=target, unit=unit)
        self.program.costs(short, goals.under * (goals.power == 1))
        self.program.costs(excess, goals.over * (goals.power == 1))
        return short, excess

    def read_values(self, solution: np.ndarray) -> np.ndarray:
        """The outcomes that can be measured on shares, and NaN for the others."""
        outcomes, values = self.model.outcomes, self.model.measure_shares(self.shares.read(solution))
        for name, rows in self.measures.items():  # their columns meet the limits to the last digit
            for place in rows.columns:
                if (value := rows.read(place, solution)) is not None:
                    values[outcomes[name].start + place] = value
        for term in self.limits.take((self.limits.factor == 0) & (self.limits.amounts(values) > 0)).rows():
            if abs(values[term.slot] - term.target) <= ROUNDING * outcomes[term.name].magnitude.size:
                values[term.slot] = term.target  # the simplex method's own error
        return values + 0.0
