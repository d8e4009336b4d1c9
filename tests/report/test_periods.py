"""What the report tells a forester, in headless Chromium, against actions.csv and the inputs."""

import re
import sqlite3
from itertools import combinations
from xml.etree.ElementTree import fromstring

import numpy as np
import pandas as pd
import pyogrio
import pytest
from awkward import AWKWARD_IDS, PRODUCT, awkward_problem
from matplotlib.colors import to_rgb
from pages import cells, clear_points, close, example_text, figures, frame, labels_at, legend, pixels_of
from real_forests import ROOT
from tiny_table import TinyTable

import zonation
from zonation.report.colourings import NO_OPENING, NON_FOREST, OTHER, RESERVE, period_colours

TRIAD = example_text("triad")
TRIAD = TRIAD.partition("[constraints]")[0].replace("periods = 12", "periods = 20").replace("years = 10", "years = 5")
TRIAD += '[rules]\nnetdown = 0.1\n[[locks]]\nto = "reserve"\nstands = [5, 6]\n'
THESIS = example_text("thesis")
pytestmark = pytest.mark.no_figures


@pytest.fixture(scope="module", params=["thesis", "triad"])
def saved(request, tmp_path_factory):
    """A plan that is far from the best, and so has a little of everything."""
    folder = tmp_path_factory.mktemp(request.param)
    (folder / "problem.toml").write_text({"thesis": THESIS, "triad": TRIAD}[request.param], "utf-8")
    result = zonation.solve(zonation.load(folder / "problem.toml"), "ga", seed=1, generations=1, population=4)
    result.save(folder / "plan")
    actions = pd.read_csv(folder / "plan" / "actions.csv", dtype={"stand_id": str})
    return result, folder / "plan", actions


def test_each_period_has_the_sums_of_its_actions(visit, saved):
    result, folder, actions = saved
    shown, periods = frame(visit(folder), "periods").iloc[:-1], range(1, result.problem.periods + 1)
    final = actions[actions.action != "thinning"]

    def sums(rows, values):
        return values.groupby(rows.period).sum().reindex(periods, fill_value=0)

    assert figures(shown["Area cut ha"]) == close(sums(final, final.area_ha))
    thinned = sums(actions, actions.area_ha * (actions.action == "thinning"))
    assert figures(shown["Area thinned ha"]) == close(thinned) if thinned.any() else "Area thinned ha" not in shown
    assert figures(shown["Cash flow $"]) == close(sums(actions, actions.value))
    ages = sums(final, final.age * final.area_ha) / sums(final, final.area_ha)
    assert figures(shown["Mean age at harvest years"]) == close(ages)
    for name in result.problem.products:
        assert figures(shown[f"{name.capitalize()} m³"]) == close(sums(actions, actions[f"{name}_m3"]))
    if len(periods) == 20:
        assert shown.Years.tolist() == [f"{year}–{year + 5}" for year in range(2030, 2130, 5)]
        assert figures(shown["Growing stock m³"]) == close(result.outcomes["growing_stock"])
    else:  # nothing grows
        cut = sums(actions, actions.conifer_m3 + actions.deciduous_m3).cumsum()
        assert figures(shown["Growing stock m³"]) == pytest.approx((85_104 + 126_076 - cut).to_numpy(), abs=5)


def test_the_work_list_and_a_stand_are_rows_of_the_actions(visit, saved):
    result, folder, actions = saved
    page = visit(folder)
    for period in (1, 3):
        work, expected = frame(page, "work"), actions[actions.period == period]
        assert work.Stand.tolist() == expected.stand_id.tolist()
        assert work.Action.str.lower().tolist() == expected.action.tolist()
        for column, name in {"Age years": "age", "Area ha": "area_ha", "Net value $": "value"}.items():
            assert figures(work[column]) == close(expected[name])
        page.select_option("#work-period", "3")
    stand = np.flatnonzero(result.problem.forest.ids == work.Stand[0])[0]
    page.locator("#map").scroll_into_view_if_needed()
    x, y = pixels_of(page, result.problem.forest, result.problem.forest.xy)[stand]
    page.click("#map", position={"x": x, "y": y})
    assert figures(frame(page, "stand-schedule")["Net value $"]) == close(
        actions.value[actions.stand_id == work.Stand[0]]
    )
    plans = np.tile(result.plan, (result.problem.allowed[stand].sum(), 1))
    plans[:, stand] = np.flatnonzero(result.problem.allowed[stand])
    changes = np.sort(result.problem.evaluate(plans)["npv"] - result.outcomes["npv"])
    listed = figures(frame(page, "stand-others").iloc[:, 1])
    assert len(listed) == min(len(plans), 101)
    assert max(listed - listed[0]) == pytest.approx(changes[-1], abs=1.1)


