"""The flags of `tailloss run` for the report on a book."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from tailloss.cli import model_flags, options
from tailloss.cli.flags import Flags

BOOK: Flags = {
    "previous": Annotated[
        list[Path] | None, options.files("The holdings of an earlier date, for the book's report.")
    ],
    "benchmark": Annotated[
        list[Path] | None, options.files("The holdings of a benchmark, for the same.")
    ],
    "name": Annotated[str | None, Option(metavar="TEXT", help="The title of the book's report.")],
    "levels": Annotated[
        list[float] | None,
        Option(
            "--alpha",
            metavar="A",
            help="A level of VaR and ES. Repeat it for the book's report: the highest leads.",
        ),
    ],
    **{name: model_flags.LOSS[name] for name in ("transitions", "spreads", "base_rate")},
    "history": Annotated[
        list[Path] | None, options.files("Defaults by year and rating, in place of S&P's.")
    ],
}


def book_layer(flags: Mapping[str, Any]) -> dict[str, Any]:
    """Return the settings that the flags make, other than those of files."""
    layer: dict[str, Any] = {"book": {}}
    if flags["name"]:
        layer["book"]["name"] = flags["name"]
    if flags["levels"]:
        layer["book"]["levels"] = list(flags["levels"])
        layer["alpha"] = max(flags["levels"])
    if flags["base_rate"] is not None:
        layer["market"] = {"base_rate": model_flags.rate_from(flags["base_rate"])}
    return layer
