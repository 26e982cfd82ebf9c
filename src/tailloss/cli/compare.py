"""The command `tailloss compare`."""

import json
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from tailloss.cli import model_flags, options
from tailloss.cli.flags import takes
from tailloss.cli.risk import tell_account
from tailloss.errors import InputError
from tailloss.text import printable

if TYPE_CHECKING:
    from tailloss.analysis.together import Computation
    from tailloss.config.schema import Config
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
    from tailloss.analysis.change import explained_change, unlike_bases
    from tailloss.config.loading import load_config
    from tailloss.inputs.holdings.assembly import load_comparable, load_holdings
    from tailloss.present.book.comparison import comparison_tables
    from tailloss.present.book.money import in_full
    from tailloss.present.writers.terminal import show

    flags = context.params
    layers = options.layers(flags | {"previous": first, "portfolio": second}, ("portfolio",))
    config = load_config(*layers)
    model = model_flags.model_from(flags, config)
    if model.migration is None:
        model_flags.refuse_unused(flags)
    one = _opened(first, lambda: load_comparable(config, "previous"))
    other = _opened(second, lambda: load_holdings(config))
    # A run's own level and seed hold, unless the command gives others.
    of_the_run = {} if one.alpha is None else {"alpha": one.alpha, "seed": one.seed}
    in_force = load_config(of_the_run, *layers)
    change = explained_change(one.book, other.book, model, computation_from(flags, in_force))
    for note in unlike_bases(one.book.facts, other.book.facts):
        print(printable(f"Warning: {note}"), file=sys.stderr)
    for note in change.stand_ins():
        print(printable(note), file=sys.stderr)
    if as_json:
        print(json.dumps(change.to_json(), indent=2))
        return
    for table in comparison_tables(one, other, change, in_full(one.book, other.book)):
        show(table)


def computation_from(flags: Mapping[str, Any], config: "Config") -> "Computation":
    """Read the flags that choose the engine and the sampling."""
    from tailloss.analysis.together import Computation

    return Computation(
        alpha=config.alpha,
        method=str(flags["method"] or model_flags.Engine.auto),
        scenarios=flags["scenarios"],
        seed=config.seed,
        threads=flags["threads"],
        variance=flags["variance"],
    )


def _opened(path: Path, read: "Callable[[], Assembly]") -> "Compared":
    from tailloss.present.book.comparison import Compared

    if not path.exists():
        raise InputError(f"{path} does not exist. Name a holdings file, or a folder of results.")
    if path.is_dir():
        from tailloss.pipeline.finished import open_run

        return open_run(path)
    assembly = read()
    print(printable(f"{path}:"), file=sys.stderr)
    tell_account(assembly)
    return Compared(str(path), assembly.book, "user")
