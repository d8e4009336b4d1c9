"""A front's history is its hypervolume."""

import numpy as np
import pytest
from pymoo.indicators.hv import HV

import zonation
from zonation.search.trail import MOST_FRONTS, extended, is_on_trail

SEARCH = {"objectives": ["npv", "reserve_value"], "population": 12, "seed": 3}


def test_each_row_is_the_hypervolume_of_the_front_as_it_was_then(small, tmp_path):
    last = zonation.pareto(small, "nsga2", generations=10, **SEARCH)
    ideal, span = last.objectives.min(), last.objectives.max() - last.objectives.min()
    history = last.history.set_index("generation")["hypervolume"]
    for generation in (1, 4, 10):
        then = zonation.pareto(small, "nsga2", generations=generation, **SEARCH).objectives
        expected = HV(ref_point=np.array([1.1, 1.1]))(((then - ideal) / span).to_numpy()) / 1.21
        assert history[generation] == pytest.approx(expected)
    assert history[1] < history[10]
    assert last.plot("history").get_ylabel().startswith("Hypervolume")


def test_a_long_search_keeps_few_fronts_evenly_spaced():
    trail = {}
    for generation in range(1, 1001):
        if is_on_trail(generation, generation):
            trail = extended(trail, generation, np.zeros((1, 2)))
        assert len(trail) <= MOST_FRONTS
    assert list(trail) == list(range(1, 1001, 64))
