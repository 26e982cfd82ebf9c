"""What the ASRF formula gives: Tables 5 and 8 to 10, and the figures that the text quotes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailloss.analysis.case_figures import NotComputed
from tailloss.analysis.cases import NO_SECTORS, set_up
from tailloss.analysis.market_data import MarketData
from tailloss.analysis.result import added_notes
from tailloss.config.case_names import label
from tailloss.config.cases import AsrfCase
from tailloss.core.conditional import stressed_pd
from tailloss.core.matrix_pds import with_matrix_pds
from tailloss.core.model import ONE_FACTOR, asset_correlation
from tailloss.core.portfolio import has_shorts, mean_by_obligor
from tailloss.errors import InputError
from tailloss.present.book.sample import Sample
from tailloss.present.book.summary import notes_by_case
from tailloss.present.table import NOTE, Cell, Column, Number, Table, count, not_computed, percent
from tailloss.studies.kerkkonen2026.printed import PRINTED_ISSUERS, keyed, printed_key
from tailloss.studies.kerkkonen2026.results import (
    NO_ASRF,
    NO_JOIN,
    CaseResults,
    asrf_risk,
    printed_result,
)

_CASE_COLUMNS = [
    Column("case", "", hidden=True),
    Column("group", "Scenario group"),
    Column("scenario", "Scenario"),
]

_Quoted = Number | NotComputed


def sensitivity_table(
    sample: Sample, cases: Mapping[str, AsrfCase], market: MarketData, alpha: float
) -> Table:
    """Make Table 5: the ASRF loss under other correlations and LGDs."""
    headers = {"lgd": "Weighted LGD", "rho": "Weighted ρ", "el": "EL", "var": "VaR", "ul": "UL"}
    rows = []
    added = {}
    for name, case in cases.items():
        row: list[Cell] = [name, case.group, label(case)]
        try:
            risk = asrf_risk(*set_up(case, sample.book, market), alpha)
        except InputError as why:
            rows.append(row + not_computed(why, len(headers)))
            continue
        key = printed_key("5", case)
        book = risk.book
        added[label(case)] = added_notes(risk, sample.book)
        rho = (book.weight * asset_correlation(book, risk.model)).sum()
        row += [
            percent((book.weight * book.lgd).sum(), ".1f", keyed("lgd", key)),
            percent(rho, ".1f", keyed("rho", key)),
            percent(risk.el, ".3f", keyed("el", key)),
            percent(risk.var, cell=keyed("var", key)),
            percent(risk.ul, cell=keyed("ul", key)),
        ]
        rows.append([*row, None])
    columns = [*_CASE_COLUMNS, *(Column(f"{k}_percent", text) for k, text in headers.items()), NOTE]
    title = "Sensitivity of the ASRF loss to dependence and loss severity"
    notes = [sample.in_brief(alpha, cases), *notes_by_case(added)]
    return Table("table_05", title, columns, rows, sample.origin, notes, "5")


def robustness_table(
    sample: Sample, cases: Mapping[str, AsrfCase], market: MarketData, alpha: float
) -> Table:
    """Make Table 10: the ASRF VaR under other rules for building the portfolio."""
    rows = []
    added = {}
    for name, case in cases.items():
        row: list[Cell] = [name, case.group, label(case, "All issuers (baseline)")]
        try:
            risk = asrf_risk(*set_up(case, sample.book, market), alpha)
            baseline = asrf_risk(*set_up(AsrfCase(), sample.book, market), alpha).var
        except InputError as why:
            rows.append(row + not_computed(why, 4))
            continue
        key = printed_key("10", case)
        # Another PD rule starts again from the PDs as read.
        book = with_matrix_pds(risk.book, risk.model.transitions)
        added[label(case)] = added_notes(risk, sample.book)
        row += [
            count(len(book), keyed("issuers", key)),
            percent((book.weight * book.pd).sum(), ".4f", keyed("pd_weighted_mean", key)),
            percent(risk.var, cell=keyed("var", key)),
            percent(risk.var - baseline, cell=keyed("var_change", key)),
        ]
        rows.append([*row, None])
    columns = [
        *_CASE_COLUMNS,
        Column("issuers", "N"),
        Column("pd_percent", "Weighted PD"),
        Column("var_percent", "VaR"),
        Column("var_change_pp", "ΔVaR (pp)"),
        NOTE,
    ]
    title = "Robustness of the ASRF VaR"
    notes = [sample.in_brief(alpha, cases), *notes_by_case(added)]
    return Table("table_10", title, columns, rows, sample.origin, notes, "10")


def tail_shares(sample: Sample, alpha: float) -> pd.DataFrame:
    """List each issuer's stressed PD and shares of ASRF VaR and UL, the largest first."""
    book = sample.book
    parts = asrf_risk(book, ONE_FACTOR, alpha).loss.contributions(alpha)
    unexpected = parts["var"] - parts["el"]
    bonds = book.positions
    rho = asset_correlation(book, ONE_FACTOR)[bonds["obligor"]]
    shares = book.to_frame().assign(
        stressed_pd=mean_by_obligor(book, stressed_pd(bonds["pd"].to_numpy(), rho, alpha)),
        var_share=parts["var"] / parts["var"].sum(),
        ul_share=unexpected / unexpected.sum(),
    )
    return shares.sort_values("var_share", ascending=False, kind="stable")


