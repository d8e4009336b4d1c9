"""What a client reads: against the inputs, hand-worked figures and the result's own files."""

import json
import re
import sqlite3

import numpy as np
import pandas as pd
import pytest
from pages import (
    cells,
    clear_points,
    close,
    example_text,
    figure,
    figures,
    frame,
    labels_at,
    legend,
    load_text,
    pixels_of,
    result_of,
    tiles,
)

import zonation

WORDS = (
    '[report]\ntitle = "<b>Ridge</b> plan"\nclient = "A & B"\nlabels = { Timber = "Sawlogs", npv = "Worth today" }\n'
)
SHELTERWOOD = example_text("triad").partition("# Planted")[0] + (
    "[regimes.shelter]\nmin_age = 90\nshelterwood = { leave = 0.3, years = 10 }\nopens = false\n"
    '[goals]\nnpv = { maximize = 1 }\n[constraints]\ntimber = { flow = "sequential", tolerance = 0.2 }\n'
)


def drawn_at_random(problem):
    return result_of(problem, problem.random_plans(1, 1)[0])


def woodlot(**settings):
    stands = pd.DataFrame(
        {
            "stand_id": list("abcdefg"),
            "area_ha": [1, 2, 4, 8, 16, 32, 64],
            "age": [90, 90, 10, 90, 90, 90, 90],
            "m3_ha": [0, 100, 100, 100, 100, 100, 100],
            "x": np.arange(7) * 500.0,
            "y": 0.0,
        }
    )
    pairs = pd.DataFrame({"a": list("abcdef"), "b": list("bcdefg")})
    given = {"periods": 2, "products": {"wood": {"volume": "m3_ha", "price": 10}}, "goals": {"npv": {"maximize": 1}}}
    return zonation.Problem(zonation.Forest.from_dataframe(stands, pairs, coordinate_unit="m"), **given | settings)


@pytest.mark.no_figures
def test_it_opens_with_what_the_plan_does_and_shows_only_what_the_problem_is_about(visit, tmp_path):
    page = visit(result_of(woodlot(), [0, 0, 0, 1, 1, 2, 0]).save(tmp_path))
    assert tiles(page) == {
        "Harvest a year": "560",
        "Net present value": "56,000",
        "Zone: Harvest": "56",
        "Zone: Uncut": "70",
    }
    assert page.inner_text("#lead").startswith(
        "Over 10 years, this plan harvests 560 m³ a year on average: 480 m³ at the start, and 640 m³ at the end."
    )
    text = page.inner_text("body").lower()
    assert text.index("technical part") < text.index("penalty")
    assert re.findall(".*(?:reserve|tree|cut together).*", text.partition("about this result")[0]) == []
    assert "Uncut" in legend(page)
    assert set(pd.read_csv(tmp_path / "plan.csv")["zone"]) == {"non-forest", "reserve", "harvest"}
    assert json.loads((tmp_path / "summary.json").read_text())["outcomes"]["adjacency"] == 1
    picture = zonation.load_result(tmp_path).plot("periods")
    assert [key.get_text() for key in picture.get_legend().get_texts()][-2:] == ["Uncut", "Non-forest"]


@pytest.mark.parametrize(
    ("settings", "keys"),
    [
        ({"constraints": {"reserve_area": {"min": 1}}}, {"Reserve"}),
        ({"indicators": {"kept": {"of": "reserve_area"}}}, {"Reserve"}),
        ({"locks": [{"stands": ["g"], "to": "reserve"}]}, {"Reserve", "Uncut"}),
        ({"goals": {"reserve_mst": {"minimize": 1}}}, {"Reserve", "Reserve spanning tree"}),
        ({"goals": {"adjacency": {"minimize": 1}}}, {"Uncut", "Neighbours cut together (1)"}),
    ],
)
def test_the_map_has_what_is_asked_for(visit, settings, keys):
    page = visit(result_of(woodlot(**settings), [0, 0, 0, 1, 1, 2, 0]))
    assert {key for key in legend(page) if not key.startswith(("Period", "Non-forest"))} == keys


@pytest.mark.no_figures
def test_the_land_base(visit, tmp_path):
    rules = {"min_harvest_age": 60, "max_opening": 40, "netdown": 0.25}
    problem = woodlot(rules=rules, locks=[{"stands": ["b"], "to": "reserve"}])
    stored = zonation.load_result(zonation.solve(problem, seed=1, generations=1).save(tmp_path / "first"))
    assert [row[:3] for row in cells(visit(stored), "land")[1:]] == [
        ["Gross area", "7", "127.0"],
        ["Less: Non-forest", "1", "1.0"],
        ["Forest", "6", "126.0"],
        ["Less: Locked against cutting", "1", "2.0"],
        ["Less: Larger than an opening may be", "1", "64.0"],
        ["Less: Too young to be cut within the plan", "1", "4.0"],
        ["Less: Netdown within stands", "", "14.0"],
        ["Net area that may be cut", "3", "42.0"],
    ]


