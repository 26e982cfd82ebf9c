"""What the report is made from."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import pandas as pd

from tailloss.core.facts import Facts
from tailloss.present.table import Origin, Table
from tailloss.studies.kerkkonen2026.bootstrap import BootstrapRow
from tailloss.studies.kerkkonen2026.claim import Claim
from tailloss.studies.kerkkonen2026.results import CaseResults, CaseRow


@dataclass(frozen=True)
class Headline:
    """The portfolio's figures under one Gaussian factor. Losses are fractions of total EAD."""

    issuers: int
    total_ead: float
    el: float
    var: float
    var_std_error: float
    es: float
    es_std_error: float
    asrf_var: float | None

    @classmethod
    def from_json(cls, assessment: Mapping[str, Any]) -> "Headline":
        """Take the figures from what `Risk.to_json` gives."""
        return cls(**{field.name: assessment[field.name] for field in fields(cls)})


@dataclass(frozen=True)
class Agreement:
    """How much the predicted cells show. `largest_miss` is a share of the printed value."""

    cells: int
    results: int
    results_within: int
    largest_miss: float
    chi_square: float
    p_value: float
    fewest_scenarios: float | None
    most_scenarios: float | None
    wrong_models: int
    wrong_models_unnoticed: int


@dataclass(frozen=True)
class Range:
    """The lowest and the highest value of a result over the other stand-ins."""

    stand_ins: int
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class MainResults:
    """The numbers of the main study. Only the stand-in has an `agreement` and a `gap_range`."""

    facts: Facts
    meaning: str  # what VaR is in the cases of Table 7
    risk: Headline
    cases: CaseResults
    models: list[CaseRow]
    bootstrap: list[BootstrapRow]
    claims: list[Claim]
    contributions: pd.DataFrame
    agreement: Agreement | None = None
    gap_range: Range | None = None


@dataclass(frozen=True, eq=False)
class Results:
    """A run's results. Tables and figures are only shown; the findings come from `main`."""

    origin: Origin
    alpha: float
    tables: dict[str, dict[str, Table]]  # by study and name
    figures: dict[str, list[Path]]  # PNG files by study
    lists: dict[str, pd.DataFrame]
    evidence: list[Table]  # on how much the agreement with print shows
    main: MainResults | None

    @property
    def is_holdings(self) -> bool:
        """Whether the portfolio came from a holdings file, and so has no join and no scorecard."""
        return "merges" in self.lists
