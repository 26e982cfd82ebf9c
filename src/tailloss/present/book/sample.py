"""A portfolio with what its tables must say about it."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from tailloss.analysis.cases import case_meaning
from tailloss.config.case_names import labels
from tailloss.config.cases import AsrfCase
from tailloss.core.facts import Facts
from tailloss.core.meaning import Meaning
from tailloss.core.portfolio import Portfolio
from tailloss.present.table import Number, Origin
from tailloss.present.wording import IN_A_PAST_YEAR, level, var_meanings

ONE_FACTOR_LABEL = "Gaussian, one factor"
NO_SUCH_CASE = "cases.dependence has no such case"


@dataclass(frozen=True, eq=False)
class Sample:
    """A portfolio, whose data it is, and its issuers with the further columns of the assembly."""

    book: Portfolio
    origin: Origin
    issuers: pd.DataFrame

    @property
    def facts(self) -> Facts:
        """What stands behind the portfolio's figures."""
        return self.book.facts

    def meaning(self, alpha: float, cases: Mapping[str, AsrfCase | None] | None = None) -> str:
        """Say what VaR is in a table of these `cases`, or else as one year's loss from defaults."""
        shown = {name: case for name, case in (cases or {}).items() if case is not None}
        texts = labels(shown, ONE_FACTOR_LABEL)
        meanings = {texts[name]: case_meaning(case) for name, case in shown.items()}
        # Such tables also have rows without a case, such as the ASRF formula's.
        text = var_meanings(alpha, self.facts, {**meanings, "": Meaning()})
        if any(case.year is not None for case in shown.values()):
            return f"{text} {IN_A_PAST_YEAR}"
        return text

    def in_brief(self, alpha: float, cases: Mapping[str, AsrfCase | None] | None = None) -> str:
        """Say the same in a line or two, for a numbered table, if all its losses are the usual."""
        given = [case for case in (cases or {}).values() if case is not None]
        if any(case.year is not None or case_meaning(case) != Meaning() for case in given):
            return self.meaning(alpha, cases)
        facts = self.facts
        assumed = facts.assumed_rating_share
        return (
            f"VaR is the {level(alpha)} quantile of a one-year, default-only loss, as a share of "
            f"the exposure. That is {facts.covered_share:.1%} of the debt in the file, and "
            f"{facts.fallback_share:.1%} of it has a fallback LGD"
            + (f" and {assumed:.1%} an assumed rating or PD." if assumed else ".")
        )

    def money(self, name: str, amount: float, scale: str, cell: str) -> dict[str, Number]:
        """A row in millions or trillions, as the thesis prints it, or whole for a smaller book."""
        size, spec = {"million": (1e6, ",.1f"), "trillion": (1e12, ",.2f")}[scale]
        currency = self.facts.currency or "currency units"
        unit = currency.lower()
        cell = cell if currency == "EUR" else ""
        if self.book.total_ead < 1e11:
            return {f"{name} ({currency})": Number(amount, ",.0f", unit, cell)}
        return {
            f"{name} ({currency}, {scale})": Number(amount / size, spec, f"{unit}_{scale}", cell)
        }
