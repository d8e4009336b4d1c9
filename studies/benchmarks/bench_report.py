"""How long a report takes to open and to answer, in headless Chromium: a large front's, and a very large plan's."""

from pathlib import Path

import pandas as pd
from browser import chromium_or_exit, opened
from common import Study

import zonation

# Milliseconds from each thing that a reader does to the next frame.
TIMING = """const times = { opening: [performance.now()] };
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const time = async (name, act) => {
    const began = performance.now();
    act();
    await frame();
    (times[name] ??= []).push(performance.now() - began);
  };
  const set = (selector, value, event) => {
    const control = document.querySelector(selector);
    control.value = value;
    control.dispatchEvent(new Event(event));
  };
  await frame();"""
CHOOSING = f"""async (limits) => {{
  {TIMING}
  for (let step = -15; step < 15; step++) await time("a weight", () => set("#slider-4", step / 5, "input"));
  for (const limit of limits) await time("a limit", () => set("[data-limit='npv.min']", limit, "input"));
  return times;
}}"""
LOOKING = f"""async () => {{
  {TIMING}
  const map = document.getElementById("map");
  const press = (key) => map.dispatchEvent(new KeyboardEvent("keydown", {{ key }}));
  map.scrollIntoView();
  for (const {{ value }} of [...document.getElementById("map-mode").options].reverse()) {{
    await time("colouring", () => set("#map-mode", value, "change"));
  }}
  for (let step = 0; step < 3; step++) await time("choosing a stand", () => press("n"));
  for (let step = 0; step < 6; step++) {{
    await time("zooming", () => press("+"));
    await time("panning", () => press("ArrowRight"));
  }}
  return times;
}}"""


def measure(name: str, folder: Path, script: str, given: object = None) -> None:
    report = folder / "report.html"
    rows = []
    for _ in range(study.size(5, 1)):
        with opened(chromium, report.as_uri()) as page:
            rows += [(act, one) for act, taken in page.evaluate(script, given).items() for one in taken]
    times = pd.DataFrame(rows, columns=["act", "ms"]).groupby("act", sort=False)["ms"]
    print(f"\n{name}: {report.stat().st_size / 1e6:.1f} MB")
    study.table(folder.name, times.agg(["median", "max"]))


study = Study(__file__, __doc__)
chromium = chromium_or_exit()
stands, plans, limit = study.size((5000, 500, 40), (100, 20, 1))
front = zonation.pareto(zonation.example(stands), seed=1, time_limit=limit, front_size=plans)
limits = [front.to_dataframe()["npv"].quantile(step / 40) for step in range(30)]
folder = front.save(study.folder / "front", force=True).resolve()
measure(f"{stands:,} stands and {len(front)} plans", folder, CHOOSING, limits)
stands, limit = study.size((93_000, 20), (100, 0.2))
plan = zonation.solve(zonation.example(stands), seed=1, time_limit=limit)
measure(f"{stands:,} stands", plan.save(study.folder / "plan", force=True).resolve(), LOOKING)
