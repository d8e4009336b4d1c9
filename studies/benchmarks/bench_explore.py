"""The live page in headless Chromium: the time to answer a slider, and the plan two seconds later against `solve`."""

import shutil
from io import StringIO

import numpy as np
import pandas as pd
from browser import chromium_or_exit, opened
from common import Study, exploring

import zonation

# The plans are read as a user would get them, from the page's download.
MOVE = """async ([slider, place]) => {
  const downloaded = () => new Promise((done) => {
    URL.createObjectURL = (file) => (done(file.text()), "#");
    HTMLAnchorElement.prototype.click = () => {};
    document.getElementById("download").click();
  });
  const control = document.getElementById(slider), began = performance.now();
  control.value = place;
  control.dispatchEvent(new Event("input"));
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const milliseconds = performance.now() - began, first = await downloaded();
  await new Promise((done) => setTimeout(done, 2000 - milliseconds));
  const boxes = [...document.querySelectorAll("input[type=text][data-weight]")];
  const weights = Object.fromEntries(boxes.map((box) => [box.dataset.weight, Number(box.value)]));
  return { milliseconds, weights, plans: [first, await downloaded()] };
}"""

study, chromium = Study(__file__, __doc__), chromium_or_exit()
count, front_seconds, solve_seconds = study.size((12, 20, 10), (1, 1, 0.2))
problem, rng = study.problem(), np.random.default_rng(2016)
shutil.rmtree(study.folder / "front", ignore_errors=True)  # with it go the plans that an earlier run found
folder = zonation.pareto(problem, seed=1, time_limit=front_seconds).save(study.folder / "front")
with exploring(folder) as address, opened(chromium, address) as page:
    sliders = [f"slider-{1 + move % (len(problem.goals) - 1)}" for move in range(count)]
    moves = [page.evaluate(MOVE, [slider, rng.uniform(-2, 1)]) for slider in sliders]

rows = []
for move in moves:
    weighed = problem.with_weights(move["weights"])
    dedicated = zonation.solve(weighed, seed=1, time_limit=solve_seconds).penalty
    plans = [pd.read_csv(StringIO(text), dtype=str) for text in move["plans"]]
    at_once, later = (100 * (weighed.evaluate(plan).penalty / dedicated - 1) for plan in plans)
    rows.append({"milliseconds": move["milliseconds"], "% over solve at once": at_once, "% over solve at 2 s": later})
table = pd.DataFrame(rows)
study.table("moves", pd.concat([table, table.agg(["median", "max"])]))
