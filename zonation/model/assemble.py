"""Put a model together: decide which outcomes it measures, and turn its goals and limits into terms."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields
from typing import Any

from zonation.errors import Faults, InputError
from zonation.files.spec import Lock, ProblemSettings
from zonation.files.table import fold
from zonation.forest.forest import Forest
from zonation.model.catalogue import catalogue, rule_limits
from zonation.model.declaration import Declaration, Inputs
from zonation.model.directions import directions
from zonation.model.evaluator import Evaluator
from zonation.model.genome import Genome
from zonation.model.indicators import indicator_outcomes
from zonation.model.model import Model
from zonation.model.outcomes import LESS, Form, Heading, Outcome, PythonFunction, find_name, give_slots, refuse_clashes
from zonation.model.terms import goal_terms, limit_terms
from zonation.schedules.rules import with_locks
from zonation.schedules.schedule_table import ScheduleTable


def outcome_names(settings: ProblemSettings, functions: Collection[str] = ()) -> list[str]:
    """All that a goal may name, before any data is read."""
    declared = catalogue(settings, settings.horizon.periods or 1, functions)
    own = [Heading(name=name, label=name, unit="", better=LESS) for name in settings.all_indicators]
    refuse_clashes([*declared, *own])
    return [heading.name for heading in (*declared, *own)]


def spelt_as_outcomes(settings: ProblemSettings, names: Collection[str]) -> ProblemSettings:
    """Spell goals and constraints as their outcomes are spelt, and add the limits that the rules stand for."""
    faults = Faults()
    tidy: dict[str, dict[str, Any]] = {"goals": {}, "constraints": dict(rule_limits(settings))}
    for table, entries in tidy.items():
        for name, entry in getattr(settings, table).items():
            with faults.gather():
                entries[find_name(name, names, f"{table}: unknown outcome")] = entry
    faults.stop()
    return settings.model_copy(update=tidy)


def assemble(
    forest: Forest,
    schedules: ScheduleTable,
    settings: ProblemSettings,
    functions: Mapping[str, PythonFunction] | None = None,
    extra: Collection[str] = (),
    better: Mapping[str, int] | None = None,
) -> Model:
    """`better` has the directions that are settled already."""
    functions = dict(functions or {})
    settings = spelt_as_outcomes(settings, [*outcome_names(settings, functions), *functions])
    inputs = Inputs(forest, schedules, settings)
    declared = {one.name: one for one in catalogue(settings, schedules.calendar.periods, functions)}
    own = indicator_outcomes(inputs, declared)
    coded = [
        Outcome(name=name, label=name, unit="", better=LESS, periods=function.periods, form=function)
        for name, function in functions.items()
    ]
    refuse_clashes([*declared.values(), *own, *coded])
    used = {*settings.goals, *settings.constraints, *extra}
    used |= {name for name, declaration in declared.items() if declaration.asked_for}
    built = _built_in(inputs, declared, used)
    outcomes = give_slots([*own, *built, *coded])
    return Model(
        forest=forest,
        schedules=schedules,
        settings=settings,
        outcomes=outcomes,
        better=directions(settings, outcomes) | dict(better or {}),
        goals=goal_terms(settings.goals, outcomes, schedules),
        limits=limit_terms(settings.constraints, outcomes, schedules),
        functions=functions,
        extra=tuple(extra),
        genome=Genome(schedules),
        evaluator=Evaluator(forest, schedules, settings.rules, outcomes),
    )


def changed(
    model: Model,
    *,
    functions: Mapping[str, PythonFunction] | None = None,
    extra: Collection[str] = (),
    rewritten: str = "",
    **settings: Any,
) -> Model:
    """The model with other goals or constraints, or with more to measure.

    Every outcome keeps its direction, but for the one whose goal or limit the user has `rewritten`.
    """
    updated = model.settings.model_copy(update=settings)
    better = {name: way for name, way in model.better.items() if fold(name) != fold(rewritten)}
    functions = model.functions | dict(functions or {})
    return assemble(model.forest, model.schedules, updated, functions, (*model.extra, *extra), better)


def locked(model: Model, locks: Sequence[Lock]) -> Model:
    if not locks:
        return model
    settings = model.settings.model_copy(update={"locks": [*model.settings.locks, *locks]})
    schedules = with_locks(model.forest, model.schedules, locks)
    return assemble(model.forest, schedules, settings, model.functions, model.extra, model.better)


def _built_in(inputs: Inputs, declared: Mapping[str, Declaration], used: Collection[str]) -> list[Outcome]:
    faults, forms = Faults(), dict[str, Form]()
    for name, declaration in declared.items():
        if name in used or declaration.always:
            try:
                forms[name] = declaration.build(inputs, name in used)
            except InputError as error:
                faults.add(*error.faults if name in used else ())
    faults.stop()
    for form in list(forms.values()):
        if other := getattr(form, "measured_with", None):
            forms[other] = declared[other].build(inputs, used=True)
    return [
        Outcome(**{field.name: getattr(declaration, field.name) for field in fields(Heading)}, form=forms[name])
        for name, declaration in declared.items()
        if name in forms
    ]
