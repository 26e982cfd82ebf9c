"""The command `tailloss what-if`."""

import json
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from tailloss.cli import model_flags, options
from tailloss.cli.flags import takes
from tailloss.cli.messages import say, tell_account, tell_notes


@takes(model_flags.MODEL, options.HOLDINGS)
def what_if(
    context: typer.Context,
    portfolio: options.Book,
    trades: Annotated[
        list[Path] | None, options.files("Changes to the holdings: a negative amount sells.")
    ] = None,
    where: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN=VALUE",
            help="Stress only these rows, such as sector=Energy or 'rating=BBB*'. Repeat it for "
            "another column, which must match too, or for another value of the same one.",
        ),
    ] = None,
    notches: Annotated[
        int | None, Option(metavar="N", help="Downgrade the rows by so many notches.")
    ] = None,
    spread_bp: Annotated[
        float | None, Option(metavar="N", help="Widen their spreads by so many basis points.")
    ] = None,
    rate_bp: Annotated[
        float | None, Option(metavar="N", help="Raise their base rates by so many basis points.")
    ] = None,
    replay: Annotated[
        str | None,
        Option(metavar="YYYY-MM:YYYY-MM", help="Move spreads and rates as between two month ends."),
    ] = None,
    year: Annotated[
        int | None, Option(metavar="Y", help="Give the loss in a year like this past one.")
    ] = None,
    history: Annotated[
        list[Path] | None, options.files("Defaults by year and rating, for --year.")
    ] = None,
    as_json: Annotated[
        bool,
        Option("--json", help="Print one JSON object, with before and after as risk has them."),
    ] = False,
) -> None:
    """The tail risk of a holdings file before and after trades or a stress."""
    from tailloss.analysis.edits.edit import Edit
    from tailloss.analysis.what_if import answer
    from tailloss.config.loading import load_config
    from tailloss.config.stress import checked_stress
    from tailloss.core.portfolio import with_notes
    from tailloss.inputs.history import as_history
    from tailloss.inputs.holdings.assembly import load_holdings
    from tailloss.inputs.holdings.trades import read_trades
    from tailloss.present.book.history import source_note
    from tailloss.present.book.money import in_full
    from tailloss.present.book.what_if import what_if_tables
    from tailloss.present.writers.terminal import show

    flags = context.params
    moves = {"notches": notches, "spread_bp": spread_bp, "rate_bp": rate_bp, "replay": replay}
    stress = checked_stress(where=options.choices("--where", where), year=year, **moves)
    config = load_config(*options.layers(flags, ("portfolio",)))
    model, market, computation = model_flags.question_from(flags, config)
    if not stress.changes_rows:
        model_flags.refuse_unused(flags)
    assembly = load_holdings(config)
    book = with_notes(assembly.book, market.notes)
    edit = Edit(stress, *read_trades(trades, book, config)) if trades else Edit(stress)
    result = answer(book, edit, model, market, computation)
    tell_account(assembly, flags)
    if year is not None:
        say([source_note(as_history(market.history))])
    if as_json:
        print(json.dumps(result.to_json(), indent=2))
    else:
        for table in what_if_tables(result, bool(trades), in_full(book)):
            show(table)
    tell_notes(result.notes, flags)
