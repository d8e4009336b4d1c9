"""A chain that follows sums alone, and never breaks the rule on spacing. A large map is annealed in lanes."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from zonation.annealing.landscape import COMPILED_PACE
from zonation.annealing.layout_for_ejection import EjectionLayout, Way
from zonation.annealing.pacing import PacedChain
from zonation.annealing.tolls import COOLINGS, EjectionCooling, Tolls
from zonation.kernels.ejection import Lane, rank, settle, sweep
from zonation.kernels.threads import in_threads
from zonation.schedules.schedule_table import GENE

KERNELS = (rank, settle, sweep)
STEPS_AHEAD = 3  # of learning, between two rankings
SWEEPS_A_STEP = 2
LEAST_STEP = 3000  # in effort, so that a step is worth its Python
FEWEST_STEPS = 120  # in a cooling: the prices need so many to follow
FEWEST_RANKINGS = 16
EFFORT_A_SCHEDULE = 0.5  # between two rankings, which so take about a tenth of the time
CLOSING_STEP = 0.25  # of an ordinary one
MOST_MENDING_STEPS, MENDING_SHARE = 50, 0.03  # after the end, for a plan that is still just outside a limit


class EjectionChain(PacedChain):
    """A step is a few sweeps at one temperature. Lanes share each limit's room, and merge their changes in order."""

    def __init__(
        self,
        layout: EjectionLayout,
        price: np.ndarray,
        plan: np.ndarray,
        seed: int,
        cooling: EjectionCooling,
        workers: int = 1,
    ) -> None:
        self.layout = layout
        self.model = layout.model
        self.cooling = cooling
        self.workers = workers
        self.span = 0.0  # of the cooling, that the last step took by the clock
        self.counts = np.array([seed, 0, 0], np.uint64)  # its seed, its steps and its moves
        self.unranked = np.array(0.0)  # how near the next ranking is, of 1
        self.ranking_effort = max(EFFORT_A_SCHEDULE * len(layout.rows), LEAST_STEP)
        self.tolls = Tolls(layout, price, cooling)
        self.menus = menus = layout.new_menus()
        self.whole = whole = layout.new_lane(menus)
        spare = [layout.new_lane(menus) for _ in layout.ways[0].stands] if layout.ways else []
        self.lanes = [
            [_within(lane, way, own) for lane, own in zip(spare, way.stands, strict=True)] for way in layout.ways
        ]
        self._rank(layout.sums.mix @ price)
        stakes = menus.cost[menus.start[1:] - 1] - menus.cost[menus.start[:-1]]
        self.stake = float(stakes[layout.free].mean()) or 1.0
        self._hold(plan[layout.map.stands])
        order = np.lexsort((-stakes, layout.can_close))  # a stand that must be cut has the first choice
        self.is_spaced = not settle(replace(whole, free=order.astype(np.uint32)), 0)
        whole.tally["best_violation"] = np.inf
        self._measure()

    def _hold(self, genes: np.ndarray) -> None:
        whole = self.whole
        whole.held[:] = self.layout.map.first_schedule + genes
        whole.pattern[:] = self.layout.map.patterns.of_schedule[whole.held]
        whole.ground.is_open[:] = whole.ground.opens[whole.pattern]

    def _rank(self, price: np.ndarray) -> None:
        self.menus.price[:] = price
        in_threads(lambda lane: rank(lane, 0), self.lanes[0] if self.lanes else [self.whole], self.workers)

    def _measure(self) -> None:
        """From the exact sums, so that rounding errors can't build up."""
        self.whole.values[:] = self.layout.sums.totals(self.whole.held) + self.layout.off_map
        self._judge()

    def _judge(self) -> None:
        whole = self.whole
        tally = whole.tally[0]
        tally["broken"], tally["violation"], tally["penalty"] = self.tolls.score(whole.values)
        if (tally["violation"], tally["penalty"]) < (tally["best_violation"], tally["best_penalty"]):
            tally["best_violation"] = tally["violation"]
            tally["best_penalty"] = tally["penalty"]
            whole.best[:] = whole.held
        np.not_equal(whole.held, whole.best, out=whole.is_changed)
        changed = np.flatnonzero(whole.is_changed)
        whole.changed[: len(changed)] = changed
        tally["changed"] = len(changed)

    def cool(self, first: float, last: float, moves: int) -> None:
        self.cool_within(first, last, moves, np.inf)

    def cool_for(self, first: float, last: float, seconds: float) -> None:
        self.cool_within(first, last, np.inf, seconds)

    def cool_within(self, first: float, last: float, moves: float, seconds: float) -> None:
        began = perf_counter()
        seconds = max(seconds, 1e-6)
        self._measure()
        part = max(last - first, 1e-9)
        usual: float = max(SWEEPS_A_STEP * len(self.layout.free), LEAST_STEP, 2 * len(self.tolls.terms))
        usual = min(usual, min(moves, COMPILED_PACE * self.workers * seconds) / part / FEWEST_STEPS)
        spent = done = 0.0
        while done < 1:
            progress = first + part * done
            effort = usual * (CLOSING_STEP if progress >= self.cooling.closing else 1)
            effort = moves - spent if spent + 1.5 * effort > moves else effort
            self._step(progress, max(part * effort / moves, self.span), effort)
            spent += effort
            timed = (perf_counter() - began) / seconds
            self.span = part * max(timed - done, 0)
            done = max(spent / moves, timed)
        deadline = perf_counter() + MENDING_SHARE * seconds / part
        for _ in range(MOST_MENDING_STEPS if last >= 1 else 0):
            if self.whole.tally["broken"][0] and perf_counter() < deadline:
                self._step(1.0, 1 / FEWEST_STEPS, usual * CLOSING_STEP)

    def _step(self, progress: float, span: float, effort: float) -> None:
        whole = self.whole
        turn = int(self.counts[1])
        in_lanes = self.lanes and progress < self.cooling.closing
        lanes = self.lanes[turn % len(self.lanes)] if in_lanes else [whole]
        parts = self.layout.ways[turn % len(self.lanes)].parts if in_lanes else np.ones((1, 1))
        aged = max(effort / self.ranking_effort, span * FEWEST_RANKINGS)
        temperature = self.tolls.retune(whole.values, progress, span, self.stake)
        # Moves follow the prices only once they are ranked by them. Prices that ran ahead would overshoot.
        self.tolls.learn(whole.values, (parts**2).sum(axis=0), progress, min(STEPS_AHEAD * aged, 1))
        self.menus.urgency[:] = self.tolls.urgency(whole.values, progress)
        self.unranked += aged
        if self.unranked >= 1:
            self.unranked[()] = 0
            self._rank(self.layout.sums.mix @ self.tolls.terms["price"])
        for place, lane in enumerate(lanes):
            lane.terms.view(np.uint8)[:] = self.tolls.terms.view(np.uint8)  # far quicker than field by field
            lane.random[0] = hash((int(self.counts[0]), turn, place)) % 2**64
            lane.tally["temperature"] = temperature
            lane.tally["tried"] = 0
        if in_lanes:
            self._sweep_lanes(lanes, parts, max(int(effort / len(lanes)), 1))
        else:
            sweep(whole, max(int(effort), 1))
        self.counts[1:] += np.array([1, sum(lane.tally["tried"][0] for lane in lanes)], np.uint64)

    def _sweep_lanes(self, lanes: list[Lane], parts: np.ndarray, effort: int) -> None:
        whole = self.whole
        stated = self.tolls.terms["stated"]
        before = stated + (whole.values - stated) * parts
        for lane, values in zip(lanes, before, strict=True):
            lane.values[:] = values
            lane.held[:] = whole.held
            lane.pattern[:] = whole.pattern
            lane.ground.is_open[:] = whole.ground.is_open
            lane.tally["best_violation"] = -np.inf  # it can't judge a whole plan
        in_threads(lambda lane: sweep(lane, effort), lanes, self.workers)
        for lane, values in zip(lanes, before, strict=True):
            changed = lane.changed[: lane.tally["changed"][0]]
            whole.held[changed] = lane.held[changed]
            whole.pattern[changed] = lane.pattern[changed]
            whole.ground.is_open[changed] = lane.ground.is_open[changed]
            whole.values[:] += lane.values - values
            lane.is_changed[changed] = False
            lane.tally["changed"] = 0
        self._judge()

    def _genes(self, rows: np.ndarray) -> np.ndarray:
        return (rows - self.layout.map.first_schedule).astype(GENE)

    @property
    def best(self) -> np.ndarray:
        plan = np.zeros(self.model.schedules.width, GENE)
        plan[self.layout.map.stands] = self._genes(self.whole.best)
        return plan

    @property
    def moves_tried(self) -> int:
        return int(self.counts[2])

    def _arrays(self) -> dict[str, np.ndarray]:
        return {
            "counts": self.counts,
            "price": self.tolls.terms["price"],
            "unranked": self.unranked,
            "raised": self.tolls.raised,
            "ranked_by": self.menus.price,
            "best_violation": self.whole.tally["best_violation"],
            "best_penalty": self.whole.tally["best_penalty"],
        }

    def saved(self) -> dict[str, np.ndarray]:
        plans = {"plan": self._genes(self.whole.held), "best": self._genes(self.whole.best)}
        return (
            self._arrays() | plans | {"stake": np.array(self.stake), "cooling": np.array(COOLINGS.index(self.cooling))}
        )

    def restore(self, saved: dict[str, np.ndarray]) -> None:
        self.check_genes(saved["plan"], saved["best"])
        self.stake = float(saved["stake"])
        self.cooling = COOLINGS[int(saved["cooling"])]
        self.tolls = Tolls(self.layout, saved["price"], self.cooling)
        if not (self.stake > 0 and all(np.isfinite(saved[name]).all() for name in self._arrays())):
            raise ValueError("its prices can't be right")
        for name, own in self._arrays().items():
            own[...] = saved[name]
        self._hold(saved["plan"])
        self.whole.best[:] = self.layout.map.first_schedule + saved["best"]
        self._rank(saved["ranked_by"])


def _within(lane: Lane, way: Way, stands: np.ndarray) -> Lane:
    return replace(lane, free=stands, ground=replace(lane.ground, area=way.area))
