"""What all annealing chains on one problem share."""

import numpy as np

from zonation.kernels.moves import Options
from zonation.model.problem import Problem

SAMPLED_MOVES = 400
MOVE_MIX = (0.27, 0.4, 0.82, 0.87)
# Plain moves a second, roughly. They size budgets; only the clock keeps a time limit.
COMPILED_PACE, PYTHON_PACE = 3e6, 3e4


class Landscape:
    """The moves, how far one of them shifts each outcome (`step`), and how often it does (`frequency`)."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.stands = problem, problem._tables.stands
        allowed = np.ascontiguousarray(problem.allowed[self.stands])
        sizes = allowed.sum(axis=1)
        free = np.flatnonzero(sizes > 1)
        volume = problem._choices.volume[self.stands[free]].sum(axis=2).max(axis=1, initial=0)
        self.options = Options(
            free[np.argsort(volume, kind="stable")].astype(np.uint32),
            allowed,
            np.argsort(~allowed, axis=1, kind="stable").astype(np.uint8),
            sizes,
            np.array(MOVE_MIX),
        )
        self.step, self.frequency = self._sample_moves()
        self.pace = PYTHON_PACE if problem._own else COMPILED_PACE

    def _sample_moves(self) -> tuple[np.ndarray, np.ndarray]:
        genome, rng = self.problem._genome, np.random.default_rng(0)
        count = int(np.clip(2e6 // len(self.problem.forest), 30, SAMPLED_MOVES))
        genes = np.repeat(genome.random(rng, 1), count + 1, axis=0)
        moved = rng.integers(len(genome), size=count)
        sizes = genome.sizes[moved]
        genes[np.arange(1, count + 1), moved] = (genes[0, moved] + rng.integers(1, sizes)) % sizes
        values = self.problem._measure(genome.plans(genes), 1)
        shift = np.abs(values[1:] - values[0])
        shift[shift < 1e-9 * np.abs(values[0])] = 0
        step, frequency = np.ones(values.shape[1]), np.zeros(values.shape[1])
        for outcome in self.problem._outcomes.values():
            part = shift[:, outcome.slots]  # periods are pooled, for a steadier estimate
            if part.any() and not outcome.whole:
                step[outcome.slots] = part[part > 0].mean()
            frequency[outcome.slots] = max((part > 0).sum() / max(part.size, 1), 0.01)
        return step, frequency
