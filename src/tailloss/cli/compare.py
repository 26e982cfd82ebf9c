"""The command `tailloss compare`."""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from tailloss.cli import model_flags, options
from tailloss.cli.flags import takes
from tailloss.cli.messages import say, tell_account, tell_notes
from tailloss.errors import InputError

if TYPE_CHECKING:
    from tailloss.inputs.holdings.account import Assembly
    from tailloss.present.book.comparison import Compared


@takes(model_flags.MODEL, options.HOLDINGS)
def compare(
    context: typer.Context,
    books: Annotated[
        list[Path],
        Argument(
            metavar="A B [C]...",
            help="Holdings files, projects that have been run, or their results: the dates of one "
            "fund, or several funds.",
        ),
    ],
    figure: options.Figure = None,
    as_json: Annotated[
        bool, Option("--json", help="Print one JSON object, with the changes in money.")
    ] = False,
) -> None:
    """Set books side by side, with why ES moved from one to the next."""
    from tailloss.analysis.compare.trend import compared
    from tailloss.config.loading import load_config
    from tailloss.core.portfolio import with_notes
    from tailloss.inputs.holdings.assembly import load_holdings
    from tailloss.present.book.comparison import comparison_notes, comparison_tables
    from tailloss.present.book.money import in_full, rounded
    from tailloss.present.book.trend import trend_tables
    from tailloss.present.writers.terminal import show

    flags = context.params
    layers = options.layers(flags | {"portfolio": books}, ("portfolio",))
    config = load_config(*layers)
    options.check_outputs([], config, flags)
    model, market, computation = model_flags.question_from(flags, config)
    model_flags.refuse_unused(flags)
    # Of two books, --as-of is the date of the second. Among more it dates only those without one.
    dated_by_flag = 1 if len(books) == 2 else None
    runs = [
        _opened(
            path,
            flags,
            partial(load_holdings, config, [path], own_date_wins=place != dated_by_flag),
        )
        for place, path in enumerate(books)
    ]
    # The first run's own level and seed hold, unless the command gives others.
    of_the_run = {} if runs[0].alpha is None else {"alpha": runs[0].alpha, "seed": runs[0].seed}
    in_force = load_config(of_the_run, *layers)
    computation = replace(computation, alpha=in_force.alpha, seed=in_force.seed)
    named = [(run.name, with_notes(run.book, market.notes)) for run in runs]
    trend = compared(named, model, computation)
    money = in_full(*(run.book for run in runs))
    if figure:
        from tailloss.present.book.trend_figure import trend_figure

        unit = replace(rounded(trend.risks[-1].book), currency=money.currency)
        is_synthetic = any(run.origin == "stand-in" for run in runs)
        options.save_figure(
            lambda: trend_figure(trend, unit, "stand-in" if is_synthetic else "user"), figure
        )
    if as_json:
        print(json.dumps(trend.to_json(), indent=2))
        tables = []
    elif len(runs) == 2:
        tables = comparison_tables(runs[0], runs[1], trend.overall, money)
    else:
        tables = trend_tables(trend, money, comparison_notes(runs, trend.overall, [""] * len(runs)))
    for table in tables:
        show(table)
    tell_notes(trend.notes, flags)


def _opened(path: Path, flags: Mapping[str, Any], read: "Callable[[], Assembly]") -> "Compared":
    from tailloss.present.book.comparison import Compared

    if not path.exists():
        raise InputError(f"{path} does not exist. Name a holdings file, or a folder of results.")
    if path.is_dir():
        from tailloss.pipeline.finished import open_run

        return open_run(path)
    assembly = read()
    say([f"{path}:"])
    tell_account(assembly, flags)
    return Compared(str(path), assembly.book, "user")
