"""The tailloss command. Each subcommand imports what it needs, so that --help is quick."""

import io
import sys
import warnings
from collections.abc import Callable
from typing import Annotated

import typer

from tailloss import __version__, progress
from tailloss.cli import build, compare, history, init, rebalance, risk, run, what_if
from tailloss.cli.messages import say
from tailloss.errors import OUT_OF_MEMORY, InputError
from tailloss.start_up import tune_process

COMMANDS: dict[str, Callable[..., None]] = {
    "run": run.run,
    "build": build.build,
    "risk": risk.risk,
    "what-if": what_if.what_if,
    "rebalance": rebalance.rebalance,
    "calibrate": history.calibrate,
    "backtest": history.backtest,
    "compare": compare.compare,
    "init": init.init,
}


def make_app(asked: str = "") -> typer.Typer:
    """Set up the command that is `asked` for, or else all. Each takes a moment."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        callback=_tailloss,
    )
    for name in [asked] if asked in COMMANDS else COMMANDS:
        app.command(name)(COMMANDS[name])
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"tailloss {__version__}")
        raise typer.Exit


def _tailloss(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Tail risk of bond portfolios, and a replication of five papers on it."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command, and turn bad input into a message and exit status 2."""
    if arguments is None:
        tune_process()
        arguments = sys.argv[1:]
    # What follows -- is Snakemake's, and must not be taken for targets.
    end = arguments.index("--") if "--" in arguments and arguments[0] == "run" else len(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        with warnings.catch_warnings(), progress.shown():
            warnings.showwarning = lambda message, *_, **__: say([f"Warning: {message}"])
            app = make_app(*arguments[:1])
            app(arguments[:end], prog_name="tailloss", obj=arguments[end + 1 :])
    except (InputError, OSError, MemoryError) as error:
        say([f"Error: {OUT_OF_MEMORY if isinstance(error, MemoryError) else error}"])
        sys.exit(2)
