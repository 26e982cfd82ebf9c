"""Two limits of the inputs: LGDs that are assumed, and the debt that the join leaves out."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailloss.analysis.case_figures import NotComputed
from tailloss.analysis.cases import set_up
from tailloss.analysis.measure import value_at_risk
from tailloss.config.case_names import slug
from tailloss.config.cases import AsrfCase, Case
from tailloss.core.computation import Computation
from tailloss.core.model import ONE_FACTOR, Model
from tailloss.core.portfolio import from_issuers
from tailloss.present.book.sample import Sample
from tailloss.present.table import (
    NOTE,
    Cell,
    Column,
    Number,
    Table,
    in_percent,
    not_computed,
    percent,
)
from tailloss.studies.kerkkonen2026.results import CaseResults, best_var, model_label

# Senior unsecured bonds in 2001, the worst year of 1982-2008 (Moody's, 2009).
WORST_YEAR_LGD = 0.786

STATED_PDS = (0.001, 0.01, 0.03)


def lgd_table(
    sample: Sample, cases: Mapping[str, Case], results: CaseResults, computation: Computation
) -> Table:
    """The state LGDs of Table 7 beside the worst year on record."""
    book = sample.book
    worst_year = set_up(AsrfCase(lgd=WORST_YEAR_LGD), book)[0]
    shares = [1.0]
    if book.sector is not None:
        shares += [float(case.global_share or 0) for case in cases.values()]
    rows: list[list[Cell]] = []
    for share in dict.fromkeys(shares):
        panel = "One factor" if share == 1 else f"Sectors, global share {share:.2f}"
        model = Model(global_share=share)
        for label, held in (("LGD as assumed", book), ("The worst year's LGD for all", worst_year)):
            mean_lgd = percent(float(held.weight @ held.lgd), ".1f")
            rows.append(
                [panel, label, mean_lgd, in_percent(value_at_risk(held, model, computation)), None]
            )
        for case in (case for case in cases.values() if case.global_share == share):
            found = results[slug(case)]
            if isinstance(found, NotComputed):
                rows.append([panel, model_label(case), *not_computed(found.reason, 2)])
                continue
            lgd = percent(
                found.tail_lgd_on_default, ".1f", std_error=found.tail_lgd_on_default_error
            )
            rows.append([panel, model_label(case), lgd, in_percent(best_var(found)), None])
    columns = [
        Column("panel", "Panel", panel=True),
        Column("model", "LGD"),
        Column("lgd_percent", "Mean LGD"),
        Column("var_percent", "VaR"),
        NOTE,
    ]
    notes = [
        sample.meaning(computation.alpha),
        f"The worst year is real: senior unsecured bonds lost {WORST_YEAR_LGD:.1%} in 2001, the "
        "most in 1982-2008 (Moody's, 2009). A year at VaR's level may be worse than any of those.",
        "The mean LGD is weighted by exposure, and for a state LGD by the defaults beyond VaR.",
    ]
    title = "Downturn LGDs beside the worst year on record"
    return Table("downturn_lgd", title, columns, rows, sample.origin, notes)


def coverage_table(
    sample: Sample, universe: pd.DataFrame | None, computation: Computation
) -> Table:
    """VaR of all the debt, where the issuers that found no PD are given one."""
    columns = [
        Column("assumption", "PD of the unjoined issuers"),
        Column("pd_percent", "PD"),
        Column("el_percent", "EL"),
        Column("var_percent", "VaR"),
        Column("var_ratio", "VaR in money, over the portfolio's"),
        NOTE,
    ]
    title = "What the unjoined exposure could do to VaR"
    debts = None if universe is None else universe.dropna(subset="ead")
    if universe is None or debts is None or not debts["pd"].isna().any():
        why = "a holdings file has no join" if universe is None else "every issuer has a PD"
        return Table("coverage", title, columns, [not_computed(why, 5)], sample.origin)

    book = sample.book
    pds = {"Left out, as in the thesis": None, "The portfolio's mean": float(book.weight @ book.pd)}
    if len(without_debt := universe.loc[universe["ead"].isna(), "pd"]):
        pds["The mean of the PDs that found no bonds"] = float(without_debt.mean())
    pds |= {f"{pd_given:.1%} for each": pd_given for pd_given in STATED_PDS}
    joined_var = value_at_risk(book, ONE_FACTOR, computation).value * book.total_ead
    rows: list[list[Cell]] = []
    for label, assumed in pds.items():
        held = book
        if assumed is not None:
            held = from_issuers(debts[["issuer", "ead", "pd", "lgd"]].fillna({"pd": assumed}))
        var = value_at_risk(held, ONE_FACTOR, computation)
        rows.append(
            [
                label,
                None if assumed is None else percent(assumed, ".3f"),
                percent(float(np.sum(held.weight * held.pd * held.lgd)), ".3f"),
                in_percent(var),
                Number(var.value * held.total_ead / joined_var) if joined_var else None,
                None,
            ]
        )
    unjoined = debts["pd"].isna()
    share = debts.loc[unjoined, "ead"].sum() / debts["ead"].sum()
    notes = [
        sample.meaning(computation.alpha),
        f"{unjoined.sum():,} issuers, with {share:.1%} of the exposure that reached the join, have "
        "bonds and no PD. The coverage above is the first row's. In the others they are in the "
        "portfolio, and EL and VaR are shares of the whole. Their PDs are assumptions, not "
        "estimates. The model is Gaussian, with one factor.",
    ]
    return Table("coverage", title, columns, rows, sample.origin, notes)
