"""What all ejection chains on one model share: the sums, the rule on spacing, and the lanes of a large map."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from zonation.annealing.partition import lanes
from zonation.kernels.ejection import BARRED_TERM, MOST_LIFTED, TALLY, Lane, Matrix, Menus
from zonation.kernels.layout import NEW_CUT
from zonation.kernels.spacing import Ground
from zonation.measures.protocol import Spacing
from zonation.measures.tolerance import ROUNDING
from zonation.model.model import Model
from zonation.model.term_sums import TermSums

FEWEST_FOR_LANES = 1000  # stands with a choice. With fewer, whole chains side by side do better
STANDS_A_LANE, MOST_LANES = 2500, 8
WAYS = 7  # to cut the map into lanes, so that no border stays a border
SAMPLED_SCHEDULES = 5000


def has_lanes(model: Model) -> bool:
    return len(model.genome.stands) >= FEWEST_FOR_LANES


def _spaced(model: Model) -> np.ndarray:
    """Whether each limit is a rule on spacing."""
    limits = model.limits
    has_rule = np.array([measure.spacing is not None for measure in model.measures_of(limits)], bool)
    return has_rule & (limits.target == 0) & (limits.over > 0) & (limits.factor == 0)


def spacing_of(model: Model) -> Spacing | None:
    """The rule that lets the fewest stands be open together, as it keeps any other too."""
    rules = filter(None, (measure.spacing for measure in model.measures_of(model.limits.take(_spaced(model)))))
    return min(rules, key=lambda rule: rule.limit / (rule.size.mean() or 1), default=None)


def _keeps_limits(model: Model) -> bool:
    limits = model.limits
    measures = model.measures_of(limits)
    held_up = np.array([measure.is_floor for measure in measures], bool) & (limits.over == 0)
    linear = np.array([measure.is_linear for measure in measures], bool)
    return len(limits) > 0 and bool((linear | held_up | _spaced(model)).all())


def suits_repair(model: Model) -> bool:
    """In a small forest, the usual chain soon meets a rule on spacing by itself."""
    is_hard = model.are_sums(model.limits).any() or has_lanes(model)
    return bool(is_hard) and _keeps_limits(model)


def suits_ejection(model: Model) -> bool:
    """A target that must be hit from both sides needs the swaps of the usual chain."""
    goals = model.goals.weighted()
    if not (suits_repair(model) and len(goals)):
        return False
    one_sided = (goals.under * goals.over <= 0) & (goals.power == 1)
    return bool(one_sided.all()) and all(one.is_linear for one in model.measures_of(goals))


@dataclass(frozen=True, kw_only=True)
class Way:
    """One way to cut the map into lanes."""

    stands: list[np.ndarray]  # of each lane
    area: np.ndarray  # as Ground has it
    parts: np.ndarray  # (lane, term): its share of the stands that bear on the term


class EjectionLayout:
    def __init__(self, model: Model, sums: TermSums) -> None:
        self.model = model
        self.sums = sums
        table = model.schedules
        self.map = model.stands.map
        self.rows, place = table.on_offer
        counts = np.bincount(place)
        self.start = np.append(0, counts.cumsum())
        self.free = np.flatnonzero(counts > 1)
        self.can_close = np.bincount(place, table.first_opening[self.rows] == 0) > 0
        self.off_map = sums.totals(table.start[:-1][~table.on_map])
        self.touches = csr_array(1.0 * (sums.mix != 0))  # (sum, term)
        self.bears_on = self._bearing()  # (stand, sum)
        self.reach = np.maximum(self.bears_on.sum(axis=0) @ self.touches, 1)
        self.step, self.crowd = self._sample()
        self.drift = ROUNDING * self.step * self.crowd * (sums.terms.target == 0)  # of a running sum
        self.ground = self._ground(spacing_of(model))
        self.ways = self._ways() if has_lanes(model) else []

    def _bearing(self) -> csr_array:
        amounts = self.sums.sums
        own = csr_array((np.ones(len(self.rows), bool), self.rows, self.start), (len(self.start) - 1, amounts.shape[0]))
        has_any = csr_array((np.ones(amounts.nnz, bool), amounts.indices, amounts.indptr), amounts.shape)
        return csr_array(own @ has_any, dtype=float)

    def _sample(self) -> tuple[np.ndarray, np.ndarray]:
        """For each term: how much a stand typically adds to it, and how many stands do in a plan."""
        stands = len(self.start) - 1
        plans = 1 + SAMPLED_SCHEDULES // stands
        entries = np.random.default_rng(0).integers(self.start[:-1], self.start[1:], (plans, stands))
        drawn = self.sums.sums[self.rows[entries.ravel()]]
        counts = (drawn != 0).sum(axis=0)
        squares = drawn.power(2).sum(axis=0) / np.maximum(counts, 1)
        if not counts.all():  # a small group may have none in the sample
            amounts = self.sums.sums[:, counts == 0]
            squares[counts == 0] = amounts.power(2).sum(axis=0) / np.maximum((amounts != 0).sum(axis=0), 1)
        step = np.sqrt(squares @ self.sums.mix.power(2) / np.maximum(self.touches.sum(axis=0), 1))
        return np.where(step > 0, step, 1), np.maximum(counts / plans @ self.touches, 1)

    def _ground(self, spacing: Spacing | None) -> Ground:
        count = len(self.map.stands)
        cutover = self.model.schedules.cutover
        patterns = self.map.patterns
        windows = patterns.members[patterns.first_window : None if spacing else 0].T
        ends = np.zeros(count, np.int64) if cutover is None else cutover[self.map.stands].astype(np.int64)
        stops = np.array([window.stop for window in self.model.stands.green_up_windows])[: windows.shape[1]]
        cutovers_alone = stops <= np.arange(ends.max() + 1)[:, None]
        cuts = _bits(windows == NEW_CUT)
        return Ground(
            graph=self.map.graph,
            area=np.array(spacing.size if spacing else np.zeros(count), dtype=float),
            limit=spacing.limit if spacing else np.inf,
            cuts=cuts,
            opens=_bits(np.vstack([windows > 0, cutovers_alone])),
            lifted=(len(windows) + ends).astype(np.uint32),
            is_open=np.zeros((count, cuts.shape[1]), np.uint64),
            mark=np.zeros(count + 1, np.int64),
            queue=np.zeros(count + 1, np.uint32),
            known=np.zeros(2 * cuts.shape[1], np.uint64),
            visited=np.zeros(1, np.int64),
        )

    def _ways(self) -> list[Way]:
        count = int(np.clip(2 ** np.round(np.log2(len(self.free) / STANDS_A_LANE)), 2, MOST_LANES))
        pairs = self.map.pairs
        ways = []
        for lane in lanes(self.model.stands, self.free, count, WAYS):
            area = self.ground.area.copy()
            area[pairs[lane[pairs[:, 0]] != lane[pairs[:, 1]]].ravel()] = np.inf
            stands = [np.flatnonzero(lane == own).astype(np.uint32) for own in range(count)]
            parts = np.array([self.bears_on[own].sum(axis=0) @ self.touches for own in stands]) / self.reach
            ways.append(Way(stands=stands, area=area, parts=parts))
        return ways

    def new_menus(self) -> Menus:
        return Menus(
            start=self.start,
            row=self.rows.astype(np.uint32),
            pattern=self.map.patterns.of_schedule[self.rows],
            cost=np.zeros(len(self.rows)),
            sums=_matrix(self.sums.sums),
            mix=_matrix(self.sums.mix),
            price=np.zeros(self.sums.mix.shape[0]),
            urgency=np.zeros(len(self.map.stands)),
        )

    def new_lane(self, menus: Menus) -> Lane:
        """Of the whole map."""
        count = len(self.map.stands)
        width = sum(self.sums.mix.shape)
        own = {name: getattr(self.ground, name).copy() for name in ("is_open", "mark", "queue", "known", "visited")}
        return Lane(
            menus=menus,
            ground=replace(self.ground, **own),
            free=np.arange(count, dtype=np.uint32),
            held=np.zeros(count, np.uint32),
            pattern=np.zeros(count, np.uint32),
            terms=np.zeros(len(self.step), BARRED_TERM),
            values=np.zeros(len(self.step)),
            stand=np.zeros(MOST_LIFTED + 1, np.uint32),
            entry=np.zeros(MOST_LIFTED + 1, np.int64),
            shift=np.zeros(width),
            listed=np.zeros(width + 1, np.uint32),
            is_listed=np.zeros(width, bool),
            best=np.zeros(count, np.uint32),
            changed=np.zeros(count, np.uint32),
            is_changed=np.zeros(count, bool),
            tally=np.zeros(1, TALLY),
            random=np.zeros(1, np.uint64),
        )


def _matrix(matrix: csr_array) -> Matrix:
    start, column = (part.astype(np.int32, copy=False) for part in (matrix.indptr, matrix.indices))
    return Matrix(start=start, column=column, value=matrix.data.astype(float, copy=False))


def _bits(flags: np.ndarray) -> np.ndarray:
    words = -(-flags.shape[1] // 64)
    packed = np.packbits(np.pad(flags, [(0, 0), (0, 64 * words - flags.shape[1])]), axis=1, bitorder="little")
    return packed.ravel().view(np.uint64).reshape(len(flags), words)
