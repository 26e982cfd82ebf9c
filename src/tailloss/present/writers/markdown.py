"""Tables as Markdown."""

import re

from tabulate import tabulate

from tailloss.present.table import Table
from tailloss.present.writers.layout import lay_out
from tailloss.text import printable

# An ampersand is markup only where it starts an entity, and an underscore only at a word's edge.
_MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]|$~]|(?<![^\W_])_|_(?![^\W_])")
_ENTITY_START = re.compile(r"&(?=#?\w+;)")


def escape_markdown(text: str) -> str:
    """Make plain text safe for Markdown."""
    text = _MARKDOWN_SIGNS.sub(r"\\\g<0>", _ENTITY_START.sub("&amp;", printable(text)))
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
    sides = ["right" if numeric else "left" for numeric in layout.numeric]
    blocks = [
        f"**{escape_markdown(layout.caption)}**",
        tabulate(rows, headers, "pipe", disable_numparse=True, colalign=sides if rows else None),
        *map(escape_markdown, layout.notes),
    ]
    return "\n\n".join(blocks) + "\n"
