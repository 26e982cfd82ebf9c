"""A checked portfolio: one entry per obligor, as arrays."""

from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tailloss.arrays import Floats
from tailloss.errors import InputError, first_few

if TYPE_CHECKING:
    from pandas import DataFrame

DEFAULT_MATURITY = 2.5  # years, as in the foundation approach of Basel II

_TEXT_COLUMNS = ("issuer", "sector")
_STORED_COLUMNS = ("issuer", "sector", "ead", "weight", "pd", "lgd", "rho", "lgd_sd", "maturity")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Portfolio:
    """Obligors that each default on their own, with rates as fractions.

    Build one with `from_frame` or `read_portfolio`, which merge the rows of one issuer.

    Attributes
    ----------
    issuer, sector
        Names. `sector` is None for a book without sectors.
    ead, weight
        Exposure at default, in money and as a share of the total.
    pd, lgd
        One-year default probability, and mean loss given default.
    rho, lgd_sd, maturity
        Asset correlation, standard deviation of a beta-distributed LGD, and years to maturity.
        Each is None unless it was given.
    """

    issuer: NDArray[np.object_]
    ead: Floats
    pd: Floats
    lgd: Floats
    sector: NDArray[np.object_] | None = None
    rho: Floats | None = None
    lgd_sd: Floats | None = None
    maturity: Floats | None = None
    weight: Floats = field(init=False)

    def __post_init__(self) -> None:
        if not len(self.issuer):
            raise InputError("The portfolio is empty: it needs at least one issuer.")
        for name, values in self._given().items():
            self._freeze(name, _as_column(name, values, len(self.issuer)))
        self._check_ranges()
        self._freeze("weight", self.ead / self.total_ead)

    @classmethod
    def from_frame(cls, frame: "DataFrame") -> "Portfolio":
        """Build a portfolio from the columns of a portfolio file, with rates as fractions.

        Rows of one issuer are merged: EAD summed, LGD weighted by EAD, and the worst PD.
        """
        from tailloss.assembly.holdings import issuers_from_frame

        return from_issuers(issuers_from_frame(frame))

    def to_frame(self) -> "DataFrame":
        """Return a row per issuer: issuer, sector, ead, weight, pd, lgd and what else was given."""
        import pandas

        columns = {name: getattr(self, name) for name in _STORED_COLUMNS}
        kept = {name: v for name, v in columns.items() if v is not None or name == "sector"}
        return pandas.DataFrame(kept).astype(dict.fromkeys(_TEXT_COLUMNS, "str"))

    @property
    def total_ead(self) -> float:
        return float(self.ead.sum())

    def __len__(self) -> int:
        return len(self.issuer)

    def __repr__(self) -> str:
        return f"Portfolio({len(self):,} issuers, total EAD {self.total_ead:,.0f})"

    def _given(self) -> dict[str, Any]:
        columns = {item.name: getattr(self, item.name) for item in fields(self) if item.init}
        return {name: values for name, values in columns.items() if values is not None}

    def _freeze(self, name: str, values: NDArray[Any]) -> None:
        values.flags.writeable = False
        object.__setattr__(self, name, values)

    def _check_ranges(self) -> None:
        self._require("ead", np.isfinite(self.ead) & (self.ead >= 0), "finite and not negative")
        if not 0 < self.total_ead < np.inf:
            raise InputError(f"The total ead must be above 0 and finite, not {self.total_ead:g}.")
        self._require("pd", (self.pd >= 0) & (self.pd <= 1), "a fraction from 0 to 1")
        self._require("lgd", (self.lgd >= 0) & (self.lgd <= 1), "a fraction from 0 to 1")
        if self.rho is not None:
            self._require(
                "rho", (self.rho >= 0) & (self.rho < 1), "a correlation from 0 to below 1"
            )
        if self.lgd_sd is not None:
            beta_exists = (self.lgd_sd > 0) & (self.lgd_sd**2 < self.lgd * (1 - self.lgd))
            self._require(
                "lgd_sd", beta_exists | (self.lgd_sd == 0), "from 0 to below sqrt(lgd (1 - lgd))"
            )
        if self.maturity is not None:
            years = self.maturity
            self._require("maturity", np.isfinite(years) & (years >= 0), "0 years or more")

    def _require(self, name: str, valid: NDArray[np.bool_], rule: str) -> None:
        if not valid.all():
            values = getattr(self, name)
            shown = (
                f"{'NaN' if np.isnan(values[i]) else format(values[i], 'g')} for {self.issuer[i]}"
                for i in np.flatnonzero(~valid)
            )
            raise InputError(f"{name} must be {rule}, but is {first_few(shown)}.")


def _as_column(name: str, values: ArrayLike, length: int) -> NDArray[Any]:
    try:
        column = np.array(values, dtype=object if name in _TEXT_COLUMNS else np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers: {error}.") from error
    if column.shape != (length,):
        raise InputError(f"{name} must have one value for each of the {length:,} issuers.")
    return column


UNKNOWN_SECTOR = "(no sector)"


def from_issuers(issuers: "DataFrame") -> Portfolio:
    """Take a frame that already has one row per obligor. Nothing is merged."""
    names = [name for name in _STORED_COLUMNS if name in issuers and name != "weight"]
    columns = {name: issuers[name].to_numpy() for name in names}
    if "sector" in issuers:
        sector = issuers["sector"]
        known = sector.notna()
        labels = sector.astype("str").where(known, UNKNOWN_SECTOR)
        columns["sector"] = labels.to_numpy() if known.any() else None
    return Portfolio(**columns)


def take(book: Portfolio, positions: ArrayLike) -> Portfolio:
    """Return the obligors at `positions`, renormalised. One taken twice is two obligors."""
    return replace(book, **{name: values[positions] for name, values in book._given().items()})