def test_each_limit_against_its_bound_by_period(visit):
    limit = {"min": [2400.04, 100], "flow": "sequential", "tolerance": 0.5}
    page = visit(result_of(woodlot(constraints={"wood": limit}), [0, 0, 0, 1, 1, 2, 0]))
    assert cells(page, "bounds")[1:] == [
        ["Wood m³", "2,400", "3,200"],
        ["At least", "2,400.04", "1,200"],
        ["At most", "", "3,600"],
    ]
    assert cells(page, "rules")[1:] == [
        ["Wood: at least each period's own bound", "lowest 2,400 m³", "Broken in period 1"],
        ["Wood: changes by at most 50% from one period to the next", "+33.3%", "Kept"],
    ]
    assert tiles(page)["Rules kept"] == "1 of 2"
    assert "Wood, period 1 is 2,400 m³, against at least 2,400.04" in page.inner_text("#warnings")


def test_a_broken_opening_limit_is_told_by_the_largest_opening(visit):
    page = visit(result_of(woodlot(rules={"max_opening": 40}), [0, 1, 0, 1, 1, 1, 0]))
    assert cells(page, "rules")[1] == ["No cut makes an opening larger than 40 ha", "largest 56 ha", "Broken"]
    assert "The largest opening is 56 ha." in page.inner_text("#warnings")


@pytest.mark.parametrize("example", ["thesis", "max_opening", "triad"])
def test_sizes_of_openings_are_those_of_the_actions(visit, tmp_path, example):
    result = drawn_at_random(load_text(example_text(example), tmp_path))
    shown = frame(visit(result), "openings").iloc[:-1]
    openings = result.actions.groupby("opening").agg(size=("opening_ha", "first"), cut=("area_ha", "sum"))
    edges = [np.inf if label.startswith("Over") else figure(label.split()[-1]) for label in shown["Size ha"]]
    classes = openings.groupby(pd.cut(openings["size"], [0, *edges]), observed=False)["cut"]
    assert figures(shown["Openings"]).tolist() == classes.size().tolist()
    assert figures(shown["Openings"]).sum() == len(openings) > 30
    assert figures(shown["Area felled ha"]) == close(classes.sum())


@pytest.mark.no_figures
def test_a_shelterwood_has_a_map_of_its_fellings_under_the_planners_words(visit, tmp_path):
    result = drawn_at_random(load_text(SHELTERWOOD + WORDS, tmp_path))
    folder = zonation.load_result(result.save(tmp_path / "first")).save(tmp_path / "plan")
    page, forest, actions = visit(folder), result.problem.forest, result.actions
    first = actions[actions["action"] == "shelterwood"].groupby("stand_id")["period"].min().reindex(forest.ids)
    points, stands = clear_points(forest)
    felled = first.notna().to_numpy()[stands]
    labels = labels_at(page, pixels_of(page, forest, points[felled]))
    assert [int(label.split()[1]) for label in labels] == first.iloc[stands[felled]].tolist()
    assert len(set(labels)) > 5
    assert (result.to_dataframe()["period"] == 0).all()
    with sqlite3.connect(folder / "plan.gpkg") as book:
        assert [period for (period,) in book.execute("select first_felling from stands")] == first.fillna(0).tolist()

    assert page.title() == page.inner_text("#title") == "<b>Ridge</b> plan"
    assert page.inner_text("#client") == "Prepared for A & B"
    assert figure(tiles(page)["Worth today"]) == close(result.outcomes["npv"])
    assert "Sawlogs m³" in frame(page, "periods")
    assert "Timber" not in page.inner_text("main")


