"""Tables as LaTeX that pdflatex, XeLaTeX and LuaLaTeX all take."""

import re
import textwrap
import unicodedata

from tailloss.present.table import Table
from tailloss.present.writers.fitting import EM_A_CHARACTER, Fit, fitted
from tailloss.present.writers.layout import Layout, lay_out

_LINES_ON_A_PAGE = {"small": 36, "footnotesize": 40, "scriptsize": 47, "tiny": 60}
_SHORTEST_HEADING = 60  # characters that a panel's heading may take, however narrow its table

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
    """Write a table as a float that the document numbers, labelled `tab:study:name`.

    It takes the largest type in which it fits the line. Only one that fits in none is scaled.
    """
    layout = lay_out(table)
    fit = fitted(layout)
    columns = "@{}" + "".join("r" if numeric else "l" for numeric in layout.numeric) + "@{}"
    style = rf"\{fit.size}\setlength{{\tabcolsep}}{{3pt}}"
    caption = _caption(table.title, "tab", study, table.name)
    head = [r"\toprule", *_headers(layout, fit), r"\midrule"]
    body = [*(_row(layout, fit, row) for row in layout.rows), r"\bottomrule"]
    notes = rf"{{\footnotesize\raggedright {escape_latex(' '.join(layout.notes))}\par}}"
    if fit.lines > _LINES_ON_A_PAGE[fit.size]:
        lines = [
            rf"{{{style}\begin{{longtable}}{{{columns}}}",
            # The caption and its label go on the first page only.
            *[rf"{caption}\\", *head, r"\endfirsthead", *head, r"\endhead", *body],
            *[r"\end{longtable}}", notes],
        ]
    else:
        tabular = [rf"\begin{{tabular}}{{{columns}}}", *head, *body, r"\end{tabular}%"]
        if not fit.fits:
            tabular = [
                r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
                *tabular,
                "}",
            ]
        lines = [r"\begin{table}[htbp]", rf"\centering{style}", caption, *tabular]
        lines += [r"\par\smallskip", notes, r"\end{table}"]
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


def _header(text: str, numeric: bool, width: int) -> str:
    lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    if len(lines) < 2:
        return escape_latex(text)
    stacked = r"\\".join(map(escape_latex, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}{'r' if numeric else 'l'}@{{}}}}{stacked}\end{{tabular}}"


def _cell(text: str, numeric: bool, width: int) -> str:
    if numeric:
        return escape_latex(re.sub("^-(?=[0-9])", "−", text))
    return _wrapped(escape_latex(text), width) if len(text) > width else escape_latex(text)


def _wrapped(latex: str, width: int) -> str:
    return rf"\parbox[t]{{{width * EM_A_CHARACTER:.1f}em}}{{\raggedright {latex}\strut}}"


def _headers(layout: Layout, fit: Fit) -> list[str]:
    lines = []
    if layout.groups:
        cells = []
        rules = ""
        start = 1
        for group, span in layout.groups:
            room = fit.span(start - 1, span)
            cells.append(rf"\multicolumn{{{span}}}{{c}}{{{_header(group, False, room)}}}")
            rules += rf"\cmidrule(lr){{{start}-{start + span - 1}}}" if group else ""
            start += span
        lines += [" & ".join(cells) + r" \\", rules]
    headers = map(_header, (c.header for c in layout.columns), layout.numeric, fit.widths)
    return [*lines, " & ".join(headers) + r" \\"]


def _row(layout: Layout, fit: Fit, row: list[str] | str) -> str:
    if isinstance(row, str):
        span = len(layout.columns)
        heading = rf"\textit{{{_cell(row, False, max(fit.span(0, span), _SHORTEST_HEADING))}}}"
        return rf"\addlinespace\multicolumn{{{span}}}{{@{{}}l}}{{{heading}}} \\"
    return " & ".join(map(_cell, row, layout.numeric, fit.widths)) + r" \\"
