"""Tables as LaTeX that pdflatex, XeLaTeX and LuaLaTeX all take."""

import re
import unicodedata

from tailloss.output.layout import Layout, lay_out
from tailloss.tables.table import Table

_ROWS_ON_A_PAGE = 45
_WRAPPED_FROM = 48  # characters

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
    columns = "".join(_column_type(layout, i) for i in range(len(layout.columns)))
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
            *[r"\begin{table}[htbp]", r"\centering\small", caption],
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


def _column_type(layout: Layout, index: int) -> str:
    if layout.numeric[index]:
        return "r"
    texts = (row[index] for row in layout.rows if isinstance(row, list))
    return "p{18em}" if max(map(len, texts), default=0) > _WRAPPED_FROM else "l"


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
    return [*lines, " & ".join(escape_latex(column.header) for column in layout.columns) + r" \\"]


def _row(layout: Layout, row: list[str] | str) -> str:
    if isinstance(row, str):
        span = len(layout.columns)
        return rf"\addlinespace\multicolumn{{{span}}}{{l}}{{\textit{{{escape_latex(row)}}}}} \\"
    cells = (
        escape_latex(re.sub("^-(?=[0-9])", "−", text) if numeric else text)
        for text, numeric in zip(row, layout.numeric, strict=True)
    )
    return " & ".join(cells) + r" \\"
