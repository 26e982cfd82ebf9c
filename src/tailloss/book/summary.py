"""A portfolio's headline figures, as a table."""

from tailloss.analysis.assessment import Assessment
from tailloss.tables.table import Cell, Column, Number, Origin, Table, percent, standard_error
from tailloss.tables.wording import level, var_meaning


def assessment_table(found: Assessment, name: str, origin: Origin = "user") -> Table:
    """Show the headline figures, in percent and in money."""
    total = found.book.total_ead
    errors = {"var": found.var_std_error, "es": found.es_std_error, "ul": found.var_std_error}
    names = {
        "ead": "Exposure",
        "el": "Expected loss (EL)",
        "var": "Value at risk (VaR)",
        "es": "Expected shortfall (ES)",
        "ul": "Unexpected loss (VaR - EL)",
        "asrf_var": "ASRF VaR, one factor",
        "irb_capital": "Basel II IRB capital",
    }
    rows: list[list[Cell]] = []
    for key, text in names.items():
        value, error = getattr(found, key, 1.0), errors.get(key)
        amount = Number(
            value * total,
            ",.0f" if total >= 1e5 else ",.2f",
            "money",
            std_error=error * total if error else None,
        )
        rows.append(
            [
                key,
                text,
                percent(value, ".3f", std_error=error or None),
                amount,
                standard_error(error),
            ]
        )
    columns = [
        Column("key", "", hidden=True),
        Column("measure", "Measure"),
        Column("percent", "Share of EAD"),
        Column("amount", f"Amount ({found.facts.currency})" if found.facts.currency else "Amount"),
        Column("std_error_pp", "Standard error (pp)"),
    ]
    method = f"{found.method}, so nothing is sampled"
    if found.scenarios:
        method = f"simulation of {found.scenarios:,} scenarios, seed {found.seed}"
    notes = [
        var_meaning(found.alpha, found.facts),
        f"Model: {found.assumptions}. Method: {method}.",
    ]
    if found.facts.defaulted_ead:
        notes.append(f"In default, and in none of these figures: {found.facts.defaulted_ead:,.0f}.")
    title = f"Tail risk of {name} at {level(found.alpha)}: {len(found.book):,} issuers"
    return Table("summary", title, columns, rows, origin, notes)
