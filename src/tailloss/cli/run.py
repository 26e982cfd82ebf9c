"""The command `tailloss run`."""

import json
import os
import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from tailloss.cli import book_flags, options
from tailloss.cli.flags import takes
from tailloss.errors import InputError


@takes(options.HOLDINGS, book_flags.BOOK)
def run(
    context: typer.Context,
    targets: Annotated[
        list[str] | None,
        Argument(
            metavar="[TARGET]...", help="book, studies, stages, table_05 or files under results/."
        ),
    ] = None,
    directory: Annotated[
        Path, Option(metavar="DIR", help="The project. Results go to DIR/results.")
    ] = Path(),
    pd_file: options.PdFile = None,
    bond_file: options.BondFile = None,
    portfolio: Annotated[
        list[Path] | None, options.files("Holdings, in place of those two.")
    ] = None,
    prices: Annotated[list[Path] | None, options.files("Closes of sector ETFs.")] = None,
    matching: options.Matching = None,
    cores: Annotated[str, Option(metavar="N", help="How many cores to use.")] = "all",
    overwrite: Annotated[
        bool, Option("--overwrite", help="Let the stand-in replace results from your files.")
    ] = False,
    overrides: options.Overrides = None,
    sector_correlation: options.SectorCorrelation = None,
) -> None:
    """Make tables, figures and a report, from your files or from the synthetic stand-in.

    Only what has changed is redone. Arguments after -- go to Snakemake.
    """
    from tailloss.pipeline.launch import launch
    from tailloss.pipeline.sources import LAYERS_VARIABLE

    if cores != "all" and not (cores.isdecimal() and int(cores) > 0):
        raise InputError(f"--cores must be a whole number above 0, or all, not {cores}.")
    if directory.is_file():
        raise InputError(f"--directory {directory} is a file. Name a folder.")
    layers = options.layers(context.params, ("pd_file", "bond_file", "portfolio", "prices"))
    layers.append(book_flags.book_layer(context.params))
    os.environ[LAYERS_VARIABLE] = json.dumps(layers, default=str)
    sys.exit(launch(directory.absolute(), targets or [], cores, context.obj or []))
