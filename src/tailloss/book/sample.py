"""A portfolio with what its tables must say about it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from tailloss.core.portfolio import Portfolio, from_issuers
from tailloss.tables.table import Number, Origin
from tailloss.tables.wording import var_meaning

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

    def meaning(self, alpha: float) -> str:
        return var_meaning(alpha, self.facts["joined_share"], self.facts["fallback_share"])

    def money(self, name: str, amount: float, scale: str, cell: str) -> dict[str, Number]:
        """A row in millions or trillions, as the thesis prints it, or whole for a smaller book."""
        size, spec = {"million": (1e6, ",.1f"), "trillion": (1e12, ",.2f")}[scale]
        currency = self.facts["currency"] or "currency units"
        unit, cell = currency.lower(), cell if currency == "EUR" else ""
        if self.book.total_ead < 1e11:
            return {f"{name} ({currency})": Number(amount, ",.0f", unit, cell)}
        return {
            f"{name} ({currency}, {scale})": Number(amount / size, spec, f"{unit}_{scale}", cell)
        }
