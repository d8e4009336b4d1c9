"""What the live page claims, and what it keeps. Its server is a thread of the test's own, with short searches."""

import re
from threading import Thread

import numpy as np
import pytest
import uvicorn
from pages import box_for, cells, close, draw_loop, example_text, figure, load_text, reload, set_weight, tiles

import zonation
from zonation.explore import workbench
from zonation.explore.messages import Holding, Keeping, Wanted
from zonation.explore.server import application, listen
from zonation.explore.workbench import Workbench

LOCKED = ["18", "32", "55", "95", "130", "214", "244"]
TRIAD = example_text("triad").replace("periods = 12", "periods = 8")
pytestmark = pytest.mark.no_figures


@pytest.fixture(autouse=True)
def short_rounds(monkeypatch):
    monkeypatch.setattr(workbench, "ROUNDS", (0.1, 0.2))


@pytest.fixture(scope="module")
def triad(tmp_path_factory):
    problem = load_text(TRIAD, tmp_path_factory.mktemp("triad"))
    return zonation.pareto(problem, objectives=["npv", "reserve_area", "carbon"], seed=1, generations=2, front_size=30)


@pytest.fixture(scope="module")
def weak(small):
    return zonation.pareto(small, "nsga2", seed=1, generations=3, population=20)


@pytest.fixture
def live(visit, tmp_path):
    """Opens a front's live page."""
    running = []

    def start(front):
        listener = listen(0)
        port = listener.getsockname()[1]
        bench = Workbench(front, front.save(tmp_path / "front", force=True), 1)
        server = uvicorn.Server(uvicorn.Config(application(bench, port, "key"), log_level="error", lifespan="off"))
        thread = Thread(target=server.run, args=([listener],))
        thread.start()
        page = visit(f"http://127.0.0.1:{port}/?token=key")
        running.append((page, bench, server, thread))
        return page

    yield start
    for page, bench, server, thread in running:
        page.goto("about:blank")
        bench.cancel()
        server.should_exit = True
        thread.join()


def finished(page):
    page.wait_for_selector("#search-status:not([data-kind=searching])")
    return page.inner_text("#search-status")


def lock(page, stands, to="reserve"):
    page.fill("#lock-stands", stands)
    page.select_option("#lock-to", to)
    page.click("#lock")


def keep(page, name):
    page.fill("#keep-name", name)
    page.dblclick("#keep")
    page.wait_for_selector(f"#kept b:text-is('{name}')")


def press(page, button, name):
    page.click(f"[aria-label='{button}: {name}']")


def test_a_locked_plan_has_one_penalty_and_its_locks_are_no_gain(live, triad, tmp_path):
    page = live(triad)
    lock(page, "stand_id\r\n" + "\r\n".join([*LOCKED, "9999"]) + "\r\n")
    assert "There is no stand 9999" in page.inner_text("#lock-note")
    assert cells(page, "locks")[1][:2] == ["Reserve", ", ".join(LOCKED)]
    assert finished(page).startswith("Search finished")
    summary, costs = page.inner_text("#lock-summary"), {row[0]: row[1:3] for row in cells(page, "lock-cost")}
    free, held = map(figure, costs["Net present value $"])
    assert "had the same time" in summary
    assert figure(re.search(r"They cost (\S+) \$", summary)[1]) == pytest.approx(free - held, abs=1.1)
    assert held == figure(tiles(page)["Net present value"])
    assert "Before the locks" in page.inner_text("#land-card")
    keep(page, "locked")
    press(page, "Save", "locked")
    page.wait_for_selector("#kept .saved")
    saved = zonation.load_result(next(tmp_path.glob("front/explore/1-*")))
    assert figure(page.inner_text("#penalty")) == close(saved.penalty)
    assert saved.penalty == triad.problem.evaluate(saved.plan).penalty == saved.problem.evaluate(saved.plan).penalty
    assert figure(tiles(page)["Carbon"]) == close(saved.outcomes["carbon"].mean())
    assert saved.problem.with_weights({"npv": 2}).evaluate(saved.plan).penalty == 2 * saved.penalty

    page.click("#methods [value=aims]")
    page.fill("[data-aim=reserve_area]", "400")
    page.fill("[data-aim=npv]", "9m")
    finished(page)
    assert re.search("does better on the aims|No better plan without them", page.inner_text("#lock-summary"))
    assert "penalty" not in page.inner_text("#locks-card")


