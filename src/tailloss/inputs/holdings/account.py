"""The account of every row that a portfolio came from, and the shares that follow from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from tailloss.core.facts import Account, Facts
from tailloss.core.notes import Note, about, share_of
from tailloss.core.portfolio import Portfolio, from_issuers
from tailloss.inputs.holdings.aggregation import total
from tailloss.inputs.holdings.conversion import amount_basis, common_currency, has_common_values
from tailloss.inputs.holdings.positions import assumed_share
from tailloss.inputs.holdings.screening import (
    AMENDED,
    IN_DEFAULT,
    LISTED_BEFORE,
    NO_KEY,
    NO_PD,
    NOT_DATA,
    NOT_ISSUED,
    OTHER_DATE,
    UNRATED,
    UNRATED_PUBLIC,
    left_out_notes,
)

READ = "rows read"
USED = "in the portfolio"

_LISTED = ["file", "row", "reason", "detail", "issuer", "ead"]
_AFTER_THE_SCREENS = (IN_DEFAULT, UNRATED, UNRATED_PUBLIC, NO_KEY, NO_PD)
_NO_MORE_DEBT = (NOT_DATA, OTHER_DATE, AMENDED, NOT_ISSUED, LISTED_BEFORE)
_FALLBACK = {"seniority": "str", "rows": int, "ead": float}
_TEXTS_SHOWN = 10


@dataclass(frozen=True, eq=False)
class Assembly:
    """A portfolio, and the lists that a run stores beside it.

    Attributes
    ----------
    account
        That of the portfolio's facts.
    issuers
        A row per issuer, with `pd_mean` and the shares by seniority beside the portfolio's columns.
    fallback
        The seniority texts in the portfolio that got the fallback LGD, with rows and ead.
    audits
        Further lists for the user, by the name of their file.
    untyped_files
        Those with exposure that have no types, by which to screen for debt.
    """

    book: Portfolio
    account: Account
    issuers: pd.DataFrame
    fallback: pd.DataFrame
    audits: dict[str, pd.DataFrame] = field(default_factory=dict)
    untyped_files: Sequence[str] = ()


def assemble(
    issuers: pd.DataFrame,
    positions: pd.DataFrame,
    files: Mapping[str, pd.DataFrame],
    facts: Facts,
    choices: Sequence[str],
    audits: dict[str, pd.DataFrame],
    type_columns: Sequence[str] = ("instrument_type",),
) -> Assembly:
    """Draw up the account. `files` holds each kind's rows; the last kind has the exposure."""
    steps = []
    left_out = []
    for kind, rows in files.items():
        amounts = rows.get("ead", pd.Series(np.nan, rows.index))
        groups = [(READ, amounts), *amounts.groupby(rows["reason"])]
        for step, part in (*groups, (USED, amounts[rows["reason"].isna()])):
            steps.append((kind, step, len(part), total(part) if "ead" in rows else np.nan))
        listed = rows.reindex(columns=_LISTED)[rows["reason"].notna()]
        left_out.append(listed.sort_values(["file", "row"]))
    account = Account(
        pd.DataFrame(steps, columns=["kind", "step", "rows", "ead"]),
        pd.concat(left_out, ignore_index=True),
        choices,
    )
    fallen = rows["reason"].isna() & (rows["lgd_class"] == "fallback") & (rows["ead"] > 0)
    texts = rows.reindex(columns=["seniority"])["seniority"][fallen].astype("str")
    by_text = rows["ead"][fallen].groupby(texts.fillna("(none given)"))
    sums = sorted(((text, len(part), total(part)) for text, part in by_text), key=lambda x: -x[2])
    fallback = pd.DataFrame(sums, columns=list(_FALLBACK)).astype(_FALLBACK)
    facts = replace(_with_shares(facts, rows, positions), account=account)
    has_type = rows.reindex(columns=type_columns).notna().any(axis=1).groupby(rows["file"]).any()
    book = from_issuers(issuers, positions, facts)
    return Assembly(book, account, issuers, fallback, audits, list(has_type.index[~has_type]))


