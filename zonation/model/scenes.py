"""The problem in each of its scenarios, as a model of its own."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError, setting_error
from zonation.files.reader import Reader
from zonation.files.spec import ProblemSettings
from zonation.files.table import fold
from zonation.model.assemble import assemble, changed, outcome_names
from zonation.model.carried_plans import by_name
from zonation.model.evaluation import Evaluation, evaluate_plans
from zonation.model.load import model_of_variant
from zonation.model.model import Model
from zonation.model.origin import Origin
from zonation.model.variants import (
    BASE,
    count_futures,
    futures_of,
    lacking_probability,
    make_variant,
    naming,
    probabilities,
    varied,
)

_TERMS = ("goals", "constraints")


@dataclass(frozen=True, kw_only=True)
class Scene:
    changes: dict[str, Any]
    probability: float | None = None
    is_written: bool = False  # in [scenarios]. It is then the only one of those


def scenes_of(model: Model, rule_costs: bool) -> dict[str, Scene]:
    """The base, [scenarios], a simulator's own, and one for each rule that is dropped."""
    origin = _origin(model)
    stated = _stated_now(model)
    likely = {} if lacking_probability(stated) or origin.simulated else probabilities(stated)
    found = {BASE: Scene(changes={}, probability=likely.get(BASE) if stated.scenarios else None)}
    for name, one in stated.scenarios.items():
        found[name] = Scene(changes=one.changes, probability=likely.get(name), is_written=True)

    def add(name: str, scene: Scene) -> None:
        while fold(name) in map(fold, found):
            name += "_"
        found[name] = scene

    for name, probability in origin.simulated.items():
        assert stated.schedules is not None
        changes = {"schedules": {"where": {stated.schedules.columns.scenario: name}}}
        add(name, Scene(changes=changes, probability=None if stated.scenarios else probability))
    dropped = _dropped_rules(model, stated) if rule_costs else {}
    for name, changes in dropped.items():
        add(f"without_{name}", Scene(changes=changes))
    if rule_costs and not dropped:
        raise InputError("--rule-costs: the problem states no limit, lock or rule that could be dropped.")
    if len(found) == 1:
        drawn = " To score a plan on [draws], use `evaluate --draws`." * bool(stated.draws)
        raise InputError(f"The problem has no scenarios. Add a table [scenarios.NAME], or give --rule-costs.{drawn}")
    return found


def _dropped_rules(model: Model, stated: ProblemSettings) -> dict[str, dict[str, Any]]:
    rules = stated.rules
    own = [name for name in model.settings.constraints if name in model.own]
    found: dict[str, dict[str, Any]] = {name: {"constraints": {name: None}} for name in (*stated.constraints, *own)}
    if rules.min_harvest_age is not None:
        found["min_harvest_age"] = {"rules": {"min_harvest_age": None}}
    if rules.max_opening is not None:  # a green-up alone would keep all neighbours apart
        found["max_opening"] = {"rules": {"max_opening": None, "green_up": None}}
    if rules.green_up is not None:
        found["green_up"] = {"rules": {"green_up": None}}
    if rules.green_up is not None and rules.max_opening is None:
        for name in (name for name in found if fold(name) == "adjacency"):
            found[name] |= found["green_up"]
    return found | {f"lock_{number}": {"locks": {str(number): None}} for number in range(1, len(stated.locks) + 1)}


def scene_models(model: Model, scenes: Mapping[str, Scene]) -> dict[str, Model]:
    origin = _origin(model)
    reader = Reader(origin.path, kept={})
    stated = _stated_now(model)
    found = {BASE: model}
    for name, scene in list(scenes.items())[1:]:
        dropped = {key for key in model.own if scene.changes == {"constraints": {key: None}}}
        with naming(name):
            own = stated.model_copy(update={"scenarios": {}}) if scene.is_written else stated
            variant = varied(own, origin.forest, reader, {} if dropped else scene.changes)
            found[name] = _measuring_the_same(model_of_variant(variant, reader), model, dropped)
    return found


def _origin(model: Model) -> Origin:
    if model.origin is None:
        raise InputError(
            "Scenarios are made from a problem's own files, which a result doesn't hold. Load its problem."
        )
    return model.origin


def _stated_now(model: Model) -> ProblemSettings:
    """With the weights, goals and limits that it has been given since, but for those on Python functions."""
    origin = _origin(model)
    update = {}
    for table in _TERMS:
        then = getattr(origin.assembled, table)
        since = {name: entry for name, entry in getattr(model.settings, table).items() if then.get(name) != entry}
        since = {name: entry for name, entry in since.items() if name not in model.own}
        stated = getattr(origin.stated, table).items()
        update[table] = {name: entry for name, entry in stated if fold(name) not in map(fold, since)} | since
    return origin.stated.model_copy(update=update)


def _measuring_the_same(made: Model, base: Model, dropped: set[str]) -> Model:
    """With the base's Python functions, and the outcomes that it measures only because something asks for them."""
    if base.own:
        own = {name: measure.fitted(name, made.stands) for name, measure in base.own.items()}
        tables: dict[str, Any] = {}
        for table in _TERMS:
            kept = own.keys() - (dropped if table == "constraints" else set())
            theirs = {name: entry for name, entry in getattr(base.settings, table).items() if name in kept}
            tables[table] = getattr(made.settings, table) | theirs
        made = changed(made, own=own, **tables)
    for name in (name for name in outcome_names(made.settings) if name in base.outcomes and name not in made.outcomes):
        with suppress(InputError):  # it may need a rule that the scenario drops
            made = changed(made, extra=[name])
    return made


def scored_in(source: Model, plan: np.ndarray, model: Model) -> Evaluation | None:
    """None if the other model lacks some of its stands, schedules, roads or mills."""
    genes = by_name(source, plan, model)
    return None if genes is None else evaluate_plans(model, genes, 1)


def as_row(found: Evaluation | None) -> dict[str, Any]:
    if found is None:
        return {"feasible": False}
    return {"feasible": bool(found.feasible), "penalty": found.penalty} | dict(
        zip(found.model.columns, found.values, strict=True)
    )


def in_each_future(
    model: Model, plan: np.ndarray, draws: int | None, seed: int | None, progress: Callable[[float], None]
) -> pd.DataFrame:
    """With `draws` or a `seed`, on fresh draws in place of the problem's own."""
    origin = _origin(model)
    stated = _stated_now(model)
    if (draws, seed) != (None, None):
        if (own := stated.draws) is None:
            raise setting_error("draws", "the problem has no spread to draw from. Add a table [draws].")
        fresh = {"count": draws or own.count, "seed": own.seed + 1 if seed is None else seed}
        stated = stated.model_copy(update={"draws": own.model_copy(update=fresh)})
    reader = Reader(origin.path, kept={})
    base = make_variant(stated, origin.forest, reader)
    count = count_futures(base)
    rows: list[dict[str, Any]] = []
    for future in futures_of(base, reader):
        variant = future.variant
        alone = assemble(variant.forest, replace(variant.table, simulated=()), variant.settings)
        scored = scored_in(model, plan, _measuring_the_same(alone, model, set()))
        rows.append(as_row(scored) | {"scenario": future.name, "probability": future.probability})
        progress(len(rows) / count)
    table = pd.DataFrame(rows)
    return table[["scenario", "probability", *table.columns.drop(["scenario", "probability"])]]
