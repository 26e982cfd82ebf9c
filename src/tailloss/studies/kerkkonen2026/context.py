"""What the tables of the main study share."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from tailloss.output.table import NOT_COMPUTED, Cell, Column, Number, Origin
from tailloss.output.wording import var_meaning
from tailloss.portfolio.book import Portfolio, from_issuers

NOTE = Column("note", "Note")
ONE_FACTOR_LABEL = "Gaussian, one factor"
NO_SUCH_CASE = "cases.dependence has no such case"


@dataclass(frozen=True, eq=False)
class Sample:
    """The portfolio's issuers, whose data they are, and the facts of their assembly."""

    issuers: pd.DataFrame
    origin: Origin
    facts: Mapping[str, Any]

    @cached_property
    def book(self) -> Portfolio:
        return from_issuers(self.issuers)

    @property
    def currency(self) -> str:
        return self.facts["currency"] or "currency units"

    def meaning(self, alpha: float) -> str:
        return var_meaning(alpha, self.facts["joined_share"], self.facts["fallback_share"])

    def money(self, amount: float, scale: str, cell: str = "") -> Number:
        """In millions or trillions, as the thesis prints it. Only euros answer a printed cell."""
        size = {"million": 1e6, "trillion": 1e12}[scale]
        code = (self.facts["currency"] or "currency").lower()
        small = amount < size / 10
        spec = ".3g" if small else ",.1f" if scale == "million" else ",.2f"
        return Number(amount / size, spec, f"{code}_{scale}", cell if code == "eur" else "")


def not_computed(why: object, width: int) -> list[Cell]:
    """The end of a row that could not be made: empty cells, then the reason."""
    return [*[None] * width, f"{NOT_COMPUTED}: {str(why).rstrip('.')}"]


def keyed(name: str, case_key: str | None) -> str:
    return f"{name}|{case_key}" if case_key else ""
