"""The built-in problem: the thesis's final goals on a synthetic forest."""

import tomllib

from zonation.files.spec import ProblemSettings
from zonation.forest.forest import Forest
from zonation.forest.synthetic import STANDS, synthetic_stands
from zonation.model.load import model_from_settings
from zonation.model.model import Model

_TEXT = """\
# A synthetic forest of {stands:,} stands, with the goals and weights of Kuloglu (2014), Table 3.18.

[forest]
stands = "stands.gpkg"
# The same forest as plain tables:
# stands = "stands.csv"
# adjacency = "adjacency.csv"

[horizon]
periods = 4
period_years = 5

[economics]
discount_rate = 0.05
harvest_cost_per_ha = 2000

[products.conifer]
volume = "conifer_m3_ha"
price = 100
haul_distance = "sawmill_km"
haul_cost = 0.0273  # for each m3 and km

[products.deciduous]
volume = "deciduous_m3_ha"
price = 100
haul_distance = "pulpmill_km"
haul_cost = 0.0273

# Each unit below a target costs `under`, and each unit above it costs `over`.
[goals]
npv = {{ target = {npv:.0f}, under = 1 }}
conifer = {{ target = {conifer:.0f}, under = 1000, over = 1000 }}
deciduous = {{ target = {deciduous:.0f}, under = 1000, over = 1000 }}
adjacency = {{ target = 0, over = 1e6 }}
reserve_mst = {{ target = 0, over = 1000 }}
reserve_value = {{ target = {reserve_value:.0f}, under = 1e5 }}
"""
_TARGETS = {"npv": 2e7, "conifer": 15_000, "deciduous": 25_000, "reserve_value": 200}


def problem_text(stands: int) -> str:
    return _TEXT.format(stands=stands, **{name: target * stands / STANDS for name, target in _TARGETS.items()})


def example_model(stands: int, seed: int) -> Model:
    layer, given = synthetic_stands(stands, seed), tomllib.loads(problem_text(stands))
    del given["forest"]
    return model_from_settings(Forest.from_dataframe(layer), ProblemSettings.model_validate(given))
