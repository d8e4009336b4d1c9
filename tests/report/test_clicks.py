"""Whatever is clicked, the page loses nothing, and all that it says is about the plan that it shows."""

import re
import shlex

import numpy as np
import pytest
from pages import box_for, cells, close, figure, figures, frame, reload, set_weight, tiles

import zonation

LIMITED = ("npv", "reserve_area", "reserve_value")
pytestmark = pytest.mark.no_figures


@pytest.fixture(scope="module")
def folder(front, tmp_path_factory):
    return front.save(tmp_path_factory.mktemp("clicks"))


class Reader:
    """Does things at random, and keeps its own account of what they should come to, with Python's `pick` and `ask`."""

    def __init__(self, page, front, seed):
        self.page, self.front, self.rng = page, front, np.random.default_rng(seed)
        self.table = front.to_dataframe()
        self.method, self.weights, self.limits, self.aims = "weights", {}, {}, {}
        self.answers, self.by_hand, self.pins = [], None, [None, None]
        self.asked = {}
        self.plan, self.question = 1, None

    def a_value(self):
        name = str(self.rng.choice(LIMITED))
        return name, round(float(self.table[name].quantile(self.rng.random())), 1)

    def change_tab(self):
        self.method = str(self.rng.choice(sorted({"weights", "aims", "questions"} - {self.method})))
        self.page.click(f"#methods [value={self.method}]")
        self.by_hand = None

    def use_the_tab(self):
        if self.method == "weights":
            name = str(self.rng.choice(list(self.front.problem.goals)))
            self.weights[name] = round(10 ** self.rng.uniform(0, 5), 2)
            set_weight(self.page, name, self.weights[name])
        elif self.method == "aims":
            name, self.aims[name] = self.a_value()
            box_for(self.page, "data-aim", name).fill(str(self.aims[name]))
        elif self.question:
            self.answers.append(str(self.rng.choice(["prefer-a", "prefer-b", "cannot-say", "stop-asking"])))
            self.page.dblclick(f"#{self.answers[-1]}")
        else:
            self.answers.clear()
            self.page.click("#ask-afresh")
        self.by_hand = None

    def limit(self):
        if self.method == "questions" or self.answers:  # Python's questions can't go on under other limits
            return
        if self.plan is None or len(self.limits) > 1:
            self.limits.clear()
            self.page.click("#reset-limits")
        else:
            name, self.limits[name] = self.a_value()
            self.page.fill(f"[data-limit='{name}.min']", f"{self.limits[name]:,}")
        self.by_hand = None

    def choose_by_hand(self):
        if self.plan:
            self.page.press("#scatter", str(self.rng.choice(["ArrowLeft", "ArrowRight"])))
            self.by_hand = int(self.page.inner_text("#chosen"))

    def pin(self):
        place = int(self.rng.integers(2))
        button = self.page.locator(f"#pin-{'ab'[place]}")
        assert button.is_disabled() == bool(self.question or not self.plan)
        if button.is_enabled():
            button.click()
            self.pins[place] = self.plan

    def reload(self):
        reload(self.page)

    def act(self):
        acts = [self.change_tab, *[self.use_the_tab] * 3, self.limit, self.choose_by_hand, self.pin, self.reload]
        acts[self.rng.integers(len(acts))]()

    def interview(self, require):
        """The open question, if any, and the result so far."""
        key = (*self.answers, *require)
        if key not in self.asked:
            answers, open_ones = iter(self.answers), []

            def prefer(a, b):
                if (answer := next(answers, None)) is None:
                    open_ones.append([a.facts["plan_id"], b.facts["plan_id"]])
                return {"prefer-a": a, "prefer-b": b, "cannot-say": None}.get(answer, "stop")

            result = self.front.ask(prefer, require=require)
            self.asked[key] = next(iter(open_ones), None), result
        return self.asked[key]

    def check(self):
        page, front = self.page, self.front
        require = [f"{name}>={bound}" for name, bound in self.limits.items()]
        self.question = None
        try:
            best = front.pick(self.weights, require, aim=self.aims if self.method == "aims" else None)
        except zonation.NoPlanError:
            self.plan = None
            assert page.inner_text("#no-plan").startswith("No plan meets")
            assert page.locator("#penalty, #periods, #goals, #command, #openings, #work").count() == 0
            return
        problem, guess = best.problem, None
        if self.method == "questions":
            self.question, guess = self.interview(require)
            best, problem = guess, problem if self.question else guess.problem
        self.plan = self.by_hand or best.facts["plan_id"]
        label = "Chosen by hand" if self.by_hand else "Best guess" if guess else "Best of"
        (how, number), *_ = tiles(page).items()
        assert (how[: len(label)], number) == (label, str(self.plan))
        self.check_figures(front.plan(self.plan), problem)
        self.check_sentences(guess)
        self.check_boxes()

    def check_figures(self, plan, problem):
        page, found, shown = self.page, plan.outcomes, tiles(self.page)
        assert figure(shown["Net present value"]) == close(found["npv"])
        assert figure(shown["Harvest a year"]) == close((found["conifer"] + found["deciduous"]).sum() / 20)
        assert figure(shown.get("Zone: Reserve", "0")) == close(found["reserve_area"])
        assert figure(page.inner_text("#penalty")) == close(problem.evaluate(plan.plan).penalty)
        assert figures(frame(page, "goals")["This plan"]) == close(plan.goals["achieved"])
        assert figures(frame(page, "periods")["Conifer m³"])[:-1] == close(found["conifer"])
        actions = plan.actions
        if len(actions):
            assert cells(page, "openings")[-1][1] == str(actions["opening"].nunique())
        first = (actions["period"] == 1).sum()
        assert page.inner_text("#work-note").startswith(f"{first} stand" if first else "Nothing")
        assert f"net present value is {shown['Net present value']} $" in page.text_content("#lead")
        assert page.text_content("#how dd").startswith(f"Plan {self.plan} ")
        assert shlex.split(page.inner_text("#command"))[-1] == f"plan-{self.plan}"
        if not (self.question or all(self.pins)):
            counts = re.findall(r"cut together \((\d+)\)", page.inner_text("#legend"))
            assert counts == [str(found["adjacency"])] * bool(found["adjacency"])

    def check_sentences(self, guess):
        page = self.page
        assert page.inner_text("#warnings") == ""
        if self.question:
            assert cells(page, "question-table")[0][1:3] == [
                f"{x}: plan {y}" for x, y in zip("AB", self.question, strict=True)
            ]
            assert page.inner_text("#question-title").startswith(f"Question {len(self.answers) + 1} ")
        is_the_guess = bool(guess) and not self.question and guess.facts["plan_id"] == self.plan
        is_the_guess &= bool(self.answers)  # or else there was nothing to ask
        chances = re.findall(r"chance that plan (\d+) is .*? is (\d+%)", page.inner_text("main"))
        assert chances == ([(str(self.plan), f"{guess.preferences['chance']:.0%}")] if is_the_guess else [])
        pair = self.question or (any(self.pins) and [pin or self.plan for pin in self.pins])
        assert page.locator("#difference").count() == bool(pair)
        if pair:
            a, b = (self.front.plan(one).plan for one in pair)
            assert page.inner_text("#difference").startswith(f"{(a != b).sum()} stand")

    def check_boxes(self):
        mine = {"weights": ("data-weight", self.weights), "aims": ("data-aim", self.aims)}
        attribute, values = mine.get(self.method, ("", {}))
        for name, value in values.items():
            assert float(box_for(self.page, attribute, name).input_value()) == value


