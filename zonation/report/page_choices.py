"""What the report's script needs in order to follow aims and ask questions as Python does."""

from typing import Any

from zonation.decide import aims, interview, weight_cloud
from zonation.files.toml_text import key_of
from zonation.measures.tolerance import LIMIT_TOLERANCE
from zonation.model.levels import AUGMENTATION
from zonation.report.features import compared_columns
from zonation.report.page_plans import page_columns
from zonation.results.records import FrontRecord


def choice_data(front: FrontRecord) -> dict[str, Any]:
    model, quantities = front.model, front.criteria.quantities(front.model)
    cloud = weight_cloud.weight_cloud(model, front.criteria, front.values)
    goals = [
        {"name": name, "key": key_of(name), "entry": goal.model_dump(exclude_defaults=True)}
        | {"terms": [term._asdict() for term in cloud.terms.rows() if term.name == name]}
        | {"isOwn": name in model.goals.weighted().name}
        for name, goal in cloud.goals.items()
    ]
    return {
        "aimRule": {
            "ways": [(name, aims.way_of(model, quantities, name)) for name in (*model.outcomes, *quantities)],
            "near": aims.NEAR,
            "augmentation": AUGMENTATION,
        },
        "limitRule": {
            "tolerance": LIMIT_TOLERANCE,
            "rounding": [model.magnitude(quantities[column]).rounding for column in page_columns(front)],
        },
        "cloud": {
            "goals": goals,
            "table": cloud.table,
            "strides": cloud.strides,
            "members": weight_cloud.MEMBERS,
            "ownMembers": cloud.own_members,
            "levels": weight_cloud.LEVELS,
        },
        "interviewRule": {
            "belief": interview.BELIEF,
            "regretSteps": interview.REGRET_STEPS,
            "leastBase": interview.LEAST_BASE,
            "candidates": interview.CANDIDATES,
            "likely": interview.LIKELY,
            "questions": interview.QUESTIONS,
        },
        "compared": compared_columns(front),
    }