def issuer_table(sample: Sample, alpha: float) -> Table:
    """Make Table 8: the issuers that contribute most to the ASRF VaR."""
    headers = {
        "weight": "Weight",
        "pd": "PD",
        "stressed_pd": "Stressed PD",
        "var_share": "VaR share",
    }
    columns = [Column("rank", "Rank"), Column("issuer", "Issuer"), Column("sector", "Sector")]
    columns += [Column(f"{key}_percent", text) for key, text in headers.items()]
    title = "The ten largest contributions to the ASRF VaR"
    if has_shorts(sample.book):
        refusal = not_computed(NO_ASRF.reason, len(columns))
        return Table("table_08", title, [*columns, NOTE], [refusal], sample.origin)
    largest = tail_shares(sample, alpha).head(10)
    rows: list[list[Cell]] = []
    for rank, issuer in enumerate(largest.to_dict("records"), 1):
        sector = None if pd.isna(issuer["sector"]) else issuer["sector"]
        cells = [
            percent(issuer[k], ".3f" if k == "pd" else ".2f", f"{k}|rank={rank}") for k in headers
        ]
        rows.append([count(rank), issuer["issuer"], sector, *cells])
    notes = [sample.in_brief(alpha)]
    if sample.origin == "stand-in":
        notes.append(_real_names_note(list(largest["issuer"])))
    return Table("table_08", title, columns, rows, sample.origin, notes, "8")


def _real_names_note(names: list[str]) -> str:
    """Say which of the stand-in's names are real. Other settings bring invented ones to the top."""
    invented = [name for name in names if name not in PRINTED_ISSUERS]
    if not invented:
        return "These real names carry the thesis's printed figures, not data of ours."
    if len(invented) == len(names):
        return "All these issuers are invented."
    return (
        f"Invented issuers: {'; '.join(invented)}. The other names are real, and carry the "
        "thesis's printed weights and PDs, not data of ours."
    )


def sector_shares(sample: Sample, alpha: float) -> pd.DataFrame:
    """Sum `tail_shares` by sector, the largest share of VaR first. Without sectors it is empty."""
    sectors = tail_shares(sample, alpha).groupby("sector")
    sums = sectors[["weight", "var_share", "ul_share"]].sum().assign(issuers=sectors.size())
    return sums.sort_values("var_share", ascending=False, kind="stable")


