"""The charge of Solvency II, beside our own VaR at its level."""

from collections.abc import Callable, Sequence

from tailloss.analysis.result import Risk
from tailloss.analysis.solvency import SOLVENCY_LEVEL
from tailloss.core.notes import Note
from tailloss.present.book.money import Money
from tailloss.present.table import Cell, Column, Table, percent
from tailloss.present.wording import COUNTED, level

_LEAVES_OUT = (
    "The charge is that of Article 176 of Delegated Regulation 2015/35, for bonds and loans. It is "
    "no capital requirement: it leaves out interest rates, currencies, concentration, liabilities, "
    "tax and diversification, and the rules for covered bonds, securitisations, infrastructure, "
    "development banks, guarantees and credit derivatives."
)


def solvency_tables(
    risks: Sequence[Risk], money: Money, worded: Callable[[Note], str] = str
) -> list[Table]:
    """Set the charge beside the VaR of each loss of one book, if the book allows a charge."""
    if (charge := risks[0].solvency) is None:
        return []
    amounts = {"Standard charge for spread risk": charge.amount}
    for risk in risks:
        years = risk.meaning.horizon
        over = "" if years == 1 else f" over {years:.3g} years"
        label = f"VaR at {level(SOLVENCY_LEVEL)}{over}, from {COUNTED[risk.meaning.loss]}"
        amounts[label] = risk.loss.value_at_risk(SOLVENCY_LEVEL) * risk.book.total_ead
    rows: list[list[Cell]] = [
        [label, percent(amount / charge.market_value, ".3f"), money.cell(amount)]
        for label, amount in amounts.items()
    ]
    columns = [
        Column("measure", "Measure"),
        Column("percent", "Share of market value"),
        Column("amount", money.heading("Amount")),
    ]
    notes = [_LEAVES_OUT, *map(worded, charge.notes)]
    return [Table("solvency", "Solvency II", columns, rows, "user", notes)]
