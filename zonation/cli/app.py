"""The commands and their arguments. Each imports its work when it runs, so that --help is quick."""

import atexit
import gc
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from zonation.cli import options as o
from zonation.cli.exit_codes import BAD_INPUT, NO_PLAN
from zonation.errors import InputError, NoPlanError, Note
from zonation.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)


def _version(asked: bool) -> None:
    if asked:
        print(f"zonation {__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"]})
def about(version: Annotated[bool, Option("--version", callback=_version, help="Show the version.")] = False) -> None:
    """Decide, for each stand of a forest, its schedule: when to harvest it, or to keep it as reserve.

    Try `zonation demo`. For your own forest: init, check, then solve, or pareto and then pick, ask or explore.
    """


@app.command()
def demo(out: o.Out = Path("zonation-demo"), force: o.Force = False) -> None:
    """Run the whole workflow on the built-in, synthetic forest."""
    from zonation.cli.demo import run_demo

    run_demo(out, force)


@app.command()
def example(
    folder: Annotated[Path, Argument(metavar="DIR")],
    stands: Annotated[int, Option(help="How many stands. The default matches the thesis's totals.")] = 287,
    seed: Annotated[int, Option(min=0, help="Each seed gives another forest.")] = 0,
    force: o.Force = False,
) -> None:
    """Write a synthetic forest and its problem.toml."""
    from zonation.cli import starting

    starting.example(folder, stands, seed, force)


@app.command()
def init(
    stands: Annotated[
        list[Path],
        Argument(metavar="STANDS", help="A GIS layer, a table of stands, a simulator's files, or Marxan's input.dat."),
    ],
    out: Annotated[Path, Option(metavar="FILE", help="The problem file to write.")] = Path("problem.toml"),
    layer: Annotated[str | None, Option("--layer", "--sheet", help="Where the file has several.")] = None,
    adjacency: Annotated[Path | None, Option(metavar="FILE", help="A table of neighbours.")] = None,
    volume: Annotated[list[str] | None, Option(metavar="COLUMN", help="A column of volumes. Repeatable.")] = None,
    curves: Annotated[Path | None, Option(metavar="FILE", help="A table of yield curves.")] = None,
    roads: Annotated[Path | None, Option(metavar="FILE", help="A layer of roads, or a table of segments.")] = None,
    periods: Annotated[int | None, Option(min=1, help="4 by default, or one for each volume column.")] = None,
    period_years: Annotated[
        float | None, Option(min=0.01, max=1000, help="The length of a period; 5 by default.")
    ] = None,
    encoding: Annotated[str | None, Option(help="The files' text encoding, such as cp1250.")] = None,
    decimal: Annotated[str | None, Option(metavar=".|,", help="The files' decimal mark.")] = None,
    force: o.Force = False,
) -> None:
    """Look at an inventory, a simulator's table or a Marxan project, and write a problem file for it."""
    from zonation.advice.given import Inventory
    from zonation.cli import starting

    path = out if out.suffix and not out.is_dir() else out / "problem.toml"
    given = Inventory(
        stands=stands[0],
        more=stands[1:],
        folder=path.parent,
        part=layer,
        adjacency=adjacency,
        curves=curves,
        roads=roads,
        periods=periods,
        period_years=period_years,
        encoding=encoding,
        decimal=decimal,
        volumes=volume or [],
    )
    starting.init(given, path, force)


@app.command()
def check(problem: o.ProblemFile) -> None:
    """Say what was read, and what is wrong or out of reach."""
    from zonation.cli import inputs

    inputs.check(problem)


@app.command()
def evaluate(
    problem: o.ProblemFile,
    plan: Annotated[Path, Argument(metavar="PLAN", help="A table with stand_id, and schedule or period.")],
    as_json: Annotated[bool, Option("--json", help="Print the penalty and outcomes as JSON.")] = False,
    weight: o.Weights = None,
    replacement_cost: o.ReplacementCost = False,
    draws: Annotated[
        int | None, Option(help="Also score it on this many fresh draws from the problem's [draws].")
    ] = None,
    seed: Annotated[int | None, Option(help="For those draws. By default, the one after the problem's own.")] = None,
    out: o.PlanOut = None,
    force: o.Force = False,
    excel: o.Excel = False,
) -> None:
    """Score any plan. With --out, write its report and the rest of a result folder."""
    from zonation.cli import inputs, scoring

    if replacement_cost and out is None:
        raise InputError("--replacement-cost: needs a folder to write to. Add --out.")
    drawing = {"draws": draws, "seed": seed}
    scoring.evaluate(inputs.read_problem(problem, weight), plan, as_json, out, force, excel, replacement_cost, drawing)