@pytest.mark.parametrize("seed", range(3))
def test_random_clicks(visit, front, folder, seed):
    reader, seen = Reader(visit(folder), front, seed), set()
    for _ in range(30):
        reader.act()
        reader.check()
        seen.add(reader.plan)
    assert len(seen) > 3


def test_a_plan_clicked_after_the_questions_is_not_called_the_best_guess(visit, folder):
    page = visit(folder)
    page.click("#methods [value=questions]")
    page.dblclick("#prefer-a")
    assert page.inner_text("#question-title").startswith("Question 2 ")
    page.click("#stop-asking")
    guess = page.inner_text("#chosen")
    assert f"The chance that plan {guess} is the best" in page.inner_text("#sureness")
    page.press("#scatter", "ArrowRight")
    assert next(iter(tiles(page))) == "Chosen by hand"
    assert "chance" not in page.inner_text("#sureness") + page.text_content("#how")
    page.click("#show-guess")
    assert page.inner_text("#chosen") == guess


def test_one_plan_in_view_leaves_nothing_to_ask(visit, front, folder):
    page = visit(folder)
    page.fill("[data-limit='npv.min']", str(front.to_dataframe()["npv"].max()))
    page.click("#methods [value=questions]")
    assert page.inner_text("#question-title") == "There is nothing to ask"
    assert "chance" not in page.text_content("main")


def test_questions_leave_pins_and_weights_alone_and_the_address_can_be_sent(visit, folder):
    page = visit(folder)
    page.click("#pin-a")
    set_weight(page, "reserve_value", 4e6)
    page.click("#pin-b")
    page.fill("[data-limit='npv.max']", "9.5m")
    before = page.inner_text("#layout")
    for _ in range(2):
        page.click("#methods [value=questions]")
        if page.is_visible("#prefer-b"):
            page.click("#prefer-b")
            page.click("#stop-asking")
        page.click("#methods [value=weights]")
        assert page.inner_text("#layout") == before
    address = page.url
    page.goto("about:blank")
    page.goto(address)
    page.wait_for_selector("body[data-ready]")
    assert page.inner_text("#layout") == before
    assert page.input_value("[data-limit='npv.max']") == "9.5m"


def test_an_address_whose_plan_breaks_its_limits_gets_a_warning(visit, front, folder):
    page = visit(folder)
    page.press("#scatter", "ArrowLeft")
    page.goto(f"{page.url}&min.npv=1e9&weight.owls=3")
    page.wait_for_selector("#warnings p")
    assert "This plan breaks the limit “Net present value at least 1,000,000,000 $”" in page.inner_text("#warnings")
    assert "left out: the weight of owls" in page.inner_text("#warnings")
