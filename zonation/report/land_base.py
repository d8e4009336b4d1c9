"""From a forest's gross area to the net area that may be cut."""

from collections.abc import Iterable

import numpy as np

from zonation.errors import InputError
from zonation.files.ids import UNKNOWN
from zonation.files.spec import Lock, Where
from zonation.files.table import as_text
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.model.model import Model
from zonation.report.payload import LandClass
from zonation.schedules.economics import stand_numbers
from zonation.schedules.rules import oversized_stands
from zonation.schedules.schedule_table import product_account


def locked_stands(forest: Forest, locks: Iterable[Lock]) -> np.ndarray:
    held = np.zeros(len(forest), dtype=bool)
    for lock in locks:
        if lock.where:
            held |= _matching(forest, lock.where, False)
        stands = forest.named(np.array([as_text(stand) for stand in lock.stands], dtype=object))[1]
        held[stands[stands != UNKNOWN]] = True
    return held


def _matching(forest: Forest, where: Where, if_unknown: bool) -> np.ndarray:
    """A stored result has the stands' attributes, but not such columns as a layer's feature ids."""
    try:
        return matching(forest.table, where, "where")
    except InputError:
        return np.full(len(forest), if_unknown)


def land_base(model: Model) -> list[LandClass]:
    """A stand is taken off once, for the first reason that applies to it."""
    forest = model.forest
    table = model.schedules
    area = forest.area / model.settings.units.hectares

    def line(label: str, stands: np.ndarray, is_total: bool = False, share: np.ndarray | float = 1.0) -> LandClass:
        size = float((area * share)[stands].sum()) if forest.has_area else None
        return LandClass(label=label, is_total=is_total, stands=int(stands.sum()), area=size)

    lines = [line("Gross area" if forest.has_area else "All stands", np.ones(len(forest), bool), is_total=True)]
    if model.settings.marxan:
        may_be_out, may_be_in = table.allowed.reshape(-1, 2).T
        locked = {"Locked into the reserve": ~may_be_out, "Locked out of the reserve": ~may_be_in}
        lines += [line(label, stands) for label, stands in locked.items() if stands.any()]
        return [*lines, line("Free to choose", may_be_in & may_be_out, is_total=True)]
    if not table.forested.all():
        lines += [line("Non-forest", ~table.forested), line("Forest", table.forested, is_total=True)]
    cutting = _cutting(model)
    net = table.forested & table.by_stand(np.logical_or, cutting & table.allowed)
    left = table.forested & ~net
    for label, applies in _reasons(model, table.by_stand(np.logical_or, cutting)) if left.any() else ():
        if (left & applies).any():
            lines.append(line(label, left & applies))
            left &= ~applies
    workable = 1.0 if table.workable is None else table.workable
    if forest.has_area and (netdown := float((area * (1 - workable))[net].sum())):
        lines.append(LandClass(label="Netdown within stands", is_total=False, stands=None, area=netdown))
    last = "Net area that may be cut" if forest.has_area else "Stands that may be cut"
    return [*lines, line(last, net, is_total=True, share=workable)]


def _cutting(model: Model) -> np.ndarray:
    """Which schedules cut anything. Where no product names a simulator's volumes, any but a reserve's may."""
    table = model.schedules
    settings = model.settings
    cutting = table.first_opening > 0
    for name in settings.products:
        cutting |= abs(table.accounts[product_account(name)].amounts).sum(axis=1) > 0
    return cutting if settings.products else cutting | ~table.reserve


def _reasons(model: Model, has_a_cut: np.ndarray) -> list[tuple[str, np.ndarray]]:
    forest = model.forest
    settings = model.settings
    rules = settings.rules
    reasons = [("Locked against cutting", locked_stands(forest, settings.locks))]
    if settings.regimes:
        managed = [_matching(forest, one.where, True) for one in settings.regimes.values()]
        reasons.append(("Under no management regime", ~np.any(managed, axis=0)))
        reasons.append(("Not of an age to be cut within the plan", ~has_a_cut))
    else:
        reasons.append(("With no schedule that cuts", ~has_a_cut))
    if (loads := model.schedules.loads) is not None:
        reasons.append(("With no road to a mill", model.schedules.by_stand(np.logical_or, loads.stranded)))
    if rules.max_opening is not None and rules.oversized == "uncut":
        reasons.append(("Larger than an opening may be", oversized_stands(forest, model.schedules, settings)))
    if rules.min_harvest_age is not None and forest.age is not None:
        least = stand_numbers(forest, rules.min_harvest_age, "rules.min_harvest_age", model.schedules.forested)
        too_young = forest.age + model.schedules.calendar.midpoints[-1] < least
        reasons.append(("Too young to be cut within the plan", too_young))
    return [*reasons, ("With no cut that is allowed", has_a_cut)]
