"""Tables as Markdown."""

import re

from tailloss.present.table import Table
from tailloss.present.writers.layout import lay_out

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