def _with_shares(facts: Facts, rows: pd.DataFrame, positions: pd.DataFrame) -> Facts:
    needed = (
        "file", "reason", "ead", "amount_currency", "amount_basis", "market_value", "fx_rate",
        "value_currency", "fund_currency", "maybe_converted", "lgd_class", "covered_share",
        "joined_share", "fallback_share", "assumed_rating_share",
    )  # fmt: skip
    is_debt = rows["is_debt"] & ~rows["reason"].isin(_NO_MORE_DEBT)
    debt = rows.filter(needed)[is_debt & rows["ead"].notna()]
    is_used = debt["reason"].isna()
    used = debt[is_used]
    currency = common_currency(used)
    sizes = debt["ead"].clip(lower=0)
    notes = [*facts.notes, *left_out_notes(rows)]
    if rows["amount_currency"].nunique() > 1:
        text = "Rows left out are in other currencies, and their amounts are added as written"
        if debt["amount_currency"].nunique() > 1 and has_common_values(debt):
            sizes = debt["market_value"].clip(lower=0)
            text = "Debt left out is in other currencies, so the share covered goes by market value"
        elif debt["amount_currency"].nunique() > 1:
            text += ", so the share covered is rough"
        foreign = rows["amount_currency"].notna() & (rows["amount_currency"] != currency)
        remedy = "Give their rates with exposure.currency and exposure.rates."
        notes += about(rows, foreign, Note("unconverted_rows", text, remedy))

    sold = 0.0
    if "notional_sold" in rows:
        sold = total(rows["notional_sold"][~rows["reason"].isin(_NO_MORE_DEBT)])
    if sold:
        text = f"Credit protection sold, with a notional of {sold:,.0f}, is in none of the figures"
        remedy = "To count it, give a row for each name, with its notional and rating."
        share = sold / (sold + total(used["ead"].abs()))
        notes.append(Note("protection_sold", text, remedy, share))

    def carried(name: str, otherwise: float) -> pd.Series:
        """A portfolio that tailloss wrote brings the shares of the files that it was made from."""
        return debt.get(name, pd.Series(np.nan, debt.index)).fillna(otherwise)

    screened = is_used | debt["reason"].isin(_AFTER_THE_SCREENS)
    on_fallback = carried("fallback_share", 0).mask(debt["lgd_class"] == "fallback", 1)
    assumed_before = share_of(used["ead"], carried("assumed_rating_share", 0)[is_used])
    return replace(
        facts,
        currency=currency or facts.currency,
        amount_basis=amount_basis(used),
        covered_share=total(sizes[is_used]) / total(sizes / carried("covered_share", 1)),
        joined_share=total(sizes[is_used]) / total((sizes / carried("joined_share", 1))[screened]),
        assumed_rating_share=min(assumed_share(positions) + assumed_before, 1.0),
        fallback_share=share_of(used["ead"], on_fallback[is_used]),
        defaulted_ead=facts.defaulted_ead + total(debt["ead"][debt["reason"] == IN_DEFAULT]),
        protection_sold=facts.protection_sold + sold,
        notes=tuple(notes),
    )


def with_shares_as_columns(book: Portfolio) -> pd.DataFrame:
    """Return the portfolio as `build` writes it: the obligors, then what a later run must know."""
    facts = book.facts
    positions = book.positions
    fallen = positions["ead"].where(positions["lgd_fallback"], 0).sort_values()
    frame = book.to_frame()
    return frame.assign(
        currency=facts.currency,
        amount_basis=facts.amount_basis,
        covered_share=facts.covered_share,
        joined_share=facts.joined_share,
        fallback_share=(fallen.groupby(positions["obligor"]).sum() / frame["ead"]).clip(upper=1),
    ).astype({"currency": "str"})


def describe(assembly: Assembly, in_full: bool = True) -> str:
    """Write the account as lines for a terminal. The notes are not among them."""
    lines = list(assembly.account.choices)
    for kind, steps in assembly.account.steps.groupby("kind", sort=False):
        has_amounts = steps["ead"].notna().any()
        lines.append(f"{kind:<36}{'rows':>10}" + (f"{'exposure':>22}" if has_amounts else ""))
        for _, step, rows, ead in steps.itertuples(index=False):
            sign = {READ: " ", USED: "="}.get(step, "-")
            lines.append(
                f"  {sign} {step:<32}{rows:>10,}" + (f"{ead:>22,.0f}" if has_amounts else "")
            )
    if in_full and len(assembly.fallback):
        lines.append("On the fallback LGD, by seniority text")
        for text, rows, ead in assembly.fallback.head(_TEXTS_SHOWN).itertuples(index=False):
            lines.append(f"    {' '.join(text.split())[:32]:<32}{rows:>10,}{ead:>22,.0f}")
        if (more := len(assembly.fallback) - _TEXTS_SHOWN) > 0:
            lines.append(f"    and {more:,} other texts")
    return "\n".join([*lines, _summary(assembly)])


def _summary(assembly: Assembly) -> str:
    facts = assembly.book.facts
    basis = "" if facts.amount_basis == "exposure" else f", by {facts.amount_basis}"
    joined = ""
    if f"{facts.joined_share:.1%}" != f"{facts.covered_share:.1%}":
        joined = f" ({facts.joined_share:.1%} of what passed the screens)"
    return (
        f"Portfolio: {len(assembly.issuers):,} issuers, with {facts.covered_share:.1%} of the debt "
        f"in the file{basis}{joined}; {facts.assumed_rating_share:.1%} of it is on an assumed "
        f"rating or PD, and {facts.fallback_share:.1%} on the fallback LGD."
    )
