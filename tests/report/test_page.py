"""report.html in headless Chromium."""

import shlex
import shutil

import numpy as np
import pandas as pd
import pytest
from awkward import AWKWARD_IDS, PRODUCT, awkward_problem
from pages import cells, set_weight, shown_plan
from reference import Tiny
from tiny_table import TinyTable

import zonation

pytestmark = pytest.mark.no_figures


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    front = zonation.pareto(awkward_problem(), seed=1, generations=8, front_size=200)
    return front, front.save(tmp_path_factory.mktemp("page") / "it's $HOME")


def test_the_page_chooses_as_pick_does_and_the_download_scores_as_shown(visit, saved):
    (front, folder), rng, seen = saved, np.random.default_rng(1), set()
    page = visit(folder)
    for _ in range(8):
        weights = {
            f"{PRODUCT}.under": 300,
            f"{PRODUCT}.over": 100,
            "adjacency": 1e4,
            "reserve_mst": 0.01,
            "reserve_value": 1e4,
        }
        weights = {key: weight * 10 ** rng.uniform(-2, 1) for key, weight in weights.items()}
        for key, weight in weights.items():
            set_weight(page, key, weight)
        assert np.array_equal(shown_plan(page, front), front.pick(weights).plan)
        with page.expect_download() as download:
            page.click("#download")
        scored = front.problem.with_weights(weights).evaluate(shutil.copy(download.value.path(), folder / "mine.csv"))
        assert page.inner_text("#penalty") == f"{scored.penalty:,.0f}"
        seen.add(page.inner_text("#chosen"))
    assert len(seen) > 3


def test_the_copied_command_gives_the_plan_shown(visit, saved, cli, tmp_path):
    front, page = saved[0], visit(saved[1])
    set_weight(page, f"{PRODUCT}.under", 3.5)
    page.focus("#slider-5")
    for _ in range(10):
        page.keyboard.press("ArrowLeft")
    page.fill("[data-limit='reserve_area.min']", "20")
    axis = page.locator(".brush").first.bounding_box()
    page.mouse.move(axis["x"] + 18, axis["y"] + 60)
    page.mouse.down()
    page.mouse.move(axis["x"] + 18, axis["y"] + 170, steps=3)
    page.mouse.up()
    page.click("#copy")
    page.wait_for_selector("#copy:text('Copied')")
    command = page.inner_text("#command")
    assert all(part in command for part in ("npv<=", "reserve_area>=20", "reserve_value=3160"))
    cli(*shlex.split(command)[1:])
    assert np.array_equal(zonation.load_result(tmp_path / command.split()[-1]).plan, shown_plan(page, front))


def test_limits_that_no_plan_meets(visit, saved):
    page = visit(saved[1])
    page.fill("[data-limit='npv.min']", "1e12")
    assert "No plan meets the limits. Net present value" in page.inner_text("#tiles")
    assert page.is_disabled("#download")
    page.click("#reset-limits")
    assert page.inner_text("#chosen") == "1"


def test_two_pinned_plans_are_compared(visit, saved):
    front, page = saved[0], visit(saved[1])
    page.click("#pin-a")
    page.focus("#scatter")
    page.keyboard.press("ArrowLeft")
    page.click("#pin-b")
    assert page.inner_text("#difference").startswith(
        f"{(front.plan(1).plan != shown_plan(page, front)).sum()} stands differ"
    )
    assert "Reserve only in A" in page.inner_text("#legend")
    assert "--plan" in page.inner_text("#command")
    page.select_option("#map-mode", "frequency")
    assert f"{len(front)} plans in view" in page.inner_text("#legend")


def test_names_stay_text_and_stands_show_their_data(visit, saved):
    page = visit(saved[1])
    page.focus("#map")
    for name in AWKWARD_IDS:
        page.keyboard.press("n")
        assert page.text_content("#tip > b") == f"Stand {name}"
    assert "<img src=x>" in page.inner_text("#tip")
    assert page.locator("img, #goals i, #tip b b").count() == 0
    page.locator("#map").blur()
    page.hover("#map")
    assert page.inner_text("#tip").startswith("Stand")


@pytest.mark.parametrize("width", [768, 1024, 1366])
def test_nothing_spills_sideways(visit, saved, width):
    page = visit(saved[1])
    page.set_viewport_size({"width": width, "height": 900})
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_one_plan_with_its_bound(visit, small):
    result = zonation.solve(small, seed=1, generations=3)
    result.lower_bound = zonation.lower_bound(small, time_limit=1)
    page = visit(result)
    assert page.inner_text("#bound") == f"{result.bound:,.0f}"
    assert all(page.is_visible(f"#{name}") for name in ("map", "goals", "volumes", "ages", "history"))
    assert not page.is_visible("#weights")


@pytest.mark.parametrize("dropped", [[], ["x", "y"]])
def test_forests_with_only_centroids_or_no_coordinates(visit, dropped):
    tiny = Tiny(1, goals={"npv": {"target": 1e6, "under": 1}, "reserve_value": {"target": 9, "under": 1e4}})
    tiny.stands = tiny.stands.drop(columns=dropped)
    page = visit(zonation.pareto(tiny.problem(), "nsga2", seed=1, generations=3))
    assert page.is_visible("#map") == (not dropped)
    assert page.inner_text("#chosen") == "1"
    page = visit(zonation.exact(tiny.problem()))
    assert "split between schedules" in page.inner_text("#account")


