"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ProblemFile = Annotated[Path, Argument(metavar="PROBLEM", help="A problem file, such as problem.toml.")]
Out = Annotated[Path, Option(metavar="DIR", help="The folder to write the result to.")]
Force = Annotated[bool, Option("--force", help="Replace what an earlier run wrote there.")]
Excel = Annotated[bool, Option("--excel", help="Write an Excel workbook too.")]
Seed = Annotated[int | None, Option(help="Makes the run repeatable. Without it, one is drawn and recorded.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Search for this long.")]
Workers = Annotated[int | None, Option(help="The cores to use. All of them by default.")]
Generations = Annotated[int | None, Option(help="Search for this many generations.")]
Population = Annotated[int | None, Option(help="The population's size, for evolutionary algorithms.")]
MutationRate = Annotated[float | None, Option(help="The chance that a gene is redrawn. The thesis has 0.005.")]
Resume = Annotated[bool, Option("--resume", help="Go on with a search that was stopped, from its folder's checkpoint.")]
Runs = Annotated[int, Option(help="Repeat the search this many times, with consecutive seeds.")]
Cluster = Annotated[str | None, Option(metavar="ADDRESS", help="Send the runs to this Dask scheduler.")]
PlanAlgorithm = Annotated[str, Option(metavar="NAME|FILE.py", help="anneal, ga (the thesis's), or a plug-in file.")]
Weights = Annotated[
    list[str] | None,
    Option("--weight", metavar="NAME=W", help="A goal's weight; NAME.under=W or NAME.over=W for one side. Repeatable."),
]
Operators = Annotated[
    str,
    Option(
        metavar="plain|forest", help="forest gives an evolutionary algorithm local search, and more. Far better plans."
    ),
]
Start = Annotated[
    list[Path] | None, Option(metavar="PLAN|DIR", help="Begin from this plan's table or result folder. Repeatable.")
]
Objectives = Annotated[
    list[str] | None,
    Option("--objectives", "--objective", metavar="A,B,...", help="Outcomes to trade off. By default, all goals."),
]
PerPeriod = Annotated[bool, Option("--per-period", help="One objective for each period of an outcome.")]
FrontFolder = Annotated[Path, Argument(metavar="DIR", help="A folder that `pareto` wrote.")]
PlanOut = Annotated[Path | None, Option(metavar="DIR", help="The folder to write the plan to.")]
Require = Annotated[list[str] | None, Option(metavar="LIMIT", help="Such as 'npv>=8e6', in quotes. Repeatable.")]
Functions = Annotated[
    Path | None,
    Option(metavar="FILE.py", help="Defines your own goals again, by their names. A folder never holds their code."),
]
ReplacementCost = Annotated[
    bool, Option("--replacement-cost", help="Then estimate what it would cost to do without each stand of the reserve.")
]
