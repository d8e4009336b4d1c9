"""Aims and questions in report.html agree with Python's."""

import shlex
import tomllib

import numpy as np
import pytest
from awkward import PRODUCT, awkward_problem
from pages import cells, shown_plan
from tiny_table import TinyTable

import zonation

pytestmark = pytest.mark.no_figures


@pytest.fixture(scope="module", params=["targets", "maximised", "no goal"])
def saved(request, tmp_path_factory):
    problem, objectives = (
        awkward_problem(),
        ["npv", "reserve_area", "total_volume"] if request.param == "no goal" else None,
    )
    if request.param == "maximised":
        goals = {"profit": {"maximize": 1}, "final_carbon": {"maximize": 60}, "adjacency": {"minimize": 900}}
        problem = TinyTable(1, [6] * 12, goals, {}).problem()
    front = zonation.pareto(problem, objectives=objectives, seed=1, generations=5, front_size=120)
    return front, front.save(tmp_path_factory.mktemp("choosing") / "front")


def test_aims_choose_as_pick_does(visit, saved, cli, tmp_path):
    (front, folder), rng, seen = saved, np.random.default_rng(1), set()
    page, table = visit(folder), front.to_dataframe()
    page.click("#methods [value=aims]")
    boxes = {box.get_attribute("data-aim"): box for box in page.locator("[data-aim]").all()}
    for _ in range(6):
        page.click("#reset-aims")
        columns = {
            name: name if name in table else f"{name}_1" for name in rng.choice(list(boxes), 3, replace=False).tolist()
        }
        aim = {name: float(table[column].quantile(rng.random())) for name, column in columns.items()}
        for name, value in aim.items():
            boxes[name].fill(f"{value:.17e}")
        picked = front.pick(aim=aim)
        assert np.array_equal(shown_plan(page, front), picked.plan)
        assert page.inner_text("#aims").count("Met") == picked.aims.met.sum()
        seen.add(page.inner_text("#chosen"))
    assert len(seen) > 2
    words = shlex.split(page.inner_text("#command"))
    cli(*words[1:])
    assert "--aim" in words
    assert np.array_equal(zonation.load_result(tmp_path / words[-1]).plan, picked.plan)


@pytest.mark.parametrize("seed", range(2))
def test_the_page_asks_the_same_questions_and_ends_with_the_same_plan_and_weights(visit, saved, seed):
    (front, folder), rng = saved, np.random.default_rng(seed)
    page = visit(folder)
    page.click("#methods [value=questions]")

    def prefer(a, b):
        assert cells(page, "question-table")[0][1:3] == [
            f"A: plan {a.facts['plan_id']}",
            f"B: plan {b.facts['plan_id']}",
        ]
        answers = {"prefer-a": a, "prefer-b": b, "cannot-say": None} | (
            {"undo": "undo"} if a.facts["question"] > 1 else {}
        )
        button = "stop-asking" if seed and a.facts["question"] == 4 else rng.choice([*answers, "prefer-a", "prefer-b"])
        page.click(f"#{button}")
        return answers.get(button, "stop")

    result = front.ask(prefer)
    found = result.preferences
    assert page.is_visible("#conclusion")
    assert np.array_equal(shown_plan(page, front), result.plan)
    assert tomllib.loads(page.inner_text("#learnt-goals")) == tomllib.loads(found["toml"])
    assert f"explain {found['explained']} of your {found['answers']}" in page.inner_text("#sureness")
    assert f"{found['chance']:.0%}" in page.inner_text("#sureness")
    assert (PRODUCT in page.inner_text("#learnt-goals")) == (PRODUCT in front.problem.goals)
    assert page.locator("main i, aside i").count() == page.locator(".legend i").count()
