"""Settings that take files to a portfolio.

A default stands in defaults.yaml alone. The only ones here mean "not set".
"""

import datetime
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from tailloss.config.base import Fraction, Limit, Section, Texts
from tailloss.core.ratings import SCALE, normal_rating
from tailloss.resources import users_path

Unit = Literal["fraction", "percent"]
Method = Literal["thesis", "improved"]
ColumnName = Literal[
    "issuer", "parent", "pd", "rating", "sector", "ead", "instrument_type", "seniority", "grade",
    "country", "currency", "maturity", "lgd", "lgd_sd", "rho",
    "isin", "cusip", "ric", "ticker", "cik", "lei", "date", "price",
    "coupon", "floating", "yield", "spread", "duration", "next_call", "call_price",
    "market_value", "market_currency", "fx_rate", "scale", "side", "recovery", "defaulted",
    "security_type", "issuer_type", "factor", "issue_date", "weight", "local_value",
    "year", "obligors", "defaults",
]  # fmt: skip


class Inputs(Section):
    """The user's files. Each may be a list; files of one kind stack."""

    pd_file: Texts = ()
    bond_file: Texts = ()
    portfolio: Texts = ()
    prices: Texts = ()
    overrides: Texts = ()
    rating_table: Texts = ()
    sector_correlation: Texts = ()
    five_year_pds: Texts = ()
    ratings: Texts = ()
    transitions: Texts = ()
    spreads: Texts = ()
    base_rate: Texts = ()
    history: Texts = ()
    lgd_history: Texts = ()
    transition_history: Texts = ()
    previous: Texts = ()
    benchmark: Texts = ()

    def paths(self, kind: str) -> list[Path]:
        """Return the files of one kind."""
        return [users_path(name) for name in getattr(self, kind)]

    def all_paths(self) -> list[Path]:
        """Return the files of every kind."""
        return [path for kind in type(self).model_fields for path in self.paths(kind)]


class FileOptions(Section):
    """How to read one kind of file, where the reader cannot tell."""

    columns: dict[ColumnName, str | None] = Field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    pd_unit: Unit | None = None
    lgd_unit: Unit | None = None
    rho_unit: Unit | None = None


class Reading(Section):
    """The options of each kind of file."""

    pd_file: FileOptions = FileOptions()
    bond_file: FileOptions = FileOptions()
    portfolio: FileOptions = FileOptions()
    prices: FileOptions = FileOptions()
    rating_table: FileOptions = FileOptions()
    sector_correlation: FileOptions = FileOptions()
    five_year_pds: FileOptions = FileOptions()
    ratings: FileOptions = FileOptions()
    transitions: FileOptions = FileOptions()
    spreads: FileOptions = FileOptions()
    base_rate: FileOptions = FileOptions()
    history: FileOptions = FileOptions()
    lgd_history: FileOptions = FileOptions()
    transition_history: FileOptions = FileOptions()


class SizeLimits(Section):
    """The largest input that is read."""

    file_megabytes: Limit
    unpacked_megabytes: Limit
    rows: Limit


class Filters(Section):
    """Screens for a wider export. An empty list keeps all."""

    sectors: Texts = ()
    exclude_sectors: Texts = ()
    countries: Texts = ()
    grades: Texts = ()
    currencies: Texts = ()
    matured_by: datetime.date | None = None


def _fallback_credit(value: object) -> object:
    if value is None or isinstance(value, bool) or value == "exclude":
        return value
    if isinstance(value, str) and normal_rating(value) in SCALE:
        return normal_rating(value)
    try:
        if 0 <= float(str(value)) <= 1:
            return float(str(value))
    except ValueError:
        pass
    raise ValueError("must be a rating such as BBB, a PD from 0 to 1 such as 0.02, or exclude")


class Exposure(Section):
    """What the amounts are converted to, and how rows become obligors with PDs."""

    currency: str | None = None
    rates: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    as_of: datetime.date | None = None
    unrated: Annotated[float | str | None, BeforeValidator(_fallback_credit)] = None
    pd_rule: Literal["max", "own"] | None = None
    shorts: Literal["net"] | None = None


class Matching(Section):
    """How two exports join, and how the rows of holdings merge."""

    method: Method
    holdings: Method | None = None
    suffixes: Texts


class LgdGrid(Section):
    """The loss given default by seniority."""

    first_lien: Fraction
    senior_secured: Fraction
    senior_unsecured: Fraction
    subordinated: Fraction
    junior: Fraction
    fallback: Fraction


class Lgd(Section):
    """The settings of the loss given default."""

    grid: LgdGrid
