"""The report of a reserve with a shape."""

import re

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from pages import cells, close, example_text, figures, frame, labels_at, load_text, pixels_of, result_of, tiles
from real_forests import ROOT

import zonation
from zonation.report.boundary_advice import shortlist


@pytest.fixture(scope="module")
def design():
    return zonation.solve(zonation.load(ROOT / "problems" / "reserve_design.toml"), seed=1, generations=3)


def assert_core_is_drawn(page, forest, inside, outside, label):
    """At points well within the core, and well within the strip along other forest."""
    land = shapely.union_all(forest.outlines[inside])
    other = shapely.union_all(forest.outlines[outside])
    clear = shapely.union_all(shapely.buffer(forest.outlines[inside], -14))  # of the stands' outlines
    for part, is_core in ((land - other.buffer(65), True), (land & other.buffer(36), False)):
        parts = shapely.get_parts(part & clear)
        points = shapely.get_coordinates(shapely.point_on_surface(parts[shapely.area(parts) > 2000]))
        labels = labels_at(page, pixels_of(page, forest, points))
        assert len(labels) > 3
        assert [one == label for one in labels] == [is_core] * len(labels)


def test_the_patches_the_core_and_each_type_against_its_target(design, visit):
    stands = design.to_geodataframe()
    patches = stands[stands["patch"] > 0].dissolve("patch")
    edge = stands[stands["zone"] == "harvest"].union_all().buffer(50)
    page = visit(design)
    table = frame(page, "patches").iloc[:-1]
    assert figures(table["Area ha"]) == close(patches.area / 1e4)
    assert figures(table["Core ha"]) == close(patches.difference(edge).area / 1e4)
    assert figures(table["Boundary m"]) == close(patches.length)
    assert figures(table["Shape"]) == pytest.approx(patches.length / np.sqrt(4 * np.pi * patches.area), abs=0.006)
    heads, *rows = cells(page, "groups")
    assert heads == ["", "This plan", "At least", "Share of the target"]
    assert [float(row[1]) for row in rows] == pytest.approx(design.groups["value"], abs=0.051)
    page.click("#enlarge")
    zone = stands["zone"].to_numpy()
    assert_core_is_drawn(page, design.problem.forest, zone == "reserve", zone == "harvest", "Reserve core")


def test_the_folder_has_the_patches_and_the_core(design, tmp_path):
    design.save(tmp_path)
    assert pd.read_csv(tmp_path / "patches.csv")["core_ha"].sum() == pytest.approx(design.outcomes["reserve_core"])
    core = geopandas.read_file(tmp_path / "plan.gpkg", layer="reserve_core")
    assert core.area.sum() / 1e4 == pytest.approx(design.outcomes["reserve_core"], rel=1e-3)
    stored = zonation.load_result(tmp_path)
    assert stored.problem.evaluate(stored.plan).penalty == design.penalty


def test_the_old_forests_core_follows_the_time_slider(visit):
    problem = zonation.load(ROOT / "problems" / "interior_forest.toml")
    page = visit(result_of(problem, np.zeros(len(problem.forest), int)))
    page.click("#enlarge")
    page.fill("#time", "2")
    is_forest = problem.model.schedules.forested
    is_old = problem.forest.age + 15 >= 100
    assert_core_is_drawn(page, problem.forest, is_forest & is_old, is_forest & ~is_old, "Old forest core")
    assert not page.locator("#patches").count()


def test_an_empty_reserve_has_no_smallest_patch(visit, tmp_path):
    problem = load_text(example_text("reserve_design"), tmp_path)
    page = visit(result_of(problem, np.ones(len(problem.forest), int)))
    assert tiles(page)["Smallest reserve patch"] == "None"
    assert ["Smallest reserve patch: at least 20 ha", "there is none", "Kept"] in cells(page, "rules")


def test_a_marxan_front_speaks_of_no_harvest_and_says_which_blm_to_use(visit):
    front = zonation.pareto(zonation.load(ROOT / "problems" / "marxan.toml"), seed=1, generations=2)
    page = visit(front)
    page.fill("#stand-id", "3")
    assert not re.findall(r"(?i)harvest|\bcut|fell|timber|period", page.inner_text("body"))
    assert [row[0] for row in cells(page, "groups")[1:]] == list(front.problem.constraints)
    table = frame(page, "boundary-weights")
    for low, high, plan in zip(*(figures(table[name]) for name in ("BLM from", "To", "Best plan")), strict=True):
        weight = 2 * low if np.isnan(high) else (low + high) / 2
        assert front.pick({"reserve_boundary": weight}).facts["plan_id"] == plan


def test_a_problem_without_shapes_has_none_of_this(small, visit):
    result = zonation.solve(small, seed=1, generations=1)
    assert "patch" not in result.to_dataframe()
    assert not re.findall(r"(?i)patch|\bcore|boundary", visit(result).inner_text("body"))


@pytest.mark.parametrize("count", [3, 12, 13, 60])
def test_a_table_of_weights_is_cut_short_only_when_it_is_long(count):
    boundary = np.geomspace(1000, 10, count)
    columns = {"weight_from": 0, "weight_to": 1, "plan_id": range(count), "cost": 1000 / boundary, "boundary": boundary}
    shown = list(shortlist(pd.DataFrame(columns | {"knee": np.arange(count) == 1}))["plan_id"])
    assert {0, 1, count - 1} <= set(shown) and len(shown) <= 12
    assert count > 12 or shown == list(range(count))
