"""The command tailloss risk."""

import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from tailloss.cli import history, model_flags, options
from tailloss.cli.flags import takes
from tailloss.errors import first_few
from tailloss.text import printable

if TYPE_CHECKING:
    from tailloss.inputs.holdings.account import Assembly


@takes(model_flags.MODEL, history.UNCERTAINTY, options.HOLDINGS)
def risk(
    context: typer.Context,
    portfolio: Annotated[
        list[Path],
        Argument(
            metavar="PORTFOLIO",
            help="Holdings with issuer, ead, and pd or rating. Several files stack.",
        ),
    ],
    contributions: Annotated[
        Path | None,
        Option(
            metavar="F",
            help="Write each issuer's part of EL, VaR and ES here, and show the largest.",
        ),
    ] = None,
    as_json: Annotated[
        bool, Option("--json", help="Print one JSON object, with losses as fractions of EAD.")
    ] = False,
) -> None:
    """The tail risk of a holdings file."""
    from tailloss.analysis.market_data import narrower_models
    from tailloss.config.loading import load_config
    from tailloss.inputs.holdings.assembly import load_holdings
    from tailloss.present.book.contributions import contribution_tables
    from tailloss.present.book.history import uncertainty_table
    from tailloss.present.book.sample import Sample
    from tailloss.present.book.summary import assessment_table, losses_table, sources_table
    from tailloss.present.writers.frames import write_frames
    from tailloss.present.writers.terminal import show

    config = load_config(*options.layers(context.params, ("portfolio",)))
    options.check_outputs([contributions], config.inputs.all_paths())
    model = model_flags.model_from(context.params, config)
    model_flags.refuse_unused(context.params)
    assembly = load_holdings(config)
    book = assembly.book
    found = model_flags.assess_with(context.params, config, book, model)
    tables = [assessment_table(found, first_few(path.name for path in portfolio))]
    narrower = [
        model_flags.assess_with(context.params, config, book, other)
        for other in narrower_models(model)
    ]
    if narrower:
        tables.append(losses_table([*narrower, found]))
    if band := history.uncertainty_with(context.params, config, found):
        tables.append(uncertainty_table(found, band))
    if contributions:
        sample = Sample(book, "user", assembly.issuers)
        drivers, issuers = contribution_tables(sample, {"": (book, found.loss)}, config.alpha)
        write_frames({contributions: issuers.drop(columns="model")})
        # The first table has said what VaR is.
        tables += [
            replace(table, notes=table.notes[1:])
            for table in drivers[: 1 + (book.sector is not None)]
        ]
        if model.migration is not None:
            tables.append(sources_table(found))
    tell_account(assembly)
    if as_json:
        for stand_in in found.stand_ins:
            print(stand_in, file=sys.stderr)
        print(json.dumps(found.to_json(narrower) | (band.to_json() if band else {}), indent=2))
    else:
        for table in tables:
            show(table)


def tell_account(assembly: "Assembly") -> None:
    """Say on standard error how the files were read, and which rows were left out."""
    from tailloss.inputs.holdings.account import describe

    print(printable(describe(assembly)), file=sys.stderr)
    for (file, reason), rows in assembly.excluded.groupby(["file", "reason"])["row"]:
        print(printable(f"{file}, row {first_few(rows, 20)}: left out, {reason}."), file=sys.stderr)
