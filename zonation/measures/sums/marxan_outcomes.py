"""The sums of a Marxan project: the reserve's cost, and what it holds of each feature."""

from functools import partial

import numpy as np

from zonation.files.spec import ProblemSettings
from zonation.measures.declaration import LESS, Declaration
from zonation.measures.sums.group_sum import GroupSum
from zonation.measures.sums.sum_measure import Sum, account_in_all
from zonation.schedules.marxan import COST
from zonation.schedules.schedule_table import Features


def cost_outcomes(settings: ProblemSettings) -> list[Declaration]:
    if settings.marxan is None:
        return []
    unit = settings.units.money if "money" in settings.units.model_dump(exclude_defaults=True) else ""  # it may be none
    measure = partial(account_in_all, COST)
    return [Declaration(name=COST, label="Cost", unit=unit, better=LESS, headline=True, always=True, measure=measure)]


def feature_sum(features: Features, place: int) -> GroupSum:
    """A sum over the units that have this feature, each with its two schedules."""
    account = features.amounts[:, [place]]
    inside = account.indices if account.nnz else np.ones(1, np.int32)
    return GroupSum((account,), schedules=np.column_stack([inside - 1, inside]).ravel(), whole=Sum((account,)))
