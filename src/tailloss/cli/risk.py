"""The command tailloss risk."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from tailloss.cli import history, model_flags, options
from tailloss.cli.flags import takes
from tailloss.cli.messages import tell_account, tell_notes
from tailloss.errors import first_few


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
    review: Annotated[
        Path | None,
        Option(metavar="F", help="Write the likely groups here, to edit and give as --overrides."),
    ] = None,
    as_json: Annotated[
        bool, Option("--json", help="Print one JSON object, with losses as fractions of EAD.")
    ] = False,
) -> None:
    """The tail risk of a holdings file."""
    from tailloss.analysis.risk import risk_with_narrower
    from tailloss.config.loading import load_config
    from tailloss.core.portfolio import with_notes
    from tailloss.inputs.holdings.assembly import load_holdings
    from tailloss.present.book.contributions import contribution_tables
    from tailloss.present.book.money import in_full
    from tailloss.present.book.solvency import solvency_tables
    from tailloss.present.book.summary import losses_table, sources_table, summary_table
    from tailloss.present.writers.frames import write_frames
    from tailloss.present.writers.terminal import show

    flags = context.params
    config = load_config(*options.layers(flags, ("portfolio",)))
    options.check_outputs([contributions, review], config, flags)
    model, market, computation = model_flags.question_from(flags, config)
    model_flags.refuse_unused(flags)
    assembly = load_holdings(config)
    book = with_notes(assembly.book, market.notes)
    result = risk_with_narrower(book, model, computation)
    printed = result.to_json() if as_json else {}
    tables = [summary_table(result, first_few(path.name for path in portfolio))]
    if result.narrower:
        tables.append(losses_table([*result.narrower, result]))
    if result.narrower and not as_json:  # a VaR from defaults alone is no match for the charge
        tables += solvency_tables([result], in_full(book))
    if flags["uncertainty"] or flags["history"]:
        from tailloss.analysis.uncertainty import uncertainty_by
        from tailloss.inputs.history import as_history
        from tailloss.present.book.history import uncertainty_table

        band = uncertainty_by(book, model, as_history(market.history), computation)
        printed |= band.to_json()
        tables.append(uncertainty_table(result, band))
    if contributions:
        drivers, issuers = contribution_tables(book, {"": result}, config.alpha, "user")
        write_frames({contributions: issuers.drop(columns="model")})
        # The first table has said what VaR is.
        tables += [
            replace(table, notes=table.notes[1:])
            for table in drivers[: 1 + (book.sector is not None)]
        ]
        if model.migration is not None:
            tables.append(sources_table(result))
    if review:
        write_frames({review: assembly.audits["likely_groups"]})
    tell_account(assembly, flags)
    if as_json:
        print(json.dumps(printed, indent=2))
    else:
        for table in tables:
            show(table)
    tell_notes(result.notes, flags)
