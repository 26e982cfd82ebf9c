"""tailloss calibrate, tailloss backtest, and the flags of tailloss risk that use a history."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from tailloss.cli import model_flags, options
from tailloss.cli.flags import Flags, takes

if TYPE_CHECKING:
    from tailloss.config.schema import Config
    from tailloss.core.model import Model

HistoryFiles = Annotated[
    list[Path] | None,
    Argument(
        metavar="[HISTORY]",
        help="Counts with year, rating, obligors and defaults; by default S&P's of 2000-2025.",
    ),
]
Rho = Annotated[
    str | None, Option(metavar="basel|X", help="The asset correlation; by default it is fitted.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object, with rates as fractions.")]

_KINDS = ("history", "lgd_history", "transition_history")
_SHARED: Flags = {
    **model_flags.COPULA,
    "config_file": options.ConfigFile,
    **{name: kind for name, kind in options.FILE_FORM.items() if name != "date_order"},
}
UNCERTAINTY: Flags = {
    "uncertainty": Annotated[
        bool | None,
        Option("--uncertainty", help="Add the band of VaR that default history leaves open."),
    ],
    "history": Annotated[
        list[Path] | None, options.files("Default counts for that band, in place of S&P's.")
    ],
}


@takes(_SHARED)
def calibrate(
    context: typer.Context,
    history: HistoryFiles = None,
    rho: Rho = None,
    output: Annotated[
        Path | None, Option(metavar="F", help="Write the fitted PDs as a file for --rating-table.")
    ] = None,
    figure: options.Figure = None,
    as_json: AsJson = False,
    lgd_history: Annotated[
        list[Path] | None, options.files("Each year's mean LGD, to fit its rise in bad years.")
    ] = None,
    transition_history: Annotated[
        list[Path] | None, options.files("Each year's transition counts, to fit their correlation.")
    ] = None,
    autocorrelation: Annotated[
        float | None, Option(metavar="A", help="Of the years, for the intervals; 0.45 by default.")
    ] = None,
    lgd_unit: options.Unit = None,
    pd_unit: options.Unit = None,
) -> None:
    """Fit PDs and an asset correlation to default history."""
    from tailloss.analysis import history as analysis
    from tailloss.calibration.runs import AUTOCORRELATION
    from tailloss.inputs.history import history_of
    from tailloss.present.book.history import calibration_table
    from tailloss.present.writers.frames import write_frames
    from tailloss.present.writers.terminal import show

    config, model = _settings(context.params, output)
    lgds, transitions = map(config.inputs.paths, _KINDS[1:])
    runs = AUTOCORRELATION if autocorrelation is None else autocorrelation
    fitted = analysis.calibrated(history_of(config), model, lgds, transitions, runs, config)
    if figure:
        from tailloss.present.book.history_figures import calibration_figure

        options.save_figure(lambda: calibration_figure(fitted), figure)
    if output:
        write_frames({output: fitted.rating_table})
    if as_json:
        print(json.dumps(fitted.to_json(), indent=2))
    else:
        show(calibration_table(fitted))


@takes(_SHARED)
def backtest(
    context: typer.Context,
    history: HistoryFiles = None,
    rho: Rho = None,
    seed: Annotated[
        int | None, Option(metavar="S", help="The same seed gives the same p-value.")
    ] = None,
    histories: Annotated[
        int | None, Option(metavar="N", help="How many to simulate; by default, as many as needed.")
    ] = None,
    figure: options.Figure = None,
    as_json: AsJson = False,
) -> None:
    """Forecast each past year's defaults from the years before it, and test the forecasts."""
    from tailloss.analysis import history as analysis
    from tailloss.inputs.history import history_of
    from tailloss.present.book.history import backtest_table
    from tailloss.present.writers.terminal import show

    config, model = _settings(context.params)
    result = analysis.backtest(history_of(config), model, seed=config.seed, histories=histories)
    if figure:
        from tailloss.present.book.history_figures import backtest_figure

        options.save_figure(lambda: backtest_figure(result), figure)
    if as_json:
        print(json.dumps(result.to_json(), indent=2))
    else:
        show(backtest_table(result))


def _settings(flags: Mapping[str, Any], output: Path | None = None) -> tuple["Config", "Model"]:
    from tailloss.config.loading import load_config
    from tailloss.core.model import Model

    config = load_config(*options.layers(flags, _KINDS))
    options.check_outputs([output], config, flags)
    return config, Model(rho=model_flags.correlation_from(flags["rho"]), nu=flags["nu"])
