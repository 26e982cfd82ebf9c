"""Tables on how the portfolio came about: its rows, its fallback LGDs and its matching."""

import math

import pandas as pd

from tailloss.core.portfolio import from_issuers
from tailloss.engines.asrf import asrf
from tailloss.present.book.sample import Sample
from tailloss.present.table import NOTE, Cell, Column, Table, count, money, not_computed, percent
from tailloss.studies.kerkkonen2026.description import NO_JOIN


def amount(value: float) -> Cell:
    """Show money, or nothing where there is no amount."""
    return None if math.isnan(value) else money(value)


def account_table(sample: Sample, account: pd.DataFrame, choices: list[str]) -> Table:
    """Account for every row and amount between the files and the portfolio."""
    columns = [
        Column("file", "File", panel=True),
        Column("step", "Step"),
        Column("rows", "Rows"),
        Column("ead", "Exposure"),
    ]
    rows = [[kind, step, count(n), amount(ead)] for kind, step, n, ead in account.to_numpy()]
    notes = [
        "The steps between the first and the last are rows left out; excluded.csv lists each.",
        *choices,
        *map(str, sample.book.notes),
    ]
    return Table(
        "account", "From the rows read to the portfolio", columns, rows, sample.origin, notes
    )


def fallback_table(sample: Sample, fallback: pd.DataFrame) -> Table:
    """List the seniority texts that got the fallback LGD."""
    columns = [
        Column("seniority", "Seniority text"),
        Column("rows", "Rows"),
        Column("ead", "Exposure"),
        Column("share_percent", "Share of EAD"),
    ]
    rows = [
        [text, count(n), amount(ead), percent(ead / sample.book.total_ead)]
        for text, n, ead in fallback.to_numpy()
    ]
    rows = rows or [["(no row)", count(0), amount(0), percent(0)]]
    return Table("fallback_lgd", "Exposure on the fallback LGD", columns, rows, sample.origin)


def matching_table(sample: Sample, universes: pd.DataFrame | None, alpha: float) -> Table:
    """Compare the portfolios that the two matching methods give."""
    columns = [
        Column("method", "Method"),
        Column("issuers", "Issuers"),
        Column("ead", "Exposure"),
        Column("coverage_percent", "Coverage"),
        Column("el_percent", "EL"),
        Column("var_percent", "ASRF VaR"),
        NOTE,
    ]
    rows = [not_computed(NO_JOIN, 6)] if universes is None else []
    methods = [] if universes is None else universes.groupby("method", sort=False)
    for method, universe in methods:
        joined = universe.dropna(subset=["pd", "ead"])
        row: list[Cell] = [method, count(len(joined))]
        if joined.empty or joined["mixed_currencies"].any():
            why = "nothing joins" if joined.empty else "its amounts are in several currencies"
            rows.append(row + not_computed(why, 4))
            continue
        loss = asrf(from_issuers(joined))
        kept = joined["ead"].sum()
        row += [amount(kept), percent(kept / universe["ead"].sum(), ".1f")]
        rows.append(
            [*row, percent(loss.expected_loss(), ".3f"), percent(loss.value_at_risk(alpha)), None]
        )
    return Table(
        "matching_methods",
        "The two matching methods compared",
        columns,
        rows,
        sample.origin,
        [sample.meaning(alpha)],
    )
