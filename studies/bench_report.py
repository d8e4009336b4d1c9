"""The size of a large front's report, and the time from a slider's move to the next frame, in headless Chromium."""

import shutil
import sys

import pandas as pd
from common import Study
from playwright.sync_api import sync_playwright

import zonation

MOVES = """async ([selector, values]) => {
  const control = document.querySelector(selector), times = [];
  for (const value of values) {
    const began = performance.now();
    control.value = value;
    control.dispatchEvent(new Event("input"));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    times.push(performance.now() - began);
  }
  return times;
}"""

study = Study(__file__, __doc__)
if not (chromium := shutil.which("chromium")):
    print("There is no chromium to measure in.")
    sys.exit()
stands, plans, limit = study.size((5000, 500, 40), (100, 20, 1))
front = zonation.pareto(zonation.example(stands), seed=1, time_limit=limit, front_size=plans)
page_file = front.save(study.folder / "front", force=True).resolve() / "report.html"
npv = front.to_dataframe()["npv"]
controls = {
    "a weight": ("#slider-4", [step / 5 for step in range(-15, 15)]),
    "a limit": ("[data-limit='npv.min']", [npv.quantile(step / 40) for step in range(30)]),
}
with sync_playwright() as playwright:
    page = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 1440, "height": 900})
    page.goto(page_file.as_uri())
    page.wait_for_selector("body[data-ready]")
    times = pd.DataFrame({name: page.evaluate(MOVES, control) for name, control in controls.items()})
print(f"{stands:,} stands and {len(front)} plans: {page_file.stat().st_size / 1e6:.1f} MB")
study.table("milliseconds", times.agg(["median", "max"]))
