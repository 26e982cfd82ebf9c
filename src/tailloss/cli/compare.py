"""The command `tailloss compare`."""

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from tailloss.cli import model_flags, options
from tailloss.cli.flags import takes
from tailloss.cli.messages import say, tell_account
from tailloss.errors import InputError

if TYPE_CHECKING:
    from tailloss.inputs.holdings.account import Assembly
    from tailloss.present.book.comparison import Compared


@takes(model_flags.MODEL, options.HOLDINGS)
def compare(
    context: typer.Context,
    first: Annotated[
        Path,
        Argument(metavar="A", help="A holdings file, a project that has been run, or its results."),
    ],
    second: Annotated[Path, Argument(metavar="B", help="Another, such as that of a later date.")],
    as_json: Annotated[
        bool, Option("--json", help="Print one JSON object, with the changes in money.")
    ] = False,
) -> None:
    """Set two books side by side, with why ES moved and the issuers and sectors behind it."""
    from tailloss.analysis.compare.change import explained_change
    from tailloss.config.loading import load_config
    from tailloss.core.notes import unsaid
    from tailloss.core.portfolio import with_notes
    from tailloss.inputs.holdings.assembly import load_holdings
    from tailloss.present.book.comparison import comparison_tables
    from tailloss.present.book.money import in_full
    from tailloss.present.writers.terminal import show

    flags = context.params
    layers = options.layers(flags | {"portfolio": second}, ("portfolio",))
    config = load_config(*layers)
    model, market, computation = model_flags.question_from(flags, config)
    model_flags.refuse_unused(flags)
    one = _opened(first, lambda: load_holdings(config, [first], own_date_wins=True))
    other = _opened(second, lambda: load_holdings(config))
    # A run's own level and seed hold, unless the command gives others.
    of_the_run = {} if one.alpha is None else {"alpha": one.alpha, "seed": one.seed}
    in_force = load_config(of_the_run, *layers)
    computation = replace(computation, alpha=in_force.alpha, seed=in_force.seed)
    before, after = (with_notes(side.book, market.notes) for side in (one, other))
    change = explained_change(before, after, model, computation)
    say(unsaid(change.notes))
    if as_json:
        print(json.dumps(change.to_json(), indent=2))
        return
    for table in comparison_tables(one, other, change, in_full(one.book, other.book)):
        show(table)


def _opened(path: Path, read: "Callable[[], Assembly]") -> "Compared":
    from tailloss.present.book.comparison import Compared

    if not path.exists():
        raise InputError(f"{path} does not exist. Name a holdings file, or a folder of results.")
    if path.is_dir():
        from tailloss.pipeline.finished import open_run

        return open_run(path)
    assembly = read()
    say([f"{path}:"])
    tell_account(assembly)
    return Compared(str(path), assembly.book, "user")
