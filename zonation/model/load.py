"""From a problem file, or its settings, to a model."""

from dataclasses import replace
from pathlib import Path

from zonation.errors import InputError
from zonation.files.problem_file import read_problem_file
from zonation.files.reader import Reader
from zonation.files.spec import ProblemFile, ProblemSettings
from zonation.forest.forest import Forest
from zonation.model.assemble import assemble
from zonation.model.draws import check_draws
from zonation.model.futures import with_futures
from zonation.model.model import Model
from zonation.model.origin import Origin
from zonation.model.variants import Variant, check_scenarios, count_futures, make_variant


def load_model(path: Path) -> Model:
    given = read_problem_file(path)
    try:
        return model_from_file(given, path.parent)
    except InputError as error:
        raise InputError(*(replace(fault, file=fault.file or str(path)) for fault in error.found)) from None


def model_from_file(given: ProblemFile, folder: Path) -> Model:
    return model_from_settings(None, given, folder)


def model_from_settings(forest: Forest | None, settings: ProblemSettings, folder: Path = Path()) -> Model:
    """The user's forest is left as it was."""
    check_scenarios(settings)
    if settings.draws:
        check_draws(settings, settings.draws)
    reader = Reader(folder, kept={} if settings.scenarios or settings.draws else None)
    base = make_variant(settings, forest, reader)
    base.forest.notes += _idle_keys(base)
    return model_of_variant(base, reader)


def _idle_keys(base: Variant) -> list[str]:
    settings = base.settings
    asking = [name for name, one in settings.indicators.items() if one.over]
    if asking and count_futures(base) == 1:
        advice = "Add [scenarios] or [draws], or name a simulator's in schedules.columns.scenario."
        return [f"indicators.{asking[0]}.over plays no part, as there is one scenario. {advice}"]
    return ["[draws] plays no part in the search, as no indicator has an `over`."] * bool(settings.draws and not asking)


def model_of_variant(variant: Variant, reader: Reader) -> Model:
    model = assemble(variant.forest, with_futures(variant, reader), variant.settings)
    origin = Origin(
        stated=variant.stated,
        assembled=model.settings,
        folder=str(reader.folder.absolute()),
        forest=variant.read,
        simulated={one.name: one.probability for one in variant.table.simulated},
    )
    return replace(model, origin=origin)
