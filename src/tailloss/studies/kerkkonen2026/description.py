"""Tables 3 and 4: what the join kept, and what the portfolio is like."""

import math

import numpy as np
import pandas as pd

from tailloss.arrays import Floats
from tailloss.present.book.sample import Sample
from tailloss.present.table import NOTE, Cell, Column, Number, Table, count, not_computed, percent

NO_JOIN = "a holdings file has no join"
_COLUMNS = [
    Column("panel", "Panel", panel=True),
    Column("metric", "Metric"),
    Column("value", "Value"),
    NOTE,
]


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
    money = sample.money
    coverage = {
        "PD issuers (unique)": count(len(rated), "pd_issuers"),
        "Bond issuers (unique)": count(len(indebted), "bond_issuers"),
        "Joined issuers (unique)": count(len(joined), "joined_issuers"),
        "Match rate of PD issuers": percent(len(joined) / len(rated), cell="match_rate|pd"),
        "Match rate of bond issuers": percent(
            len(joined) / len(indebted), ".1f", "match_rate|bond"
        ),
        **money("EAD of all bond issuers", whole, "trillion", "ead|bond_universe"),
        **money("EAD retained", kept, "trillion", "ead|retained"),
        "EAD retention rate": percent(kept / whole, ".1f", "ead_retention"),
        **money("EAD lost in the join", whole - kept, "trillion", "ead|lost"),
    }
    sides = {
        "matched": (joined, joined),
        "unmatched": (rated.drop(joined.index), indebted.drop(joined.index)),
    }
    pairs = [
        {
            f"Mean PD, {side}": percent(pds["pd"].mean(), ".3f", f"pd_mean|{side}"),
            f"Median PD, {side}": percent(pds["pd"].median(), ".3f", f"pd_median|{side}"),
            **money(
                f"Median issuer EAD, {side}", debts["ead"].median(), "million", f"ead_median|{side}"
            ),
            f"Secured share of EAD, {side}": percent(
                _share(debts, "secured"), cell=f"secured_share|{side}"
            ),
            f"Subordinated share of EAD, {side}": percent(
                _share(debts, "subordinated"), cell=f"subordinated_share|{side}"
            ),
        }.items()
        for side, (pds, debts) in sides.items()
    ]
    panels = {
        "A. Join coverage": coverage,
        "B. Representativeness": dict(item for pair in zip(*pairs, strict=True) for item in pair),
    }
    return Table("table_03", title, _COLUMNS, _rows(panels), sample.origin, printed_in="3")


def portfolio_table(sample: Sample, universe: pd.DataFrame | None) -> Table:
    """Make Table 4: the portfolio's size, concentration, PDs, LGDs and instruments."""
    book = sample.book
    weight = book.weight
    hhi = float((weight**2).sum())
    debts = sample.issuers if universe is None else universe.dropna(subset="ead")
    secured = _share(debts, "secured")
    subordinated = _share(debts, "subordinated")
    panels = {
        "A. Size and concentration": {
            "Number of issuers": count(len(book), "issuers"),
            **sample.money("Total EAD", book.total_ead, "trillion", "ead_total"),
            **sample.money("Mean issuer EAD", book.ead.mean(), "million", "ead_mean"),
            **sample.money(
                "Median issuer EAD", float(np.median(book.ead)), "million", "ead_median"
            ),
            "Top-10 weight": percent(np.sort(weight)[-10:].sum(), cell="top10"),
            "HHI of issuer weights": Number(hhi, ".5f", cell="hhi"),
            "Effective number of names": Number(1 / hhi, ",.0f", cell="effective_names"),
        },
        "B. One-year PD": {
            "Unweighted mean": percent(book.pd.mean(), ".3f", "pd_mean"),
            "Unweighted median": percent(float(np.median(book.pd)), ".3f", "pd_median"),
            "Unweighted 99th percentile": percent(float(np.quantile(book.pd, 0.99)), cell="pd_p99"),
            "EAD-weighted mean": percent((weight * book.pd).sum(), ".4f", "pd_weighted_mean"),
            "EAD-weighted median": percent(
                weighted_quantile(book.pd, weight, 0.5), ".3f", "pd_weighted_median"
            ),
            "EAD-weighted 99th percentile": percent(
                weighted_quantile(book.pd, weight, 0.99), cell="pd_weighted_p99"
            ),
        },
        "C. LGD": {
            "Unweighted mean": percent(book.lgd.mean(), ".1f", "lgd_mean"),
            "Unweighted median": percent(float(np.median(book.lgd)), ".1f", "lgd_median"),
            "EAD-weighted mean": percent((weight * book.lgd).sum(), cell="lgd_weighted_mean"),
            "EAD-weighted median": percent(
                weighted_quantile(book.lgd, weight, 0.5), ".1f", "lgd_weighted_median"
            ),
        },
        "D. Instrument mix (share of EAD, before any join)": {
            "Unsecured or other": percent(1 - secured - subordinated, ".1f", "mix|unsecured"),
            "Secured": percent(secured, ".1f", "mix|secured"),
            "Subordinated or junior": percent(subordinated, ".3f", "mix|subordinated"),
        },
    }
    return Table(
        "table_04",
        "Characteristics of the portfolio",
        _COLUMNS,
        _rows(panels),
        sample.origin,
        printed_in="4",
    )


def _share(debts: pd.DataFrame, column: str) -> float:
    return float(np.average(debts[column], weights=debts["ead"])) if len(debts) else math.nan


def _rows(panels: dict[str, dict[str, Number]]) -> list[list[Cell]]:
    return [
        [panel, metric, *(not_computed("no such issuers", 1) if math.isnan(x.value) else [x, None])]
        for panel, metrics in panels.items()
        for metric, x in metrics.items()
    ]