def test_a_summed_objective_and_two_sided_limits(visit, small):
    problem = small.with_constraint("harvest_change", min=-9000, max=9000)
    front = zonation.pareto(problem, objectives=["npv", "total_volume"], seed=1, generations=3)
    page, least = visit(front), front.to_dataframe().total_volume_sum.quantile(0.9)
    assert [row[2] for row in cells(page, "rules")[1:]] == ["Kept", "Kept"]
    assert cells(page, "bounds")[2:] == [["At least", *["-9,000"] * 3], ["At most", *["9,000"] * 3]]
    page.fill("[data-limit='total_volume_sum.min']", str(least))
    picked = front.pick(require=f"total_volume_sum>={least}")
    assert np.array_equal(front.plan(int(page.text_content("#chosen"))).plan, picked.plan)


def test_numbers_are_read_as_the_page_writes_them_and_people_type_them(visit, saved):
    page = visit(saved[1])
    for typed, bound in {"-9.5M": -9_500_000, "15,000": 15_000, "0,5": 0.5, "1 200.5": 1200.5, "2k": 2000}.items():
        page.fill("[data-limit='npv.min']", typed)
        assert f"npv>={bound}" in shlex.split(page.inner_text("#command"))
    for typed in ("9.5m", "$9,500,000", "9.500.000", "9.5 million"):
        page.fill("[data-limit='npv.max']", typed)
        assert "npv<=9500000" in shlex.split(page.inner_text("#command"))
        assert "Read as 9,500,000 $" in page.inner_text("#limits")


def test_what_cannot_be_read_is_named(visit, saved):
    page = visit(saved[1])
    page.fill("[data-limit='npv.min']", "<b>lots")
    assert page.get_attribute("[data-limit='npv.min']", "aria-invalid") == "true"
    assert "“<b>lots” can't be read" in page.inner_text("#limits")
    assert "The limit on Net present value is not in force" in page.inner_text("#warnings")
    set_weight(page, "adjacency", -3)
    assert "Until then the weight is 10,000" in page.inner_text("#weights")
    page.fill("#stand-id", "4711")
    assert page.inner_text("#stand-fault") == "There is no stand “4711”."


def test_limits_that_clash_say_how_near_each_comes(visit, saved):
    table, page = saved[0].to_dataframe(), visit(saved[1])
    page.fill("[data-limit='npv.min']", str(table.npv.max()))
    page.fill("[data-limit='reserve_value.min']", str(table.reserve_value.max()))
    nearest = table.npv[table.reserve_value > table.reserve_value.max() - 1e-7].max()
    assert f" to {nearest:,.0f}. Within the other limits, Reserve value" in page.inner_text("#tiles")


def test_the_page_names_schedules_and_its_download_scores_as_shown(visit, tmp_path):
    goals = {"profit": {"maximize": 1}, "final_carbon": {"maximize": 60}, "adjacency": {"minimize": 900}}
    tiny = TinyTable(1, [300, *[6] * 11], goals, {"harvest": {"flow": "sequential", "tolerance": 0.2}})
    problem = tiny.problem(tiny.table.replace({"schedule": {"r1": "=<b>x</b>", "r2": 'a, "b"'}}))
    front = zonation.pareto(problem, seed=1, generations=4)
    page = visit(front)
    for weight in (0.01, 1, 100):
        set_weight(page, "profit", weight)
        picked = front.pick({"profit": weight})
        with page.expect_download() as download:
            page.click("#download")
        assert (
            problem.evaluate(shutil.copy(download.value.path(), tmp_path / "mine.csv")).genes.tolist()
            == picked.plan.tolist()
        )
        assert set(page.locator("#schedules td:first-child").all_inner_texts()) == set(picked.to_dataframe().schedule)
        conflicts = picked.outcomes["adjacency"]
        assert (f"Neighbours cut together ({conflicts})" in page.inner_text("#legend")) == (conflicts > 0)
    assert cells(page, "rules")[1][::2] == ["Harvest: changes by at most 20% from one period to the next", "Kept"]
    assert "€" in page.inner_text("#tiles")
    for mode in ("schedules", "zones", "frequency", "difference"):
        page.select_option("#map-mode", mode)
        assert page.inner_text("#legend")


def test_the_page_needs_no_map_area_or_period(visit):
    table = pd.DataFrame(
        {"stand_id": [1, 1, 2, 2], "schedule": list("abab"), "cash": [1, 2, 3, 9], "owls": [2, 1, 5, 0]}
    )
    indicators, goals = {name: {"of": name} for name in ("cash", "owls")}, {"cash": {"maximize": 1}}
    problem = zonation.Problem(
        schedules={"table": table}, indicators=indicators, goals=goals, constraints={"owls": {"min": 3}}
    )
    for answer in (zonation.pareto(problem, seed=1, generations=2), zonation.exact(problem)):
        page = visit(answer)
        assert page.inner_text("#subtitle") == "2 stands"
        assert "NaN" not in page.inner_text("body")
        assert page.locator("#schedules tr").count() == 3


def test_with_no_map_the_stands_that_differ_are_named(visit):
    tiny = Tiny(1, goals={"npv": {"target": 1e6, "under": 1}, "reserve_value": {"target": 9, "under": 1e4}})
    tiny.stands = tiny.stands.drop(columns=["x", "y"])
    front = zonation.pareto(tiny.problem(), "nsga2", seed=1, generations=3)
    page = visit(front)
    page.click("#pin-a")
    set_weight(page, "reserve_value", 0)
    differing = front.problem.forest.ids[front.plan(1).plan != shown_plan(page, front)]
    assert len(differing)
    assert [row[0] for row in cells(page, "differences")[1:]] == differing.tolist()
