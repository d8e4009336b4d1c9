"""One annealing chain: set it up for a model, and drive the compiled kernel."""

from dataclasses import asdict

import numpy as np

from zonation.annealing.cooling import Cooling
from zonation.annealing.landscape import SWAPPING, Landscape
from zonation.annealing.pacing import PacedChain
from zonation.annealing.relaxation import Relaxation
from zonation.annealing.steering import set_prices, steering
from zonation.kernels.lagrangian import COOLING, Controls, retune, term_list
from zonation.kernels.metropolis import STATUS, ChainState, advance
from zonation.kernels.moves import MOVE_ROOM, Neighbourhood
from zonation.model.live_plan import LivePlan
from zonation.model.terms import Terms

RETUNES = 10_000  # in one cooling
# These follow from the model, or are set afresh before a kernel reads them. Most are places in other arrays.
_GIVEN = ("slot", "periods", "levelled", "hard", "squared", "slack", "candidates")


def chain_state(live: LivePlan, terms: np.ndarray, seed: int) -> ChainState:
    board = live.board
    late = np.zeros(board.sums.width, bool)
    for part in live.desk.parts:
        late[part.slots] = True
    late[board.sums.mix[late[board.sums.mix[:, 1]], 0]] = True
    has_choices = len(live.model.genome.stands) > 0
    proposing = (part for part in live.desk.parts if part.propose and (has_choices or not part.moves_stands))
    proposers = [(part.propose.address, part.proposing.address) for part in proposing]
    return ChainState(
        trial=live.trial,
        controls=Controls(terms=term_list(terms, len(late)), cooling=np.zeros(1, COOLING), values=board.values),
        retune=retune,
        late=np.flatnonzero(late[terms["slot"]]),
        proposers=np.array(proposers, np.int64).reshape(-1, 2),
        steers_lowest=bool(np.isin(terms["slot"], board.sums.lowest[:, 0]).any()),
        best=board.plan.copy(),
        best_extra=board.extra.copy(),
        changed=np.zeros(len(board.plan), np.uint32),
        is_changed=np.zeros(len(board.plan), bool),
        status=np.zeros(1, STATUS),
        random=np.array([seed], np.uint64),
    )


class Chain(PacedChain):
    """Minimises `goals` within the model's hard limits."""

    def __init__(
        self,
        landscape: Landscape,
        goals: Terms,
        plan: np.ndarray,
        seed: int,
        cooling: Cooling,
        lp: Relaxation | None = None,
    ) -> None:
        self.landscape = landscape
        self.model = landscape.model
        self.goals = goals.weighted()
        self.lp = lp
        self.pace = landscape.pace / 300
        self.swapping = cooling.swapping and landscape.shares is SWAPPING
        steer = steering(landscape, self.goals)
        self.terms = steer.terms
        self.live = LivePlan(self.model, steer.layout, steer.true_terms, MOVE_ROOM)
        self.board = self.live.board
        self.live.take(plan)
        self.state = chain_state(self.live, self.terms, seed)
        self.cooling = self.state.controls.cooling
        self.status = self.state.status
        self._measure()
        values = self.board.values
        self.cooling["scale"], self.cooling["least_scale"] = set_prices(self.terms, values, lp, cooling.near_lp)
        for name in asdict(cooling).keys() & set(COOLING.names or ()):
            self.cooling[name] = getattr(cooling, name)
        self.cooling["first_heat"] = max(cooling.first_heat, cooling.melting * self._share_of_shapes())
        self.status["best_violation"] = self.model.limits.total(values)
        self.status["best_penalty"] = self.goals.total(values)

    def _share_of_shapes(self) -> float:
        terms = self.terms
        shapes = [slot for part in self.live.desk.parts if part.propose for slot in part.slots]
        stakes = np.abs(terms["price"]) * terms["step"] * terms["share"]
        return float(stakes[np.isin(terms["slot"], shapes)].sum() / self.cooling["scale"][0])

    @property
    def neighbourhood(self) -> Neighbourhood:
        return self.lp.neighbourhood if self.lp and not self.swapping else self.landscape.neighbourhood

    def _measure(self) -> None:
        self.live.measure()
        self.status["until_retune"] = 0

    def cool(self, first: float, last: float, moves: int) -> None:
        block = int(np.clip(moves / max(last - first, 1e-9) / RETUNES, 20, 1e6))
        self._measure()
        advance(self.state, self.neighbourhood, first, last, moves, block)
        self.live.desk.check()

    @property
    def best(self) -> np.ndarray:
        return self.live.whole(self.state.best, self.state.best_extra)

    @property
    def current(self) -> np.ndarray:
        return self.live.whole(self.board.plan)

    @property
    def score(self) -> tuple[float, float]:
        return float(self.status["best_violation"][0]), float(self.status["best_penalty"][0])

    @property
    def moves_tried(self) -> int:
        return int(self.status["tried"][0])

    def _arrays(self) -> dict[str, np.ndarray]:
        """As checkpoints name them."""
        own = {name: getattr(self.state, name) for name in ("best", "changed", "is_changed", "random", "status")}
        own |= {"extra": self.board.extra, "best_extra": self.state.best_extra} if len(self.board.extra) else {}
        return own | {"plan": self.board.plan, "terms": self.terms, "schedule": self.cooling}

    def saved(self) -> dict[str, np.ndarray]:
        return self._arrays() | {"swapping": np.array(self.swapping)}

    def restore(self, saved: dict[str, np.ndarray]) -> None:
        self.check_genes(saved["plan"], saved["best"])
        self.swapping = bool(saved["swapping"])
        for name, own in self._arrays().items():
            if own.dtype.names is None:
                own[:] = saved[name]
                continue
            for field in saved[name].dtype.names or ():
                if np.isnan(saved[name][field]).any():
                    raise ValueError(f"its {name} can't be right")
                if field in own.dtype.names and field not in _GIVEN:
                    own[field] = saved[name][field]
        board = self.board
        if (np.maximum(board.extra, self.state.best_extra) >= self.model.schedules.extra_sizes).any():
            raise ValueError("a gene is out of range")
        board.is_edited[:] = True
        board.edited[:] = np.arange(len(board.extra))
        board.tally["edited"] = len(board.extra)
        listed = int(self.status["changed"][0])
        changed = np.flatnonzero(self.state.is_changed)
        if listed != len(changed) or not np.array_equal(np.sort(self.state.changed[:listed]), changed):
            raise ValueError("its list of changed stands can't be right")
