"""From a problem file, or its settings, to a model."""

from dataclasses import replace
from pathlib import Path

from zonation.errors import Faults, InputError
from zonation.files.problem_file import read_problem_file
from zonation.files.reader import Reader
from zonation.files.spec import ProblemFile, ProblemSettings, as_list
from zonation.forest.forest import Forest, read_forest
from zonation.model.assemble import assemble, outcome_names, spelt_as_outcomes
from zonation.model.model import Model
from zonation.schedules.sources import make_schedules


def load_model(path: Path) -> Model:
    given = read_problem_file(path)
    try:
        return model_from_file(given, path.parent)
    except InputError as error:
        raise InputError(*(replace(fault, file=fault.file or str(path)) for fault in error.found)) from None


def model_from_file(given: ProblemFile, folder: Path) -> Model:
    settings = ProblemSettings(**{name: getattr(given, name) for name in ProblemSettings.model_fields})
    reader, faults, forest = Reader(folder), Faults(), None
    volumes = [product.volume or [] for product in given.products.values()]
    wanted = [name for volume in volumes for name in as_list(volume)]
    names: list[str] = []
    with faults.gather():
        names = outcome_names(settings)
        if given.marxan is None:  # whose features aren't known yet
            spelt_as_outcomes(settings, names)
    with faults.gather():
        if given.forest is not None:
            forest = read_forest(given.forest, reader, wanted, faults, need_area=given.grows_its_own)
            reader = replace(reader, encoding=given.forest.encoding, decimal=given.forest.decimal)
        forest, schedules, settings = make_schedules(forest, settings, reader, names, faults)
    faults.stop()
    assert forest is not None
    return assemble(forest, schedules, settings)


def model_from_settings(forest: Forest | None, settings: ProblemSettings) -> Model:
    """The user's forest is left as it was: notes go to a copy."""
    forest = None if forest is None else replace(forest, notes=list(forest.notes), age=forest.inventory_age)
    return assemble(*make_schedules(forest, settings, Reader(), outcome_names(settings), Faults()))