def sector_table(sample: Sample, alpha: float) -> Table:
    """Make Table 9: each sector's share of the ASRF VaR and UL."""
    rows: list[list[Cell]] = []
    sectors = pd.DataFrame() if has_shorts(sample.book) else sector_shares(sample, alpha)
    for sector, _, var, ul, issuers in sectors.itertuples():
        printed = sector.replace("Cyclicals", "Cyclical")  # the thesis's spelling
        shares: list[Number] = [
            percent(x, "#.3g" if x < 0.9995 else ".0f", f"{what}|{printed}")
            for what, x in (("var_share", var), ("ul_share", ul))
        ]
        rows.append([sector, count(issuers, f"issuers|{printed}"), *shares, None])
    columns = [
        Column("sector", "Sector"),
        Column("issuers", "Issuers"),
        Column("var_share_percent", "VaR share"),
        Column("ul_share_percent", "UL share"),
        NOTE,
    ]
    rows = rows or [not_computed(NO_ASRF.reason if has_shorts(sample.book) else NO_SECTORS, 4)]
    title = "The ASRF VaR by sector"
    return Table("table_09", title, columns, rows, sample.origin, [sample.in_brief(alpha)], "9")


def quoted_table(sample: Sample, results: CaseResults, alpha: float) -> Table:
    """Compute each quoted figure, or say why it cannot be."""
    top_share, proxy, shortfall = _limit_figures(sample, alpha)
    lgd, tail_lgd = _lgds_on_default(results)
    share = sample.facts.debt_share
    debt_share = percent(share, ".1f", "debt_only_share") if share else NotComputed(NO_JOIN)
    figures: dict[str, _Quoted] = {
        "Share of the bond file's amount in the kept types": debt_share,
        "Share of ASRF VaR from the ten largest contributors": top_share,
        "Simulated mean loss, one factor": _mean_loss(results),
        "ES proxy: the mean of 50 ASRF quantiles (inferred)": proxy,
        "ES of the ASRF model": shortfall,
        "LGD on default, medium state LGD (inferred)": lgd,
        "The same at or past VaR (inferred)": tail_lgd,
    }
    rows: list[list[Cell]] = [
        [name, cell, None] if isinstance(cell, Number) else [name, *not_computed(cell.reason, 1)]
        for name, cell in figures.items()
    ]
    columns = [Column("figure", "Figure"), Column("value_percent", "Value"), NOTE]
    title = "Figures that the thesis quotes in its text"
    notes = [sample.meaning(alpha)]
    return Table("quoted_figures", title, columns, rows, sample.origin, notes, "text")


def _limit_figures(sample: Sample, alpha: float) -> tuple[_Quoted, _Quoted, _Quoted]:
    """Return the ten largest contributors' share of the ASRF VaR, the ES proxy and the true ES."""
    if has_shorts(sample.book):
        return NO_ASRF, NO_ASRF, NO_ASRF
    limit = asrf_risk(sample.book, ONE_FACTOR, alpha)
    levels = np.linspace(alpha, 1 - (1 - alpha) / 100, 50)
    proxy = float(np.mean([limit.loss.value_at_risk(level) for level in levels]))
    top_share = tail_shares(sample, alpha)["var_share"].head(10).sum()
    top_cell = percent(top_share, ".1f", "top10_var_share")
    return top_cell, percent(proxy, cell="es_proxy"), percent(limit.es)


def _mean_loss(results: CaseResults) -> _Quoted:
    result = printed_result(results, "6", "baseline")
    if isinstance(result, NotComputed):
        return result
    return percent(result.el, ".3f", "mc_mean_loss", result.el_error)


def _lgds_on_default(results: CaseResults) -> tuple[_Quoted, _Quoted]:
    """Return the LGD on default over all scenarios, and over those in the tail."""
    result = printed_result(results, "7", "C|medium")
    if isinstance(result, NotComputed):
        return result, result
    cell = "lgd_on_default|medium"
    return (
        percent(result.lgd_on_default, ".1f", cell, result.lgd_on_default_error),
        percent(
            result.tail_lgd_on_default, ".1f", f"tail_{cell}", result.tail_lgd_on_default_error
        ),
    )
