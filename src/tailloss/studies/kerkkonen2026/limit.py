"""Tables 5, 8, 9 and 10: what the ASRF formula gives."""

from collections.abc import Mapping

import pandas as pd

from tailloss.analysis.cases import NO_SECTORS, SHIPPED_DATA, set_up
from tailloss.analysis.market_data import MarketData
from tailloss.analysis.measure import measure
from tailloss.analysis.result import Risk, added_notes
from tailloss.config.case_names import label
from tailloss.config.cases import AsrfCase
from tailloss.core.computation import Computation
from tailloss.core.conditional import stressed_pd
from tailloss.core.model import ONE_FACTOR, asset_correlation
from tailloss.core.portfolio import has_shorts
from tailloss.engines.asrf import asrf
from tailloss.errors import InputError
from tailloss.present.book.sample import Sample
from tailloss.present.book.summary import notes_by_case
from tailloss.present.table import NOTE, Cell, Column, Number, Table, count, not_computed, percent
from tailloss.studies.kerkkonen2026.printed_cases import PRINTED_ISSUERS, keyed, printed_key
from tailloss.studies.kerkkonen2026.results import NO_ASRF

_CASE_COLUMNS = [
    Column("case", "", hidden=True),
    Column("group", "Scenario group"),
    Column("scenario", "Scenario"),
]


def asrf_risk(
    case: AsrfCase, sample: Sample, alpha: float, market: MarketData = SHIPPED_DATA
) -> Risk:
    """Measure a case by the ASRF formula."""
    book, model = set_up(case, sample.book, market)
    return measure([book], model, Computation(alpha=alpha, method="asrf"))[0]


def sensitivity_table(
    sample: Sample, cases: Mapping[str, AsrfCase], market: MarketData, alpha: float
) -> Table:
    """Make Table 5: the ASRF loss under other correlations and LGDs."""
    headers = {"lgd": "Weighted LGD", "rho": "Weighted ρ", "el": "EL", "var": "VaR", "ul": "UL"}
    rows = []
    notes = {}
    for name, case in cases.items():
        row: list[Cell] = [name, case.group, label(case)]
        try:
            risk = asrf_risk(case, sample, alpha, market)
        except InputError as why:
            rows.append(row + not_computed(why, len(headers)))
            continue
        key = printed_key("5", case)
        book = risk.book
        notes[label(case)] = added_notes(risk, sample.book)
        row += [
            percent((book.weight * book.lgd).sum(), ".1f", keyed("lgd", key)),
            percent(
                (book.weight * asset_correlation(book, risk.model)).sum(), ".1f", keyed("rho", key)
            ),
            percent(risk.el, ".3f", keyed("el", key)),
            percent(risk.var, cell=keyed("var", key)),
            percent(risk.ul, cell=keyed("ul", key)),
        ]
        rows.append([*row, None])
    columns = [*_CASE_COLUMNS, *(Column(f"{k}_percent", text) for k, text in headers.items()), NOTE]
    title = "Sensitivity of the ASRF loss to dependence and loss severity"
    return Table(
        "table_05",
        title,
        columns,
        rows,
        sample.origin,
        [sample.meaning(alpha, cases), *notes_by_case(notes)],
        "5",
    )


def robustness_table(
    sample: Sample, cases: Mapping[str, AsrfCase], market: MarketData, alpha: float
) -> Table:
    """Make Table 10: the ASRF VaR under other rules for building the portfolio."""
    rows = []
    notes = {}
    for name, case in cases.items():
        row: list[Cell] = [name, case.group, label(case, "All issuers (baseline)")]
        try:
            risk = asrf_risk(case, sample, alpha, market)
            baseline = asrf_risk(AsrfCase(), sample, alpha, market).var
        except InputError as why:
            rows.append(row + not_computed(why, 4))
            continue
        key = printed_key("10", case)
        book = risk.book
        notes[label(case)] = added_notes(risk, sample.book)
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
    return Table(
        "table_10",
        "Robustness of the ASRF VaR",
        columns,
        rows,
        sample.origin,
        [sample.meaning(alpha, cases), *notes_by_case(notes)],
        "10",
    )


def tail_shares(sample: Sample, alpha: float) -> pd.DataFrame:
    """List each issuer's stressed PD and shares of ASRF VaR and UL, the largest first."""
    book = sample.book
    parts = asrf(book).contributions(alpha)
    unexpected = parts["var"] - parts["el"]
    shares = book.to_frame().assign(
        stressed_pd=stressed_pd(book.pd, asset_correlation(book, ONE_FACTOR), alpha),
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
    rows = [
        [
            count(rank),
            issuer["issuer"],
            None if pd.isna(issuer["sector"]) else issuer["sector"],
            *(
                percent(issuer[k], ".3f" if k == "pd" else ".2f", f"{k}|rank={rank}")
                for k in headers
            ),
        ]
        for rank, issuer in enumerate(largest.to_dict("records"), 1)
    ]
    notes = [sample.meaning(alpha)]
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
    return Table(
        "table_09",
        "The ASRF VaR by sector",
        columns,
        rows,
        sample.origin,
        [sample.meaning(alpha)],
        "9",
    )
