"""The command `tailloss rebalance`."""

import json
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from tailloss.cli import model_flags, options
from tailloss.cli.flags import takes
from tailloss.cli.messages import tell_account, tell_notes


@takes(model_flags.MODEL, options.HOLDINGS)
def rebalance(
    context: typer.Context,
    portfolio: options.Book,
    keep: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN=VALUE",
            help="Sell none of these rows, such as sector=Energy. Repeat it to keep more.",
        ),
    ] = None,
    output: Annotated[
        Path | None, Option(metavar="F", help="Write the sales here, as trades for what-if.")
    ] = None,
    as_json: Annotated[
        bool, Option("--json", help="Print one JSON object, with the sale in money.")
    ] = False,
) -> None:
    """The smallest sale that brings a book within the risk_limits of its config.

    Without --loss, VaR and ES are of the loss by which the report judges the limits.
    """
    from tailloss.analysis.cases import with_loss
    from tailloss.analysis.rebalance.sale import smallest_sale
    from tailloss.analysis.review.limits import limits_loss, obstacle_to_migration
    from tailloss.config.loading import load_config
    from tailloss.core.portfolio import with_notes
    from tailloss.inputs.holdings.assembly import load_holdings
    from tailloss.present.book.sale import sale_tables
    from tailloss.present.writers.frames import write_frames
    from tailloss.present.writers.terminal import show

    flags = context.params
    kept = options.choices("--keep", keep)
    config = load_config(*options.layers(flags, ("portfolio",)))
    options.check_outputs([output], config, flags)
    model, market, computation = model_flags.question_from(flags, config)
    assembly = load_holdings(config)
    book = with_notes(assembly.book, market.notes)
    migration = market.migration
    loss = flags["loss"] or limits_loss(
        config, book, migration, obstacle_to_migration(book, migration)
    )
    model_flags.refuse_unused(flags | {"loss": loss})
    model = with_loss(model, loss, migration)
    sale = smallest_sale(book, config.risk_limits, kept, model, computation)
    if output:
        write_frames({output: sale.to_file()})
    tell_account(assembly, flags)
    if as_json:
        print(json.dumps(sale.to_json(), indent=2))
    else:
        for table in sale_tables(sale):
            show(table)
    tell_notes(sale.notes, flags)
