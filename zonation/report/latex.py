"""A table as LaTeX, with the rules of the booktabs package."""

import re

from zonation.report.comparison_tables import TextTable

_ESCAPES = {mark: f"\\{mark}" for mark in "&%$#_{}"}
_ESCAPES |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_ESCAPES |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_ESCAPES |= {mark: f"{{{mark}}}" for mark in "[]*"}  # at the start of a row, they would be read as its options


def as_text(text: str) -> str:
    """Users' names stay text."""
    one_line = re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text)
    return re.sub(r"^-(?=\d)", "$-$", one_line.translate(str.maketrans(_ESCAPES)))


def as_latex(name: str, table: TextTable) -> str:
    def line(cells: list[str], row: int | None = None) -> str:
        texts = [as_text(cell) for cell in cells]
        marked = [rf"\textbf{{{text}}}" if (row, place) in table.best else text for place, text in enumerate(texts)]
        return rf"    {' & '.join(marked)} \\"

    body = [line(cells, row) for row, cells in enumerate(table.rows)]
    if table.summaries:
        body.insert(-table.summaries, r"    \midrule")
    lines = [
        r"% Needs \usepackage{booktabs}. With \usepackage{graphicx} too, a wide table shrinks to fit the page.",
        r"\begin{table}",
        r"  \centering",
        r"  \footnotesize",
        rf"  \caption{{{as_text(table.caption)}{' The best is in bold.' * bool(table.best)}}}",
        rf"  \label{{tab:{name.replace('_', '-')}}}",
        r"  \smallskip",
        r"  \providecommand{\resizebox}[3]{#3}",
        r"  \resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"  \begin{{tabular}}{{l{'r' * (len(table.heads) - 1)}}}",
        r"    \toprule",
        line(table.heads),
        r"    \midrule",
        *body,
        r"    \bottomrule",
        r"  \end{tabular}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
