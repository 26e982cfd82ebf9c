"""The flags that choose a model and an engine, and what they make."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

from tailloss.cli import options
from tailloss.cli.flags import Flags
from tailloss.errors import InputError

if TYPE_CHECKING:
    from tailloss.analysis.market_data import MarketData
    from tailloss.config.schema import Config
    from tailloss.core.computation import Computation
    from tailloss.core.model import Model


def _scenarios(text: str | None) -> int | None:
    """Read the value of --scenarios, which may be written as 1e5."""
    if text is None:
        return None
    from tailloss.config.base import whole_number

    return whole_number(text, "--scenarios")


def _years(text: str | None) -> float | None:
    """Read the value of --horizon."""
    if text is None:
        return None
    from tailloss.core.meaning import TRADING_DAYS

    try:
        return float(text[:-1]) / TRADING_DAYS if text.lower().endswith("d") else float(text)
    except ValueError:
        raise InputError(
            f"--horizon must be years, or trading days as in 20d, not {text}."
        ) from None


COPULA: Flags = {
    "rho": Annotated[
        str | None,
        Option(
            metavar="basel|X", help="The asset correlation; by default the file's, else Basel's."
        ),
    ],
    "nu": Annotated[
        float | None, Option(metavar="N", help="A t-copula with these degrees of freedom.")
    ],
}
LOSS: Flags = {
    "loss": Annotated[
        Literal["default", "migration", "market"] | None,
        Option(help="default counts defaults; migration adds downgrades; market adds spreads."),
    ],
    "horizon": Annotated[
        str | None,
        Option(
            metavar="YEARS",
            callback=_years,
            help="From 20d (trading days) to 10; 1 by default.",
        ),
    ],
    "run_off": Annotated[
        bool | None,
        Option("--run-off", help="A bond is at risk until it matures, and is not rolled over."),
    ],
    "transitions": Annotated[
        Path | None, Option(metavar="F", help="A one-year transition matrix, in place of S&P's.")
    ],
    "spreads": Annotated[
        Path | None, Option(metavar="F", help="Spreads by rating and term, in place of EIOPA's.")
    ],
    "base_rate": Annotated[
        str | None,
        Option(metavar="R|F", help="A riskless rate, such as 3%, or a file with a curve."),
    ],
}
MODEL: Flags = {
    "alpha": Annotated[
        float | None, Option(metavar="A", help="The level of VaR and ES; 0.999 by default.")
    ],
    "method": Annotated[
        Literal["auto", "asrf", "exact", "simulation", "creditriskplus"] | None,
        Option(help="auto, the default, is exact where that applies, else simulation."),
    ],
    **LOSS,
    **COPULA,
    "global_share": Annotated[
        float | None, Option(metavar="G", help="Sector factors with this correlation.")
    ],
    "sector_correlation": options.SectorCorrelation,
    "variance": Annotated[
        float | None, Option(metavar="V", help="Of creditriskplus's factors; 0.25 by default.")
    ],
    "scenarios": Annotated[
        str | None,
        Option(metavar="N", callback=_scenarios, help="How many to simulate; 262,144 by default."),
    ],
    "seed": Annotated[int | None, Option(metavar="S", help="The same seed gives the same digits.")],
    "threads": Annotated[
        int | None, Option(metavar="T", min=1, help="The most to use; all cores by default.")
    ],
}


def correlation_from(text: str | None) -> Any:
    """Read the value of --rho."""
    try:
        return text if text in (None, "basel") else float(str(text))
    except ValueError:
        raise InputError(f"--rho must be basel or a correlation such as 0.2, not {text}.") from None


def question_from(
    flags: Mapping[str, Any], config: "Config"
) -> tuple["Model", "MarketData", "Computation"]:
    """Take the flags of `MODEL` as a case of the config would be taken."""
    from tailloss.analysis.cases import model_of
    from tailloss.analysis.market_data import read_market_data
    from tailloss.config.cases import Case
    from tailloss.core.computation import computation_of
    from tailloss.inputs.market import read_correlation

    paths = config.inputs.paths("sector_correlation")
    # The model checks the values, and its messages suit a flag better than a config's do.
    case = Case.model_construct(
        rho=correlation_from(flags["rho"]),
        sector_correlation="file" if paths else None,
        **{name: flags[name] for name in ("global_share", "nu", "loss", "horizon", "run_off")},
    )
    market = read_market_data(config, case)
    if paths:
        matrix = read_correlation(paths, config.reading.sector_correlation, config.limits)
        market = replace(market, sector_correlation=matrix)
    sampling = {name: flags[name] for name in ("method", "scenarios", "threads", "variance")}
    computation = computation_of(alpha=config.alpha, seed=config.seed, **sampling)
    return model_of(case, market), market, computation


def refuse_unused(flags: Mapping[str, Any]) -> None:
    """Refuse a flag that only a valuation reads, if the loss is default-only."""
    if flags["loss"] not in (None, "default"):
        return
    for name in ("spreads", "base_rate"):
        if flags[name] is not None:
            raise InputError(
                f"--{name.replace('_', '-')} has no effect on a default-only loss. Add --loss "
                "migration or --loss market."
            )
