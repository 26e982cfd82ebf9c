"""tailloss compare"""

from pathlib import Path
from typing import Annotated

from typer import Argument


def compare(
    first: Annotated[
        Path, Argument(metavar="DIR1", help="A project that has been run, or its results folder.")
    ],
    second: Annotated[
        Path,
        Argument(metavar="DIR2", help="Another, such as a later date or the book after a trade."),
    ],
) -> None:
    """Set two runs side by side, with the issuers and sectors that moved most."""
    from tailloss.book.comparison import comparison_tables
    from tailloss.output.terminal import show
    from tailloss.pipeline.finished import open_run

    for table in comparison_tables(open_run(first), open_run(second)):
        show(table)
