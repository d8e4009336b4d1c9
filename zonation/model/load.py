"""From a problem file to a Problem."""

import re
from dataclasses import replace
from os import PathLike
from pathlib import Path

from zonation.errors import Faults, InputError
from zonation.files.problem_file import read_problem_file
from zonation.files.read import Reader
from zonation.files.spec import ProblemFile, ProblemSettings
from zonation.forest.read import read_forest
from zonation.model.choices import build_choices
from zonation.model.measures import name_outcomes
from zonation.model.problem import Problem

# A fault that starts with a setting's name lies in the problem file itself.
_SETTING = re.compile(r"(forest|products|yields|rules|locks|goals|constraints|economics)[.:][^/\\]*?[: ]|\w+: ")


def load(path: str | PathLike[str]) -> Problem:
    """Read a problem file and the data that it names. Raises InputError with every fault found."""
    path = Path(path)
    given = read_problem_file(path)
    try:
        return build_problem(given, path.parent)
    except InputError as error:
        files = (str(given.forest.stands), str(given.forest.adjacency))
        faults = [f"{path}, {f}" if _SETTING.match(f) and not f.startswith(files) else f for f in error.faults]
        raise InputError(*faults) from None


def build_problem(given: ProblemFile, folder: Path) -> Problem:
    settings = ProblemSettings(**{name: getattr(given, name) for name in ProblemSettings.model_fields})
    reader, faults = Reader(folder), Faults()
    volumes = [product.volume or [] for product in given.products.values()]
    wanted = [name for volume in volumes for name in ([volume] if isinstance(volume, str) else volume)]
    with faults.gather():
        name_outcomes(settings, {})
    with faults.gather():
        forest = read_forest(given.forest, reader, wanted, faults)
        reader = replace(reader, encoding=given.forest.encoding, decimal=given.forest.decimal)
        choices = build_choices(forest, settings, reader, faults)
    faults.stop()
    return Problem._of(forest, settings, choices, {}, ())
