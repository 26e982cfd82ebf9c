"""Tables on a terminal."""

import sys

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from tailloss.present.table import Table
from tailloss.present.writers.layout import lay_out
from tailloss.text import printable

_PIPED_WIDTH = 130


def show(table: Table) -> None:
    """Print the table with its own notes, which must name its data."""

    def plain(text: str, style: str = "") -> Text:
        return Text(printable(text), style)  # so that brackets in a name are not markup

    layout = lay_out(table)
    grid = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column, numeric in zip(layout.columns, layout.numeric, strict=True):
        header = plain(f"{column.group} {column.header}".strip())
        grid.add_column(header, justify="right" if numeric else "left", overflow="fold")
    for row in layout.rows:
        grid.add_row(*([plain(row, "italic")] if isinstance(row, str) else map(plain, row)))
    console = Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH)
    console.print(plain(layout.caption, "bold"), grid)
    for note in table.notes:
        console.print(plain(note), soft_wrap=not console.is_terminal)
    console.print()
