"""Limits and their use, as a finding, a chart and a list."""

from collections.abc import Sequence

import pandas as pd

from tailloss.analysis.review.limits import LimitUse, limit_name
from tailloss.analysis.review.review import Review
from tailloss.errors import first_few
from tailloss.present.page import Bar, Bars
from tailloss.present.table import Column, Table, table_from_frame
from tailloss.present.wording import COUNTED, level

_NO_ROWS = "no row fits"
_OTHER_LOSS = {"default": ", from defaults", "migration": ", without spreads", "market": ""}
_NEAREST = 3  # groups within a limit that the list shows beside its breaches


def limits_finding(review: Review) -> str:
    """Name the breaches, or else the limit that is nearest."""
    limits = review.limits
    idle = [limit_name(use.limit) for use in limits if not use.picks_rows]
    misspelt = f" No row fits the limit {first_few(idle)}: check its spelling." if idle else ""
    other_loss = ""
    if review.limits_loss != review.headline.meaning.loss and _has_risk_limits(review):
        other_loss = f" Limits on VaR and ES count {COUNTED[review.limits_loss]}."
    return _breaches(limits) + other_loss + misspelt


def _has_risk_limits(review: Review) -> bool:
    return any(use.limit.measure != "exposure" for use in review.limits)


def _breaches(limits: Sequence[LimitUse]) -> str:
    breached = [use for use in limits if use.breaches]
    if not breached:
        nearest = max(limits, key=lambda use: use.uses[0])
        return (
            f"No limit is breached. The nearest is {_label(nearest)}, {nearest.uses[0]:.1%} used."
        )
    named = [
        f"{limit_name(use.limit)} ({first_few(use.names[: use.breaches], 2)})".removesuffix(" ()")
        for use in breached
    ]
    return f"Limits breached, {len(breached)} of {len(limits)}: {'; '.join(named)}."


def limit_bars(review: Review) -> Bars:
    """Draw each limit's use by its largest group."""
    # Beside a headline with spreads, a limit on a narrower loss would seem far too low.
    other_loss = _OTHER_LOSS[review.limits_loss] * (
        review.limits_loss != review.headline.meaning.loss
    )
    bars = [
        Bar(
            _label(use) + other_loss * (use.limit.measure != "exposure"),
            float(use.uses[0]),
            f"{use.uses[0]:.1%} ({use.shares[0]:.2%}, limit {100 * use.limit.max:g}%)",
            alert="Breach" if use.breaches else "",
        )
        for use in review.limits
    ]
    return Bars(
        "limits", "Limits, and how much of each is used", bars, [_note(review)], threshold=1
    )


def limit_listing(review: Review) -> Table:
    """List every breach, and the groups that come nearest to one."""
    frames = [
        pd.DataFrame(
            {
                "limit": limit_name(use.limit),
                "name": use.names if use.picks_rows else [_NO_ROWS],
                "share": use.shares,
                "max": use.limit.max,
                "use": use.uses,
                "status": [
                    "Breach" if i < use.breaches else "Within" for i in range(len(use.names))
                ],
            }
        ).head(use.breaches + _NEAREST)
        for use in review.limits
    ]
    columns = [
        Column("limit", "Limit"),
        Column("name", "Group"),
        Column("share", "Share of exposure", ".2%"),
        Column("max", "At most", ".2%"),
        Column("use", "Used", ".1%"),
        Column("status", "Status"),
    ]
    title = "Every breach, and what comes nearest"
    return table_from_frame("limits", title, columns, pd.concat(frames), "user", [_note(review)])


def _label(use: LimitUse) -> str:
    group = use.names[0] if use.picks_rows else _NO_ROWS
    if use.breaches > 1:
        group += f" and {use.breaches - 1:,} more"
    return f"{limit_name(use.limit)}: {group}" if group else limit_name(use.limit)


def _note(review: Review) -> str:
    return (
        f"Shares are of the total exposure. VaR and ES are at {level(review.headline.alpha)}, from "
        f"{COUNTED[review.limits_loss]}, and those of a group are its part of the book's."
    )
