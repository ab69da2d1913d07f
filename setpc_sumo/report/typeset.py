"""The main table as LaTeX and as Markdown, to paste into a paper or a README."""

import re
import textwrap
from collections.abc import Sequence

from setpc_sumo.report.tables import Entry, TextTable

FORMAT = 1
# What fits across a page of `article`: this many controllers, in cells whose lines are this long.
_MAX_COLUMNS, _CELL_CHARACTERS = 4, 11
_LATEX = str.maketrans(
    {
        **{character: "\\" + character for character in "#$%&_{}"},
        # In braces, so that a row that starts with one is no option of the line break before it.
        **{character: "{" + character + "}" for character in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "·": r"$\cdot$",
        "×": r"$\times$",
        "₂": r"$_2$",
        "–": "--",
    }
)

Captioned = Sequence[tuple[str, TextTable]]


def latex(tables: Captioned) -> str:
    """Return a `table` for each caption. One that is too wide for a page is set in parts."""
    lines = [rf"% setpc-sumo, format {FORMAT}. Needs \usepackage{{booktabs}}."]
    for caption, whole in tables:
        for n, table in enumerate(whole.parts(_MAX_COLUMNS)):
            lines += [
                r"\begin{table}[htbp]",
                r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
                rf"\caption{{{_latex_text(caption)}{' (Continued.)' if n else ''}}}\smallskip",
                rf"\begin{{tabular}}{{p{{0.38\linewidth}}{'r' * len(table.columns)}}}",
                r"\toprule",
                _latex_row("", *table.columns),
                r"\midrule",
                *(_latex_row(*row) for row in _text_rows(table)),
                r"\bottomrule",
                r"\end{tabular}",
                r"\end{table}",
            ]
    return "\n".join(lines) + "\n"


def markdown(tables: Captioned) -> str:
    lines = [f"<!-- setpc-sumo, format {FORMAT} -->"]
    for caption, table in tables:
        heading, *rows = (map(_markdown_text, row) for row in [["", *table.columns], *_text_rows(table)])
        rule = ["---", *["---:"] * len(table.columns)]
        lines += [
            "",
            _markdown_text(caption),
            "",
            *(f"| {' | '.join(row)} |" for row in (heading, rule, *rows)),
        ]
    return "\n".join(lines) + "\n"


def _text_rows(table: TextTable) -> list[list[str]]:
    def text(entry: Entry) -> str:
        return f"{entry.text} {entry.note}".strip()

    return [[heading, *map(text, entries)] for heading, entries in table.rows.items()]


def _latex_text(text: str) -> str:
    escaped = " ".join(text.split()).translate(_LATEX)
    return re.sub(r"(?<![\w-])-(?=\d)", "$-$", escaped)  # a minus, and no hyphen


def _latex_cell(text: str) -> str:
    lines = textwrap.wrap(text, _CELL_CHARACTERS, break_long_words=False, break_on_hyphens=False)
    joined = r"\\".join(map(_latex_text, lines))
    return rf"\begin{{tabular}}[t]{{@{{}}r@{{}}}}{joined}\end{{tabular}}" if len(lines) > 1 else joined


def _latex_row(heading: str, *cells: str) -> str:
    return r"\raggedright " + " & ".join([_latex_text(heading), *map(_latex_cell, cells)]) + r" \\"


def _markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$#])", r"\\\1", " ".join(text.split()))
