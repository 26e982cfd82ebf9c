"""The whole config."""

import datetime
from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from tailloss.config.base import BaseRate, Count, Section, Texts
from tailloss.config.cases import Cases
from tailloss.config.data import Exposure, Filters, Inputs, Lgd, Matching, Reading, SizeLimits
from tailloss.config.stress import NamedStress
from tailloss.config.sweeps import Sweep

# What a config file can give in full, in place of what the layers before it have.
WholeList = Literal[
    "cases", "cases.sensitivity", "cases.concentration", "cases.dependence", "cases.robustness",
    "book.stresses", "sweeps",
]  # fmt: skip


class Simulation(Section):
    """How the cases of Tables 6 and 7 are sampled."""

    scenarios: Annotated[Count, Field(ge=100)]
    sampling: Literal["importance", "plain"]
    relative_error: Annotated[float, Field(gt=0, lt=1)] | None
    jobs: Count


class Bootstrap(Section):
    """The resampling of issuers behind Table 11."""

    replicates: Count
    scenarios: Annotated[Count, Field(ge=100)]
    precise_scenarios: Annotated[Count, Field(ge=100)]
    cases: Texts
    jobs: Count


class Contributions(Section):
    """The cases whose risk is split by issuer and sector."""

    cases: Texts


class Convergence(Section):
    """The size of the simulation behind Figure 7 of lucas2001."""

    runs: Annotated[Count, Field(ge=2)]
    scenarios: Annotated[Count, Field(ge=100, multiple_of=2)]


class Pca(Section):
    """The window of prices, and each sector's ETF."""

    start: datetime.date | None
    end: datetime.date | None
    sector_etfs: dict[str, str]


class Market(Section):
    """What a valuation needs beside the files of transitions, spreads and base rates."""

    base_rate: BaseRate | None = None
    spread_volatility: Literal["history"] | Annotated[float, Field(gt=0, le=2)]
    spread_correlation: Annotated[float, Field(ge=-1, le=1)]
    migration_rho: Annotated[float, Field(ge=0, lt=1)] | None = None


class RiskLimit(Section):
    """The most that a measure may be, as a share of EAD.

    It holds for each value of the column `by`, or without one for the whole book. `where` narrows
    it to some rows.
    """

    measure: Literal["var", "es", "exposure"]
    max: Annotated[float, Field(gt=0, le=1)]
    by: str | None = None
    where: dict[str, Texts] | None = None
    label: str | None = None


class BookReport(Section):
    """What the report is called, and what it shows."""

    name: str | None = None
    levels: tuple[Annotated[float, Field(ge=0.5, lt=1)], ...] = ()
    drivers: Texts = ()
    limits_loss: Literal["default", "migration", "market"] | None = None
    stresses: dict[str, NamedStress] = Field(default_factory=dict)


class Figures(Section):
    """`notes` says whether a figure's notes stand under it, or in its caption."""

    notes: Literal["figure", "caption"] = "figure"


class Config(Section):
    """Every setting. defaults.yaml says what each means."""

    whole: Annotated[tuple[WholeList, ...], Field(exclude=True)] = ()
    inputs: Inputs = Inputs()
    reading: Reading = Reading()
    filters: Filters = Filters()
    exposure: Exposure = Exposure()
    studies: Texts = ()
    stand_in: bool = False
    overwrite: bool = False
    csv_for_excel: bool = False
    show_published: bool = False
    limits: SizeLimits
    instrument_types: Texts
    matching: Matching
    lgd: Lgd
    alpha: Annotated[float, Field(ge=0.5, lt=1)]
    seed: Annotated[int, Field(ge=0, lt=2**63)]
    market: Market
    book: BookReport
    risk_limits: tuple[RiskLimit, ...] = ()
    simulation: Simulation
    pca: Pca
    cases: Cases = Cases()
    sweeps: dict[Annotated[str, Field(pattern=r"^\w[\w-]{0,79}$")], Sweep] = Field(
        default_factory=dict
    )
    contributions: Contributions
    bootstrap: Bootstrap
    convergence: Convergence
    figures: Figures = Figures()

    @field_validator("contributions", "bootstrap")
    @classmethod
    def _no_past_year(
        cls, section: Contributions | Bootstrap, info: ValidationInfo
    ) -> Contributions | Bootstrap:
        cases = info.data["cases"].dependence if "cases" in info.data else {}
        for name in section.cases:
            if name in cases and cases[name].year is not None:
                raise ValueError(f"the case {name} is a past year, which has no VaR: take it out")
        return section
