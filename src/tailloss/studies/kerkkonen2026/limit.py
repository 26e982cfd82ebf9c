"""Tables 5, 8, 9 and 10: what the ASRF formula gives."""

from collections.abc import Mapping

import pandas as pd

from tailloss.analysis.cases import set_up
from tailloss.book.sample import Sample
from tailloss.config.case_names import label
from tailloss.config.cases import AsrfCase
from tailloss.core.conditional import stressed_pd
from tailloss.core.model import ONE_FACTOR, asset_correlation
from tailloss.engines.asrf import asrf
from tailloss.errors import InputError
from tailloss.studies.kerkkonen2026.printed_cases import keyed, printed_key
from tailloss.tables.table import NOTE, Cell, Column, Number, Table, count, not_computed, percent
from tailloss.tables.wording import NO_SECTORS

_CASE_COLUMNS = [
    Column("case", "", hidden=True),
    Column("group", "Scenario group"),
    Column("scenario", "Scenario"),
]


def sensitivity_table(sample: Sample, cases: Mapping[str, AsrfCase], alpha: float) -> Table:
    headers = {"lgd": "Weighted LGD", "rho": "Weighted ρ", "el": "EL", "var": "VaR", "ul": "UL"}
    rows = []
    for name, case in cases.items():
        row: list[Cell] = [name, case.group, label(case)]
        try:
            book, model = set_up(case, sample.book, sample.extras)
        except InputError as why:
            rows.append(row + not_computed(why, len(headers)))
            continue
        loss, key = asrf(book, model), printed_key("5", case)
        el, var = loss.expected_loss(), loss.value_at_risk(alpha)
        means = [(book.weight * x).sum() for x in (book.lgd, asset_correlation(book, model))]
        values = zip(
            headers, [*means, el, var, var - el], [".1f", ".1f", ".3f", ".2f", ".2f"], strict=True
        )
        rows.append([*row, *(percent(x, spec, keyed(what, key)) for what, x, spec in values), None])
    columns = [*_CASE_COLUMNS, *(Column(f"{k}_percent", text) for k, text in headers.items()), NOTE]
    title = "Sensitivity of the ASRF loss to dependence and loss severity"
    return Table("table_05", title, columns, rows, sample.origin, [sample.meaning(alpha)], "5")


def robustness_table(sample: Sample, cases: Mapping[str, AsrfCase], alpha: float) -> Table:
    baseline, rows = asrf(sample.book).value_at_risk(alpha), []
    for name, case in cases.items():
        row: list[Cell] = [name, case.group, label(case, "All issuers (baseline)")]
        try:
            book, model = set_up(case, sample.book, sample.extras)
        except InputError as why:
            rows.append(row + not_computed(why, 4))
            continue
        var, key = asrf(book, model).value_at_risk(alpha), printed_key("10", case)
        row += [
            count(len(book), keyed("issuers", key)),
            percent((book.weight * book.pd).sum(), ".4f", keyed("pd_weighted_mean", key)),
            percent(var, cell=keyed("var", key)),
            percent(var - baseline, cell=keyed("var_change", key)),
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
        [sample.meaning(alpha)],
        "10",
    )


def tail_shares(sample: Sample, alpha: float) -> pd.DataFrame:
    """Each issuer's stressed PD and shares of ASRF VaR and UL, the largest first."""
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
    headers = {
        "weight": "Weight",
        "pd": "PD",
        "stressed_pd": "Stressed PD",
        "var_share": "VaR share",
    }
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
        for rank, issuer in enumerate(tail_shares(sample, alpha).head(10).to_dict("records"), 1)
    ]
    columns = [Column("rank", "Rank"), Column("issuer", "Issuer"), Column("sector", "Sector")]
    columns += [Column(f"{key}_percent", text) for key, text in headers.items()]
    notes = [sample.meaning(alpha)]
    if sample.origin == "stand-in":
        notes.append("These ten real names carry the thesis's printed figures, not data of ours.")
    return Table(
        "table_08",
        "The ten largest contributions to the ASRF VaR",
        columns,
        rows,
        sample.origin,
        notes,
        "8",
    )


def sector_table(sample: Sample, alpha: float) -> Table:
    sectors = tail_shares(sample, alpha).groupby("sector")
    sums = sectors[["var_share", "ul_share"]].sum().assign(issuers=sectors.size())
    rows: list[list[Cell]] = []
    for sector, var, ul, issuers in sums.sort_values(
        "var_share", ascending=False, kind="stable"
    ).itertuples():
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
    rows = rows or [not_computed(NO_SECTORS, 4)]
    return Table(
        "table_09",
        "The ASRF VaR by sector",
        columns,
        rows,
        sample.origin,
        [sample.meaning(alpha)],
        "9",
    )
