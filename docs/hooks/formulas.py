"""Turn formulas into MathML, which browsers draw with no script and no web font."""

import re
from html import unescape
from typing import Any

from latex2mathml.converter import convert

FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def as_mathml(formula: re.Match[str]) -> str:
    return convert(unescape(formula[2]), display="block" if formula[1] == "div" else "inline")


def on_page_content(html: str, **_: Any) -> str:
    return FORMULA.sub(as_mathml, html)
