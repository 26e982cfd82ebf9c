"""What the portfolio is and how it came about: Tables 1, 3 and 4, and the audit of its rows."""

import math

import numpy as np
import pandas as pd

from tailloss.arrays import Floats
from tailloss.config.schema import Config
from tailloss.core.model import ONE_FACTOR
from tailloss.core.portfolio import from_issuers
from tailloss.present.book.sample import Sample
from tailloss.present.table import (
    NOTE,
    Cell,
    Column,
    Number,
    Origin,
    Table,
    count,
    money,
    not_computed,
    percent,
)
from tailloss.studies.kerkkonen2026.results import NO_JOIN, asrf_risk

_COLUMNS = [
    Column("panel", "Panel", panel=True),
    Column("metric", "Metric"),
    Column("value", "Value"),
    NOTE,
]

_SENIORITIES = {
    "first_lien": "First lien or first mortgage",
    "senior_secured": "Senior secured or second lien",
    "senior_unsecured": "Senior unsecured",
    "subordinated": "Subordinated or hybrid Tier 2",
    "junior": "Junior or junior subordinated",
    "fallback": "Missing or ambiguous",
}


def lgd_table(config: Config, origin: Origin) -> Table:
    """Make Table 1: the LGD of each seniority."""
    rows: list[list[Cell]] = [
        [text, percent(getattr(config.lgd.grid, key), "g", f"lgd|{key}")]
        for key, text in _SENIORITIES.items()
    ]
    columns = [Column("seniority", "Seniority text"), Column("lgd_percent", "LGD used")]
    return Table("table_01", "LGD by seniority", columns, rows, origin, printed_in="1")


def weighted_quantile(values: Floats, weights: Floats, level: float) -> float:
    """Return the smallest value whose cumulative weight reaches `level`."""
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), level - 1e-12)])


def coverage_table(sample: Sample, universe: pd.DataFrame | None) -> Table:
    """Make Table 3. `universe` has the issuers of both exports; a holdings file has none."""
    title = "Coverage and representativeness of the matched portfolio"
    if universe is None:
        return Table("table_03", title, _COLUMNS, [not_computed(NO_JOIN, 3)], sample.origin)
    rated = universe.dropna(subset="pd")
    indebted = universe.dropna(subset="ead")
    joined = rated.dropna(subset="ead")
    whole = indebted["ead"].sum()
    kept = joined["ead"].sum()
    bond_rate = len(joined) / len(indebted)
    in_money = sample.money
    coverage = {
        "PD issuers (unique)": count(len(rated), "pd_issuers"),
        "Bond issuers (unique)": count(len(indebted), "bond_issuers"),
        "Joined issuers (unique)": count(len(joined), "joined_issuers"),
        "Match rate of PD issuers": percent(len(joined) / len(rated), cell="match_rate|pd"),
        "Match rate of bond issuers": percent(bond_rate, ".1f", "match_rate|bond"),
        **in_money("EAD of all bond issuers", whole, "trillion", "ead|bond_universe"),
        **in_money("EAD retained", kept, "trillion", "ead|retained"),
        "EAD retention rate": percent(kept / whole, ".1f", "ead_retention"),
        **in_money("EAD lost in the join", whole - kept, "trillion", "ead|lost"),
    }

    def describe(side: str, pds: pd.Series, debts: pd.DataFrame) -> dict[str, Number]:
        median_ead = debts["ead"].median()
        secured, subordinated = _share(debts, "secured"), _share(debts, "subordinated")
        return {
            f"Mean PD, {side}": percent(pds.mean(), ".3f", f"pd_mean|{side}"),
            f"Median PD, {side}": percent(pds.median(), ".3f", f"pd_median|{side}"),
            **in_money(f"Median issuer EAD, {side}", median_ead, "million", f"ead_median|{side}"),
            f"Secured share of EAD, {side}": percent(secured, cell=f"secured_share|{side}"),
            f"Subordinated share of EAD, {side}": percent(
                subordinated, cell=f"subordinated_share|{side}"
            ),
        }

    matched = describe("matched", joined["pd"], joined)
    unmatched = describe("unmatched", rated["pd"].drop(joined.index), indebted.drop(joined.index))
    pairs = zip(matched.items(), unmatched.items(), strict=True)
    contrasts = dict(item for pair in pairs for item in pair)
    panels = {"A. Join coverage": coverage, "B. Representativeness": contrasts}
    return Table("table_03", title, _COLUMNS, _rows(panels), sample.origin, printed_in="3")


