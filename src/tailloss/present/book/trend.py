"""Several books in one table, with the causes of each step."""

from collections.abc import Sequence

from tailloss.analysis.compare.trend import Trend
from tailloss.analysis.measure import MEASURE_NAMES, MEASURES
from tailloss.present.book.comparison import CAUSE_NAMES, CAUSES_NOTE
from tailloss.present.book.money import Money
from tailloss.present.page import Bar, Bars
from tailloss.present.table import Cell, Column, Table, count, percent, standard_error
from tailloss.present.wording import level


def trend_tables(trend: Trend, money: Money, notes: Sequence[str] = ()) -> list[Table]:
    """Show a row for each book, and one for each step if there are any."""
    rows: list[list[Cell]] = []
    for name, risk in zip(trend.names, trend.risks, strict=True):
        book = risk.book
        rows.append(
            [
                name,
                book.facts.as_of,
                count(len(book)),
                money.cell(book.total_ead),
                *(percent(getattr(risk, key), ".3f") for key in MEASURES),
                money.cell(risk.es * book.total_ead),
                standard_error(risk.es_std_error or None),
            ]
        )
    columns = [
        Column("book", "Book"),
        Column("as_of", "Date"),
        Column("issuers", "Issuers"),
        Column("exposure", "Exposure"),
        *(Column(f"{key}_percent", MEASURE_NAMES[key]) for key in MEASURES),
        Column("es_amount", "ES amount"),
        Column("es_std_error_pp", "Error of ES (pp)"),
    ]
    title = money.heading(f"Tail risk of {len(rows)} books at {level(trend.risks[0].alpha)}")
    books = Table("trend", title, columns, rows, "user", notes)
    return [books, _steps_table(trend, money)] if trend.steps else [books]


def trend_bars(trend: Trend, money: Money) -> Bars:
    """Draw each book's ES."""
    bars = [
        Bar(label, risk.es, f"{risk.es:.2%} ({money.text(risk.es * risk.book.total_ead)})")
        for label, risk in zip(trend.labels, trend.risks, strict=True)
    ]
    return Bars("trend_es", f"ES at {level(trend.risks[0].alpha)}, as a share of exposure", bars)


def _steps_table(trend: Trend, money: Money) -> Table:
    rows: list[list[Cell]] = [
        [
            label,
            money.cell(step.differences["es"].value, "+"),
            *(money.cell(step.attribution[cause].value, "+") for cause in CAUSE_NAMES),
            money.error(max(part.error for part in step.attribution.values())),
        ]
        for label, step in zip(trend.labels[1:], trend.steps, strict=True)
    ]
    columns = [
        Column("to", "Step to"),
        Column("es_change", "ES change"),
        *(Column(cause, name) for cause, name in CAUSE_NAMES.items()),
        Column("std_error", "Largest standard error"),
    ]
    title = money.heading("Why ES moved at each step")
    return Table("steps", title, columns, rows, "user", [CAUSES_NOTE])
