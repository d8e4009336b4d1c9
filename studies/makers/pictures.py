"""The manual's pictures of the report, from the tutorials' own commands. `--out docs` replaces those in the manual."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from PIL import Image
from playwright.sync_api import Page, sync_playwright

sys.path.append(str(Path(__file__).resolve().parents[1] / "benchmarks"))

from browser import chromium_or_exit
from common import ROOT, Study, exploring

COMMAND = [sys.executable, "-m", "zonation"]
SUPPLY = "solve problems/timber_supply.toml --out supply --seed 1 --time-limit 10"
DESIGN = "solve problems/reserve_design.toml --out design --seed 1 --time-limit 10"
ROADS = "solve problems/roads.toml --out with-roads --seed 1 --time-limit 10"
WHAT_IF = "scenarios problems/what_if.toml --out what-if --seed 1 --time-limit 3"
BLOCK = re.compile(r"^```(sh|toml)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def follow(tutorial: str, folder: Path) -> None:
    for language, text in BLOCK.findall((ROOT / "docs" / tutorial).read_text("utf-8")):
        if language == "toml":
            (folder / text.split()[1]).write_text(text, "utf-8")
        for line in text.splitlines() if language == "sh" else ():
            subprocess.run([*COMMAND, *shlex.split(line)[1:]], cwd=folder, check=True, capture_output=True)


def visit(page: Page, place: Path | str) -> None:
    page.goto(place if isinstance(place, str) else (place / "report.html").as_uri())
    page.wait_for_selector("body[data-ready]")


def picture(page: Page, name: str, first: str, last: str) -> None:
    """From the top of one element to the foot of another."""
    page.mouse.move(0, 0)
    page.evaluate("document.activeElement.blur(), scrollTo(0, 0)")
    top, foot = (page.locator(one).evaluate("one => one.getBoundingClientRect().toJSON()") for one in (first, last))
    clip: Any = {"x": 0, "y": top["top"] - 6, "width": WIDTH, "height": foot["bottom"] - top["top"] + 12}
    path = study.given.out / f"{name}.png"
    page.screenshot(path=path, clip=clip, full_page=True)
    Image.open(path).quantize(256).save(path, optimize=True)


WIDTH, study = 1280, Study(__file__, __doc__)
study.folder.rmdir()
with TemporaryDirectory() as scratch, sync_playwright() as playwright:
    work = Path(scratch)
    shutil.copytree(ROOT / "problems", work / "problems")
    follow("your-forest.md", work)
    follow("your-table.md", work)
    for command in (SUPPLY, DESIGN, ROADS, WHAT_IF, "demo"):
        subprocess.run([*COMMAND, *command.split()], cwd=work, check=True, capture_output=True)
    browser = playwright.chromium.launch(executable_path=chromium_or_exit())
    page = browser.new_page(viewport={"width": WIDTH, "height": 900})

    visit(page, work / "plan")
    page.fill("#time", "2")
    page.locator("#work button").first.click()
    picture(page, "plan", "header", "#map-card")
    picture(page, "periods", "#volumes-card", "#periods-card")
    visit(page, work / "supply")
    picture(page, "groups", "#groups-card", "#groups-card")
    picture(page, "client", "header", "#map-card")
    visit(page, work / "design")
    picture(page, "reserve", "#tiles", "#patches-card")
    visit(page, work / "with-roads")
    page.fill("#time", "2")
    picture(page, "roads", "#map-card", "#deliveries-card")
    page.goto((work / "what-if" / "report.html").as_uri())
    picture(page, "scenarios", "h1", "table >> nth=1")
    visit(page, work / "front")
    page.fill("[data-limit='reserve_value.min']", "450")
    picture(page, "front", "header", "#map-card")
    visit(page, work / "decades")
    page.select_option("#map-mode", "schedules")
    picture(page, "schedules", "header", "#periods-card")
    visit(page, work / "zonation-demo" / "front")
    picture(page, "report", "header", "#parallel")
    with exploring(work / "zonation-demo" / "front") as address:
        visit(page, address)
        page.fill("#keep-name", "No locks")
        page.click("#keep")
        box = page.locator("#map").bounding_box()
        page.mouse.move(box["x"] + 150, box["y"] + 220)
        page.mouse.down()
        for right, down in [(230, 220), (230, 300), (150, 300)]:
            page.mouse.move(box["x"] + right, box["y"] + down, steps=3)
        page.mouse.up()
        page.click("#lock")
        page.wait_for_selector("#search-status[data-kind=done]")
        page.fill("#keep-name", "With locks")
        page.click("#keep")
        page.wait_for_selector("#kept :text('With locks')")
        picture(page, "explore", "header", "#kept")
