"""Scenarios side by side, as text for the terminal and the page alike."""

import numpy as np

from zonation.files.numbers import number
from zonation.measures.declaration import LESS
from zonation.measures.tail.tail_measure import tail_weights
from zonation.measures.tolerance import ROUNDING
from zonation.model.evaluation import Evaluation
from zonation.model.indicators import indicator_of, tail_of
from zonation.model.model import Model
from zonation.model.outcomes import Outcome
from zonation.model.variants import BASE
from zonation.report.headlines import open_ended
from zonation.report.page_outcomes import page_labels
from zonation.report.rule_words import over_in_words
from zonation.report.static_page import TextTable
from zonation.report.subject import Subject
from zonation.results.records import PlanRecord
from zonation.results.scenarios_record import AGREEMENTS, ScenariosRecord, figure_of

NOISE_MARK, BROKEN_MARK = "~", "\u00a0!"
MOST_OUTCOMES = 30


def _shown(result: PlanRecord) -> dict[str, str]:
    """A label for each outcome that a reader is told of, the goals first."""
    subject = Subject.of(result)
    labels = page_labels(subject)
    outcomes = [one for one in result.model.outcomes.values() if subject.shows(one)]
    outcomes.sort(key=lambda one: (one.name not in result.model.settings.goals, one.group is not None))
    found = {}
    for one in outcomes[:MOST_OUTCOMES]:
        unit = ", ".join(filter(None, [one.unit, "mean of the periods" * (len(one.slots) > 1)]))
        found[one.name] = labels[one.name][0] + f" ({unit})" * bool(unit)
    return found


def _change(value: float, base: float, is_noise: bool, tiny: float) -> str:
    """Such as "(~ +0.2%)". Its spaces don't break."""
    difference = value - base
    if abs(difference) <= ROUNDING * abs(base) + tiny:
        return "(same)"
    share = f"{difference / abs(base):+.1%}" if abs(base) > tiny else "+0.0%"
    text = share if share[1:] != "0.0%" else "+" * bool(difference > 0) + number(difference, tiny)
    return f"({NOISE_MARK}\u00a0{text})" if is_noise else f"({text})"


def outcome_table(found: ScenariosRecord) -> TextTable:
    names = list(found.results)
    cells = found.differences.set_index(["outcome", "scenario"])
    tiny = found.model.noise
    rows: list[list[str]] = []
    faint = set()
    shown = _shown(found[BASE])
    for result in found.results.values():  # a scenario may add a mill or a product
        shown |= {key: label for key, label in _shown(result).items() if key not in found.model.outcomes}
    for key, label in shown.items():
        base = cells["value"].get((key, BASE))
        row = [label, "-" if base is None else number(base, tiny)]
        for name in names[1:]:
            if (key, name) not in cells.index:
                row.append("-")
                continue
            value, *_, is_noise = cells.loc[key, name]
            faint |= {(len(rows), len(row))} if is_noise else set()
            row.append(number(value, tiny) + ("" if base is None else f" {_change(value, base, is_noise, tiny)}"))
        rows.append(row)
    rows.append(["Meets its hard limits", *("yes" if one.feasible else "NO" for one in found.results.values())])
    caption = "Each scenario under its own plan, and the difference from the base. "
    caption += f"A difference marked {NOISE_MARK} is within the search's own noise, so read nothing into it."
    return TextTable(caption=caption, heads=["Outcome", *names], rows=rows, faint=faint)


def _yardstick(found: ScenariosRecord) -> Outcome | None:
    """The one figure that every scenario maximises or minimises. Without one, plans are compared by the penalty."""
    goals = [set(one.model.goals.weighted().name) for one in found.results.values()]
    figures = open_ended(found.model)
    is_single = len(figures) == 1 and all(own == {figures[0].name} for own in goals)
    return found.model.outcomes[figures[0].name] if is_single else None


