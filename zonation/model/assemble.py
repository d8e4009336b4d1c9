"""Put a model together: decide which outcomes it measures, and turn its goals and limits into terms."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from zonation.errors import Faults, InputError, setting_error
from zonation.files.spec import Limit, Lock, ProblemSettings, Report
from zonation.files.table import fold
from zonation.forest.forest import Forest
from zonation.measures.declaration import LESS, Declaration, Heading, Inputs
from zonation.measures.functions.function_measure import PythonFunction
from zonation.measures.protocol import Measure
from zonation.model.catalogue import catalogue
from zonation.model.directions import directions
from zonation.model.each import for_each, members
from zonation.model.easing import with_notes_on_easing
from zonation.model.evaluator import Evaluator
from zonation.model.genome import Genome
from zonation.model.indicators import feature_outcomes, indicator_outcomes, over_scenarios
from zonation.model.model import Model
from zonation.model.outcomes import Outcome, find_name, give_slots, refuse_clashes
from zonation.model.terms import goal_terms, limit_terms
from zonation.schedules.rules import with_locks
from zonation.schedules.schedule_table import ScheduleTable
from zonation.schedules.stand_map import StandMap


def outcome_names(settings: ProblemSettings, functions: Collection[str] = ()) -> list[str]:
    """All that a goal may name, before any data is read."""
    declared = catalogue(settings, settings.horizon.periods or 1, functions)
    own = [Heading(name=name, label=name, unit="", better=LESS) for name in settings.all_indicators]
    refuse_clashes([*declared, *own])
    return [heading.name for heading in (*declared, *own)]


def spelt_as_outcomes(
    settings: ProblemSettings, names: Collection[str], grouped: Collection[Outcome] | None = None
) -> ProblemSettings:
    """Spell goals, constraints and labels as their outcomes are spelt, and add the limits that the rules stand for.

    `grouped` are the indicators' outcomes. Before those are known, any name may be a group's if it starts like one.
    """
    faults = Faults()
    starts = tuple(f"{fold(name)}_" for name, one in settings.indicators.items() if one.each and grouped is None)
    names = dict.fromkeys([*names, *(outcome.name for outcome in grouped or ())])
    barred = {one.name: Limit(max=0) for one in catalogue(settings, 1) if one.is_barred}
    tidy: dict[str, dict[str, Any]] = {"goals": {}, "constraints": barred}
    for table, entries in tidy.items():
        for name, entry in for_each(getattr(settings, table), grouped or ()).items():
            with faults.gather():
                known = [name] if fold(name).startswith(starts) else names
                _refuse_a_total(name, known, table)
                entries[find_name(name, known, f"{table}: unknown outcome")] = entry
    labels = {}
    for name, label in settings.report.labels.items():
        with faults.gather():
            known = [name] if fold(name).startswith(starts) else names
            labels[find_name(name, known, "report.labels: unknown outcome")] = label
    faults.stop()
    return settings.model_copy(update=tidy | {"report": settings.report.model_copy(update={"labels": labels})})


def _refuse_a_total(name: str, known: Collection[str], table: str) -> None:
    """A front's table has such columns. The nearest outcome's name would silently mean each period instead."""
    if not fold(name).endswith("_sum"):  # there may be thousands of limits, and as many outcomes
        return
    outcomes = {fold(one): one for one in known}
    if fold(name) not in outcomes and (of := outcomes.get(fold(name).removesuffix("_sum"))):
        advice = f'For the total of the periods, add total = {{ of = "{of}", across = "sum" }} under [indicators]'
        raise setting_error(table, f"unknown outcome {name!r}. {advice}, and name that.")


def assemble(
    forest: Forest,
    schedules: ScheduleTable,
    settings: ProblemSettings,
    own: Mapping[str, Measure] | None = None,
    extra: Collection[str] = (),
    better: Mapping[str, int] | None = None,
    stands: StandMap | None = None,
) -> Model:
    """`better` has the directions that are settled already, and `stands` the map if it has been made."""
    own = dict(own or {})
    stands = stands or StandMap(forest, schedules, settings.rules.green_up, settings.units.hectares)
    names = [*outcome_names(settings, own), *own]
    declared = {one.name: one for one in catalogue(settings, schedules.calendar.periods, own)}
    # Further locks must move neither a goal's bound nor an eased limit, or one plan would have two scores.
    stated = schedules.as_stated
    inputs = Inputs(forest, stated, settings, stands)
    indicators = over_scenarios(indicator_outcomes(inputs, declared), inputs) + feature_outcomes(inputs)
    groups = {fold(outcome.name) for outcome in indicators if outcome.group}
    declared = {name: one for name, one in declared.items() if not (one.gives_way and name in groups)}
    settings = spelt_as_outcomes(settings, names, indicators)
    inputs = Inputs(forest, stated, settings, stands)
    coded = [
        Outcome(name=name, label=name, unit="", better=LESS, periods=measure.periods, measure=measure, table=stated)
        for name, measure in own.items()
    ]
    refuse_clashes([*declared.values(), *indicators, *coded])
    used = {*settings.goals, *settings.constraints, *extra}
    used |= {name for name, declaration in declared.items() if declaration.asked_for}
    measured = [*indicators, *_built_in(inputs, declared, used), *coded]
    ways = directions(settings, {outcome.name: outcome for outcome in measured}) | dict(better or {})
    facing = (replace(outcome, measure=outcome.measure.facing(ways[outcome.name])) for outcome in measured)
    outcomes = give_slots(_labelled(outcome, settings.report) for outcome in facing)
    return Model(
        forest=with_notes_on_easing(forest, settings.constraints, outcomes),
        schedules=schedules,
        settings=settings,
        outcomes=outcomes,
        better=ways,
        goals=goal_terms(settings.goals, outcomes),
        limits=limit_terms(settings.constraints, outcomes),
        own=own,
        extra=tuple(extra),
        genome=Genome(schedules),
        stands=stands,
        evaluator=Evaluator(stands, outcomes),
    )


def changed(
    model: Model,
    *,
    own: Mapping[str, Measure] | None = None,
    extra: Collection[str] = (),
    rewritten: str = "",
    **settings: Any,
) -> Model:
    """The model with other goals or constraints, or with more to measure.

    Every outcome keeps its direction, but for the one whose goal or limit the user has `rewritten`.
    """
    updated = model.settings.model_copy(update=settings)
    unsettled = set(map(fold, members(rewritten, model.outcomes.values())))
    better = {name: way for name, way in model.better.items() if fold(name) not in unsettled}
    own = model.own | dict(own or {})
    made = assemble(model.forest, model.schedules, updated, own, (*model.extra, *extra), better, model.stands)
    return replace(made, origin=model.origin)


def fitted(model: Model, name: str, function: Any) -> dict[str, Measure]:
    if function is None:
        return {}
    if not (isinstance(function, Measure) or callable(function)):
        raise setting_error(name, f"give a function of a batch of plans, or a zonation.Local, not {function!r}.")
    measure = function if isinstance(function, Measure) else PythonFunction(function)
    return {name: measure.fitted(name, model.stands)}


def locked(model: Model, locks: Sequence[Lock]) -> Model:
    if not locks:
        return model
    settings = model.settings.model_copy(update={"locks": [*model.settings.locks, *locks]})
    schedules = with_locks(model.forest, model.schedules, locks)
    return assemble(model.forest, schedules, settings, model.own, model.extra, model.better, model.stands)


def _labelled(outcome: Outcome, report: Report) -> Outcome:
    """A group takes its indicator's label, unless it has its own."""
    label = outcome.label
    if outcome.group and report.labels.get(outcome.group.indicator):
        label = f"{report.labels[outcome.group.indicator]}, {outcome.group.value}"
    return replace(outcome, label=report.label(outcome.name, label))


def _built_in(inputs: Inputs, declared: Mapping[str, Declaration], used: Collection[str]) -> list[Outcome]:
    faults, measures = Faults(), dict[str, Measure]()
    for name, declaration in declared.items():
        if name in used or declaration.always:
            try:
                measures[name] = declaration.build(inputs, name in used)
            except InputError as error:
                if name in used:
                    faults.add(error)
    faults.stop()
    for other in [measure.companion for measure in measures.values() if measure.companion]:
        measures[other] = declared[other].build(inputs, used=True)
    headings = {
        name: {field.name: getattr(one, field.name) for field in fields(Heading)} for name, one in declared.items()
    }
    return [
        Outcome(**headings[name], measure=measures[name], table=inputs.table) for name in declared if name in measures
    ]