def test_the_search_without_the_locks_has_as_much_time(triad, tmp_path, monkeypatch):
    bench, spent = Workbench(triad, triad.save(tmp_path), 1), {True: 0, False: 0}
    one_round = bench._round

    def counted(ticket, choice, start, seconds):
        spent[bool(choice.model.settings.locks)] += seconds
        return one_round(ticket, choice, start, seconds)

    monkeypatch.setattr(bench, "_round", counted)
    least = triad.to_dataframe()["carbon_sum"].median()
    replies = list(bench.search(Wanted(require=[f"carbon_sum>={least}"], locks=[{"stands": LOCKED, "to": "reserve"}])))
    assert replies[-1].done
    assert spent[True] == spent[False] > 0


def test_further_locks_ease_no_limit(tmp_path):
    old = '[indicators.old]\nof = "area"\nage = { min = 120 }\n[constraints.old]\nmin = 600\nwhen_possible = true\n'
    front = zonation.pareto(
        load_text(example_text("thesis") + old, tmp_path), "nsga2", seed=1, generations=1, population=4
    )
    oldest = front.problem.forest.ids[np.nanargmax(front.problem.forest.age)]
    choice = Workbench(front, front.save(tmp_path / "front"), 1)._choice(Wanted(locks=[{"stands": [oldest], "to": 1}]))
    assert choice.model.limits.target.tolist() == front.model.limits.target.tolist()
    assert min(front.model.limits.target) < 600


def test_a_loop_is_locked_to_a_regime_and_that_survives_a_reload(live, triad, tmp_path, monkeypatch):
    monkeypatch.setattr(workbench, "ROUNDS", (0.1, 0.2, 0.4, 0.6))  # these locks make the flows hard to keep
    page = live(triad)
    draw_loop(page, [(200, 40), (270, 40), (270, 110), (200, 110)])
    looped = page.input_value("#lock-stands").split(", ")
    page.select_option("#lock-to", "regime.extensive")
    page.click("#lock")
    page.wait_for_selector("#chosen")
    page.click("#pin-a")
    pins = page.inner_text("#pins")
    finished(page)
    reload(page)
    target, stands, _ = cells(page, "locks")[1]
    assert target == "The regime extensive"
    assert 3 < len(stands.split(", ")) <= len(looped)
    assert pins.startswith("A is plan") and page.inner_text("#pins").startswith("A is plan")
    assert page.inner_text("#warnings") == ""
    with page.expect_download() as download:
        page.click("#download")
    download.value.save_as(tmp_path / "mine.csv")
    plan = triad.problem.evaluate(tmp_path / "mine.csv").genes
    regimes = triad.model.schedules.regimes[triad.model.schedules.rows(plan)]
    assert set(regimes[np.isin(triad.problem.forest.ids, stands.split(", "))]) == {"extensive"}


def test_kept_plans_have_their_names_and_settings_and_no_claim_outlives_its_plan(live, weak):
    page = live(weak)
    assert "below the front’s best" in finished(page)
    keep(page, "First")
    first = page.inner_text("#tiles")
    set_weight(page, "reserve_value", 9e6)
    page.fill("[data-limit='npv.max']", "1.5m")
    lock(page, str(weak.problem.forest.ids[weak.model.schedules.forested][0]), "schedule.2")
    finished(page)
    keep(page, "Second")
    page.click("#keep")
    assert "kept already, as “Second”" in page.inner_text("#kept-note")
    assert page.locator("#kept tbody tr").count() == 2
    press(page, "A", "First")
    press(page, "B", "Second")
    assert cells(page, "compare")[0][1:3] == ["A: “First”", "B: “Second”"]
    assert "A breaks the limit “Net present value at most 1,500,000 $”" in page.inner_text("#compare-fault")

    press(page, "Show", "First")
    assert page.inner_text("#tiles").split("\n")[1:] == first.split("\n")[1:]
    assert "front" not in finished(page)
    assert page.input_value("[data-limit='npv.max']") == ""
    assert page.inner_text("#lock-summary").startswith("No stand is locked")
    for button in ("#back-to-earlier", "[aria-label='Show: First']", "[aria-label='Show: Second']"):
        page.click(button)
    assert float(box_for(page, "data-weight", "reserve_value").input_value()) == 9e6
    assert page.input_value("[data-limit='npv.max']") == "1500000"
    assert page.inner_text("#lock-summary").startswith("1 stand locked")