def regret_table(found: ScenariosRecord) -> TextTable:
    outcome = _yardstick(found)
    noise = found.noise(outcome)
    tiny = found.model.noise
    names = list(found.results)
    likely = np.array([found.scenes[name].probability or 0 for name in names])
    has_mean = bool(np.isclose(likely.sum(), 1))

    def figure(scored: Evaluation) -> float:
        return (
            scored.penalty if outcome is None else float(figure_of(scored.model.outcomes[outcome.name], scored.values))
        )

    rows = []
    faint = set()
    for row, plan in enumerate(names):
        cells = [plan]
        figures = np.array([figure(found.scores[plan, name].evaluation) for name in names])
        for name, value in zip(names, figures, strict=True):
            score = found.scores[plan, name]
            best = figure(found[name].evaluation)
            is_noise = name != plan and abs(value - best) <= noise
            change = f" {_change(value, best, is_noise, tiny)}" * (name != plan)
            marks = "\u00a0*" * (score.moved is not None) + BROKEN_MARK * (not score.evaluation.feasible)
            faint |= {(row, len(cells))} if is_noise else set()
            cells.append(number(value, tiny) + change + marks)
        breaks = any(BROKEN_MARK in cell for cell, chance in zip(cells[1:], likely, strict=True) if chance)
        rows.append(cells + [number(figures @ likely, tiny) + BROKEN_MARK * breaks] * has_mean)
    what = "The penalty" if outcome is None else _shown(found[BASE])[outcome.name]
    caption = f"{what} of each plan (row) in each scenario (column), and the difference from that scenario's own plan."
    texts = " ".join(cell for row in rows for cell in row[1:])
    if "*" in texts:
        caption += " * Some of its schedules don't exist there, so those stands take their nearest."
        has_roads = any(one.model.schedules.network for one in found.results.values())
        caption += " Or some of its roads or mills don't, so all its routes and mills are chosen anew." * has_roads
    caption += " ! It breaks a hard limit there." * ("!" in texts)
    heads = ["Plan made for", *names, *["Expected"] * has_mean]
    return TextTable(caption=caption, heads=heads, rows=rows, faint=faint, best={(n, n + 1) for n in range(len(names))})


def agreement_in_words(found: ScenariosRecord) -> str:
    stands = found.stands
    model = found.model

    def counted(*kinds: str) -> str:
        own = stands["agreement"].isin(kinds).to_numpy()
        area = f" ({model.settings.units.area_text(model.forest.area[own].sum())})" * model.forest.has_area
        return f"{own.sum():,}{area}"

    line = f"Of {model.schedules.forested.sum():,} stands, {counted(*AGREEMENTS[:2])} are treated alike in every plan"
    if model.schedules.knows_actions:
        line += f", and {counted(AGREEMENTS[1])} of those are left alone"
        line += f". Another {counted(AGREEMENTS[2])} have the same next action"
    return f"{line}."


def spread_table(result: PlanRecord) -> TextTable:
    """How one plan's outcomes are spread over the scenarios that it was scored in."""
    table = result.draws
    assert table is not None
    model = result.model
    scored = table.dropna(subset="penalty")
    likely = (scored["probability"] / scored["probability"].sum()).to_numpy()
    rows = []
    for key, label in _shown(result).items():
        outcome = model.outcomes[key]
        if set(outcome.columns) <= set(scored):
            values = scored[outcome.columns].to_numpy()
            own = values.mean(axis=1)
            figures = [likely @ own, *(_quantile(own, likely, share) for share in (0.05, 0.5, 0.95))]
            rows.append(
                [
                    label,
                    *(number(one, model.noise) for one in figures),
                    *_as_stated(model, outcome, values, likely, result),
                ]
            )
    caption = f"The same plan in {len(table):,} scenarios. It meets the hard limits in "
    caption += f"{table['probability'] @ table['feasible']:.0%} of them, each taken as the only future."
    heads = ["Outcome", "Mean", "5% are below", "Median", "5% are above", "Its `over` here", "and as planned"]
    kept = len(heads) if model.schedules.futures else len(heads) - 2
    return TextTable(caption=caption, heads=heads[:kept], rows=[row[:kept] for row in rows])


def _quantile(values: np.ndarray, likely: np.ndarray, share: float) -> float:
    return float(values[tail_weights(values, likely, share) > 0].max())


def _as_stated(model: Model, outcome: Outcome, values: np.ndarray, likely: np.ndarray, result: PlanRecord) -> list[str]:
    indicator = indicator_of(outcome, model.settings)
    if indicator is None or not over_in_words(indicator):
        return ["", ""]
    sign = -1 if model.better[outcome.name] == LESS else 1
    here = np.mean([tail_weights(sign * own, likely, tail_of(indicator)) @ own for own in values.T])
    return [number(float(one), model.noise) for one in (here, figure_of(outcome, result.values))]
