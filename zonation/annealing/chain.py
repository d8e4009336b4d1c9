"""One annealing chain: set it up for a model, and drive the compiled kernel."""

from dataclasses import asdict
from time import perf_counter

import numpy as np

from zonation.annealing.cooling import Cooling
from zonation.annealing.guide import Guide
from zonation.annealing.landscape import SWAPPING, Landscape
from zonation.annealing.steering import set_prices, steering
from zonation.kernels.evaluate import derive, evaluate
from zonation.kernels.lagrangian import COOLING
from zonation.kernels.metropolis import STATUS, ChainState, advance, empty_trees, plant_trees
from zonation.kernels.moves import Neighbourhood, empty_move
from zonation.kernels.patches import flood_work
from zonation.model.evaluator import patterns_of
from zonation.model.terms import Terms
from zonation.schedules.schedule_table import GENE

SLICE = 0.05  # seconds between looks at the clock
TRY_SLICES = 5
RETUNES = 10_000  # in one cooling
_SAVED = ("plan", "best", "changed", "is_changed", "random")
_RECORDS = {"terms": "terms", "schedule": "cooling", "status": "status"}  # as checkpoints name them, and as we do
_LEARNT = ("price", "stiffness", "low", "high")  # what can be taken over from an earlier release's terms
# These follow from the model, or are set afresh before a kernel reads them. Most are places in other arrays.
_GIVEN = ("slot", "periods", "levelled", "late", "hard", "squared", "slack", "done", "waiting", "candidates")


