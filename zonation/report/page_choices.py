"""What the page needs in order to follow limits and aims, and to ask questions, as Python does."""

from zonation.decide import aims, interview, weight_cloud
from zonation.files.toml_text import key_of
from zonation.measures.tolerance import LIMIT_TOLERANCE
from zonation.model.levels import AUGMENTATION
from zonation.report import payload
from zonation.report.charts import front_axes
from zonation.report.features import compared_columns
from zonation.report.page_outcomes import page_columns, page_labels
from zonation.report.rule_words import page_terms
from zonation.report.subject import RESERVE_AREA, Subject
from zonation.results.records import FrontRecord


def front_data(subject: Subject, front: FrontRecord) -> payload.Front:
    model = front.model
    totals = front.criteria.quantities(model)
    columns = {name: place for place, name in enumerate(page_columns(front))}
    axes = front_axes(front)
    labels = page_labels(subject)
    slots = {name: [columns[name]] for name in axes}
    for name, one in model.outcomes.items():
        is_beside_the_point = subject.is_of_the_reserve(one) and name != RESERVE_AREA and not subject.has_reserve
        if not (one.group or is_beside_the_point):
            slots[name] = list(one.slots)
    quantities = [
        payload.Quantity(
            name=name,
            label=labels[name][0],
            unit=labels[name][1],
            slots=own,
            way=aims.way_of(model, totals, name),
            is_shown=name in axes or subject.shows(model.outcomes[name]),
        )
        for name, own in slots.items()
    ]
    return payload.Front(
        axes=[columns[name] for name in axes],
        compared=[columns[name] for name in compared_columns(front, subject.shows)],
        quantities=quantities,
        near=aims.NEAR,
        augmentation=AUGMENTATION,
        tolerance=LIMIT_TOLERANCE,
        rounding=[model.magnitude(totals[column]).rounding for column in columns],
        questions=_questions(front),
    )


def _questions(front: FrontRecord) -> payload.Questions:
    cloud = weight_cloud.weight_cloud(front.model, front.criteria, front.values)
    weighed = set(front.model.goals.weighted().name)
    goals = [
        payload.CloudGoal(
            name=name,
            key=key_of(name),
            entry=goal.model_dump(exclude_defaults=True),
            terms=page_terms(cloud.terms.take(cloud.terms.name == name)),
            is_own=name in weighed,
        )
        for name, goal in cloud.goals.items()
    ]
    return payload.Questions(
        goals=goals,
        table=cloud.table.tolist(),
        strides=cloud.strides.tolist(),
        members=weight_cloud.MEMBERS,
        own_members=cloud.own_members,
        levels=weight_cloud.LEVELS,
        belief=list(interview.BELIEF),
        regret_steps=interview.REGRET_STEPS,
        least_base=interview.LEAST_BASE,
        candidates=interview.CANDIDATES,
        likely=list(interview.LIKELY),
        most=interview.QUESTIONS,
    )
