"""A forest and its problem, as they were read."""

import numpy as np

from zonation.model.evaluation import number
from zonation.model.problem import Problem

MOST_ISOLATED_LISTED = 200


def _in_lines(ids: np.ndarray) -> list[str]:
    listed = ids[:MOST_ISOLATED_LISTED]
    step = max(1, 100 // (max(map(len, listed)) + 2))
    lines = [", ".join(listed[start : start + step]) for start in range(0, len(listed), step)]
    return lines + [f"and {len(ids) - len(listed):,} more"] * (len(ids) > len(listed))


def describe(problem: Problem) -> list[tuple[str, str]]:
    forest, choices, horizon = problem.forest, problem._choices, problem._settings.horizon
    forested = choices.forested
    lines = [
        ("Stands", f"{len(forest):,} on {number(forest.area.sum())} ha"),
        ("Forested", f"{forested.sum():,} on {number(forest.area[forested].sum())} ha"),
        ("With a choice", f"{len(problem._genome):,}; the rest are non-forest, locked or too young"),
        ("Horizon", f"{horizon.periods} periods of {horizon.period_years:g} years"),
    ]
    if forest.age is not None and np.isfinite(forest.age[forested]).any():
        lines.append(("Ages", f"{np.nanmin(forest.age[forested]):g} to {np.nanmax(forest.age[forested]):g} years"))
    if forest.quality_column:
        source = "age" if forest.quality_column == forest.age_column else f"the column {forest.quality_column}"
        lines.append(("Quality", f"of the reserve, from {source}"))
    for index, name in enumerate(problem.products):
        first, last = (number(choices.volume[:, period, index].sum()) for period in (1, -1))
        lines.append((name, f"{first} m³" + ("" if first == last else f" in the first period, {last} in the last")))
    place = "none" if forest.xy is None else "centroids" if forest.shapes is None else "polygons"
    lines += [("Map", place), ("Neighbours", "unknown" if forest.pairs is None else f"{len(forest.pairs):,} pairs")]
    if len(alone := forest.isolated()):
        lines += [("No neighbour", f"{len(alone):,} stand(s):"), *(("", part) for part in _in_lines(alone))]
    rules = problem._settings.rules.model_dump(exclude_defaults=True)
    lines.append(("Rules", ", ".join(f"{name} = {value}" for name, value in rules.items()) or "none"))
    return [
        *lines,
        ("Goals", ", ".join(problem.goals) or "none"),
        ("Hard limits", ", ".join(problem.constraints) or "none"),
    ]
