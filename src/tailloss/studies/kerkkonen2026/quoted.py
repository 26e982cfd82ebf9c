"""The figures that the thesis quotes in its text."""

import numpy as np

from tailloss.analysis.case_figures import NotComputed
from tailloss.core.portfolio import has_shorts
from tailloss.engines.asrf import asrf
from tailloss.present.book.sample import Sample
from tailloss.present.table import NOTE, Cell, Column, Number, Table, not_computed, percent
from tailloss.studies.kerkkonen2026.description import NO_JOIN
from tailloss.studies.kerkkonen2026.limit import tail_shares
from tailloss.studies.kerkkonen2026.results import NO_ASRF, CaseResults, printed_result

_Quoted = Number | NotComputed


def quoted_table(sample: Sample, results: CaseResults, alpha: float) -> Table:
    """Compute each quoted figure, or say why it cannot be."""
    top_share, proxy, shortfall = _limit_figures(sample, alpha)
    lgd, tail_lgd = _lgds_on_default(results)
    figures: dict[str, _Quoted] = {
        "Share of the bond file's amount in the kept types": _debt_share(sample),
        "Share of ASRF VaR from the ten largest contributors": top_share,
        "Simulated mean loss, one factor": _mean_loss(results),
        "ES proxy: the mean of 50 ASRF quantiles (inferred)": proxy,
        "ES of the ASRF model": shortfall,
        "LGD on default, medium state LGD (inferred)": lgd,
        "The same at or past VaR (inferred)": tail_lgd,
    }
    rows: list[list[Cell]] = [
        [name, found, None] if isinstance(found, Number) else [name, *not_computed(found.reason, 1)]
        for name, found in figures.items()
    ]
    columns = [Column("figure", "Figure"), Column("value_percent", "Value"), NOTE]
    title = "Figures that the thesis quotes in its text"
    notes = [sample.meaning(alpha)]
    return Table("quoted_figures", title, columns, rows, sample.origin, notes, "text")


def _limit_figures(sample: Sample, alpha: float) -> tuple[_Quoted, _Quoted, _Quoted]:
    """Return the ten largest contributors' share of the ASRF VaR, the ES proxy and the true ES."""
    if has_shorts(sample.book):
        return NO_ASRF, NO_ASRF, NO_ASRF
    limit = asrf(sample.book)
    levels = np.linspace(alpha, 1 - (1 - alpha) / 100, 50)
    proxy = float(np.mean([limit.value_at_risk(level) for level in levels]))
    top_share = tail_shares(sample, alpha)["var_share"].head(10).sum()
    return (
        percent(top_share, ".1f", "top10_var_share"),
        percent(proxy, cell="es_proxy"),
        percent(limit.expected_shortfall(alpha)),
    )


def _debt_share(sample: Sample) -> _Quoted:
    share = sample.facts.debt_share
    return percent(share, ".1f", "debt_only_share") if share else NotComputed(NO_JOIN)


def _mean_loss(results: CaseResults) -> _Quoted:
    found = printed_result(results, "6", "baseline")
    if isinstance(found, NotComputed):
        return found
    return percent(found.el, ".3f", "mc_mean_loss", found.el_error)


def _lgds_on_default(results: CaseResults) -> tuple[_Quoted, _Quoted]:
    """Return the LGD on default over all scenarios, and over those in the tail."""
    found = printed_result(results, "7", "C|medium")
    if isinstance(found, NotComputed):
        return found, found
    cell = "lgd_on_default|medium"
    return (
        percent(found.lgd_on_default, ".1f", cell, found.lgd_on_default_error),
        percent(found.tail_lgd_on_default, ".1f", f"tail_{cell}", found.tail_lgd_on_default_error),
    )
