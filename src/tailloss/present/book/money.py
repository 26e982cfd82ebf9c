"""Amounts of money, in a unit that suits the size of a book."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from tailloss.core.portfolio import Portfolio
from tailloss.present.table import Cell, Column, Number, Table, percent

_SCALES = {"billion": 1e9, "million": 1e6}
_WHOLE_FROM = 1e5  # a smaller book needs its decimals


@dataclass(frozen=True)
class Money:
    """A unit, such as "EUR million", with its size and the decimals that it is shown to."""

    currency: str = ""
    scale: str = ""
    decimals: int = 0

    @property
    def unit(self) -> str:
        """The unit in words, for a header."""
        return f"{self.currency} {self.scale}".strip() or "Amount"

    @property
    def spec(self) -> str:
        """The format of an amount in this unit."""
        return f",.{self.decimals}f"

    @property
    def size(self) -> float:
        """How much of the currency one unit is."""
        return _SCALES.get(self.scale, 1.0)

    def for_parts(self, typical: float) -> "Money":
        """Return this unit, or a smaller one if a typical amount would round to nothing in it."""
        for scale, size in _SCALES.items():
            if size <= self.size and typical >= size / 10:
                return replace(self, scale=scale)
        return Money(self.currency) if self.scale else self

    def heading(self, text: str) -> str:
        """Add the unit to a heading, if there is anything to say."""
        return f"{text} ({self.unit})" if self.currency or self.scale else text

    def cell(self, amount: float, sign: str = "") -> Number:
        """Make a table's cell. `sign` is "+" for a change."""
        return Number(amount / self.size, sign + self.spec, "money")

    def error(self, amount: float) -> Number | None:
        """Make the cell of a standard error, which needs finer digits. None for an exact figure."""
        decimals = self.decimals + 2 if self.scale else self.decimals
        return Number(amount / self.size, f",.{decimals}f", "money") if amount else None

    def number(self, amount: float, sign: str = "") -> str:
        """Write an amount without its unit."""
        return format(amount / self.size, f"{sign}z{self.spec}")

    def text(self, amount: float) -> str:
        """Write an amount for a sentence, such as "EUR 85.20 million"."""
        return f"{self.currency} {self.number(amount)} {self.scale}".strip()


def in_full(*books: Portfolio) -> Money:
    """Return the books' currency itself, if they share one."""
    currencies = {book.facts.currency or "" for book in books}
    decimals = 0 if min(book.total_ead for book in books) >= _WHOLE_FROM else 2
    return Money(currencies.pop() if len(currencies) == 1 else "", "", decimals)


def rounded(book: Portfolio) -> Money:
    """Return a unit in which a hundredth of the book has three to five digits."""
    for scale, size in _SCALES.items():
        if book.total_ead >= 50 * size:
            decimals = 1 if book.total_ead >= 1000 * size else 2
            return Money(book.facts.currency or "", scale, decimals)
    return in_full(book)


def amounts_table(
    name: str,
    title: str,
    amounts: Mapping[str, tuple[float, float]],
    money: Money,
    notes: list[str],
) -> Table:
    """List figures, each given as its share and the total that it is a share of."""
    rows: list[list[Cell]] = [
        [label, percent(share, ".3f"), money.cell(share * total)]
        for label, (share, total) in amounts.items()
    ]
    columns = [
        Column("measure", "Measure"),
        Column("percent", "Share of EAD"),
        Column("amount", money.heading("Amount")),
    ]
    return Table(name, title, columns, rows, "user", notes)
