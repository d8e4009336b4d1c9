"""Ten problems with hard limits: 30 s of `solve` beside five minutes of HiGHS, with quality against time for both."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import highspy
import numpy as np
import pandas as pd
from common import BLUE, Study
from tight_problems import CASES

import zonation

ORANGE = "#d55e00"


class Course(NamedTuple):
    best: pd.Series  # the outcome so far, by the second
    bound: float = np.nan


def by_highs(model: Path, limit: float) -> Course:
    """As a user would run an exported model: on its own, with its default settings but for the gap."""
    solver, found = highspy.Highs(), {}
    solver.silent()
    solver.readModel(str(model))
    solver.setOptionValue("time_limit", limit)
    solver.setOptionValue("mip_rel_gap", 1e-6)
    solver.cbMipImprovingSolution += lambda event: found.update(
        {event.data_out.running_time: event.data_out.objective_function_value}
    )
    solver.run()
    return Course(pd.Series(found, dtype=float), solver.getInfo().mip_dual_bound)


def by_solve(problem: zonation.Problem, limits: list[float]) -> Course:
    """A run for each time limit, since the annealer spreads its cooling over the time that it has."""
    (goal,) = problem.goals
    results = [zonation.solve(problem, seed=1, time_limit=limit) for limit in limits]
    reached = [result.outcomes[goal] if result.feasible else np.nan for result in results]
    return Course(pd.Series(reached, limits))


study = Study(__file__, __doc__)
limits, long_limit = study.size(([0.3, 1.0, 3.0, 10.0, 30.0], 300.0), ([0.3], 1.0))
own = [name for name, case in CASES.items() if isinstance(case.file, Path)]
left_out = study.size([], own[1:])  # one of our own is enough to see that it runs
loaded = {name: case.load(study) for name, case in CASES.items() if name not in left_out}
problems = {name: problem for name, problem in loaded.items() if problem is not None}
ours = {name: by_solve(problem, limits) for name, problem in problems.items()}
models = [study.folder / f"model_{place}.mps" for place in range(len(problems))]
for problem, model in zip(problems.values(), models, strict=True):
    with suppress(zonation.NoPlanError):
        zonation.exact(problem, "mip", time_limit=limits[-1] / 3, export=model)
with ThreadPoolExecutor(2) as pool:  # branch and bound keeps one core busy
    theirs = dict(zip(problems, pool.map(by_highs, models, [long_limit] * len(models)), strict=True))

table = pd.DataFrame(
    {
        "source": CASES[name].source,
        "stands": len(problem.forest),
        "solve": ours[name].best.iloc[-1],
        "HiGHS": theirs[name].best.max(),
        "bound": theirs[name].bound,
    }
    for name, problem in problems.items()
).set_axis(list(problems))
for name in ("HiGHS", "bound"):
    table[f"% below {name}"] = 100 * (1 - table["solve"] / table[name])
study.table("limits", table)
study.table("overall", table.filter(like="%").agg(["median", "max"]))
courses = {(name, by): found[name].best for name in problems for by, found in (("solve", ours), ("HiGHS", theirs))}
pd.concat(courses).to_csv(study.folder / "courses.csv")

figure, axes = study.figure(2, 5, 13, 5.6)
for ax, name in zip(axes.flat, problems, strict=False):
    short = {by: (100 * (1 - courses[name, by] / table.at[name, "bound"])).clip(0) for by in ("solve", "HiGHS")}
    short["HiGHS"][long_limit] = short["HiGHS"].min()
    ax.step(short["HiGHS"].index, short["HiGHS"], where="post", color=ORANGE, label="HiGHS, as it runs")
    ax.plot(short["solve"], "o-", color=BLUE, markersize=4, label="solve, with that time limit")
    ax.set_yscale("symlog", linthresh=0.1, linscale=0.5)
    ax.set(xscale="log", xlim=(0.2, 400), ylim=(-0.02, 100), title=name)
    ax.set_xticks([1, 10, 100], ["1", "10", "100"])
    ax.set_yticks([0, 0.1, 1, 10, 100], ["0", "0.1", "1", "10", "100"])
    ax.grid(alpha=0.3)
    ax.label_outer()
figure.supxlabel("Seconds")
figure.supylabel("% below the bound that HiGHS proves")
figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2, frameon=False)
study.save("limits", figure)
