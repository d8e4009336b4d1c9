"""Check the arrays of a checkpoint before any kernel reads them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from zonation.errors import InputError, some
from zonation.files.atomic import reading_stored
from zonation.measures.tolerance import LIMIT_TOLERANCE
from zonation.model.model import Model
from zonation.schedules.schedule_table import GENE

ADVICE = "Start again without resuming."


@contextmanager
def taking_up(path: Path) -> Iterator[None]:
    with reading_stored(path, ADVICE):
        yield


def scored_again(model: Model, plans: np.ndarray, values: np.ndarray, path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Saved plans must be plans of this problem, and must still achieve what they did."""
    if plans.ndim != 2 or not model.schedules.has_plans(plans, allowed=True):
        raise ValueError("its plans are not plans of this problem")
    plans = np.ascontiguousarray(plans, GENE)
    now = model.measure(plans)
    refuse_changes(model.columns, values, now, path.parent)
    return plans, now


def refuse_changes(columns: list[str], then: np.ndarray, now: np.ndarray, folder: Path) -> None:
    same = np.zeros(len(columns), dtype=bool)
    if then.shape == now.shape:
        same = (np.isclose(then, now, LIMIT_TOLERANCE, 0) | np.isnan(then)).all(axis=0)
    if changed := [column for column, kept in zip(columns, same, strict=True) if not kept]:
        raise InputError(
            f"{folder}: was saved with another problem: the same plans now differ in {some(changed, 4)}. "
            "Match it, or start afresh."
        )


def checked_people(model: Model, genomes: np.ndarray, *figures: np.ndarray) -> None:
    """A saved population: a genome for each of its members, and a row of each of these figures."""
    sizes = model.genome.sizes
    if genomes.dtype.kind not in "iu" or genomes.shape[1:] != sizes.shape or not len(genomes):
        raise ValueError("its population has the wrong shape")
    if (genomes < 0).any() or (genomes >= sizes).any():
        raise ValueError("a gene is out of range")
    if any(len(rows) != len(genomes) for rows in figures):
        raise ValueError("its population and their scores differ in number")
