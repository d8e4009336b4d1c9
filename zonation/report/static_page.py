"""Pages that have no script: tables of text, and pictures."""

import base64
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

_STYLE = """body { margin: 16px auto; max-width: 1200px; padding: 0 16px; color: #22272b; }
body { font: 14px/1.4 system-ui, sans-serif; }
table { margin: 0 0 14px; border: 0; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 12px; border: 0; border-bottom: 1px solid #d9dee2; text-align: right; }
th:first-child, td:first-child { text-align: left; }
h2 { margin: 20px 0 6px; font-size: 17px; }
img { width: 590px; max-width: 100%; margin: 1em 1em 1em 0; vertical-align: top; }
.scenarios table { display: block; overflow-x: auto; }
.scenarios td { vertical-align: top; }
.scenarios img { margin-right: 0; }
.faint { color: #6b7379; }"""


@dataclass(frozen=True, kw_only=True)
class TextTable:
    caption: str
    heads: list[str]
    rows: list[list[str]]
    best: set[tuple[int, int]] = field(default_factory=set)  # cells, by row and column
    faint: set[tuple[int, int]] = field(default_factory=set)
    summaries: int = 0  # the last rows, which sum up the others


def as_html(table: TextTable) -> str:
    def cell(text: str, row: int, column: int) -> str:
        shown = f"<strong>{escape(text)}</strong>" if (row, column) in table.best else escape(text)
        return f'<td class="faint">{shown}</td>' if (row, column) in table.faint else f"<td>{shown}</td>"

    heads = "".join(f"<th>{escape(head)}</th>" for head in table.heads)
    body = ""
    for row, cells in enumerate(table.rows):
        body += f"<tr>{''.join(cell(text, row, column) for column, text in enumerate(cells))}</tr>"
    return f"<p>{escape(table.caption)}</p><table><thead><tr>{heads}</tr></thead><tbody>{body}</tbody></table>"


def paragraphs(lines: list[str]) -> str:
    return "".join(f"<p>{escape(line)}</p>" for line in lines)


def image(kind: str, path: Path) -> str:
    return f'<img alt="The plot of {kind}" src="data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}">'


def whole_page(title: str, content: str) -> str:
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>{escape(title)}</title>'
    body = f"<h1>{escape(title)}</h1>{content}"
    return f'<!doctype html>\n<html lang="en"><head>{head}<style>{_STYLE}</style></head><body>{body}</body></html>\n'