def test_the_slider_shows_each_periods_cuts_and_ages(visit, saved):
    result, folder, actions = saved
    page, forest, period = visit(folder), result.problem.forest, result.problem.periods - 1
    page.fill("#time", str(period))
    points, probed = clear_points(forest)
    ramp = [label for label in legend(page) if label[0].isdigit()]
    width = int(ramp[1].partition("–")[0])
    now, stands = (period - 0.5) * 5, result.to_dataframe().set_index("stand_id")
    last = actions[(actions.period <= period) & (actions.action != "thinning")].groupby("stand_id").last()
    born = (
        ((last.period - 0.5) * 5 + 5 * (last.action == "retention"))
        .reindex(forest.ids)
        .fillna(pd.Series(-forest.age, forest.ids))
    )
    forested = (stands.zone != "non-forest").to_numpy()

    def classes(ages):
        return np.clip(np.nan_to_num(ages) // width, 0, len(ramp) - 1).astype(int)

    expected = pd.Series(np.array(ramp, object)[classes(now - born.to_numpy())], forest.ids)
    cuts = actions[actions.period == period]
    expected[cuts.stand_id] = cuts.action.str.capitalize().to_numpy()
    expected[~forested] = "Non-forest"
    assert len(probed) > 60 and expected.iloc[probed].isin(cuts.action.str.capitalize()).any()
    assert labels_at(page, pixels_of(page, forest, points)) == expected.iloc[probed].tolist()
    left, area = 0.1 * (period > 4), forest.area * forested
    areas = np.bincount(classes(now - born.to_numpy()), area * (1 - left), 8) + np.bincount(
        classes(now + forest.age), area * left, 8
    )
    titles = page.locator("#age-classes title").all_text_contents()[8 * period : 8 * period + 8]
    assert figures(pd.Series(titles).str.extract(r": (\S+) ha")[0]) == close(areas)


def test_it_says_what_was_assumed_and_fits_a4(visit, saved):
    result, folder, _ = saved
    page = visit(folder)
    said = page.inner_text("#assumptions")
    expected = ["70 $/m³", "3% a year", "2,000 $/ha", "Stand 5, 6: held to reserve", "curves.csv", "10% of each stand"]
    assert all(part in said for part in (expected if result.problem.periods == 20 else ["100 $/m³", "5% a year"]))
    assert "stands.gpkg" in said and str(ROOT) not in said and "“”" not in said
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 703, "height": 1000})  # A4 less its margins
    page.wait_for_selector("#map-title:has-text('Map: ')")
    too_wide = "all => all.filter(one => one.scrollWidth > one.clientWidth + 1).map(one => one.id)"
    assert page.locator("html, .card").evaluate_all(too_wide) == []


def test_which_limits_bind(visit):
    stands = pd.DataFrame({"stand_id": list("abcd"), "area_ha": [10, 20, 30, 40], "m3_ha": 100})
    problem = zonation.Problem(
        zonation.Forest.from_dataframe(stands),
        periods=2,
        discount_rate=0.05,
        products={"wood": {"volume": "m3_ha", "price": 1}},
        goals={"npv": {"maximize": 1}},
        constraints={"wood": {"max": [5000, 8000]}, "reserve_area": {"min": 9}},
    )
    page = visit(zonation.solve(problem, seed=1, generations=5))
    assert [row[1:] for row in cells(page, "binding")[1:]] == [
        ["5,000", "5,000", "Binds in period 1"],
        ["9", "10", "10.0% to spare"],
    ]


def test_a_front_shows_the_periods_of_the_chosen_plan_and_names_stay_text(visit):
    front = zonation.pareto(awkward_problem(), seed=1, generations=2)
    page = visit(front)
    page.fill("[data-limit='reserve_area.min']", "60")
    actions = front.pick(require="reserve_area>=60").actions
    assert figures(frame(page, "periods")[f"{PRODUCT} m³"])[-1] == close(actions[f"{PRODUCT}_m3"].sum())
    page.fill("#stand-id", AWKWARD_IDS[0])
    assert AWKWARD_IDS[0] in page.inner_text("#stand-title") and PRODUCT in page.inner_text("#assumptions")
    assert page.locator("main i:not([style]), main img").count() == 0


def test_a_simulators_periods(visit):
    result = zonation.solve(TinyTable(2, goals={"profit": {"maximize": 1}}).problem(), seed=1, generations=3)
    shown = frame(visit(result), "periods").iloc[:3]
    assert shown.Years.tolist() == ["2030", "2040", "2050"]
    assert figures(shown["Area under final cuts ha"]) == close(
        result.actions.groupby("period").area_ha.sum().reindex([1, 2, 3], fill_value=0)
    )
    assert figures(shown["Harvest"]) == close(result.outcomes["harvest"])


def test_qgis_has_a_style_for_every_value(saved):
    path = saved[1] / "plan.gpkg"
    with sqlite3.connect(path) as book:
        styles = book.execute("select f_table_name, styleQML, useAsDefault from layer_styles").fetchall()
        assert sorted(layer for layer, _, default in styles if default) == ["actions", "reserve_tree", "stands"]
        for layer, text, _ in styles:
            renderer = fromstring(text).find("renderer-v2")
            value = re.sub(r"to_string\((.*?)\)", r"cast(\1 as text)", renderer.get("attr"))
            used = {one for (one,) in book.execute(f"select {value} from {layer}")}
            assert used and used <= {one.get("value") for one in renderer.iter("category")}
    assert pyogrio.list_layers(path)[0][0] == "stands"


# Machado, Oliveira and Fernandes (2009), at full severity.
SIGHTS = {
    "normal": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


@pytest.mark.parametrize("sight", SIGHTS)
@pytest.mark.parametrize("periods", [4, 7, 12, 20])
def test_periods_can_be_told_apart(sight, periods):
    rgb = np.array([to_rgb(colour) for colour in (*period_colours(periods), RESERVE, NON_FOREST, NO_OPENING, OTHER)])
    light = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4) @ np.transpose(SIGHTS[sight])
    xyz = light.clip(0, 1) @ np.transpose([[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]])
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).T
    lab = np.column_stack([116 * y, 500 * (x - y), 200 * (y - z)])
    assert min(np.linalg.norm(a - b) for a, b in combinations(lab, 2)) > 10