def portfolio_table(sample: Sample, universe: pd.DataFrame | None) -> Table:
    """Make Table 4: the portfolio's size, concentration, PDs, LGDs and instruments."""
    book = sample.book
    weight = book.weight
    hhi = float((weight**2).sum())
    debts = sample.issuers if universe is None else universe.dropna(subset="ead")
    secured = _share(debts, "secured")
    subordinated = _share(debts, "subordinated")
    pd_median, pd_p99 = (weighted_quantile(book.pd, weight, p) for p in (0.5, 0.99))
    lgd_median = weighted_quantile(book.lgd, weight, 0.5)
    ead_median = float(np.median(book.ead))
    panels = {
        "A. Size and concentration": {
            "Number of issuers": count(len(book), "issuers"),
            **sample.money("Total EAD", book.total_ead, "trillion", "ead_total"),
            **sample.money("Mean issuer EAD", book.ead.mean(), "million", "ead_mean"),
            **sample.money("Median issuer EAD", ead_median, "million", "ead_median"),
            "Top-10 weight": percent(np.sort(weight)[-10:].sum(), cell="top10"),
            "HHI of issuer weights": Number(hhi, ".5f", cell="hhi"),
            "Effective number of names": Number(1 / hhi, ",.0f", cell="effective_names"),
        },
        "B. One-year PD": {
            "Unweighted mean": percent(book.pd.mean(), ".3f", "pd_mean"),
            "Unweighted median": percent(float(np.median(book.pd)), ".3f", "pd_median"),
            "Unweighted 99th percentile": percent(float(np.quantile(book.pd, 0.99)), cell="pd_p99"),
            "EAD-weighted mean": percent((weight * book.pd).sum(), ".4f", "pd_weighted_mean"),
            "EAD-weighted median": percent(pd_median, ".3f", "pd_weighted_median"),
            "EAD-weighted 99th percentile": percent(pd_p99, cell="pd_weighted_p99"),
        },
        "C. LGD": {
            "Unweighted mean": percent(book.lgd.mean(), ".1f", "lgd_mean"),
            "Unweighted median": percent(float(np.median(book.lgd)), ".1f", "lgd_median"),
            "EAD-weighted mean": percent((weight * book.lgd).sum(), cell="lgd_weighted_mean"),
            "EAD-weighted median": percent(lgd_median, ".1f", "lgd_weighted_median"),
        },
        "D. Instrument mix (share of EAD, before any join)": {
            "Unsecured or other": percent(1 - secured - subordinated, ".1f", "mix|unsecured"),
            "Secured": percent(secured, ".1f", "mix|secured"),
            "Subordinated or junior": percent(subordinated, ".3f", "mix|subordinated"),
        },
    }
    title = "Characteristics of the portfolio"
    return Table("table_04", title, _COLUMNS, _rows(panels), sample.origin, printed_in="4")


def _share(debts: pd.DataFrame, column: str) -> float:
    return float(np.average(debts[column], weights=debts["ead"])) if len(debts) else math.nan


def _rows(panels: dict[str, dict[str, Number]]) -> list[list[Cell]]:
    return [
        [panel, metric, *(not_computed("no such issuers", 1) if math.isnan(x.value) else [x, None])]
        for panel, metrics in panels.items()
        for metric, x in metrics.items()
    ]


def _amount(value: float) -> Cell:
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
    rows = [[kind, step, count(n), _amount(ead)] for kind, step, n, ead in account.to_numpy()]
    notes = [
        "The steps between the first and the last are rows left out; excluded.csv lists each.",
        *choices,
        *map(str, sample.book.notes),
    ]
    title = "From the rows read to the portfolio"
    return Table("account", title, columns, rows, sample.origin, notes)


def fallback_table(sample: Sample, fallback: pd.DataFrame) -> Table:
    """List the seniority texts that got the fallback LGD."""
    columns = [
        Column("seniority", "Seniority text"),
        Column("rows", "Rows"),
        Column("ead", "Exposure"),
        Column("share_percent", "Share of EAD"),
    ]
    rows = [
        [text, count(n), _amount(ead), percent(ead / sample.book.total_ead)]
        for text, n, ead in fallback.to_numpy()
    ]
    rows = rows or [["(no row)", count(0), _amount(0), percent(0)]]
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
        risk = asrf_risk(from_issuers(joined), ONE_FACTOR, alpha)
        kept = joined["ead"].sum()
        row += [_amount(kept), percent(kept / universe["ead"].sum(), ".1f")]
        rows.append([*row, percent(risk.el, ".3f"), percent(risk.var), None])
    title = "The two matching methods compared"
    return Table("matching_methods", title, columns, rows, sample.origin, [sample.meaning(alpha)])
