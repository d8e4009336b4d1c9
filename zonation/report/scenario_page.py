"""Scenarios in words, and as one page."""

from html import escape
from pathlib import Path
from urllib.parse import quote

from zonation.errors import some
from zonation.files.numbers import number
from zonation.model.variants import BASE
from zonation.report.assumptions import changes_in_words
from zonation.report.scenario_tables import agreement_in_words, outcome_table, regret_table
from zonation.report.static_page import as_html, image, paragraphs, whole_page
from zonation.results.scenarios_record import ScenariosRecord, folder_names

_FIXED = "A plan is scored as it stands. It does not adapt to the future that comes, as a planner would."
_BY_CHANCE = "Many plans are almost equally good, so some stands differ by chance alone."


def scenarios_account(found: ScenariosRecord) -> list[str]:
    settings = found.facts["settings"]
    units = {"time_limit": "s", "generations": "generations"}
    budget = " or ".join(f"{number(settings[key])} {unit}" for key, unit in units.items() if settings[key])
    lines = [f"Found by {settings['algorithm']} with seed {found.facts['seed']}. Each search had one core"]
    lines[0] += f" and {budget}." if budget else "."
    if len(found.repeats) > 1:
        lines.append(
            f"The noise is the range of an outcome over {len(found.repeats)} plans that were found for the base. "
            "A scenario that is harder to solve may have more."
        )
    else:
        lines.append("Too few searches of the base met its limits to tell the search's noise, so nothing is marked.")
    if found.model.schedules.futures is not None:
        lines.append("The base is the problem as it stands, so its figures with `over` are taken over all scenarios.")
    if found.facts["status"] == "interrupted":
        left = some(name for name in found.scenes if name not in found.results)
        lines.append("The search was interrupted." + f" It had not come to {left}." * bool(left))
    return lines


def _listed(found: ScenariosRecord, with_links: bool) -> str:
    items = ""
    folders = folder_names(list(found.scenes))
    for name in found.results:
        scene = found.scenes[name]
        title = f'<a href="{quote(folders[name])}/report.html">{escape(name)}</a>' if with_links else escape(name)
        changes = "the problem as it stands" if name == BASE else changes_in_words(scene.changes)
        chance = "" if scene.probability is None else f" Its probability is {100 * scene.probability:.3g}%."
        items += f"<li><strong>{title}</strong>: {escape(changes)}.{chance}</li>"
    return f"<ul>{items}</ul>"


def scenarios_html(found: ScenariosRecord, pictures: dict[str, Path], with_links: bool = False) -> str:
    images = {kind: image(kind, path) for kind, path in pictures.items()}
    agreement = images.pop("agreement", "")
    sections = {
        "The scenarios": _listed(found, with_links),
        "Outcomes": as_html(outcome_table(found)),
        "Over time": "".join(images.values()),
        "What planning for the wrong future costs": as_html(regret_table(found)) + paragraphs([_FIXED]),
        "Stands whose treatment never changes": paragraphs([f"{agreement_in_words(found)} {_BY_CHANCE}"]) + agreement,
        "Methods": paragraphs(scenarios_account(found)),
    }
    body = "".join(f"<h2>{title}</h2>{content}" for title, content in sections.items() if content)
    return f'<div class="scenarios">{body}</div>'


def scenarios_page(found: ScenariosRecord, pictures: dict[str, Path]) -> str:
    report = found.model.settings.report
    client = paragraphs([f"For {report.client}"] * bool(report.client))
    title = f"{report.title}: scenarios" if report.title else "Scenarios side by side"
    return whole_page(title, client + scenarios_html(found, pictures, with_links=True))