def test_an_fvs_plan_is_told_in_acres_and_for_its_own_cycles(visit):
    """Cycles of 5 and 10 years. The last year only shows what is left."""
    rows = [
        {
            "StandID": stand,
            "MgmtID": f"cut {when}",
            "Year": year,
            "Acres": acres,
            "MCuFt": 900,
            "RMCuFt": 900 * (year == when),
        }
        for stand, acres in (("a", 10), ("b", 20), ("c", 40))
        for when in (2025, 2030, 0)
        for year in (2025, 2030, 2040)
    ]
    columns = {"id": "StandID", "schedule": "MgmtID", "period": "Year", "area": "Acres"}
    filters = {"reserve": {"RMCuFt": {"max": 0}}, "opens": {"RMCuFt": {"min": 1}}}
    problem = zonation.Problem(
        schedules={"table": pd.DataFrame(rows), "columns": columns, "per": "acre", "area_unit": "acres", **filters},
        products={"timber": {"volume": "RMCuFt", "price": 1}},
        units={"area": "acres", "volume": "ft³"},
        first_year=2025,
        constraints={"reserve_area": {"min": 35}},
    )
    page = visit(result_of(problem, [0, 1, 2]))
    assert page.inner_text("#lead").startswith(
        "Over 15 years, this plan harvests 1,800 ft³ a year on average: 1,800 ft³ at the start, "
        "and 1,800 ft³ at the end. Final fellings cover 2 acres a year."
    )
    assert (tiles(page)["Zone: Reserve"], cells(page, "land")[1][2]) == ("40", "70.0")
    assert cells(page, "rules")[1] == ["Reserve area: at least 35 acres", "40 acres", "Kept"]
    assert figures(frame(page, "periods")["Area cut acres"]).tolist() == [10, 20, 0, 30]
    assert not re.search(r"\bha\b", page.inner_text("body"))


def test_a_label_for_no_outcome_is_refused(tmp_path):
    with pytest.raises(zonation.InputError, match=r"report.labels: unknown outcome 'timbre'. Did you mean 'timber'"):
        load_text(f'{SHELTERWOOD}[report]\nlabels = {{ timbre = "Logs" }}\n', tmp_path)


def test_words_left_blank_are_the_usual_ones(visit):
    problem = woodlot(report={"title": " ", "client": 4711, "labels": {"npv": ""}})
    page = visit(result_of(problem, [0] * 7))
    assert (page.title(), page.inner_text("#client")) == ("Forest plan", "Prepared for 4711")
    assert tiles(page)["Net present value"] == "0"


def test_a_groups_label_follows_its_indicators():
    indicators = {"kept": {"of": "reserve_area", "each": "age"}}
    problem = woodlot(indicators=indicators, report={"labels": {"kept": "Set aside", "kept_10": "Saplings"}})
    assert [problem.model.outcomes[name].label for name in ("kept_10", "kept_90")] == ["Saplings", "Set aside, 90"]


def test_a_plan_edited_by_hand_gets_a_whole_folder(cli, visit, tmp_path):
    problem = load_text(example_text("locks") + WORDS.replace('Timber = "Sawlogs", ', ""), tmp_path)
    zonation.solve(problem, "ga", seed=1, generations=1, population=4).save(tmp_path / "plan")
    plan = pd.read_csv(tmp_path / "plan" / "plan.csv", dtype=str)[["stand_id", "period"]]
    locked = np.flatnonzero(~problem.allowed[:, 1] & problem.model.schedules.forested)[0]
    plan.loc[locked, "period"] = "1"
    plan.to_csv("mine.csv", index=False)
    assert "already holds results" in cli("evaluate", "problem.toml", "mine.csv", "--out", "plan", code=2).err
    scored = json.loads(cli("evaluate", "problem.toml", "mine.csv", "--out", "edited", "--excel", "--json").out)
    files = [
        {path.relative_to(folder) for path in (tmp_path / folder).rglob("*.*")}
        for folder in (tmp_path / "plan", tmp_path / "edited")
    ]
    assert {path.name for path in files[0] ^ files[1]} == {"history.csv", "history.png", "results.xlsx"}
    stored = zonation.load_result("edited")
    assert (stored.plan[locked], stored.penalty, stored.feasible) == (1, scored["penalty"], False)
    page = visit(tmp_path / "edited")
    assert f"See stand {plan['stand_id'][locked]}." in page.inner_text("#warnings")
    assert "Read from mine.csv" in page.inner_text("#account")


def test_the_command_line_leads_with_what_is_maximised(cli, tmp_path):
    load_text(SHELTERWOOD + WORDS, tmp_path)
    printed = cli("solve", "problem.toml", "--generations", 10, "--seed", 1, "--out", "plan")
    npv = zonation.load_result("plan").outcomes["npv"]
    assert printed.out.splitlines()[0] == f"Worth today: {npv:,.0f} $ (maximised)"
    assert "penalty" not in printed.err
    assert printed.out.index("maximise ") < printed.out.index("Penalty")