@app.command()
def solve(
    problem: o.ProblemFile,
    out: o.Out,
    algorithm: o.PlanAlgorithm = "anneal",
    weight: o.Weights = None,
    seed: o.Seed = None,
    time_limit: o.TimeLimit = None,
    workers: o.Workers = None,
    generations: o.Generations = None,
    population: o.Population = None,
    mutation_rate: o.MutationRate = None,
    operators: o.Operators = "plain",
    start: o.Start = None,
    require: o.Require = None,
    runs: o.Runs = 1,
    cluster: o.Cluster = None,
    bound: Annotated[bool, Option("--bound", help="Then prove a lower bound on the penalty.")] = False,
    bound_time_limit: Annotated[float, Option(metavar="SECONDS", help="The time for that proof.")] = 20,
    replacement_cost: o.ReplacementCost = False,
    resume: o.Resume = False,
    force: o.Force = False,
    excel: o.Excel = False,
) -> None:
    """Find one plan for the problem's weights."""
    from zonation.cli import inputs, searches

    place = searches.Place(folder=out, force=force, excel=excel, resume=resume)
    budget = {
        "time_limit": time_limit,
        "generations": generations,
        "workers": workers,
        "runs": runs,
        "cluster": cluster,
    }
    tuning: dict[str, Any] = {
        "algorithm": algorithm,
        "seed": seed,
        "population": population,
        "mutation_rate": mutation_rate,
    }
    tuning |= {"operators": operators, "start": start, "require": require or []}
    bound_seconds = bound_time_limit if bound else None
    searches.solve(inputs.read_problem(problem, weight), place, budget | tuning, bound_seconds, replacement_cost)


@app.command()
def pareto(
    problem: o.ProblemFile,
    out: o.Out,
    algorithm: Annotated[
        str | None,
        Option(
            metavar="NAME|FILE.py", help="memetic (default), seeds, nsga2, nsga3, sms-emoa, moead, spea2 or a plug-in."
        ),
    ] = None,
    plain: Annotated[bool, Option("--plain", help="Textbook NSGA-II: the same as --algorithm nsga2.")] = False,
    objectives: o.Objectives = None,
    per_period: o.PerPeriod = False,
    front_size: Annotated[int | None, Option(help="The most plans to keep.")] = None,
    seed: o.Seed = None,
    time_limit: o.TimeLimit = None,
    workers: o.Workers = None,
    generations: o.Generations = None,
    population: o.Population = None,
    mutation_rate: o.MutationRate = None,
    operators: o.Operators = "plain",
    start: o.Start = None,
    require: o.Require = None,
    resume: o.Resume = False,
    force: o.Force = False,
    excel: o.Excel = False,
) -> None:
    """Find a front of trade-offs, to choose from afterwards."""
    from zonation.cli import inputs, searches

    if plain and algorithm not in (None, "nsga2"):
        raise InputError("--plain means --algorithm nsga2. Give one or the other.")
    place = searches.Place(folder=out, force=force, excel=excel, resume=resume)
    budget = {"time_limit": time_limit, "generations": generations, "workers": workers, "front_size": front_size}
    tuning: dict[str, Any] = {
        "seed": seed,
        "population": population,
        "mutation_rate": mutation_rate,
        "per_period": per_period,
    }
    tuning |= {"operators": operators, "start": start, "require": require or []}
    chosen = {"algorithm": "nsga2" if plain else algorithm or "memetic", "objectives": inputs.listed(objectives)}
    searches.pareto(inputs.read_problem(problem), place, budget | tuning | chosen)


@app.command()
def pick(
    folder: o.FrontFolder,
    out: o.PlanOut = None,
    weight: o.Weights = None,
    require: o.Require = None,
    aim: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="A value to reach, in place of weights. Repeatable.")
    ] = None,
    plan: Annotated[int | None, Option(metavar="ID", help="Take this plan, rather than the best.")] = None,
    refine: Annotated[bool, Option("--refine", help="Search on from the plan, for these weights or aims.")] = False,
    functions: o.Functions = None,
    seed: Annotated[int | None, Option(help="For --refine. By default, the front's.")] = None,
    time_limit: o.TimeLimit = None,
    workers: o.Workers = None,
    force: o.Force = False,
    excel: o.Excel = False,
) -> None:
    """Choose a plan from a front, by weights, limits or aims."""
    from zonation.cli import choosing, inputs, searches

    wanted = {"weights": inputs.read_named(weight), "aim": inputs.read_named(aim, "--aim", "npv=9e6")}
    refining = {"refine": refine, "seed": seed, "time_limit": time_limit, "workers": workers}
    place = searches.place_if_any(out, force, excel)
    choosing.pick(
        choosing.open_front(folder, place, functions), place, wanted | {"require": require or []}, plan, refining
    )


