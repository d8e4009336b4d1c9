"""How results show in a notebook."""

from html import escape

from zonation.files.numbers import number
from zonation.report.headlines import in_words
from zonation.report.summary import account, warnings_about
from zonation.results.records import FrontRecord, PlanRecord


def plan_html(result: PlanRecord) -> str:
    lines = "<br>".join(
        escape(line) for line in in_words(result.model, result.values) + warnings_about(result) + account(result)
    )
    table = result.goals.to_html(float_format=number, formatters={"share": "{:.1%}".format})
    return f"<p><b>{escape(repr(result)[1:-1])}</b><br>{lines}</p>{table}"


def front_html(front: FrontRecord) -> str:
    ranges = front.to_dataframe().agg(["min", "median", "max"]).T
    lines = "".join(f"<br>{escape(line)}" for line in warnings_about(front.plan(1)))
    return f"<p><b>{escape(repr(front)[1:-1])}</b>{lines}</p>{ranges.to_html(float_format=number)}"