class Chain:
    """Minimises `goals` within the model's hard limits."""

    def __init__(
        self,
        landscape: Landscape,
        goals: Terms,
        plan: np.ndarray,
        seed: int,
        cooling: Cooling,
        guide: Guide | None = None,
    ) -> None:
        self.landscape, self.model, self.pace = landscape, landscape.model, landscape.pace / 300
        self.goals, self.effort_a_try = goals.weighted(), 1.0
        self.guide, self.swapping = guide, cooling.swapping and landscape.shares is SWAPPING
        steer, names = steering(landscape, self.goals), {*self.goals.name, *self.model.limits.name}
        self.layout = layout = steer.layout
        self.ask = bool(names & set(self.model.functions))
        tree_group, count = np.full(layout.width, -1), len(layout.stands)
        for outcome in (self.model.outcomes[name] for name in names):
            if groups := getattr(outcome.form, "tree_groups", None):
                tree_group[outcome.slots] = groups
        self.state = ChainState(
            plan=plan[layout.stands].astype(GENE),
            pattern=np.zeros(count, np.uint32),
            best=plan[layout.stands].astype(GENE),
            changed=np.zeros(count, np.uint32),
            is_changed=np.zeros(count, bool),
            values=np.zeros(layout.width),
            trial=np.zeros(layout.width),
            terms=steer.terms,
            true_terms=steer.true_terms,
            shifted=np.zeros(len(steer.terms), np.uint32),
            late=np.flatnonzero(steer.terms["late"]),
            tree_group=tree_group,
            cooling=np.zeros(1, COOLING),
            status=np.zeros(1, STATUS),
            random=np.array([seed], np.uint64),
            move=empty_move(),
            flood=flood_work(count),
            trees=empty_trees(layout, tree_group.max() + 1),
        )
        self._measure()
        state = self.state
        state.cooling["scale"], state.cooling["least_scale"] = set_prices(
            state.terms, state.values, guide, cooling.near_lp
        )
        for name in asdict(cooling).keys() & set(COOLING.names or ()):
            state.cooling[name] = getattr(cooling, name)
        state.status["best_violation"] = self.model.limits.total(state.values)
        state.status["best_penalty"] = self.goals.total(state.values)

    @property
    def neighbourhood(self) -> Neighbourhood:
        return self.guide.neighbourhood if self.guide and not self.swapping else self.landscape.neighbourhood

    def _measure(self) -> None:
        """Start from exact values, so that rounding errors can't build up."""
        state, plan, layout = self.state, self.current, self.layout
        state.values[:] = evaluate(layout, plan[None], layout.width, 1)[0]
        if self.ask:
            self.model.measure_functions(plan[None], state.values[None])
            derive.py_func(layout.sums, state.values)
        state.pattern[:] = patterns_of(layout, plan)
        plant_trees(layout, state.pattern, state.trees)
        state.status["until_retune"] = 0

    def cool(self, first: float, last: float, moves: int) -> None:
        """Spend the effort of this many plain moves, while the cooling goes from `first` to `last`, of 1."""
        state, move = self.state, self.state.move
        block = int(np.clip(moves / max(last - first, 1e-9) / RETUNES, 20, 1e6))
        self._measure()
        while not advance(self.layout, self.neighbourhood, state, float(first), float(last), moves, block, self.ask):
            plan, size = self.current, state.status["waiting"][0]
            plan[self.layout.stands[move.stand[:size]]] = move.gene[:size]
            self.model.measure_functions(plan[None], state.trial[None])

    def cool_for(self, first: float, last: float, seconds: float) -> None:
        """The same, with as many moves as fit in the time."""
        end = perf_counter() + seconds
        while first < last:
            now = perf_counter()
            left = end - now
            span = min(left, SLICE, seconds / 5)
            # Once the time is up, one slice takes the rest: shares of what remains would never add up to it.
            upto = last if left <= 0 or span > 0.8 * left else first + (last - first) * span / left
            moves = max(int(self.pace * span), 2)
            self.cool(first, upto, moves)
            first, self.pace = upto, moves / (perf_counter() - now)

    def cool_by_tries(self, first: float, last: float, tries: int) -> None:
        """The same, for this many moves, however much effort each takes."""
        end = self.moves_tried + tries
        for parts in range(TRY_SLICES, 0, -1):
            before, upto = self.moves_tried, first + (last - first) / parts
            effort = max(int((end - before) / parts * self.effort_a_try), 1)
            self.cool(first, upto, effort)
            first, self.effort_a_try = upto, effort / max(self.moves_tried - before, 1)

    @property
    def best(self) -> np.ndarray:
        return self.landscape.whole(self.state.best)

    @property
    def current(self) -> np.ndarray:
        return self.landscape.whole(self.state.plan)

    @property
    def score(self) -> tuple[float, float]:
        return float(self.state.status["best_violation"][0]), float(self.state.status["best_penalty"][0])

    @property
    def moves_tried(self) -> int:
        return int(self.state.status["tried"][0])

    def saved(self) -> dict[str, np.ndarray]:
        state = {key: getattr(self.state, _RECORDS.get(key, key)) for key in (*_SAVED, *_RECORDS)}
        return state | {"swapping": np.array(self.swapping)}

    def restore(self, saved: dict[str, np.ndarray]) -> None:
        """Raises ValueError if a kernel could not safely go on from these arrays."""
        self.check_genes(saved["plan"], saved["best"])
        self.swapping = bool(saved.get("swapping", False))
        for name in _SAVED:
            getattr(self.state, name)[:] = saved[name]
        for key, name in _RECORDS.items():  # field by field, as an earlier release had fewer
            own, records = getattr(self.state, name), saved[key]
            for field in _LEARNT if key == "terms" and records.dtype != own.dtype else records.dtype.names or ():
                if np.isnan(records[field]).any():
                    raise ValueError(f"its {key} can't be right")
                if field not in _GIVEN:
                    own[field] = records[field]
        state, listed = self.state, int(self.state.status["changed"][0])
        if listed != state.is_changed.sum() or not np.array_equal(
            np.sort(state.changed[:listed]), np.flatnonzero(state.is_changed)
        ):
            raise ValueError("its list of changed stands can't be right")

    def check_genes(self, *saved: np.ndarray) -> None:
        for genes in saved:
            plan = np.zeros(len(self.model.forest), genes.dtype)
            plan[self.layout.stands] = genes
            if not self.model.schedules.has_plans(plan, allowed=True):
                raise ValueError("a gene is out of range")
