"""report.html: one file that holds its data, script and style."""

from importlib.resources import files

import numpy as np
from matplotlib.colors import to_hex

from zonation.model.model import Model
from zonation.report import colourings, features, payload
from zonation.report.assumptions import assumptions, notes_from_reading
from zonation.report.change_words import of_the_futures, what_moved
from zonation.report.page_choices import front_data
from zonation.report.page_outcomes import scoring_data
from zonation.report.page_plans import plan_data
from zonation.report.page_reserve import weight_advice
from zonation.report.page_roads import road_data
from zonation.report.page_schedules import schedule_data
from zonation.report.page_stands import AGE_CLASSES, ground_data, stand_data
from zonation.report.payload_bytes import as_block
from zonation.report.subject import Subject
from zonation.report.summary import account, found_by, how_chosen, notices_about
from zonation.results.records import FrontRecord, PlanRecord
from zonation.version import __version__


def page(answer: PlanRecord | FrontRecord, live: bool = False) -> str:
    """A `live` page is for `zonation explore`, which it asks for better plans."""
    assets = files("zonation.report") / "assets"
    text = (assets / "page.html").read_text("utf-8")
    text = text.replace("/*server*/", "'self'" if live else "'none'")
    text = text.replace("/*style*/", (assets / "page.css").read_text("utf-8"))
    text = text.replace("/*script*/", (assets / "page.js").read_text("utf-8"))
    return text.replace("/*data*/", as_block(payload_of(answer, live)))


def payload_of(answer: PlanRecord | FrontRecord, live: bool = False) -> payload.Payload:
    model = answer.model
    settings = model.settings
    subject = Subject.of(answer)
    if isinstance(answer, FrontRecord):
        plans = answer.genes
        split = None
        told = [f"Found by {found_by(answer)}.", *how_chosen(answer), *answer.facts.get("notes", [])]
    else:
        rows, split = features.chosen_rows(answer)
        plans = (model.schedules.gene[rows] if answer.genes is None else answer.genes)[None]
        told = account(answer)
    schedules, genes = schedule_data(subject, plans, split, every=live)
    return payload.Payload(
        title=settings.report.title or ("Forest plan" if subject.has_harvest else "Reserve plan"),
        client=settings.report.client or None,
        is_live=live,
        area_unit=settings.units.area,
        reserve_word=subject.reserve_word if model.schedules.has_reserve else None,
        largest_opening=settings.rules.max_opening,
        notices=notices_about(answer),
        remarks=of_the_futures(model) + ([] if isinstance(answer, FrontRecord) else what_moved(answer)),
        assumptions=[payload.Topic(title=title, lines=lines) for title, lines in assumptions(model)],
        account=[*told, *notes_from_reading(model), f"Made with zonation {__version__}."],
        palette=_palette(),
        calendar=_calendar(model),
        stands=stand_data(model),
        ground=ground_data(model.forest),
        roads=road_data(model),
        schedules=schedules,
        scoring=scoring_data(subject, answer),
        plans=plan_data(subject, answer, plans, np.atleast_2d(answer.values), genes),
        front=front_data(subject, answer) if isinstance(answer, FrontRecord) else None,
        weight_advice=weight_advice(answer) if isinstance(answer, FrontRecord) else None,
        one_plan=None if isinstance(answer, FrontRecord) else _one_plan(subject, answer),
    )


def _palette() -> payload.Palette:
    return payload.Palette(
        reserve=colourings.RESERVE,
        harvest=colourings.HARVEST,
        core=colourings.CORE,
        conflict=colourings.CONFLICT,
        ink=colourings.INK,
        series=list(colourings.SERIES_COLOURS),
        frequency=[to_hex(shade) for shade in colourings.FREQUENCY_RAMP(np.linspace(0, 1, 21))],
        ages=colourings.age_colours(AGE_CLASSES),
    )


def _calendar(model: Model) -> payload.Calendar:
    calendar = model.schedules.calendar
    windows = calendar.windows(model.settings.rules.green_up)
    return payload.Calendar(
        periods=calendar.periods,
        years=calendar.period_years,
        names=list(calendar.names),
        span=calendar.span,
        spans=colourings.period_spans(calendar),
        axis=colourings.period_axis(calendar),
        midpoints=calendar.midpoints.tolist(),
        still_open=[next(one.start for one in windows if period in one) for period in range(calendar.periods)],
    )


def _one_plan(subject: Subject, result: PlanRecord) -> payload.OnePlan:
    model = result.model
    uses = None
    if result.genes is None and model.schedules.names is not None:
        uses = [
            payload.Use(
                name=str(name), stands=use["stands"], area=use.get("area_ha", 0) / model.settings.units.hectares
            )
            for name, use in features.schedule_uses(result).iterrows()
        ]
    ages = None
    if subject.has_reserve and features.has_ages(model):
        edges, reserve, rest = features.reserve_ages(result)
        ages = payload.ReserveAges(edges=edges.tolist(), reserve=reserve.tolist(), rest=rest.tolist())
    history = [] if result.history is None else result.history[["generation", "penalty"]].to_numpy(float).tolist()
    ranges = [] if result.weight_ranges is None else result.weight_ranges.iloc[:, :3].itertuples()
    return payload.OnePlan(
        is_in_shares=result.genes is None,
        uses=uses,
        bound=result.lower_bound.value if result.lower_bound else None,
        frequency=result.reserve_frequency,
        ages=ages,
        history=history,
        ranges=[
            payload.WeightRange(goal=goal, weight=own, lowest=low, highest=high) for goal, own, low, high in ranges
        ],
    )
