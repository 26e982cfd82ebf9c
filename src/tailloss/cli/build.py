"""The command that joins two exports into a portfolio."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from tailloss.cli import options
from tailloss.cli.flags import takes
from tailloss.cli.messages import say
from tailloss.errors import InputError


@takes(options.READING)
def build(
    context: typer.Context,
    pd_file: options.PdFile = None,
    bond_file: options.BondFile = None,
    matching: options.Matching = None,
    output: Annotated[
        Path | None,
        Option(metavar="F", help="A CSV, Parquet or xlsx file, in place of standard output."),
    ] = None,
    review: Annotated[
        Path | None, Option(metavar="F", help="Write the doubtful names here, the largest first.")
    ] = None,
    excluded: Annotated[
        Path | None, Option(metavar="F", help="Write the rows left out here, with the reasons.")
    ] = None,
    overrides: options.Overrides = None,
) -> None:
    """Join a PD file and a bond file into a portfolio, without the workflow."""
    from tailloss.config.loading import load_config
    from tailloss.inputs.holdings import exports
    from tailloss.inputs.holdings.account import describe, with_shares_as_columns
    from tailloss.present.writers.frames import frame_to_csv, write_frames

    config = load_config(*options.layers(context.params, ("pd_file", "bond_file")))
    if not (config.inputs.pd_file and config.inputs.bond_file):
        raise InputError("build needs both exports: give --pd-file and --bond-file.")
    options.check_outputs([output, review, excluded], config, context.params)
    assembly = exports.build(config)
    portfolio = with_shares_as_columns(assembly.book)
    frames = (
        (output, portfolio),
        (review, assembly.audits["match_review"]),
        (excluded, assembly.account.excluded),
    )
    write_frames({path: frame for path, frame in frames if path})
    say([describe(assembly), *assembly.book.notes])
    if len(assembly.account.excluded) and not excluded:
        say(["--excluded F lists the rows left out."])
    if not output:
        sys.stdout.buffer.write(frame_to_csv(portfolio).encode())
