"""What `tailloss rebalance` prints."""

from tailloss.analysis.rebalance.sale import Sale
from tailloss.present.book.money import amounts_table, in_full
from tailloss.present.book.summary import method_in_words
from tailloss.present.table import Column, Table, table_from_frame
from tailloss.present.wording import coverage_note, var_meaning

_SALES_SHOWN = 20


def sale_tables(sale: Sale) -> list[Table]:
    """Show the size of the sale, each limit before and after it, and the largest trades."""
    before, after = sale.before, sale.after
    money = in_full(before.book)
    total = before.book.total_ead
    amounts = {"Sold": sale.sold, "No sale can be less than": sale.lower_bound}
    shares = {name: (sold / total, total) for name, sold in amounts.items() if sold is not None}
    for name, key in (("VaR", "var"), ("ES", "es")):
        for side, risk in (("before", before), ("after", after)):
            shares[f"{name} {side}"] = (getattr(risk, key), risk.book.total_ead)
    notes = [
        var_meaning(after.alpha, meaning=after.meaning),
        f"Model: {after.model_in_words}. Method after the sale: {method_in_words(after)}.",
        coverage_note(before.book.facts),
    ]
    if sale.trades.empty:
        notes.insert(0, "The book is within its limits, so nothing needs to be sold.")
    elif sale.lower_bound is None:
        notes.insert(0, "There is no bound, since a limit that is not convex had a say.")
    elif after.scenarios:
        notes.insert(0, "The bound rests on simulated figures, and shares their error.")
    limits = sale.limits()
    limits["status"] = [("Cured" if count else "Within") for count in limits["breaches_before"]]
    limit_columns = [
        Column("limit", "Limit"),
        Column("max", "At most", ".3%"),
        Column("before", "Before", ".3%"),
        Column("after", "After", ".3%"),
        Column("status", "Status"),
    ]
    note = "Shares are of what is held at the time. A limit by a column shows its largest group."
    tables = [
        amounts_table("sale", "The smallest sale that was found", shares, money, notes),
        table_from_frame("limits", "Limits", limit_columns, limits, "user", [note]),
    ]
    if sale.trades.empty:
        return tables
    trades = sale.trades.head(_SALES_SHOWN)
    columns = [
        Column("issuer", "Issuer"),
        Column("isin" if "isin" in trades else "cusip", "Bond"),
        Column("maturity", "Maturity"),
        Column("ead", money.heading("Amount"), money.spec),
    ]
    more = len(sale.trades) - len(trades)
    rest = [f"There are {more:,} smaller sales. --output F writes them all."] if more else []
    return [*tables, table_from_frame("sales", "Sales", columns, trades, "user", rest)]
