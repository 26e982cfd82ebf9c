"""A portfolio with the account of every row that it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from tailloss.assembly.positions import assumed_share
from tailloss.assembly.screening import IN_DEFAULT, in_use
from tailloss.core.facts import Facts
from tailloss.core.portfolio import Portfolio, from_issuers

READ, USED = "rows read", "in the portfolio"


@dataclass(frozen=True, eq=False)
class Assembly:
    """
    Attributes
    ----------
    issuers
        A row per issuer of the portfolio, with `pd_mean` beside the columns of `Portfolio`.
    positions
        A row per bond of the portfolio.
    account
        file kind, step, rows and ead, from the rows read to those in the portfolio.
    excluded
        file, row, reason, detail, issuer and ead of each row that is not in the portfolio.
    fallback
        The seniority texts in the portfolio that got the fallback LGD, with rows and ead.
    facts
        What the exposure is, and how much of the file stands behind it.
    audits
        Further lists for the user, by the name of their file.
    """

    issuers: pd.DataFrame
    positions: pd.DataFrame
    account: pd.DataFrame
    excluded: pd.DataFrame
    fallback: pd.DataFrame
    facts: Facts
    notes: list[str]
    audits: dict[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def book(self) -> Portfolio:
        return from_issuers(self.issuers, self.positions, self.facts)


def total(values: pd.Series) -> float:
    """A sum that the order of the rows cannot change."""
    return float(np.sort(values.dropna().to_numpy(float)).sum())


def assemble(
    issuers: pd.DataFrame,
    positions: pd.DataFrame,
    files: Mapping[str, pd.DataFrame],
    currency: str | None,
    eligible_ead: float,
    notes: list[str],
    audits: dict[str, pd.DataFrame],
    facts: Facts,
) -> Assembly:
    """`files` holds each kind's rows with their reasons. The last kind has the exposure."""
    steps, left_out = [], []
    for kind, rows in files.items():
        groups = [(READ, rows), *rows.groupby("reason"), (USED, in_use(rows))]
        steps += [
            (kind, step, len(part), total(part["ead"]) if "ead" in rows else np.nan)
            for step, part in groups
        ]
        columns = ["file", "row", "reason", "detail", "issuer", "ead"]
        left_out.append(
            rows[rows["reason"].notna()].reindex(columns=columns).sort_values(columns[:2])
        )
    used = in_use(rows).query("ead > 0")
    fallen = used[used["lgd_class"] == "fallback"].reindex(columns=["seniority", "ead"])
    fallback = fallen.groupby(fallen["seniority"].astype("str").fillna("(none given)"))["ead"]
    fallback = fallback.agg(rows="size", ead=total).sort_values(
        "ead", ascending=False, kind="stable"
    )
    facts = replace(
        facts,
        assumed_rating_share=assumed_share(positions),
        currency=currency,
        covered_share=total(used["ead"]) / eligible_ead,
        joined_share=total(used["ead"]) / eligible_ead,
        fallback_share=total(fallen["ead"]) / total(used["ead"]),
        defaulted_ead=total(rows.loc[rows["reason"] == IN_DEFAULT, "ead"]),
    )
    if rows["amount_currency"].nunique() > 1:
        notes = [
            *notes,
            "Rows left out are in several currencies; their amounts are added as written.",
        ]
    account = pd.DataFrame(steps, columns=["kind", "step", "rows", "ead"])
    excluded = pd.concat(left_out, ignore_index=True)
    return Assembly(
        issuers, positions, account, excluded, fallback.reset_index(), facts, notes, audits
    )


def describe(assembly: Assembly) -> str:
    """The account as lines for a terminal."""
    lines = list(assembly.notes)
    for kind, steps in assembly.account.groupby("kind", sort=False):
        lines.append(
            f"{kind:<36}{'rows':>10}" + f"{'exposure':>22}" * int(steps["ead"].notna().any())
        )
        for _, step, rows, ead in steps.itertuples(index=False):
            sign = {READ: " ", USED: "="}.get(step, "-")
            lines.append(f"  {sign} {step:<32}{rows:>10,}" + f"{ead:>22,.0f}" * pd.notna(ead))
    if len(assembly.fallback):
        lines.append("On the fallback LGD, by seniority text")
        for text, rows, ead in assembly.fallback.head(10).itertuples(index=False):
            lines.append(f"    {' '.join(text.split())[:32]:<32}{rows:>10,}{ead:>22,.0f}")
        if (more := len(assembly.fallback) - 10) > 0:
            lines.append(f"    and {more:,} other texts")
    lines.append(
        f"Portfolio: {len(assembly.issuers):,} issuers, with {assembly.facts.joined_share:.1%} "
        f"of the exposure; {assembly.facts.fallback_share:.1%} of it is on the fallback LGD."
    )
    return "\n".join(lines)
