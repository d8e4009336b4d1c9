"""Stored arrays are checked before a kernel reads them, and stored figures are those of the stored plans."""

import warnings

import numpy as np
import pytest
from tiny_table import TinyTable

import zonation
from zonation.checkpoints import checkpoint
from zonation.errors import Note

SPOILS = {
    "missing": None,
    "short": lambda array: array[..., :-1] if array.ndim else array[None][:0],
    "large": lambda array: np.full_like(array, 250 if array.dtype.itemsize == 1 else 60_000),
    "negative": lambda array: np.full(array.shape, -7),
}
pytestmark = pytest.mark.no_figures


def write(path, arrays):
    np.savez(path, **{name: array for name, array in arrays.items() if array is not None})


def rewrite(path, **changes):
    with np.load(path) as stored:
        arrays = dict(stored) | changes
    write(path, arrays)


def each_spoilt(path, copy, **also):
    with np.load(path) as stored:
        whole = dict(stored)
    arrays = {name: array for name, array in whole.items() if name not in ("facts", "checksum")}
    for name, array in arrays.items():
        for spoil in SPOILS.values():
            write(copy, whole | also | {name: spoil and spoil(array)})
            yield name


def table_problem():
    goals = {"lowest_harvest": {"maximize": 50}, "final_carbon": {"maximize": 1}}
    return TinyTable(1, [5] * 12, goals, {"profit": {"min": 1e4}}).problem()


@pytest.mark.parametrize("checksum", [{}, {"checksum": None}], ids=["with a checksum", "without"])
@pytest.mark.parametrize("kind", ["single cuts", "table"])
def test_a_spoilt_front_is_refused_or_has_its_plans_figures(tmp_path, kind, checksum):
    problem = zonation.example(20) if kind == "single cuts" else table_problem()
    folder = zonation.pareto(problem, seed=1, generations=1, front_size=5).save(tmp_path / "front")
    refused = set()
    for name in each_spoilt(folder / "result.npz", tmp_path / "result.npz", **checksum):
        try:
            with warnings.catch_warnings(action="ignore"):
                front = zonation.load_result(tmp_path)
        except zonation.InputError:
            refused.add(name)
        else:
            np.testing.assert_allclose(front.problem.evaluate(front.plans).values, front.values, rtol=1e-6, atol=1e-3)
    assert {"plans", "values", "allowed", "area"} <= refused


def test_other_plans_in_a_front_are_refused_or_scored_again(front, tmp_path):
    path = front.save(tmp_path) / "result.npz"
    rewrite(path, plans=0 * front.genes)
    with pytest.raises(zonation.InputError, match="has been edited"):
        zonation.load_result(tmp_path)
    rewrite(path, checksum=None)
    with pytest.warns(Note, match="worked out again"):
        assert zonation.load_result(tmp_path).pick().outcomes["npv"] == 0


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("search", "algorithm", "own"),
    [
        (zonation.solve, "anneal", "search.0.plan"),
        (zonation.solve, "ga", "search.genomes"),
        (zonation.pareto, "nsga2", "search.X"),
        (zonation.pareto, "memetic", "search.plans"),
    ],
)
def test_a_spoilt_checkpoint_is_refused_or_does_no_harm(tmp_path, monkeypatch, search, algorithm, own):
    def stop(share, _):
        if share >= 0.6:
            raise InterruptedError

    problem, budget = zonation.example(20).with_constraint("adjacency", max=2), {"seed": 1, "generations": 3}
    monkeypatch.setattr(checkpoint.Checkpoint, "is_due", lambda self: True)
    with pytest.raises(InterruptedError):
        search(problem, algorithm, **budget, checkpoint=tmp_path / "saved", progress=stop)
    refused = set()
    for name in each_spoilt(tmp_path / "saved" / "search.npz", tmp_path / "search.npz"):
        try:
            found = search(problem, algorithm, **budget, checkpoint=tmp_path, resume=True)
        except zonation.InputError:
            refused.add(name)
        else:
            np.testing.assert_allclose(problem.evaluate(found.genes).values, found.values)
    assert {"kept.plans", "kept.values", own} <= refused
