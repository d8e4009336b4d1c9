"""A comparison in words and tables, and as one page."""

import base64
from html import escape
from pathlib import Path

import numpy as np
import pandas as pd

from zonation.files.numbers import number
from zonation.results.comparison_record import ComparisonRecord

NAMES = {"penalty": "Penalty", "hypervolume": "Hypervolume", "igd_plus": "IGD+", "regret": "Regret"}
_METHODS = """An interval holds the true median with 95% confidence, and needs six runs. A rank is the mean over the
seeds, and 1 is the best. A run that breaks a hard limit counts as worse than any that doesn't. Evaluations are whole
plans and the local search's moves together. Figures that differ only by rounding are ties. Tests are
Mann-Whitney's, by permutation where there are ties, with p corrected for the whole table by Benjamini and Hochberg's
method. The effect is the chance that a run of the first beats a run of the second (Vargha and Delaney's A)."""
_FRONTS = """A front's penalty is that of its best plan for the problem's own weights. Objectives are scaled to the
joint front of all runs, so these figures hold within this comparison only. Hypervolume is a share of the box that
ends 10% past that front. Regret is how far a front's pick is above the best pick of any run, at the median of 200
drawn sets of weights. It is a share of the best pick's penalty or, where that is 0, of the worst's."""
_STYLE = """body { margin: 16px auto; max-width: 1200px; padding: 0 16px; color: #22272b; }
body { font: 14px/1.4 system-ui, sans-serif; }
table { margin: 0 0 14px; border: 0; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 12px; border: 0; border-bottom: 1px solid #d9dee2; text-align: right; }
th:first-child, td:first-child { text-align: left; }
h2 { margin: 20px 0 6px; font-size: 17px; }
img { width: 590px; max-width: 100%; vertical-align: top; }"""


def comparison_account(found: ComparisonRecord) -> list[str]:
    settings, seeds = found.facts["settings"], found.runs["seed"]
    units = {"time_limit": "s", "evaluations": "evaluations", "generations": "generations"}
    budget = " or ".join(f"{number(settings[key])} {unit}" for key, unit in units.items() if settings[key])
    lines = [
        f"{len(found.runs):,} runs, with the seeds {seeds.min()} to {seeds.max()}. Each had one core and {budget}."
    ]
    if found.facts["status"] == "interrupted":
        lines.append("The comparison was interrupted. These are the runs that had finished.")
    return lines + found.facts["notes"]


def _figure(value: float, measure: str) -> str:
    if not np.isfinite(value):
        return "-" if np.isnan(value) else "infeasible"
    return f"{value:.2%}" if measure == "regret" else number(value, 0) if measure == "penalty" else f"{value:.4f}"


def comparison_tables(found: ComparisonRecord) -> dict[str, pd.DataFrame]:
    """As text, for the terminal and the page alike."""
    tables = {}
    for measure, rows in found.medians.groupby("measure", sort=False):
        text = rows[["median", "low", "high"]].map(_figure, measure=measure)
        interval = (text["low"] + " to " + text["high"]).where(text["low"] != text["high"], text["low"])
        columns = {NAMES[str(measure)]: rows["algorithm"], "Median": text["median"], "95% interval": interval}
        tables[str(measure)] = pd.DataFrame(columns | {"Mean rank": rows["mean_rank"].map("{:.2f}".format)})
    groups = found.runs.groupby("algorithm", sort=False)
    spent = groups[["seconds", "evaluations", "moves"]].median().map(number)
    spent.insert(0, "feasible", groups["feasible"].agg(lambda runs: f"{runs.sum()} of {len(runs)}"))
    titles = ["Median run", "Feasible runs", "Seconds", "Evaluations", "Of which moves"]
    tables["spent"] = spent.reset_index().set_axis(titles, axis=1)
    if len(tests := found.tests):
        columns = {"Test": tests["measure"].map(NAMES), "First": tests["first"], "Second": tests["second"]}
        columns |= {
            "Effect": tests["effect"].map("{:.2f}".format),
            "Corrected p": tests["p_corrected"].map("{:.2g}".format),
        }
        tables["tests"] = pd.DataFrame(columns | {"Better": tests["better"].replace("", "not shown")})
    return tables


def comparison_html(found: ComparisonRecord, pictures: dict[str, Path]) -> str:
    tables = {name: table.to_html(index=False) for name, table in comparison_tables(found).items()}
    tests = tables.pop("tests", "<p>One algorithm has no other to be tested against.</p>")
    images = "".join(
        f'<img alt="The plot of {kind}" src="data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}">'
        for kind, path in pictures.items()
    )
    lines = "".join(f"<p>{escape(line)}</p>" for line in comparison_account(found))
    methods = f"<p>{_METHODS}</p>" + f"<p>{_FRONTS}</p>" * bool(found.fronts)
    return f"{lines}<h2>Medians</h2>{''.join(tables.values())}{images}<h2>Tests</h2>{tests}<h2>Methods</h2>{methods}"


def comparison_page(found: ComparisonRecord, pictures: dict[str, Path]) -> str:
    title = "A comparison of algorithms"
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{title}</title>'
    body = f"<h1>{title}</h1>{comparison_html(found, pictures)}"
    return f'<!doctype html>\n<html lang="en"><head>{head}<style>{_STYLE}</style></head><body>{body}</body></html>\n'
