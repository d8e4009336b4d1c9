"""`zonation explore`, as a process of the test's own, from a browser and by plain requests."""

import http.client
import json
import re
import socket
from contextlib import suppress
from urllib.parse import urlsplit

import numpy as np
import pytest
from awkward import AWKWARD_IDS, awkward_problem
from pages import draw_loop
from tiny_table import TinyTable

import zonation
from zonation.explore.messages import Keeping, Wanted
from zonation.explore.server import listen
from zonation.explore.workbench import Workbench

NAME = "../<img src=x onerror=alert(1)> & =co"
pytestmark = pytest.mark.no_figures


@pytest.fixture(scope="module")
def weak():
    return zonation.pareto(awkward_problem(), "nsga2", seed=1, generations=3, population=20)


@pytest.fixture
def folder(weak, tmp_path):
    return weak.save(tmp_path / "front")


@pytest.fixture
def explore(launch, folder):
    def start():
        process = launch("explore", folder, "--workers", 1)
        return process, re.search(r"http://\S+", process.stdout.readline())[0]

    return start


def send(address, path, body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", urlsplit(address).port, timeout=60)
    connection.request(
        "GET" if body is None else "POST", path, body, {k.replace("_", "-"): v for k, v in headers.items()}
    )
    return connection.getresponse()


def stop(process):
    process.press_ctrl_c()
    out, err = process.communicate(timeout=30)
    assert process.returncode == 0 and "Traceback" not in err
    assert "Stopped" in out


def test_only_the_page_itself_is_answered(explore):
    process, address = explore()
    key, own = f"?{urlsplit(address).query}", urlsplit(address).netloc
    assert send(address, f"/{key}").status == send(address, f"/plans{key}", "{}", Origin=f"http://{own}").status == 200
    for path, body in [
        ("/", None),
        ("/plans", "{}"),
        ("/search", "{}"),
        ("/hold", "{}"),
        ("/keep", "{}"),
        ("/save", "{}"),
    ]:
        refused = [send(address, path + token, body) for token in ("", "?token=", "?token=%C3%A9", key[:-1])]
        refused += [
            send(address, path + key, body, Host=host) for host in ("example.invalid", f"{own}.example.invalid")
        ]
        refused += [send(address, path + key, body, Origin=site) for site in ("http://example.invalid", "null")]
        assert {response.status for response in refused} == {403}
    assert send(address, f"/search{key}", "", Content_Length=str(10**9)).status == 413
    assert {send(address, path + key).status for path in ("/summary.json", "/../front/summary.json")} == {404}
    for body in ("[", '{"weights": {"npv": NaN}}', '{"require": ["x"]}', '{"locks": [{"stands": ["?"], "to": 1}]}'):
        assert send(address, f"/search{key}", body).status == 400
    stop(process)


def test_a_new_search_ends_the_last_and_ctrl_c_ends_all(explore):
    process, address = explore()
    path = f"/search?{urlsplit(address).query}"
    first = send(address, path, "{}")
    assert json.loads(first.readline())["plans"]
    second = send(address, path, json.dumps({"weights": {"adjacency": 1}}))
    assert b'"done": true' not in first.read()
    stop(process)
    assert b'"done": true' not in second.read()


def test_it_listens_on_the_loopback_address_and_names_a_port_in_use():
    with listen(0) as listener:
        assert (listener.family, listener.getsockname()[0]) == (socket.AF_INET, "127.0.0.1")
        with pytest.raises(zonation.InputError, match="--port"):
            listen(listener.getsockname()[1])


def test_a_plan_is_improved_locked_kept_and_saved_and_all_survives_a_restart(explore, visit, weak, folder):
    process, address = explore()
    page, stand = visit(address), AWKWARD_IDS[0]
    page.wait_for_selector("#search-status:has-text('below the front')")
    page.fill("#lock-stands", stand)
    page.select_option("#lock-to", index=2)
    gene = int(page.input_value("#lock-to").removeprefix("schedule."))
    page.click("#lock")
    page.wait_for_selector("#lock-cost:visible")
    page.fill("#keep-name", NAME)
    page.click("#keep")
    page.click("#kept button:text-is('Save')")
    page.wait_for_selector("#kept .saved:has-text('Saved')")
    row = page.inner_text("#kept")
    assert NAME in row and page.locator("img").count() == 0
    page.goto("about:blank")
    stop(process)

    (saved,) = folder.glob("explore/1-*")
    result = zonation.load_result(saved)
    assert result.plan[0] == gene
    assert f"{result.penalty:,.0f}" in row
    assert result.penalty == pytest.approx(weak.problem.evaluate(result.plan).penalty)
    assert zonation.solve(result.problem, seed=1, generations=1).plan[0] == gene
    assert [path.name for path in folder.parent.iterdir()] == ["front"]

    process, address = explore()
    page = visit(address)
    assert page.inner_text("#kept") == row
    assert int(page.inner_text("#chosen").split()[0]) > len(weak)
    box = page.locator("#map").bounding_box()
    right = box["width"] - 2
    bottom = box["height"] - 2
    draw_loop(page, [(2, 2), (right, 2), (right, bottom), (2, bottom)])
    assert page.inner_text("#lock-note").startswith(f"{weak.model.schedules.forested.sum()} stand")
    page.goto("about:blank")
    stop(process)


def test_a_server_that_dies_in_a_search_is_named_as_the_cause(explore, browser):
    process, address = explore()
    page = browser.new_page()  # the browser itself logs each failed request
    page.goto(address)
    page.wait_for_selector("#search-status:has-text('below the front')")
    process.kill()
    page.wait_for_selector("#search-status[data-kind=error]")
    assert page.inner_text("#search-status").startswith("The server has stopped")
    page.click("#keep")
    page.wait_for_selector("#kept-note:has-text('Start `zonation explore` again')")
    page.close()


def first_plan(workbench, **wanted):
    return next(workbench.search(Wanted(**wanted))).plans[0]


def test_a_search_keeps_locks_to_named_schedules_limits_and_aims(tmp_path):
    problem = TinyTable(1, [6] * 12, {"profit": {"maximize": 1}, "final_carbon": {"maximize": 60}}, {}).problem()
    front = zonation.pareto(problem, "nsga2", seed=1, generations=1, population=4)
    workbench, table = Workbench(front, front.save(tmp_path), 1), front.plan(1).to_dataframe().reset_index()
    lock, least = {"stands": table.stand_id[:3].tolist(), "schedule": "r2"}, front.to_dataframe().profit.min()
    plan = first_plan(workbench, locks=[lock], require=[f"profit>={least}"], aim={"final_carbon": 1e9})
    workbench.keep(Keeping(name="x", genes=plan.genes, wanted=Wanted(locks=[lock])))
    result = zonation.load_result(tmp_path / workbench.save("x").kept[0].saved)
    assert result.to_dataframe().schedule[:3].tolist() == ["r2"] * 3
    assert result.outcomes["profit"] >= least


def test_nothing_is_overwritten_or_written_through_a_link(weak, folder, tmp_path):
    workbench, genes = Workbench(weak, folder, 1), weak.plans[0].tolist()
    workbench.keep(Keeping(name="a", genes=genes))
    with pytest.raises(zonation.InputError, match="already kept"):
        workbench.keep(Keeping(name="a", genes=genes))
    with pytest.raises(zonation.InputError):
        workbench.keep(Keeping(name="b", genes=genes[1:]))
    assert workbench.save("a").kept[0].saved != workbench.save("a").kept[0].saved
    weak.save(folder, force=True)
    assert np.array_equal(Workbench(weak, folder, 1).shelf.kept("a").genes, genes)
    (folder / "explore").rename(tmp_path / "elsewhere")
    with suppress(OSError):
        (folder / "explore").symlink_to(tmp_path / "elsewhere")
    if not (folder / "explore").is_symlink():
        pytest.skip("this user may not make links")
    with pytest.raises(zonation.InputError, match="leads out"):
        Workbench(weak, folder, 1)


def test_a_damaged_plan_is_left_out_and_the_rest_open(weak, folder):
    workbench = Workbench(weak, folder, 1)
    for name in "ab":
        workbench.keep(Keeping(name=name, genes=weak.plans[0].tolist()))
    min(folder.glob("explore/plans-*/*.npz")).write_bytes(b"PK")
    with pytest.warns(UserWarning, match="left out"):
        assert [plan.name for plan in Workbench(weak, folder, 1).plans().kept] == ["b"]
