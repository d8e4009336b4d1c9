"""Genetic operators on matrices of genomes, and the GA of Kuloglu (2014) made from them."""

import numpy as np

from zonation.errors import InputError

POPULATION = 100
GENERATIONS = 500
MUTATION_RATE = 0.005


def check_settings(population: int, mutation_rate: float) -> None:
    if not (isinstance(population, int | np.integer) and 2 <= population <= 1_000_000):
        raise InputError(f"population: {population!r} is out of range. Give a whole number from 2 to 1,000,000.")
    if not 0 <= mutation_rate <= 1:
        raise InputError(f"mutation rate: {mutation_rate!r} is not a probability. Give 0 to 1, such as 0.005.")


def parent_odds(penalty: np.ndarray, violation: np.ndarray) -> np.ndarray:
    """Chances in proportion to (max P - P) / (max P - min P), or equal ones if all penalties are equal.

    The thesis has no hard limits. Here a plan that breaks one ranks below all that don't, by its violation.
    """
    score, broken = penalty, violation > 0
    if broken.any():
        score = 1 + violation / violation.max()
        if not broken.all():
            kept = penalty[~broken]
            score[~broken] = (kept - kept.min()) / (np.ptp(kept) or 1)
    fitness = score.max() - score
    return fitness / fitness.sum() if fitness.any() else np.full(len(score), 1 / len(score))


def draw_parents(penalty: np.ndarray, violation: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    wheel = parent_odds(penalty, violation).cumsum()
    return np.searchsorted(wheel, rng.random(count) * wheel[-1], side="right")


def cross(first: np.ndarray, second: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One-point crossover of each row with its partner. Returns both children: shape (2, matings, genes)."""
    matings, genes = first.shape
    tail = np.arange(genes, dtype=np.int32) >= rng.integers(1, max(genes, 2), (matings, 1), dtype=np.int32)
    swap = (first ^ second) * tail
    return np.stack([first ^ swap, second ^ swap])


def mutate(genomes: np.ndarray, sizes: np.ndarray, rate: float, rng: np.random.Generator) -> None:
    """Redraw each gene with probability `rate`, in place. It may draw the value that it had."""
    places = rng.choice(genomes.size, rng.binomial(genomes.size, rate), replace=False, shuffle=False)
    genomes.flat[places] = rng.integers(sizes[places % max(len(sizes), 1)])


def breed(
    genomes: np.ndarray,
    penalty: np.ndarray,
    violation: np.ndarray,
    sizes: np.ndarray,
    rate: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """Two children for each place in the population: rows i and i + len(genomes) are siblings."""
    parents = draw_parents(penalty, violation, 2 * len(genomes), rng).reshape(2, -1)
    children = cross(genomes[parents[0]], genomes[parents[1]], rng).reshape(2 * len(genomes), len(sizes))
    mutate(children, sizes, rate, rng)
    return children


def better_siblings(penalty: np.ndarray, violation: np.ndarray) -> np.ndarray:
    """The rows of `breed`'s children that make the next generation. No parent survives."""
    (first, second), (first_off, second_off) = penalty.reshape(2, -1), violation.reshape(2, -1)
    second_wins = np.where(first_off == second_off, second < first, second_off < first_off)
    return np.arange(len(first)) + len(first) * second_wins


def best_row(penalty: np.ndarray, violation: np.ndarray) -> int:
    return int(np.where(violation == violation.min(), penalty, np.inf).argmin())