@app.command()
def ask(
    folder: o.FrontFolder,
    out: o.PlanOut = None,
    questions: Annotated[int, Option(help="The most questions to ask.")] = 12,
    require: o.Require = None,
    force: o.Force = False,
    excel: o.Excel = False,
) -> None:
    """Choose a plan from a front by saying which of two is better."""
    from zonation.cli import choosing, searches

    choosing.ask(folder, searches.place_if_any(out, force, excel), questions, require or [])


@app.command()
def explore(
    folder: o.FrontFolder,
    port: Annotated[int, Option(min=0, max=65535, help="On this computer. By default, any free one.")] = 0,
    functions: o.Functions = None,
    workers: o.Workers = None,
) -> None:
    """Serve a front's page with the search behind it, to improve plans, lock stands and keep what you like."""
    from zonation.cli import choosing

    choosing.explore(folder, port, workers, functions)


@app.command()
def exact(
    problem: o.ProblemFile,
    out: o.Out,
    model: Annotated[str, Option(metavar="lp|mip|goal", help="The LP, the MIP or the goal program.")] = "lp",
    flow: Annotated[
        str | None,
        Option(
            metavar="even|sequential|non-declining|none",
            help="Of the products. The thesis has even for lp, sequential for mip.",
        ),
    ] = None,
    tolerance: Annotated[
        float | None, Option(help="How far periods may differ: 0 if even, 0.05 if sequential.")
    ] = None,
    adjacency: Annotated[
        str | None, Option(metavar="off|pairwise|printed", help="By default: off for lp. printed is Eq. 2.15.")
    ] = None,
    gap: Annotated[float, Option(help="Stop within this relative gap.")] = 1e-4,
    time_limit: o.TimeLimit = 60,
    export: Annotated[Path | None, Option(metavar="FILE", help="Write the model as .mps or .lp.")] = None,
    weight: o.Weights = None,
    seed: Annotated[int, Option(help="For the solver and its first plan.")] = 0,
    workers: o.Workers = None,
    force: o.Force = False,
    excel: o.Excel = False,
) -> None:
    """Solve an exact model, with HiGHS."""
    from zonation.cli import inputs, searches

    place = searches.Place(folder=out, force=force, excel=excel)
    rules = {"model": model, "flow": flow, "tolerance": tolerance, "adjacency": adjacency, "export": export}
    budget = {"gap": gap, "time_limit": time_limit, "seed": seed, "workers": workers}
    searches.exact(inputs.read_problem(problem, weight), place, rules | budget)


@app.command()
def sweep(
    problem: o.ProblemFile,
    goal: Annotated[list[str], Option(metavar="NAME", help="The goal to weigh. Repeat it to move several together.")],
    weights: Annotated[list[str], Option(metavar="W,W,...", help="The weights to try, such as 1,10,100.")],
    out: Annotated[Path | None, Option(metavar="FILE", help="A CSV file for the whole table.")] = None,
    algorithm: o.PlanAlgorithm = "anneal",
    seed: o.Seed = None,
    time_limit: o.TimeLimit = None,
    workers: o.Workers = None,
    generations: o.Generations = None,
    runs: o.Runs = 1,
    cluster: o.Cluster = None,
    force: o.Force = False,
) -> None:
    """Solve once for each of several weights of one goal."""
    from zonation.cli import inputs, searches

    budget = {
        "time_limit": time_limit,
        "generations": generations,
        "workers": workers,
        "runs": runs,
        "cluster": cluster,
    }
    settings = budget | {"algorithm": algorithm, "seed": seed}
    searches.sweep(inputs.read_problem(problem), inputs.listed(goal), inputs.listed(weights), out, force, settings)


@app.command()
def scenarios(
    problem: o.ProblemFile,
    out: o.Out,
    rule_costs: Annotated[
        bool, Option("--rule-costs", help="Add a scenario for each limit, lock and rule, in which it is dropped.")
    ] = False,
    algorithm: o.PlanAlgorithm = "anneal",
    weight: o.Weights = None,
    seed: o.Seed = None,
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="For each search.")] = None,
    workers: o.Workers = None,
    generations: o.Generations = None,
    operators: o.Operators = "plain",
    start: o.Start = None,
    cluster: o.Cluster = None,
    resume: o.Resume = False,
    force: o.Force = False,
    excel: o.Excel = False,
) -> None:
    """Solve each scenario, and score every plan in every scenario."""
    from zonation.cli import inputs, looking_ahead, searches

    place = searches.Place(folder=out, force=force, excel=excel, resume=resume)
    budget = {"time_limit": time_limit, "generations": generations, "workers": workers, "cluster": cluster}
    tuning = {"algorithm": algorithm, "seed": seed, "operators": operators, "start": start, "rule_costs": rule_costs}
    looking_ahead.scenarios(inputs.read_problem(problem, weight), place, budget | tuning)


