"""The whole workflow on the built-in forest."""

from itertools import count
from pathlib import Path

from zonation.advice.example_files import write_example
from zonation.annealing.local_search import annealer_kernels
from zonation.api.problem import load
from zonation.api.solve import pareto, solve
from zonation.cli import show
from zonation.cli.searches import show_plan
from zonation.files.numbers import number
from zonation.files.shell_words import word
from zonation.forest.synthetic import STANDS
from zonation.kernels.compiling import compile_all
from zonation.report.folder import check_folder

SEED, FRONT_GENERATIONS, PLAN_GENERATIONS = 1, 16, 100
WEIGHTS = {"reserve_mst": 100}


def run_demo(folder: Path, force: bool) -> None:
    if folder.exists() and folder == Path("zonation-demo") and not force:  # a second demo leaves the first alone
        folder = next(path for n in count(2) if not (path := Path(f"zonation-demo-{n}")).exists())
    for name in ("ga", "plan", "front", "picked"):
        check_folder(folder / name, force)
    write_example(folder / "forest", STANDS, 0, force)
    problem = load(folder / "forest" / "problem.toml")
    show.say(f"1. A synthetic forest of {STANDS} stands, with the totals and goals of Kuloglu's thesis (2014).")
    compile_all([*problem.model.kernels(), *annealer_kernels(problem.model)])  # at once, to keep two cores busy
    with show.progress("The thesis's GA") as progress:
        thesis = solve(problem, "ga", seed=SEED, progress=progress)
    thesis.save(folder / "ga", force=force)
    show.say(f"2. The thesis's genetic algorithm reaches a penalty of {number(thesis.penalty)}.")
    with show.progress("Annealing") as progress:
        best = solve(problem, seed=SEED, generations=PLAN_GENERATIONS, progress=progress)
    best.save(folder / "plan", force=force)
    show.say("3. Annealing, for the same weights:")
    show_plan(best)
    with show.progress("Trade-offs") as progress:
        front = pareto(problem, seed=SEED, generations=FRONT_GENERATIONS, front_size=500, progress=progress)
    front.save(folder / "front", force=force)
    picked = front.pick(WEIGHTS)
    picked.save(folder / "picked", force=force)
    npv, tree = (number(picked.outcomes[name]) for name in ("npv", "reserve_mst"))
    show.say(
        f"4. A front of {len(front):,} plans, so that weights can be chosen afterwards.",
        f"5. With a tenth of the weight on a compact reserve, it offers an NPV of {npv} and a tree of {tree} m.",
        "",
        f"Open {folder / 'front' / 'report.html'} in a browser, and move the sliders.",
        f"Or try: zonation pick {word(folder / 'front')} --weight reserve_value=1e6",
    )
