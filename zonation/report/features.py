"""What the maps show of a plan: each stand's class, the reserve's tree, and broken spatial rules."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap, to_hex

from zonation.adapters.groups import broken_openings, neighbour_sets
from zonation.kernels.anneal import plant_trees
from zonation.model.problem import Problem
from zonation.model.tables import measuring_only
from zonation.results.result import Result
from zonation.search.chains import empty_trees

# Blue against yellow and brown, with steps of lightness, stays distinct under each kind of colour blindness.
RESERVE, HARVEST, NON_FOREST, SPLIT, CONFLICT, INK = "#2b6f9e", "#f0b45a", "#e4e4e4", "#b79ad1", "#d1006f", "#22272b"
FREQUENCY_RAMP = ListedColormap(colormaps["Blues"](np.linspace(0.13, 1, 256)))  # white would look like a gap


def classes(problem: Problem) -> list[tuple[str, str]]:
    """Labels and colours by code: the reserve, each period, non-forest, and stands that the LP splits."""
    years, periods = problem._settings.horizon.period_years, problem.periods
    shades = colormaps["YlOrBr"](np.linspace(0.14, 0.95, periods) if periods > 1 else [0.4])
    cuts = [(f"Period {p + 1} (years {p * years:g}–{(p + 1) * years:g})", to_hex(shades[p])) for p in range(periods)]
    return [("Reserve", RESERVE), *cuts, ("Non-forest", NON_FOREST), ("Split between choices", SPLIT)]


def codes(result: Result) -> np.ndarray:
    periods, shares = result.problem.periods, result.shares
    plan = result.plan if shares is None else np.where(shares.max(1) > 1 - 1e-9, shares.argmax(1), periods + 2)
    return np.where(result.problem._choices.forested, plan, periods + 1).astype(np.uint8)


def reserve_links(problem: Problem, plans: np.ndarray) -> list[np.ndarray]:
    """For each plan, rows of (reserve stand, the stand that it links to), by stand. The root links to itself."""
    if problem.forest.xy is None:
        return [np.empty((0, 2), np.int64) for _ in plans]
    tables = measuring_only(problem._tables, ["reserve_mst"])
    trees, found = empty_trees(tables, 1), []
    for plan in plans:
        plant_trees(tables, plan[tables.stands], trees)
        nodes = np.sort(trees.nodes[0, 0, : trees.size[0, 0]], order="point")
        found.append(tables.stands[np.column_stack([nodes["point"], nodes["parent"]])].astype(np.int64))
    return found


def tree_of(result: Result) -> np.ndarray:
    if result._plan is None:
        return np.empty((0, 2), np.int64)
    links = reserve_links(result.problem, result._plan[None])[0]
    return links[links[:, 0] != links[:, 1]]


def watched_pairs(problem: Problem) -> np.ndarray:
    """The neighbours that shouldn't be cut together. An opening limit lets them be, unless adjacency is set too."""
    tables, named = problem._tables, {*problem.goals, *problem.constraints}
    watched = "adjacency" in named or problem._settings.rules.max_opening is None
    return tables.stands[tables.pairs if watched else tables.pairs[:0]]


def conflicts(result: Result) -> np.ndarray:
    pairs = watched_pairs(result.problem)
    if result._plan is None:
        return pairs[:0]
    return pairs[result.problem._tables.clash[tuple(result._plan[pairs].T)] > 0]


def oversized_stands(problem: Problem, plan: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The stands in openings over the limit."""
    tables = problem._tables
    if tables.slots.opening_excess < 0 or not values[tables.slots.opening_excess] > 0:
        return tables.stands[:0]
    return tables.stands[
        np.unique(np.concatenate(broken_openings(tables, neighbour_sets(tables), plan[tables.stands])))
    ]


def reserve_ages(result: Result) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The edges of age classes, and the hectares of reserve and of the rest of the forest in each."""
    forest, forested = result.problem.forest, result.problem._choices.forested
    assert forest.age is not None
    known = forested & np.isfinite(forest.age)
    age, area = forest.age[known], forest.area[known]
    kept = (result.plan == 0 if result.shares is None else result.shares[:, 0])[known]
    width = 10 * max(1, np.ceil(age.max(initial=0) / 200))
    edges = np.arange(age.min(initial=age.max(initial=0)) // width, age.max(initial=0) // width + 2) * width
    return (
        edges,
        np.histogram(age, edges, weights=area * kept)[0],
        np.histogram(age, edges, weights=area * (1 - kept))[0],
    )


def column_labels(problem: Problem) -> dict[str, tuple[str, str]]:
    """A label and a unit for each column that a front or a history can have."""
    labels = {"penalty": ("Penalty", "weighted units")}
    for name, outcome in problem._outcomes.items():
        squared = name in problem.goals and problem.goals[name].power == 2
        labels[f"{name}_sum"] = (f"{outcome.label}, periods summed", outcome.unit)
        for column, label in zip([name, *outcome.columns], [outcome.label, *outcome.labels], strict=True):
            labels[column] = (label, outcome.unit)
            labels[f"{column}_deviation"] = (
                f"{label} off target",
                f"{outcome.unit} squared" if squared else outcome.unit,
            )
    return labels