@app.command()
def advance(
    result: Annotated[Path, Argument(metavar="RESULT", help="The folder of one plan.")],
    years: Annotated[int, Option(help="How many years have passed since that plan's start.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the new inventory and its problem.toml.")],
    events: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table of stand_id, year and action: cut, thinned, burnt or postponed."),
    ] = None,
    periods: Annotated[int | None, Option(help="The new horizon. By default, it ends when the old one does.")] = None,
    inputs: Annotated[
        Path | None, Option(metavar="DIR", help="For a result of an earlier release: the folder of its problem file.")
    ] = None,
    force: o.Force = False,
) -> None:
    """Grow the forest on under a plan, and write next year's problem with that plan as its baseline."""
    from zonation.cli import looking_ahead

    looking_ahead.advance(result, years, out, {"events": events, "periods": periods, "inputs": inputs, "force": force})


@app.command()
def compare(
    algorithm: Annotated[
        list[str],
        Option(
            metavar="NAME|FILE.py",
            help="As for solve or pareto. NAME+forest has forest operators, and NAME:mutation_rate=0.01 or "
            "NAME:population=50,label=small sets options. Repeatable.",
        ),
    ],
    problems: Annotated[list[Path] | None, Argument(metavar="[PROBLEM]...", help="One problem file or more.")] = None,
    suite: Annotated[
        list[str] | None, Option(metavar="NAME,...|all", help="Compare on these instances of the suite too.")
    ] = None,
    out: o.Out = Path("comparison"),
    runs: Annotated[int, Option(help="The runs of each algorithm, with consecutive seeds.")] = 10,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For each run. 3, with no other budget.")
    ] = None,
    evaluations: Annotated[int | None, Option(help="For each run. A move of the local search counts as one.")] = None,
    generations: o.Generations = None,
    operators: o.Operators = "plain",
    mode: Annotated[str | None, Option(metavar="weighted|pareto", help="For plug-ins that could do either.")] = None,
    objectives: o.Objectives = None,
    per_period: o.PerPeriod = False,
    target: Annotated[
        float | None,
        Option(metavar="GAP", help="The gap to the best known plan to reach. By default 0.01, or 1%."),
    ] = None,
    start: o.Start = None,
    weight: o.Weights = None,
    seed: o.Seed = None,
    workers: o.Workers = None,
    cluster: o.Cluster = None,
    resume: o.Resume = False,
    force: o.Force = False,
) -> None:
    """Compare algorithms over the same seeds, with the same budget, on one problem or on several."""
    from zonation.cli import inputs, searches, standard

    place = searches.Place(folder=out, force=force, excel=False, resume=resume)
    budget = {"runs": runs, "time_limit": time_limit, "evaluations": evaluations, "generations": generations}
    chosen = {"algorithms": algorithm, "operators": operators, "start": start, "mode": mode}
    criteria = {"objectives": inputs.listed(objectives), "per_period": per_period, "target": target}
    running = {"seed": seed, "workers": workers, "cluster": cluster}
    compared = standard.problems_to_compare(problems or [], inputs.listed(suite), weight)
    searches.compare(compared, place, budget | chosen | criteria | running)


@app.command()
def suite(
    names: Annotated[list[str] | None, Argument(metavar="[NAME]...", help="Instances. By default, all.")] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write them to this folder, as plain files.")] = None,
    force: o.Force = False,
) -> None:
    """List the standard instances, or write them out for other software."""
    from zonation.cli import inputs, standard

    standard.list_or_write(inputs.listed(names), out, force)


def _show_warning(as_usual: Callable[..., None], message: Any, category: type[Warning], *place: Any) -> None:
    if issubclass(category, Note):
        from zonation.cli.show import note

        note(f"Note: {message}")
    else:
        as_usual(message, category, *place)


def main() -> None:
    gc.set_threshold(100_000)  # reading and drawing a large forest make millions of small objects, and no cycles
    atexit.register(gc.freeze)  # or Python would spend its last half second looking for cycles
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console's code page may lack a stand's letters
    try:
        with warnings.catch_warnings():
            warnings.showwarning = partial(_show_warning, warnings.showwarning)
            app(prog_name="zonation")
    except (InputError, NoPlanError) as error:
        from zonation.cli.show import printable

        print(printable(f"Error: {error}"), file=sys.stderr)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else NO_PLAN)
    except MemoryError:
        print("Error: out of memory. Use a smaller forest, population or front.", file=sys.stderr)
        sys.exit(BAD_INPUT)
