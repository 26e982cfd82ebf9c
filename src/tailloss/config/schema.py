"""The whole config."""

import datetime
from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from tailloss.config.base import Count, Section, Texts
from tailloss.config.book import Book, RiskLimit
from tailloss.config.cases import Cases
from tailloss.config.data import Exposure, Filters, Inputs, Lgd, Limits, Matching, Reading
from tailloss.config.figures import Figures
from tailloss.config.market import Market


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


class Config(Section):
    """Every setting. defaults.yaml says what each means."""

    inputs: Inputs = Inputs()
    reading: Reading = Reading()
    filters: Filters = Filters()
    exposure: Exposure = Exposure()
    studies: Texts = ()
    stand_in: bool = False
    overwrite: bool = False
    csv_for_excel: bool = False
    limits: Limits
    instrument_types: Texts
    matching: Matching
    lgd: Lgd
    alpha: Annotated[float, Field(ge=0.5, lt=1)]
    seed: Annotated[int, Field(ge=0, lt=2**63)]
    market: Market
    book: Book
    risk_limits: tuple[RiskLimit, ...] = ()
    simulation: Simulation
    pca: Pca
    cases: Cases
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
