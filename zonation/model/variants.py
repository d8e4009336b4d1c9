"""A problem's scenarios, each as settings of its own and the table of schedules that they give."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from zonation.errors import Faults, InputError, setting_error, some
from zonation.files.changes import changed_settings, dotted, in_scenario
from zonation.files.problem_file import refuse_unnamed_files
from zonation.files.reader import Reader
from zonation.files.spec import ProblemFile, ProblemSettings, as_list, key_as_spelt
from zonation.files.table import fold
from zonation.forest.forest import Forest, read_forest
from zonation.limits import MAX_SCENARIOS
from zonation.model.assemble import outcome_names, spelt_as_outcomes
from zonation.model.draws import drawn_changes
from zonation.schedules.schedule_table import ScheduleTable
from zonation.schedules.sources import make_schedules

BASE = "base"
ROUNDED = 1e-9  # by which probabilities may pass 1
_OF_THE_SEARCH = ("goals", "constraints", "report")  # these tables change no amount


@dataclass(frozen=True, kw_only=True)
class Variant:
    """All that it takes to assemble a model, and the forest as it was read."""

    stated: ProblemSettings
    read: Forest | None
    forest: Forest
    table: ScheduleTable
    settings: ProblemSettings


def make_variant(stated: ProblemSettings, forest: Forest | None, reader: Reader) -> Variant:
    """Without a `forest`, a problem file's own is read. A given one is left as it was: notes go to a copy."""
    settings = ProblemSettings(**{name: getattr(stated, name) for name in ProblemSettings.model_fields})
    layer = stated.forest if isinstance(stated, ProblemFile) else None
    wanted = [name for product in stated.products.values() for name in as_list(product.volume or [])]
    faults = Faults()
    names: list[str] = []
    with faults.gather():
        names = outcome_names(settings)
        if stated.marxan is None and isinstance(stated, ProblemFile):  # Marxan's features aren't known yet
            spelt_as_outcomes(settings, names)
    if not isinstance(stated, ProblemFile):
        faults.stop()
    with faults.gather():
        if layer is not None:
            if forest is None:
                forest = read_forest(layer, reader, wanted, faults, need_area=stated.grows_its_own)
            reader = replace(reader, encoding=layer.encoding, decimal=layer.decimal)
        own, table, settings = make_schedules(_as_read(forest), settings, reader, names, faults)
    faults.stop()
    return Variant(stated=stated, read=forest, forest=own, table=table, settings=settings)


def _as_read(forest: Forest | None) -> Forest | None:
    if forest is None:
        return None
    own = copy(forest)  # with all that it has worked out from its polygons
    own.notes = list(forest.notes)
    own.age = forest.inventory_age
    return own


def varied(stated: ProblemSettings, forest: Forest | None, reader: Reader, changes: Mapping[str, Any]) -> Variant:
    """The forest is read again only if the changes are to it."""
    other = checked_changes(stated, changes)
    return make_variant(other, None if "forest" in map(_table_of, changes) else forest, reader)


def checked_changes(stated: ProblemSettings, changes: Mapping[str, Any]) -> ProblemSettings:
    if not isinstance(stated, ProblemFile) and "forest" in map(_table_of, changes):
        raise setting_error("forest", "this problem's Forest is read already. Make the change in a problem file.")
    other = changed_settings(stated, changes)
    if isinstance(other, ProblemFile):
        refuse_unnamed_files(other, "")
    return other


def check_scenarios(stated: ProblemSettings) -> None:
    """As far as that takes no data."""
    faults = Faults()
    taken = {BASE}
    for name, scenario in stated.scenarios.items():
        with faults.gather(), naming(name):
            if fold(name) in taken or not name.strip():
                raise InputError(f"The name {name!r} is taken. The unchanged problem is `{BASE}`, so choose another.")
            taken.add(fold(name))
            other = checked_changes(stated, scenario.changes)
            if other.marxan is None:
                spelt_as_outcomes(other, outcome_names(other))
    faults.stop()
    if (total := sum(one.probability or 0 for one in stated.scenarios.values())) > 1 + ROUNDED:
        raise setting_error("scenarios", f"their probabilities add up to {total:g}. They may add up to 1 at most.")


@contextmanager
def naming(scenario: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise (error if scenario == BASE else in_scenario(scenario, error)) from None


def lacking_probability(stated: ProblemSettings) -> list[str]:
    """The scenarios that have none, though others do."""
    lacking = [name for name, one in stated.scenarios.items() if one.probability is None]
    return lacking if len(lacking) < len(stated.scenarios) else []


def probabilities(stated: ProblemSettings) -> dict[str, float]:
    """Of the base and of [scenarios]."""
    if lacking := lacking_probability(stated):
        raise setting_error("scenarios", f"{some(lacking)} has no `probability`. Give every scenario one, or none.")
    equal = 1 / (len(stated.scenarios) + 1)
    given = {name: equal if one.probability is None else one.probability for name, one in stated.scenarios.items()}
    left = 1 - sum(given.values())
    return {BASE: left if left > ROUNDED else 0.0} | given


@dataclass(frozen=True, kw_only=True)
class Future:
    name: str
    probability: float
    variant: Variant


def futures_of(base: Variant, reader: Reader) -> Iterator[Future]:
    """Each of [scenarios] under each of [draws], in each of the simulator's own. They are made one at a time."""
    stated = base.stated
    likely = {name: chance for name, chance in probabilities(stated).items() if chance}
    if (count := count_futures(base)) > MAX_SCENARIOS:
        raise setting_error("scenarios", f"there are {count:,} in all, over the limit of {MAX_SCENARIOS:,}. Use fewer.")
    for name, chance in likely.items():
        with naming(name):
            changes = {} if name == BASE else dict(dotted(stated.scenarios[name].changes))
            changes = {key: value for key, value in changes.items() if _table_of(key) not in _OF_THE_SEARCH}
            variant = varied(stated, base.read, reader, changes) if changes else base
            for label, share, drawn in _drawn(variant, reader):
                for own, part, table in _simulated(drawn.table):
                    words = [name] * bool(stated.scenarios) + [label, own]
                    yield Future(
                        name=", ".join(filter(None, words)) or BASE,
                        probability=chance * share * part,
                        variant=replace(drawn, table=table),
                    )


def count_futures(base: Variant) -> int:
    stated = base.stated
    written = np.count_nonzero(list(probabilities(stated).values()))
    return int(written) * (stated.draws.count if stated.draws else 1) * max(len(base.table.simulated), 1)


def _drawn(variant: Variant, reader: Reader) -> Iterator[tuple[str, float, Variant]]:
    draws = variant.stated.draws
    if draws is None:
        yield "", 1.0, variant
        return
    for number, changes in enumerate(drawn_changes(variant.stated, draws, variant.table.calendar), 1):
        yield f"draw {number}", 1 / draws.count, varied(variant.stated, variant.read, reader, changes)


def _simulated(table: ScheduleTable) -> list[tuple[str, float, ScheduleTable]]:
    """Each with the rules and groups of their mean."""
    found = []
    for one in table.simulated:
        own = replace(table, accounts=one.table.accounts, selections=one.table.selections, simulated=())
        found.append((one.name, one.probability, own))
    return found or [("", 1.0, table)]


def _table_of(key: str) -> str:
    return key_as_spelt(key).partition(".")[0]
