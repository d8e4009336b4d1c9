"""What maps and charts show of a plan: its schedules, the reserve's tree, and broken spatial rules."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from zonation.measures.protocol import Marks
from zonation.model.model import Model
from zonation.model.outcomes import Outcome
from zonation.results.records import FrontRecord, PlanRecord
from zonation.schedules.schedule_table import ACTIONS, FINAL_CUTS, ScheduleTable

WHOLE = 1 - 1e-9  # an LP's share that counts as the whole stand
MOST_PERIODS_COMPARED = 6  # with more, their sum stands for them


def shares_of(result: PlanRecord) -> np.ndarray:
    """How much of its stand each schedule takes."""
    if result.schedule_shares is not None:
        return result.schedule_shares
    shares = np.zeros(len(result.model.schedules))
    shares[result.model.schedules.rows(result.plan)] = 1
    return shares


def chosen_rows(result: PlanRecord) -> tuple[np.ndarray, np.ndarray]:
    """Each stand's schedule, or the one with its largest share, and whether it is split."""
    shares = shares_of(result)
    rows = result.model.schedules.best_rows(shares)
    return rows, shares[rows] < WHOLE


def schedule_uses(result: PlanRecord) -> pd.DataFrame:
    """The stands and, where they are known, the hectares under each named schedule or regime, with the most first."""
    table, forest = result.model.schedules, result.model.forest
    shares = shares_of(result) * table.forested[table.stand]
    rows = np.flatnonzero(shares)
    uses = pd.DataFrame(
        {"schedule": table.regimes[rows] if table.regimes else table.name_of(rows), "stands": shares[rows]}
    )
    if forest.has_area:
        uses["area_ha"] = shares[rows] * forest.area[table.stand[rows]]
    return uses.groupby("schedule", sort=False).sum().sort_values(uses.columns[-1], ascending=False, kind="stable")


def periodic_indicators(model: Model) -> list[Outcome]:
    """The sums and shapes with a value in each period. Products share a chart, and groups and mills have tables."""
    periods, products = model.schedules.calendar.periods, {*model.settings.products, *model.settings.deliveries}
    return [
        one
        for one in model.outcomes.values()
        if (one.measure.is_linear or one.measure.is_charted)
        and one.periods == periods
        and one.name not in products
        and not one.group
    ]


def marks_of(outcomes: Iterable[Outcome], plans: np.ndarray, values: np.ndarray) -> list[Marks]:
    """For each plan, all that these outcomes draw on the map."""
    drawn = [outcome.measure.marks(plans, values[:, outcome.slots]) for outcome in outcomes]
    return [Marks.joined(each) for each in zip(*drawn, strict=True)] or [Marks()] * len(plans)


def marks_on(result: PlanRecord, outcomes: Iterable[Outcome]) -> Marks:
    """Without the link from a tree's root to itself."""
    marks = Marks() if result.genes is None else marks_of(outcomes, result.genes[None], result.values[None])[0]
    return replace(marks, links=marks.links[marks.links[:, 0] != marks.links[:, 1]])


def first_felling(table: ScheduleTable) -> np.ndarray:
    """By schedule: the period, counted from 1, or 0 for none. A felling under a shelterwood may leave no opening."""
    if "action" not in table.accounts:
        return table.first_opening
    done = table.accounts["action"].amounts
    fells = np.isin(done.data, [ACTIONS.index(action) for action in (*FINAL_CUTS, "removal")])
    rows = np.repeat(np.arange(len(table)), np.diff(done.indptr))[fells]
    first = np.full(len(table), table.calendar.periods, np.uint8)
    np.minimum.at(first, rows, done.indices[fells].astype(np.uint8))
    return (first + 1) * (first < table.calendar.periods)


def has_ages(model: Model) -> bool:
    return (
        model.forest.age is not None
        and model.forest.has_area
        and model.schedules.has_reserve
        and model.settings.marxan is None
    )


def reserve_ages(result: PlanRecord) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The edges of age classes, and the area of reserve and of the rest of the forest in each."""
    forest, table = result.model.forest, result.model.schedules
    assert forest.age is not None
    known = table.forested & np.isfinite(forest.age)
    age, area = forest.age[known], forest.area[known] / result.model.settings.units.hectares
    kept = table.by_stand(np.add, shares_of(result) * table.reserve)[known]
    width = 10 * max(1, np.ceil(age.max(initial=0) / 200))
    edges = np.arange(age.min(initial=age.max(initial=0)) // width, age.max(initial=0) // width + 2) * width
    return (
        edges,
        np.histogram(age, edges, weights=area * kept)[0],
        np.histogram(age, edges, weights=area * (1 - kept))[0],
    )


def column_labels(model: Model) -> dict[str, tuple[str, str]]:
    """A label and a unit for each column that a front or a history can have."""
    labels, goals = {"penalty": ("Penalty", "weighted units")}, model.settings.goals
    for name, outcome in model.outcomes.items():
        off = f"{outcome.unit} squared" if name in goals and goals[name].power == 2 else outcome.unit
        labels[f"{name}_sum"] = (f"{outcome.label}, periods summed", outcome.unit)
        texts = [outcome.label, *outcome.labels(model.schedules.calendar.names)]
        for column, label in zip([name, *outcome.columns], texts, strict=True):
            labels[column], labels[f"{column}_deviation"] = (label, outcome.unit), (f"{label} off target", off)
    return labels


def compared_columns(front: FrontRecord, shows: Callable[[Outcome], bool]) -> list[str]:
    """What someone is shown of two plans: the headline figures, and every goal and objective in each period."""
    model = front.model
    weighed = {*model.goals.weighted().name, *front.criteria.terms.name}
    headlines = (one for one in model.outcomes.values() if one.headline and not one.measure.is_conflict)
    shown = weighed | {one.name for one in headlines if shows(one)}
    columns = []
    for name, outcome in model.outcomes.items():
        summed = [column for column in (f"{name}_deviation", f"{name}_sum") if column in front.criteria.columns]
        if name in shown:
            columns += summed + outcome.columns * (not summed or len(outcome.columns) <= MOST_PERIODS_COMPARED)
    return columns
