"""Tables as LaTeX that pdflatex, XeLaTeX and LuaLaTeX all take."""

import re
import textwrap
import unicodedata

from tailloss.present.table import Table
from tailloss.present.writers.layout import Layout, lay_out

_ROWS_ON_A_PAGE = 45
# Longer texts take several lines, so that a wide table need not shrink as much. In characters:
_LONGEST_CELL = 48
_LONGEST_HEADER = 11

_SPECIAL = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    # Brackets and a star at the start of a row would be read as options of the line break.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\textasciigrave{}",
    "−": "$-$", "×": r"$\times$", "±": r"$\pm$", "∞": r"$\infty$", "≤": r"$\le$", "≥": r"$\ge$",
    "≈": r"$\approx$", "≠": r"$\ne$", "→": r"$\to$", "√": r"$\surd$", "′": "$'$", "·": r"$\cdot$",
    "⁻": r"\textsuperscript{$-$}", "\u0304": r"\llap{\={}}", "\u0303": r"\llap{\~{}}",
    **{sign: rf"\textsuperscript{{{digit}}}" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{sign: rf"\textsubscript{{{digit}}}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{
        sign: "$\\" + unicodedata.name(sign).split()[-1].lower().replace("lamda", "lambda") + "$"
        for sign in "αβγδεζηθικλμνξπρστυφχψω"
    },
    **{
        sign: "$\\" + unicodedata.name(sign).split()[-1].title().replace("Lamda", "Lambda") + "$"
        for sign in "ΓΔΘΛΞΠΣΦΨΩ"
    },
}  # fmt: skip


def escape_latex(text: str) -> str:
    """Make plain text safe for LaTeX."""
    escaped = "".join(_SPECIAL.get(sign, sign) for sign in text if sign.isprintable())
    return re.sub("-(?=-)", "-{}", escaped)


def to_latex(table: Table, study: str = "") -> str:
    """Write a table as a float that the document numbers, labelled `tab:study:name`."""
    layout = lay_out(table)
    columns = "".join("r" if numeric else "l" for numeric in layout.numeric)
    caption = _caption(table.title, "tab", study, table.name)
    head = [r"\toprule", *_headers(layout), r"\midrule"]
    body = [*(_row(layout, row) for row in layout.rows), r"\bottomrule"]
    notes = rf"{{\footnotesize\raggedright {escape_latex(' '.join(layout.notes))}\par}}"
    if len(layout.rows) > _ROWS_ON_A_PAGE:
        lines = [
            rf"{{\footnotesize\setlength{{\tabcolsep}}{{3pt}}\begin{{longtable}}{{{columns}}}",
            # The caption and its label go on the first page only.
            *[rf"{caption}\\", *head, r"\endfirsthead", *head, r"\endhead", *body],
            *[r"\end{longtable}}", notes],
        ]
    else:
        lines = [
            *[r"\begin{table}[htbp]", r"\centering\small\setlength{\tabcolsep}{4pt}", caption],
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            *[rf"\begin{{tabular}}{{{columns}}}", *head, *body, r"\end{tabular}}"],
            *[r"\par\smallskip", notes, r"\end{table}"],
        ]
    return "\n".join([r"% Needs \usepackage{booktabs,caption,graphicx,longtable}", *lines, ""])


def figure_to_latex(name: str, caption: str, study: str) -> str:
    """Write the float that shows a figure's PDF, labelled `fig:study:name`."""
    lines = [
        r"% Needs \usepackage{graphicx}, and the folder of the results in \graphicspath",
        r"\begin{figure}[htbp]",
        r"\centering",
        rf"\includegraphics[width=\linewidth]{{{study}/figures/{name}.pdf}}",
        _caption(caption, "fig", study, name),
        r"\end{figure}",
    ]
    return "\n".join([*lines, ""])


def _caption(text: str, *label_parts: str) -> str:
    label = ":".join(part for part in label_parts if part)
    return rf"\caption{{{escape_latex(text)}}}\label{{{label}}}"


def _header(text: str, numeric: bool) -> str:
    lines = textwrap.wrap(text, _LONGEST_HEADER, break_long_words=False, break_on_hyphens=False)
    if len(lines) < 2 or not numeric:
        return escape_latex(text)
    stacked = r"\\".join(map(escape_latex, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}r@{{}}}}{stacked}\end{{tabular}}"


def _cell(text: str, numeric: bool) -> str:
    if numeric:
        return escape_latex(re.sub("^-(?=[0-9])", "−", text))
    if len(text) > _LONGEST_CELL:
        return rf"\parbox[t]{{20em}}{{\raggedright {escape_latex(text)}\strut}}"
    return escape_latex(text)


def _headers(layout: Layout) -> list[str]:
    lines = []
    if layout.groups:
        cells = []
        rules = ""
        start = 1
        for group, span in layout.groups:
            cells.append(rf"\multicolumn{{{span}}}{{c}}{{{escape_latex(group)}}}")
            rules += rf"\cmidrule(lr){{{start}-{start + span - 1}}}" if group else ""
            start += span
        lines += [" & ".join(cells) + r" \\", rules]
    columns = zip(layout.columns, layout.numeric, strict=True)
    headers = (_header(column.header, numeric) for column, numeric in columns)
    return [*lines, " & ".join(headers) + r" \\"]


def _row(layout: Layout, row: list[str] | str) -> str:
    if isinstance(row, str):
        span = len(layout.columns)
        return rf"\addlinespace\multicolumn{{{span}}}{{l}}{{\textit{{{escape_latex(row)}}}}} \\"
    cells = (_cell(text, numeric) for text, numeric in zip(row, layout.numeric, strict=True))
    return " & ".join(cells) + r" \\"
