"""Settings that take files to a portfolio.

A default stands in defaults.yaml alone. The only ones here mean "not set".
"""

import datetime
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from tailloss.config.base import Count, Fraction, Section, Texts

Unit = Literal["fraction", "percent"]
ColumnName = Literal[
    "issuer", "parent", "pd", "rating", "sector", "ead", "instrument_type", "seniority", "grade",
    "country", "currency", "maturity", "lgd", "lgd_sd", "rho",
    "isin", "cusip", "ric", "ticker", "cik", "lei", "date", "price",
    "coupon", "floating", "yield", "spread", "duration",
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
    history: Texts = ()
    previous: Texts = ()
    benchmark: Texts = ()

    def paths(self, kind: str) -> list[Path]:
        return [Path(name).expanduser() for name in getattr(self, kind)]

    def all_paths(self) -> list[Path]:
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
    history: FileOptions = FileOptions()


class Limits(Section):
    file_megabytes: Count
    unpacked_megabytes: Count
    rows: Count


class Filters(Section):
    sectors: Texts = ()
    exclude_sectors: Texts = ()
    countries: Texts = ()
    grades: Texts = ()
    currencies: Texts = ()
    matured_by: datetime.date | None = None


class Exposure(Section):
    currency: str | None = None
    rates: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    as_of: datetime.date | None = None
    unrated: Literal["exclude"] | Fraction | None = None
    pd_rule: Literal["max", "own"] | None = None
    shorts: Literal["net"] | None = None


class Matching(Section):
    method: Literal["thesis", "improved"]
    holdings: Literal["thesis", "improved"] | None = None
    suffixes: Texts


class LgdGrid(Section):
    first_lien: Fraction
    senior_secured: Fraction
    senior_unsecured: Fraction
    subordinated: Fraction
    junior: Fraction
    fallback: Fraction


class Lgd(Section):
    grid: LgdGrid
