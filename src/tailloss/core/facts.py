"""What a portfolio's exposure is, and how much of the file stands behind it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

AmountBasis = Literal["exposure", "par", "market value", "amount issued"]
PdRule = Literal["max", "own"]


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What must be said beside any figure of a portfolio. Shares are fractions.

    Attributes
    ----------
    currency
        The code of the amounts' currency, where the file names one.
    amount_basis
        What the amounts measure. "exposure" means that the file does not say.
    as_of
        The date of the holdings, as YYYY-MM-DD, where it is known.
    name
        The name that the file gives the portfolio, if any.
    covered_share
        The portfolio over all the debt in the file, after every screen and join.
    joined_share
        The portfolio over the rows that passed the screens.
    assumed_rating_share, fallback_share
        The parts of the portfolio on a fallback rating or PD, and on the fallback LGD.
    defaulted_ead
        The amount that is in default already, and so outside the portfolio.
    pd_rule
        "max" if an obligor's positions all take its worst PD, "own" if each keeps its own.
    debt_share
        For a bond file: the part of its amount that is in the kept instrument types.
    """

    currency: str | None = None
    amount_basis: AmountBasis = "exposure"
    as_of: str | None = None
    name: str | None = None
    covered_share: float = 1.0
    joined_share: float = 1.0
    assumed_rating_share: float = 0.0
    fallback_share: float = 0.0
    defaulted_ead: float = 0.0
    pd_rule: PdRule = "max"
    debt_share: float | None = None


def stored_facts(details: Mapping[str, Any]) -> Facts:
    """Read the facts of a stored portfolio. The first release stored no covered share."""
    known = {item.name: details[item.name] for item in fields(Facts) if item.name in details}
    covered = known.get("joined_share", 1.0) * (known.get("debt_share") or 1.0)
    known.setdefault("covered_share", covered)
    return Facts(**known)
