"""Tables as Markdown and HTML."""

import re
from html import escape

from tailloss.output.layout import lay_out
from tailloss.tables.table import Table

# An ampersand is markup only where it starts an entity, and an underscore only at a word's edge.
_MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])")
_ENTITY_START = re.compile(r"&(?=#?\w+;)")


def escape_markdown(text: str) -> str:
    """Make plain text safe for Markdown."""
    text = _MARKDOWN_SIGNS.sub(r"\\\g<0>", _ENTITY_START.sub("&amp;", text))
    return text.replace("<", "&lt;").replace(">", "&gt;")


def to_markdown(table: Table) -> str:
    """Write a table with its caption and notes, in aligned columns."""
    layout = lay_out(table)
    headers = [escape_markdown(f"{c.group} {c.header}".strip()) for c in layout.columns]
    rows = [
        [f"*{escape_markdown(row)}*", *[""] * (len(headers) - 1)]
        if isinstance(row, str)
        else [escape_markdown(text) for text in row]
        for row in layout.rows
    ]
    widths = [max(3, *map(len, column)) for column in zip(headers, *rows, strict=True)]
    shapes = list(zip(widths, layout.numeric, strict=True))

    def line(cells: list[str]) -> str:
        padded = (
            text.rjust(width) if numeric else text.ljust(width)
            for text, (width, numeric) in zip(cells, shapes, strict=True)
        )
        return f"| {' | '.join(padded)} |"

    rule = ["-" * (width - 1) + (":" if numeric else "-") for width, numeric in shapes]
    blocks = [
        f"**{escape_markdown(layout.caption)}**",
        "\n".join(map(line, [headers, rule, *rows])),
        *map(escape_markdown, layout.notes),
    ]
    return "\n\n".join(blocks) + "\n"


def to_html(table: Table) -> str:
    """Write the <table> element alone: a page places the caption and notes around it."""
    layout = lay_out(table)
    kinds = [' class="number"' if numeric else "" for numeric in layout.numeric]
    groups = [
        f'<th colspan="{n}" scope="colgroup">{escape(text)}</th>' for text, n in layout.groups
    ]
    headers = [
        f'<th scope="col"{kind}>{escape(column.header)}</th>'
        for column, kind in zip(layout.columns, kinds, strict=True)
    ]
    head = "".join(f"<tr>{''.join(cells)}</tr>" for cells in (groups, headers) if cells)
    body = "\n".join(
        f'<tr class="panel"><th colspan="{len(kinds)}">{escape(row)}</th></tr>'
        if isinstance(row, str)
        else "<tr>"
        + "".join(_html_cell(text, kind) for text, kind in zip(row, kinds, strict=True))
        + "</tr>"
        for row in layout.rows
    )
    return f"<table><thead>{head}</thead>\n<tbody>\n{body}\n</tbody></table>"


def _html_cell(text: str, kind: str) -> str:
    long = ' class="long"' if len(text) > 24 else ""
    return f"<td{kind or long}>{escape(text)}</td>"
