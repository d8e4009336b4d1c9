"""Eight stands on two curves, as a problem file with whatever a test adds to it."""

import pandas as pd

import zonation

STANDS = pd.DataFrame(
    {
        "stand_id": list("ABCDEFGH"),
        "area_ha": [4, 6, 3, 5, 8, 2, 7, 4.5],
        "age": [95, 32, 70, 12, 120, 58, 81, 27],
        "curve": ["fast", "fast", "slow", "fast", "slow", "slow", "fast", "slow"],
        "measured": [300, 70, 90, 20, 150, 75, 260, 25],
        "x": [0, 100, 200, 300, 0, 100, 200, 300],
        "y": [0, 0, 0, 0, 100, 100, 100, 100],
    }
)
CURVES = pd.DataFrame(
    {
        "curve_id": ["fast"] * 3 + ["slow"] * 3 + ["planted"] * 2,
        "age": [0, 40, 140, 0, 60, 160, 0, 80],
        "volume": [0, 100, 340, 0, 60, 240, 0, 400],
        "carbon": [0, 30, 90, 0, 20, 70, 0, 100],
    }
)
PAIRS = pd.DataFrame({"stand_id": list("ABCEFGABCD"), "neighbour_id": list("BCDFGHEFGH")})
TEXT = """
[forest]
stands = "stands.csv"
adjacency = "pairs.csv"
[horizon]
periods = 6
period_years = 10
first_year = 2030
[economics]
discount_rate = 0.03
harvest_cost_per_ha = 900
[yields]
curves = "curves.csv"
key = "curve"
[products.timber]
price = 60
[regimes.plain]
min_age = 50
[goals]
npv = { maximize = 1 }
"""


def write_estate(folder, more="", changes=(), name="problem.toml"):
    folder.mkdir(exist_ok=True)
    for file, table in {"stands": STANDS, "curves": CURVES, "pairs": PAIRS}.items():
        table.to_csv(folder / f"{file}.csv", index=False)
    text = TEXT
    for old, new in dict(changes).items():
        assert old in text
        text = text.replace(old, new)
    (folder / name).write_text(text + more)
    return folder / name


def estate(folder, more="", changes=()):
    return zonation.load(write_estate(folder, more, changes))


def as_result(problem, plan):
    found = problem.evaluate(plan)
    facts = {"settings": {"algorithm": "evaluate"}, "read_from": "a test"}
    return zonation.Result(problem=problem, model=problem.model, genes=found.genes, values=found.values, facts=facts)


def plan_of(problem, **schedules):
    """The other stands stay uncut."""
    return as_result(problem, [schedules.get(stand, "uncut") for stand in problem.forest.ids])
