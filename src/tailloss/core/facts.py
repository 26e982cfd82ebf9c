"""How a portfolio was read: what its exposure is, and how much of the file stands behind it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Literal

from tailloss.core.notes import Note, notes_from_json, notes_to_json

if TYPE_CHECKING:
    import pandas as pd

AmountBasis = Literal["exposure", "par", "market value", "amount issued"]
PdRule = Literal["max", "own"]


@dataclass(frozen=True, eq=False)
class Account:
    """What became of every row of the files.

    Attributes
    ----------
    steps
        `kind` of file, `step`, `rows` and `ead`, from the rows read to those in the portfolio.
    excluded
        `file`, `row`, `reason`, `detail`, `issuer` and `ead` of each row that was left out.
    choices
        Sentences on how each file was read, such as the column of amounts and the unit of PDs.
    """

    steps: "pd.DataFrame"
    excluded: "pd.DataFrame"
    choices: Sequence[str]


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
    protection_sold
        The notional of the credit protection that a fund has sold, which is outside it too.
    pd_rule
        "max" if an obligor's positions all take its worst PD, "own" if each keeps its own.
    debt_share
        For a bond file: the part of its amount that is in the kept instrument types.
    notes
        What reading and editing have dropped or assumed. `Portfolio.notes` has these and more.
    rating_table
        The PDs by rating that it was read with, which a downgrade takes too.
    settings
        The keys of the config that it was read with, and that trades are read with too.
    account
        None for a portfolio that was made from arrays.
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
    protection_sold: float = 0.0
    pd_rule: PdRule = "max"
    debt_share: float | None = None
    notes: tuple[Note, ...] = field(default=(), repr=False, compare=False)
    rating_table: Mapping[str, float] | None = field(default=None, repr=False, compare=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    account: Account | None = field(default=None, repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        """Return the form that is stored with a portfolio. The account has files of its own."""
        stored = {name: value for name, value in vars(self).items() if name != "account"}
        return stored | {"notes": notes_to_json(self.notes, with_rows=True)}


def stored_facts(details: Mapping[str, Any]) -> Facts:
    """Read the facts of a stored portfolio. The first release stored no covered share."""
    known = {item.name: details[item.name] for item in fields(Facts) if item.name in details}
    covered = known.get("joined_share", 1.0) * (known.get("debt_share") or 1.0)
    known.setdefault("covered_share", covered)
    known["notes"] = notes_from_json(known.get("notes", ()))
    return Facts(**known)
