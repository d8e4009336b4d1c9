"""A comparison in words, and as one page."""

from pathlib import Path

from zonation.errors import some
from zonation.files.numbers import number
from zonation.report.comparison_tables import comparison_tables
from zonation.report.static_page import as_html, image, paragraphs, whole_page
from zonation.results.comparisons_record import Compared, ComparisonsRecord

FEWEST_PROBLEMS = 6  # on fewer, even to win on all of them could well be chance
_RUNS = """A run that breaks a hard limit counts as worse than any that doesn't. Evaluations are whole plans and the
local search's moves together. Figures that differ only by rounding are ties."""
_ON_ONE = """An interval holds the true median with 95% confidence, and needs six runs. A rank is the mean over the
seeds, and 1 is the best. Tests are Mann-Whitney's, by permutation where there are ties, with p corrected for the whole
table by Benjamini and Hochberg's method. The effect is the chance that a run of the first beats a run of the second
(Vargha and Delaney's A)."""
_ACROSS = """On each problem the algorithms are ranked by their median runs, and 1 is the best. Friedman's test asks
whether their mean ranks differ at all. If they do, at the 5% level, Wilcoxon's signed-rank test compares each pair,
with p corrected by Holm's method. Wins, ties and losses count the first algorithm's problems. The diagram shows
Nemenyi's test, which goes by the mean ranks alone. It is usually more cautious, so it may join two that the table tells
apart."""
_GAPS = """A gap is how far a run's penalty is above the best known, as a share of that. A goal that is maximised or
minimised counts by its own value, so with NPV alone a gap is a share of the best NPV."""
_FRONTS = """A front's penalty is that of its best plan for the problem's own weights. Objectives are scaled to the
suite's reference front, if the problem has one. Otherwise they are scaled to the joint front of all runs, and the
figures hold within this comparison only. Hypervolume is a share of the box that ends 10% past that front. Regret is how
far a front's pick is above the best pick of any run, at the median of 200 drawn sets of weights. It is a share of the
best pick's penalty or, where that is 0, of the worst's."""


def comparison_account(found: Compared) -> list[str]:
    settings, seeds = found.facts["settings"], found.runs["seed"]
    units = {"time_limit": "s", "evaluations": "evaluations", "generations": "generations"}
    budget = " or ".join(f"{number(settings[key])} {unit}" for key, unit in units.items() if settings[key])
    lines = [
        f"{len(found.runs):,} runs, with the seeds {seeds.min()} to {seeds.max()}. Each had one core and {budget}."
    ]
    if found.facts["status"] == "interrupted":
        lines.append("The comparison was interrupted. These are the runs that had finished.")
    if isinstance(found, ComparisonsRecord) and len(found.problems) < FEWEST_PROBLEMS:
        lines.append(f"The tests across problems need {FEWEST_PROBLEMS} or more to tell two algorithms apart.")
    return lines + _known(found) + found.facts["notes"]


def _known(found: Compared) -> list[str]:
    """What gaps and indicators are measured against."""
    if "gap" not in found.runs:
        return []
    parts = found.problems if isinstance(found, ComparisonsRecord) else {"this problem": found}
    instances = {name: one.facts["instance"] for name, one in parts.items() if "instance" in one.facts}
    lines = []
    if instances:
        names = ", ".join(f"{one['name']} (version {one['version']})" for one in instances.values())
        lines.append(f"Gaps are to the suite's best known plans for {names}.")
    if others := [name for name in parts if name not in instances]:
        lines.append(f"On {some(others)}, gaps are to the best run of this comparison.")
    if beaten := [name for name, one in parts.items() if (one.runs["gap"] < 0).any()]:
        lines.append(f"A run beat the best known plan of {some(beaten)}, so its gap is negative.")
    if fronts := [name for name, one in parts.items() if one.facts.get("has_reference_front")]:
        lines.append(f"On {some(fronts)}, hypervolume and IGD+ are measured against the suite's reference front.")
    return lines


def _methods(found: Compared) -> str:
    own = _ACROSS if isinstance(found, ComparisonsRecord) else _ON_ONE
    texts = [_RUNS, own, *[_GAPS] * ("gap" in found.runs), *[_FRONTS] * ("hypervolume" in found.runs)]
    return "".join(f"<p>{text}</p>" for text in texts)


def comparison_html(found: Compared, pictures: dict[str, Path]) -> str:
    tables = {name: as_html(table) for name, table in comparison_tables(found).items()}
    tests = tables.pop("friedman", "") + tables.pop("tests", "<p>One algorithm has no other to be tested against.</p>")
    images = "".join(image(kind, path) for kind, path in pictures.items())
    lines = paragraphs(comparison_account(found))
    medians = "".join(tables.values())
    return f"{lines}<h2>Medians</h2>{medians}{images}<h2>Tests</h2>{tests}<h2>Methods</h2>{_methods(found)}"


def comparison_page(found: Compared, pictures: dict[str, Path]) -> str:
    return whole_page("A comparison of algorithms", comparison_html(found, pictures))
