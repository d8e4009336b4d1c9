import gc
import os
import shutil
import signal
import subprocess
import sys
from functools import partial

import matplotlib
import pytest

import zonation
from zonation.advice.example_files import write_example
from zonation.cli.app import main
from zonation.report import figures
from zonation.report.figures import figure_writers
from zonation.report.page import page as report_page
from zonation.search.repeat import open_executor

matplotlib.use("Agg")
# Windows can't send Ctrl-C to a single process. There a command raises it in itself, once a file tells it to.
LISTENING = """import os, runpy, signal, sys, threading, time
def listen(sign=sys.argv.pop(1)):
    while not os.path.exists(sign):
        time.sleep(0.02)
    signal.raise_signal(signal.SIGINT)
threading.Thread(target=listen, daemon=True).start()
runpy.run_module("zonation", run_name="__main__")
"""
CHROMIUM = next(filter(None, map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser"))), None)
QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


def pytest_configure():
    # The workers inherit this. Each has a core, and BLAS's idle threads would spin on the others'.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # as the commands do


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """For the mark `no_figures`. A fixture would come too late for those that a module shares."""
    with pytest.MonkeyPatch.context() as patch:
        if item.get_closest_marker("no_figures"):
            patch.setattr(figures, "figure_writers", no_writers)
        return (yield)


def no_writers(answer):
    figure_writers(answer)  # a fault in choosing the figures fails a save, while one in drawing them is only a note
    return {}


@pytest.fixture(scope="session")
def small():
    return zonation.example(60, seed=2)


@pytest.fixture(scope="session")
def front(small):
    return zonation.pareto(small, seed=1, generations=8, front_size=150)


@pytest.fixture(scope="session")
def worker():
    """A `cluster` of one local process that tests share, as a new one takes seconds to import the libraries."""
    with open_executor(None, 1) as pool:
        yield pool


@pytest.fixture
def problem_file(tmp_path):
    write_example(tmp_path / "forest", 60, 2, False)
    return tmp_path / "forest" / "problem.toml"


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs a command in this process, in a scratch folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def run(*words, code=0):
        monkeypatch.setattr(sys, "argv", ["zonation", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        assert stop.value.code == code, printed.err
        return printed

    return run


@pytest.fixture
def launch(tmp_path):
    """Starts a command in a process of its own, which has a method `press_ctrl_c`."""
    started = []

    def start(*words):
        options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        if sys.platform == "win32":
            sign = tmp_path / f"ctrl-c-{len(started)}"
            process = subprocess.Popen([sys.executable, "-c", LISTENING, sign, *map(str, words)], **options)
            process.press_ctrl_c = sign.touch
        else:  # a test run in the background ignores Ctrl-C, and would pass that on
            options["preexec_fn"] = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
            process = subprocess.Popen([sys.executable, "-m", "zonation", *map(str, words)], **options)
            process.press_ctrl_c = partial(process.send_signal, signal.SIGINT)
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens the report of a folder or a result, or a live page. Any console message, error or other request fails."""
    page, trouble, allowed = browser.new_page(viewport={"width": 1366, "height": 900}), [], []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error.stack))
    page.on("request", lambda request: request.url.startswith(tuple(allowed)) or trouble.append(request.url))

    def open_page(place):
        if isinstance(place, zonation.Result | zonation.Front):  # a whole folder takes a second to draw
            text = report_page(place)
            (place := tmp_path / f"page-{len(allowed)}").mkdir()
            (place / "report.html").write_text(text, "utf-8")
        address = place if isinstance(place, str) else (place / "report.html").as_uri()
        allowed.append(address.partition("?")[0])
        page.goto(address)
        page.wait_for_selector("body[data-ready]", timeout=20_000)
        return page

    yield open_page
    page.close()
    assert not trouble
