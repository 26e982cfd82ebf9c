"""The flags that choose a model and an engine, and what they make."""

from collections.abc import Mapping
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tailloss.cli import options
from tailloss.cli.flags import Flags
from tailloss.errors import InputError

if TYPE_CHECKING:
    from tailloss.analysis.assessment import Assessment
    from tailloss.config.schema import Config
    from tailloss.core.migration import Migration
    from tailloss.core.model import Model
    from tailloss.core.portfolio import Portfolio


class Engine(StrEnum):
    """The choices of --method."""

    auto = "auto"
    asrf = "asrf"
    exact = "exact"
    simulation = "simulation"
    creditriskplus = "creditriskplus"


class LossChoice(StrEnum):
    """The choices of --loss."""

    default = "default"
    migration = "migration"
    market = "market"


def _scenarios(text: str | None) -> int | None:
    """Read the value of --scenarios, which may be written as 1e5."""
    if text is None:
        return None
    from tailloss.config.base import whole_number

    return whole_number(text, "--scenarios")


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
        LossChoice | None,
        Option(help="default counts defaults; migration adds downgrades; market adds spreads."),
    ],
    "horizon": Annotated[
        float | None, Option(metavar="YEARS", help="From a month (0.083) to 10; 1 by default.")
    ],
    "run_off": Annotated[
        bool | None,
        Option("--run-off", help="A bond is at risk until it matures, and is not rolled over."),
    ],
    "transitions": Annotated[
        Path | None, Option(metavar="F", help="A one-year transition matrix, in place of S&P's.")
    ],
    "spreads": Annotated[
        Path | None, Option(metavar="F", help="Spreads by rating and term, in place of 1998's.")
    ],
    "base_rate": Annotated[
        str | None, Option(metavar="R", help="The riskless rate, such as 0.03 or 3%.")
    ],
}
MODEL: Flags = {
    "alpha": Annotated[
        float | None, Option(metavar="A", help="The level of VaR and ES; 0.999 by default.")
    ],
    "method": Annotated[
        Engine | None,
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


def rate_from(text: str) -> float:
    """Read the value of --base-rate."""
    try:
        rate = float(text.strip().removesuffix("%"))
    except ValueError:
        raise InputError(f"--base-rate must be a rate such as 0.03 or 3%, not {text}.") from None
    return rate / 100 if "%" in text else rate


def migration_from(flags: Mapping[str, Any], config: "Config") -> "Migration":
    """Read the matrix, the curves and the spread risk, whichever loss is asked for."""
    from tailloss.analysis.market_data import read_migration

    migration = read_migration(config)
    if flags["base_rate"] is None:
        return migration
    return replace(migration, base_rate=rate_from(flags["base_rate"]))


def model_from(flags: Mapping[str, Any], config: "Config") -> "Model":
    """Make the model that the flags of `MODEL` describe."""
    from tailloss.analysis.market_data import with_loss
    from tailloss.core.model import Model
    from tailloss.inputs.market import read_correlation

    matrix = None
    if paths := config.inputs.paths("sector_correlation"):
        matrix = read_correlation(paths, config.reading.sector_correlation, config.limits)
    model = Model(
        rho=correlation_from(flags["rho"]),
        global_share=flags["global_share"],
        sector_correlation=matrix,
        nu=flags["nu"],
        horizon=1.0 if flags["horizon"] is None else flags["horizon"],
        run_off=bool(flags["run_off"]),
    )
    loss = flags["loss"] or LossChoice.default
    if loss == LossChoice.default and not config.inputs.paths("transitions"):
        return model
    return with_loss(model, LossChoice(loss).value, migration_from(flags, config))


def refuse_unused(flags: Mapping[str, Any]) -> None:
    """Refuse a flag that only a valuation reads, if the loss is default-only."""
    if flags["loss"] not in (None, LossChoice.default):
        return
    for name in ("spreads", "base_rate"):
        if flags[name] is not None:
            raise InputError(
                f"--{name.replace('_', '-')} has no effect on a default-only loss. Add --loss "
                "migration or --loss market."
            )


def assess_with(
    flags: Mapping[str, Any], config: "Config", book: "Portfolio", model: "Model"
) -> "Assessment":
    """Assess a portfolio by the engine and the sampling that the flags ask for."""
    from tailloss.analysis.assessment import assess

    return assess(
        book,
        model,
        str(flags["method"] or Engine.auto),
        config.alpha,
        variance=flags["variance"],
        scenarios=flags["scenarios"],
        seed=config.seed,
        threads=flags["threads"],
    )
