"""A portfolio's headline figures, as a table."""

from collections.abc import Mapping
from typing import Any

from tailloss.tables.table import Cell, Column, Number, Origin, Table, percent, standard_error
from tailloss.tables.wording import level, var_meaning


def assessment_table(found: Mapping[str, Any], name: str, origin: Origin = "user") -> Table:
    """`found` is what `assess` gives, with the facts of the portfolio's assembly."""
    total, errors = found["total_ead"], {key: found[f"{key}_std_error"] for key in ("var", "es")}
    errors["ul"] = errors["var"]
    names = {
        "ead": "Exposure",
        "el": "Expected loss (EL)",
        "var": "Value at risk (VaR)",
        "es": "Expected shortfall (ES)",
        "ul": "Unexpected loss (VaR - EL)",
        "asrf_var": "ASRF VaR, one factor",
        "irb_capital": "Basel IRB capital",
    }
    rows: list[list[Cell]] = []
    for key, text in names.items():
        value, error = found.get(key, 1.0), errors.get(key)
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
        Column("amount", f"Amount ({found['currency']})" if found["currency"] else "Amount"),
        Column("std_error_pp", "Standard error (pp)"),
    ]
    method = f"{found['method']}, so nothing is sampled"
    if found["scenarios"]:
        method = f"simulation of {found['scenarios']:,} scenarios, seed {found['seed']}"
    notes = [
        var_meaning(found["alpha"], found["joined_share"], found["fallback_share"]),
        f"Model: {found['model']}. Method: {method}.",
    ]
    if found["defaulted_ead"]:
        notes.append(f"In default, and in none of these figures: {found['defaulted_ead']:,.0f}.")
    title = f"Tail risk of {name} at {level(found['alpha'])}: {found['issuers']:,} issuers"
    return Table("summary", title, columns, rows, origin, notes)
