"""The flags that choose a model and an engine, and what they make."""

from collections.abc import Mapping
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tailloss.cli import options
from tailloss.cli.flags import Flags
from tailloss.errors import InputError

if TYPE_CHECKING:
    from tailloss.analysis.assessment import Assessment
    from tailloss.config.schema import Config
    from tailloss.core.model import Model
    from tailloss.core.portfolio import Portfolio


class Engine(StrEnum):
    """The choices of --method."""

    auto = "auto"
    asrf = "asrf"
    exact = "exact"
    simulation = "simulation"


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
MODEL: Flags = {
    "alpha": Annotated[
        float | None, Option(metavar="A", help="The level of VaR and ES; 0.999 by default.")
    ],
    "method": Annotated[
        Engine | None,
        Option(help="auto, the default, is exact where that applies, else simulation."),
    ],
    **COPULA,
    "global_share": Annotated[
        float | None, Option(metavar="G", help="Sector factors with this correlation.")
    ],
    "sector_correlation": options.SectorCorrelation,
    "scenarios": Annotated[
        int | None, Option(metavar="N", help="How many to simulate; 262,144 by default.")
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


def model_from(flags: Mapping[str, Any], config: "Config") -> "Model":
    """Make the model that the flags of `MODEL` describe."""
    from tailloss.core.model import Model
    from tailloss.reading.market import read_correlation

    matrix = None
    if paths := config.inputs.paths("sector_correlation"):
        matrix = read_correlation(paths, config.reading.sector_correlation, config.limits)
    return Model(
        rho=correlation_from(flags["rho"]),
        global_share=flags["global_share"],
        sector_correlation=matrix,
        nu=flags["nu"],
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
        scenarios=flags["scenarios"],
        seed=config.seed,
        threads=flags["threads"],
    )