@pytest.mark.parametrize("seed", range(2))
def test_random_clicks_beside_a_search(live, weak, tmp_path, seed):
    page, rng = live(weak), np.random.default_rng(seed)
    forested = weak.problem.forest.ids[weak.model.schedules.forested]
    weights, locks, kept = {}, {}, {}
    for step in range(12):
        act = rng.integers(5)
        if act == 0:
            name = str(rng.choice(list(weak.problem.goals)))
            weights[name] = round(10 ** rng.uniform(0, 5), 2)
            set_weight(page, name, weights[name])
        elif act == 1:
            stand = str(rng.choice(forested))
            locks[stand] = int(rng.integers(1, 5))
            lock(page, stand, f"schedule.{locks[stand]}")
        elif act == 2 and kept:
            name = str(rng.choice(list(kept)))
            weights, locks = map(dict, kept[name])
            press(page, "Show", name)
        elif act == 3:
            page.press("#scatter", "ArrowLeft")
        else:
            kept[f"plan {step}"] = dict(weights), dict(locks)
            keep(page, f"plan {step}")
        status = finished(page)
        with page.expect_download() as download:
            page.click("#download")
        download.value.save_as(tmp_path / "mine.csv")
        problem = weak.problem.with_weights(weights)
        scored = problem.evaluate(tmp_path / "mine.csv")
        assert figure(page.inner_text("#penalty")) == close(scored.penalty)
        assert figure(tiles(page)["Net present value"]) == close(scored["npv"])
        places = [problem.forest.ids.tolist().index(stand) for stand in locks]
        assert scored.genes[places].tolist() == list(locks.values())
        assert ("front" in status) == next(iter(tiles(page))).startswith("Best of")
        if gain := re.search(r"(\S+)% below", status):
            own = weak.plans[(weak.plans[:, places] == list(locks.values())).all(axis=1)]
            assert figure(gain[1]) == pytest.approx(
                100 - 100 * scored.penalty / problem.evaluate(own).penalty.min(), abs=0.06
            )


def test_kept_plans_outlast_their_front(live, weak, tmp_path):
    folder = weak.save(tmp_path / "front")
    bench, plan = Workbench(weak, folder, 1), weak.plans[np.argmax(weak.to_dataframe()["adjacency"])]
    bench.keep(Keeping(name="Mine", genes=plan.tolist(), wanted=Wanted(weights={"npv": 7})))
    stricter = zonation.pareto(weak.problem, require="adjacency<=0", seed=1, generations=1, front_size=10)
    page = live(stricter)
    assert "breaks a rule that the problem now has" in page.inner_text("#kept")
    press(page, "Show", "Mine")
    assert figure(tiles(page)["Net present value"]) == close(weak.problem.evaluate(plan)["npv"])
    assert "No two neighbouring stands" in page.inner_text("#warnings")


def test_a_plan_kept_for_other_stands_is_listed_with_why_it_cannot_be_shown(weak, tmp_path):
    Workbench(weak, weak.save(tmp_path), 1).keep(Keeping(name="Mine", genes=weak.plans[0].tolist()))
    other = zonation.pareto(zonation.example(40), "nsga2", seed=1, generations=1, population=4)
    bench = Workbench(other, other.save(tmp_path, force=True), 1)
    (kept,) = bench.plans().kept
    assert (kept.name, kept.key) == ("Mine", None)
    assert kept.fault == "It has other stands."
    assert Workbench(weak, tmp_path, 1).plans().kept[0].key
    assert bench.forget("Mine").kept == []


def test_a_pinned_plan_outlasts_the_better_one_that_its_search_finds(weak, tmp_path, monkeypatch):
    monkeypatch.setattr(workbench, "ROUNDS", (0.001, 0.1, 0.2))
    bench = Workbench(weak, weak.save(tmp_path), 1)
    replies = bench.search(Wanted())
    (first,) = next(replies).plans
    bench.hold(Holding(genes=first.genes))
    assert any(reply.plans for reply in list(replies))
    assert first.key in [plan.key for plan in Workbench(weak, tmp_path, 1).plans().plans]
